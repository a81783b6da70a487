package eval

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/lang/ast"
)

// wholeAxis is the value of a bare `:`.
type wholeAxis struct{}

func (wholeAxis) kind() string { return "a whole axis" }

func evalIndexes(f frame, indexes []ast.Expr) []value {
	values := make([]value, len(indexes))
	for i, e := range indexes {
		if _, all := e.(*ast.All); all {
			values[i] = wholeAxis{}
		} else {
			values[i] = selectedBy(f, e, inIndex(f).eval(e))
		}
	}
	return values
}

// subscript is constant positions along one axis, from 0. A negative one is out of range, and gives NaN: see frame.fault.
type subscript struct {
	shape ops.Shape
	at    []int32 // those of one pass, which all share, or of each pass in turn
}

func everything(extent int) subscript { return subscript{ops.Shape{extent}, graph.Range(0, extent)} }

// indexing is the context of one index, for its messages.
type indexing struct {
	name  string // of the array
	index ast.Expr
	shape ops.Shape
	axis  int
}

func indexValue(f frame, e *ast.Index, source value, indexes []value) value {
	name := subject(e.Array, "the array")
	switch source := source.(type) {
	case list:
		return indexList(f, e, source, indexes)
	case record:
		return indexRows(f, e, source, indexes)
	case *closure:
		panic(diag.Errorf(e.Pos, "%s is a function, and cannot be indexed", name).Hintf("call it with round brackets"))
	}
	a, indexes := flattenedFor(f.asArray(e.Pos, source, name), indexes)
	checkRank(e.Pos, name, a.shape, len(indexes))
	subscripts, choices := make([]subscript, len(a.shape)), make([]*array, len(a.shape))
	selected := &array{words: a.words, whyText: a.whyText, levels: a.levels, condition: a.condition, over: a.over}
	for axis, extent := range a.shape {
		along := a.axis(axis)
		if axis >= len(indexes) || indexes[axis] == value(wholeAxis{}) {
			subscripts[axis] = everything(extent)
		} else {
			where := indexing{name, e.Index[axis], a.shape, axis}
			index := f.asArray(where.index.Position(), indexes[axis], "an index")
			if index = index.with(f.inst.fold(e.Pos, index.node)); index.node.IsConst() {
				subscripts[axis] = where.locate(f, index, along)
				along = along.selected(index, subscripts[axis].at)
				if axis == 0 {
					selected.sortedKey = index.sortedKey
				}
				selected.over = firstOver([]*array{selected, index})
			} else {
				subscripts[axis], choices[axis] = everything(extent), where.choice(f, index, along)
			}
		}
		for range subscripts[axis].shape {
			selected.axes = append(selected.axes, along)
		}
		selected.shape = append(selected.shape, subscripts[axis].shape...)
	}
	f.checkSize(e.Pos, append([]int{selected.over.len()}, selected.shape...)...)
	selected.node = gatherOrNaN(a.node, flatPositions(a, subscripts, selected.over.len()))
	axis := len(selected.shape)
	for i := len(choices) - 1; i >= 0; i-- {
		if axis -= len(subscripts[i].shape); choices[i] != nil {
			selected = pickAxis(f, e.Pos, selected, axis, choices[i])
		}
	}
	if !anyLabelled(selected.axes) {
		selected.axes = nil
	}
	return selected
}

func checkRank(pos ast.Pos, name string, shape ops.Shape, indexes int) {
	if len(shape) == 0 {
		panic(diag.Errorf(pos, "%s is a scalar, and cannot be indexed", name))
	}
	if indexes > len(shape) {
		panic(diag.Errorf(pos, "%s has %s, so it cannot take %d indexes", name, describeShape(shape), indexes))
	}
}

// locate turns a constant index into positions.
func (where indexing) locate(f frame, index *array, along *labels) subscript {
	if index.mask != nil {
		where.checkMask(*index.mask)
	}
	find, extent := along.finder(index), float64(where.shape[where.axis])
	if find == nil && index.isText() {
		panic(diag.Errorf(where.index.Position(), "%s has no labels, so it cannot be indexed by text", where.name).
			Hintf("define it as %s[levels(…)]", where.name))
	}
	at := make([]int32, index.node.Size)
	for i, x := range index.node.Values {
		position := x
		if find != nil && !math.IsNaN(x) {
			position = find(x)
		}
		if position >= 1 && position <= extent && position == math.Trunc(position) {
			at[i] = int32(position) - 1
		} else if at[i] = -1; f.deferredFault == nil || *f.deferredFault == nil {
			f.fault(where.badIndex(index, i, along, find != nil))
		}
	}
	return subscript{index.shape, at}
}

func (where indexing) badIndex(index *array, i int, along *labels, byLabel bool) *diag.Error {
	x, pos := index.node.Values[i], where.index.Position()
	what := index.word(x)
	if name, ok := where.index.(*ast.Name); ok && len(index.shape) > 0 {
		what += " (" + index.quantity(name.Name, pos).ElementName(i%index.size()) + ")"
	}
	switch {
	case result.IsNA(x):
		return diag.Errorf(pos, "an index of %s is %s", where.name, what).Hintf("drop what is missing, or give it a model with ~")
	case byLabel:
		err := diag.Errorf(pos, "%s has no element labelled %s", where.name, what).Hintf("its labels are %s", listing(along.names))
		if index.isText() {
			err = diag.Suggest(err, index.word(x), along.names)
		}
		return err
	case !isWhole(x):
		return diag.Errorf(pos, "an index of %s must be a whole number, but it is %s", where.name, what)
	case x < 1:
		return diag.Errorf(pos, "index %s is out of range for %s", what, where.name).Hintf("indexes start at 1")
	}
	return incomplete(diag.Errorf(pos, "index %s is out of range for %s, which has %s", what, where.name, describeShape(where.shape)).
		Hintf("this index may run from 1 to %d", where.shape[where.axis]))
}

// choice turns an index that is not a constant into positions from 1, and checks those that are observed.
func (where indexing) choice(f frame, index *array, along *labels) *array {
	if known := f.inst.known(where.index.Position(), index); known != nil && f.deferredFault == nil {
		if !slices.ContainsFunc(known.node.Values, math.IsNaN) {
			where.locate(f, known, along)
		}
	}
	if find := along.finder(index); find != nil {
		return index.with(graph.Map(lookupOp(find), index.node))
	}
	if index.isText() {
		where.locate(f, index, along)
	}
	return index
}

// flatPositions finds the block that the subscripts select from a, for each of so many passes.
func flatPositions(a *array, subscripts []subscript, count int) []int32 {
	size := 1
	sizes := make([]int, len(subscripts))
	for axis, s := range subscripts {
		sizes[axis] = s.shape.Size()
		size *= sizes[axis]
	}
	positions := make([]int32, count*size)
	if size == 0 {
		return positions
	}
	for pass := range count {
		block, filled := positions[pass*size:(pass+1)*size], 1
		for axis, s := range subscripts {
			at, extent := graph.Item(s.at, sizes[axis], pass), int32(a.shape[axis])
			for i := filled - 1; i >= 0; i-- {
				outer := block[i]
				for j, inner := range at {
					if block[i*len(at)+j] = outer*extent + inner; outer < 0 || inner < 0 {
						block[i*len(at)+j] = -1
					}
				}
			}
			filled *= len(at)
		}
		for i, offset := 0, int32(a.offset(pass)); offset > 0 && i < size; i++ {
			if block[i] >= 0 {
				block[i] += offset
			}
		}
	}
	return positions
}

func gatherOrNaN(source *graph.Node, positions []int32) *graph.Node {
	padded := source
	for i, at := range positions {
		if at < 0 {
			if positions[i] = int32(source.Size); padded == source {
				padded = graph.Concat(source, graph.Scalar(math.NaN()))
			}
		}
	}
	return graph.Gather(padded, positions)
}

// pickAxis indexes one axis of a by positions that are not constant.
func pickAxis(f frame, pos ast.Pos, a *array, axis int, choice *array) *array {
	before, extent, after := a.shape[:axis].Size(), a.shape[axis], a.shape[axis+1:].Size()
	picked := &array{
		shape: slices.Concat(a.shape[:axis], choice.shape, a.shape[axis+1:]),
		axes:  slices.Concat(a.axes[:axis], make([]*labels, len(choice.shape)), a.axes[axis+1:]),
		over:  firstOver([]*array{a, choice}),
		words: a.words, whyText: a.whyText,
	}
	count := picked.over.len()
	f.checkSize(pos, count, before, choice.size(), after)
	base, chooser := make([]int32, 0, count*picked.size()), make([]int32, 0, count*picked.size())
	for pass := range count {
		for i := range before {
			for c := range choice.size() {
				for j := range after {
					base = append(base, int32(a.offset(pass)+i*extent*after+j))
					chooser = append(chooser, int32(choice.offset(pass)+c))
				}
			}
		}
	}
	picked.node = graph.Pick(a.node, graph.Gather(choice.node, chooser), base, after, extent)
	return picked
}

func indexList(f frame, e *ast.Index, items list, indexes []value) value {
	where := indexing{subject(e.Array, "the list"), e.Index[0], ops.Shape{len(items)}, 0}
	checkRank(e.Pos, where.name, where.shape, len(indexes))
	if indexes[0] == value(wholeAxis{}) {
		return items
	}
	index := f.constant(e.Pos, f.asNumbers(e.Pos, indexes[0], "an index"), "the index of a list")
	f.deferredFault = nil
	choose := func(f frame, v []value) value {
		chosen := graph.Take(v[0].(list), where.locate(f, v[1].(*array), nil).at)
		if len(index.shape) == 0 {
			return chosen[0]
		}
		return list(chosen)
	}
	switch {
	case index.over == nil:
		return choose(f, []value{items, index})
	case len(index.shape) > 0:
		return f.inGroups(f.singly(), []value{items, index}, choose)
	}
	groups := groupBy(f.passes.len(), func(pass int) float64 { return index.node.Values[pass] })
	return f.inGroups(groups, []value{items, index}, choose)
}
