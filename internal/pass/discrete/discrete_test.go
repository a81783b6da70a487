package discrete

import (
	"math"
	"slices"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/internal/pass/simplify"
)

func compiled(t *testing.T, sites []*model.Site, nodes ...*graph.Node) *compile.Program {
	t.Helper()
	space := model.Flatten(sites)
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{space.Point}, Outputs: space.At(nodes...)})
	if err != nil {
		t.Fatal(err)
	}
	return program
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s is %v, want %v", what, got, want)
	}
}

// trial is a model, its sum, and the truth at one value of its continuous unknowns, found by listing every state.
type trial struct {
	*example
	sum           *Sum
	labels, reals []*model.Site
	at            []float64

	logSum        float64
	states        [][]float64
	probabilities []float64
	slopes        [][]float64 // of each state's log density
}

func (c *trial) enumerate(t *testing.T) {
	density := compiled(t, slices.Concat(c.reals, c.labels), c.LogDensity()).Density()
	x := append(slices.Clone(c.at), make([]float64, c.Dim()-len(c.at))...)
	var tops []float64
	for _, site := range c.labels {
		highest := float64(top)
		if site.Dist.Family == dist.BernoulliLogit {
			highest = 1
		} else if site.Dist.Params[0].Is(latest) {
			highest = latest
		}
		tops = append(tops, slices.Repeat([]float64{highest}, site.Leaf.Size)...)
	}
	var logs []float64
	for state, carry := x[len(c.at):], 0; carry < len(state); {
		slope := make([]float64, len(x))
		if log := density.Gradient(x, slope); !math.IsInf(log, -1) {
			logs, c.states, c.slopes = append(logs, log), append(c.states, slices.Clone(state)), append(c.slopes, slope)
		}
		for carry = 0; carry < len(state) && state[carry] == tops[carry]; carry++ {
			state[carry] = 0
		}
		if carry < len(state) {
			state[carry]++
		}
	}
	most, total := slices.Max(logs), 0.0
	for _, log := range logs {
		total += math.Exp(log - most)
	}
	c.logSum = most + math.Log(total)
	for _, log := range logs {
		c.probabilities = append(c.probabilities, math.Exp(log-c.logSum))
	}
}

func (c *trial) mean(of func(state int) float64) (mean float64) {
	for state, probability := range c.probabilities {
		mean += probability * of(state)
	}
	return mean
}

func mustSum(t *testing.T, p *model.Posterior) *Sum {
	t.Helper()
	sum, obstacle := SumOut(p)
	if obstacle != nil {
		t.Fatal(obstacle)
	}
	return sum
}

func eachTrial(t *testing.T, seeds int, check func(t *testing.T, c *trial)) {
	for name, build := range examples {
		t.Run(name, func(t *testing.T) {
			for seed := range seeds {
				c := &trial{example: newModel(seed)}
				build(c.example)
				c.labels, c.reals, c.at = c.split()
				c.sum = mustSum(t, &c.Posterior)
				c.enumerate(t)
				check(t, c)
			}
		})
	}
}

// checkSlope uses Fisher's identity: the gradient of the log of the sum is the mean of the states' gradients.
func (c *trial) checkSlope(t *testing.T, slope []float64) {
	t.Helper()
	for i, got := range slope {
		want := c.mean(func(state int) float64 { return c.slopes[state][i] })
		near(t, "a slope", got, want, 1e-8*(1+math.Abs(want)))
	}
}

func TestSumAndItsGradientMatchEnumeration(t *testing.T) {
	eachTrial(t, 20, func(t *testing.T, c *trial) {
		for _, p := range []*model.Posterior{c.sum.Posterior, simplify.Likelihood(c.sum.Posterior)} {
			density, slope := compiled(t, p.Unknowns, p.LogDensity()).Density(), make([]float64, len(c.at))
			density.Gradient(make([]float64, len(c.at)), slope) // must leave nothing behind
			near(t, "the log density", density.Gradient(c.at, slope), c.logSum, 1e-10*(1+math.Abs(c.logSum)))
			c.checkSlope(t, slope)
		}
	})
}

func (c *trial) machine(t *testing.T, nodes ...*graph.Node) *compile.Machine {
	m := compiled(t, c.reals, nodes...).Machine()
	copy(m.Input(0), c.at)
	m.Seed(rng.Key(1))
	m.Run()
	return m
}

func TestExpectedTablesGiveTheMeanLogDensity(t *testing.T) {
	eachTrial(t, 10, func(t *testing.T, c *trial) {
		rest := *c.sum.Posterior
		rest.Terms = rest.Terms[:len(rest.Terms)-1]
		m := c.machine(t, rest.LogDensity(), c.sum.Tables, c.sum.Expected)
		got := m.Output(0)[0]
		for i, count := range m.Output(2) {
			if count != 0 {
				got += count * m.Output(1)[i]
			}
		}
		want := c.logSum + c.mean(func(state int) float64 { return math.Log(max(c.probabilities[state], 1e-300)) })
		near(t, "Q", got, want, 1e-8*(1+math.Abs(want)))
	})
}

func TestDrawsFollowTheJointConditional(t *testing.T) {
	const draws = 3000
	eachTrial(t, 3, func(t *testing.T, c *trial) {
		m := c.machine(t, c.sum.Posterior.Recover().Node(graph.Concat(model.LeavesOf(c.labels)...)))
		hits := make([]float64, len(c.states))
		for range draws {
			m.Run()
			state := slices.IndexFunc(c.states, func(state []float64) bool { return slices.Equal(state, m.Output(0)) })
			if state < 0 {
				t.Fatalf("drew %v, which is impossible", m.Output(0))
			}
			hits[state]++
		}
		for state, p := range c.probabilities {
			near(t, "a state's count", hits[state], draws*p, 5*math.Sqrt(draws*p*math.Abs(1-p))+3)
		}
	})
}

func TestDistributionsMatchEnumeration(t *testing.T) {
	eachTrial(t, 10, func(t *testing.T, c *trial) {
		fixed, rest := map[*graph.Node]*graph.Node{}, c.at
		for _, site := range c.reals {
			fixed[site.Leaf], rest = graph.Const(rest[:site.Leaf.Size]), rest[site.Leaf.Size:]
		}
		p := c.Replace(fixed)
		for _, site := range c.reals { // their densities may depend on the labels
			p.Terms = append(p.Terms, model.Term{Value: fixed[site.Leaf], Dist: model.RewriteDist(graph.Substitute(fixed), site.Dist)})
		}
		z := graph.Concat(model.LeavesOf(c.labels)...)
		question := graph.Concat(z, graph.Sub(z, graph.Mul(graph.Scalar(2), c.scatter(z, z.Size))), graph.Sum(z))
		m := compiled(t, c.labels, question).Machine()
		want := make([][4 * latest]float64, question.Size)
		const shift = 2 * latest
		for state, probability := range c.probabilities {
			copy(m.Input(0), c.states[state])
			m.Run()
			for i, value := range m.Output(0) {
				want[i][int(value)+shift] += probability
			}
		}
		for i, atoms := range mustSum(t, p).Distributions(question) {
			total := 0.0
			for _, atom := range atoms {
				near(t, "a probability", atom.Probability, want[i][int(atom.Value)+shift], 1e-9)
				total += atom.Probability
			}
			near(t, "the total probability", total, 1, 1e-9)
		}
	})
}

// Each step of the chain is so unlikely that the product leaves the range of a float64 many times over.
func TestLongChainMatchesTheForwardAlgorithm(t *testing.T) {
	const steps, states = 3000, 3
	m := newModel(1)
	m.chain(steps, states, 0.3)
	_, reals, at := m.split()
	first, moves, means := at[:states], at[states:][:states*states], at[states+states*states:]
	logSum := func(logs []float64) float64 {
		return graph.Apply(ops.LogSumExp, []ops.Shape{{len(logs)}}, 1, graph.Const(logs)).Values[0]
	}
	forward := slices.Clone(first)
	vec.AddScalar(forward, forward, -logSum(first))
	for step, y := range m.Terms[0].Value.Values {
		previous := slices.Clone(forward)
		for to := range states {
			if step > 0 {
				paths := make([]float64, states)
				for from := range paths {
					paths[from] = previous[from] + moves[from*states+to] - logSum(moves[from*states:][:states])
				}
				forward[to] = logSum(paths)
			}
			z := (y - means[to]) / 0.3
			forward[to] -= z*z/2 + math.Log(0.3*math.Sqrt(2*math.Pi))
		}
	}
	got := compiled(t, reals, mustSum(t, &m.Posterior).Posterior.LogLikelihood()).Density().LogDensity(at)
	near(t, "the log likelihood", got, logSum(forward), 1e-7)
}

func TestChangePointTakesOneCellForEachState(t *testing.T) {
	const n = 20000
	m := newModel(1)
	at := m.unknown(1, categorical(n, graph.Const(make([]float64, n))))
	m.observe(graph.Add(m.counts(n, 1<<20), graph.Scalar(0.5)), law(dist.Normal, graph.Mul(graph.Map(ops.Less, m.counts(n, n), at), m.real(1)), graph.Scalar(1)))
	size := 0
	graph.Walk(func(node *graph.Node) { size = max(size, node.Size) }, mustSum(t, &m.Posterior).Tables)
	if size > 3*n {
		t.Errorf("the sum has an array of %d numbers", size)
	}
}

func TestObstacles(t *testing.T) {
	for name, c := range map[string]struct {
		build  func(m *example)
		reason string
	}{
		"grid": {func(m *example) {
			const side = 40
			z := m.flags(side * side)
			for _, apart := range []int{1, side} {
				m.Terms = append(m.Terms, model.Term{Value: graph.Map(ops.Equal, graph.Slice(z, 0, z.Size-apart), graph.Slice(z, apart, z.Size-apart))})
			}
		}, "the sum over x1 is too large"},
		"40 indicators": {func(m *example) { m.measure(graph.Sum(m.flags(40)), 1) }, "the sum over x1 is too large"},
		"20 indicators": {func(m *example) { m.measure(graph.Sum(m.flags(20)), 1) }, "the sum over x1 is too large"},
		"count":         {func(m *example) { m.measure(m.unknown(2, law(dist.Poisson, graph.Scalar(3))), 1) }, "x0 is a count with no fixed bound"},
		"moving support": {func(m *example) { m.measure(m.unknown(1, law(dist.Uniform, m.flags(1), graph.Scalar(3))), 1) },
			"the values that x2 may take depend on a discrete unknown"},
	} {
		m := newModel(1)
		c.build(m)
		if _, obstacle := SumOut(&m.Posterior); obstacle == nil || obstacle.Reason != c.reason {
			t.Errorf("%s: the obstacle is %v, want %q", name, obstacle, c.reason)
		}
	}
}
