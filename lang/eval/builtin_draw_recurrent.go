package eval

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// awaitsRecurrence reports whether a parameter needs elements of a name that is still being defined.
func awaitsRecurrence(s *Session, param *array) bool {
	return len(s.agenda.unbound) > 0 && s.search(param.node, isUnbound)
}

// drawParameter demands a constant in its domain.
func drawParameter(c *invocation, family *dist.Family, i int, param *array) *array {
	known := c.constant(c.pos, param, "the "+family.Params[i].Name+" of a distribution given to draw")
	if !param.node.IsConst() {
		checkDomain(c.frame, c.pos, family.Name, family.Params[i], known)
	}
	return known
}

// sampleLater is sampleNow within a recurrence. Each draw is a plain function of its own key and its parameters,
// so the recurrence folds to a constant like any other.
func sampleLater(c *invocation, d model.Dist, draws int) *graph.Node {
	var keys []float64
	for _, pass := range c.passes.streams() {
		for i := range draws {
			keys = append(keys, float64(c.path.Split(int(pass>>1)).Split(i)>>11))
		}
	}
	shapes := make([]ops.Shape, 1+len(d.Params))
	copy(shapes[1:], d.Shapes)
	op := &ops.Array{
		Name:  "draw",
		Shape: func([]ops.Shape) (ops.Shape, error) { return d.Event, nil },
		New:   func([]ops.Shape) ops.Kernel { return newKeyedDraw(d) },
	}
	return graph.Apply(op, shapes, len(keys), slices.Concat([]*graph.Node{graph.Const(keys)}, d.Params)...)
}

// keyedDraw is the kernel of sampleLater.
type keyedDraw struct {
	stream *rng.Stream
	draw   func(r *rng.Stream, out []float64, params [][]float64)
}

func newKeyedDraw(d model.Dist) keyedDraw {
	stream, scalars := rng.Key(0).Stream(), make([]float64, len(d.Params))
	if joint := d.Family.Joint; joint != nil {
		return keyedDraw{stream, joint.NewDraw(d.Shapes)}
	}
	return keyedDraw{stream, func(r *rng.Stream, out []float64, params [][]float64) {
		for i, param := range params {
			scalars[i] = param[0]
		}
		out[0] = d.Family.Draw(r, scalars)
	}}
}

func (k keyedDraw) Forward(out []float64, args [][]float64) {
	k.stream.Reset(rng.Key(math.Float64bits(args[0][0])).Split(0))
	k.draw(k.stream, out, args[1:])
}

// Backward has nothing to add, since a draw depends on no unknown.
func (keyedDraw) Backward([][]float64, []float64, []float64, [][]float64) {}
