package eval

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/data"
	"github.com/mcl-lang/mcl/internal/diag"
	"github.com/mcl-lang/mcl/internal/graph"
	"github.com/mcl-lang/mcl/lang/ast"
	"github.com/mcl-lang/mcl/lang/parser"
	"github.com/mcl-lang/mcl/stdlib"
)

// literal is an expression whose value came from a file. Embedding All makes it an ast.Expr.
type literal struct {
	ast.All
	value value
}

// loader turns a script into statements, with those of its imports and a definition for each name of its data.
type loader struct {
	session   *Session
	importing []string
	imported  map[string]bool
}

func (s *Session) load(script Script) []ast.Stmt {
	l := &loader{session: s, imported: map[string]bool{}, importing: []string{filepath.Clean(script.Name)}}
	return l.script(script)
}

func (l *loader) script(script Script) []ast.Stmt {
	source := &ast.Source{Name: script.Name, Text: script.Text}
	file, err := parser.Parse(source)
	check(ast.Pos{Source: source, Line: 1, Column: 1}, err)
	l.session.dirs[source] = script.Dir
	statements := l.expand(file.Statements)
	l.session.numberCalls(file.Statements)
	return statements
}

func (l *loader) expand(statements []ast.Stmt) []ast.Stmt {
	var expanded []ast.Stmt
	for _, stmt := range statements {
		switch s := stmt.(type) {
		case *ast.Data:
			for _, column := range l.session.readData(s.Pos, l.session.locate(s.Pos, s.Path)) {
				expanded = append(expanded, assignment(s.Pos, column))
			}
		case *ast.Import:
			expanded = append(expanded, l.importFile(s)...)
		case *ast.Model:
			expanded = append(expanded, &ast.Model{Pos: s.Pos, Name: s.Name, Body: l.expand(s.Body)})
		default:
			expanded = append(expanded, s)
		}
	}
	return expanded
}

func assignment(pos ast.Pos, column field) *ast.Assign {
	return &ast.Assign{Pos: pos, Name: column.name, Value: &literal{ast.All{Pos: pos}, column.value}}
}

func (l *loader) importFile(s *ast.Import) []ast.Stmt {
	path := l.session.locate(s.Pos, s.Path)
	text, isLibrary := l.libraryFile(s.Path, path)
	if isLibrary {
		path = "<library>/" + s.Path
	}
	switch {
	case slices.Contains(l.importing, path):
		panic(diag.Errorf(s.Pos, "%s imports itself, in a cycle: %s", s.Path, strings.Join(append(l.importing, path), " imports ")))
	case len(l.importing) > maxImports:
		panic(diag.Errorf(s.Pos, "imports are nested more than %d deep", maxImports))
	case l.imported[path]:
		return nil
	}
	l.imported[path], l.importing = true, append(l.importing, path)
	if !isLibrary {
		text = string(l.session.readFile(s.Pos, path))
	}
	statements := l.script(Script{Name: path, Text: text, Dir: filepath.Dir(path)})
	l.importing = l.importing[:len(l.importing)-1]
	return l.session.exported(statements)
}

// libraryFile gives the library's file of that name, unless the user has another at path.
func (l *loader) libraryFile(name, path string) (text string, found bool) {
	text, found = stdlib.Source(name)
	if read := l.session.options.ReadFile; found && read != nil && path != l.importing[len(l.importing)-1] {
		_, err := read(path)
		found = err != nil
	}
	return text, found
}

// exported keeps a file's constants, functions and named models, and drops its own model and its output.
func (s *Session) exported(statements []ast.Stmt) []ast.Stmt {
	unknown := nameSet{ownModel: true}
	for name, d := range newNamespace(statements, nil).variables {
		unknown[name] = d.isRandom() && d.whole(false) == nil
	}
	for dropped := true; dropped; {
		dropped = false
		statements = prune(statements, func(stmt ast.Stmt, inLoop bool) bool {
			switch stmt.(type) {
			case *ast.Model:
				return false
			case *ast.Assign, *ast.Function:
				if !s.uses(stmt).meets(unknown) {
					return false
				}
				dropped = true
				unknown.addAll(defines(stmt))
			case *ast.Sample:
				if inLoop && clauseOf(stmt, nil).index == nil {
					dropped = true
					unknown.addAll(defines(stmt))
				}
			}
			return true
		})
	}
	return statements
}

// locate makes a path relative to the script that names it.
func (s *Session) locate(pos ast.Pos, path string) string {
	s.checkUnsealed(pos)
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(s.dirs[pos.Source], path)
}

func (s *Session) readFile(pos ast.Pos, path string) []byte {
	if s.options.ReadFile == nil {
		panic(diag.Errorf(pos, "cannot read %s: this session has no access to files", path))
	}
	content, err := s.options.ReadFile(path)
	if err == nil {
		return content
	}
	reason := err
	if pathError := (*fs.PathError)(nil); errors.As(err, &pathError) {
		reason = pathError.Err
	}
	failure := diag.Errorf(pos, "cannot read %s: %v", path, reason)
	if failure.Cause = err; errors.Is(err, fs.ErrNotExist) && pos.Source != nil && !filepath.IsAbs(path) {
		failure = failure.Hintf("a path is relative to the script that names it")
	}
	panic(failure)
}

func (s *Session) readData(pos ast.Pos, path string) record {
	columns, err := data.Parse(path, s.readFile(pos, path), data.Options{Threads: s.options.Threads})
	check(pos, err)
	fields := make(record, len(columns))
	for i, column := range columns {
		fields[i] = field{column.Name, &array{shape: column.Shape, node: graph.Const(column.Numbers)}}
		if column.Text != nil {
			fields[i].value = textArray(column.Shape, column.Text, column.Missing)
		}
	}
	return fields
}

// readFlags turns --data and --set into definitions. A later one beats an earlier one of the same name.
func (s *Session) readFlags() []*ast.Assign {
	var given []*ast.Assign
	give := func(a *ast.Assign) {
		given = append(slices.DeleteFunc(given, func(b *ast.Assign) bool { return b.Name == a.Name }), a)
	}
	for _, path := range s.options.Data {
		pos := ast.Pos{Source: &ast.Source{Name: "--data", Text: path}, Line: 1, Column: 1}
		for _, column := range s.readData(pos, path) {
			give(assignment(pos, column))
		}
	}
	for _, setting := range s.options.Set {
		name, expression, found := strings.Cut(setting, "=")
		source := &ast.Source{Name: "--set " + name, Text: expression}
		pos := ast.Pos{Source: source, Line: 1, Column: 1}
		if name = strings.Trim(strings.TrimSpace(name), "`"); !found || name == "" {
			panic(diag.Errorf(pos, "--set takes NAME=EXPR, but got %q", setting))
		}
		e, err := parser.ParseExpr(source)
		check(pos, err)
		a := &ast.Assign{Pos: pos, Name: name, Value: e}
		s.numberCalls([]ast.Stmt{a})
		give(a)
	}
	return given
}

// withFlags puts the given definitions in place of the file's own. A named model then takes them from the file.
func withFlags(statements []ast.Stmt, given []*ast.Assign) []ast.Stmt {
	if len(given) == 0 {
		return statements
	}
	names := nameSet{}
	for _, a := range given {
		names[a.Name] = true
	}
	replaced := func(stmt ast.Stmt, inLoop bool) bool {
		a, ok := stmt.(*ast.Assign)
		return ok && names[a.Name] && (!inLoop || a.Index != nil)
	}
	var merged []ast.Stmt
	for _, a := range given {
		merged = append(merged, a)
	}
	for _, stmt := range prune(statements, replaced) {
		if m, ok := stmt.(*ast.Model); ok {
			stmt = &ast.Model{Pos: m.Pos, Name: m.Name, Body: prune(m.Body, replaced)}
		}
		merged = append(merged, stmt)
	}
	return merged
}

// checkFlags refuses a flag that would replace a derived quantity, or that sets a name the script never uses.
func (s *Session) checkFlags(statements []ast.Stmt, given []*ast.Assign) {
	if len(given) == 0 {
		return
	}
	mentioned := nameSet{}
	for _, stmt := range statements {
		mentioned.addAll(defines(stmt))
		mentioned.addAll(s.uses(stmt))
	}
	for _, a := range given {
		mentioned.addAll(s.uses(a))
	}
	written := newNamespace(statements, nil)
	for i, a := range given {
		if _, fromFile := a.Value.(*literal); !fromFile && !mentioned[a.Name] {
			panic(suggest(diag.Errorf(a.Pos, "--set gives a value to %s, but the script has no such name", a.Name), a.Name, written.names()))
		}
		if !slices.ContainsFunc(written.definitions, func(d *definition) bool { return d.assigns(a.Name) }) {
			continue
		}
		file := s.newInstance(newNamespace(withFlags(statements, slices.Delete(slices.Clone(given), i, i+1)), nil), nil)
		for _, inst := range append(file.namedModels(), file) {
			if d := inst.space.variables[a.Name]; d != nil && inst.isDerived(d) {
				panic(diag.Errorf(d.pos, "%s is a derived quantity, so %s cannot replace it", a.Name, strings.Fields(a.Source.Name)[0]).
					Hintf("only a constant can be replaced"))
			}
		}
	}
}

// assigns reports whether d gives that name a value, or is a model that does.
func (d *definition) assigns(name string) bool {
	if d.model != nil {
		d = d.model.variables[name]
	}
	return d != nil && d.name == name && d.isAssigned()
}
