package eval

import (
	"github.com/mcl-lang/mcl/internal/syntax/unparse"
	"github.com/mcl-lang/mcl/lang/ast"
)

// subject names an expression in a message, by its source if that is short.
func subject(e ast.Expr, otherwise string) string {
	switch e.(type) {
	case *ast.Name, *ast.Field, *ast.Index:
		if source := sourceOf(e); len(source) <= 60 {
			return source
		}
	}
	return otherwise
}

// sourceOf writes an expression in a standard spelling.
func sourceOf(e ast.Expr) string { return unparse.Label(e) }
