package eval

import (
	"maps"
	"slices"

	"github.com/mcl-lang/mcl/internal/syntax/resolve"
	"github.com/mcl-lang/mcl/lang/ast"
)

// In a REPL, a name that holds a fit keeps it. Before a definition changes what such a name depends on, the file
// is copied with all that has been worked out, and from then on the name takes its value from the copy.
// A fit that nothing has needed yet is made there, when something does.

// earlierProgram is the program of such a copy.
type earlierProgram struct {
	statements []ast.Stmt
	// own has, for the file and for each named model, the names that its distributions and data depend on.
	own map[*namespace]nameSet
}

// top is the file that a model belongs to.
func (inst *instance) top() *instance {
	if inst.outer != nil {
		return inst.outer
	}
	return inst
}

func (inst *instance) isEarlier() bool { return inst.top().space.earlier != nil }

// statements are those of the program that a model belongs to, unless it was loaded.
func (inst *instance) statements() []ast.Stmt {
	if inst.isEarlier() {
		return inst.top().space.earlier.statements
	}
	return inst.session.statements
}

// keptValue gives the value of a definition that has kept its fit, or else nil.
func keptValue(inst *instance, c *clause) value {
	file := inst.space.kept[c.Stmt]
	if file == nil {
		return nil
	}
	if k := inst.session.fork; k != nil {
		file = k.instance(file)
	}
	return file.cell(file.space.variables[c.name]).force()
}

// noteFitNames marks the definitions that will give a fit, if their model is complete. It works out that model's
// constants, so that the fit is of the data as they are now, even if a file is changed before it is needed.
func (r *repl) noteFitNames(statements []ast.Stmt) {
	s := r.session
	for _, stmt := range statements {
		a, ok := stmt.(*ast.Assign)
		if !ok || a.Index != nil || !r.givesFit(a.Value, map[ast.Expr]bool{}) {
			continue
		}
		names := r.needs(s.statements, defines(a))
		needed := slices.DeleteFunc(slices.Clone(s.statements), func(other ast.Stmt) bool { return !defines(other).meets(names) })
		r.fitNames[stmt] = r.evaluates(needed...) && (!names[ownModel] || s.file.space.hasRandomVariables())
	}
}

// evaluates works out some of the file's statements as far as it can without inference, and reports whether all are sound.
func (r *repl) evaluates(statements ...ast.Stmt) bool {
	places := map[ast.Pos]bool{}
	for stmt := range leavesOf(statements) {
		places[stmt.Position()] = true
	}
	steps := r.session.file.pendingWork(func(pos ast.Pos) bool { return places[pos] })
	return !slices.ContainsFunc(steps, func(work func()) bool { return r.session.tentatively(work) != nil })
}

// givesFit reports whether an expression is written as a fit, or as a list of them.
func (r *repl) givesFit(e ast.Expr, seen map[ast.Expr]bool) bool {
	if seen[e] {
		return false
	}
	seen[e] = true
	n := r.session.file.space
	var sources []ast.Expr
	switch e := e.(type) {
	case *ast.Name:
		if d := n.variables[e.Name]; d != nil && d.whole(false) != nil {
			sources = append(sources, d.whole(false).right)
		}
		if function := n.functions[e.Name]; function != nil {
			sources = append(sources, function.Body)
		}
	case *ast.Call:
		switch b := r.session.builtins.calledBy(e); {
		case n.functions[callName(e)] != nil:
			sources = append(sources, e.Function)
		case b.givesFit():
			return true
		case b.repeats && !b.query: // a list of what its function gives
			sources = resolve.Children(e)
		default:
			sources = append(sources, e.Function)
		}
	case *ast.Array, *ast.If, *ast.Lambda:
		sources = resolve.Children(e)
	case *ast.Index:
		sources = append(sources, e.Array)
	}
	return slices.ContainsFunc(sources, func(source ast.Expr) bool { return r.givesFit(source, seen) })
}

func holdsFit(v value) bool {
	if items, ok := v.(list); ok {
		return slices.ContainsFunc(items, holdsFit)
	}
	_, is := v.(*fitValue)
	return is
}

// needs adds to names all that they depend on, directly or not. A kept fit depends on nothing.
func (r *repl) needs(statements []ast.Stmt, names nameSet) nameSet {
	return r.session.dependencies(statements, names, func(stmt ast.Stmt) bool { return r.kept[stmt] == nil })
}

// keepFits is called while the file still has the earlier statements. Those of them that hold a fit, and that the
// new ones make stale, keep it.
func (r *repl) keepFits(earlier []ast.Stmt, changed nameSet) {
	stale := r.markStale(changed)
	var file *instance
	for _, stmt := range earlier {
		a, ok := stmt.(*ast.Assign)
		if !ok || !stale[stmt] || a.Index != nil || r.kept[stmt] != nil {
			continue
		}
		if c := r.session.file.cells[a.Name]; r.fitNames[stmt] || c != nil && holdsFit(c.value) {
			if file == nil {
				file = r.copyFile(earlier)
			}
			if file.space.variables[a.Name] != nil {
				r.kept[stmt] = file
			}
		}
	}
	maps.DeleteFunc(r.kept, func(stmt ast.Stmt, _ *instance) bool { return !slices.Contains(r.session.statements, stmt) })
}

// copyFile copies the file's instance with all its values. It leaves out faulty and unfinished definitions,
// since no later entry can correct them in the copy.
func (r *repl) copyFile(statements []ast.Stmt) *instance {
	s := r.session
	statements = slices.DeleteFunc(slices.Clone(statements), func(stmt ast.Stmt) bool {
		return len(defines(stmt)) == 0 || !r.evaluates(stmt)
	})
	space := newNamespace(statements, nil)
	space.kept = maps.Clone(r.kept)
	space.earlier = &earlierProgram{statements, map[*namespace]nameSet{space: r.needs(statements, nameSet{ownModel: true})}}
	spaces := map[*namespace]*namespace{s.file.space: space}
	for name, d := range space.variables {
		if d.model != nil {
			spaces[s.file.space.variables[name].model] = d.model
			space.earlier.own[d.model] = r.needs(statements, nameSet{name: true})
		}
	}
	k := s.copier()
	k.only, k.usesFits = s.file.space, true
	file := k.instance(s.file)
	k.copyAll()
	for own := range k.sources {
		if moved := spaces[own.space]; moved != nil {
			own.space = moved
		}
	}
	return file
}

// copyAll eagerly copies the finished cells and latest fits of the instances copied so far, and of those that they refer to.
func (k *fork) copyAll() {
	for copied := map[*instance]bool{}; len(k.cells) > 0 || len(copied) < len(k.sources); {
		for own, source := range k.sources {
			if copied[own] {
				continue
			}
			copied[own] = true
			if source.latest != nil {
				own.latest = k.value(source.latest).(*fitValue)
			}
			own.calibration = source.calibration
		}
		for own, source := range k.cells {
			if delete(k.cells, own); source.state == done {
				k.copyCell(own, source)
			}
		}
	}
}

func (k *fork) copyCell(own, source *cell) {
	inst := own.inst
	*own = *source
	own.inst, own.value = inst, k.value(source.value)
	own.variables, own.sites = slices.Clip(own.variables), slices.Clip(own.sites)
	if source.assembly == nil {
		return
	}
	as := *source.assembly
	as.cell, as.pieces, own.assembly = own, slices.Clone(as.pieces), &as
	for i, p := range as.pieces {
		moved := *p
		moved.frame, as.pieces[i] = k.frame(p.frame), &moved
	}
}
