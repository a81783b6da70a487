package samplers

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/dense"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// refine fits a new proposal to weighted draws from an old one, or returns nil if it cannot.
//
// Gradients, if given, are control variates. For the score s of a variable u, E[s] = 0, Cov(u, s) = -I and
// E[(u - Eu)² s] = 0, so moments can be read from the residual u + s, which vanishes for a standard normal.
func refine(old *skewT, sample Sample, grads [][]float64) *skewT {
	weights := temper(sample.LogWeights)
	m := newMoments(old, sample.Points, grads, weights)
	if grads != nil && !(vec.Sum(m.noise) < maxGradientNoise*float64(sample.Dim)*m.plainNoise) {
		grads = nil // they would add more noise than they remove
		m = newMoments(old, sample.Points, nil, weights)
	}
	p := m.relocate(old)
	if p == nil {
		return nil
	}
	m = newMoments(p, sample.Points, grads, weights)
	p.sides = m.sides()
	p.tails = chooseTails(p, p.squares(m.u), old, sample)
	return p
}

// temper flattens weights that rest on too few draws. The fit then goes part of the way to the target.
func temper(logWeights []float64) []float64 {
	logWeights = slices.Clone(logWeights)
	weights := stats.Weights(logWeights)
	for i := 0; i < 20 && stats.KishESS(weights) < minFitFraction*float64(len(weights)); i++ {
		vec.Scale(logWeights, logWeights, 0.7)
		weights = stats.Weights(logWeights)
	}
	return weights
}

// moments holds weighted draws in the whitened coordinates of a proposal.
type moments struct {
	weights    []float64
	u          [][]float64
	centred    [][]float64 // u less its mean
	residual   [][]float64 // weight × (u + score, less its mean), or weight × centred without gradients
	scored     bool
	mean       []float64
	noise      []float64 // the variance of each element of mean
	plainNoise float64   // what that would be without gradients
}

func newMoments(p *skewT, points []float64, grads [][]float64, weights []float64) *moments {
	dim, n := len(p.mean), len(weights)
	m := &moments{
		weights: weights, u: p.whiten(points), centred: newRows(dim, n), scored: grads != nil,
		mean: make([]float64, dim), noise: make([]float64, dim), plainNoise: vec.SumSquares(weights),
	}
	if m.scored {
		m.residual = p.whitenGradients(grads)
	} else {
		m.residual = newRows(dim, n)
	}
	for j, r := range m.residual {
		vec.AddScalar(m.centred[j], m.u[j], -vec.Dot(weights, m.u[j]))
		vec.Accumulate(r, m.u[j])
		m.mean[j] = vec.Dot(weights, r)
		vec.AddScalar(r, r, -m.mean[j])
		vec.Mul(r, r, weights)
		m.noise[j] = vec.SumSquares(r)
	}
	return m
}

// shrink pulls noisy estimates toward zero: all by the James–Stein factor, except those that stand out alone.
func shrink(estimates, variances []float64) {
	common := max(0, 1-vec.Sum(variances)/(vec.SumSquares(estimates)+1e-300))
	for i, e := range estimates {
		estimates[i] *= max(common, 1-standsOut*variances[i]/(e*e+1e-300))
	}
}

// relocate returns a proposal with the mean and covariance of the draws, and as yet no sides or tails.
func (m *moments) relocate(old *skewT) *skewT {
	dim := len(m.mean)
	factor := m.covarianceFactor()
	if factor == nil {
		return nil
	}
	shift := slices.Clone(m.mean)
	shrink(shift, m.noise)
	p := &skewT{mean: make([]float64, dim), factor: make([]float64, dim*dim)}
	rows := splitRows(factor, dim)
	for i, row := range splitRows(old.factor, dim) {
		p.mean[i] = old.mean[i] + vec.Dot(row, shift)
		vec.Combine(p.factor[i*dim:][:i+1], rows[:i+1], row[:i+1])
	}
	if !vec.Finite(vec.Sum(p.mean)) {
		return nil
	}
	return p
}

// covarianceFactor returns the Cholesky factor of the covariance of u, shrunk toward the identity.
func (m *moments) covarianceFactor() []float64 {
	dim := len(m.mean)
	cross := newRows(dim, dim)
	for i, row := range cross {
		vec.Dots(row, m.residual, m.centred[i])
	}
	var diagonal, diagonalNoise, off, offNoise []float64
	for i := range dim {
		excess := cross[i][i]
		if !m.scored {
			excess--
		}
		diagonal, diagonalNoise = append(diagonal, excess), append(diagonalNoise, 2*m.noise[i])
		for j := range i {
			off, offNoise = append(off, (cross[i][j]+cross[j][i])/2), append(offNoise, (m.noise[i]+m.noise[j])/2)
		}
	}
	shrink(diagonal, diagonalNoise)
	shrink(off, offNoise)
	factor := make([]float64, dim*dim)
	for _, trust := range []float64{1, 0.5, 0.25, 0} {
		safe := true
		for i := range dim {
			vec.Scale(factor[i*dim:][:i], off[i*(i-1)/2:][:i], trust)
			factor[i*dim+i] = min(max(1+diagonal[i], minVarianceRatio), maxVarianceRatio)
		}
		if !dense.Cholesky(factor, dim) {
			continue
		}
		for i := range dim {
			safe = safe && factor[i*dim+i] > minSDRatio // a proposal that is too narrow draws no points that would show it
		}
		if safe {
			return factor
		}
	}
	return nil
}

// sides fits the skewness along each axis.
func (m *moments) sides() []sides {
	dim := len(m.mean)
	skewness, noise := make([]float64, dim), make([]float64, dim)
	squares := make([]float64, len(m.weights))
	for j, c := range m.centred {
		vec.Mul(squares, c, c)
		skewness[j], noise[j] = vec.Dot(squares, m.residual[j]), 6*m.noise[j]
	}
	shrink(skewness, noise)
	result := make([]sides, dim)
	for j, skew := range skewness {
		if !(math.Abs(skew) > minSkewness) {
			skew = 0
		}
		result[j] = newSides(skew)
	}
	return result
}

// chooseTails picks the tails that give p the least second moment of the weights, ∫f²/g,
// as estimated from the old proposal's draws. Under p these have the given squared lengths.
func chooseTails(p *skewT, squares []float64, old *skewT, sample Sample) tails {
	dim, n := len(p.mean), sample.Count
	logTerms, logDensity, scratch := make([]float64, n), make([]float64, n), make([]float64, n)
	old.tails.logDensity(logTerms, scratch, old.squares(old.whiten(sample.Points)), dim)
	vec.Axpy(logTerms, 2, sample.LogWeights)
	best, least := tails{usualDF(dim), 1}, math.Inf(1)
	if essFractionOf(sample.LogWeights) < minTailFitFraction {
		return best // too few draws carry weight to compare the candidates
	}
	for _, share := range []float64{2, 1, 0.5, 0.25} {
		df := max(4, share*usualDF(dim))
		for _, widening := range []float64{0, 0.12, 0.3} {
			t := tails{df, math.Sqrt(1-2/df) * (1 + widening/math.Sqrt(float64(dim)))}
			t.logDensity(logDensity, scratch, squares, dim)
			vec.Sub(logDensity, logTerms, logDensity)
			// The estimate seldom sees the far tails, so a safer candidate wins a near tie.
			if moment := stats.LogSumExp(logDensity) + 0.01*math.Log2(share) - 0.1*widening; moment < least {
				best, least = t, moment
			}
		}
	}
	return best
}
