package eval

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/lang/ast"
)

// asCondition marks a new array as true and false.
func (a *array) asCondition() *array {
	a.condition = true
	return a
}

// allConditions reports whether an array that is put together from the parts is a condition. NA may stand among them.
func allConditions(parts []*array) bool {
	return slices.ContainsFunc(parts, func(a *array) bool { return a.condition }) &&
		!slices.ContainsFunc(parts, func(a *array) bool { return !a.condition && !a.isAllMissing() })
}

// selectedBy turns an index that is a condition into the positions where it holds. Any other stays as it is.
func selectedBy(f frame, e ast.Expr, index value) value {
	return f.uniformly([]value{index}, func(f frame, v []value) value {
		a, ok := v[0].(*array)
		if !ok || !a.condition {
			return v[0]
		}
		mask := knownCondition(f, e, a)
		counts := make([]int, mask.over.len())
		for pass := range counts {
			for _, x := range graph.Item(mask.node.Values, mask.size(), pass) {
				counts[pass] += int(x)
			}
		}
		if mask.over == nil {
			return mask.positions(counts[0])
		}
		groups := groupBy(len(counts), func(pass int) int { return counts[pass] })
		return f.inGroups(groups, []value{mask}, func(_ frame, v []value) value {
			part := v[0].(*array)
			return part.positions(int(vec.Sum(part.node.Values)) / part.over.len())
		})
	})
}

// positions has the flat positions, from 1, at which a constant condition holds: so many in each pass.
func (a *array) positions(count int) *array {
	at := make([]float64, 0, count*a.over.len())
	for i, x := range a.node.Values {
		if x == 1 {
			at = append(at, float64(i%a.size()+1))
		}
	}
	return &array{shape: ops.Shape{count}, node: graph.Const(at), over: a.over, mask: &a.shape}
}

// knownCondition demands that every element of a condition is true or false, whatever is drawn.
func knownCondition(f frame, e ast.Expr, a *array) *array {
	pos := e.Position()
	known := f.inst.known(pos, a)
	if known == nil {
		panic(diag.Errorf(pos, "an index cannot be a condition that depends on %s, since the length of the result would vary", f.inst.unknownsIn(a.node)).
			Hintf("multiply by the condition, as in sum(x * (z == 1)), or choose between values with if"))
	}
	if name := redrawnVariable(f, a.node); name != "" {
		panic(diag.Errorf(pos, "an index cannot be a condition that depends on %s, which is unknown here because it is drawn afresh", name).
			Hintf("write observed(%s) to select by the data, or multiply by the condition to select by the draws", name))
	}
	if at := slices.IndexFunc(known.node.Values, math.IsNaN); at >= 0 {
		panic(diag.Errorf(pos, "element %d of this condition is NA, so it neither keeps nor drops that element", at%known.size()+1).
			Hintf("drop what is missing first, or write: if is_na(x) then false else x > 0"))
	}
	return known
}

// checkMask demands that the condition which gave some positions has an element for each along the axis.
func (where indexing) checkMask(mask ops.Shape) {
	extent := where.shape[where.axis]
	if mask.Equal(ops.Shape{extent}) || len(mask) == 0 && extent == 1 {
		return
	}
	err := diag.Errorf(where.index.Position(), "this condition has %s, but it must have length %d to select from %s, which has %s",
		describeShape(mask), extent, where.name, describeShape(where.shape))
	panic(err.Hintf("a condition keeps the elements where it is true; to choose between the first and the second, write %s[condition + 1]", where.name))
}

// flattenedFor lets a condition with several axes select from an array of its own shape, by row.
func flattenedFor(a *array, indexes []value) (*array, []value) {
	index, ok := indexes[0].(*array)
	if !ok || len(indexes) > 1 || index.mask == nil || len(a.shape) < 2 || !index.mask.Equal(a.shape) {
		return a, indexes
	}
	flat, flatIndex := a.with(a.node), index.with(index.node)
	flat.shape, flat.axes = ops.Shape{a.size()}, nil
	flatIndex.mask = &flat.shape
	return flat, []value{flatIndex}
}

// indexRows takes the same rows of every column of a table.
func indexRows(f frame, e *ast.Index, table record, indexes []value) value {
	name := subject(e.Array, "the record")
	if len(indexes) > 2 || len(indexes) == 2 && indexes[1] != value(wholeAxis{}) {
		panic(diag.Errorf(e.Pos, "%s takes one index, which selects rows", name).Hintf("take a column by its name, as in d.x"))
	}
	if table.rowCount() < 0 {
		panic(diag.Errorf(e.Pos, "%s has no rows to select, because its fields are not columns of one length", name).Hintf("take a field by its name, as in d.x"))
	}
	if index, ok := indexes[0].(*array); ok && index.over != nil {
		return f.inGroups(f.singly(), indexes, func(f frame, indexes []value) value { return indexRows(f, e, table, indexes) })
	}
	rows := slices.Clone(table)
	for i, column := range table {
		rows[i].value = indexValue(f, e, column.value, indexes[:1])
	}
	return rows
}

// rowCount is the length of the columns, or -1 if the record is not a table.
func (r record) rowCount() int {
	count := -1
	for _, column := range r {
		a, ok := column.value.(*array)
		if !ok || len(a.shape) == 0 || count >= 0 && a.shape[0] != count {
			return -1
		}
		count = a.shape[0]
	}
	return count
}
