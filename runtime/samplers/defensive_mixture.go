package samplers

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/dense"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Wings are wide proposals that take a share of the draws beside the main one. They reach mass that it would
// all but never draw, and whose absence its weights therefore could not show: chiefly the low, wide plateau
// on which the data cease to depend on an unknown, as they do on the mean of an empty cluster.
const (
	wingShare      = 0.25
	mostWings      = 12
	mostScannedDim = 50
	// Mass needs a wing if its draws would weigh this many times the usual, and it moves the mean by this many sds.
	heavyWeight, leastShift = 20, 1e-3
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

// scanForWings walks out from the mode along each coordinate, and gives wings for the mass that p leaves uncovered.
func (p *skewT) scanForWings(d Density, mode []float64) (wings []*skewT, evaluations int) {
	const growth, negligible, farthest = 1.5, 22, 1e7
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
		for z := reach / 2; z >= 2 && len(wings) < mostWings; z /= 6 {
			if wing := p.stretched(mode, j, z*sd); wing != nil {
				wings = append(wings, wing)
			}
		}
	}
	return wings, evaluations
}

// stretched is a wing with a further sd along coordinate j.
func (p *skewT) stretched(centre []float64, j int, sd float64) *skewT {
	dim := len(centre)
	factor, rows := make([]float64, dim*dim), splitRows(p.factor, dim)
	for i, row := range splitRows(factor, dim) {
		vec.Dots(row, rows, rows[i])
	}
	if factor[j*dim+j] += sd * sd; !dense.Cholesky(factor, dim) {
		return nil
	}
	return newWing(centre, factor, 1)
}

func newWing(centre, factor []float64, scale float64) *skewT {
	const df = 4
	return &skewT{centre, factor, slices.Repeat([]sides{newSides(0)}, len(centre)), tails{df, scale}}
}

// wingedProposer draws from the mixture of a main proposal, which comes first, and its wings.
type wingedProposer struct {
	parts   []*skewProposer
	wings   []*skewT
	density Density
	block   []float64
}

func newWingedProposer(main *skewT, wings []*skewT, density Density) *wingedProposer {
	p := &wingedProposer{wings: wings, density: density, block: make([]float64, laplaceBlock*len(main.mean))}
	for _, part := range append([]*skewT{main}, wings...) {
		p.parts = append(p.parts, newSkewProposer(part, nil))
	}
	return p
}

func (p *wingedProposer) Propose(r *rng.Stream, points, logRatio []float64) {
	dim := len(points) / laplaceBlock
	var chosen [laplaceBlock]int
	for i := range chosen {
		if u := r.Uniform(); u < wingShare {
			chosen[i] = 1 + int(u/wingShare*float64(len(p.wings)))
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
	vec.Sub(logRatio, logRatio, mixedLogDensities(p.parts[0].skewT, p.wings, points))
}

// mixedLogDensities gives the log density of a proposal with its wings, if it has any, at rows of points.
func mixedLogDensities(main *skewT, wings []*skewT, points []float64) []float64 {
	mixture := main.logDensities(points)
	if len(wings) > 0 {
		vec.AddScalar(mixture, mixture, math.Log(1-wingShare))
	}
	for _, wing := range wings {
		own := wing.logDensities(points)
		vec.AddScalar(own, own, math.Log(wingShare/float64(len(wings))))
		vec.LogAddExp(mixture, mixture, own)
	}
	return mixture
}
