package samplers

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/dense"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Scouts look for mass that lies obliquely from the mode, where no walk along a coordinate goes. Each takes some
// of its coordinates from around the peak and the others from the breadth of the prior. Their density is known,
// so they measure what a proposal misses as well as find it.
const (
	manyScouts       = 2048
	mostScoutedWings = 4
)

// broadShares are the chances that a coordinate comes from the prior. Each scout takes one of them.
var broadShares = [...]float64{0.2, 0.5, 0.9}

// marginal is a t with 2 degrees of freedom.
type marginal struct{ centre, scale float64 }

func (s marginal) draw(r *rng.Stream) float64 {
	return s.centre + s.scale*r.Normal()/math.Sqrt(r.Exponential())
}

func (s marginal) density(x float64) float64 {
	z := (x - s.centre) / s.scale
	return 1 / (s.scale * (2 + z*z) * math.Sqrt(2+z*z))
}

type scouts struct {
	near, broad []marginal
	points      []float64
	// The target's density is relative to the mass that the pilot found.
	logTarget, logOwn []float64
}

func newScouts(p *skewT, prior [][]float64) *scouts {
	dim, n := len(p.mean), len(prior)
	s, column := &scouts{}, make([]float64, n)
	for j, row := range splitRows(p.factor, dim) {
		for i, draw := range prior {
			column[i] = draw[j]
		}
		slices.Sort(column)
		sd := math.Sqrt(vec.SumSquares(row))
		s.near = append(s.near, marginal{p.mean[j], sd})
		s.broad = append(s.broad, marginal{column[n/2], max(2*sd, (column[n*5/6]-column[n/6])/2)})
	}
	return s
}

// send adds scouts until there are that many.
func (s *scouts) send(r *rng.Stream, d Density, count int, logMass float64) {
	dim, first := len(s.near), len(s.logOwn)
	for range count - first {
		share, products := broadShares[r.IntN(len(broadShares))], [...]float64{1, 1, 1}
		logOwn := -math.Log(float64(len(broadShares)))
		for j, from := range s.near {
			if r.Uniform() < share {
				from = s.broad[j]
			}
			x := from.draw(r)
			near, broad := s.near[j].density(x), s.broad[j].density(x)
			for k, share := range broadShares {
				products[k] *= (share*broad + (1-share)*near) / (broad + near)
			}
			s.points, logOwn = append(s.points, x), logOwn+math.Log(broad+near)
		}
		s.logOwn = append(s.logOwn, logOwn+math.Log(vec.Sum(products[:])))
	}
	s.logTarget = resize(s.logTarget, count)
	logDensities(d, s.points[first*dim:], s.logTarget[first:])
	vec.AddScalar(s.logTarget[first:], s.logTarget[first:], -logMass)
}

// missed gives the scouts that would have a heavy weight as draws from p and its wings, and the log of the share of
// the mass that each stands for. shift is about how many sds they move the mean.
func (s *scouts) missed(p *skewT, wings []*skewT) (points [][]float64, logShares []float64, shift float64) {
	count := len(s.logOwn)
	rows, squares := splitRows(s.points, count), p.squares(p.whiten(s.points))
	for i, logProposal := range mixedLogDensities(p, wings, s.points) {
		if logShare := s.logTarget[i] - s.logOwn[i] - math.Log(float64(count)); vec.Finite(logShare) && s.logTarget[i]-logProposal > math.Log(heavyWeight) {
			points, logShares = append(points, rows[i]), append(logShares, logShare)
			shift += math.Exp(logShare) * math.Sqrt(1+squares[i]/float64(len(p.mean)))
		}
	}
	return points, logShares, shift
}

// cover is a wing around weighted points. It is no narrower than p, and wide where few points inform it.
func (s *scouts) cover(points [][]float64, logShares []float64) *skewT {
	dim, weights := len(s.near), temper(logShares)
	centre, factor, offset := make([]float64, dim), make([]float64, dim*dim), make([]float64, dim)
	for i, x := range points {
		vec.Axpy(centre, weights[i], x)
	}
	for i, x := range points {
		vec.Sub(offset, x, centre)
		for j, row := range splitRows(factor, dim) {
			vec.Axpy(row, weights[i]*offset[j], offset)
		}
	}
	doubt := 1 / stats.KishESS(weights)
	for j, near := range s.near {
		away := centre[j] - near.centre
		factor[j*dim+j] += doubt * (factor[j*dim+j] + away*away/4 + near.scale*near.scale)
	}
	if !vec.Finite(vec.Sum(factor)) || !dense.Cholesky(factor, dim) {
		return nil
	}
	return newWing(centre, factor, 1)
}

// scoutForWings adds to the wings until they cover what the scouts find, and reports whether it added any. Any sign of
// distant mass calls for many more scouts. They go out once, from the first pilot that is good enough to measure the mass.
func (s *Laplace) scoutForWings() bool {
	const priorDraws = 32
	if s.options.Prior == nil || s.scouted || s.chosen.essFraction < poorFraction {
		return false
	}
	s.scouted = true
	prior := s.options.Prior(priorDraws)
	if len(prior) < priorDraws/2 {
		return false
	}
	p, logMass, had := s.chosen.proposal, stats.LogMeanExp(s.chosen.draws.logWeights), len(s.wings)
	party, r := newScouts(p, prior), s.run.Key.Named("scouts").Stream()
	party.send(r, s.densities.Of(0), min(max(1, s.options.Scouts), manyScouts-1), logMass)
	if found, _, _ := party.missed(p, nil); found != nil || had > 0 {
		party.send(r, s.densities.Of(0), manyScouts, logMass)
	}
	s.discarded += len(party.logOwn)
	for range mostScoutedWings {
		points, logShares, shift := party.missed(p, s.wings)
		if !(shift > leastShift) {
			break
		}
		if wing := party.cover(points, logShares); wing != nil {
			s.wings = append(s.wings, wing)
		}
	}
	return len(s.wings) > had
}
