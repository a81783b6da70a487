package analysis

import (
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// MaxMonomials and maxSplitSteps limit the work on one element. Past either, it is left whole.
const MaxMonomials, maxSplitSteps = 8, 256

// Monomial is a constant times an element, or the constant alone if the element has no node.
type Monomial struct {
	Value float64
	Element
}

// Monomials writes element i of n as a sum of monomials, in the space of parts.
//
// It does not use AffineRules, for two reasons. Whether a factor is constant is decided element by element here,
// and it runs for every row of the data, so it multiplies numbers on the way down and builds no nodes.
func Monomials(parts []Monomial, n *graph.Node, i int) []Monomial {
	s := splitter{parts: parts}
	if s.add(1, n, i); len(s.parts) > MaxMonomials || s.steps > maxSplitSteps {
		return append(s.parts[:0], Monomial{1, Element{n, i % n.Size}})
	}
	return s.parts
}

type splitter struct {
	parts []Monomial
	steps int
}

// add takes in scale times element i of n, which is broadcast if it is a scalar.
func (s *splitter) add(scale float64, n *graph.Node, i int) {
	if s.steps++; scale == 0 || s.steps > maxSplitSteps {
		return
	}
	if n.Size == 1 {
		i = 0
	}
	switch {
	case n.IsConst():
		s.addConstant(scale * n.Values[i])
	case n.Kind == graph.KindGather:
		s.add(scale, n.Args[0], int(n.Index[i]))
	case n.Kind == graph.KindConcat:
		part, at := n.Locate(i)
		s.add(scale, n.Args[part], at)
	case n.Kind == graph.KindLinear:
		s.addConstant(scale * graph.At(n.Linear.Offset, i))
		for _, term := range n.Linear.Terms {
			s.add(scale*graph.At(term.Coef, i), n.Args[term.Arg], int(graph.At(term.Index, i)))
		}
	case n.Kind != graph.KindMap || !s.addMap(scale, n, i):
		s.parts = append(s.parts, Monomial{scale, Element{n, i}})
	}
}

func (s *splitter) addMap(scale float64, n *graph.Node, i int) bool {
	a, b := n.Args[0], n.Args[len(n.Args)-1]
	switch {
	case n.Op == ops.Neg:
		s.add(-scale, a, i)
	case n.Op == ops.Add && n.Size > 1:
		s.add(scale, a, i)
		s.add(scale, b, i)
	case n.Op == ops.Sub && n.Size > 1:
		s.add(scale, a, i)
		s.add(-scale, b, i)
	case n.Op == ops.Mul || n.Op == ops.Div:
		if c, ok := constantAt(b, i); ok && n.Op == ops.Div {
			s.add(scale/c, a, i)
		} else if ok {
			s.add(scale*c, a, i)
		} else if c, ok = constantAt(a, i); ok && (n.Op == ops.Mul || c == 0) {
			s.add(scale*c, b, i)
		} else {
			return false
		}
	default:
		return false
	}
	return true
}

func (s *splitter) addConstant(value float64) {
	if value != 0 {
		s.parts = append(s.parts, Monomial{Value: value})
	}
}

// constantAt returns element i of n if indexing alone shows it to be a constant.
func constantAt(n *graph.Node, i int) (value float64, ok bool) {
	if n, i = Source(n, i); !n.IsConst() {
		return 0, false
	}
	return n.Values[i], true
}
