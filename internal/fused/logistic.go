package fused

import "math"

// Logistic prepares the Bernoulli log likelihood of y with logit offset + sum of beta[j]*columns[j].
func Logistic(columns [][]float64, offset, y []float64) func() func(beta, grad []float64) float64 {
	evaluate := func(beta, grad []float64) float64 {
		total := 0.0
		for i := range y {
			u, sign := 0.0, 2*y[i]-1
			if offset != nil {
				u = offset[i]
			}
			for j, c := range columns {
				u += beta[j] * c[i%len(c)]
			}
			total += min(sign*u, 0) - math.Log1p(math.Exp(-math.Abs(u)))
			for j := range grad {
				grad[j] += sign / (1 + math.Exp(sign*u)) * columns[j][i%len(columns[j])]
			}
		}
		return total
	}
	return func() func(beta, grad []float64) float64 { return evaluate }
}
