package eval

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/mcl-lang/mcl/internal/syntax/resolve"
	"github.com/mcl-lang/mcl/lang/ast"
	"github.com/mcl-lang/mcl/stdlib"
)

// Definitions returns the source of the entered definitions that have not been replaced.
func (s *Session) Definitions() string {
	if s.repl == nil {
		return ""
	}
	t := &transcriber{session: s, dir: "."}
	return t.write()
}

// Transcript returns a script, to be kept in dir, that prints the entered results which still stand.
// Those that a later definition dropped, definitions that still lack a name, and all that rests on a kept fit
// are there as comments.
func (s *Session) Transcript(dir string) string {
	if s.repl == nil {
		return ""
	}
	t := &transcriber{
		session: s, dir: dir, results: true,
		counts: map[string]int{}, unfinished: s.repl.unfinished(), drawing: s.repl.drawingNames(), keyed: s.repl.keyedFunctions(), onKept: s.repl.dependingOnKeptFits(),
	}
	return t.write()
}

// transcriber writes what a REPL has entered as a script.
type transcriber struct {
	session *Session
	dir     string
	results bool
	out     strings.Builder

	current, unfinished map[ast.Stmt]bool // definitions, those within loops too
	onKept              map[ast.Stmt]bool
	drawing             nameSet
	keyed               func(function string) bool
	// counts and queries are those that the script will have reached.
	counts  map[string]int
	queries int
}

// leavesOf lists statements with the bodies of loops in place of the loops.
func leavesOf(statements []ast.Stmt) map[ast.Stmt]bool {
	leaves := map[ast.Stmt]bool{}
	prune(statements, func(stmt ast.Stmt, _ bool) bool { leaves[stmt] = true; return false })
	return leaves
}

func (t *transcriber) write() string {
	t.current = leavesOf(t.session.statements)
	for items := t.session.repl.items; len(items) > 0; {
		n := len(items[0].origin.statements)
		t.group(items[:n])
		items = items[n:]
	}
	return t.out.String()
}

// remains is what belongs in the script of an item's statement, or nil.
func (t *transcriber) remains(it *item) ast.Stmt {
	shown, definition := t.results && it.valid, len(defines(it.stmt)) > 0
	kept := prune([]ast.Stmt{it.stmt}, func(stmt ast.Stmt, _ bool) bool {
		if prints(stmt) || !definition {
			return !shown || t.onKept[stmt]
		}
		return !t.current[stmt] || t.unfinished[stmt] || t.onKept[stmt]
	})
	if len(kept) == 0 {
		return nil
	}
	return kept[0]
}

// group writes the items of one written statement: as it was typed if all remain, or else one by one.
func (t *transcriber) group(items []*item) {
	origin := items[0].origin
	if !slices.ContainsFunc(items, func(it *item) bool { return t.remains(it) != it.stmt }) {
		t.resume(items[0], origin.calls, origin.statements...)
		source := t.source(origin.Stmt)
		if t.session.repl.kept[origin.Stmt] != nil {
			source += "  # keeps its fit of an earlier model"
		}
		t.line(origin.Position(), source)
		return
	}
	for _, it := range items {
		switch stmt := t.remains(it); {
		case stmt != nil:
			t.resume(it, nil)
			t.part(stmt)
		case t.results && it.replaced && len(defines(it.stmt)) == 0:
			t.comment("dropped by a later definition", it.stmt)
		case leavesMeet(it.stmt, t.onKept):
			t.comment("rests on a fit of an earlier model", it.stmt)
		case leavesMeet(it.stmt, t.unfinished):
			t.comment("needs a name that is not defined", it.stmt)
		}
	}
}

func leavesMeet(stmt ast.Stmt, set map[ast.Stmt]bool) bool {
	return set[stmt] || slices.ContainsFunc(resolve.Body(stmt), func(inner ast.Stmt) bool { return leavesMeet(inner, set) })
}

// part writes what remains of a loop, a data file or an import.
func (t *transcriber) part(stmt ast.Stmt) {
	if loop, ok := stmt.(*ast.For); ok {
		t.resume(nil, ownCalls(loop), loop)
		t.out.WriteString(loopHeadAt(loop.Pos) + " {\n")
		for _, inner := range loop.Body {
			t.part(inner)
		}
		t.out.WriteString("}\n")
		return
	}
	t.resume(nil, allCalls(stmt), stmt)
	t.line(stmt.Position(), t.source(stmt))
}

func allCalls(stmt ast.Stmt) (calls []*ast.Call) {
	eachStatement([]ast.Stmt{stmt}, func(stmt ast.Stmt) { calls = append(calls, ownCalls(stmt)...) })
	return calls
}

// source is a statement as it was typed, or as a script would define one column, or what a flag gave.
func (t *transcriber) source(stmt ast.Stmt) string {
	pos := stmt.Position()
	if a, ok := stmt.(*ast.Assign); ok {
		if column, ok := a.Value.(*literal); ok {
			return fmt.Sprintf("%s = read(%q).%[1]s", quotedName(a.Name), column.path)
		}
		if strings.HasPrefix(pos.Source.Name, "--set ") {
			return quotedName(a.Name) + " = " + strings.TrimSpace(pos.Source.Text)
		}
	}
	return statementAt(pos)
}

func (t *transcriber) line(pos ast.Pos, text string) {
	s := t.session
	if from := filepath.Clean(s.files.dirs[pos.Source]); from != filepath.Clean(t.dir) {
		text = relocatePaths(s.builtins, text, from, t.dir, func(path string) bool {
			_, isLibrary := (&loader{session: s, importing: []string{""}}).libraryFile(path, s.files.locate(pos, path))
			return isLibrary
		})
	}
	t.out.WriteString(text + "\n")
}

func (t *transcriber) comment(why string, stmt ast.Stmt) {
	fmt.Fprintf(&t.out, "# (%s) %s\n", why, strings.ReplaceAll(t.source(stmt), "\n", "\n# "))
}

// resume writes resume_streams if the script would give the item's queries, or these calls of those statements,
// other streams than they had.
func (t *transcriber) resume(it *item, calls []*ast.Call, statements ...ast.Stmt) {
	if !t.results {
		return
	}
	var args []string
	readers := t.session.builtins.where(func(b *builtin) bool { return b.stream == readsStream })
	if it != nil && it.valid && (it.endQuery > it.firstQuery || it.uses.meets(readers)) {
		if t.queries != it.firstQuery {
			args = append(args, strconv.Itoa(it.firstQuery))
		}
		t.queries = it.endQuery
	}
	draws := slices.ContainsFunc(statements, func(stmt ast.Stmt) bool { return t.session.uses(stmt).meets(t.drawing) })
	seen := nameSet{}
	for _, call := range calls {
		name, number := callName(call), t.session.calls.keys[call].number
		if draws && !seen[name] && t.keyed(name) && t.counts[name] != number {
			t.counts[name] = number
			if name == "" {
				args = append(args, fmt.Sprintf("`%s` = %d", unnamedCall, number))
			} else {
				args = append(args, fmt.Sprintf("%s = %d", quotedName(name), number))
			}
		}
		seen[name] = true
		t.counts[name]++
	}
	if len(args) > 0 {
		fmt.Fprintf(&t.out, "%s(%s)\n", resumeStreams, strings.Join(args, ", "))
	}
}

// drawingNames are the functions that take a stream from their place in the source, and all that is defined by them.
func (r *repl) drawingNames() nameSet {
	names := r.session.builtins.where(func(b *builtin) bool { return b.random })
	r.markStale(names)
	delete(names, ownModel)
	return names
}

// keyedFunctions tells whether a function may draw, or call one that does. Plain arithmetic and distributions do not.
func (r *repl) keyedFunctions() func(name string) bool {
	plain := nameSet{}
	for _, d := range stdlib.Distributions() {
		plain[d.Name] = true
	}
	for _, function := range stdlib.Functions() {
		plain[function.Name] = true
	}
	for _, g := range groups() {
		for _, b := range g.builtins {
			delete(plain, b.name)
		}
	}
	return func(name string) bool {
		return !plain[name] || r.session.file.space.function(name) != nil || r.session.file.space.variable(name) != nil
	}
}

// dependingOnKeptFits finds the statements that a file could not repeat: the definitions of kept fits, all that uses
// them, and the results that use a fit which one of those results made.
func (r *repl) dependingOnKeptFits() map[ast.Stmt]bool {
	if len(r.kept) == 0 {
		return nil
	}
	names := nameSet{}
	for stmt := range r.kept {
		names.addAll(defines(stmt))
	}
	all := leavesOf(slices.Collect(maps.Keys(r.markStale(names))))
	maps.DeleteFunc(all, func(stmt ast.Stmt, _ bool) bool { return prints(stmt) })
	for _, it := range r.items {
		if it.valid && it.uses.meets(names) {
			for stmt := range leavesOf([]ast.Stmt{it.stmt}) {
				all[stmt] = all[stmt] || prints(stmt)
			}
			names.addAll(it.sideEffects())
			r.markStale(names)
		}
	}
	return all
}

// unfinished finds the definitions that a file could not hold, because they need a name that is not defined.
func (r *repl) unfinished() map[ast.Stmt]bool {
	all := map[ast.Stmt]bool{}
	rest := slices.DeleteFunc(slices.Clone(r.session.statements), func(stmt ast.Stmt) bool { return len(defines(stmt)) == 0 })
	rest = prune(rest, func(stmt ast.Stmt, _ bool) bool { return prints(stmt) })
	for {
		err := attempt(func() { checkNames(r.session, rest) })
		if err == nil {
			return all
		}
		culprit := -1
		for i, stmt := range rest {
			if at := stmt.Position(); at.Source == err.Pos.Source && (at.Line < err.Pos.Line || at.Line == err.Pos.Line && at.Column <= err.Pos.Column) {
				culprit = i
			}
		}
		if culprit < 0 {
			return all
		}
		maps.Copy(all, leavesOf(rest[culprit:culprit+1]))
		rest = slices.Delete(rest, culprit, culprit+1)
	}
}
