package gaussian

import (
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// A coefficient with more parts than this, or that takes more steps to split, is worked out by the graph.
const mostParts, mostSteps = 8, 256

// element is one number of the graph, or 1 if it has no node.
type element struct {
	node *graph.Node
	at   int
}

// monomial is a constant times an element. Rows share statistics when their coefficients share elements.
type monomial struct {
	value float64
	element
}

// split writes element i of n as a sum of monomials, in the space of parts.
func split(parts []monomial, n *graph.Node, i int) []monomial {
	s := splitter{parts: parts}
	if s.add(1, n, i); len(s.parts) > mostParts || s.steps > mostSteps {
		return append(s.parts[:0], monomial{1, element{n, i % n.Size}})
	}
	return s.parts
}

// scaleOf writes element i of an sd as one monomial, whose constant is positive if it has an element.
func scaleOf(scratch []monomial, sd *graph.Node, i int) monomial {
	if parts := split(scratch, sd, i); len(parts) == 1 && (parts[0].value > 0 || parts[0].node == nil) {
		return parts[0]
	}
	for i %= sd.Size; sd.Kind == graph.KindGather; {
		sd, i = sd.Args[0], int(sd.Index[i])
	}
	return monomial{1, element{sd, i}}
}

type splitter struct {
	parts []monomial
	steps int
}

// add takes in scale times element i of n, which is broadcast if it is a scalar.
func (s *splitter) add(scale float64, n *graph.Node, i int) {
	if s.steps++; scale == 0 || s.steps > mostSteps {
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
		s.parts = append(s.parts, monomial{scale, element{n, i}})
	}
}

func (s *splitter) addConstant(value float64) {
	if value != 0 {
		s.parts = append(s.parts, monomial{value: value})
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

// constantAt returns element i of n if indexing alone shows it to be a constant.
func constantAt(n *graph.Node, i int) (value float64, ok bool) {
	switch i %= n.Size; n.Kind {
	case graph.KindConst:
		return n.Values[i], true
	case graph.KindGather:
		return constantAt(n.Args[0], int(n.Index[i]))
	case graph.KindConcat:
		part, at := n.Locate(i)
		return constantAt(n.Args[part], at)
	default:
		return 0, false
	}
}

// table numbers the elements that it is shown, from 1. Place 0 is the number 1.
type table struct {
	places   map[element]int32
	elements []element
}

func (t *table) count() int { return len(t.elements) + 1 }

func (t *table) place(e element) int32 {
	place, known := t.places[e]
	if known || e.node == nil {
		return place
	}
	if t.places == nil {
		t.places = map[element]int32{}
	}
	t.elements = append(t.elements, e)
	t.places[e] = int32(len(t.elements))
	return t.places[e]
}

// node has the value at each place.
func (t *table) node() *graph.Node {
	sources, size := []*graph.Node{graph.Scalar(1)}, 1
	starts, index := map[*graph.Node]int{}, []int32{0}
	for _, e := range t.elements {
		if starts[e.node] == 0 {
			starts[e.node], sources, size = size, append(sources, e.node), size+e.node.Size
		}
		index = append(index, int32(starts[e.node]+e.at))
	}
	return graph.Gather(graph.Concat(sources...), index)
}
