package samplers

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/dense"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// fitMetric finds the metric under which centred draws and gradients look most like those of a standard normal,
// in the sense of the Fisher divergence (Seyboldt, Carlson and Carpenter, arXiv:2603.18845).
func fitMetric(old *metric, xs, grads [][]float64) *metric {
	scale := fitScale(old.scale, xs, grads)
	dim := len(scale)
	if dim < 2 {
		return &metric{scale: scale}
	}
	// One extreme direction distorts the scale of every coordinate in it, so measure them again without it.
	for pass := 0; pass < 2 && dim > 3*extremeRank; pass++ {
		extreme := fitDirections(scale, xs, grads, extremeRank, extremeStretch)
		if len(extreme.gains) == 0 {
			break
		}
		scale = extreme.rescaled(xs, grads)
	}
	if dim <= denseDim {
		return fitDirections(scale, xs, grads, dim, denseStretch)
	}
	return fitDirections(scale, xs, grads, min(max(firstRank, 3*len(old.gains)), maxRank, dim), lowRankStretch)
}

// rescaled corrects the scales by those of the draws and gradients once whitened.
func (m *metric) rescaled(xs, grads [][]float64) []float64 {
	dim := len(m.scale)
	inverse := &metric{directions: m.directions}
	for _, gain := range m.gains {
		inverse.gains = append(inverse.gains, 1/(1+gain)-1)
	}
	xs, grads = scaleRows(m.scale, xs, grads)
	scratch := make([]float64, dim)
	for i := range xs {
		inverse.stretch(xs[i], scratch)
		m.stretch(grads[i], scratch)
	}
	scale := fitScale(slices.Repeat([]float64{1}, dim), xs, grads)
	vec.Mul(scale, scale, m.scale)
	return scale
}

func scaleRows(scale []float64, xs, grads [][]float64) (scaledXs, scaledGrads [][]float64) {
	scaledXs, scaledGrads = newRows(len(xs), len(scale)), newRows(len(xs), len(scale))
	for i := range xs {
		vec.Div(scaledXs[i], xs[i], scale)
		vec.Mul(scaledGrads[i], grads[i], scale)
	}
	return scaledXs, scaledGrads
}

// fitDirections examines rank directions, and keeps those that are too wide or too narrow by a worthwhile factor.
func fitDirections(scale []float64, xs, grads [][]float64, rank int, worthwhile float64) *metric {
	m, dim := &metric{scale: scale}, len(scale)
	scaledXs, scaledGrads := scaleRows(scale, xs, grads)
	basis := misfitBasis(scaledXs, scaledGrads, rank)
	if len(basis) == 0 {
		return m
	}
	variances, axes := matchScatters(scatter(basis, scaledXs), scatter(basis, scaledGrads))
	for k, variance := range variances {
		if sd := math.Sqrt(variance); vec.Finite(sd) && sd > 0 && max(sd, 1/sd) > worthwhile {
			direction := make([]float64, dim)
			vec.Combine(direction, basis, mat.Col(nil, k, axes))
			m.directions, m.gains = append(m.directions, direction), append(m.gains, sd-1)
		}
	}
	return m
}

// misfitBasis spans the directions in which the draws and the gradients differ most in spread, found by
// subspace iteration. Sampling noise is common to both, and so cancels in the difference of their scatters.
func misfitBasis(xs, grads [][]float64, rank int) [][]float64 {
	dim, n := len(xs[0]), len(xs)
	basis := newRows(rank, dim)
	if rank == dim {
		for i, b := range basis {
			b[i] = 1
		}
		return basis
	}
	r, both, shares := rng.Key(0).Stream(), slices.Concat(xs, grads), make([]float64, 2*n)
	for _, b := range basis {
		for i := range b {
			b[i] = r.Uniform() - 0.5
		}
	}
	for range 3 {
		for _, b := range basis {
			vec.Dots(shares, both, b)
			vec.Scale(shares[n:], shares[n:], -1)
			clear(b)
			vec.Combine(b, both, shares)
		}
		basis = orthonormalise(basis)
	}
	return basis
}

// orthonormalise is Gram–Schmidt, done twice for accuracy. It drops vectors that add nothing.
func orthonormalise(vectors [][]float64) [][]float64 {
	kept := vectors[:0]
	for _, v := range vectors {
		before := vec.SumSquares(v)
		for range 2 {
			for _, b := range kept {
				vec.Axpy(v, -vec.Dot(v, b), b)
			}
		}
		if after := vec.SumSquares(v); after > 1e-24*before && vec.Finite(after) {
			vec.Scale(v, v, 1/math.Sqrt(after))
			kept = append(kept, v)
		}
	}
	return kept
}

// scatter is the second moment of the rows in a basis. A small ridge leaves unexplored directions unstretched.
func scatter(basis, rows [][]float64) *mat.Dense {
	k := len(basis)
	shares, moment := newRows(k, len(rows)), mat.NewDense(k, k, nil)
	for i, b := range basis {
		vec.Dots(shares[i], rows, b)
	}
	for i := range k {
		row := moment.RawRowView(i)
		vec.Dots(row, shares, shares[i])
		vec.Scale(row, row, 1/float64(len(rows)))
		row[i] += 1e-6 + 1e-12*row[i]
	}
	return moment
}

// matchScatters solves Σ G Σ = X, where X and G are the scatters of the draws and of the gradients.
// It returns the eigenvalues and eigenvectors of Σ, or nil if the arithmetic fails.
func matchScatters(x, g *mat.Dense) ([]float64, *mat.Dense) {
	// With G = R Rᵀ, Σ = R⁻ᵀ (Rᵀ X R)^½ R⁻¹.
	k, _ := g.Dims()
	if !dense.Cholesky(g.RawMatrix().Data, k) {
		return nil, nil
	}
	values, vectors := eigen(product(product(g.T(), x), g))
	if values == nil || !(values[0] > 0) {
		return nil, nil
	}
	half := mat.NewDense(k, k, nil)
	for j, value := range values {
		row := mat.Col(half.RawRowView(j), j, vectors)
		vec.Scale(row, row, math.Sqrt(math.Sqrt(value)))
		dense.SolveTransposed(g.RawMatrix().Data, row)
	}
	return eigen(product(half.T(), half))
}

func product(a, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Mul(a, b)
	return &c
}

// eigen decomposes a symmetric matrix. Its values are in increasing order, or nil on failure.
func eigen(a *mat.Dense) ([]float64, *mat.Dense) {
	raw := a.RawMatrix()
	var decomposition mat.EigenSym
	if !vec.Finite(vec.Sum(raw.Data)) || !decomposition.Factorize(mat.NewSymDense(raw.Rows, raw.Data), true) {
		return nil, nil
	}
	var vectors mat.Dense
	decomposition.VectorsTo(&vectors)
	return decomposition.Values(nil), &vectors
}
