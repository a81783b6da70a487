package gaussian

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/sparse"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// The factor of the summed matrix is trusted while it keeps about seven decimal places of the log integral.
const (
	// No pivot may be under this share of its diagonal entry.
	trustedPivot = 1e-8
	// The squares that cancel to leave the least sum of squares may reach so much, plus so many times that sum.
	trustedSquares, trustedCancellation = 1e9, 1e4
)

// Worker factors a Block for one goroutine. Its methods allocate nothing once each has been called, and all
// but Set describe the distribution of the last Set, which must have succeeded.
type Worker struct {
	*Block
	weights, factors []float64
	factor           *sparse.Factor
	// mean is by position and about the origin. It ends with the constant's 1.
	mean, work []float64
	row        sparse.Row
	// offsets is the weighted sum of the squared offsets, before any of them cancel.
	offsets                float64
	isSet, proper, rotated bool
}

// NewWorker makes one goroutine's Worker.
func (b *Block) NewWorker() *Worker {
	w := &Worker{
		Block: b, weights: make([]float64, b.weights), factors: make([]float64, b.factors),
		factor: b.pattern.NewFactor(), mean: make([]float64, b.size+1), work: make([]float64, b.size+1),
	}
	w.weights[0], w.factors[0] = 1, 1
	return w
}

// Set factors the block, unless nothing has changed, and reports whether it is a proper distribution.
// Weights may not be negative. Element 0 of each argument is ignored.
//
// It works from the sufficient statistics. Where those would lose digits, as when one weight dwarfs the
// others, it goes back to the rows.
func (w *Worker) Set(weights, factors []float64) bool {
	if w.isSet && slices.Equal(weights[1:], w.weights[1:]) && slices.Equal(factors[1:], w.factors[1:]) {
		return w.proper
	}
	copy(w.weights[1:], weights[1:])
	copy(w.factors[1:], factors[1:])
	w.isSet = true
	w.proper = vec.Within(w.weights, 0, math.MaxFloat64) && vec.Within(w.factors, -math.MaxFloat64, math.MaxFloat64)
	if !w.proper {
		return false
	}
	if w.rotated = !w.decompose() || !w.keepsSquares(); w.rotated {
		w.rotate()
		w.proper = vec.Within(w.factor.Pivots[:w.size], math.SmallestNonzeroFloat64, math.MaxFloat64) && vec.Finite(w.leastSquares())
		w.solveMean()
	}
	w.factor.Reciprocals[w.size] = 1 // so that Invert gives second moments
	return w.proper
}

// decompose factors the sum of the pieces, and reports whether the pivots can be trusted.
func (w *Worker) decompose() bool {
	matrix := w.factor.Values
	clear(matrix)
	w.offsets = 0
	for i := range w.pieces {
		p := &w.pieces[i]
		scale := w.weights[p.weight] * w.factors[p.left] * w.factors[p.right]
		if w.offsets += scale * p.offsets; p.slots == nil {
			vec.Axpy(matrix, scale, p.values)
		}
		for at, slot := range p.slots {
			matrix[slot] += scale * p.values[at]
		}
	}
	return w.factor.Decompose() >= w.size && w.pivotsExceed(trustedPivot)
}

func (w *Worker) pivotsExceed(share float64) bool {
	growth := w.work[:w.size]
	vec.Mul(growth, w.factor.Diagonal, w.factor.Reciprocals)
	return vec.Within(growth, 0, 1/share)
}

// keepsSquares finds the mean, and reports whether the last pivot can be trusted.
func (w *Worker) keepsSquares() bool {
	w.solveMean()
	squares := w.work[:w.size]
	vec.Mul(squares, w.mean, w.mean)
	gross := w.offsets + vec.Dot(squares, w.factor.Diagonal)
	return gross < trustedSquares+trustedCancellation*w.leastSquares()
}

func (w *Worker) leastSquares() float64 { return w.factor.Pivots[w.size] }

func (w *Worker) solveMean() {
	clear(w.mean)
	w.mean[w.size] = 1
	w.factor.Back(w.mean)
}

// rotate builds the factor from the rows themselves.
func (w *Worker) rotate() {
	w.factor.Reset()
	for _, i := range w.sequence {
		w.factor.AddRow(w.weights[w.rows.weights[i]], w.rowAt(int(i)))
	}
	w.factor.Finish()
}

// rowAt has row i with the factors in place, until the next call.
func (w *Worker) rowAt(i int) sparse.Row {
	w.row.Positions, w.row.Values = w.row.Positions[:0], w.row.Values[:0]
	for _, e := range w.rows.row(i) {
		w.row.Positions = append(w.row.Positions, w.position(e))
		w.row.Values = append(w.row.Values, e.Value*w.factors[e.Factor])
	}
	return w.row
}

// LogIntegral is the log of the integral, over x, of the function that the rows stand for.
func (w *Worker) LogIntegral() float64 {
	return float64(w.size)*logRootTwoPi - (w.factor.LogDet(w.size)+w.leastSquares())/2
}

const logRootTwoPi = 0.918938533204672741780329736406

// Gradient overwrites its arguments with the derivatives of LogIntegral by the weights and the factors.
func (w *Worker) Gradient(byWeight, byFactor []float64) {
	clear(byWeight)
	clear(byFactor)
	moments := w.factor.Invert()
	if w.rotated {
		w.gradientOfRows(moments, byWeight, byFactor)
		return
	}
	// A slot off the diagonal stands for two entries of the matrix.
	head := w.pattern.Head
	vec.Scale(moments[:head], moments, 0.5)
	for _, v := range w.pattern.Order[head:] {
		moments[w.pattern.Slot(v, v)] /= 2
	}
	for i := range w.pieces {
		p, slope := &w.pieces[i], 0.0
		if p.slots == nil {
			slope = -vec.Dot(p.values, moments)
		}
		for at, slot := range p.slots {
			slope -= p.values[at] * moments[slot]
		}
		weight, left, right := w.weights[p.weight], w.factors[p.left], w.factors[p.right]
		byWeight[p.weight] += slope * left * right
		byFactor[p.left] += slope * weight * right
		byFactor[p.right] += slope * weight * left
	}
}

func (w *Worker) gradientOfRows(moments, byWeight, byFactor []float64) {
	for i, weight := range w.rows.weights {
		row, entries := w.rowAt(i), w.rows.row(i)
		if weight != 0 {
			byWeight[weight] -= w.factor.Quadratic(row) / 2
		}
		for _, e := range entries {
			if e.Factor == 0 {
				continue
			}
			withResidual := 0.0
			for at, other := range entries {
				withResidual += row.Values[at] * moments[w.pattern.Slot(w.variable(e), w.variable(other))]
			}
			byFactor[e.Factor] -= w.weights[weight] * e.Value * withResidual
		}
	}
}

// Mean overwrites x with the mean.
func (w *Worker) Mean(x []float64) { w.place(x, w.mean) }

// Draw overwrites x with a random draw.
func (w *Worker) Draw(r *rng.Stream, x []float64) {
	noise := w.work[:w.size]
	vec.Sqrt(noise, w.factor.Reciprocals)
	for i := range noise {
		noise[i] *= r.Normal()
	}
	w.work[w.size] = 1
	w.factor.Back(w.work)
	w.place(x, w.work)
}

// place turns a point by position and about the origin into x.
func (w *Worker) place(x, point []float64) {
	vec.Gather(x[:w.size], point, w.pattern.Position[:w.size])
	vec.Accumulate(x[:w.size], w.origin)
}
