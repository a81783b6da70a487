package analysis

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// The methods of Affine in this file return nil, meaning "not affine", if an operand is nil.

// Plus is a + b.
func (a *Affine) Plus(b *Affine) *Affine {
	if a == nil || b == nil {
		return nil
	}
	sum := &Affine{Rows: max(a.Rows, b.Rows), Offset: graph.Add(a.Offset, b.Offset), Terms: slices.Clone(a.Terms)}
	for _, term := range b.Terms {
		same := func(t AffineTerm) bool { return t.Source == term.Source && slices.Equal(t.Index, term.Index) }
		if at := slices.IndexFunc(sum.Terms, same); at >= 0 {
			sum.Terms[at].Coef = graph.Add(sum.Terms[at].Coef, term.Coef)
		} else {
			sum.Terms = append(sum.Terms, term)
		}
	}
	return sum
}

// Minus is a - b.
func (a *Affine) Minus(b *Affine) *Affine { return a.Plus(b.Times(graph.Scalar(-1))) }

// Times is a * factor, where factor depends on no source.
func (a *Affine) Times(factor *graph.Node) *Affine {
	return a.Each(factor.Size, func(x *graph.Node) *graph.Node {
		switch {
		case x.Size == 1 && x.Is(1):
			return factor
		case x.Size == 1 && x.Is(0):
			return x
		}
		return graph.Mul(x, factor)
	})
}

// Each applies a linear function of that many rows to the offset and the coefficients.
func (a *Affine) Each(rows int, f func(*graph.Node) *graph.Node) *Affine {
	if a == nil {
		return nil
	}
	changed := &Affine{Rows: max(a.Rows, rows), Offset: graph.Narrow(f(a.Offset)), Terms: slices.Clone(a.Terms)}
	for i := range changed.Terms {
		changed.Terms[i].Coef = graph.Narrow(f(a.Terms[i].Coef))
	}
	return changed
}

// Select has that many rows: those of a at index, or the one at its only entry over and over.
func (a *Affine) Select(index []int32, rows int) *Affine {
	if a == nil {
		return nil
	}
	index = graph.NarrowIndex(index)
	selected := a.Each(rows, func(x *graph.Node) *graph.Node {
		if x.Size == 1 {
			return x
		}
		return graph.Gather(x, index)
	})
	selected.Rows = rows
	for i, term := range selected.Terms {
		if len(term.Index) > 1 {
			selected.Terms[i].Index = graph.NarrowIndex(graph.Take(term.Index, index))
		}
	}
	selected.Terms = slices.DeleteFunc(selected.Terms, func(t AffineTerm) bool { return t.Coef.Is(0) })
	return selected
}

// AffineRules say which operations keep a form affine, for any way F to represent a form.
// Every function must pass on a nil form, which means "not affine".
type AffineRules[F any] struct {
	Of     func(*graph.Node) *F
	IsFree func(*graph.Node) bool
	Plus   func(a, b *F) *F
	// Times and Over multiply and divide by a free node.
	Times, Over func(a *F, by *graph.Node) *F
}

// Map is the form of an elementwise node, or nil.
func (r AffineRules[F]) Map(n *graph.Node) *F {
	a, b := n.Args[0], n.Args[len(n.Args)-1]
	switch {
	case n.Op == ops.Add:
		return r.Plus(r.Of(a), r.Of(b))
	case n.Op == ops.Sub:
		return r.Plus(r.Of(a), r.Times(r.Of(b), graph.Scalar(-1)))
	case n.Op == ops.Neg:
		return r.Times(r.Of(a), graph.Scalar(-1))
	case n.Op == ops.Mul && r.IsFree(a):
		return r.Times(r.Of(b), a)
	case n.Op == ops.Mul && r.IsFree(b):
		return r.Times(r.Of(a), b)
	case n.Op == ops.Div && r.IsFree(b):
		return r.Over(r.Of(a), b)
	}
	return nil
}
