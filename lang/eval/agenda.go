package eval

import (
	"errors"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/lang/ast"
)

// agenda is the cells that are being worked out: the stack of those in progress, and those that wait for a recurrence.
type agenda struct {
	stack    []*cell
	deferred []*cell
	// unbound have handed out a Ref that is not yet bound. provisional were finished in the meantime.
	unbound, provisional []*cell
	// afterwards are checks to make once every Ref is bound.
	afterwards []func()
}

// closeRecurrences folds the names that were finished with a Ref in them, now that all are bound.
func (g *agenda) closeRecurrences() {
	for _, c := range slices.Backward(g.provisional) {
		a, ok := c.value.(*array)
		if !ok || a.node.IsConst() {
			continue
		}
		node, err := compile.Fold(a.node)
		if cycle := (*compile.CycleError)(nil); errors.As(err, &cycle) {
			panic(g.elementCycle(c, cycle))
		}
		check(c.def.pos, err)
		c.value = a.with(node)
	}
	for _, verify := range g.afterwards {
		verify()
	}
	for _, c := range g.provisional {
		if a, ok := c.value.(*array); ok && a.node.IsConst() && a.over == nil {
			if i := slices.IndexFunc(a.node.Values, isUndefined); i >= 0 {
				panic(diag.Errorf(c.def.pos, "%s is not a number (NaN)", a.quantity(c.def.name, c.def.pos).ElementName(i)))
			}
		}
	}
	g.provisional, g.afterwards = nil, nil
}

func (g *agenda) resumeDeferred() {
	for {
		i := slices.IndexFunc(g.deferred, func(c *cell) bool { return !c.blocker.isWaitedFor() })
		if i < 0 {
			return
		}
		c := g.deferred[i]
		g.deferred = slices.Delete(g.deferred, i, i+1)
		c.proceed()
	}
}

// discardUnfinished forgets the names that an error left half made.
func (g *agenda) discardUnfinished() {
	for _, c := range slices.Concat(g.unbound, g.provisional) {
		if !slices.Contains(g.stack, c) {
			c.reset()
		}
	}
	g.unbound = slices.DeleteFunc(g.unbound, func(c *cell) bool { return c.state == fresh })
	g.deferred, g.provisional, g.afterwards = nil, nil, nil
}

func (g *agenda) cycleThrough(pos ast.Pos, c *cell) *diag.Error {
	var names []string
	for _, step := range g.stack[max(slices.Index(g.stack, c), 0):] {
		names = append(names, step.def.name)
	}
	err := diag.Errorf(pos, "the definitions form a cycle: %s", describeCycle(names))
	if c.state == probing {
		return err.Hintf("write the range of each index in place of a bare :, so that %s has a known shape", c.def.name)
	}
	return err.Hintf("definitions have no order, so a name cannot be updated; an element may depend on earlier elements")
}

func (g *agenda) elementCycle(found *cell, cycle *compile.CycleError) *diag.Error {
	var names []string
	pos := found.def.pos
	for _, element := range cycle.Path {
		for _, c := range g.provisional {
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
