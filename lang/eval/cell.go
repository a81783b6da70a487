package eval

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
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
	started           // it is being evaluated, and its shape is not known yet
	probing           // its left sides are known, and its right sides may add to its shape
	open              // its shape is known, so a Ref can stand for it
	done
)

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
		if s.share.needValue(c); s.fork != nil {
			s.fork.evaluate(c)
		} else {
			c.evaluate()
		}
		s.agenda.resumeDeferred()
	case started, probing:
		panic(&unknownShape{c, s.agenda.cycleThrough(s.at, c)})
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
	inherited, finished := s.inherited, false
	s.agenda.stack, s.inherited, c.state = append(s.agenda.stack, c), nil, started
	defer func() {
		if c.warnings = s.inherited; !finished && c.state != done {
			s.agenda.unbound = slices.DeleteFunc(s.agenda.unbound, func(other *cell) bool { return other == c })
			c.reset()
		}
		s.agenda.stack, s.inherited = s.agenda.stack[:len(s.agenda.stack)-1], inherited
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
	g := &c.inst.session.agenda
	c.value, c.state = v, done
	wasUnbound := slices.Contains(g.unbound, c)
	if wasUnbound {
		g.unbound = slices.DeleteFunc(g.unbound, func(other *cell) bool { return other == c })
	}
	if wasUnbound || len(g.unbound) > 0 {
		g.provisional = append(g.provisional, c)
	}
	if wasUnbound && len(g.unbound) == 0 {
		g.closeRecurrences()
	}
}

// proceed builds a name whose shape is known, or defers it until what it needs has a shape too.
func (c *cell) proceed() {
	if c.blocker = blockedBy(c.assembly.build); c.blocker != nil {
		c.assembly.reference()
		c.inst.session.agenda.deferred = append(c.inst.session.agenda.deferred, c)
	}
}
