package samplers

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

func defensiveTails(dim int) tails { return tails{3, 1.1 + 0.8/math.Sqrt(float64(dim))} }

// skewT is the proposal mean + factor·u. Each element of u is that of a spherical t,
// stretched by one scale to the left of its peak and by another to the right.
//
// Its methods hold a batch of points as one column for each coordinate, so that loops run over the batch.
type skewT struct {
	mean   []float64
	factor []float64 // lower triangular
	sides  []sides
	tails  tails
}

// sides is a two-piece distribution of mean 0 and variance 1, if its pieces are normal.
type sides struct{ peak, left, right float64 }

func newSides(skewness float64) sides {
	halfNormalMean := math.Sqrt(2 / math.Pi)
	gap := min(max(skewness/halfNormalMean, -maxSideGap), maxSideGap) // right - left, to first order
	right := gap/2 + math.Sqrt(gap*gap/4+1-(1-2/math.Pi)*gap*gap)
	return sides{peak: -halfNormalMean * gap, left: right - gap, right: right}
}

// tails is the main spherical t. It is mixed with the defensive one, except that df = +Inf is a plain normal.
type tails struct{ df, scale float64 }

// radius draws the factor that turns a standard normal vector into a draw from the mixture.
func (t tails) radius(r *rng.Stream, dim int) float64 {
	if math.IsInf(t.df, 1) {
		return t.scale
	}
	if r.Uniform() < defensiveShare {
		t = defensiveTails(dim)
	}
	return t.scale * math.Sqrt(t.df/2/r.Gamma(t.df/2))
}

// logDensity gives the log density of the mixture at points of the given squared lengths.
func (t tails) logDensity(dst, scratch, squares []float64, dim int) {
	t.component(dst, squares, dim, 1-defensiveShare)
	defensiveTails(dim).component(scratch, squares, dim, defensiveShare)
	vec.LogAddExp(dst, dst, scratch)
}

func (t tails) component(dst, squares []float64, dim int, share float64) {
	d, spread := float64(dim), t.df*t.scale*t.scale
	above, _ := math.Lgamma((t.df + d) / 2)
	below, _ := math.Lgamma(t.df / 2)
	vec.Scale(dst, squares, 1/spread)
	vec.Log1p(dst, dst)
	vec.Scale(dst, dst, -(t.df+d)/2)
	vec.AddScalar(dst, dst, math.Log(share)+above-below-d/2*math.Log(math.Pi*spread))
}

// logVolume is the log Jacobian of the map from the spherical variable.
func (p *skewT) logVolume() float64 {
	sum := 0.0
	for j, s := range p.sides {
		sum += math.Log(p.factor[j*len(p.mean)+j] * (s.left + s.right) / 2)
	}
	return sum
}

// stretch turns one coordinate of spherical draws into u.
func (s sides) stretch(r *rng.Stream, z []float64) {
	if s.left == s.right {
		return
	}
	// Choosing a side in proportion to its scale makes the density continuous at the peak.
	share, scales := s.left/(s.left+s.right), [2]float64{s.right, -s.left}
	for i := range z {
		side := math.Float64bits(r.Uniform()-share) >> 63
		z[i] = s.peak + math.Abs(z[i])*scales[side]
	}
}

// squares gives the squared length of the spherical variable behind each u.
func (p *skewT) squares(u [][]float64) []float64 {
	squares := make([]float64, len(u[0]))
	for j, s := range p.sides {
		inverse := [2]float64{1 / s.right, 1 / s.left}
		for i, v := range u[j] {
			v -= s.peak
			v *= inverse[math.Float64bits(v)>>63]
			squares[i] += v * v
		}
	}
	return squares
}

// whiten finds the u of each row of points.
func (p *skewT) whiten(points []float64) [][]float64 {
	dim := len(p.mean)
	u := toColumns(points, dim)
	explained := make([]float64, len(u[0]))
	for j, column := range u {
		vec.Fill(explained, p.mean[j])
		vec.Combine(explained, u[:j], p.factor[j*dim:][:j])
		for i := range column {
			column[i] = (column[i] - explained[i]) / p.factor[j*dim+j]
		}
	}
	return u
}

// whitenGradients turns columns of gradients with respect to the point into ones with respect to u.
func (p *skewT) whitenGradients(grads [][]float64) [][]float64 {
	dim := len(p.mean)
	scores := newRows(dim, len(grads[0]))
	for j, weights := range toColumns(p.factor, dim) {
		vec.Combine(scores[j], grads[j:], weights[j:])
	}
	return scores
}

func toColumns(matrix []float64, width int) [][]float64 {
	columns := newRows(width, len(matrix)/width)
	for j, column := range columns {
		for i := range column {
			column[i] = matrix[i*width+j]
		}
	}
	return columns
}

// laplaceBlock is the number of draws that a skewProposer makes at a time.
const laplaceBlock = 64

// skewProposer is one worker's Proposer of blocks of draws from a skewT.
type skewProposer struct {
	*skewT
	density                 Density // nil for draws without weights
	logVolume               float64
	u                       [][]float64
	radii, squares, scratch []float64
}

func newSkewProposer(p *skewT, density Density) *skewProposer {
	rows := newRows(len(p.mean)+3, laplaceBlock)
	return &skewProposer{p, density, p.logVolume(), rows[3:], rows[0], rows[1], rows[2]}
}

func (p *skewProposer) Propose(r *rng.Stream, points, logRatio []float64) {
	dim := len(p.mean)
	for i := range p.radii {
		p.radii[i] = p.tails.radius(r, dim)
	}
	clear(p.squares)
	for j, z := range p.u {
		for i, radius := range p.radii {
			z[i] = radius * r.Normal()
		}
		vec.MulAdd(p.squares, z, z)
		p.sides[j].stretch(r, z)
		vec.Fill(p.scratch, p.mean[j])
		vec.Combine(p.scratch, p.u[:j+1], p.factor[j*dim:][:j+1])
		for i, x := range p.scratch {
			points[i*dim+j] = x
		}
	}
	if p.density == nil {
		return
	}
	p.tails.logDensity(logRatio, p.scratch, p.squares, dim)
	logDensities(p.density, points, p.scratch)
	for i, logProposal := range logRatio {
		logRatio[i] = p.scratch[i] - logProposal + p.logVolume
	}
}
