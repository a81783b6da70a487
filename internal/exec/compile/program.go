// Package compile turns a graph into closures over whole arrays, for its values and for the
// reverse-mode gradient of its first output. An evaluation allocates nothing.
package compile

import (
	"fmt"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
)

// Spec says what to compile.
type Spec struct {
	// Inputs must include every leaf that the outputs depend on.
	Inputs  []*graph.Node
	Outputs []*graph.Node
	// Varying are the inputs that Rerun and Gradient look at. Nil means all.
	Varying []*graph.Node
}

// Program is a compiled graph. It never changes, and makes a Machine for each worker.
type Program struct {
	inputs, outputs []*graph.Node
	stages          []stage
	varies          map[*graph.Node]bool
	// nodes lists the nodes whose values have a buffer of their own, inputs first.
	nodes []*graph.Node
}

// stage is one step of a program: a node, or a whole recurrence.
type stage struct {
	node   *graph.Node
	varies bool
	// reads and writes are the nodes whose buffers the forward step uses.
	reads, writes []*graph.Node
	bind          func(m *Machine) step
	// batched, if not nil, gives the forward step of several machines at once.
	batched func(machines []*Machine) func()
}

// step is a stage, bound to one machine's buffers. Any of its closures may be nil.
type step struct {
	forward func()
	// recording replaces forward in a pass that backward will follow.
	recording func()
	backward  func()
}

// New compiles a graph. Its only error is a *CycleError.
func New(spec Spec) (*Program, error) {
	p := &Program{inputs: spec.Inputs, nodes: slices.Clone(spec.Inputs), varies: map[*graph.Node]bool{}}
	p.outputs = analysis.Linearize(graph.Share(spec.Outputs...)...)
	given := make(map[*graph.Node]bool, len(spec.Inputs))
	for _, input := range spec.Inputs {
		given[input], p.varies[input] = true, spec.Varying == nil
	}
	for _, input := range spec.Varying {
		p.varies[input] = true
	}
	components := graph.Components(p.outputs...)
	users := usersOf(components, p.outputs)
	for _, component := range components {
		n := component[0]
		if n.Kind == graph.KindLeaf && !given[n] || n.Kind == graph.KindRef && n.Args == nil {
			panic(fmt.Sprintf("compile: a free node of size %d is not an input", n.Size))
		}
		if err := p.add(component, users); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// usersOf lists the nodes that read each node. An output has nil among them.
func usersOf(components [][]*graph.Node, outputs []*graph.Node) map[*graph.Node][]*graph.Node {
	users := map[*graph.Node][]*graph.Node{}
	for _, component := range components {
		for _, n := range component {
			for _, a := range n.Args {
				users[a] = append(users[a], n)
			}
		}
	}
	for _, output := range outputs {
		users[output] = append(users[output], nil)
	}
	return users
}

func (p *Program) add(component []*graph.Node, users map[*graph.Node][]*graph.Node) error {
	n := component[0]
	if n.Kind == graph.KindConst || n.Kind == graph.KindLeaf {
		return nil
	}
	varies := slices.ContainsFunc(component, func(member *graph.Node) bool {
		return slices.ContainsFunc(member.Args, func(a *graph.Node) bool { return p.varies[a] })
	})
	for _, member := range component {
		p.varies[member] = varies
	}
	switch {
	case graph.IsRecurrence(component):
		scan, err := newScan(component, users)
		if err != nil {
			return err
		}
		s := stage{node: n, varies: varies, bind: scan.bind}
		for _, from := range scan.imports {
			s.reads = append(s.reads, from.node)
		}
		for _, result := range scan.results {
			s.writes = append(s.writes, result.node)
		}
		p.addStage(s)
	case isView(n), isFusedPredictor(n, users):
	case n.Kind == graph.KindTotal && len(n.Args) == 2 && isFusedPredictor(n.Args[1], users):
		p.addStage(logisticStage(n, varies))
	default:
		p.addStage(stage{node: n, varies: varies, reads: n.Args, writes: component, bind: binderOf(n)})
	}
	return nil
}

func (p *Program) addStage(s stage) {
	p.nodes, p.stages = append(p.nodes, s.writes...), append(p.stages, s)
}

// isView reports whether a node is only a window on its argument's buffer.
func isView(n *graph.Node) bool { return n.Kind == graph.KindRef || n.IsSlice() }

func binderOf(n *graph.Node) func(*Machine) step {
	bind := func(binder func(*Machine, *graph.Node) step) func(*Machine) step {
		return func(m *Machine) step { return binder(m, n) }
	}
	switch n.Kind {
	case graph.KindMap:
		return bind(bindMap)
	case graph.KindGather:
		return bind(bindGather)
	case graph.KindConcat:
		return bind(bindConcat)
	case graph.KindPick:
		return bind(bindPick)
	case graph.KindSumRows:
		return bind(bindSumRows)
	case graph.KindApply:
		return bind(bindApply)
	case graph.KindDraw:
		return bind(bindDraw)
	case graph.KindLinear:
		return linearBinder(n)
	default:
		return bind(bindTotal)
	}
}

// Cost is a rough count of the arithmetic in one evaluation, for choices that may not look at the clock.
func (p *Program) Cost() (cost int) {
	const perStage, perScalarCall = 8, 20
	work := func(n *graph.Node) int {
		if n.Kind == graph.KindLinear {
			return n.Size * (1 + len(n.Linear.Terms)) / 4
		}
		size := max(n.Size, countOf(n))
		if n.Kind == graph.KindDraw || n.Kind == graph.KindMap && n.Op.Forward == nil && n.Op.QuickForward == nil {
			return size * perScalarCall
		}
		return size
	}
	for _, s := range p.stages {
		cost += perStage + work(s.node)
	}
	return cost
}

// Eval works out a node once, given the values of its leaves.
func Eval(n *graph.Node, leaves map[*graph.Node][]float64) ([]float64, error) {
	if n.IsConst() {
		return n.Values, nil
	}
	inputs := graph.Leaves(n)
	program, err := New(Spec{Inputs: inputs, Outputs: []*graph.Node{n}})
	if err != nil {
		return nil, err
	}
	m := program.Machine()
	for i, input := range inputs {
		copy(m.Input(i), leaves[input])
	}
	m.Run()
	return m.Output(0), nil
}

// Fold returns a constant for a node that depends on no leaf, draw or unbound Ref, and any other as it is.
// The constructors of the graph fold all but recurrences themselves.
func Fold(n *graph.Node) (*graph.Node, error) {
	if n.IsConst() || graph.NewDependence(isFree).Has(n) {
		return n, nil
	}
	values, err := Eval(n, nil)
	if err != nil {
		return nil, err
	}
	return graph.Const(values), nil
}

func isFree(n *graph.Node) bool {
	return n.Kind == graph.KindLeaf || n.Kind == graph.KindDraw || n.Kind == graph.KindRef && n.Args == nil
}
