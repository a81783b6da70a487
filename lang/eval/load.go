package eval

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/files/data"
	"github.com/mcl-lang/mcl/lang/ast"
	"github.com/mcl-lang/mcl/lang/parser"
	"github.com/mcl-lang/mcl/stdlib"
)

// literal is an expression whose value came from a file. Embedding All makes it an ast.Expr.
type literal struct {
	ast.All
	value value
	path  string // as the script names the file
}

// loader turns a script into statements, with those of its imports and a definition for each name of its data.
type loader struct {
	session   *Session
	importing []string
	imported  map[string]bool
	calls     []*ast.Call // numbered so far
}

func loadScript(s *Session, script Script) []ast.Stmt { return statementsOf(loadWritten(s, script)) }

func loadWritten(s *Session, script Script) []*written {
	l := &loader{session: s, imported: map[string]bool{}, importing: []string{filepath.Clean(script.Name)}}
	return l.script(script)
}

func statementsOf(entry []*written) (statements []ast.Stmt) {
	for _, w := range entry {
		statements = append(statements, w.statements...)
	}
	return statements
}

func (l *loader) script(script Script) []*written {
	source := &ast.Source{Name: script.Name, Text: script.Text}
	file, err := parseSource(l.session, source)
	check(ast.Pos{Source: source, Line: 1, Column: 1}, err)
	l.session.files.dirs[source] = script.Dir
	return l.block(file.Statements, false)
}

func parseSource(s *Session, source *ast.Source) (*ast.File, error) {
	return interruptibly(s, len(source.Text), func() (*ast.File, error) { return parser.ParseWithin(source, &s.options.Limits) })
}

// block numbers the calls of some statements, and expands data and import unless they are in a loop, which refuses them.
func (l *loader) block(statements []ast.Stmt, inLoop bool) []*written {
	var block []*written
	queries := -1
	for _, stmt := range statements {
		if call := resumption(stmt); call != nil {
			queries = max(queries, l.session.calls.resume(&l.session.limiter, call))
			continue
		}
		first := len(l.calls)
		l.calls = append(l.calls, l.session.calls.numberOwnCalls(stmt)...)
		w := &written{Stmt: stmt, statements: []ast.Stmt{stmt}}
		if loop, ok := stmt.(*ast.For); ok {
			loop.Body = statementsOf(l.block(loop.Body, true))
		} else if !inLoop {
			w.statements = l.expand(stmt)
		}
		if queries >= 0 && len(w.statements) > 0 {
			l.session.calls.resumed[w.statements[0]], queries = queries, -1
		}
		w.calls = l.calls[first:]
		block = append(block, w)
	}
	return block
}

func (l *loader) expand(stmt ast.Stmt) (expanded []ast.Stmt) {
	switch s := stmt.(type) {
	case *ast.Data:
		for _, column := range readData(l.session, s.Pos, l.session.files.locate(s.Pos, s.Path), data.Options{}) {
			expanded = append(expanded, fileAssignment(s.Pos, s.Path, column))
		}
		return expanded
	case *ast.Import:
		return l.importFile(s)
	case *ast.Model:
		stmt = &ast.Model{Pos: s.Pos, Name: s.Name, Body: statementsOf(l.block(s.Body, false))}
	}
	return []ast.Stmt{stmt}
}

func fileAssignment(pos ast.Pos, path string, column field) *ast.Assign {
	return &ast.Assign{Pos: pos, Name: column.name, Value: &literal{All: ast.All{Pos: pos}, value: column.value, path: path}}
}

func assignment(pos ast.Pos, column field) *ast.Assign { return fileAssignment(pos, "", column) }

func (l *loader) importFile(s *ast.Import) []ast.Stmt {
	path := l.session.files.locate(s.Pos, s.Path)
	text, isLibrary := l.libraryFile(s.Path, path)
	if isLibrary {
		path = "<library>/" + s.Path
	}
	switch {
	case slices.Contains(l.importing, path):
		panic(diag.Errorf(s.Pos, "%s imports itself, in a cycle: %s", s.Path, strings.Join(append(l.importing, path), " imports ")))
	case l.imported[path]:
		return nil
	}
	l.session.limiter.limit(s.Pos, limits.Imports, float64(len(l.importing)), "imports are nested %s deep")
	l.imported[path], l.importing = true, append(l.importing, path)
	if !isLibrary {
		text = string(l.session.files.read(s.Pos, path))
	}
	statements := statementsOf(l.script(Script{Name: path, Text: text, Dir: filepath.Dir(path)}))
	l.importing = l.importing[:len(l.importing)-1]
	return exportedStatements(l.session, statements)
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

// exportedStatements keeps a file's constants, functions and named models, and drops its own model and its output.
func exportedStatements(s *Session, statements []ast.Stmt) []ast.Stmt {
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

// readFlags turns --data and --set into definitions. A later one beats an earlier one of the same name.
func readFlags(s *Session) []*ast.Assign {
	var given []*ast.Assign
	give := func(a *ast.Assign) {
		given = append(slices.DeleteFunc(given, func(b *ast.Assign) bool { return b.Name == a.Name }), a)
	}
	for _, path := range s.options.Data {
		pos := ast.Pos{Source: &ast.Source{Name: "--data", Text: path}, Line: 1, Column: 1}
		for _, column := range readData(s, pos, path, data.Options{}) {
			give(fileAssignment(pos, path, column))
		}
	}
	for _, setting := range s.options.Set {
		name, expression, found := strings.Cut(setting, "=")
		source := &ast.Source{Name: "--set " + name, Text: expression}
		pos := ast.Pos{Source: source, Line: 1, Column: 1}
		if name = strings.Trim(strings.TrimSpace(name), "`"); !found || name == "" {
			panic(diag.Errorf(pos, "--set takes NAME=EXPR, but got %q", setting))
		}
		e, err := parser.ParseExprWithin(source, &s.options.Limits)
		check(pos, err)
		a := &ast.Assign{Pos: pos, Name: name, Value: e}
		s.calls.numberOwnCalls(a)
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
func checkFlags(s *Session, statements []ast.Stmt, given []*ast.Assign) {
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
			panic(diag.Suggest(diag.Errorf(a.Pos, "--set gives a value to %s, but the script has no such name", a.Name), a.Name, written.names()))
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
