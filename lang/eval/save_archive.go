package eval

import (
	"maps"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/files/fitfile"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/syntax/resolve"
	"github.com/mcl-lang/mcl/internal/syntax/unparse"
	"github.com/mcl-lang/mcl/lang/ast"
	"github.com/mcl-lang/mcl/lang/parser"
)

// archiver turns a model into one program that names no file. A constant that came from a file, from random
// numbers or from inference is stored as its value, since a later release might not work it out alike.
type archiver struct {
	session *Session
	pos     ast.Pos
	file    *fitfile.File
	// earlier is set if the model was itself loaded.
	earlier *loadedProgram
}

// archiveOf gives all of a saved fit but its draws.
func archiveOf(inst *instance, pos ast.Pos) *fitfile.File {
	a := &archiver{session: inst.session, pos: pos, file: &fitfile.File{}, earlier: inst.loadedFrom()}
	statements, top := inst.statements(), inst.top()
	if a.earlier != nil {
		statements, a.file.Sources = a.earlier.statements, a.earlier.sources
	} else {
		a.record(statements)
	}
	statements = prune(statements, func(stmt ast.Stmt, _ bool) bool { _, prints := stmt.(*ast.Print); return prints })
	unstored := nameSet{}
	statements = a.storeConstants(statements, top, "", unstored)
	for i, stmt := range statements {
		if m, ok := stmt.(*ast.Model); ok {
			var model *instance
			if top.space.variables[m.Name].model == inst.space {
				model, a.file.Model = inst, m.Name
			}
			statements[i] = &ast.Model{Name: m.Name, Body: a.storeConstants(m.Body, model, m.Name, maps.Clone(unstored))}
		}
	}
	a.file.Program = unparse.Statements(statements)
	return a.file
}

// record keeps the text of each script that the statements come from.
func (a *archiver) record(statements []ast.Stmt) {
	seen := map[*ast.Source]bool{nil: true}
	eachStatement(statements, func(stmt ast.Stmt) {
		if source := stmt.Position().Source; !seen[source] {
			seen[source], a.file.Sources = true, append(a.file.Sources, fitfile.Source{Name: source.Name, Text: source.Text})
		}
	})
}

// storeConstants stores the values of a file or a named model, whose instance is nil unless the fit sees it.
// It adds to unstored the names that vary but whose values cannot be stored, such as fits and functions.
func (a *archiver) storeConstants(statements []ast.Stmt, inst *instance, model string, unstored nameSet) []ast.Stmt {
	replaced := map[string]ast.Expr{}
	store := func(name string, v value, from []string) bool {
		stored, ok := storedValue(v)
		if ok {
			a.file.Constants = append(a.file.Constants, fitfile.Constant{Model: model, Name: name, Value: stored, From: from})
			replaced[name] = &ast.Name{Name: "NA"}
		}
		return ok
	}
	if inst != nil {
		for _, name := range slices.Sorted(maps.Keys(inst.settings)) {
			if v := inst.settings[name]; !store(name, v, nil) {
				replaced[name] = a.expressionFor(inst, name, v)
			}
		}
	}
	for _, stmt := range statements {
		if s, ok := stmt.(*ast.Assign); ok && replaced[s.Name] == nil {
			if given, ok := s.Value.(*literal); ok {
				store(s.Name, given.value, a.earlier.from(model, s.Name))
			}
		}
	}
	for grew := inst != nil; grew; {
		grew = false
		for _, stmt := range statements {
			if _, isModel := stmt.(*ast.Model); isModel || !a.varies(stmt, unstored) {
				continue
			}
			for _, name := range slices.Sorted(maps.Keys(defines(stmt))) {
				if name == ownModel || replaced[name] != nil || unstored[name] {
					continue
				}
				v := storableValue(inst, name)
				if v == nil || !store(name, v, a.inputs(name, statements)) {
					unstored[name], grew = true, true
				}
			}
		}
	}
	return withDefinitions(statements, replaced)
}

// storableValue is the constant value of a name, or nil if it has none without further inference.
func storableValue(inst *instance, name string) (v value) {
	if d := inst.space.variables[name]; d != nil && d.isAssigned() {
		_ = inst.session.tentatively(func() { v = inst.constantOf(d) }) // what fails is kept as text
	}
	return v
}

// varies reports whether a statement's value may differ with the files, the seed or the release.
func (a *archiver) varies(stmt ast.Stmt, unstored nameSet) bool {
	if _, random := stmt.(*ast.Sample); random {
		return false
	}
	var visit func(e ast.Expr) bool
	visit = func(e ast.Expr) bool {
		name := ""
		switch e := e.(type) {
		case *ast.Name:
			if name = e.Name; unstored[name] || unstored[name+"()"] {
				return true
			}
		case *ast.Field:
			name = e.Name
		}
		if b := a.session.builtins[name]; b != nil && (b.query || b.readsFile || b.random) {
			return true
		}
		return slices.ContainsFunc(resolve.Children(e), visit)
	}
	expressions, _ := resolve.Expressions(stmt)
	return slices.ContainsFunc(expressions, visit) ||
		slices.ContainsFunc(resolve.Body(stmt), func(inner ast.Stmt) bool { return a.varies(inner, unstored) })
}

// inputs lists the constants that the value of a name was worked out from.
func (a *archiver) inputs(name string, statements []ast.Stmt) (names []string) {
	reached := nameSet{name: true}
	a.session.dependencies(statements, reached, func(stmt ast.Stmt) bool {
		_, random := stmt.(*ast.Sample)
		return !random || reached[ownModel]
	})
	for used, in := range reached {
		if in && used != name && used != ownModel && !strings.HasSuffix(used, "()") {
			names = append(names, used)
		}
	}
	slices.Sort(names)
	return names
}

// expressionFor writes a setting that is a distribution or a function.
func (a *archiver) expressionFor(inst *instance, name string, v value) ast.Expr {
	switch v := v.(type) {
	case *closure:
		return &ast.Lambda{Params: v.params, Body: v.body}
	case *builtin:
		return &ast.Name{Name: v.name}
	case *distribution:
		if e, err := parser.ParseExpr(&ast.Source{Text: describeDistribution(inst.frame(inst.space), a.pos, v)}); err == nil {
			return e
		}
	}
	panic(diag.Errorf(a.pos, "cannot save this fit: with gave %s the value of %s, which cannot be stored", name, v.kind()).
		Hintf("define %s so in the model itself", name))
}

// withDefinitions gives each name one new definition, where its first one stood or after that loop, which keeps the order of results.
func withDefinitions(statements []ast.Stmt, values map[string]ast.Expr) (changed []ast.Stmt) {
	placed := nameSet{}
	for _, stmt := range statements {
		var news []ast.Stmt
		kept := prune([]ast.Stmt{stmt}, func(stmt ast.Stmt, inLoop bool) bool {
			s, ok := stmt.(*ast.Assign)
			if !ok || values[s.Name] == nil || inLoop && s.Index == nil {
				return false
			}
			if !placed[s.Name] {
				placed[s.Name], news = true, append(news, &ast.Assign{Pos: s.Pos, Name: s.Name, Value: values[s.Name]})
			}
			return true
		})
		changed = append(append(changed, kept...), news...)
	}
	return changed
}

// checkArchive rebuilds the model as load will, under another seed and with no files, and compares the two.
func checkArchive(s *Session, pos ast.Pos, made *fitValue, file *fitfile.File) {
	other := newSession(Options{Seed: s.options.Seed + 1, Threads: s.options.Threads, Limits: s.options.Limits}, s.builtins)
	var problem *problem.Problem
	err := other.guard(s.ctx, func() { _, problem = rebuildModel(other, pos, "the saved model", file) })
	if err == nil {
		err = made.CheckRebuilt(s.nextEnv(), problem, file.Fit)
	}
	if err != nil {
		s.poll()
		panic(diag.Errorf(pos, "cannot save this fit: %s", diag.Place(pos, err).Message).
			Hintf("where a draw, a read or a query stands inside the model, give it a name of its own, outside any loop"))
	}
}
