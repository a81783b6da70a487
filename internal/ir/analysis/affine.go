// Package analysis finds facts about a graph, and leaves it as it is: which elements an element reads,
// which rows are alike, what bounds a node, and what is affine in what.
package analysis

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Affine is Offset + Σ Coef * Source[Index], row by row. No offset or coefficient depends on a source.
// Each offset, coefficient and index holds one entry, which all rows share, or one for each row.
type Affine struct {
	Rows   int
	Offset *graph.Node
	Terms  []AffineTerm
}

// AffineTerm is one element of Source for each row, times a coefficient.
type AffineTerm struct {
	Source *graph.Node
	Index  []int32
	Coef   *graph.Node
}

// Beyond these an affine form would cost more than the expression that it stands for.
const (
	maxAffineTerms   = 1024
	maxAffineChoices = 64
	maxAtomParts     = 8
)

// AffineFinder finds linear predictors through any spelling, remembering what it has found.
type AffineFinder struct {
	isFree func(*graph.Node) bool
	// isAtom is set if whatever is not affine may be a source itself. It names the nodes that must be.
	isAtom func(*graph.Node) bool
	known  map[*graph.Node]*Affine
}

// AffineIn finds forms that are affine in the given leaves, with coefficients that may depend on others.
func AffineIn(leaves ...*graph.Node) *AffineFinder {
	dependence := graph.DependenceOn(leaves...)
	return &AffineFinder{isFree: func(n *graph.Node) bool { return !dependence.Has(n) }, known: map[*graph.Node]*Affine{}}
}

// AffineInAtoms finds forms with constant coefficients. Their sources are whatever is left over.
func AffineInAtoms(roots ...*graph.Node) *AffineFinder {
	recurrent := map[*graph.Node]bool{}
	for _, component := range graph.Components(roots...) {
		for _, n := range component {
			if graph.IsRecurrence(component) {
				recurrent[n] = true
			}
		}
	}
	isAtom := func(n *graph.Node) bool {
		return recurrent[n] || n.Size == 1 && n.Kind != graph.KindGather || n.Kind == graph.KindConcat && len(n.Args) > maxAtomParts
	}
	return &AffineFinder{isFree: (*graph.Node).IsConst, isAtom: isAtom, known: map[*graph.Node]*Affine{}}
}

// Of returns n's affine form, or nil if it has none. The caller may not change it.
func (f *AffineFinder) Of(n *graph.Node) *Affine {
	if f.isFree(n) {
		return &Affine{Rows: n.Size, Offset: graph.Narrow(n)}
	}
	if known, ok := f.known[n]; ok {
		return known
	}
	var form *Affine
	if f.isAtom == nil || !f.isAtom(n) {
		form = f.expand(n)
	}
	if form != nil && len(form.Terms) > maxAffineTerms {
		form = nil
	}
	if form == nil && (f.isAtom != nil || n.Kind == graph.KindLeaf) {
		form = elementsOf(n, graph.Range(0, n.Size))
	}
	f.known[n] = form
	return form
}

func elementsOf(source *graph.Node, index []int32) *Affine {
	term := AffineTerm{Source: source, Index: graph.NarrowIndex(index), Coef: graph.Scalar(1)}
	return &Affine{Rows: len(index), Offset: graph.Scalar(0), Terms: []AffineTerm{term}}
}

func (f *AffineFinder) expand(n *graph.Node) *Affine {
	switch n.Kind {
	case graph.KindMap:
		return f.expandMap(n)
	case graph.KindGather:
		if source := n.Args[0]; f.isAtom != nil && (source.Size < n.Size || n.Size == 1) {
			return elementsOf(source, n.Index) // cheaper to work out before it is spread over the rows
		}
		return f.Of(n.Args[0]).Select(n.Index, n.Size)
	case graph.KindConcat:
		return f.expandConcat(n)
	case graph.KindSumRows:
		return f.expandSum(n)
	case graph.KindPick:
		return f.expandPick(n)
	case graph.KindLinear:
		return f.expandLinear(n)
	case graph.KindApply:
		if n.Array == ops.MatMul {
			return f.expandProduct(n)
		}
	default:
	}
	return nil
}

func (f *AffineFinder) expandMap(n *graph.Node) *Affine {
	if condition := n.Args[0]; n.Op == ops.Where && f.isFree(condition) {
		chosen := f.Of(n.Args[1]).Each(condition.Size, func(x *graph.Node) *graph.Node { return graph.Map(ops.Where, condition, x, graph.Scalar(0)) })
		other := f.Of(n.Args[2]).Each(condition.Size, func(x *graph.Node) *graph.Node { return graph.Map(ops.Where, condition, graph.Scalar(0), x) })
		return chosen.Plus(other)
	}
	over := func(a *Affine, by *graph.Node) *Affine {
		return a.Each(by.Size, func(x *graph.Node) *graph.Node { return graph.Div(x, by) })
	}
	return AffineRules[Affine]{f.Of, f.isFree, (*Affine).Plus, (*Affine).Times, over}.Map(n)
}

func (f *AffineFinder) expandSum(n *graph.Node) *Affine {
	width := n.Args[0].Size / n.Size
	if width > maxAffineTerms {
		return nil
	}
	summand := f.Of(n.Args[0])
	sum := &Affine{Rows: n.Size, Offset: graph.Scalar(0)}
	for j := 0; j < width && sum != nil; j++ {
		column := make([]int32, n.Size)
		for i := range column {
			column[i] = int32(i*width + j)
		}
		sum = sum.Plus(summand.Select(column, n.Size))
	}
	return sum
}

// expandPick writes mu[z] as the sum over k of (z == k) * mu[k].
func (f *AffineFinder) expandPick(n *graph.Node) *Affine {
	choice := n.Args[1]
	if !f.isFree(choice) || n.Extent > maxAffineChoices {
		return nil
	}
	source := f.Of(n.Args[0])
	sum := &Affine{Rows: n.Size, Offset: graph.Scalar(0)}
	for k := 1; k <= n.Extent; k++ {
		index := make([]int32, n.Size)
		for i := range index {
			index[i] = int32(n.Picked(i, float64(k)))
		}
		sum = sum.Plus(source.Select(index, n.Size).Times(graph.Map(ops.Equal, choice, graph.Scalar(float64(k)))))
	}
	return sum
}

func (f *AffineFinder) expandLinear(n *graph.Node) *Affine {
	sum := &Affine{Rows: n.Size, Offset: graph.Const(n.Linear.Offset)}
	for _, term := range n.Linear.Terms {
		sum = sum.Plus(f.factor(n.Args[term.Arg], term.Index, n.Size).Times(graph.Const(term.Coef)))
	}
	return sum
}

// expandProduct writes a matrix product with one free factor as a sum over the inner axis.
func (f *AffineFinder) expandProduct(n *graph.Node) *Affine {
	left, right := n.Args[0], n.Args[1]
	leftSize, rightSize := n.Shapes[0].Size(), n.Shapes[1].Size()
	inner := n.Shapes[1][0]
	if !f.isFree(left) && !f.isFree(right) || inner == 0 || inner > maxAffineTerms {
		return nil
	}
	rows, columns := leftSize/inner, rightSize/inner
	leftIndex, rightIndex := make([]int32, 0, n.Size), make([]int32, 0, n.Size)
	for b := range n.Batch {
		for i := range rows {
			for j := range columns {
				leftIndex = append(leftIndex, int32(b*leftSize%left.Size+i*inner))
				rightIndex = append(rightIndex, int32(b*rightSize%right.Size+j))
			}
		}
	}
	leftIndex, rightIndex = graph.NarrowIndex(leftIndex), graph.NarrowIndex(rightIndex)
	sum := &Affine{Rows: n.Size, Offset: graph.Scalar(0)}
	for l := 0; l < inner && sum != nil; l++ {
		fromLeft, fromRight := shift(leftIndex, l), shift(rightIndex, l*columns)
		if f.isFree(left) {
			sum = sum.Plus(f.factor(right, fromRight, n.Size).Times(graph.Gather(left, fromLeft)))
		} else {
			sum = sum.Plus(f.factor(left, fromLeft, n.Size).Times(graph.Gather(right, fromRight)))
		}
	}
	return sum
}

func (f *AffineFinder) factor(n *graph.Node, index []int32, rows int) *Affine {
	if f.isAtom != nil {
		return elementsOf(n, index)
	}
	return f.Of(n).Select(index, rows)
}

func shift(index []int32, by int) []int32 {
	return graph.MapIndex(index, func(at int) int { return at + by })
}

// expandConcat lines up the terms that the parts have in a source, and pads the rest with zeros.
func (f *AffineFinder) expandConcat(n *graph.Node) *Affine {
	type slot struct {
		source *graph.Node
		parts  map[int]AffineTerm
	}
	var slots []slot
	offsets := make([]*graph.Node, len(n.Args))
	for p, part := range n.Args {
		form := f.Of(part)
		if form == nil || len(slots) > maxAffineChoices {
			return nil
		}
		offsets[p] = graph.Broadcast(form.Offset, part.Size)
		for _, term := range form.Terms {
			at := slices.IndexFunc(slots, func(s slot) bool { return s.source == term.Source && s.parts[p].Source == nil })
			if at < 0 {
				at, slots = len(slots), append(slots, slot{term.Source, map[int]AffineTerm{}})
			}
			slots[at].parts[p] = term
		}
	}
	joined := &Affine{Rows: n.Size, Offset: graph.Narrow(graph.Concat(offsets...))}
	for _, s := range slots {
		index, coefs := make([]int32, 0, n.Size), make([]*graph.Node, len(n.Args))
		for p, part := range n.Args {
			term, ok := s.parts[p]
			if !ok {
				term = AffineTerm{Index: []int32{0}, Coef: graph.Scalar(0)}
			}
			coefs[p] = graph.Broadcast(term.Coef, part.Size)
			for i := range part.Size {
				index = append(index, graph.At(term.Index, i))
			}
		}
		joined.Terms = append(joined.Terms, AffineTerm{s.source, graph.NarrowIndex(index), graph.Narrow(graph.Concat(coefs...))})
	}
	return joined
}
