package graph

// Walk visits every node that the roots depend on, once, after its arguments (but for those that close a cycle).
func Walk(visit func(*Node), roots ...*Node) {
	seen := map[*Node]bool{}
	var walk func(n *Node)
	walk = func(n *Node) {
		if seen[n] {
			return
		}
		seen[n] = true
		for _, a := range n.Args {
			walk(a)
		}
		visit(n)
	}
	for _, root := range roots {
		walk(root)
	}
}

// Leaves are the leaves that the roots depend on, in a repeatable order.
func Leaves(roots ...*Node) []*Node {
	var leaves []*Node
	Walk(func(n *Node) {
		if n.Kind == KindLeaf {
			leaves = append(leaves, n)
		}
	}, roots...)
	return leaves
}

// Components groups the nodes that the roots depend on into strongly connected components (Tarjan, 1972),
// each after those it depends on. A component is one node, or a recurrence.
func Components(roots ...*Node) [][]*Node {
	const finished = int(^uint(0) >> 1)
	var (
		components [][]*Node
		stack      []*Node
		order      = map[*Node]int{}
		visit      func(n *Node) int
	)
	visit = func(n *Node) int {
		if known, ok := order[n]; ok {
			return known
		}
		own, depth := len(order), len(stack)
		order[n] = own
		stack = append(stack, n)
		lowest := own
		for _, a := range n.Args {
			lowest = min(lowest, visit(a))
		}
		if lowest < own {
			return lowest
		}
		component := append([]*Node(nil), stack[depth:]...)
		for _, member := range component {
			order[member] = finished
		}
		stack, components = stack[:depth], append(components, component)
		return finished
	}
	for _, root := range roots {
		visit(root)
	}
	return components
}

// IsRecurrence reports whether a component has a cycle.
func IsRecurrence(component []*Node) bool {
	first := component[0]
	return len(component) > 1 || len(first.Args) == 1 && first.Args[0] == first
}

// Dependence answers which nodes depend on a set of sources, remembering what it has found.
type Dependence struct {
	isSource func(*Node) bool
	known    map[*Node]bool
}

// DependenceOn is the Dependence whose sources are the given nodes.
func DependenceOn(sources ...*Node) *Dependence {
	set := make(map[*Node]bool, len(sources))
	for _, source := range sources {
		set[source] = true
	}
	return NewDependence(func(n *Node) bool { return set[n] })
}

// NewDependence is the Dependence whose sources are the nodes that pass a test.
func NewDependence(isSource func(*Node) bool) *Dependence {
	return &Dependence{isSource: isSource, known: map[*Node]bool{}}
}

// Has reports whether any of the nodes is a source or depends on one.
func (d *Dependence) Has(nodes ...*Node) bool {
	for _, n := range nodes {
		if _, ok := d.known[n]; !ok {
			d.learn(n)
		}
		if d.known[n] {
			return true
		}
	}
	return false
}

// learn finds the nodes under root that are new, and then spreads dependence up through them, cycles too.
func (d *Dependence) learn(root *Node) {
	users := map[*Node][]*Node{}
	var dependent []*Node
	d.known[root] = false
	for fresh := []*Node{root}; len(fresh) > 0; {
		n := fresh[len(fresh)-1]
		fresh = fresh[:len(fresh)-1]
		if d.isSource(n) {
			dependent = append(dependent, n)
			continue
		}
		for _, a := range n.Args {
			depends, seen := d.known[a]
			if depends {
				dependent = append(dependent, n)
			} else if users[a] = append(users[a], n); !seen {
				d.known[a], fresh = false, append(fresh, a)
			}
		}
	}
	for len(dependent) > 0 {
		n := dependent[len(dependent)-1]
		dependent = dependent[:len(dependent)-1]
		if !d.known[n] {
			d.known[n], dependent = true, append(dependent, users[n]...)
		}
	}
}
