package gaussian

import (
	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
)

// scaleOf writes element i of an sd as one monomial, whose constant is positive if it has an element.
func scaleOf(scratch []analysis.Monomial, sd *graph.Node, i int) analysis.Monomial {
	if parts := analysis.Monomials(scratch, sd, i); len(parts) == 1 && (parts[0].Value > 0 || parts[0].Node == nil) {
		return parts[0]
	}
	for i %= sd.Size; sd.Kind == graph.KindGather; {
		sd, i = sd.Args[0], int(sd.Index[i])
	}
	return analysis.Monomial{Value: 1, Element: analysis.Element{Node: sd, At: i}}
}

// table numbers the elements that it is shown, from 1. Place 0 is the number 1.
// Rows share statistics when their coefficients share elements.
type table struct {
	places   map[analysis.Element]int32
	elements []analysis.Element
}

func (t *table) count() int { return len(t.elements) + 1 }

func (t *table) place(e analysis.Element) int32 {
	place, known := t.places[e]
	if known || e.Node == nil {
		return place
	}
	if t.places == nil {
		t.places = map[analysis.Element]int32{}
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
		if starts[e.Node] == 0 {
			starts[e.Node], sources, size = size, append(sources, e.Node), size+e.Node.Size
		}
		index = append(index, int32(starts[e.Node]+e.At))
	}
	return graph.Gather(graph.Concat(sources...), index)
}
