package samplers

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/dense"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// logDensities gives the proposal's own log density at rows of points.
func (p *skewT) logDensities(points []float64) []float64 {
	squares := p.squares(p.whiten(points))
	out := make([]float64, len(squares))
	p.tails.logDensity(out, make([]float64, len(out)), squares, len(p.mean))
	vec.AddScalar(out, out, -p.logVolume())
	return out
}

// precisionOf is the inverse of the variance of coordinate j, given the others.
func (p *skewT) precisionOf(j int) float64 {
	unit := make([]float64, len(p.mean))
	unit[j] = 1
	dense.SolveLower(p.factor, unit)
	return vec.SumSquares(unit)
}

// scanAxes evaluates the density outwards from the mode along each coordinate, and returns components that cover the
// mass which p misses.
func (p *skewT) scanAxes(d Density, mode []float64) (components []*skewT, evaluations int) {
	const growth, negligible, farthest = 1.5, 22, 1e7 // of the distance; a fall in log density; in sds
	dim := len(mode)
	if dim > mostScannedDim {
		return nil, 0
	}
	height := d.LogDensity(mode)
	logWeight := height - p.logDensities(mode)[0]
	for j := range dim {
		sd, reach, x := 1/math.Sqrt(p.precisionOf(j)), 0.0, slices.Clone(mode)
		for _, side := range []float64{-sd, sd} {
			for z, fall := 4.0, 0.0; fall < negligible && z < farthest; z *= growth {
				x[j] = mode[j] + side*z
				fall, evaluations = height-d.LogDensity(x), evaluations+1
				// The mass near x moves the mean by this many sds.
				shift := z * z * math.Log(growth) * math.Exp(-fall) / math.Sqrt(2*math.Pi)
				if shift > leastShift && height-fall-p.logDensities(x)[0] > logWeight+math.Log(heavyWeight) {
					reach = max(reach, z)
				}
			}
		}
		for z := reach / 2; z >= 2 && len(components) < maxComponents; z /= 6 {
			if component := p.stretched(mode, j, z*sd); component != nil {
				components = append(components, component)
			}
		}
	}
	return components, evaluations
}

// stretched returns a component with p's covariance, plus a further sd along coordinate j.
func (p *skewT) stretched(centre []float64, j int, sd float64) *skewT {
	dim := len(centre)
	factor, rows := make([]float64, dim*dim), splitRows(p.factor, dim)
	for i, row := range splitRows(factor, dim) {
		vec.Dots(row, rows, rows[i])
	}
	if factor[j*dim+j] += sd * sd; !dense.Cholesky(factor, dim) {
		return nil
	}
	return newComponent(centre, factor, 1)
}

func newComponent(centre, factor []float64, scale float64) *skewT {
	return &skewT{centre, factor, slices.Repeat([]sides{newSides(0)}, len(centre)), tails{componentDF, scale}}
}

// mixtureProposer draws from the mixture of a main proposal, which comes first, and its defensive components.
type mixtureProposer struct {
	parts      []*skewProposer
	components []*skewT
	density    Density
	block      []float64
}

func newMixtureProposer(main *skewT, components []*skewT, density Density) *mixtureProposer {
	p := &mixtureProposer{components: components, density: density, block: make([]float64, laplaceBlock*len(main.mean))}
	for _, part := range append([]*skewT{main}, components...) {
		p.parts = append(p.parts, newSkewProposer(part, nil))
	}
	return p
}

func (p *mixtureProposer) Propose(r *rng.Stream, points, logRatio []float64) {
	dim := len(points) / laplaceBlock
	var chosen [laplaceBlock]int
	for i := range chosen {
		if u := r.Uniform(); u < componentShare {
			chosen[i] = 1 + int(u/componentShare*float64(len(p.components)))
		}
	}
	for k, part := range p.parts {
		part.Propose(r, p.block, nil)
		for i := range chosen {
			if chosen[i] == k {
				copy(points[i*dim:][:dim], p.block[i*dim:])
			}
		}
	}
	logDensities(p.density, points, logRatio)
	vec.Sub(logRatio, logRatio, mixedLogDensities(p.parts[0].skewT, p.components, points))
}

// mixedLogDensities gives the log density of the defensive mixture at rows of points.
func mixedLogDensities(main *skewT, components []*skewT, points []float64) []float64 {
	mixture := main.logDensities(points)
	if len(components) > 0 {
		vec.AddScalar(mixture, mixture, math.Log(1-componentShare))
	}
	for _, component := range components {
		own := component.logDensities(points)
		vec.AddScalar(own, own, math.Log(componentShare/float64(len(components))))
		vec.LogAddExp(mixture, mixture, own)
	}
	return mixture
}
