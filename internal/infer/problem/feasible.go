package problem

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// violationOf is how far, in all, the values lie outside their supports, the parameters outside their ranges,
// and the conditions from holding. Unlike a density of zero, it shows which way the possible states lie.
func violationOf(p *model.Posterior) *graph.Node {
	var parts []*graph.Node
	outside := func(x, lower, upper *graph.Node) { parts = append(parts, excess(lower, x), excess(x, upper)) }
	for _, term := range termsOf(p) {
		if term.Event && term.Value.Op == ops.Require {
			parts = append(parts, distanceFromTrue(term.Value.Args[0]))
		}
		if term.Dist.Family == nil {
			continue
		}
		if term.Dist.Family.Support.Kind == dist.Interval {
			lower, upper := term.Dist.Bounds(term.Value.Size)
			outside(term.Value, lower, upper)
		}
		for i, param := range term.Dist.Params {
			switch term.Dist.Family.Params[i].Domain {
			case dist.Probability, dist.Simplex:
				outside(param, graph.Scalar(0), graph.Scalar(1))
			case dist.Positive, dist.NonNegative, dist.Count:
				parts = append(parts, excess(graph.Scalar(0), param))
			default:
			}
		}
	}
	return graph.Sum(parts...)
}

// excess is how far a is above b.
func excess(a, b *graph.Node) *graph.Node {
	if a.Is(math.Inf(-1)) || b.Is(math.Inf(1)) {
		return graph.Scalar(0)
	}
	return graph.Map(ops.Max, graph.Sub(a, b), graph.Scalar(0))
}

func distanceFromTrue(condition *graph.Node) *graph.Node {
	args, fails := condition.Args, graph.Map(ops.Not, condition)
	switch condition.Op {
	case ops.Equal:
		return graph.Map(ops.Abs, graph.Sub(args[0], args[1]))
	case ops.Less, ops.LessEqual:
		return graph.Add(fails, excess(args[0], args[1]))
	case ops.Greater, ops.GreaterEqual:
		return graph.Add(fails, excess(args[1], args[0]))
	case ops.And:
		return graph.Add(distanceFromTrue(args[0]), distanceFromTrue(args[1]))
	case ops.Or:
		return graph.Map(ops.Min, distanceFromTrue(args[0]), distanceFromTrue(args[1]))
	}
	return fails
}

// descent lowers the violation by random steps, of any size, in one coordinate at a time.
type descent struct {
	machine *compile.Machine
	whole   []bool // for each coordinate
	left    int    // evaluations
}

func newDescent(p *model.Posterior, space *model.Space) (*descent, error) {
	violation := violationOf(p)
	if violation.IsConst() || space.Point.Size == 0 {
		return &descent{}, nil
	}
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{space.Point}, Outputs: space.At(violation)})
	if err != nil {
		return nil, err
	}
	d := &descent{machine: program.Machine(), left: min(mostDescentSteps, searchBudget/4/(program.Cost()+1))}
	// Discrete unknowns are only ever in a space that has the values themselves.
	for _, site := range p.Unknowns {
		d.whole = append(d.whole, slices.Repeat([]bool{site.Dist.Family.Discrete}, site.Leaf.Size)...)
	}
	return d, nil
}

func (d *descent) violation() float64 {
	d.left--
	d.machine.Run()
	return d.machine.Output(0)[0]
}

// from gives a point without violation that it reaches from a guess, or nil.
func (d *descent) from(guess []float64, r *rng.Stream) []float64 {
	point := d.machine.Input(0)
	copy(point, guess)
	least := d.violation()
	for failures := 0; least > 0 && failures < 40*(len(point)+1) && d.left > 0; failures++ {
		j := r.IntN(len(point))
		old, step := point[j], least*math.Exp2(3*r.Normal())
		if r.Uniform() < 0.5 {
			step = max(1, math.Abs(old)) * math.Exp2(2-16*r.Uniform()*r.Uniform())
		}
		if d.whole[j] {
			step = math.Ceil(step)
		}
		point[j] += math.Copysign(step, r.Uniform()-0.5)
		if v := d.violation(); v < least {
			least, failures = v, 0
		} else {
			point[j] = old
		}
	}
	if least != 0 {
		return nil
	}
	return point
}
