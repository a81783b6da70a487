package gibbs

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass/conjugate"
)

// planner builds the updates of one posterior, and keeps the first error in compiling them.
type planner struct {
	*model.Posterior
	starts map[*graph.Node]int // where each leaf is in the state
	size   int                 // of the state, with its latent values
	// These are of the sites that are drawn whole.
	conditionals []conjugate.Full
	drawings     map[*model.Site]*drawing
	err          error
}

func newPlanner(p *model.Posterior) *planner {
	starts, next := make(map[*graph.Node]int, len(p.Unknowns)), 0
	for _, site := range p.Unknowns {
		starts[site.Leaf] = next
		next += site.Leaf.Size
	}
	return &planner{Posterior: p, starts: starts, size: next, drawings: map[*model.Site]*drawing{}}
}

// positions are the places of a site's elements in the state.
func (p *planner) positions(site *model.Site) []int32 {
	return graph.Range(p.starts[site.Leaf], site.Leaf.Size)
}

// program is a compiled graph whose inputs are the varying ones, which its user fills, and then leaves of the state.
type program struct {
	*compile.Program
	varying int
	starts  []int
}

func (p *planner) compile(outputs []*graph.Node, varying ...*graph.Node) program {
	inputs, compiled := slices.Clone(varying), program{varying: len(varying)}
	for _, leaf := range graph.Leaves(outputs...) {
		if !slices.Contains(varying, leaf) {
			start, ok := p.starts[leaf]
			if !ok {
				panic("gibbs: a leaf is not among the unknowns")
			}
			inputs, compiled.starts = append(inputs, leaf), append(compiled.starts, start)
		}
	}
	var err error
	if compiled.Program, err = compile.New(compile.Spec{Inputs: inputs, Outputs: outputs, Varying: varying}); p.err == nil {
		p.err = err
	}
	return compiled
}

// machine evaluates a program at one chain's state.
type machine struct {
	*compile.Machine
	program program
	state   []float64
}

func (p program) bind(state []float64) machine { return machine{p.Machine(), p, state} }

// load reads the state, and works out whatever does not depend on the varying inputs.
func (m *machine) load() {
	for i, start := range m.program.starts {
		copy(m.Input(m.program.varying+i), m.state[start:])
	}
	m.Prepare()
}

// run is the first output at the current state.
func (m *machine) run() []float64 {
	m.load()
	m.Rerun()
	return m.Output(0)
}

func logDensityOf(terms []model.Term) *graph.Node {
	return (&model.Posterior{Terms: terms}).LogLikelihood()
}
