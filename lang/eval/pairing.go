package eval

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/lang/ast"
)

// Labels are always sorted. If they come from the key column of a table of groups that is in some other order,
// an array with those labels and another column of that table have one length, but their elements do not correspond.

// unsortedKey returns name if a is a column that has no repeats and is not in sorted order, and else "".
func unsortedKey(a *array, name string) string {
	values := a.node.Values
	if len(a.shape) != 1 || a.over != nil || slices.IsSorted(values) || len(distinct(values)) != len(values) {
		return ""
	}
	return name
}

// key names the unsorted key column by whose sorted order the first axis of a runs, or is "".
func (a *array) key() string {
	if len(a.shape) > 0 && a.axis(0) != nil {
		return a.axes[0].key
	}
	return a.sortedKey
}

func firstKey(arrays []*array) string {
	for _, a := range arrays {
		if key := a.key(); key != "" {
			return key
		}
	}
	return ""
}

// checkPairing refuses arrays that are to be paired by position, if one is labelled by an unsorted key and another is a column.
func checkPairing(f frame, pos ast.Pos, arrays []*array) {
	for _, a := range arrays {
		if len(a.shape) > 0 && a.axis(0) != nil {
			checkColumns(f, pos, a.key(), a.shape[0], arrays...)
		}
	}
}

// checkColumns refuses to pair the sorted levels of a key with any array that is in the order of a table.
func checkColumns(f frame, pos ast.Pos, key string, length int, arrays ...*array) {
	if key == "" {
		return
	}
	for _, a := range arrays {
		if len(a.shape) > 0 && a.shape[0] == length && a.axis(0) == nil && a.sortedKey == "" && holdsColumn(f.session(), a.node) {
			panic(diag.Errorf(pos, "this pairs the levels of %s, which are sorted, with a column by position, but %s itself is in another order", key, key).
				Hintf("index by the key, to keep the table's order: effect[%s] ~ normal(b * x, s); or label the column first: x_of[%s] = x, and use x_of", key, key))
		}
	}
}

// holdsColumn reports whether data tell the elements of a node apart. Plain unknowns may be paired in any order.
func holdsColumn(s *Session, n *graph.Node) bool {
	return s.search(n, func(n *graph.Node) bool {
		return isColumn(n) || n.Kind == graph.KindGather && !slices.IsSorted(n.Index) || slices.ContainsFunc(n.Args, isColumn)
	}) || s.data[n] != nil && isColumn(s.data[n])
}

func isColumn(n *graph.Node) bool { return n.IsConst() && graph.Narrow(n).Size > 1 }

// batchParams are the parameters that have a value for each draw.
func (d *distribution) batchParams() []*array {
	var params []*array
	for i, param := range d.params {
		if len(param.shape) > d.family.Params[i].Rank {
			params = append(params, param)
		}
	}
	return params
}

// checkPairing compares the order of the left side with that of the right.
func (as *assembly) checkPairing(p *piece) {
	var right []*array
	switch v := p.right.(type) {
	case *array:
		right = []*array{v}
	case *distribution:
		right = v.batchParams()
	}
	if len(p.selection) == 0 || !slices.ContainsFunc(right, func(a *array) bool { return len(a.shape) == len(p.selection) }) {
		return
	}
	f, pos, length := p.frame, p.Position(), p.selection[0]
	switch index, observed := p.indexOn(0), as.cell.observed; {
	case index != nil:
		checkColumns(f, pos, index.sortedKey, length, right...)
	case observed != nil:
		checkPairing(f, pos, append(right, observed))
	}
}
