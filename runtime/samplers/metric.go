package samplers

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mcl-lang/mcl/internal/optim"
	"github.com/mcl-lang/mcl/internal/rng"
	"github.com/mcl-lang/mcl/internal/vec"
)

// metric maps whitened coordinates to the target's: it stretches a few orthogonal
// directions, then scales each coordinate. It is never changed once made.
type metric struct {
	scale      []float64
	directions [][]float64
	gains      []float64 // the stretch along each direction, less 1
}

// stretch applies the symmetric, low-rank part of the map to v.
func (m *metric) stretch(v, scratch []float64) {
	if len(m.gains) == 0 {
		return
	}
	shares := scratch[:len(m.gains)]
	vec.Dots(shares, m.directions, v)
	vec.Mul(shares, shares, m.gains)
	vec.Combine(v, m.directions, shares)
}

// distance is the largest log factor by which two metrics disagree about the width of a coordinate.
func (m *metric) distance(other *metric) float64 {
	largest := 0.0
	for i := range m.scale {
		largest = max(largest, math.Abs(math.Log(m.width(i)/other.width(i))))
	}
	return largest
}

func (m *metric) width(i int) float64 {
	variance := 1.0
	for k, direction := range m.directions {
		variance += direction[i] * direction[i] * m.gains[k] * (2 + m.gains[k])
	}
	return m.scale[i] * math.Sqrt(variance)
}

// metricOfGradient is a first guess, from a single point.
func metricOfGradient(grad []float64) *metric {
	scale := make([]float64, len(grad))
	for i, g := range grad {
		if scale[i] = 1; math.Abs(g) > 1 && finite(g) {
			scale[i] = 1 / math.Sqrt(math.Abs(g))
		}
	}
	return &metric{scale: scale}
}

// metricOfNormal fits the normal whose covariance has the given Cholesky factor.
// The columns of the factor stand in for draws, since they have the same second moments.
func metricOfNormal(factor []float64, dim int) *metric {
	xs, grads := toColumns(factor, dim), newRows(dim, dim)
	for j, grad := range grads {
		grad[j] = -1
		optim.SolveTransposed(factor, grad)
	}
	return fitMetric(metricOfGradient(make([]float64, dim)), xs, grads)
}

// fitScale gives each coordinate the scale (Var x / Var grad)^¼ of centred draws, or its old one if they say nothing.
func fitScale(old []float64, xs, grads [][]float64) []float64 {
	scale, gradSquares := make([]float64, len(old)), make([]float64, len(old))
	for i := range xs {
		vec.MulAdd(scale, xs[i], xs[i])
		vec.MulAdd(gradSquares, grads[i], grads[i])
	}
	for i, squares := range scale {
		if scale[i] = old[i]; squares > 0 && finite(squares) && finite(gradSquares[i]) {
			// Where the density is flat or linear the gradient does not vary, and the draws must speak alone.
			widest := 10 * max(old[i], math.Sqrt(squares/float64(len(xs))))
			scale[i] = min(max(math.Sqrt(math.Sqrt(squares/gradSquares[i])), 1e-100), widest, 1e50)
		}
	}
	return scale
}

const (
	denseDim  = 48 // up to which every direction is examined
	firstRank = 24 // the directions examined beyond that, until more prove useful
	maxRank   = 96
)

// fitMetric finds the metric under which centred draws and gradients look most like those of a standard normal,
// in the sense of the Fisher divergence (Seyboldt, Carlson and Carpenter, arXiv:2603.18845).
func fitMetric(old *metric, xs, grads [][]float64) *metric {
	m := &metric{scale: fitScale(old.scale, xs, grads)}
	dim, n := len(m.scale), len(xs)
	if dim < 2 {
		return m
	}
	scaledXs, scaledGrads := newRows(n, dim), newRows(n, dim)
	for i := range n {
		vec.Div(scaledXs[i], xs[i], m.scale)
		vec.Mul(scaledGrads[i], grads[i], m.scale)
	}
	rank, worthwhile := dim, 1.2
	if dim > denseDim {
		rank, worthwhile = min(max(firstRank, 2*len(old.gains)), maxRank, dim), 1.4
	}
	basis := misfitBasis(scaledXs, scaledGrads, rank)
	if len(basis) == 0 {
		return m
	}
	variances, axes := matchScatters(scatter(basis, scaledXs), scatter(basis, scaledGrads))
	for k, variance := range variances {
		if sd := math.Sqrt(variance); finite(sd) && sd > 0 && max(sd, 1/sd) > worthwhile {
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
		if after := vec.SumSquares(v); after > 1e-24*before && finite(after) {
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
	if !optim.Cholesky(g.RawMatrix().Data, k) {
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
		optim.SolveTransposed(g.RawMatrix().Data, row)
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
	if !finite(vec.Sum(raw.Data)) || !decomposition.Factorize(mat.NewSymDense(raw.Rows, raw.Data), true) {
		return nil, nil
	}
	var vectors mat.Dense
	decomposition.VectorsTo(&vectors)
	return decomposition.Values(nil), &vectors
}
