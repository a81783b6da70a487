package graph

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/dist"
	"github.com/mcl-lang/mcl/internal/ops"
)

// onLinkScale is a copy of d that takes a logit or a log where d has the inv_logit or the exp of one.
func (d Dist) onLinkScale() Dist {
	d.Params = slices.Clone(d.Params)
	relink := func(linked *dist.Family, slot int, inverse *ops.Elementwise) {
		if predictor := unlink(d.Params[slot], inverse); predictor != nil {
			d.Family, d.Params[slot] = linked, predictor
		}
	}
	switch d.Family {
	case dist.Bernoulli:
		relink(dist.BernoulliLogit, 0, ops.InvLogit)
	case dist.Binomial:
		relink(dist.BinomialLogit, 1, ops.InvLogit)
	case dist.Poisson:
		relink(dist.PoissonLog, 0, ops.Exp)
	case dist.NegBinomial:
		relink(dist.NegBinomialLog, 0, ops.Exp)
	}
	return d
}

// unlink returns x if n is inverse(x), or nil. A positive exposure times an exp becomes an offset.
func unlink(n *Node, inverse *ops.Elementwise) *Node {
	switch {
	case n.Kind == KindMap && n.Op == inverse:
		return n.Args[0]
	case n.Kind == KindGather:
		if x := unlink(n.Args[0], inverse); x != nil {
			return Gather(x, n.Index)
		}
	case n.Kind == KindMap && n.Op == ops.Div && inverse == ops.InvLogit:
		return logitOfRatio(n.Args[0], n.Args[1])
	case n.Kind == KindMap && n.Op == ops.Mul && inverse == ops.Exp:
		for i, exposure := range n.Args {
			if x := unlink(n.Args[1-i], inverse); x != nil && exposure.IsConst() && slices.Min(exposure.Values) > 0 {
				return Add(x, Map(ops.Log, exposure))
			}
		}
	}
	return nil
}

// logitOfRatio knows inv_logit written out, as 1 / (1 + exp(-x)) or exp(x) / (1 + exp(x)). It is nil for any other ratio.
func logitOfRatio(above, below *Node) *Node {
	if below.Kind != KindMap || below.Op != ops.Add {
		return nil
	}
	for i, odds := range below.Args {
		switch x := unlink(odds, ops.Exp); {
		case x == nil || !below.Args[1-i].Is(1):
		case above.Is(1):
			return Map(ops.Neg, x)
		case Equal(above, odds):
			return x
		}
	}
	return nil
}
