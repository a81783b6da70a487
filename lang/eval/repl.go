package eval

import (
	"maps"
	"slices"

	"github.com/mcl-lang/mcl/lang/ast"
)

// repl is the record of what has been entered, in order. It keeps the session in the state that a script of the
// statements that are still valid would reach: when a result is dropped, so are the fits and values that it made.
// A nil repl notes nothing.
type repl struct {
	session *Session
	items   []*item
	running *item
	// fitNames are the definitions that will give a fit of a model that is complete.
	fitNames map[ast.Stmt]bool
	// kept has, for each definition that keeps its fit, the copy of the file that holds it. The file's namespace shares it.
	kept map[ast.Stmt]*instance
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

func (r *repl) add(entry []*written) []*item {
	start := len(r.items)
	for _, w := range entry {
		for _, stmt := range w.statements {
			r.items = append(r.items, &item{stmt: stmt, origin: w, answered: nameSet{}, fitted: map[*instance]*fitValue{}})
		}
	}
	return r.items[start:]
}

// noteQuery records that the names being worked out hold the answer of a query.
func (r *repl) noteQuery(stack []*cell) {
	if r == nil || r.running == nil {
		return
	}
	for _, c := range stack {
		switch {
		case c.inst.isEarlier():
			r.running.earlier = append(r.running.earlier, c)
		case c.inst.outer == nil:
			r.running.answered[c.def.name] = true
		default:
			r.running.answered[c.inst.name()] = true
		}
	}
}

// noteFit records that a model is about to get a new latest fit.
func (r *repl) noteFit(inst *instance) {
	if r == nil || r.running == nil {
		return
	}
	if _, seen := r.running.fitted[inst]; !seen {
		r.running.fitted[inst] = inst.latest
	}
}

// name is the name by which a statement depends on this model: that of a named model, or else ownModel.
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
func (r *repl) forget(space *namespace, changed nameSet) {
	s := r.session
	stale := r.markStale(changed)
	for r.dropResults(changed) {
		stale = r.markStale(changed)
	}
	invalidate(s.file, space, changed, stale)
	s.queries = 0
	for _, it := range r.items {
		if it.valid {
			s.queries = max(s.queries, it.endQuery)
		}
	}
}

// dropResults marks the results that depend on the changed names, and adds their side effects to those names.
// It reports whether there were any.
func (r *repl) dropResults(changed nameSet) (dropped bool) {
	for _, it := range r.items {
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
func (r *repl) undo(it *item, last *fitValue) {
	s := r.session
	for inst, before := range it.fitted {
		inst.latest = before
	}
	for _, c := range it.earlier {
		c.reset()
	}
	s.queries, s.last, it.fitted = it.firstQuery, last, nil
	if len(it.answered) > 0 {
		r.forget(s.file.space, it.answered)
	}
}

// anyRemains reports whether any of the items is a definition or has a valid result.
func anyRemains(items []*item) bool {
	return slices.ContainsFunc(items, func(it *item) bool { return it.valid || len(defines(it.stmt)) > 0 })
}
