package dist

import (
	"math"
	"slices"
	"testing"

	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// differenced is the central difference by argument i at the step that suits it best, and a bound on its error.
// noise is the rounding in the function's value.
func differenced(op *ops.Elementwise, args []float64, i int, noise float64) (slope, doubt float64) {
	moved, value, previous := slices.Clone(args), op.Value(args), math.NaN()
	size := math.Abs(args[i])
	if size == 0 {
		size = 1
	}
	doubt = math.Inf(1)
	for step := 0x1p-45; step < 0.01; step *= 8 {
		h := (args[i] + step*size) - args[i]
		moved[i] = args[i] + h
		up := op.Value(moved)
		moved[i] = args[i] - h
		down := op.Value(moved)
		estimate := (up - down) / (2 * h)
		if e := math.Abs(estimate-previous) + (noise+math.Abs(up+down-2*value))/h; e < doubt {
			slope, doubt = estimate, e
		} else if e > 4*doubt {
			break
		}
		previous = estimate
	}
	return slope, doubt
}

// checkPartials takes the domain of each argument, and passes over those that cannot move freely.
func checkPartials(t *testing.T, op *ops.Elementwise, args []float64, domains []Domain) {
	t.Helper()
	value := op.Value(args)
	if op.Partials == nil || math.IsInf(value, 0) {
		return
	}
	all, alone := make([]float64, len(args)), make([]float64, len(args))
	op.Partials(args, value, 1<<len(args)-1, all)
	for i, domain := range domains {
		if domain == Count || domain == Integer || math.IsInf(args[i], 0) {
			continue
		}
		vec.Fill(alone, math.NaN())
		if op.Partials(args, value, 1<<i, alone); alone[i] != all[i] {
			t.Errorf("%s%v: slope %d is %v alone, and %v with the others", op.Name, args, i, alone[i], all[i])
		}
		want, doubt := differenced(op, args, i, 1e-12*(1+math.Abs(value)))
		if !math.IsInf(doubt, 1) && !closeTo(all[i], want, 1e-6*(math.Abs(want)+1/max(math.Abs(args[i]), 1))+3*doubt) {
			t.Errorf("%s%v: slope %d is %v, want %v ± %v", op.Name, args, i, all[i], want, doubt)
		}
	}
}

func TestPartialsMatchDifferences(t *testing.T) {
	eachMember(t, func(t *testing.T, m member) {
		domains := []Domain{Real}
		if m.Discrete {
			domains[0] = Integer
		}
		for _, param := range m.Params {
			if m.Discrete && param.Domain == Extended {
				param.Domain = Integer
			}
			domains = append(domains, param.Domain)
		}
		levels := []float64{1e-30, 0.02, 0.45, 0.9, 1 - 1e-12}
		if m.Base != nil {
			levels = []float64{0.15, 0.8}
			checkPartials(t, m.LogMass, m.params, domains[1:])
		}
		for _, u := range levels {
			x := m.quantile(u)
			if low, high := m.Support.scalarEnds(m.params); !m.Discrete && (x-low < m.blur(x) || high-x < m.blur(x) || math.Abs(x) > 1e100) {
				continue
			}
			for _, op := range []*ops.Elementwise{m.LogPDF, m.LogCDF, m.LogCCDF} {
				checkPartials(t, op, m.args(x), domains)
			}
			checkPartials(t, m.Quantile, m.args(u), domains)
		}
	})
}
