package fused

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Each letter names the range of an argument. Capitals are counts, which are always data.
var families = []struct {
	family *dist.Family
	ranges string
}{
	{dist.Normal, "rr+"}, {dist.HalfNormal, "++"}, {dist.LogNormal, "+r+"}, {dist.StudentT, "r+r+"},
	{dist.Cauchy, "rr+"}, {dist.HalfCauchy, "++"}, {dist.Exponential, "++"}, {dist.Gamma, "+++"},
	{dist.Bernoulli, "Bp"}, {dist.BernoulliLogit, "Br"}, {dist.Binomial, "KNp"}, {dist.BinomialLogit, "KNr"},
	{dist.Poisson, "K+"}, {dist.PoissonLog, "Kr"}, {dist.NegBinomialLog, "Kr+"}, {dist.NegBinomialLog, "Lr+"},
}

func random(r *rand.Rand, kind byte, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		u := r.Float64()
		x[i] = [...]float64{
			6*u - 3, 0.2 + 4*u, 0.01 + 0.98*u, math.Floor(4*u) / 2,
			math.Round(u), math.Floor(9 * u), 8 + math.Floor(3*u), math.Floor(600 * u),
		}[strings.IndexByte("r+pwBKNL", kind)]
	}
	return x
}

type problem struct {
	family      *dist.Family
	ranges      string
	args, fixed [][]float64
	weights     []float64
}

// newProblem makes argument j an array if bit j of arrays is set, and a constant if that of constants is.
func newProblem(r *rand.Rand, family *dist.Family, ranges string, n, arrays, constants int) problem {
	p := problem{family: family, ranges: ranges, fixed: make([][]float64, len(ranges))}
	for j := range len(ranges) {
		p.args = append(p.args, random(r, ranges[j], max(1, n*(arrays>>j&1))))
		if constants>>j&1 == 1 || ranges[j] >= 'A' && ranges[j] <= 'Z' {
			p.fixed[j] = p.args[j]
		}
	}
	return p
}

func (p problem) total() ops.Total {
	var sizes []int
	for _, x := range p.args {
		sizes = append(sizes, len(x))
	}
	return Total(p.family)(sizes, p.fixed, p.weights)
}

// grads starts each gradient at 1, to show that it is added to.
func (p problem) grads() [][]float64 {
	grads := make([][]float64, len(p.args))
	for j, x := range p.args {
		if p.fixed[j] == nil {
			grads[j] = slices.Repeat([]float64{1}, len(x))
		}
	}
	return grads
}

func near(got, want, tolerance float64) bool {
	return got == want || math.IsNaN(got) && math.IsNaN(want) ||
		vec.Finite(want) && math.Abs(got-want) <= tolerance*(1+math.Abs(want))
}

// check compares total with the family's own density.
func (p problem) check(t *testing.T, total ops.Total) {
	t.Helper()
	rows := len(p.weights)
	for _, x := range p.args {
		rows = max(rows, len(x))
	}
	each, weights, wantGrads := make([]float64, rows), p.weights, p.grads()
	if weights == nil {
		weights = slices.Repeat([]float64{1}, rows)
	}
	plain := ops.Elementwise{Arity: len(p.args), Value: p.family.LogPDF.Value, Partials: p.family.LogPDF.Partials}
	plain.Kernel().Forward(each, p.args)
	plain.Kernel().Backward(wantGrads, weights, each, p.args)
	want := 0.0
	for i, w := range weights {
		if w != 0 {
			want += w * each[i]
		}
	}
	name := fmt.Sprint(p.family.Name, " ", p.ranges, " with ", rows, " rows")
	if rows < 10 {
		name += fmt.Sprint(p.args, p.weights)
	}
	grads := p.grads()
	if alone, got := total(p.args, nil), total(p.args, grads); !near(got, want, 1e-10) || !near(alone, want, 1e-10) {
		t.Fatalf("%s: got %v, and %v without gradients, want %v", name, got, alone, want)
	}
	for j := range grads {
		for i, got := range grads[j] {
			if !near(got, wantGrads[j][i], 1e-9) {
				t.Fatalf("%s: gradient [%d][%d] is %v, want %v", name, j, i, got, wantGrads[j][i])
			}
		}
	}
}

func TestTotalsMatchTheDensities(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, f := range families {
		for _, n := range []int{1, 2, 7, 37, blockRows + 1} {
			for arrays := range 1 << len(f.ranges) {
				for trial := range 4 {
					p := newProblem(r, f.family, f.ranges, n, arrays, trial/2*r.IntN(16))
					if trial%2 == 1 {
						p.weights = random(r, 'w', n)
					}
					total := p.total()
					p.check(t, total)
					for j := range p.args { // nothing stale may survive a move
						if p.fixed[j] == nil {
							p.args[j] = random(r, f.ranges[j], len(p.args[j]))
						}
					}
					p.check(t, total)
				}
			}
		}
	}
}

func TestTotalsMatchTheDensitiesAtTheEdges(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	edges := []float64{0, 1, -1, 0.5, 1e-320, 1e-200, 1e-30, 40, -40, 800, -800, 1e5, 1e12, 1e200, -1e200, math.Inf(1), math.Inf(-1), math.NaN()}
	for _, f := range families {
		for _, n := range []int{1, 9} {
			for arrays := range 1 << len(f.ranges) {
				for j := range len(f.ranges) {
					for _, edge := range edges {
						p := newProblem(r, f.family, f.ranges, n, arrays, r.IntN(16)&r.IntN(16))
						p.args[j][0] = edge
						p.check(t, p.total())
						p.weights = random(r, 'p', n)
						p.weights[0] = 0
						p.check(t, p.total())
					}
				}
			}
		}
	}
}

func TestTotalsMatchFiniteDifferencesAndDoNotAllocate(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for _, f := range families {
		for _, arrays := range []int{0, 1, 3, 5, 15} {
			p := newProblem(r, f.family, f.ranges, 11, arrays, 0)
			total, grads := p.total(), p.grads()
			total(p.args, grads)
			for j := range grads {
				for i, got := range grads[j] {
					const h = 1e-6
					p.args[j][i] += h
					above := total(p.args, nil)
					p.args[j][i] -= 2 * h
					want := (above - total(p.args, nil)) / (2 * h)
					p.args[j][i] += h
					if !near(got-1, want, 1e-4) {
						t.Errorf("%s %s: gradient [%d][%d] is %v, want %v", f.family.Name, f.ranges, j, i, got-1, want)
					}
				}
			}
			if n := testing.AllocsPerRun(3, func() { total(p.args, grads) }); n != 0 {
				t.Errorf("%s %s allocates %v times", f.family.Name, f.ranges, n)
			}
		}
	}
}

// BenchmarkTotal takes data, an array for the mean or location, and scalars for the other parameters.
func BenchmarkTotal(b *testing.B) {
	for _, f := range families {
		for _, n := range []int{1, 10000} {
			arrays := 3
			if f.family == dist.StudentT || f.ranges[1] == 'N' {
				arrays = 5
			} else if f.family == dist.Gamma {
				arrays = 1
			}
			p := newProblem(rand.New(rand.NewPCG(1, 2)), f.family, f.ranges, n, arrays, 1)
			total, grads, last := p.total(), p.grads(), p.args[len(p.args)-1]
			b.Run(fmt.Sprint(f.family.Name, "_", f.ranges, "/", n), func(b *testing.B) {
				for b.Loop() {
					last[0] += 1e-12
					total(p.args, grads)
				}
			})
		}
	}
}
