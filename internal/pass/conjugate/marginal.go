package conjugate

import (
	"math"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// Marginal is the distribution of one scalar: Shift plus a draw from a scalar family.
type Marginal struct {
	Family *dist.Family
	Params []float64
	Shift  float64
}

func elementOf(d model.Dist, i int, shift float64) Marginal {
	m := Marginal{d.Family, make([]float64, len(d.Params)), shift}
	for j, param := range d.Params {
		m.Params[j] = graph.At(param.Values, i)
	}
	return m
}

// Quantile is the value below which that much probability lies.
func (m Marginal) Quantile(p float64) float64 {
	return m.Shift + m.Family.Quantile.Value(append([]float64{p}, m.Params...))
}

// Moments reports false unless the mean and the sd are finite and known to many digits.
func (m Marginal) Moments() (mean, sd float64, ok bool) {
	if m.Family.Base != nil && !m.Family.Discrete {
		return m.truncatedMoments()
	}
	mean, variance, ok := m.Family.Moments(m.Params)
	return m.Shift + mean, math.Sqrt(variance), ok && !math.IsInf(mean+variance, 0)
}

// truncatedMoments integrates the quantile function by the tanh-sinh rule (Takahasi and Mori, 1974). Every other
// node makes a coarser rule, and the two must agree. The outermost nodes show a tail that is too heavy.
func (m Marginal) truncatedMoments() (mean, sd float64, ok bool) {
	const step, nodes, tolerance = 1.0 / 8, 25, 1e-8 // the last node is 3e-16 from the end
	median := m.Quantile(0.5)
	var first, second [2]float64
	var tails float64
	for k := -nodes; k <= nodes; k++ {
		t := float64(k) * step
		u := math.Pi * math.Sinh(t)
		below, above := 1/(1+math.Exp(-u)), 1/(1+math.Exp(u))
		weight, x := step*math.Pi*math.Cosh(t)*below*above, m.Quantile(below)-median
		first[k&1] += weight * x
		second[k&1] += weight * x * x
		if k == nodes || k == -nodes {
			tails += weight * x * x
		}
	}
	mean, squares := first[0]+first[1], second[0]+second[1]
	// Halving the step doubles the digits, so the coarse rule need have only half of them.
	ok = math.Abs(second[0]-second[1]) < math.Sqrt(tolerance)*squares/100 && tails < tolerance*squares
	return median + mean, math.Sqrt(squares - mean*mean), ok
}
