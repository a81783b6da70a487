package model

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// OnLinkScale is a copy of d that takes a logit or a log where d has the inv_logit or the exp of one.
func (d Dist) OnLinkScale() Dist {
	d.Params = slices.Clone(d.Params)
	if d.Family == nil || d.Family.Linked == nil {
		return d
	}
	linked, inverse := d.Family.Linked, ops.InvLogit
	if linked.Link == dist.Log {
		inverse = ops.Exp
	}
	slot, _ := linked.Predictor()
	if predictor := unlink(d.Params[slot], inverse); predictor != nil {
		d.Family, d.Params[slot] = linked, predictor
	}
	return d
}

// unlink returns x if n is inverse(x), or nil. A positive exposure times an exp becomes an offset.
func unlink(n *graph.Node, inverse *ops.Elementwise) *graph.Node {
	switch {
	case n.Kind == graph.KindMap && n.Op == inverse:
		return n.Args[0]
	case n.Kind == graph.KindGather:
		if x := unlink(n.Args[0], inverse); x != nil {
			return graph.Gather(x, n.Index)
		}
	case n.Kind == graph.KindMap && n.Op == ops.Div && inverse == ops.InvLogit:
		return logitOfRatio(n.Args[0], n.Args[1])
	case n.Kind == graph.KindMap && n.Op == ops.Mul && inverse == ops.Exp:
		for i, exposure := range n.Args {
			if x := unlink(n.Args[1-i], inverse); x != nil && exposure.IsConst() && slices.Min(exposure.Values) > 0 {
				return graph.Add(x, graph.Map(ops.Log, exposure))
			}
		}
	}
	return nil
}

// logitOfRatio knows inv_logit written out, as 1 / (1 + exp(-x)) or exp(x) / (1 + exp(x)). It is nil for any other ratio.
func logitOfRatio(above, below *graph.Node) *graph.Node {
	if below.Kind != graph.KindMap || below.Op != ops.Add {
		return nil
	}
	for i, odds := range below.Args {
		switch x := unlink(odds, ops.Exp); {
		case x == nil || !below.Args[1-i].Is(1):
		case above.Is(1):
			return graph.Map(ops.Neg, x)
		case graph.Equal(above, odds):
			return x
		}
	}
	return nil
}

// WithoutCertainRows drops the rows whose outcome an infinite offset makes certain, such as a count of zero from
// no exposure. They say nothing, and without them the predictor is an ordinary linear one.
func (t Term) WithoutCertainRows() Term {
	slot, ok := t.Dist.Family.Predictor()
	if !ok {
		return t
	}
	most := graph.Scalar(math.NaN())
	switch t.Dist.Family.Response {
	case dist.Binary:
		most = graph.Scalar(1)
	case dist.Trials:
		most = t.Dist.Params[0]
	}
	link := t.Dist.Params[slot]
	if !t.Value.IsConst() || !most.IsConst() || !analysis.MayBeInfinite(link) {
		return t
	}
	offsets := analysis.AffineInAtoms(link).Of(link).Offset.Values
	kept := slices.DeleteFunc(graph.Range(0, t.Count()), func(row int32) bool {
		offset, y := graph.At(offsets, int(row)), t.Value.Values[row]
		return offset == math.Inf(-1) && y == 0 || offset == math.Inf(1) && y == graph.At(most.Values, int(row))
	})
	if len(kept) == t.Count() {
		return t
	}
	return t.Select(kept)
}
