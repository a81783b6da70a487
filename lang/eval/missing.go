package eval

import (
	"errors"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/lang/ast"
)

var errMissing = errors.New("a missing value has no model")

// checkPresent refuses a node if a missing value reaches it.
//
// Folding forgets where a constant came from. So to name the datum, the model is evaluated once more
// with a leaf in place of each constant that has missing elements.
func (inst *instance) checkPresent(pos ast.Pos, role string, node *graph.Node) {
	if inst.traced != nil {
		nameMissing(inst, pos, role, node)
		return
	}
	if !inst.reachesConstant(node, true, result.IsNA) {
		return
	}
	tracer := inst.session.newInstance(inst.space, inst.outer)
	tracer.settings, tracer.traced = inst.settings, map[*graph.Node]*model.Quantity{}
	if err := inst.session.tentatively(tracer.complete); err != nil && errors.Is(err, errMissing) {
		panic(err)
	}
	panic(diag.Errorf(pos, "%s is missing (NA)", role).Hintf("drop the missing values, or name them and give them a model with ~"))
}

// trace, in an instance that looks for a missing datum, makes a leaf of a constant that has any.
func (inst *instance) trace(name string, v value) value {
	if r, ok := v.(record); ok && inst.traced != nil {
		traced := slices.Clone(r)
		for i, column := range r {
			traced[i].value = inst.trace(name+"."+column.name, column.value)
		}
		return traced
	}
	a, ok := v.(*array)
	if inst.traced == nil || !ok || !a.node.IsConst() || !slices.ContainsFunc(a.node.Values, result.IsNA) {
		return v
	}
	leaf := graph.NewLeaf(a.node.Size)
	inst.traced[leaf], inst.session.data[leaf] = a.quantity(name, ast.Pos{}), a.node
	return a.with(leaf)
}

func nameMissing(inst *instance, pos ast.Pos, role string, node *graph.Node) {
	inst.reaches(node, true, func(n *graph.Node, i int) bool {
		if q := inst.traced[n]; q != nil && result.IsNA(q.Value.Values[i]) {
			err := diag.Errorf(pos, "%s is missing (NA), and %s depends on it", q.ElementName(i), role).
				Hintf("drop that row, or give %s a model of its own, such as %s ~ normal(m, s)", q.Name, q.Name)
			err.Cause = errMissing
			panic(err)
		}
		return false
	})
}

// reachesUndefined reports whether a NaN is sure to reach the node.
func (inst *instance) reachesUndefined(node *graph.Node) bool {
	return inst.reachesConstant(node, false, isUndefined)
}

func (inst *instance) reachesConstant(node *graph.Node, eitherBranch bool, isBad func(float64) bool) bool {
	present := false
	graph.Walk(func(n *graph.Node) { present = present || n.IsConst() && slices.ContainsFunc(n.Values, isBad) }, node)
	return present && inst.reaches(node, eitherBranch, func(n *graph.Node, i int) bool { return n.IsConst() && isBad(n.Values[i]) })
}

// reaches reports whether any element of root depends on an element that found picks.
// eitherBranch counts both sides of a choice that unknowns make. Otherwise neither counts.
func (inst *instance) reaches(root *graph.Node, eitherBranch bool, found func(n *graph.Node, i int) bool) bool {
	w := &elementWalk{inst: inst, eitherBranch: eitherBranch,
		seen: map[*graph.Node][]bool{}, reads: map[*graph.Node][]analysis.Read{}, choices: map[*graph.Node]*array{}}
	for i := range root.Size {
		inst.session.poll()
		for w.push(root, i); len(w.stack) > 0; {
			top := w.stack[len(w.stack)-1]
			if w.stack = w.stack[:len(w.stack)-1]; found(top.Node, top.At) {
				return true
			}
			w.expand(top)
		}
	}
	return false
}

// elementWalk follows dependence element by element.
type elementWalk struct {
	inst         *instance
	eitherBranch bool
	stack        []analysis.Element
	seen         map[*graph.Node][]bool
	reads        map[*graph.Node][]analysis.Read
	choices      map[*graph.Node]*array
}

func (w *elementWalk) push(n *graph.Node, at int) {
	if w.seen[n] == nil {
		w.seen[n], w.reads[n] = make([]bool, n.Size), analysis.Reads(n)
	}
	if !w.seen[n][at] {
		w.seen[n][at], w.stack = true, append(w.stack, analysis.Element{Node: n, At: at})
	}
}

// choice gives an element of a condition or an index, if the data settle it.
func (w *elementWalk) choice(n *graph.Node, at int) (float64, bool) {
	known, ok := w.choices[n]
	if !ok {
		known = w.inst.known(w.inst.session.at, &array{node: n})
		w.choices[n] = known
	}
	if known == nil {
		return 0, false
	}
	x := graph.At(known.node.Values, at)
	return x, !result.IsNA(x)
}

func (w *elementWalk) expand(e analysis.Element) {
	n, reads := e.Node, w.reads[e.Node]
	if n.Kind == graph.KindConcat {
		part, at := n.Locate(e.At)
		w.push(n.Args[part], at)
	}
	if n.Kind == graph.KindPick || n.Op == ops.Where {
		operands := e.Operands(nil, reads)
		w.push(operands[0].Node, operands[0].At)
		x, settled := w.choice(operands[0].Node, operands[0].At)
		for k, branch := range operands[1:] {
			taken := n.Kind == graph.KindPick && x == float64(k+1) || n.Op == ops.Where && (x == 0) == (k == 1)
			if settled && taken || !settled && w.eitherBranch {
				w.push(branch.Node, branch.At)
			}
		}
		return
	}
	const bytesPerElement = 48 // on a stack that grows by copying
	for _, read := range reads {
		if read.Count > 1 {
			w.inst.session.limiter.reserve(w.inst.session.at, bytesPerElement*float64(read.Count))
		}
		for k := read.Count - 1; k >= 0; k-- {
			w.push(read.Node, read.At(e.At/analysis.ItemSize(n), k))
		}
	}
}
