package gibbs

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

const (
	// A coordinate is slow if its successive values are this correlated.
	slowCorrelation = 0.6
	// Coordinates are coupled if some combination of them, standardised, has a variance under this.
	coupledVariance = 0.4
	// With up to maxAxes coordinates, the principal axes of all of them are used. With more, those of the slowest
	// fewAxes are, and the other coordinates move by regression on the widest carriedAxes of those axes.
	maxAxes, fewAxes, carriedAxes = 16, 6, 2
	leastHistory                  = 20
)

// history is a chain's successive points.
type history [][]float64

// direction is a line to move along, and the width of a slice on it, in steps.
type direction struct {
	step  []float64
	width float64
}

// trace is the history of one coordinate, less its mean and scaled to length 1.
type trace struct {
	coordinate          int
	values              []float64
	sd, autocorrelation float64
}

// traces are those of the coordinates that moved, slowest first.
func (h history) traces() (traces []trace) {
	if len(h) < leastHistory {
		return nil
	}
	for j := range h[0] {
		values := make([]float64, len(h))
		for i, point := range h {
			values[i] = point[j] - h[0][j]
		}
		vec.AddScalar(values, values, -vec.Sum(values)/float64(len(h)))
		length := math.Sqrt(vec.SumSquares(values))
		if !(length > 0) || math.IsInf(length, 0) {
			continue
		}
		for i := range values {
			values[i] /= length
		}
		traces = append(traces, trace{j, values, length / math.Sqrt(float64(len(h))), vec.Dot(values[1:], values[:len(h)-1])})
	}
	slices.SortStableFunc(traces, func(a, b trace) int { return cmp.Compare(b.autocorrelation, a.autocorrelation) })
	return traces
}

// principalAxes are the eigenvalues, rising, and the eigenvectors of the correlations of the leading traces.
func principalAxes(traces []trace) (variances []float64, axes *mat.Dense) {
	count := len(traces)
	if count > maxAxes {
		count = fewAxes
	}
	if count == 0 {
		return nil, nil
	}
	correlation := mat.NewSymDense(count, nil)
	for i := range count {
		for j := range i + 1 {
			correlation.SetSym(i, j, vec.Dot(traces[i].values, traces[j].values))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(correlation, true) {
		return nil, nil
	}
	axes = new(mat.Dense)
	eigen.VectorsTo(axes)
	return eigen.Values(nil), axes
}

// needsRidges reports whether the chain is slow in a way that ridge moves can cure.
func (h history) needsRidges(marginal bool) bool {
	traces := h.traces()
	variances, _ := principalAxes(traces)
	return variances != nil && traces[0].autocorrelation > slowCorrelation && (marginal || variances[0] < coupledVariance)
}

// directions are the principal axes of the history, each a step of one standard deviation.
func (h history) directions() (directions []direction) {
	const startWidth, leastVariance = 3, 1e-12
	traces := h.traces()
	variances, axes := principalAxes(traces)
	for k, variance := range variances {
		spread := math.Sqrt(max(variance, leastVariance))
		step, score := make([]float64, len(h[0])), make([]float64, len(h))
		for i, t := range traces[:len(variances)] {
			step[t.coordinate] = axes.At(i, k) * spread * t.sd
			vec.Axpy(score, axes.At(i, k)/spread, t.values)
		}
		directions = append(directions, direction{step, startWidth})
		if others := traces[len(variances):]; len(others) > 0 && k >= len(variances)-carriedAxes {
			carried := slices.Clone(step)
			for _, t := range others {
				carried[t.coordinate] = vec.Dot(t.values, score) * t.sd
			}
			directions = append(directions, direction{carried, startWidth})
		}
	}
	return directions
}

// coordinateAxes are directions that move one coordinate each. They are nil if there would be too many.
func coordinateAxes(dim int) (directions []direction) {
	for j := 0; j < dim && dim <= maxAxes; j++ {
		step := make([]float64, dim)
		step[j] = 1
		directions = append(directions, direction{step, 1})
	}
	return directions
}
