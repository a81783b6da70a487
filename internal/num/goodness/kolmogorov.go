package goodness

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/special"
)

// mostExact is the largest sample for which Durbin's matrix is worth its cost.
const mostExact = 5000

// KolmogorovSmirnov is the two-sided test that u, which is not empty, is uniform from 0 to 1.
func KolmogorovSmirnov(u []float64) Test {
	n, distance := float64(len(u)), 0.0
	for i, x := range slices.Sorted(slices.Values(u)) {
		distance = max(distance, float64(i+1)/n-x, x-float64(i)/n)
	}
	return Test{distance, min(1, max(0, kolmogorovTail(len(u), distance)))}
}

func kolmogorovTail(n int, d float64) float64 {
	switch {
	case d >= 0.5 || float64(n)*d*d > 4: // crossing on both sides is impossible, or 1e-10 times as likely
		return 2 * oneSidedTail(float64(n), d)
	case n <= mostExact:
		return 1 - durbinCDF(n, d)
	}
	return limitingTail(float64(n), d)
}

// oneSidedTail is the exact sum of Birnbaum and Tingey (1951).
func oneSidedTail(n, d float64) (sum float64) {
	for j := 0.0; 1-d-j/n > 0; j++ {
		sum += math.Exp(special.LogChoose(n, j) + (n-j)*math.Log(1-d-j/n) + (j-1)*math.Log(d+j/n))
	}
	return d * sum
}

// limitingTail is Kolmogorov's series, with Vrbik's (2018) shift for a finite sample.
func limitingTail(n, d float64) (sum float64) {
	x := math.Sqrt(n) * d
	if x += 1/(6*math.Sqrt(n)) + (x-1)/(4*n); x < 0.1 {
		return 1
	}
	for k, sign := 1.0, 2.0; k <= 100; k, sign = k+1, -sign {
		sum += sign * math.Exp(-2*k*k*x*x)
	}
	return sum
}

// durbinCDF is n!/nⁿ times the middle element of the n-th power of Durbin's (1973) matrix.
func durbinCDF(n int, d float64) float64 {
	k := int(float64(n)*d) + 1
	rows := durbinMatrix(2*k-1, float64(k)-float64(n)*d)
	v, next, exponent := make([]float64, len(rows)), make([]float64, len(rows)), 0
	v[k-1] = 1
	for step := 1; step <= n; step++ {
		_, shift := math.Frexp(slices.Max(v))
		scale := math.Ldexp(float64(step)/float64(n), -shift)
		for i, row := range rows {
			sum := 0.0
			for j := max(0, i-durbinBand); j < min(len(v), i+2); j++ {
				sum += row[j] * v[j]
			}
			next[i] = sum * scale
		}
		v, next, exponent = next, v, exponent+shift
	}
	return math.Ldexp(v[k-1], exponent)
}

// durbinBand is how far below the diagonal the elements, which fall as 1/r!, still count.
const durbinBand = 24

func durbinMatrix(size int, h float64) [][]float64 {
	rows := make([][]float64, size)
	for i := range rows {
		rows[i] = make([]float64, size)
		for j := max(0, i-durbinBand); j < min(size, i+2); j++ {
			r, element := float64(i-j+1), 1.0
			if j == 0 {
				element -= math.Pow(h, r)
			}
			if i == size-1 {
				element -= math.Pow(h, r)
			}
			if j == 0 && i == size-1 {
				element += math.Pow(max(0, 2*h-1), r)
			}
			rows[i][j] = element / math.Gamma(r+1)
		}
	}
	return rows
}
