package gaussian

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// mostEntries bounds the memory that the rows take.
const mostEntries = 20_000_000

// system turns normal densities into rows over the elements of some leaves.
type system struct {
	size   int
	starts map[*graph.Node]int32
	finder *analysis.AffineFinder

	rows         Rows
	sds, factors table
	// counts says how many draws have each sd. The other normalising constants are summed apart.
	counts    []float64
	constant  float64
	constants []*graph.Node
}

func newSystem(sites []*model.Site) *system {
	s := &system{starts: map[*graph.Node]int32{}, finder: analysis.AffineIn(model.LeavesOf(sites)...), counts: []float64{0}}
	for _, site := range sites {
		s.starts[site.Leaf] = int32(s.size)
		s.size += site.Leaf.Size
	}
	return s
}

// add takes in a density, and reports whether it could.
func (s *system) add(t model.Term) bool {
	if t.Dist.Family.IsFlat() {
		return true
	}
	value, mean := s.finder.Of(t.Value), s.finder.Of(t.Dist.Params[0])
	if t.Dist.Family.IsNormal() {
		return s.addRows(t, mean.Minus(value), t.Dist.Params[1])
	}
	size := t.Value.Size
	if shared := t.Dist.Params[0].Size; shared < size {
		mean = mean.Select(slices.Repeat(graph.Range(0, shared), size/shared), size)
	}
	return size*t.Dist.Event.Size() <= mostEntries && s.addRows(t, s.whiten(t, mean.Minus(value)), graph.Scalar(1))
}

func (s *system) addRows(t model.Term, residual *analysis.Affine, sd *graph.Node) bool {
	if residual == nil || len(s.rows.entries)+t.Value.Size*(len(residual.Terms)+1) > mostEntries {
		return false
	}
	var entries []Entry
	parts := make([]analysis.Monomial, 0, analysis.MaxMonomials)
	for i := range t.Value.Size {
		count, scale := t.Weight(i/t.Dist.Event.Size()), scaleOf(parts[:0], sd, i)
		root := math.Sqrt(count) / scale.Value
		entries = entries[:0]
		include := func(variable int32, coef *graph.Node) {
			parts = analysis.Monomials(parts[:0], coef, i)
			for _, part := range parts {
				entries = append(entries, Entry{variable, s.factors.place(part.Element), root * part.Value})
			}
		}
		include(Constant, residual.Offset)
		for _, term := range residual.Terms {
			include(s.starts[term.Source]+graph.At(term.Index, i), term.Coef)
		}
		for _, e := range entries {
			if !vec.Finite(e.Value) {
				return false
			}
		}
		weight := s.sds.place(scale.Element)
		if int(weight) == len(s.counts) {
			s.counts = append(s.counts, 0)
		}
		s.rows.Add(weight, entries...)
		s.counts[weight] += count
		s.constant -= count * (logRootTwoPi + math.Log(scale.Value))
	}
	return vec.Finite(s.constant)
}

// whiten turns the residuals of mvnormal draws into independent ones of sd 1, and records the Jacobian.
func (s *system) whiten(t model.Term, residual *analysis.Affine) *analysis.Affine {
	width, size := t.Dist.Event.Size(), t.Value.Size
	root, transposed := precisionRoot(t.Dist)
	padded := graph.Concat(root, graph.Scalar(0))
	// element is where the matrix of row i's draw has column j of that row.
	element := func(i, j int) int32 {
		row, start := i%width, i/width*width*width%root.Size
		if transposed {
			row, j = j, row
		}
		if j > row {
			return int32(root.Size)
		}
		return int32(start + row*width + j)
	}
	white := &analysis.Affine{Rows: size, Offset: graph.Scalar(0)}
	for j := range width {
		sources, coefs := make([]int32, size), make([]int32, size)
		for i := range size {
			sources[i], coefs[i] = int32(i-i%width+j), element(i, j)
		}
		white = white.Plus(residual.Select(sources, size).Times(graph.Gather(padded, coefs)))
	}
	diagonal, counts := make([]int32, root.Size/width), make([]float64, root.Size/width)
	for i := range size {
		diagonal[i%len(diagonal)] = element(i, i%width)
		counts[i%len(counts)] += t.Weight(i / width)
	}
	s.constants = append(s.constants, graph.Mul(graph.Const(counts), graph.Map(ops.Log, graph.Gather(root, diagonal))))
	return white
}

// precisionRoot has lower triangular matrices W such that the precision is WᵀW, or WWᵀ if transposed.
func precisionRoot(d model.Dist) (root *graph.Node, transposed bool) {
	shape, width := d.Shapes[1], d.Event.Size()
	root = d.Params[1]
	matrices := root.Size / shape.Size()
	if d.Family.Gaussian != dist.Cholesky {
		root = graph.Apply(ops.Cholesky, []ops.Shape{shape}, matrices, root)
	}
	if d.Family.Gaussian == dist.Precision {
		return root, true
	}

	return graph.Apply(ops.SolveLower, []ops.Shape{shape, shape}, matrices, root, graph.Identity(width)), false
}
