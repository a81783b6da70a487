package pass

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/optim"
	"github.com/mcl-lang/mcl/internal/pass/hierarchy"
)

// Each model goes down the table. Every pass is checked on it, and its result goes on to the next pass half the time.
// The check is at a random point, which is stronger than equal evidence: see logDensities.
func TestEveryPassKeepsTheEvidence(t *testing.T) {
	const fewestApplications, tolerance = 5, 1e-5
	var applications [Count]int
	for seed := range 2 * len(predictors) * len(likelihoods) {
		g, name := generate(seed)
		t.Run(fmt.Sprintf("%d %s", seed, name), func(t *testing.T) {
			p := &g.Posterior
			if err := p.Verify(); err != nil {
				t.Fatal(err)
			}
			var form hierarchy.Form
			for pass := range Count {
				if pass >= Standardise && p.Discrete() != nil {
					break
				}
				o := Options{Only: p.Unknowns, Start: fromZero, Form: form}
				if pass == Restandardise {
					p, o.Typical = form.Source, g.noise(p.Dim()).Values
				}
				text := p.Format()
				result := pass.Run(t.Context(), p, o)
				after := result.Posterior
				if err := after.Verify(); err != nil || result.Err != nil {
					t.Fatalf("%v: %v, %v, from\n%s", pass, err, result.Err, text)
				}
				if p.Format() != text {
					t.Fatalf("%v changes the posterior that it is given", pass)
				}
				if got, want := g.logDensities(t, p, after); !(math.Abs(got-want) <= tolerance*(1+math.Abs(want)/100)) {
					t.Fatalf("%v gives a log density of %v, want %v, from\n%s\nto\n%s", pass, got, want, text, after.Format(p.Unknowns...))
				}
				if after.Format() != text {
					applications[pass]++
				}
				if pass == Standardise {
					form = result.Form
				}
				if g.r.IntN(2) == 0 {
					p = after
				}
			}
		})
	}
	for pass := range Count {
		if applications[pass] < fewestApplications {
			t.Errorf("%v changed only %d models: add a predictor or a likelihood that it applies to", pass, applications[pass])
		}
	}
	t.Log("applications:", applications)
}

func fromZero(_ *model.Posterior, space *model.Space, _ *compile.Program) ([]float64, error) {
	return make([]float64, space.Point.Size), nil
}

// logDensities gives two numbers that are equal if a pass is right. If it adds or removes unknowns, they are the
// marginal densities of those that both posteriors have. If it does both, it is a change of variables.
func (g *generator) logDensities(t *testing.T, before, after *model.Posterior) (got, want float64) {
	t.Helper()
	removed, added := lacking(before, after), lacking(after, before)
	switch {
	case len(added) == 0:
		at := g.point(t, after.Unknowns)
		return logMarginal(t, after, at), logMarginal(t, before, at)
	case len(removed) == 0:
		at := g.point(t, before.Unknowns)
		return logMarginal(t, after, at), logMarginal(t, before, at)
	}
	at, old := g.point(t, after.Unknowns), values{}
	for _, leaf := range before.Leaves() {
		old[leaf] = at.eval(t, after.Recover().Node(leaf))
	}
	return logMarginal(t, after, at), logMarginal(t, before, old) + logJacobian(t, before, after, at)
}

// lacking lists the unknowns of p that other lacks.
func lacking(p, other *model.Posterior) []*graph.Node {
	return slices.DeleteFunc(p.Leaves(), func(leaf *graph.Node) bool { return slices.Contains(other.Leaves(), leaf) })
}

type values map[*graph.Node][]float64

func (v values) eval(t *testing.T, n *graph.Node) []float64 {
	t.Helper()
	out, err := compile.Eval(n, v)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

// states lists every joint value of the discrete sites.
func states(sites []*model.Site) [][]float64 {
	all := [][]float64{nil}
	for _, site := range sites {
		lower, upper := site.Dist.Bounds(site.Leaf.Size)
		for i := 0; site.Dist.Family.Discrete && i < site.Leaf.Size; i++ {
			var longer [][]float64
			for _, state := range all {
				for x := graph.At(lower.Values, i); x <= graph.At(upper.Values, i); x++ {
					longer = append(longer, append(slices.Clip(state), x))
				}
			}
			all = longer
		}
	}
	return all
}

// point is a random value of each site, within its support.
func (g *generator) point(t *testing.T, sites []*model.Site) values {
	t.Helper()
	space, integers := model.UnconstrainContinuous(sites)
	free, at := values{space.Point: append(g.noise(space.Point.Size-integers).Values, pick(g, states(sites))...)}, values{}
	for _, site := range sites {
		at[site.Leaf] = free.eval(t, space.At(site.Leaf)[0])
	}
	return at
}

// logJacobian is that of the old continuous unknowns by the new, from central differences.
func logJacobian(t *testing.T, before, after *model.Posterior, at values) float64 {
	t.Helper()
	const step = 1e-6
	continuous := func(p *model.Posterior) []*graph.Node {
		sites := slices.DeleteFunc(slices.Clone(p.Unknowns), func(s *model.Site) bool { return s.Dist.Family.Discrete })
		return model.LeavesOf(sites)
	}
	old := after.Recover().Node(graph.Concat(continuous(before)...))
	if old.Size == 0 {
		return 0
	}
	program, err := compile.New(compile.Spec{Inputs: after.Leaves(), Outputs: []*graph.Node{old}})
	if err != nil {
		t.Fatal(err)
	}
	m := program.Machine()
	moved := func(leaf *graph.Node, element int, by float64) []float64 {
		for i, input := range after.Leaves() {
			if copy(m.Input(i), at[input]); input == leaf {
				m.Input(i)[element] += by
			}
		}
		m.Run()
		return slices.Clone(m.Output(0))
	}
	var slopes []float64
	for _, leaf := range continuous(after) {
		for i := range leaf.Size {
			slopes = append(slopes, floats.SubTo(make([]float64, old.Size), moved(leaf, i, step), moved(leaf, i, -step))...)
		}
	}
	floats.Scale(1/(2*step), slopes)
	logDet, _ := mat.LogDet(mat.NewDense(old.Size, old.Size, slopes))
	return logDet
}

// logMarginal is the log density at the given values, summed and integrated over the unknowns that have none.
func logMarginal(t *testing.T, p *model.Posterior, at values) float64 {
	t.Helper()
	fixed := map[*graph.Node]*graph.Node{}
	for leaf, value := range at {
		fixed[leaf] = graph.Const(value)
	}
	hidden, logDensity := p.Replace(fixed).Unknowns, graph.Substitute(fixed).Node(p.LogDensity())
	if len(hidden) == 0 {
		return at.eval(t, p.LogDensity())[0]
	}
	space, integers := model.UnconstrainContinuous(hidden)
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{space.Point}, Outputs: space.At(graph.Sum(logDensity, space.LogJacobian))})
	if err != nil {
		t.Fatal(err)
	}
	density, dim := program.Density(), space.Point.Size-integers
	var logs []float64
	for _, state := range states(hidden) {
		logs = append(logs, logIntegral(t, dim, func(x, slope []float64) float64 {
			whole := make([]float64, space.Point.Size)
			log := density.Gradient(slices.Concat(x, state), whole)
			copy(slope, whole)
			return log
		}))
	}
	return floats.LogSumExp(logs)
}

// logIntegral is the trapezoid rule about the mode, on a sinh scale. Beyond two dimensions it is Laplace's
// approximation, which is exact for a normal density. No other block that a pass removes from these models is so large.
func logIntegral(t *testing.T, dim int, f func(x, slope []float64) float64) float64 {
	t.Helper()
	if dim == 0 {
		return f(nil, nil)
	}
	const step = 1e-3
	mode := optim.Maximize(t.Context(), f, make([]float64, dim), optim.Options{MaxIterations: 500}).Point
	slope, moved, curvature := make([]float64, dim), make([]float64, dim), mat.NewSymDense(dim, nil)
	f(mode, slope)
	for i := range dim {
		x := slices.Clone(mode)
		x[i] += step
		f(x, moved)
		for j := range i + 1 {
			curvature.SetSym(i, j, (slope[j]-moved[j])/step)
		}
	}
	var factor mat.Cholesky
	var root mat.TriDense // of the covariance
	if !factor.Factorize(curvature) || root.InverseTri(factor.RawU()) != nil {
		t.Fatal("the quadrature finds no mode")
	}
	var newton mat.VecDense
	if err := factor.SolveVecTo(&newton, mat.NewVecDense(dim, slope)); err != nil {
		t.Fatal(err)
	}
	floats.Add(mode, newton.RawVector().Data)
	nodes, weights := []float64{0}, []float64{math.Sqrt(2 * math.Pi)}
	if dim <= 2 {
		const spacing = 1.0 / 8
		nodes, weights = nil, nil
		for u := -4.0; u <= 4; u += spacing {
			nodes, weights = append(nodes, math.Sinh(u)), append(weights, spacing*math.Cosh(u))
		}
	}
	axes := make([][]float64, dim)
	for i := range axes {
		axes[i] = mat.Col(nil, i, &root)
	}
	var logs []float64
	for cell := range int(math.Pow(float64(len(nodes)), float64(dim))) {
		x, logWeight := slices.Clone(mode), 0.0
		for axis := range dim {
			k := cell % len(nodes)
			cell /= len(nodes)
			logWeight += math.Log(weights[k])
			floats.AddScaled(x, nodes[k], axes[axis])
		}
		logs = append(logs, logWeight+f(x, slope))
	}
	return floats.LogSumExp(logs) - factor.LogDet()/2
}

func TestDrawAfterwardsKeepsWhatItIsTold(t *testing.T) {
	g := &generator{}
	parent := g.real(1)
	kept := g.unknown(1, law(dist.Normal, parent, graph.Scalar(1)))
	child := g.unknown(1, law(dist.Poisson, graph.Map(ops.Exp, kept)))
	g.unknown(1, law(dist.Flat))
	p := DrawAfterwards.Run(t.Context(), &g.Posterior, Options{Keep: func(s *model.Site) bool { return s.Leaf == kept }}).Posterior
	if left := model.Names(p.Unknowns); !slices.Equal(left, []string{"x0", "x1", "x3"}) {
		t.Errorf("%v are left, want the one that is kept, its parent and the improper one", left)
	}
	if draw := p.Removed[child]; draw.Sampler.Family != dist.Poisson || !graph.Equal(draw.Args[0], graph.Map(ops.Exp, kept)) {
		t.Errorf("the child is not drawn from its own distribution:\n%s", p.Format(g.Unknowns...))
	}
}
