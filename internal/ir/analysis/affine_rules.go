package analysis

import (
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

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
