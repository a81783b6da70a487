package eval

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/lang/ast"
)

// fold works out a recurrence that depends on no leaf. The graph's constructors fold all else.
func (inst *instance) fold(pos ast.Pos, node *graph.Node) *graph.Node {
	if node.IsConst() || !inst.session.hasRefs {
		return node
	}
	folded, err := compile.Fold(node)
	check(pos, err)
	return folded
}

// search visits what node depends on, with the data in place of observed variables, until found says to stop.
func (s *Session) search(node *graph.Node, found func(*graph.Node) bool) bool {
	seen := map[*graph.Node]bool{node: true}
	for stack := []*graph.Node{node}; len(stack) > 0; {
		n := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		args := n.Args
		if data := s.data[n]; data != nil {
			args = []*graph.Node{data}
		} else if found(n) {
			return true
		}
		for _, a := range args {
			if !a.IsConst() && !seen[a] {
				seen[a], stack = true, append(stack, a)
			}
		}
	}
	return false
}

func isUnknown(n *graph.Node) bool { return n.Kind == graph.KindLeaf }
func isUnbound(n *graph.Node) bool { return n.Kind == graph.KindRef && n.Args == nil }

// known gives a as a constant, with the data in place of observed variables, or nil if it depends on unknowns.
func (inst *instance) known(pos ast.Pos, a *array) *array {
	if a.node.IsConst() {
		return a
	}
	s := inst.session
	if s.search(a.node, func(n *graph.Node) bool { return isUnknown(n) || isUnbound(n) }) {
		return nil
	}
	node, err := compile.Fold(graph.Substitute(s.data).Node(a.node))
	if check(pos, err); !node.IsConst() {
		return nil
	}
	return a.with(node)
}

// constant demands that a depends on no unknown.
func (f frame) constant(pos ast.Pos, a *array, role string) *array {
	known := f.inst.known(pos, a)
	if known == nil {
		panic(diag.Errorf(pos, "%s must be a constant, but it depends on %s", role, f.inst.unknownsIn(a.node)))
	}
	return known
}

// unknownsIn names, for a message, what keeps a node from being a constant.
func (inst *instance) unknownsIn(node *graph.Node) string {
	var names []string
	inst.session.search(node, func(n *graph.Node) bool {
		if isUnknown(n) {
			names = append(names, inst.session.names[n])
		}
		return false
	})
	slices.Sort(names)
	switch names = slices.Compact(names); len(names) {
	case 0:
		return "elements of a recurrence that is still being defined"
	case 1:
		return "the unknown " + names[0]
	}
	return "the unknowns " + listing(names)
}

// knownValue is known for a value of any kind.
func (inst *instance) knownValue(pos ast.Pos, v value) value {
	switch v := v.(type) {
	case *array:
		if known := inst.known(pos, v); known != nil {
			return known
		}
		return nil
	case *distribution:
		known := *v
		known.params = slices.Clone(v.params)
		for i, param := range v.params {
			if known.params[i] = inst.known(pos, param); known.params[i] == nil {
				return nil
			}
		}
		return &known
	case list:
		known := make(list, len(v))
		for i, item := range v {
			if known[i] = inst.knownValue(pos, item); known[i] == nil {
				return nil
			}
		}
		return known
	}
	return v
}
