package compile

import (
	"errors"
	"math"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/pass/simplify"
)

// twin is a node beside a plain function of the point that gives its values, built without the graph's help.
type twin struct {
	node  *graph.Node
	plain func(x []float64) []float64
}

type generator struct {
	r     *rng.Stream
	point *graph.Node
}

const generatedDim = 6

func (g generator) normals(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = g.r.Normal()
	}
	return values
}

func (g generator) positions(n, limit int) []int32 {
	index := make([]int32, n)
	for i := range index {
		index[i] = int32(g.r.IntN(limit))
	}
	return index
}

func tabulate(node *graph.Node, parts []twin, element func(values [][]float64, i int) float64) twin {
	return twin{node, func(x []float64) []float64 {
		values := make([][]float64, len(parts))
		for i, part := range parts {
			values[i] = part.plain(x)
		}
		out := make([]float64, node.Size)
		for i := range out {
			out[i] = element(values, i)
		}
		return out
	}}
}

func gathered(source twin, index []int32, gather func(*graph.Node, []int32) *graph.Node) twin {
	return tabulate(gather(source.node, index), []twin{source}, func(v [][]float64, i int) float64 { return v[0][index[i]] })
}

// expression is a random smooth expression of that size.
func (g generator) expression(size, depth int) twin {
	if depth == 0 {
		if values := g.normals(size); g.r.IntN(3) == 0 {
			return twin{graph.Const(values), func([]float64) []float64 { return values }}
		}
		return gathered(twin{g.point, func(x []float64) []float64 { return x }}, g.positions(size, generatedDim), graph.Gather)
	}
	child := func(size int) twin { return g.expression(size, g.r.IntN(depth)) }
	switch width := 1 + g.r.IntN(4); g.r.IntN(9) {
	case 0:
		op, a := []*ops.Elementwise{ops.Neg, ops.Tanh, ops.Square, ops.Softplus}[g.r.IntN(4)], child(size)
		return tabulate(graph.Map(op, a.node), []twin{a}, func(v [][]float64, i int) float64 { return op.Value(v[0][i : i+1]) })
	case 1:
		return gathered(child(3*width), g.positions(size, 3*width), graph.Gather)
	case 2:
		return gathered(child(3*width), g.positions(size, 3*width), graph.Select)
	case 3:
		a := child(size * width)
		return tabulate(graph.SumRows(a.node, size), []twin{a}, func(v [][]float64, i int) (sum float64) {
			for _, term := range v[0][i*width:][:width] {
				sum += term
			}
			return sum
		})
	case 4:
		a, b := child(size*width), child(width)
		product := graph.Apply(ops.MatMul, []ops.Shape{{size, width}, {width}}, 1, a.node, b.node)
		return tabulate(product, []twin{a, b}, func(v [][]float64, i int) (sum float64) {
			for j := range width {
				sum += v[0][i*width+j] * v[1][j]
			}
			return sum
		})
	case 5:
		a, b := child(size), child(width)
		joined := tabulate(graph.Concat(a.node, b.node), []twin{a, b}, func(v [][]float64, i int) float64 { return append(v[0][:size:size], v[1]...)[i] })
		return gathered(joined, g.positions(size, size+width), graph.Gather)
	}
	op, a, b := []*ops.Elementwise{ops.Add, ops.Sub, ops.Mul}[g.r.IntN(3)], child(size), child([]int{1, size}[g.r.IntN(2)])
	return tabulate(graph.Map(op, a.node, b.node), []twin{a, b}, func(v [][]float64, i int) float64 {
		return op.Value([]float64{v[0][i], graph.At(v[1], i)})
	})
}

// checkAgainst compares a compiled scalar, and its gradient, with a plain function.
func checkAgainst(t *testing.T, point, output *graph.Node, plain func([]float64) float64, x []float64) {
	t.Helper()
	program, err := New(Spec{Inputs: []*graph.Node{point}, Outputs: []*graph.Node{output}})
	if err != nil {
		t.Fatal(err)
	}
	density, grad, want := program.Density(), make([]float64, len(x)), plain(x)
	for _, got := range []float64{density.LogDensity(x), density.Gradient(x, grad)} {
		if !(math.Abs(got-want) <= 1e-10*(1+math.Abs(want))) {
			t.Fatalf("value %v, want %v", got, want)
		}
	}
	for j := range x {
		const h = 1e-6
		x[j] += h
		above := plain(x)
		x[j] -= 2 * h
		slope := (above - plain(x)) / (2 * h)
		x[j] += h
		if !(math.Abs(grad[j]-slope) <= 1e-6*(1+math.Abs(slope)+math.Abs(want))) {
			t.Fatalf("gradient %d is %v, want %v", j, grad[j], slope)
		}
	}
	if len(graph.Components(program.outputs...)) == countNodes(program.outputs) {
		lanes := program.Lanes()
		for j, row := range lanes.Inputs[0] {
			row[Width-3] = x[j]
		}
		lanes.Run(nil)
		if got := graph.At(lanes.Outputs[0][0], Width-3); !(math.Abs(got-want) <= 1e-9*(1+math.Abs(want))) {
			t.Fatalf("lanes give %v, want %v", got, want)
		}
	}
	if allocations := testing.AllocsPerRun(2, func() { density.LogDensity(x); density.Gradient(x, grad) }); allocations > 0 {
		t.Fatalf("an evaluation makes %v allocations", allocations)
	}
}

func countNodes(roots []*graph.Node) (count int) {
	graph.Walk(func(*graph.Node) { count++ }, roots...)
	return count
}

func TestGeneratedExpressions(t *testing.T) {
	for seed := range 1500 {
		g := generator{rng.Key(seed).Stream(), graph.NewLeaf(generatedDim)}
		size := 1 + g.r.IntN(12)
		if seed%10 == 0 {
			size += longAdjoint // so that adjoints share buffers
		}
		e, weights := g.expression(size, 5), g.normals(size)
		checkAgainst(t, g.point, graph.Sum(graph.Mul(e.node, graph.Const(weights))), func(x []float64) (sum float64) {
			for i, v := range e.plain(x) {
				sum += weights[i] * v
			}
			return sum
		}, g.normals(generatedDim))
	}
}

func TestLikelihoodsOfGeneratedPredictors(t *testing.T) {
	for seed := range 600 {
		g := generator{rng.Key(seed).Stream(), graph.NewLeaf(generatedDim)}
		size := 2 + g.r.IntN(120)
		family := []*dist.Family{dist.Normal, dist.BernoulliLogit, dist.Gumbel}[seed%3]
		predictor, y := g.expression(size, 3), g.normals(size)
		d := model.Dist{Family: family, Params: []*graph.Node{predictor.node}}
		scales := g.positions(size, 1+seed%2)
		if family.Discrete {
			for i := range y {
				y[i] = float64(g.r.IntN(2))
			}
		} else {
			d.Params = append(d.Params, graph.Gather(graph.Map(ops.Softplus, g.point), scales))
		}
		plain := func(x []float64) (sum float64) {
			for i, eta := range predictor.plain(x) {
				args := []float64{y[i], eta, math.Log1p(math.Exp(x[scales[i]]))}
				sum += family.LogPDF.Value(args[:family.LogPDF.Arity])
			}
			return sum
		}
		p := &model.Posterior{Terms: []model.Term{{Value: graph.Const(y), Dist: d}}}
		if x := g.normals(generatedDim); math.Abs(plain(x)) < 1e5 {
			checkAgainst(t, g.point, p.LogLikelihood(), plain, x)
			checkAgainst(t, g.point, simplify.Likelihood(p).LogLikelihood(), plain, x)
		}
	}
}

// recurrence is v[0] = first and v[t] = next(v[t-1]).
func recurrence(size int, first *graph.Node, next func(earlier *graph.Node) *graph.Node) *graph.Node {
	v := graph.NewRef(size)
	v.Bind(graph.Concat(first, next(graph.Slice(v, 0, size-1))))
	return v
}

func TestRecurrence(t *testing.T) {
	const steps = 30
	g := generator{rng.Key(1).Stream(), graph.NewLeaf(3)}
	a, b, shocks := graph.Slice(g.point, 1, 1), graph.Slice(g.point, 2, 1), g.normals(steps-1)
	v := recurrence(steps, graph.Slice(g.point, 0, 1), func(earlier *graph.Node) *graph.Node {
		return graph.Sub(graph.Mul(a, graph.Map(ops.Tanh, earlier)), graph.Mul(b, graph.Const(shocks)))
	})
	checkAgainst(t, g.point, graph.Sum(graph.Map(ops.Square, v)), func(x []float64) float64 {
		v, sum := x[0], x[0]*x[0]
		for _, shock := range shocks {
			v = x[1]*math.Tanh(v) - x[2]*shock
			sum += v * v
		}
		return sum
	}, []float64{0.3, 0.8, -0.5})
}

func TestRecurrenceOfConstantsFolds(t *testing.T) {
	const steps = 1_000_000
	count, err := Fold(recurrence(steps, graph.Scalar(1), func(earlier *graph.Node) *graph.Node { return graph.Add(earlier, graph.Scalar(1)) }))
	if err != nil || !count.IsConst() || count.Values[steps-1] != steps {
		t.Fatalf("got %v, error %v", count.Kind, err)
	}
}

func TestCycleIsFoundByElement(t *testing.T) {
	v := graph.NewRef(3)
	v.Bind(graph.Concat(graph.Scalar(1), graph.Map(ops.Exp, graph.Gather(v, []int32{2, 1}))))
	var cycle *CycleError
	if _, err := Fold(v); !errors.As(err, &cycle) || FindCycle(v) == nil {
		t.Fatalf("error %v, want a cycle", err)
	}
}

func TestRandomWalkHasTheSameValuesInEveryProgram(t *testing.T) {
	const steps, draws = 9, 4000
	walk := &model.Site{Variable: &model.Quantity{Name: "x"}, Elements: graph.Range(0, steps), Leaf: graph.NewLeaf(steps)}
	walk.Dist = model.Dist{Family: dist.Normal, Params: []*graph.Node{graph.Concat(graph.Scalar(0), graph.Slice(walk.Leaf, 0, steps-1)), graph.Scalar(1)}}
	whole := model.Ancestral([]*model.Site{walk}).Node(walk.Leaf)
	var machines []*Machine
	for _, output := range []*graph.Node{whole, graph.Slice(whole, steps-1, 1)} {
		program, err := New(Spec{Outputs: []*graph.Node{output}})
		if err != nil {
			t.Fatal(err)
		}
		machines = append(machines, program.Machine())
	}
	variance := 0.0
	for i := range draws {
		for _, m := range machines {
			m.Seed(rng.Key(i))
			m.Run()
		}
		last := machines[1].Output(0)[0]
		if last != machines[0].Output(0)[steps-1] {
			t.Fatalf("draw %d differs between programs", i)
		}
		variance += last * last / draws
	}
	if se := steps * math.Sqrt(2.0/draws); math.Abs(variance-steps) > 4*se {
		t.Errorf("the last step has variance %v, want %v", variance, steps)
	}
}

// Large predictors take the paths that small ones do not: runs, tables of cells, sorted rows and binomial counts.
func TestLargeGroupedPredictors(t *testing.T) {
	const dim = 60
	for seed := range 30 {
		g := generator{rng.Key(seed).Stream(), graph.NewLeaf(dim)}
		rows := 300 + g.r.IntN(3000)
		point := twin{g.point, func(x []float64) []float64 { return x }}
		var parts []twin
		var coefs [][]float64
		sum := graph.Scalar(0)
		for range 1 + g.r.IntN(5) {
			groups, levels, layout := 1+g.r.IntN(1+g.r.IntN(dim)), g.normals(1+g.r.IntN(2)), g.r.IntN(4)
			index, coef := g.positions(rows, groups), make([]float64, rows)
			for i := range index {
				index[i] = []int32{index[i], index[i], int32(i % groups), int32(i * groups / rows)}[layout]
				coef[i] = levels[g.r.IntN(len(levels))]
			}
			part := gathered(point, index, graph.Gather)
			parts, coefs, sum = append(parts, part), append(coefs, coef), graph.Add(sum, graph.Mul(part.node, graph.Const(coef)))
		}
		y := make([]float64, rows)
		for i := range y {
			y[i] = float64(g.r.IntN(2))
		}
		plain := func(x []float64) (total float64) {
			eta := make([]float64, rows)
			for j, part := range parts {
				for i, v := range part.plain(x) {
					eta[i] += coefs[j][i] * v
				}
			}
			for i, e := range eta {
				total += y[i]*e - math.Log1p(math.Exp(e))
			}
			return total
		}
		p := &model.Posterior{Terms: []model.Term{{Value: graph.Const(y), Dist: model.Dist{Family: dist.BernoulliLogit, Params: []*graph.Node{sum}}}}}
		checkAgainst(t, g.point, p.LogLikelihood(), plain, g.normals(dim))
		checkAgainst(t, g.point, simplify.Likelihood(p).LogLikelihood(), plain, g.normals(dim))
	}
}
