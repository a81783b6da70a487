package analysis

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
)

// The methods in this file return nil, meaning "not affine", if an operand is nil.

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
