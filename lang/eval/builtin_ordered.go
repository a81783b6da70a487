package eval

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/lang/ast"
)

// runOrdered orders the last axis of a batch. Without one, the length is left to the place of use: see withInferredLength.
func runOrdered(c *invocation) value {
	d := c.distribution("d")
	if d.family.Joint != nil || d.family.Discrete || d.family.Censoring != dist.Uncensored {
		panic(diag.Errorf(c.arg("d").pos, "ordered takes a continuous distribution of one number, but it is given %s", d.family.Name))
	}
	family, params := d.family, slices.Clone(d.params)
	if family.Base.IsFlat() && d.spread(firstOver(params), d.batch.size()).Proper() {
		family = dist.Uniform
	}
	for i, param := range params {
		if narrow := graph.Narrow(param.node); narrow.Size == 1 && len(d.batch.shape) == 1 {
			params[i] = &array{node: narrow}
		}
	}
	return newOrdered(c.frame, c.pos, family, params, d.batch)
}

// newOrdered is the ordered distribution whose draws make an array laid out as layout is.
func newOrdered(f frame, pos ast.Pos, base *dist.Family, params []*array, layout *array) *distribution {
	elements := &array{shape: layout.shape, axes: layout.axes, node: graph.Const(make([]float64, layout.size()))}
	if layout.size() == 0 {
		panic(diag.Errorf(pos, "an ordered vector needs at least one element"))
	}
	logProbability := scalar(0)
	if n := len(layout.shape); n > 0 && !base.Improper {
		logProbability = orderLogProbability(f, pos, base, params, layout.shape[n-1])
	}
	return f.newDistribution(pos, base.Ordered(), append([]*array{elements, logProbability}, params...))
}

func orderLogProbability(f frame, pos ast.Pos, base *dist.Family, params []*array, k int) *array {
	at := slices.IndexFunc(params, func(p *array) bool { return len(p.shape) > 0 })
	if at < 0 || k == 1 {
		logOrders, _ := math.Lgamma(float64(k + 1))
		return scalar(-logOrders)
	}
	over, batch := firstOver(params), leadingAxes(params[at], 1)
	count := over.len() * batch.size()
	result := &array{shape: batch.shape, axes: batch.axes, over: over}
	nodes, shapes := make([]*graph.Node, len(params)), make([]ops.Shape, len(params))
	for i, param := range params {
		shapes[i] = param.shape[max(len(param.shape)-1, 0):]
		nodes[i] = param.items(over, shapes[i].Size(), batch.size())
	}
	if base.IsNormal() && k == 2 {
		column := func(i, j int) *graph.Node {
			width := shapes[i].Size()
			return graph.Gather(nodes[i], gridPositions(nodes[i].Size/width, 1, func(row, _ int) int { return row*width + j%width }))
		}
		sd := graph.Map(ops.Sqrt, graph.Add(graph.Map(ops.Square, column(1, 0)), graph.Map(ops.Square, column(1, 1))))
		return result.with(graph.Broadcast(graph.Map(dist.Normal.LogCDF, column(0, 1), column(0, 0), sd), count))
	}
	for _, param := range params {
		if f.inst.known(pos, param) == nil {
			panic(diag.Errorf(pos, "the probability that these %s elements are in order cannot be computed, because they are unlike and depend on %s", base.Name, f.inst.unknownsIn(param.node)).
				Hintf("give every element the same parameters, or make the parameters constants"))
		}
	}
	result.node = graph.Apply(base.OrderLogProbability(k), shapes, count, nodes...)
	if known := f.inst.known(pos, result); known != nil && slices.Contains(known.node.Values, math.Inf(-1)) {
		f.fault(diag.Errorf(pos, "these %s elements can never be in increasing order", base.Name).Hintf("check their bounds"))
	} else if known != nil && slices.ContainsFunc(known.node.Values, math.IsNaN) {
		f.fault(diag.Errorf(pos, "the probability that these unlike %s elements are in order cannot be computed", base.Name).
			Hintf("give every element the same parameters"))
	}
	return result
}

// lacksLength reports whether d is ordered, and has yet to be told how many elements it has.
func (d *distribution) lacksLength() bool {
	return d.family.Support.Kind == dist.Ascending && len(d.event) == 0
}

// withInferredLength gives an ordered distribution that lacks a length that of the last axis of a value. Others stay as they are.
func withInferredLength(f frame, pos ast.Pos, d *distribution, shape ops.Shape) *distribution {
	if !d.lacksLength() {
		return d
	}
	if len(shape) == 0 {
		panic(diag.Errorf(pos, "a draw from %s is a vector, but nothing here gives its length", d.family.Name).
			Hintf("write x[1:K] ~ ordered(…), or draw(ordered(…), K)"))
	}
	return newOrdered(f, pos, d.family.Parts[0], d.params[dist.OrderedExtras:], &array{shape: shape[len(shape)-1:]})
}
