package fitfile

import (
	"math"
	"slices"
)

// validate makes sure that the parts of a file agree, so that its users need check no size.
func (f *File) validate() error {
	for _, c := range f.Constants {
		if !c.Value.isValid(0) {
			return corrupt("the value of %q is malformed", c.Name)
		}
	}
	fit, s := &f.Fit, f.Fit.Settings
	switch {
	case fit.Query != "infer" && fit.Query != "simulate":
		return corrupt("it names no query that makes a fit")
	case fit.Draws < 1 || len(fit.Unknowns) == 0 || !fit.Values.hasRows(fit.Draws, len(fit.Unknowns)):
		return corrupt("it does not hold %d draws of %d unknowns", fit.Draws, len(fit.Unknowns))
	case fit.Chains < 0 || fit.Chains > 0 && fit.Draws%fit.Chains != 0 || fit.IslandSize < 0 || fit.IslandSize > fit.Draws:
		return corrupt("its draws do not fill its chains")
	case fit.LogWeights.Count > 0 && (fit.LogWeights.Count != fit.Draws || !(math.Abs(slices.Max(fit.LogWeights.Values)) < math.Inf(1))):
		return corrupt("its weights are not those of its draws")
	case s.Unnormalized && fit.LogWeights.Count == 0:
		return corrupt("it has no weights")
	case fit.LeastESS.Count != 1 || !fit.Summary.Values.hasRows(len(fit.Summary.Names), SummaryWidth) ||
		!fit.Diagnostics.Values.hasRows(len(fit.Diagnostics.Names), 1):
		return corrupt("its summary is incomplete")
	case min(s.Draws, s.Chains, s.Imputations, s.Trials, s.Pool, s.Points) < 0 || s.Bound < 0:
		return corrupt("a setting is negative")
	}
	return nil
}

func (n Numbers) hasRows(rows, width int) bool { return n.Count%width == 0 && n.Count/width == rows }

func (v *Value) isValid(depth int) bool {
	const maxDepth = 1000
	switch v.Kind {
	case KindNumbers:
		return v.hasShape()
	case KindText:
		strays := func(x float64) bool {
			return !math.IsNaN(x) && (x < 1 || x > float64(len(v.Words)) || x != math.Trunc(x))
		}
		return v.hasShape() && slices.IsSorted(v.Words) && !slices.ContainsFunc(v.Numbers.Values, strays)
	case KindList, KindRecord:
		return depth < maxDepth && (v.Kind == KindList || len(v.Fields) == len(v.Items)) &&
			!slices.ContainsFunc(v.Items, func(item Value) bool { return !item.isValid(depth + 1) })
	}
	return false
}

func (v *Value) hasShape() bool {
	// An empty array's other axes cost no bytes, so they need a bound of their own.
	const mostOfEmpty = 1 << 20
	size, extent := 1.0, 1.0
	for _, n := range v.Shape {
		if size, extent = size*float64(n), extent*float64(max(n, 1)); n < 0 {
			return false
		}
	}
	if size != float64(v.Numbers.Count) || extent > max(size, mostOfEmpty) || len(v.Axes) > 0 && len(v.Axes) != len(v.Shape) {
		return false
	}
	for i, axis := range v.Axes {
		if n := len(axis.Labels); n > 0 && n != v.Shape[i] || axis.Numbers.Count > 0 && axis.Numbers.Count != n {
			return false
		}
	}
	return true
}
