package eval

import (
	"strconv"

	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/lang/ast"
)

// nameSelection names the elements of an array such as x[2:3] as they are named in x.
// It leaves q alone unless every index is a constant scalar or vector.
func nameSelection(f frame, q *model.Quantity, e *ast.Index) {
	name, isName := e.Array.(*ast.Name)
	if !isName {
		return
	}
	source, isArray := f.eval(name).(*array)
	if !isArray {
		return
	}
	indexes := evalIndexes(f, e.Index)
	var kept [][]string
	prefix := "" // the scalar indexes before the first axis that is kept
	for axis, extent := range source.shape {
		chosen, along := everything(extent), source.axis(axis)
		if axis < len(indexes) && indexes[axis] != value(wholeAxis{}) {
			index, ok := indexes[axis].(*array)
			if !ok || !index.node.IsConst() || len(index.shape) > 1 {
				return
			}
			chosen = indexing{name.Name, e.Index[axis], source.shape, axis}.locate(f, index, along)
		}
		names := make([]string, len(chosen.at))
		for i, at := range chosen.at {
			if names[i] = prefix + strconv.Itoa(int(at)+1); along != nil {
				names[i] = prefix + along.names[at]
			}
		}
		switch {
		case len(chosen.shape) > 0:
			kept, prefix = append(kept, names), ""
		case kept == nil:
			prefix = names[0] + ","
		default:
			for i := range kept[len(kept)-1] {
				kept[len(kept)-1][i] += "," + names[0]
			}
		}
	}
	q.Name, q.Labels = name.Name, kept
}
