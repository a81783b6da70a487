package eval

import (
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/lang/ast"
)

// distribution is a family with its parameters. A parameter with more axes than the family
// takes holds one value for each of a batch of independent draws.
type distribution struct {
	family *dist.Family
	params []*array
	batch  *array    // only its shape and labels
	event  ops.Shape // of one draw
}

func (*distribution) kind() string { return "a distribution" }

// newDistribution checks the shapes of the parameters, and the values of those that are constants.
func (f frame) newDistribution(pos ast.Pos, family *dist.Family, params []*array) *distribution {
	d := &distribution{family: family, params: params}
	batches := []*array{{}}
	for i, param := range params {
		batches = append(batches, leadingAxes(param, family.Params[i].Rank))
	}
	d.batch = f.commonShape(pos, family.Name, batches)
	if checkPairing(f, pos, d.batchParams()); family.Joint != nil {
		d.event = d.findEvent(pos)
	}
	for i, param := range params {
		checkDomain(f, pos, family.Name, family.Params[i], param)
	}
	checkBounds(f, pos, d)
	return d
}

// leadingAxes has the shape and the labels of a, without its last so many axes.
func leadingAxes(a *array, rank int) *array {
	n := max(len(a.shape)-rank, 0)
	leading := &array{shape: a.shape[:n:n]}
	if a.axes != nil && n > 0 {
		leading.axes = a.axes[:n:n]
	}
	return leading
}

// itemShapes are the shapes of one draw's parameters.
func (d *distribution) itemShapes() []ops.Shape {
	shapes := make([]ops.Shape, len(d.params))
	for i, param := range d.params {
		shapes[i] = param.shape[max(len(param.shape)-d.family.Params[i].Rank, 0):]
	}
	return shapes
}

// findEvent gives the shape of one draw from a joint family, which may depend on the value of a scalar.
func (d *distribution) findEvent(pos ast.Pos) ops.Shape {
	shapes, values := d.itemShapes(), make([][]float64, len(d.params))
	shapeAt := func(pick func(*graph.Node, int) []float64) ops.Shape {
		for i, param := range d.params {
			if values[i] = nil; param.node.IsConst() && param.node.Size > 0 {
				values[i] = pick(param.node, shapes[i].Size())
			}
		}
		event, err := d.family.Joint.Shape(shapes, values)
		check(pos, err)
		return event
	}
	extreme := func(of func([]float64) float64) ops.Shape {
		return shapeAt(func(n *graph.Node, size int) []float64 {
			if size == 1 {
				return []float64{of(n.Values)}
			}
			return n.Values[:size]
		})
	}
	event := extreme(slices.Min[[]float64])
	if other := extreme(slices.Max[[]float64]); !other.Equal(event) {
		panic(diag.Errorf(pos, "the draws from this %s must have one shape, but they have %s and %s", d.family.Name, describeShape(event), describeShape(other)))
	}
	return event
}

// layout has the shape and the labels of the whole batch of draws.
func (d *distribution) layout() *array {
	if len(d.event) == 0 {
		return d.batch
	}
	layout := &array{shape: slices.Concat(d.batch.shape, d.event)}
	axes := make([]*labels, len(layout.shape))
	copy(axes, d.batch.axes)
	for i, shape := range d.itemShapes() {
		if param := d.params[i]; shape.Equal(d.event) && param.axes != nil {
			copy(axes[len(d.batch.shape):], param.axes[len(param.shape)-len(shape):])
		}
	}
	if anyLabelled(axes) {
		layout.axes = axes
	}
	return layout
}

// drawsIn counts the draws that make a value of that shape, and reports whether they can.
func drawsIn(f frame, d *distribution, shape ops.Shape) (int, bool) {
	n := len(shape) - len(d.event)
	if n < 0 || !shape[n:].Equal(d.event) {
		return 0, false
	}
	return shape[:n].Size(), broadcasts(f, d.batch, shape[:n]) || shape[:n].Equal(d.batch.shape)
}

// spread is the distribution of so many draws in each of the passes. They are a whole number of batches.
func (d *distribution) spread(p *passes, draws int) model.Dist {
	spread, shapes := model.Dist{Family: d.family, Params: make([]*graph.Node, len(d.params))}, d.itemShapes()
	for i, param := range d.params {
		spread.Params[i] = param.items(p, shapes[i].Size(), draws)
	}
	if d.family.Joint != nil {
		spread.Shapes, spread.Event = shapes, d.event
	}
	return spread
}

// items holds count items of that size for each of the passes, repeating those of a, or else one that all share.
func (a *array) items(p *passes, size, count int) *graph.Node {
	switch {
	case a.over == nil && a.size() == size:
		return a.node
	case a.size() == size*count:
		return a.spread(p)
	case count == 0:
		return graph.Const(nil)
	}
	own, index := a.size()/size, make([]int32, 0, p.len()*count)
	for pass := range p.len() {
		first := a.offset(pass) / size
		for i := range count {
			index = append(index, int32(first+i%own))
		}
	}
	return graph.Gather(a.node, graph.Expand(index, size))
}

// describeDistribution writes d as a call.
func describeDistribution(f frame, pos ast.Pos, d *distribution) string {
	if d.family.Parts != nil {
		return describeDerived(f, pos, d)
	}
	parts := make([]string, len(d.params))
	for i, param := range d.params {
		name := d.family.Params[i].Name
		known := f.constant(pos, param, "the "+name+" of a distribution that is printed")
		parts[i] = name + " = " + writeNumbers(known.shape, known.node.Values)
	}
	return d.family.Name + "(" + strings.Join(parts, ", ") + ")"
}

func writeNumbers(shape ops.Shape, values []float64) string {
	if len(shape) == 0 {
		return number(values[0])
	}
	rows, width := make([]string, min(shape[0], 20)), shape[1:].Size()
	for i := range rows {
		rows[i] = writeNumbers(shape[1:], values[i*width:(i+1)*width])
	}
	return "[" + listing(rows) + "]"
}
