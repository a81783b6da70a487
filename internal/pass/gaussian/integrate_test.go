package gaussian

import (
	"math"
	"slices"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/pass/simplify"
)

var examples = []struct {
	name, note string
	build      func(m *example, n int)
}{
	{"multilevel", "mu, alpha and beta are", func(m *example, n int) { m.multilevel(n, 2+m.r.IntN(25)) }},
	{"crossed", "a, b and mu are", func(m *example, n int) { m.crossed(n, 2+m.r.IntN(40), 2+m.r.IntN(20)) }},
	{"walk", "x is", func(m *example, n int) { m.walk(m.noise(n / 3)) }},
	{"slopes by covariance", "mu and effects are", func(m *example, n int) { m.slopes(n, 9, dist.MVNormal) }},
	{"slopes by precision", "mu and effects are", func(m *example, n int) { m.slopes(n, 9, dist.MVNormalPrecision) }},
	{"non-centred", "mu and z are", func(m *example, n int) {
		theta := graph.Add(m.unknown("mu", 1, wide()), graph.Mul(m.positive("tau", 1), m.unknown("z", 12, wide())))
		m.observe(graph.Add(m.noise(n), graph.Scalar(5)), normal(m.byGroup(theta, n), graph.Map(ops.Exp, graph.Mul(m.noise(n), graph.Scalar(0.2)))))
	}},
	{"an intercept that stays", "beta is", func(m *example, n int) {
		mean := graph.Add(m.positive("level", 1), m.regression(n, m.unknown("beta", 4, law(dist.Flat))))
		m.observe(m.noise(n), normal(mean, m.byGroup(m.positive("sigma", 3), n)))
	}},
	{"a product", "ability is", func(m *example, n int) {
		mean := graph.Mul(m.byGroup(m.unknown("loading", 3, wide()), n), m.byGroup(m.unknown("ability", 11, wide()), n))
		m.observe(m.noise(n), normal(mean, graph.Scalar(2)))
	}},
	{"varying sds and weights", "beta is", func(m *example, n int) {
		sd := graph.Map(ops.Exp, graph.Mul(m.unknown("gamma", 1, wide()), graph.Mul(m.noise(n), graph.Scalar(0.3))))
		m.observe(m.noise(n), normal(m.regression(n, m.unknown("beta", 3, normal(graph.Scalar(0), m.positive("local", 3)))), sd))
		for i := range n {
			m.Terms[0].Weights = append(m.Terms[0].Weights, float64(i%4))
		}
	}},
	{"a missing outcome", "mu and gap are", func(m *example, _ int) {
		mu, gap := m.unknown("mu", 3, wide()), m.unknown("gap", 1, law(dist.Flat))
		lower := graph.Mul(graph.Const([]float64{1, 0, 0, 0.3, 2, 0, -1, 0.5, 1, 2, 0, 0, 1, 1, 0, 0, 1, 3}), m.positive("scale", 1))
		m.observe(graph.Concat(gap, m.noise(5)), mvnormal(dist.MVNormalChol, 3, mu, lower))
	}},
}

// bruteForce reads the quadratic in the integrated unknowns off the gradient of the whole density,
// and completes the square by dense elimination.
func bruteForce(t *testing.T, p *model.Posterior, gone, kept []*model.Site, at []float64) (logIntegral float64, mean, variance []float64) {
	density := compiled(t, slices.Concat(gone, kept), p.LogDensity()).Density()
	n := p.Dim() - len(at)
	x, slope := append(make([]float64, n), at...), make([]float64, p.Dim())
	logIntegral = density.Gradient(x, slope)
	a := make([][]float64, n)
	for i := range a {
		a[i], x[i] = make([]float64, p.Dim()), 1
		density.Gradient(x, a[i])
		a[i], x[i] = a[i][:n], 0
		for j := range a[i] {
			a[i][j] = slope[j] - a[i][j]
		}
	}
	for k, lead := range a {
		pivot := lead[k]
		logIntegral, lead[k] = logIntegral+math.Log(2*math.Pi/pivot)/2, 1
		for j := range lead {
			lead[j] /= pivot
		}
		for i, row := range a {
			if multiple := row[k]; i != k {
				row[k] = 0
				for j := range row {
					row[j] -= multiple * lead[j]
				}
			}
		}
	}
	mean, variance = make([]float64, n), make([]float64, n)
	for i, row := range a {
		for j, covariance := range row {
			mean[i] += covariance * slope[j]
		}
		logIntegral, variance[i] = logIntegral+mean[i]*slope[i]/2, row[i]
	}
	return logIntegral, mean, variance
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v within %.2g", what, got, want, tolerance)
	}
}

// checkSlopes compares the gradient by the log of each coordinate with central differences of f.
func checkSlopes(t *testing.T, f func([]float64) float64, at, slope []float64, tolerance float64) {
	t.Helper()
	const h = 1e-4
	for i, x := range at {
		up, down := slices.Clone(at), slices.Clone(at)
		up[i], down[i] = x*math.Exp(h), x*math.Exp(-h)
		want := (f(up) - f(down)) / (2 * h)
		near(t, "a slope", x*slope[i], want, tolerance*(1+math.Abs(want)))
	}
}

func checkDraws(t *testing.T, marginal *model.Posterior, gone []*model.Site, at, mean, variance []float64) {
	t.Helper()
	const draws = 1000
	machine := compiled(t, marginal.Unknowns, marginal.Recover().Node(graph.Concat(model.LeavesOf(gone)...))).Machine()
	machine.Use(rng.Key(7).Stream())
	copy(machine.Input(0), at)
	sum, squares := make([]float64, len(mean)), make([]float64, len(mean))
	for range draws {
		machine.Run()
		for i, x := range machine.Output(0) {
			z := (x - mean[i]) / math.Sqrt(variance[i])
			sum[i], squares[i] = sum[i]+z, squares[i]+z*z
		}
	}
	for i := range sum {
		near(t, "a standardised mean", sum[i]/draws, 0, 5/math.Sqrt(draws))
		near(t, "a standardised variance", squares[i]/draws, 1, 5*math.Sqrt(2.0/draws))
	}
}

func TestMarginalsMatchBruteForce(t *testing.T) {
	for _, example := range examples {
		t.Run(example.name, func(t *testing.T) {
			for seed := range 8 {
				m := newModel(seed)
				example.build(m, 20+m.r.IntN(200))
				p := &m.Posterior
				if seed%2 == 0 {
					p = simplify.Likelihood(p)
				}
				marginal := mustIntegrate(t, p)
				if want := example.note + " integrated out"; !slices.Equal(marginal.Notes, []string{want}) {
					t.Fatalf("the notes are %q, want %q", marginal.Notes, want)
				}
				gone := slices.DeleteFunc(slices.Clone(p.Unknowns), func(s *model.Site) bool { return marginal.Removed[s.Leaf] == nil })
				at, slope := make([]float64, marginal.Dim()), make([]float64, marginal.Dim())
				for i := range at {
					at[i] = 0.3 + 2*m.r.Uniform()
				}
				want, mean, variance := bruteForce(t, &m.Posterior, gone, marginal.Unknowns, at)
				density := compiled(t, marginal.Unknowns, marginal.LogDensity()).Density()
				near(t, "the log density", density.Gradient(at, slope), want, 1e-7)
				checkSlopes(t, density.LogDensity, at, slope, 1e-5)
				checkDraws(t, marginal, gone, at, mean, variance)
			}
		})
	}
}

// kalman is the log posterior density of the sds of a walk.
func kalman(y []float64, tau, sigma float64) float64 {
	logDensity, mean, variance := -tau-sigma, 0.5, 9.0
	for _, value := range y {
		total := variance + sigma*sigma
		logDensity -= (math.Log(2*math.Pi*total) + (value-mean)*(value-mean)/total) / 2
		mean, variance = mean+variance/total*(value-mean), variance*sigma*sigma/total+tau*tau
	}
	return logDensity
}

func checkExtremes(t *testing.T, m *example, truth func([]float64) float64, tolerance float64) {
	t.Helper()
	marginal := mustIntegrate(t, simplify.Likelihood(&m.Posterior))
	density, slope := compiled(t, marginal.Unknowns, marginal.LogDensity()).Density(), make([]float64, 2)
	for small := 1.0; small > 2e-11; small /= 10 {
		for _, at := range [][]float64{{small, 1}, {1, small}} {
			want := truth(at)
			near(t, "the log density", density.Gradient(at, slope), want, tolerance*(1+math.Abs(want)/1000))
			checkSlopes(t, truth, at, slope, 100*tolerance*(1+math.Abs(want)/1000))
		}
	}
}

func TestAWalkKeepsItsDigitsAtTinySDs(t *testing.T) {
	m := newModel(1)
	y := m.noise(2000)
	m.walk(y)
	checkExtremes(t, m, func(at []float64) float64 { return kalman(y.Values, at[0], at[1]) }, 1e-6)
}

func TestGroupsKeepTheirDigitsAtTinySDsAndLargeMeans(t *testing.T) {
	const groups = 30
	for _, far := range []float64{0, 1e8} {
		m := newModel(2)
		y := graph.Add(m.noise(groups), graph.Scalar(far))
		theta := m.unknown("theta", groups, normal(m.unknown("mu", 1, law(dist.Flat)), m.positive("tau", 1)))
		m.observe(y, normal(theta, m.positive("sigma", 1)))
		centred := graph.Sub(y, graph.Scalar(far))
		centred = graph.Sub(centred, graph.Div(graph.Sum(centred), graph.Scalar(groups)))
		squares := graph.Sum(graph.Mul(centred, centred)).Values[0]
		checkExtremes(t, m, func(at []float64) float64 {
			variance := at[0]*at[0] + at[1]*at[1]
			return -at[0] - at[1] - ((groups-1)*math.Log(2*math.Pi*variance)+math.Log(groups)+squares/variance)/2
		}, 1e-6)
	}
}

// With flat priors, moving a column or the outcome changes nothing.
func TestLargeMeansCostNoDigits(t *testing.T) {
	const n = 500
	evaluate := func(column, outcome float64) (logDensity, slope float64) {
		m := newModel(3)
		mean := graph.Add(m.byGroup(m.unknown("level", 20, law(dist.Flat)), n), graph.Mul(m.unknown("slope", 1, law(dist.Flat)), graph.Add(m.noise(n), graph.Scalar(column))))
		m.observe(graph.Add(m.noise(n), graph.Scalar(outcome)), normal(mean, m.positive("sigma", 1)))
		marginal, grad := mustIntegrate(t, &m.Posterior), []float64{0}
		logDensity = compiled(t, marginal.Unknowns, marginal.LogDensity()).Density().Gradient([]float64{0.9}, grad)
		return logDensity, grad[0]
	}
	want, wantSlope := evaluate(0, 0)
	for _, far := range [][2]float64{{2e3, 0}, {3e4, 0}, {1e8, 0}, {0, 1e8}, {1e8, 1e8}} {
		got, slope := evaluate(far[0], far[1])
		near(t, "the log density", got, want, 1e-5)
		near(t, "its slope", slope, wantSlope, 1e-4)
	}
}

func TestWithNothingLeftTheDensityIsTheEvidence(t *testing.T) {
	m := newModel(4)
	m.observe(graph.Scalar(2), normal(m.unknown("mu", 1, wide()), graph.Scalar(4)))
	marginal := mustIntegrate(t, &m.Posterior)
	near(t, "the log evidence", marginal.LogDensity().Values[0], -math.Log(2*math.Pi*25)/2-1.5*1.5/50, 1e-12)
}

func TestWhatCannotBeIntegratedIsLeftAlone(t *testing.T) {
	for name, build := range map[string]func(m *example){
		"a curved mean": func(m *example) {
			m.observe(m.noise(5), normal(graph.Map(ops.Exp, m.unknown("a", 1, wide())), graph.Scalar(1)))
		},
		"its own sd": func(m *example) {
			a := m.unknown("a", 1, wide())
			m.observe(m.noise(5), normal(a, graph.Map(ops.Exp, a)))
		},
		"the mean of an unknown that stays": func(m *example) {
			theta := m.unknown("theta", 5, normal(m.unknown("mu", 1, wide()), graph.Scalar(1)))
			m.observe(m.noise(5), law(dist.Cauchy, theta, graph.Scalar(1)))
		},
		"a truncated prior": func(m *example) {
			a := m.unknown("a", 1, law(dist.Normal.Truncated(), graph.Scalar(0), graph.Scalar(1), graph.Scalar(0), graph.Scalar(math.Inf(1))))
			m.observe(m.noise(5), normal(a, graph.Scalar(1)))
		},
		"an improper posterior": func(m *example) {
			x := m.noise(50)
			mean := graph.Add(graph.Mul(x, m.unknown("a", 1, law(dist.Flat))), graph.Mul(graph.Mul(x, graph.Scalar(0.3)), m.unknown("b", 1, law(dist.Flat))))
			m.observe(m.noise(50), normal(mean, m.positive("sigma", 1)))
		},
		"a dear factor": func(m *example) { m.crossed(12_000, 1500, 1500) },
	} {
		m := newModel(5)
		build(m)
		for _, p := range []*model.Posterior{&m.Posterior, simplify.Likelihood(&m.Posterior)} {
			if got, ok := Integrate(p); ok || got != p {
				t.Errorf("%s is integrated out", name)
			}
		}
	}
}

func TestEvaluationAllocatesNothing(t *testing.T) {
	m := newModel(6)
	m.multilevel(300, 20)
	marginal := mustIntegrate(t, simplify.Likelihood(&m.Posterior))
	density, slope := compiled(t, marginal.Unknowns, marginal.LogDensity()).Density(), make([]float64, 2)
	usual, stiff := []float64{1, 1}, []float64{1e-9, 1}
	if count := testing.AllocsPerRun(5, func() { density.Gradient(usual, slope); density.Gradient(stiff, slope) }); count > 0 {
		t.Errorf("%v allocations", count)
	}
	if got := density.LogDensity([]float64{-1, 1}); !math.IsInf(got, -1) {
		t.Errorf("a negative sd has log density %v", got)
	}
}
