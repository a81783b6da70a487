package eval

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/lang/ast"
)

// assembly builds a name that is defined element by element, or that has both a value and a `~`.
type assembly struct {
	cell   *cell
	pieces []*piece
	// layout has the shape and the labels, once they are known.
	layout *array
	placed bool
	ref    *graph.Node
	// current is the piece whose right side is being evaluated.
	current *piece
}

// piece is a clause, for those passes of its loops in which its left side has one shape.
type piece struct {
	*clause
	frame   frame
	indexes []value // constant arrays and whole axes

	busy  bool
	right value

	selection ops.Shape // of the left side in one pass
	elements  []int32   // the positions that it defines, pass by pass
	node      *graph.Node
	words     []string
	condition bool
}

func (c *cell) assemble(whole value) {
	as := &assembly{cell: c}
	c.assembly = as
	if whole != nil {
		c.observed = observedData(c.inst.frame(c.inst.space), c.def, whole)
		as.layout, c.state = &array{shape: c.observed.shape, axes: c.observed.axes, condition: c.observed.condition}, open
	} else {
		as.findPieces()
		c.state = probing
		if as.probe(); c.state == probing {
			as.fixShape()
		}
	}
	if c.state == open {
		c.proceed()
	}
}

// findPieces evaluates the left sides.
func (as *assembly) findPieces() {
	c := as.cell
	var pieces []*piece
	for _, cl := range c.def.clauses {
		if c.observed == nil || cl.isRandom() {
			pieces = append(pieces, c.inst.piecesOf(cl)...)
		}
	}
	as.pieces = pieces
}

func (inst *instance) piecesOf(cl *clause) []*piece {
	f := inst.clauseFrame(cl)
	if f.passes.len() == 0 {
		return nil
	}
	var pieces []*piece
	indexes := evalIndexes(f, cl.index)
	for _, group := range f.alike(indexes...) {
		p := &piece{clause: cl, frame: f.only(group)}
		p.indexes = each.Map(indexes, p.frame.lift)
		for axis, index := range p.indexes {
			if pos := cl.index[axis].Position(); index != value(wholeAxis{}) {
				p.indexes[axis] = f.constant(pos, f.asArray(pos, index, "an index"), "an index on the left of a definition")
			}
		}
		pieces = append(pieces, p)
	}
	return pieces
}

func (as *assembly) evaluateRight(p *piece) {
	if p.right != nil {
		return
	}
	outer := as.current
	as.current, p.busy = p, true
	defer func() { as.current, p.busy = outer, false }()
	p.right = p.frame.eval(p.clause.right)
}

// probe evaluates the right sides that can be, since they may give the name more axes.
func (as *assembly) probe() {
	for _, p := range as.pieces {
		if !p.busy && as.cell.state == probing {
			blockedBy(func() { as.evaluateRight(p) })
		}
	}
}

func (as *assembly) hasEvidence() bool {
	return slices.ContainsFunc(as.pieces, func(p *piece) bool { return p.right != nil })
}

// fixShape fixes the shape from what is known. A name that has only `~` statements is then complete.
func (as *assembly) fixShape() {
	as.layout = as.findLayout()
	as.place()
	if as.cell.state = open; !as.cell.def.isAssigned() {
		as.build()
	}
}

// place finds the elements of each piece, makes the leaves, and checks for gaps and for elements defined twice.
func (as *assembly) place() {
	size := as.layout.size()
	assigned, random := make([]bool, size), make([]bool, size)
	for _, p := range as.pieces {
		as.locate(p)
		covered := assigned
		if p.isRandom() {
			covered, p.node = random, graph.NewLeaf(len(p.elements))
			as.cell.inst.session.names[p.node] = p.name
		}
		for _, at := range p.elements {
			if covered[at] {
				earlier := as.definerOf(int(at), p.isRandom())
				err := definedTwice(p.Position(), as.elementName(int(at)), earlier.Position())
				if earlier == p.clause {
					err = diag.Errorf(p.Position(), "%s is already defined: this statement defines it twice", as.elementName(int(at))).
						Hintf("each element may stand on the left once")
				}
				panic(err)
			}
			covered[at] = true
		}
	}
	for at := 0; at < size && as.cell.observed == nil; at++ {
		if !assigned[at] && !random[at] {
			panic(incomplete(diag.Errorf(as.cell.def.pos, "%s is not defined, which leaves a gap in %s", as.elementName(at), as.cell.def.name).
				Hintf("define every element of its %s", describeShape(as.layout.shape))))
		}
	}
	as.placed = true
}

func (as *assembly) locate(p *piece) {
	shape, name := as.layout.shape, as.cell.def.name
	if p.index != nil {
		checkRank(p.Position(), name, shape, len(p.index))
	}
	subscripts := make([]subscript, len(shape))
	p.selection = nil
	for axis, extent := range shape {
		if index := p.indexOn(axis); index != nil {
			subscripts[axis] = indexing{name, p.index[axis], shape, axis}.locate(p.frame, index, as.layout.axis(axis))
		} else {
			subscripts[axis] = everything(extent)
		}
		p.selection = append(p.selection, subscripts[axis].shape...)
	}
	p.frame.checkSize(p.Position(), p.frame.passes.len(), p.selection.Size())
	p.elements = flatPositions(as.layout, subscripts, p.frame.passes.len())
}

// indexOn returns the index of an axis, or nil if the piece takes all of it.
func (p *piece) indexOn(axis int) *array {
	if axis >= len(p.indexes) {
		return nil
	}
	index, _ := p.indexes[axis].(*array)
	return index
}

func (as *assembly) elementName(at int) string {
	return as.layout.quantity(as.cell.def.name, ast.Pos{}).ElementName(at)
}

// definerOf returns the first clause of that kind to define an element.
func (as *assembly) definerOf(at int, random bool) *clause {
	for _, p := range as.pieces {
		if p.isRandom() == random && slices.Contains(p.elements, int32(at)) {
			return p.clause
		}
	}
	return as.cell.def.clauses[0]
}

// reference returns the Ref that stands for the whole name.
func (as *assembly) reference() *graph.Node {
	if as.ref == nil {
		c, s := as.cell, as.cell.inst.session
		as.ref, s.agenda.unbound, s.hasRefs = graph.NewRef(as.layout.size()), append(s.agenda.unbound, c), true
		if c.observed != nil {
			s.data[as.ref] = c.observed.node
		}
	}
	return as.ref
}

// provisionalValue stands for the name until it is built. Outside a recurrence it has the elements that
// are ready, so that `p[2] = 1 - p[1]` makes no cycle in the graph.
func (as *assembly) provisionalValue() *array {
	node := as.reference()
	if p := as.current; as.placed && p != nil && (p.space.loop == nil || p.isRandom()) {
		var ready, pending []*piece
		for _, p := range as.pieces {
			if p.node == nil && p.right != nil {
				as.fit(p)
			}
			switch {
			case p.node == nil || p.words != nil:
				pending = append(pending, &piece{elements: p.elements, node: graph.Gather(node, p.elements)})
			case p.isRandom():
				ready = append(ready, p)
			default:
				pending = append(pending, p)
			}
		}
		node = overlay(node, append(ready, pending...))
	}
	return as.layout.with(node)
}

// overlay is base with the elements of each piece in turn put in their places.
func overlay(base *graph.Node, pieces []*piece) *graph.Node {
	index, nodes, next := graph.Range(0, base.Size), []*graph.Node{base}, int32(base.Size)
	for _, p := range pieces {
		for _, at := range p.elements {
			index[at] = next
			next++
		}
		nodes = append(nodes, p.node)
	}
	if !slices.ContainsFunc(index, func(at int32) bool { return int(at) < base.Size }) {
		for i := range index {
			index[i] -= int32(base.Size)
		}
		nodes = nodes[1:]
	}
	return graph.Gather(graph.Concat(nodes...), index)
}

// fit lays the right side of an assignment over its elements.
func (as *assembly) fit(p *piece) {
	as.checkPairing(p)
	size := p.selection.Size()
	fitted := p.frame.uniformly([]value{p.right}, func(f frame, right []value) value {
		a := f.asArray(p.clause.right.Position(), right[0], "the value of an element")
		if !broadcasts(f, a, p.selection) && !a.shape.Equal(p.selection) {
			panic(diag.Errorf(p.Position(), "the left side has %s, but the right side has %s", describeShape(p.selection), describeShape(a.shape)).
				Hintf("only a scalar broadcasts; give %s an index for each of its axes", p.name))
		}
		return &array{shape: p.selection, node: a.broadcast(f.passes, size), over: f.passes.orShared(), words: a.words, condition: a.condition}
	})
	a, ok := fitted.(*array)
	if !ok {
		panic(diag.Errorf(p.Position(), "%s cannot hold both text and numbers", p.name))
	}
	p.node, p.words, p.condition = a.node, a.words, a.condition
}

// build finishes the name. It can be run again if it is blocked. Distributions are left for makeSites.
func (as *assembly) build() {
	c := as.cell
	if !as.placed {
		as.findPieces()
		as.place()
	}
	var assigned, random []*piece
	for _, p := range as.pieces {
		if p.isRandom() {
			random = append(random, p)
			continue
		}
		if as.evaluateRight(p); p.node == nil {
			as.fit(p)
		}
		assigned = append(assigned, p)
	}
	built := as.layout.with(nil)
	built.words = as.shareWords(assigned)
	var given *graph.Node
	if c.observed != nil {
		given = c.inst.trace(c.def.name, c.observed).(*array).node
	} else {
		built.condition = len(random) == 0 && !slices.ContainsFunc(assigned, func(p *piece) bool { return !p.condition })
		given = overlay(graph.Broadcast(graph.Scalar(result.NA()), built.size()), assigned)
	}
	as.recordData(given, assigned, random)
	if built.node = given; len(random) > 0 {
		built.node = overlay(given, random)
	}
	if as.ref != nil {
		isCycle := graph.DependenceOn(as.ref).Has(built.node)
		if as.ref.Bind(built.node); isCycle {
			built.node = as.ref
		}
	}
	c.finish(built)
}

func (as *assembly) shareWords(assigned []*piece) []string {
	parts := each.Map(assigned, func(p *piece) *array { return &array{node: p.node, words: p.words} })
	parts, ok := shareWords(parts)
	if d := as.cell.def; !ok || len(parts) > 0 && parts[0].isText() && d.isRandom() {
		panic(diag.Errorf(d.pos, "%s cannot hold both text and numbers", d.name))
	}
	var words []string
	for i, p := range assigned {
		p.node, words = parts[i].node, parts[i].words
	}
	return words
}

// recordData notes the values of the leaves that are observed.
func (as *assembly) recordData(given *graph.Node, assigned, random []*piece) {
	if len(random) == 0 {
		return
	}
	hasValue := make([]bool, given.Size)
	for _, p := range assigned {
		for _, at := range p.elements {
			hasValue[at] = true
		}
	}
	for _, p := range random {
		if as.cell.observed != nil || slices.ContainsFunc(p.elements, func(at int32) bool { return hasValue[at] }) {
			as.cell.inst.session.data[p.node] = graph.Gather(given, p.elements)
		}
	}
}
