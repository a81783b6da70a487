package dist

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/special"
)

// MostParams is the most parameters that a scalar family may have, leaving room to truncate and censor it.
const MostParams = 59

// Mixture returns the mixture of families that are all scalar or all Joint, and all discrete or all continuous.
// Its parameters are a weight for each, the two ends of its support, and then those of each part in turn.
func Mixture(parts []*Family) *Family {
	key := ""
	for _, part := range parts {
		key += fmt.Sprintf("%p", part)
	}
	// The mixture keeps its parts alive, so their addresses stay theirs, and a built-in part must not keep it.
	keeper := parts[max(slices.IndexFunc(parts, (*Family).isTransient), 0)]
	return keeper.derive(key, func() *Family { return newMixture(parts) })
}

// IsMixture reports whether Mixture made the family.
func (f *Family) IsMixture() bool { return f.starts != nil }

// PartParams gives the range of a mixture's parameters that belongs to part k.
func (f *Family) PartParams(k int) (from, to int) { return f.starts[k], f.starts[k+1] }

// mixture has the formulas of a mixture. In its methods args is a value and then the parameters.
type mixture struct{ *Family }

func newMixture(parts []*Family) *Family {
	k := len(parts)
	m := mixture{&Family{
		Name: "mixture", Discrete: parts[0].Discrete, Parts: parts, starts: []int{k + 2},
		Support: Support{parts[0].Support.Kind, []Bound{{From: ParamValue, Param: k}}, []Bound{{From: ParamValue, Param: k + 1}}},
		Params: append(slices.Repeat([]Param{{Name: mixtureWeight, Domain: Probability}}, k),
			Param{Name: "least", Domain: Extended}, Param{Name: "greatest", Domain: Extended}),
	}}
	for _, part := range parts {
		m.Params, m.Undrawable = append(m.Params, part.Params...), m.Undrawable || part.Undrawable
		m.starts = append(m.starts, len(m.Params))
	}
	if parts[0].Joint != nil {
		m.Joint = m.joint()
		return m.Family
	}
	m.LogPDF = m.average("logpdf", func(f *Family) *ops.Elementwise { return f.LogPDF })
	m.LogCDF = m.average("logcdf", func(f *Family) *ops.Elementwise { return f.LogCDF })
	m.LogCCDF = m.average("logccdf", func(f *Family) *ops.Elementwise { return f.LogCCDF })
	m.Draw = func(r *rng.Stream, p []float64) float64 {
		if !jointIsSimplex(p[:k]) {
			return math.NaN()
		}
		part := jointPick(p[:k], r.Uniform())
		return parts[part].Draw(r, p[m.starts[part]:m.starts[part+1]])
	}
	if m.LogCDF != nil && !slices.ContainsFunc(parts, func(f *Family) bool { return f.Quantile == nil }) {
		m.Quantile = &ops.Elementwise{Name: "mixture_quantile", Arity: len(m.Params) + 1, Value: m.quantile}
		if !m.Discrete {
			m.Quantile.Partials = m.quantilePartials
		}
	}
	return m.Family
}

// partArgs appends the arguments of part k to buffer.
func (m mixture) partArgs(buffer, args []float64, k int) []float64 {
	return append(append(buffer[:0], args[0]), args[1+m.starts[k]:1+m.starts[k+1]]...)
}

// average is the log of the weighted mean of one function of the parts, itself a log. It is nil if a part lacks it.
func (m mixture) average(name string, of func(*Family) *ops.Elementwise) *ops.Elementwise {
	if slices.ContainsFunc(m.Parts, func(f *Family) bool { return of(f) == nil }) {
		return nil
	}
	value := func(args []float64) float64 {
		if !jointIsSimplex(args[1 : 1+len(m.Parts)]) {
			return math.NaN()
		}
		total, buffer := math.Inf(-1), make([]float64, 0, len(args))
		for k, part := range m.Parts {
			total = special.LogAddExp(total, math.Log(args[1+k])+of(part).Value(m.partArgs(buffer, args, k)))
		}
		if name != "logpdf" {
			return min(total, 0)
		}
		return total
	}
	partials := func(args []float64, total float64, wanted uint64, d []float64) {
		if settlePartials(total, d[:len(args)]) {
			return
		}
		clear(d[:len(args)])
		buffer := make([]float64, 2*len(args))
		for k, part := range m.Parts {
			op, own, slopes := of(part), m.partArgs(buffer, args, k), buffer[len(args):]
			v := op.Value(own)
			d[1+k] = math.Exp(v - total)
			if share := args[1+k] * d[1+k]; share > 0 && op.Partials != nil {
				op.Partials(own, v, (wanted&1|wanted>>m.starts[k]&^1)&(1<<len(own)-1), slopes[:len(own)])
				d[0] += share * slopes[0]
				jointAdd(d[1+m.starts[k]:1+m.starts[k+1]], share, slopes[1:])
			}
		}
	}
	return &ops.Elementwise{Name: "mixture_" + name, Arity: len(m.Params) + 1, Value: value, Partials: partials}
}

// quantile bisects between the least and the greatest of the parts' quantiles.
func (m mixture) quantile(args []float64) float64 {
	u, low, high := args[0], math.Inf(1), math.Inf(-1)
	for k, part := range m.Parts {
		if args[1+k] != 0 {
			q := part.Quantile.Value(m.partArgs(nil, args, k))
			low, high = min(low, q), max(high, q)
		}
	}
	switch {
	case !jointIsSimplex(args[1:1+len(m.Parts)]) || math.IsNaN(low):
		return math.NaN()
	case u == 0:
		return low
	case u == 1:
		return high
	}
	at := slices.Clone(args)
	logCDF := func(x float64) float64 { at[0] = x; return m.LogCDF.Value(at) }
	if m.Discrete {
		return countQuantile(u, low, low, high, logCDF)
	}
	if u > 0.5 {
		return bisect(low, high, func(x float64) bool { at[0] = x; return m.LogCCDF.Value(at) <= math.Log1p(-u) })
	}
	return bisect(low, high, func(x float64) bool { return logCDF(x) >= math.Log(u) })
}

// bisect finds the least number from low to high at which a condition, once true always true, holds.
func bisect(low, high float64, reached func(float64) bool) float64 {
	for middle := low/2 + high/2; low < middle && middle < high; middle = low/2 + high/2 {
		if reached(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// quantilePartials differentiates F(x) = u.
func (m mixture) quantilePartials(args []float64, x float64, wanted uint64, d []float64) {
	at := append([]float64{x}, args[1:]...)
	logCDF, logPDF := m.LogCDF.Value(at), m.LogPDF.Value(at)
	m.LogCDF.Partials(at, logCDF, wanted, d)
	for i := range args {
		d[i] *= -math.Exp(logCDF - logPDF)
	}
	d[0] = math.Exp(-logPDF)
}
