package render

import (
	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/lang/ast"
)

// Lint returns a doubt about a script as Error would, marked as a warning with its code.
func Lint(code string, doubt error) string {
	marked := *diag.Place(ast.Pos{}, doubt)
	marked.Message = "warning (" + code + "): " + marked.Message
	return Error(&marked)
}

// LintJSON returns a doubt about a script as one line of JSON: an error's fields, and its code.
func LintJSON(code string, doubt error) []byte {
	fields := append(placedFields("lint", doubt), result.Field{Name: "code", Value: result.Text(code)})
	return append(appendJSON(nil, fields), '\n')
}
