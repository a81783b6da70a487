package eval

import (
	"maps"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/files/fitfile"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/syntax/resolve"
	"github.com/mcl-lang/mcl/lang/ast"
)

// loadedProgram is where the model of a loaded fit came from.
type loadedProgram struct {
	statements []ast.Stmt
	sources    []fitfile.Source
	constants  []fitfile.Constant
}

// loadedFrom is nil unless the model is that of a loaded fit.
func (inst *instance) loadedFrom() *loadedProgram { return inst.top().space.loaded }

// from lists what a stored constant was worked out from.
func (p *loadedProgram) from(model, name string) []string {
	if p != nil {
		if i := slices.IndexFunc(p.constants, func(c fitfile.Constant) bool { return c.Model == model && c.Name == name }); i >= 0 {
			return p.constants[i].From
		}
	}
	return nil
}

// checkStillFollows refuses a new value for a constant whose consequences were stored, and so could not follow it.
func checkStillFollows(inst *instance, pos ast.Pos, name string) {
	if p := inst.loadedFrom(); p != nil {
		if i := slices.IndexFunc(p.constants, func(c fitfile.Constant) bool { return slices.Contains(c.From, name) }); i >= 0 {
			panic(diag.Errorf(pos, "%s cannot be replaced in a loaded fit: %s was worked out from it, and only its value was saved", name, p.constants[i].Name).
				Hintf("run the script that made the fit"))
		}
	}
}

// rebuildModel makes the model of a saved fit, beside the session's own. It runs no inference and reaches no file.
func rebuildModel(s *Session, pos ast.Pos, name string, file *fitfile.File) (inst *instance, problem *problem.Problem) {
	source := &ast.Source{Name: name, Text: file.Program}
	parsed, err := parseSource(s, source)
	check(pos, err)
	s.files.untrusted = append(slices.Clip(s.files.untrusted), source)
	statements := withConstants(parsed.Statements, "", file.Constants)
	for i, stmt := range statements {
		if m, ok := stmt.(*ast.Model); ok {
			statements[i] = &ast.Model{Pos: m.Pos, Name: m.Name, Body: withConstants(m.Body, m.Name, file.Constants)}
		}
	}
	// The script's own calls keep their numbers, and forks share the map of keys.
	counts := s.calls.counts
	s.calls.keys, s.calls.counts = maps.Clone(s.calls.keys), map[string]int{}
	eachStatement(statements, func(stmt ast.Stmt) { s.calls.numberOwnCalls(stmt) })
	s.calls.counts = counts

	space := newNamespace(statements, nil)
	space.loaded = &loadedProgram{statements: statements, sources: file.Sources, constants: file.Constants}
	checkAll(resolve.Recursive(statements))
	inst = s.newInstance(space, nil)
	if file.Model != "" {
		d := space.variables[file.Model]
		if d == nil || d.model == nil {
			panic(diag.Errorf(pos, "it has no model called %q", file.Model))
		}
		inst = inst.cell(d).force().(*instance)
	}
	if s.withoutInference(func() { problem = inst.prepare(pos) }); problem == nil {
		panic(diag.Errorf(pos, "its model depends on a file, or on the answer to a query"))
	}
	return inst, problem
}

func withConstants(statements []ast.Stmt, model string, constants []fitfile.Constant) []ast.Stmt {
	stored := map[string]fitfile.Value{}
	for _, c := range constants {
		if c.Model == model {
			stored[c.Name] = c.Value
		}
	}
	changed := slices.Clone(statements)
	for i, stmt := range statements {
		if s, ok := stmt.(*ast.Assign); ok {
			if v, ok := stored[s.Name]; ok {
				changed[i] = assignment(s.Pos, field{s.Name, loadedValue(v)})
				delete(stored, s.Name)
			}
		}
	}
	return changed
}

// scriptName gives the script's constant or function of that name, for the arguments of a query on a loaded fit.
func scriptName(f frame, e *ast.Name) value {
	s := f.session()
	if f.inst.loadedFrom() == nil || slices.Contains(s.files.untrusted, e.Source) {
		return nil
	}
	if function := s.file.space.functions[e.Name]; function != nil {
		return closureOf(function, nil, s.file)
	}
	return s.file.find(e.Name, f.model)
}
