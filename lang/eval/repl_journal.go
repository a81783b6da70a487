package eval

import (
	"maps"
	"slices"

	"github.com/mcl-lang/mcl/lang/ast"
)

// journal is what a REPL has entered, in order. It keeps the session in the state that a script of the
// standing statements would reach: whatever a dropped statement left behind is dropped with it.
// A nil journal notes nothing.
type journal struct {
	items   []*item
	running *item
	// fitNames are the definitions that will give a fit of a model that is complete. kept is that of the file's namespace.
	fitNames map[ast.Stmt]bool
	kept     map[ast.Stmt]*instance
}

// written is a statement of an entry, as it was typed.
type written struct {
	ast.Stmt
	statements []ast.Stmt  // that it stands for: several, if it is data or import
	calls      []*ast.Call // that loading it numbered
}

// item is one statement of the program.
type item struct {
	stmt   ast.Stmt
	origin *written
	uses   nameSet // set if it prints
	// valid is set while what the statement printed still holds, and replaced once it no longer does.
	valid, replaced bool
	// Its queries took the streams from firstQuery up to endQuery.
	firstQuery, endQuery int
	// answered are the names whose queries it ran. fitted are the models that it fitted, each with its fit before.
	answered nameSet
	fitted   map[*instance]*fitValue
	earlier  []*cell // of the files of kept fits, whose queries it ran
}

func (j *journal) add(entry []*written) []*item {
	start := len(j.items)
	for _, w := range entry {
		for _, stmt := range w.statements {
			j.items = append(j.items, &item{stmt: stmt, origin: w, answered: nameSet{}, fitted: map[*instance]*fitValue{}})
		}
	}
	return j.items[start:]
}

// noteQuery records that the names being worked out hold the answer of a query.
func (j *journal) noteQuery(stack []*cell) {
	if j == nil || j.running == nil {
		return
	}
	for _, c := range stack {
		switch {
		case c.inst.isEarlier():
			j.running.earlier = append(j.running.earlier, c)
		case c.inst.outer == nil:
			j.running.answered[c.def.name] = true
		default:
			j.running.answered[c.inst.name()] = true
		}
	}
}

// noteFit records that a model is about to get a new latest fit.
func (j *journal) noteFit(inst *instance) {
	if j == nil || j.running == nil {
		return
	}
	if _, seen := j.running.fitted[inst]; !seen {
		j.running.fitted[inst] = inst.latest
	}
}

// name is what a statement uses when it asks this model.
func (inst *instance) name() string {
	if inst.outer != nil {
		for _, d := range inst.outer.space.definitions {
			if d.model == inst.space {
				return d.name
			}
		}
	}
	return ownModel
}

// forget drops the values, the fits and the printed results that depend on the changed names.
func (s *Session) forget(space *namespace, changed nameSet) {
	stale := s.markStale(changed)
	for s.dropResults(changed) {
		stale = s.markStale(changed)
	}
	invalidate(s.file, space, changed, stale)
	s.queries = 0
	for _, it := range s.journal.items {
		if it.valid {
			s.queries = max(s.queries, it.endQuery)
		}
	}
}

// dropResults marks the results that depend on the changed names, and adds to those what they left behind.
// It reports whether there were any.
func (s *Session) dropResults(changed nameSet) (dropped bool) {
	for _, it := range s.journal.items {
		if it.valid && it.uses.meets(changed) {
			it.valid, it.replaced, dropped = false, true, true
			changed.addAll(it.sideEffects())
			it.fitted = nil
		}
	}
	return dropped
}

// sideEffects are the names and the models of the present program that hold what the item worked out.
func (it *item) sideEffects() nameSet {
	names := maps.Clone(it.answered)
	for inst := range it.fitted {
		if !inst.isEarlier() {
			names[inst.name()] = true
		}
	}
	return names
}

// undo takes back all that a statement did before it failed or was interrupted.
func (s *Session) undo(it *item, last *fitValue) {
	for inst, before := range it.fitted {
		inst.latest = before
	}
	for _, c := range it.earlier {
		c.reset()
	}
	s.queries, s.last, it.fitted = it.firstQuery, last, nil
	if len(it.answered) > 0 {
		s.forget(s.file.space, it.answered)
	}
}

// anyRemains reports whether any of the items has a place in the session.
func anyRemains(items []*item) bool {
	return slices.ContainsFunc(items, func(it *item) bool { return it.valid || len(defines(it.stmt)) > 0 })
}
