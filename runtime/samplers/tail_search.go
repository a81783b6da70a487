package samplers

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/dense"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// broadShares are the chances that a coordinate comes from the prior. Each draw uses one of them.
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

type tailSearch struct {
	near, broad []marginal
	points      []float64
	// The target's density is relative to the mass that the pilot found.
	logTarget, logOwn []float64
}

func newTailSearch(p *skewT, prior [][]float64) *tailSearch {
	dim, n := len(p.mean), len(prior)
	s, column := &tailSearch{}, make([]float64, n)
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

// extend adds draws until there are that many.
func (s *tailSearch) extend(r *rng.Stream, d Density, count int, logMass float64) {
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

// missed returns the draws that would have a heavy weight under the mixture of p and the components, and the log of the
// share of the mass that each stands for. shift is about how many sds they move the mean.
func (s *tailSearch) missed(p *skewT, components []*skewT) (points [][]float64, logShares []float64, shift float64) {
	count := len(s.logOwn)
	rows, squares := splitRows(s.points, count), p.squares(p.whiten(s.points))
	for i, logProposal := range mixedLogDensities(p, components, s.points) {
		if logShare := s.logTarget[i] - s.logOwn[i] - math.Log(float64(count)); vec.Finite(logShare) && s.logTarget[i]-logProposal > math.Log(heavyWeight) {
			points, logShares = append(points, rows[i]), append(logShares, logShare)
			shift += math.Exp(logShare) * math.Sqrt(1+squares[i]/float64(len(p.mean)))
		}
	}
	return points, logShares, shift
}

// cover fits a component to weighted points. It is no narrower than p, and wide where few points inform it.
func (s *tailSearch) cover(points [][]float64, logShares []float64) *skewT {
	dim, weights := len(s.near), temper(logShares)
	centre, factor := stats.MeanAndCovariance(slices.Concat(points...), weights, dim)
	doubt := 1 / stats.KishESS(weights)
	for j, near := range s.near {
		away := centre[j] - near.centre
		factor[j*dim+j] += doubt * (factor[j*dim+j] + away*away/4 + near.scale*near.scale)
	}
	if !vec.Finite(vec.Sum(factor)) || !dense.Cholesky(factor, dim) {
		return nil
	}
	return newComponent(centre, factor, 1)
}

// searchTails adds components until they cover what the search finds, and reports whether it added any. A small search
// comes first, and any sign of distant mass leads to a large one. It runs only once, from the first pilot that is good
// enough to estimate the total mass.
func (s *Laplace) searchTails() bool {
	const priorDraws = 32
	if s.options.Prior == nil || s.tailsSearched || s.chosen.essFraction < poorFraction {
		return false
	}
	s.tailsSearched = true
	prior := s.options.Prior(priorDraws)
	if len(prior) < priorDraws/2 {
		return false
	}
	p, logMass, had := s.chosen.proposal, stats.LogMeanExp(s.chosen.draws.logWeights), len(s.components)
	search, r := newTailSearch(p, prior), s.run.Key.Named("scouts").Stream()
	search.extend(r, s.densities.Of(0), min(max(1, s.options.Scouts), maxTailDraws-1), logMass)
	if found, _, _ := search.missed(p, nil); found != nil || had > 0 {
		search.extend(r, s.densities.Of(0), maxTailDraws, logMass)
	}
	s.discarded += len(search.logOwn)
	for range maxTailComponents {
		points, logShares, shift := search.missed(p, s.components)
		if !(shift > leastShift) {
			break
		}
		if component := search.cover(points, logShares); component != nil {
			s.components = append(s.components, component)
		}
	}
	return len(s.components) > had
}
