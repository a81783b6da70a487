package eval

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// unknownExtent is the length of an axis that so far has only been taken whole.
const unknownExtent = -1

// findLayout works out the span of the left sides. Right sides give the axes that no index does.
func (as *assembly) findLayout() *array {
	d, rank := as.cell.def, 0
	for _, c := range d.clauses {
		rank = max(rank, len(c.index))
	}
	for _, p := range as.pieces {
		if right := p.rightLayout(); right != nil {
			rank = max(rank, len(p.index)+len(right.shape)-len(p.freeAxes(len(p.index))))
		}
	}
	layout := &array{shape: make(ops.Shape, rank), axes: make([]*labels, rank)}
	for axis := range rank {
		layout.shape[axis], layout.axes[axis] = as.span(axis)
	}
	for _, p := range as.pieces {
		p.inferFreeAxes(layout)
	}
	if axis := slices.Index(layout.shape, unknownExtent); axis >= 0 {
		for _, p := range as.pieces {
			if p.right == nil && !p.busy {
				as.evaluateRight(p) // it is blocked, and says by what
			}
		}
		panic(incomplete(diag.Errorf(d.pos, "nothing gives the length of axis %d of %s, so its shape is not known", axis+1, d.name).
			Hintf("write a range such as 1:K in place of the bare :")))
	}
	as.cell.inst.session.limiter.checkSize(d.pos, layout.shape...)
	if !slices.ContainsFunc(d.clauses, func(c *clause) bool { return !c.isRandom() }) {
		as.cell.inst.session.limiter.checkUnknownCount(d.pos, layout.size())
	}
	if !anyLabelled(layout.axes) {
		layout.axes = nil
	}
	return layout
}

// rightLayout has the shape of the right side, in the first of its parts that has the most axes, or is nil.
func (p *piece) rightLayout() *array {
	parts := []value{p.right}
	if r, ok := p.right.(*ragged); ok {
		parts = r.parts
	}
	var widest *array
	for _, part := range parts {
		var a *array
		if d, ok := part.(*distribution); ok {
			a = d.layout()
		} else if isArrayLike(part) {
			a = p.frame.asArray(p.Position(), part, "")
		}
		if a != nil && (widest == nil || len(a.shape) > len(widest.shape)) {
			widest = a
		}
	}
	return widest
}

// freeAxes has, for each axis of the left side, the axis of the name that it takes whole, or else -1.
func (p *piece) freeAxes(rank int) []int {
	var axes []int
	for axis := range rank {
		if index := p.indexOn(axis); index != nil {
			axes = append(axes, slices.Repeat([]int{-1}, len(index.shape))...)
		} else {
			axes = append(axes, axis)
		}
	}
	return axes
}

// inferFreeAxes takes the lengths of the axes that the piece indexes with a bare : from its right side.
func (p *piece) inferFreeAxes(layout *array) {
	right := p.rightLayout()
	if right == nil {
		return
	}
	free := p.freeAxes(len(layout.shape))
	for i, axis := range free[max(len(free)-len(right.shape), 0):] {
		if axis >= 0 && layout.shape[axis] == unknownExtent {
			layout.shape[axis], layout.axes[axis] = right.shape[i], right.axis(i)
		}
	}
}

// span gives the length and the labels of one axis, from its indexes.
func (as *assembly) span(axis int) (int, *labels) {
	var indexes []*array
	labelled, extent, key := false, float64(unknownExtent), ""
	if len(as.pieces) == 0 {
		return 0, nil
	}
	for _, p := range as.pieces {
		if index := p.indexOn(axis); index != nil {
			indexes, labelled, extent = append(indexes, index), labelled || index.levels || index.isText(), max(extent, 0)
			if index.mask != nil {
				extent = max(extent, float64(index.mask.Size()))
			}
			if key = cmp.Or(key, index.sortedKey); key == "" && index.isText() {
				key = unsortedKey(index, subject(p.index[axis], ""))
			}
			for _, x := range index.node.Values {
				if x > extent {
					extent = math.Ceil(x)
				}
			}
		}
	}
	d := as.cell.def
	if !labelled {
		as.cell.inst.session.limiter.checkCount(d.pos, extent)
		return int(extent), nil
	}
	indexes, ok := shareWords(indexes)
	if !ok {
		panic(diag.Errorf(d.pos, "%s is defined both by label and by position along one axis", d.name))
	}
	nodes := each.Map(indexes, func(index *array) *graph.Node { return index.node })
	const bytesPerLabel = 64
	all := graph.Concat(nodes...)
	as.cell.inst.session.limiter.reserve(d.pos, bytesPerLabel*float64(all.Size))
	l := labelsOf(indexes[0].with(all))
	l.key = key
	return len(l.names), l
}
