package dist

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// mixtureWeight names each of the parameters of a mixture that must together sum to 1.
const mixtureWeight = "weight"

// HasEquality reports whether an equality ties down the parameter, so that nearly every number breaks it.
func (p Param) HasEquality() bool {
	return p.Name == mixtureWeight || slices.Contains([]Domain{Integer, Count, Simplex, PositiveDefinite, CholeskyFactor}, p.Domain)
}

// Breach is an equality that the parameters of one draw do not meet.
type Breach struct {
	Param Param
	Size  float64 // how far they are from it
	Words string  // what follows "must"
}

// Breach finds the first equality that one draw's parameters break, or gives nil.
func (f *Family) Breach(params [][]float64) *Breach {
	for i := 0; i < len(params); i++ {
		param, values := f.Params[i], params[i]
		if param.Name == mixtureWeight {
			param.Name, param.Domain = "weights", Simplex
			for ; f.Params[i+1].Name == mixtureWeight; i++ {
				values = slices.Concat(values, params[i+1])
			}
		}
		if size, words := param.Domain.breach(values); size > 0 && vec.AllFinite(values) {
			return &Breach{param, size, words}
		}
	}
	return nil
}

func (d Domain) breach(values []float64) (size float64, words string) {
	switch d {
	case Integer, Count:
		for _, v := range values {
			if v != math.Round(v) {
				return math.Abs(v - math.Round(v)), fmt.Sprintf("be a whole number, not %.10g", v)
			}
		}
	case Simplex:
		sum := 0.0
		for _, v := range values {
			sum += v
		}
		if math.Abs(sum-1) > domainTolerance {
			return math.Abs(sum - 1), fmt.Sprintf("sum to 1, not to %.10g", sum)
		}
	case PositiveDefinite, CholeskyFactor:
		return d.breachOfMatrix(values)
	default:
	}
	return 0, ""
}

func (d Domain) breachOfMatrix(a []float64) (size float64, words string) {
	k := int(math.Sqrt(float64(len(a))))
	for i := range k {
		for j := i + 1; j < k; j++ {
			above, below := a[i*k+j], a[j*k+i]
			if d == CholeskyFactor && above != 0 {
				return math.Abs(above), fmt.Sprintf("be lower triangular, with no %.4g at [%d,%d]", above, i+1, j+1)
			}
			scale := math.Sqrt(math.Abs(a[i*k+i])) * math.Sqrt(math.Abs(a[j*k+j]))
			if gap := math.Abs(above - below); d == PositiveDefinite && gap > domainTolerance*scale {
				return gap / scale, fmt.Sprintf("be symmetric, not %.10g at [%d,%d] and %.10g at [%d,%d]", above, i+1, j+1, below, j+1, i+1)
			}
		}
	}
	return 0, ""
}

// Edge is a parameter that lies on the edge of its range.
type Edge struct {
	Param int
	Words string // what follows "must not be"
}

// Inward copies one draw's parameters, and moves those on the edge of their range inside it by a tiny step.
// It gives the first that it moved, or nil. An edge that belongs to the range counts only if there is no other:
// there it takes something more, such as a truncation, to leave the distribution undefined.
func (f *Family) Inward(params [][]float64, step float64) (moved [][]float64, edge *Edge) {
	for _, values := range params {
		moved = append(moved, slices.Clone(values))
	}
	note := func(i int, words string) {
		if edge == nil {
			edge = &Edge{i, words}
		}
	}
	for i, param := range f.Params {
		if words := param.Domain.leaveOpenEdge(moved[i], step); words != "" {
			note(i, words)
		}
		if isBound := param.Name == "upper" && i > 0 && !f.Discrete; isBound && slices.Equal(moved[i], moved[i-1]) {
			moved[i][0] = justAbove(moved[i][0], step)
			note(i, "equal to its lower")
		}
	}
	if edge != nil {
		return moved, edge
	}
	for i, param := range f.Params {
		if slices.Contains([]string{mixtureWeight, "least", "greatest", "lower", "upper", "left", "right"}, param.Name) {
			continue
		}
		for k, v := range params[i] {
			if moved[i][k] = param.Domain.leaveClosedEdge(v, step); moved[i][k] != v {
				note(i, fmt.Sprint(v))
			}
		}
	}
	return moved, edge
}

func justAbove(x, step float64) float64 { return max(x+step, math.Nextafter(x, math.Inf(1))) }

// leaveOpenEdge moves the values that are limits of the domain and not in it, and describes one.
func (d Domain) leaveOpenEdge(values []float64, step float64) (words string) {
	side := int(math.Sqrt(float64(len(values))))
	for k, v := range values {
		switch {
		case d == Extended:
		case math.IsInf(v, 0):
			values[k], words = math.Copysign(1/step, v), fmt.Sprint(v)
		case v == 0 && d == Positive:
			values[k], words = step, "0"
		case v == 0 && (d == PositiveDefinite || d == CholeskyFactor) && k%(side+1) == 0:
			values[k], words = step, "0 on its diagonal"
		case d == Increasing && k > 0 && v <= values[k-1] && justAbove(v, step) >= values[k-1]:
			values[k], words = justAbove(values[k-1], step), fmt.Sprintf("%.4g twice", v)
		}
	}
	return words
}

func (d Domain) leaveClosedEdge(v, step float64) float64 {
	switch {
	case d == Extended && math.IsInf(v, 0):
		return math.Copysign(math.Log(step), v)
	case v == 0 && (d == NonNegative || d == Probability):
		return step
	case v == 1 && d == Probability:
		return 1 - math.Pow(step, 0.15) // a step that is not lost in rounding
	}
	return v
}
