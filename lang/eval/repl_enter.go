package eval

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/syntax/resolve"
	"github.com/mcl-lang/mcl/lang/ast"
)

// Enter runs one entry of a REPL. A new definition replaces the old one, and drops only the results that
// depended on it; a name that holds a fit keeps that fit. Definitions may be incomplete until something needs them.
// A faulty definition changes nothing, and nor does a statement that fails or is interrupted.
func (s *Session) Enter(ctx context.Context, script Script, emit func(result.Result) error) error {
	if s.repl == nil {
		s.repl = &repl{session: s, kept: map[ast.Stmt]*instance{}, fitNames: map[ast.Stmt]bool{}}
		if err := s.guard(ctx, s.repl.open); err != nil {
			s.repl = nil
			return err
		}
	}
	counts := maps.Clone(s.calls.counts)
	var items []*item
	err := s.guard(ctx, func() {
		entry := loadWritten(s, script)
		s.repl.redefine(statementsOf(entry))
		items = s.repl.add(entry)
		s.repl.noteFitNames(statementsOf(entry))
	})
	for _, it := range items {
		if err == nil && prints(it.stmt) {
			err = s.repl.show(ctx, it, emit)
		}
	}
	if err != nil && !anyRemains(items) {
		s.calls.counts = counts
	}
	return err
}

// open starts from the definitions of an earlier Run, or else from those of the flags.
func (r *repl) open() {
	s := r.session
	if s.file == nil {
		r.redefine(withFlags(nil, readFlags(s)))
	}
	for _, stmt := range s.statements {
		r.add([]*written{{Stmt: stmt, statements: []ast.Stmt{stmt}, calls: allCalls(stmt)}})
	}
	r.noteFitNames(s.statements)
}

// show runs a statement that prints. An interrupted query may still print what it has, but that is not kept.
func (r *repl) show(ctx context.Context, it *item, emit func(result.Result) error) error {
	s := r.session
	if queries, ok := s.calls.resumed[it.stmt]; ok {
		s.queries = queries
	}
	last := s.last
	r.running, it.firstQuery = it, s.queries
	err := s.guard(ctx, func() {
		it.uses = s.uses(it.stmt)
		s.print([]ast.Stmt{it.stmt}, emit)
		s.poll()
	})
	r.running, it.endQuery, it.valid = nil, s.queries, err == nil
	if err != nil {
		r.undo(it, last)
	}
	return err
}

// redefine adds an entry's definitions to the program, in place of those that they supersede.
func (r *repl) redefine(entry []ast.Stmt) {
	s := r.session
	added := newNamespace(entry, nil)
	if s.file != nil && len(added.definitions)+len(added.functions)+len(added.factors)+len(added.loops) == 0 {
		return
	}
	kept := slices.DeleteFunc(r.withoutSuperseded(entry, added), func(stmt ast.Stmt) bool { return len(defines(stmt)) == 0 })
	statements := slices.Concat(kept, entry)
	space := newNamespace(statements, nil)
	space.kept = r.kept
	checkAll(resolve.Recursive(statements))
	places := map[*ast.Source]bool{}
	for _, stmt := range entry {
		places[stmt.Position().Source] = true
	}
	for _, work := range s.newInstance(space, nil).pendingWork(func(pos ast.Pos) bool { return places[pos.Source] }) {
		if err := s.tentatively(work); err != nil && !errors.Is(err, resolve.ErrIncomplete) {
			panic(err)
		}
	}
	if s.file == nil {
		s.file = s.newInstance(space, nil)
	}
	changed := nameSet{}
	for _, stmt := range s.statements {
		if len(defines(stmt)) > 0 && !slices.Contains(kept, stmt) {
			changed.addAll(defines(stmt))
		}
	}
	for _, stmt := range entry {
		changed.addAll(defines(stmt))
	}
	earlier := s.statements
	s.statements = statements
	defer func() {
		if s.file.space != space { // an interruption leaves the program as it was
			s.statements = earlier
		}
	}()
	r.keepFits(earlier, changed)
	r.forget(space, changed)
}

// withoutSuperseded returns the program's statements that an entry does not replace.
func (r *repl) withoutSuperseded(entry []ast.Stmt, added *namespace) []ast.Stmt {
	s := r.session
	replacesWhole := func(stmt ast.Stmt, inLoop bool) bool {
		switch stmt := stmt.(type) {
		case *ast.Function:
			return !inLoop && added.functions[stmt.Name] != nil
		case *ast.Model:
			return added.variables[stmt.Name] != nil
		}
		old := clauseOf(stmt, nil)
		if old == nil || inLoop && old.index == nil || added.variables[old.name] == nil {
			return false
		}
		d := added.variables[old.name]
		return d.model != nil || slices.ContainsFunc(d.clauses, func(c *clause) bool {
			return c.isRandom() == old.isRandom() && (c.index == nil || old.index == nil)
		})
	}
	kept := prune(s.statements, replacesWhole)
	both := s.newInstance(newNamespace(slices.Concat(kept, entry), nil), nil)
	overlapped := map[ast.Stmt]bool{}
	for name, d := range added.variables {
		clauses := both.space.variables[name].clauses
		older, newer := clauses[:len(clauses)-len(d.clauses)], clauses[len(clauses)-len(d.clauses):]
		for _, old := range older {
			overlapped[old.Stmt] = slices.ContainsFunc(newer, func(c *clause) bool { return clausesOverlap(both, old, c) })
		}
	}
	kept = prune(kept, func(stmt ast.Stmt, _ bool) bool { return overlapped[stmt] })
	// A loop that has lost all its definitions takes its local names and its factors with it.
	return slices.DeleteFunc(kept, func(stmt ast.Stmt) bool {
		names := defines(stmt)
		delete(names, ownModel)
		return len(names) == 0 && !slices.Contains(s.statements, stmt)
	})
}

// clausesOverlap reports whether two clauses define an element in common. If that cannot be worked out yet,
// it reports whether their indexes are written alike.
func clausesOverlap(inst *instance, a, b *clause) bool {
	if a.isRandom() != b.isRandom() {
		return false
	}
	meet := slices.EqualFunc(a.index, b.index, func(x, y ast.Expr) bool { return sourceOf(x) == sourceOf(y) })
	_ = inst.session.tentatively(func() {
		first, second := inst.piecesOf(a), inst.piecesOf(b)
		meet = slices.ContainsFunc(first, func(p *piece) bool { return slices.ContainsFunc(second, p.meets) })
	})
	return meet
}

// meets reports whether two pieces have an element in common.
func (p *piece) meets(other *piece) bool {
	var axes []int
	for axis := range p.indexes {
		if p.indexOn(axis) != nil && other.indexOn(axis) != nil {
			axes = append(axes, axis)
		}
	}
	return p.addresses(axes).meets(other.addresses(axes))
}

// addresses spells out the indexes, along those axes, of each element that the piece defines.
func (p *piece) addresses(axes []int) nameSet {
	all := nameSet{}
	for pass := range p.frame.passes.len() {
		prefixes := []string{""}
		for _, axis := range axes {
			index := p.indexOn(axis)
			var longer []string
			for _, x := range index.node.Values[index.offset(pass):][:index.size()] {
				for _, prefix := range prefixes {
					longer = append(longer, prefix+"\x00"+index.word(x))
				}
			}
			prefixes = longer
		}
		for _, address := range prefixes {
			all[address] = true
		}
	}
	return all
}

// markStale adds to changed every name that depends on one in it, and returns the statements that do.
func (r *repl) markStale(changed nameSet) map[ast.Stmt]bool {
	s := r.session
	stale, uses := map[ast.Stmt]bool{}, map[ast.Stmt]nameSet{}
	for _, stmt := range s.statements {
		// The names of one loop share its local names, so they go together.
		own := defines(stmt)
		delete(own, ownModel)
		if uses[stmt] = own; r.kept[stmt] == nil {
			own.addAll(s.uses(stmt))
		}
	}
	for grew := true; grew; {
		grew = false
		for _, stmt := range s.statements {
			if !stale[stmt] && uses[stmt].meets(changed) {
				stale[stmt], grew = true, true
				changed.addAll(defines(stmt))
			}
		}
	}
	return stale
}

// invalidate moves the file, and its variants, to new definitions, and forgets what is stale.
func invalidate(inst *instance, space *namespace, changed nameSet, stale map[ast.Stmt]bool) {
	inst.space, inst.model, inst.problem = space, nil, nil
	maps.DeleteFunc(inst.cells, func(name string, _ *cell) bool { return changed[name] })
	maps.DeleteFunc(inst.scopes, func(_ *ast.For, s *scope) bool {
		for s.parent != nil {
			s = s.parent
		}
		return stale[s.body.loop] || !slices.Contains(inst.session.statements, ast.Stmt(s.body.loop))
	})
	if changed[ownModel] {
		if s := inst.session; s.last != nil && s.last.inst == inst {
			s.last = nil
		}
		inst.latest = nil
	}
	for _, variant := range inst.variants {
		invalidate(variant, space, changed, stale)
	}
	for name, c := range inst.cells {
		if model, ok := c.value.(*instance); ok && c.def.model != nil {
			model.space = space.variables[name].model
			for _, variant := range model.variants {
				variant.space = model.space
			}
		}
	}
}
