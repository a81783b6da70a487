package eval

import (
	"errors"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// cell is one name of one instance. It is worked out when it is first needed, and once.
type cell struct {
	inst     *instance
	def      *definition
	state    cellState
	value    value
	warnings []result.Warning // of the fits that the value came from

	// observed is the whole constant value of a random variable, if it has one.
	observed *array
	// assembly is set if the name is made of pieces.
	assembly *assembly
	// blocker is the cell that a deferred one waits for.
	blocker *cell

	variables []*model.Quantity
	sites     []*model.Site
	checked   bool // the sites are all made
}

type cellState uint8

const (
	fresh   cellState = iota
	started           // nothing is known of it yet
	probing           // its left sides are known, and its right sides may add to its shape
	open              // its shape is known, so a Ref can stand for it
	done
)

// unknownShape is thrown when a name is needed before its shape is known. A name whose own shape is known
// catches it, hands out a Ref and tries again later. If none does, the definitions are a cycle.
type unknownShape struct {
	cell  *cell
	cycle *diag.Error
}

// agenda is the state of the names that are being worked out.
type agenda struct {
	stack    []*cell
	deferred []*cell
	// unbound have handed out a Ref that is not yet bound. provisional were finished in the meantime.
	unbound, provisional []*cell
	// afterwards are checks to make once every Ref is bound.
	afterwards []func()
}

func (c *cell) reset() { *c = cell{inst: c.inst, def: c.def} }

func (c *cell) isWaitedFor() bool { return c.state == started || c.state == probing }

// force gives the value of the name, which holds a Ref if it is part of a recurrence that is being built.
func (c *cell) force() value {
	s := c.inst.session
	if c.state == probing {
		if c.assembly.probe(); c.state == probing && c.assembly.hasEvidence() {
			c.assembly.fixShape()
		}
	}
	switch c.state {
	case fresh:
		if s.needValue(c); s.fork != nil {
			s.fork.evaluate(c)
		} else {
			c.evaluate()
		}
		s.resumeDeferred()
	case started, probing:
		panic(&unknownShape{c, s.cycleThrough(c)})
	case open, done:
	}
	if c.state == open {
		return c.assembly.provisionalValue()
	}
	s.inherit(c.warnings)
	return c.value
}

func (c *cell) evaluate() {
	s := c.inst.session
	carried, finished := s.inherited, false
	s.stack, s.inherited, c.state = append(s.stack, c), nil, started
	defer func() {
		if c.warnings = s.inherited; !finished && c.state != done {
			s.unbound = slices.DeleteFunc(s.unbound, func(other *cell) bool { return other == c })
			c.reset()
		}
		s.stack, s.inherited = s.stack[:len(s.stack)-1], carried
	}()
	c.define()
	finished = true
}

func (c *cell) define() {
	d := c.def
	if d.model != nil {
		c.finish(c.inst.session.newInstance(d.model, c.inst))
		return
	}
	whole := c.wholeValue()
	switch {
	case whole == value(unobserved{}):
		c.finish(c.newVariable(d.whole(true), nil))
	case whole != nil && !d.isRandom():
		c.finish(whole)
	case d.space.loop != nil || whole == nil && len(d.clauses) == 1 && d.clauses[0].index == nil:
		c.finish(c.newVariable(d.whole(true), whole))
	default:
		c.assemble(whole)
	}
}

// wholeValue evaluates the value that the name is given as a whole, or returns nil if it has none.
func (c *cell) wholeValue() value {
	inst, d := c.inst, c.def
	isGlobal := d.space.loop == nil
	if v := inst.settings[d.name]; v != nil && isGlobal {
		return inst.trace(d.name, v)
	}
	if assigned := d.whole(false); assigned != nil {
		if kept := keptValue(inst, assigned); kept != nil {
			return kept
		}
		v := inst.clauseFrame(assigned).eval(assigned.right)
		if isGlobal {
			return inst.trace(d.name, v)
		}
		return v
	}
	if isGlobal && !d.isAssigned() && inst.outer != nil {
		return inst.trace(d.name, inst.outer.dataFor(d.name))
	}
	return nil
}

func (c *cell) finish(v value) {
	s := c.inst.session
	c.value, c.state = v, done
	wasUnbound := slices.Contains(s.unbound, c)
	if wasUnbound {
		s.unbound = slices.DeleteFunc(s.unbound, func(other *cell) bool { return other == c })
	}
	if wasUnbound || len(s.unbound) > 0 {
		s.provisional = append(s.provisional, c)
	}
	if wasUnbound && len(s.unbound) == 0 {
		s.closeRecurrences()
	}
}

// closeRecurrences folds the names that were finished with a Ref in them, now that all are bound.
func (s *Session) closeRecurrences() {
	for _, c := range slices.Backward(s.provisional) {
		a, ok := c.value.(*array)
		if !ok || a.node.IsConst() {
			continue
		}
		node, err := compile.Fold(a.node)
		if cycle := (*compile.CycleError)(nil); errors.As(err, &cycle) {
			panic(s.elementCycle(c, cycle))
		}
		check(c.def.pos, err)
		c.value = a.with(node)
	}
	for _, verify := range s.afterwards {
		verify()
	}
	for _, c := range s.provisional {
		if a, ok := c.value.(*array); ok && a.node.IsConst() && a.over == nil {
			if i := slices.IndexFunc(a.node.Values, isUndefined); i >= 0 {
				panic(diag.Errorf(c.def.pos, "%s is not a number (NaN)", a.quantity(c.def.name, c.def.pos).ElementName(i)))
			}
		}
	}
	s.provisional, s.afterwards = nil, nil
}

// blockedBy runs work, and returns the cell that blocks it, if any.
func blockedBy(work func()) *cell {
	blocked := catching[*unknownShape](work)
	if blocked == nil {
		return nil
	}
	if !blocked.cell.isWaitedFor() {
		panic(blocked.cycle) // the whole cycle lay within the work
	}
	return blocked.cell
}

// proceed builds a name whose shape is known, or defers it until what it needs has a shape too.
func (c *cell) proceed() {
	if c.blocker = blockedBy(c.assembly.build); c.blocker != nil {
		c.assembly.reference()
		c.inst.session.deferred = append(c.inst.session.deferred, c)
	}
}

func (s *Session) resumeDeferred() {
	for {
		i := slices.IndexFunc(s.deferred, func(c *cell) bool { return !c.blocker.isWaitedFor() })
		if i < 0 {
			return
		}
		c := s.deferred[i]
		s.deferred = slices.Delete(s.deferred, i, i+1)
		c.proceed()
	}
}

// discardUnfinished forgets the names that an error left half made.
func (s *Session) discardUnfinished() {
	for _, c := range slices.Concat(s.unbound, s.provisional) {
		if !slices.Contains(s.stack, c) {
			c.reset()
		}
	}
	s.unbound = slices.DeleteFunc(s.unbound, func(c *cell) bool { return c.state == fresh })
	s.deferred, s.provisional, s.afterwards = nil, nil, nil
}

func (s *Session) cycleThrough(c *cell) *diag.Error {
	var names []string
	for _, step := range s.stack[max(slices.Index(s.stack, c), 0):] {
		names = append(names, step.def.name)
	}
	err := diag.Errorf(s.at, "the definitions form a cycle: %s", describeCycle(names))
	if c.state == probing {
		return err.Hintf("write the range of each index in place of a bare :, so that %s has a known shape", c.def.name)
	}
	return err.Hintf("definitions have no order, so a name cannot be updated; an element may depend on earlier elements")
}

func (s *Session) elementCycle(found *cell, cycle *compile.CycleError) *diag.Error {
	var names []string
	pos := found.def.pos
	for _, element := range cycle.Path {
		for _, c := range s.provisional {
			if c.assembly != nil && c.assembly.ref == element.Node {
				if names = append(names, c.assembly.elementName(element.At)); len(names) == 1 {
					pos = c.assembly.definerOf(element.At, false).Position()
				}
			}
		}
	}
	if names == nil {
		names = []string{found.def.name}
	}
	return diag.Errorf(pos, "the definitions form a cycle: %s", describeCycle(names))
}

func describeCycle(names []string) string {
	if len(names) == 1 {
		return names[0] + " depends on itself"
	}
	if first := names[0]; len(names) > 8 {
		return strings.Join(names[:8], " needs ") + " … needs " + first
	}
	return strings.Join(names, " needs ") + " needs " + names[0]
}
