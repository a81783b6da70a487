package eval

import (
	"path/filepath"
	"strconv"
	"strings"

	"github.com/mcl-lang/mcl/internal/syntax/resolve"
	"github.com/mcl-lang/mcl/lang/ast"
	"github.com/mcl-lang/mcl/lang/parser"
)

// textFrom returns the source from a position on.
func textFrom(pos ast.Pos) string {
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimPrefix(pos.Source.Text, "\ufeff"))
	for range pos.Line - 1 {
		_, text, _ = strings.Cut(text, "\n")
	}
	column := 1
	for at := range text {
		if column == pos.Column {
			return text[at:]
		}
		column++
	}
	return ""
}

// upTo cuts text at the first of the stops, outside brackets, quotes and comments, that accept allows.
func upTo(text, stops string, accept func(before string) bool) string {
	depth, closer := 0, byte(0)
	for i := 0; i < len(text); i++ {
		c := text[i]
		switch {
		case closer == '"' && c == '\\':
			i++
		case closer != 0 && c != closer:
		case closer != 0 && c != '\n':
			closer = 0
		case depth == 0 && strings.IndexByte(stops, c) >= 0 && accept(text[:i]):
			return text[:i]
		case c == '\n':
			closer = 0
		case c == '"' || c == '`':
			closer = c
		case c == '#':
			closer = '\n'
		case c == '(' || c == '[' || c == '{':
			depth++
		case c == ')' || c == ']' || c == '}':
			depth--
		}
	}
	return text
}

// statementAt returns a statement as it was written, with any comment at its end.
func statementAt(pos ast.Pos) string {
	return strings.TrimSpace(upTo(textFrom(pos), "\n;}", func(before string) bool {
		_, err := parser.Parse(&ast.Source{Text: before})
		return err == nil
	}))
}

// loopHeadAt returns a loop as it was written, up to its brace.
func loopHeadAt(pos ast.Pos) string {
	return strings.TrimSpace(upTo(textFrom(pos), "{", func(string) bool { return true }))
}

// pathsIn lists the files that statements read, where their names are written out.
func pathsIn(builtins builtinTable, statements []ast.Stmt) (paths []string) {
	for _, stmt := range statements {
		switch stmt := stmt.(type) {
		case *ast.Data:
			paths = append(paths, stmt.Path)
		case *ast.Import:
			paths = append(paths, stmt.Path)
		}
		for _, call := range ownCalls(stmt) {
			if b := builtins[callName(call)]; b != nil && b.readsFile && len(call.Args) > 0 {
				if path, ok := call.Args[0].Value.(*ast.Text); ok {
					paths = append(paths, path.Value)
				}
			}
		}
		paths = append(paths, pathsIn(builtins, resolve.Body(stmt))...)
	}
	return paths
}

// relocatePaths rewrites the paths of a statement that goes from one directory to another. It leaves those that keep picks.
func relocatePaths(builtins builtinTable, text, from, to string, keep func(path string) bool) string {
	file, err := parser.Parse(&ast.Source{Text: text})
	if err != nil {
		return text
	}
	var changes []string
	for _, path := range pathsIn(builtins, file.Statements) {
		if filepath.IsAbs(path) || keep(path) {
			continue
		}
		target, _ := filepath.Abs(filepath.Join(from, path))
		base, _ := filepath.Abs(to)
		if relative, err := filepath.Rel(base, target); err == nil {
			target = relative
		}
		changes = append(changes, strconv.Quote(path), strconv.Quote(filepath.ToSlash(target)))
	}
	return strings.NewReplacer(changes...).Replace(text)
}

// quotedName puts backticks around a name that needs them.
func quotedName(name string) string {
	e, _ := parser.ParseExpr(&ast.Source{Text: name})
	if plain, ok := e.(*ast.Name); ok && plain.Name == name {
		return name
	}
	return "`" + name + "`"
}
