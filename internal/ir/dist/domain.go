package dist

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// String gives the words that finish "must be …".
func (d Domain) String() string {
	return [...]string{
		Real:             "a finite number",
		Extended:         "a number",
		Positive:         "positive and finite",
		NonNegative:      "zero or more, and finite",
		Probability:      "between 0 and 1",
		Integer:          "a whole number",
		Count:            "a whole number, zero or more",
		Simplex:          "probabilities that sum to 1",
		Increasing:       "strictly increasing",
		PositiveDefinite: "a symmetric, positive definite matrix",
		CholeskyFactor:   "a lower triangular matrix with a positive diagonal",
	}[d]
}

// domainTolerance is the rounding allowed in the sum of a simplex and in the symmetry of a matrix.
const domainTolerance = 1e-8

// Holds reports whether the values lie in the domain. If not, bad is the index of the first element at
// fault, or -1 if the fault is in the whole. A domain of whole arrays takes one array.
func (d Domain) Holds(values []float64) (bad int, ok bool) {
	for i, v := range values {
		if !d.admits(v) || d == Increasing && i > 0 && v <= values[i-1] {
			return i, false
		}
	}
	switch d {
	case Simplex:
		sum := 0.0
		for _, v := range values {
			sum += v
		}
		return -1, math.Abs(sum-1) <= domainTolerance
	case PositiveDefinite, CholeskyFactor:
		return d.holdsMatrix(values)
	default:
		return -1, true
	}
}

// admits reports whether v can be one element of a value in the domain.
func (d Domain) admits(v float64) bool {
	switch d {
	case Extended:
		return !math.IsNaN(v)
	case Positive:
		return v > 0 && v <= math.MaxFloat64
	case NonNegative:
		return v >= 0 && v <= math.MaxFloat64
	case Probability:
		return v >= 0 && v <= 1
	case Simplex:
		return v >= 0 && v <= 1+domainTolerance
	case Integer:
		return v == math.Floor(v) && !math.IsInf(v, 0)
	case Count:
		return v == math.Floor(v) && v >= 0 && v <= math.MaxFloat64
	default:
		return math.Abs(v) <= math.MaxFloat64
	}
}

func (d Domain) holdsMatrix(a []float64) (bad int, ok bool) {
	k := int(math.Sqrt(float64(len(a))))
	if k*k != len(a) {
		return -1, false
	}
	for i := range k {
		if a[i*k+i] <= 0 {
			return i*k + i, false
		}
		for j := i + 1; j < k; j++ {
			asymmetric := math.Abs(a[i*k+j]-a[j*k+i]) > domainTolerance*math.Sqrt(a[i*k+i])*math.Sqrt(a[j*k+j])
			if d == CholeskyFactor && a[i*k+j] != 0 || d == PositiveDefinite && asymmetric {
				return i*k + j, false
			}
		}
	}
	if d == CholeskyFactor {
		return -1, true
	}
	var factor mat.Cholesky
	return -1, k == 0 || factor.Factorize(mat.NewSymDense(k, a))
}
