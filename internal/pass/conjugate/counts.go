package conjugate

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// beta is the rule for a site that is a probability.
func (a *matcher) beta() (model.Dist, bool) {
	t := tally{a, graph.Scalar(1), graph.Scalar(1)}
	if a.prior.Family.AsPrior.Kernel == dist.BetaKernel {
		params := priorParams(a.prior)
		t.powers, t.complements = params[0], params[1]
	} else if !a.isFlat() || !a.within(0, 1) {
		return model.Dist{}, false
	}
	if !t.addChildren() {
		return model.Dist{}, false
	}
	return a.restricted(dist.Beta, t.powers, t.complements)
}

// dirichlet is the rule for a site whose draws are vectors of probabilities.
func (a *matcher) dirichlet() (model.Dist, bool) {
	d := a.prior
	if d.Family.AsPrior.Kernel != dist.DirichletKernel {
		return model.Dist{}, false
	}
	t := tally{a, graph.Tile(d.Params[0], a.leaf.Size/d.Params[0].Size), graph.Scalar(0)}
	if !t.addChildren() || !t.complements.Is(0) {
		return model.Dist{}, false
	}
	d.Params = []*graph.Node{t.powers}
	return d, true
}

// tally adds up, for each element x, the powers of x and of 1 - x in the probabilities of what happened.
type tally struct {
	*matcher
	powers, complements *graph.Node
}

func (t *tally) addChildren() bool {
	return !slices.ContainsFunc(t.children, func(child model.Term) bool { return !t.addChild(child) })
}

func (t *tally) addChild(child model.Term) bool {
	last := len(child.Dist.Params)
	nodes := t.freeExcept(child, last)
	if nodes == nil {
		return false
	}
	y, p := nodes[0], nodes[last]
	switch likelihood := child.Dist.Family.AsLikelihood; likelihood.Kernel {
	case dist.BetaKernel:
		outcomes := build(nodes, likelihood.Params...) // successes, then failures
		return t.add(t.over(child, nil), positivePower(t.power, p), outcomes[0]) &&
			t.add(t.over(child, nil), positivePower(t.complement, p), outcomes[1])
	case dist.DirichletKernel:
		classes := child.Dist.Shapes[last-1].Size()
		return t.isSimplex(p, classes) && t.addClasses(child, y, p, classes)
	}
	return false
}

func (t *tally) addClasses(child model.Term, y, p *graph.Node, classes int) bool {
	sum := t.over(child, nil)
	if child.Dist.Family.Joint.Rank == 0 {
		starts := make([]int32, sum.rows)
		for row := range starts {
			starts[row] = int32(row * classes % p.Size)
		}
		return t.add(sum, positivePower(t.power, graph.Pick(p, y, starts, 1, classes)), graph.Scalar(1))
	}
	if sum.rows *= classes; sum.weights != nil {
		sum.weights = graph.Stretch(graph.Const(sum.weights), classes).Values
	}
	return t.add(sum, positivePower(t.power, graph.Tile(p, sum.rows/p.Size)), y)
}

// add counts events that have the given probability.
func (t *tally) add(sum rowSum, probability *form, events *graph.Node) bool {
	nonNegative := func(v float64) bool { return v >= 0 }
	if probability == nil || !always(probability.parts[power], nonNegative) || !always(probability.parts[complementPower], nonNegative) {
		return false
	}
	sum.index = probability.index
	t.powers = graph.Add(t.powers, sum.of(events, probability.parts[power]))
	t.complements = graph.Add(t.complements, sum.of(events, probability.parts[complementPower]))
	return true
}

// isSimplex reports whether the site is free to move without spoiling the probabilities of some classes.
// Sums of power forms are analytic, so they are 1 everywhere or almost nowhere. One arbitrary point tells which,
// and if other unknowns enter then a state of positive density is such a point.
func (t *tally) isSimplex(p *graph.Node, classes int) bool {
	if positivePower(t.power, p) == nil {
		return false
	}
	if !slices.Equal(graph.Leaves(p), []*graph.Node{t.leaf}) {
		return true
	}
	point := make([]float64, t.leaf.Size)
	for i := range point {
		point[i] = 1 / math.Sqrt(float64(i)+math.E)
	}
	value := graph.Const(point)
	if t.prior.Family.AsPrior.Kernel == dist.DirichletKernel {
		value = normalized(value, t.prior.Event.Size())
	}
	sums, err := compile.Eval(graph.SumRows(p, p.Size/classes), map[*graph.Node][]float64{t.leaf: value.Values})
	return err == nil && !slices.ContainsFunc(sums, func(sum float64) bool { return !(math.Abs(sum-1) < 1e-8) })
}
