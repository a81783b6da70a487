package discrete

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
)

// program is a plan for the sum. Its cells hold the factors' tables, and after them the messages.
type program struct {
	// batches come first among the cells, and tables follow them.
	batches []batch
	tables  []table
	// given counts the cells and the tables that are factors', not messages'.
	givenCells, givenTables int
	cells, joint            int
	buckets                 []bucket
	inputs                  []place
	variables               []int32
	// joined are the components that are in no batch.
	joined  []joined
	chained bool

	groups  []*group
	byScope []*factor
	entries *graph.Node
}

// batch is variables that meet no other and have the same number of states. Their tables are interleaved.
type batch struct {
	offset, states int
	components     []*component
	copies         []float64
}

type table struct {
	offset, size int
	uses         float64 // by all the copies of all the components
}

type joined struct {
	*component
	first, end int // its buckets
}

// bucket multiplies the tables that hold one variable, and sums over it to make a message.
// A long chain has one for each link, so they are small, and keep their lists in the program's.
type bucket struct {
	*layout
	firstInput, firstVariable int32
	message                   place
	joint                     int // where the products are kept
	copies                    float64
}

// place is a table, and its first cell.
type place struct{ table, offset int32 }

// layout is shared by all the buckets that read their inputs in the same way.
type layout struct {
	// states are those of the message's variables, and then of the one that is summed over.
	states []int32
	// patterns say, for each input, which of its cells each joint state reads.
	patterns [][]int32
	// There is a run of joint states for each cell of the message.
	run, cells int
}

// isLast reports whether the message is a number, which no other bucket takes in.
func (l *layout) isLast() bool { return len(l.states) == 1 }

func (p *program) inputsOf(b *bucket) []place { return p.inputs[b.firstInput:][:len(b.patterns)] }

// variablesOf gives the places in their component of the variables whose states the layout lists.
func (p *program) variablesOf(b *bucket) []int32 {
	return p.variables[b.firstVariable:][:len(b.states)]
}

func (p *program) placeOf(table int) place { return place{int32(table), int32(p.tables[table].offset)} }

// eliminate plans the sum, and returns it with the node of the tables that it reads.
func (n *network) eliminate() (*program, *graph.Node, *Obstacle) {
	n.colour()
	groups, ok := n.groups()
	if !ok {
		return nil, nil, tooLarge(n.vars.sites)
	}
	factors, byScope := n.factors(groups)
	distinct, places := components(factors, len(n.vars.states))
	p := &program{groups: groups, byScope: byScope}
	rest := p.makeBatches(distinct, n.vars.states)
	owners, tableOf := p.makeTables(rest)
	work, _ := n.budget()
	o := &orderer{program: p, places: places, tableOf: tableOf, patterns: map[string][]int32{}, layouts: map[string]*layout{}, work: work}
	for _, c := range rest {
		first := len(p.buckets)
		if !o.eliminate(c, n.vars.states) {
			return nil, nil, tooLarge(n.vars.sites)
		}
		p.joined, p.chained = append(p.joined, joined{c, first, len(p.buckets)}), p.chained || c.size > 1
	}
	p.entries = n.entries(groups)
	sums := &tableSums{}
	for _, b := range p.batches {
		own := make([]*factor, len(b.components))
		for i, c := range b.components {
			own[i] = c.factors[0]
		}
		sums.addFactors(own)
	}
	for i := range owners {
		sums.addFactors(owners[i : i+1])
	}
	return p, sums.apply(p.entries, p.givenCells), nil
}

// makeBatches returns the components that are better left to buckets.
func (p *program) makeBatches(all []*component, states []int32) (rest []*component) {
	var batches []batch
	for _, c := range all {
		if c.size > 1 {
			rest = append(rest, c)
			continue
		}
		k := int(states[c.vars[0]])
		at := slices.IndexFunc(batches, func(b batch) bool { return b.states == k })
		if at < 0 {
			at, batches = len(batches), append(batches, batch{states: k})
		}
		batches[at].components, batches[at].copies = append(batches[at].components, c), append(batches[at].copies, c.copies())
	}
	const shortestVector = 4
	for _, b := range batches {
		if len(b.components) < shortestVector {
			rest = append(rest, b.components...)
			continue
		}
		b.offset = p.cells
		for i, c := range b.components {
			c.factors[0].offset, c.factors[0].stride = int32(b.offset+i), int32(len(b.components))
		}
		p.batches, p.cells = append(p.batches, b), p.cells+b.states*len(b.components)
	}
	return rest
}

// makeTables gives each distinct factor a table, and returns one factor for each, and the table of each key.
func (p *program) makeTables(components []*component) (owners []*factor, tableOf map[uint64]int) {
	tableOf = map[uint64]int{}
	for _, c := range components {
		for _, f := range c.factors {
			at, known := tableOf[f.key]
			if !known {
				at = p.newTable(f.size)
				owners, tableOf[f.key] = append(owners, f), at
			}
			f.offset, f.stride = int32(p.tables[at].offset), 1
			p.tables[at].uses += c.copies()
		}
	}
	p.givenCells, p.givenTables = p.cells, len(p.tables)
	return owners, tableOf
}

func (p *program) newTable(size int) int {
	p.tables, p.cells = append(p.tables, table{offset: p.cells, size: size}), p.cells+size
	return len(p.tables) - 1
}
