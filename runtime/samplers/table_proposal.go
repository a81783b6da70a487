package samplers

import (
	"math"
	"slices"
	"sort"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// tableProposal is a proposal in one dimension that follows the target closely, so that the weights are nearly equal.
// It is the distribution of centre + scale * sinh(t), where the log density of t is linear between evenly spaced
// knots. A small share of a Cauchy covers whatever the knots do not.
type tableProposal struct {
	centre, scale float64
	first         float64   // the t of the first knot
	heights       []float64 // the log density of t at each knot
	cumulative    []float64 // the probability below each knot
}

// newTableProposal walks out from a mode until the density is negligible. It returns nil if it does not fall off,
// or meets an edge.
func newTableProposal(d Density, centre, scale float64) *tableProposal {
	const negligible, mostKnots = 25, 120
	p := &tableProposal{centre: centre, scale: scale}
	height := func(t float64) float64 {
		return d.LogDensity([]float64{centre + scale*math.Sinh(t)}) + math.Log(math.Cosh(t))
	}
	p.heights = []float64{height(0)}
	top := p.heights[0]
	for _, step := range []float64{-knotSpacing, knotSpacing} {
		slices.Reverse(p.heights)
		for knot, last := 1, top; last > top-negligible; knot++ {
			if last = height(float64(knot) * step); !vec.Finite(last) || knot > mostKnots {
				return nil
			}
			p.heights, p.first = append(p.heights, last), min(p.first, float64(knot)*step)
		}
	}
	top = vec.Max(p.heights)
	p.cumulative = make([]float64, len(p.heights))
	for i := range len(p.heights) - 1 {
		mass := knotSpacing * math.Exp(p.heights[i]-top)
		if rise := p.heights[i+1] - p.heights[i]; rise != 0 {
			mass *= math.Expm1(rise) / rise
		}
		p.cumulative[i+1] = p.cumulative[i] + mass
	}
	total := p.cumulative[len(p.cumulative)-1]
	if !vec.Finite(total) {
		return nil
	}
	vec.Scale(p.cumulative, p.cumulative, 1/total)
	vec.AddScalar(p.heights, p.heights, -top-math.Log(total))
	return p
}

// draw gives a point in units of the scale from the centre, and its log density in those units.
func (p *tableProposal) draw(r *rng.Stream) (z, logDensity float64) {
	var at float64 // t, in knots from the first
	if u := r.Uniform(); u < cauchyShare {
		z = math.Tan(math.Pi * (r.Uniform() - 0.5))
		at = (math.Asinh(z) - p.first) / knotSpacing
	} else {
		i := min(sort.SearchFloat64s(p.cumulative, r.Uniform()), len(p.heights)-1) - 1
		at = r.Uniform()
		if rise := p.heights[i+1] - p.heights[i]; rise != 0 {
			at = math.Log1p(at*math.Expm1(rise)) / rise
		}
		at += float64(i)
		z = math.Sinh(p.first + at*knotSpacing)
	}
	density := cauchyShare / (math.Pi * (1 + z*z))
	if i := int(at); at >= 0 && i < len(p.heights)-1 {
		height := p.heights[i] + (at-float64(i))*(p.heights[i+1]-p.heights[i])
		density += (1 - cauchyShare) * math.Exp(height) / math.Sqrt(1+z*z)
	}
	return z, math.Log(density)
}

type tableProposer struct {
	*tableProposal
	density Density
	scratch []float64
}

func (p tableProposer) Propose(r *rng.Stream, points, logRatio []float64) {
	logScale := math.Log(p.scale)
	for i := range points {
		z, logDensity := p.draw(r)
		points[i], p.scratch[i] = p.centre+p.scale*z, logDensity-logScale
	}
	logDensities(p.density, points, logRatio)
	vec.Sub(logRatio, logRatio, p.scratch)
}
