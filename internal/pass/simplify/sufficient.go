package simplify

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

// A likelihood with more distinct sds than this is not split into a term for each.
const maxScaleGroups = 16

// SufficientTerms reduces a normal likelihood whose mean is linear to a few rows with the same sum of
// squares, by orthogonal transformations, which lose no digits. It returns nil if that would save little.
//
// The result is made of ordinary normal terms, so later passes need not know about it: the reduced rows,
// and one row of residual zero whose weight makes up the count.
func SufficientTerms(term model.Term) []model.Term {
	if !term.Dist.Family.IsNormal() || term.Weights != nil || term.Count() < 2 {
		return nil
	}
	mean, sd := term.Dist.Params[0], term.Dist.Params[1]
	finder := analysis.AffineInAtoms(term.Value, mean, sd)
	scale, ok := scaleOf(finder.Of(sd))
	if !ok {
		return nil
	}
	residual := finder.Of(mean).Minus(finder.Of(term.Value))
	residual.Rows = term.Count()
	residual = residual.Each(1, func(x *graph.Node) *graph.Node { return graph.Div(x, scale.Coef) })
	groups := [][]int32{nil}
	if len(scale.Index) > 1 {
		if groups = groupRows(scale.Index); len(groups) > maxScaleGroups {
			return nil
		}
	}
	logScales := graph.WeightedSum(graph.Map(ops.Log, scale.Coef), term.Count(), nil)
	terms := []model.Term{{Value: graph.Sub(graph.Scalar(0), logScales), Site: term.Site, Pos: term.Pos}}
	for _, rows := range groups {
		part, at := residual, scale.Index[:1]
		if rows != nil {
			part, at = residual.Select(rows, len(rows)), scale.Index[rows[0]:rows[0]+1]
		}
		reduced := reduceRows(part)
		if reduced == nil {
			return nil
		}
		values := graph.Broadcast(graph.Sub(graph.Scalar(0), reduced.Offset), reduced.Rows)
		reduced.Offset = graph.Scalar(0)
		predictor := reduced.Linear()
		if predictor == nil || !vec.AllFinite(values.Values) {
			return nil
		}
		normal := func(value, mean *graph.Node, weights []float64) model.Term {
			d := model.Dist{Family: dist.Normal, Params: []*graph.Node{mean, graph.Gather(scale.Source, at)}}
			return model.Term{Value: value, Dist: d, Weights: weights, Site: term.Site, Pos: term.Pos}
		}
		terms = append(terms, normal(values, predictor, nil),
			normal(graph.Scalar(0), graph.Scalar(0), []float64{float64(part.Rows - reduced.Rows)}))
	}
	return terms
}

// scaleOf writes an sd as positive constants times elements of one source.
func scaleOf(sd *analysis.Affine) (scale analysis.AffineTerm, ok bool) {
	switch {
	case len(sd.Terms) == 0:
		scale = analysis.AffineTerm{Source: graph.Scalar(1), Index: []int32{0}, Coef: sd.Offset}
	case len(sd.Terms) == 1 && sd.Offset.Is(0):
		scale = sd.Terms[0]
	default:
		return scale, false
	}
	return scale, !slices.ContainsFunc(scale.Coef.Values, func(c float64) bool { return !(c > 0) })
}

func groupRows(index []int32) [][]int32 {
	distinct, group := graph.Distinct(index, int(slices.Max(index))+1)
	groups := make([][]int32, len(distinct))
	for row, g := range group {
		groups[g] = append(groups[g], int32(row))
	}
	return groups
}

// reduceRows returns fewer rows with the same sum of squares, or nil if they would not be far fewer.
// Rows that use the same elements of the indexed terms make a cell. Each cell keeps a row for each of
// those terms, and what is left of the other columns is pooled into one triangular factor.
func reduceRows(form *analysis.Affine) *analysis.Affine {
	var indexed, dense []analysis.AffineTerm
	keys := make([]uint64, form.Rows)
	for _, term := range form.Terms {
		if len(term.Index) == 1 {
			dense = append(dense, term)
			continue
		}
		indexed = append(indexed, term)
		for i, at := range term.Index {
			keys[i] = graph.Mix(keys[i], uint64(at))
		}
	}
	var cells [][]int32
	order := graph.Range(0, form.Rows)
	if indexed != nil {
		_, class := analysis.Classes(keys)
		cells = groupRows(class)
		order = slices.Concat(cells...)
	}
	if 2*(len(cells)*cellRank(indexed)+len(dense)+1) > form.Rows {
		return nil
	}
	terms := slices.Concat(indexed, dense)
	columns := make([][]float64, len(terms)+1)
	for j, term := range terms {
		columns[j] = graph.Take(graph.Broadcast(term.Coef, form.Rows).Values, order)
	}
	columns[len(terms)] = graph.Take(graph.Broadcast(form.Offset, form.Rows).Values, order)

	var factor rowFactor
	start := 0
	for _, cell := range cells {
		factor.eliminate(columns, start, start+len(cell), 0, len(indexed), cell[0])
		start += len(cell)
	}
	factor.eliminate(columns, 0, form.Rows, len(indexed), len(columns), 0)
	return factor.affine(terms)
}

// cellRank bounds the rows that one cell keeps: all the terms with a shared coefficient need only one.
func cellRank(indexed []analysis.AffineTerm) int {
	varying := 0
	for _, term := range indexed {
		if term.Coef.Size > 1 {
			varying++
		}
	}
	return min(varying+1, len(indexed))
}

// rowFactor collects the rows of a QR factor, and for each a row of the data from its cell.
type rowFactor struct {
	rows    [][]float64
	samples []int32
}

// eliminate runs modified Gram-Schmidt on rows [from, to) with the pivot columns [first, last).
func (f *rowFactor) eliminate(columns [][]float64, from, to, first, last int, sample int32) {
	const negligible = 1e-14 // what rounding leaves of a column that is a combination of earlier ones
	before := make([]float64, last)
	for j := first; j < last; j++ {
		before[j] = vec.SumSquares(columns[j][from:to])
	}
	for j := first; j < last; j++ {
		pivot := columns[j][from:to]
		squares := vec.SumSquares(pivot)
		if squares == 0 || j < len(columns)-1 && squares < negligible*negligible*before[j] {
			continue
		}
		row := make([]float64, len(columns))
		row[j] = math.Sqrt(squares)
		for k := j + 1; k < len(columns); k++ {
			overlap := vec.Dot(pivot, columns[k][from:to])
			row[k] = overlap / row[j]
			vec.Axpy(columns[k][from:to], -overlap/squares, pivot)
		}
		f.rows, f.samples = append(f.rows, row), append(f.samples, sample)
	}
}

func (f *rowFactor) affine(terms []analysis.AffineTerm) *analysis.Affine {
	if len(f.rows) == 0 {
		return nil
	}
	column := func(j int) *graph.Node {
		values := make([]float64, len(f.rows))
		for i, row := range f.rows {
			values[i] = row[j]
		}
		return graph.Const(values)
	}
	form := &analysis.Affine{Rows: len(f.rows), Offset: column(len(terms))}
	for j, term := range terms {
		form.Terms = append(form.Terms, analysis.AffineTerm{Source: term.Source, Index: graph.TakeRows(term.Index, f.samples), Coef: column(j)})
	}
	return form
}
