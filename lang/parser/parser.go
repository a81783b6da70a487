// Package parser turns the text of a script into a syntax tree.
//
// The scanner cuts the text into lexemes, comments and line ends among them. The layout pass settles
// all that depends on context, so that the participle grammar never needs more than the next token.
// Lowering then applies precedence and builds the tree.
//
// Its exported names are covered by the promise in docs/compatibility.md, but the internal types that they
// mention are not. Most programs need only package mcl.
package parser

import (
	"github.com/alecthomas/participle/v2/lexer"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/lang/ast"
)

// Limits bounds the size and the depth of a script. The zero value gives the defaults.
// It is an alias so that other modules can name it. Its contents may change.
type Limits = limits.Set

// Parse parses a script. An error gives the line and column, the cause and a hint.
func Parse(source *ast.Source) (*ast.File, error) { return ParseWithin(source, &limits.Set{}) }

// ParseWithin is Parse under other limits than the usual ones, which keep every walk of a tree well within the stack.
func ParseWithin(source *ast.Source, bounds *limits.Set) (*ast.File, error) {
	statements, err := parse(source, false, bounds)
	if err != nil {
		return nil, err
	}
	return &ast.File{Source: source, Statements: statements}, nil
}

// ParseExpr parses a source that is exactly one expression.
func ParseExpr(source *ast.Source) (ast.Expr, error) { return ParseExprWithin(source, &limits.Set{}) }

// ParseExprWithin is ParseExpr under other limits than the usual ones.
func ParseExprWithin(source *ast.Source, bounds *limits.Set) (ast.Expr, error) {
	statements, err := parse(source, true, bounds)
	if err != nil {
		return nil, err
	}
	if len(statements) == 0 {
		err := diag.Errorf(ast.Pos{Source: source, Line: 1, Column: 1}, "expected a value, but found nothing")
		err.Incomplete = true
		return nil, err.Hintf("write an expression, such as 3 or [1, 2]")
	}
	if len(statements) > 1 {
		return nil, diag.Errorf(statements[1].Position(), "expected one expression, but found a second").
			Hintf("several values go in an array, such as [1, 2]")
	}
	value, ok := statements[0].(*ast.Print)
	if !ok {
		return nil, diag.Errorf(statements[0].Position(), "expected an expression, but found a definition").
			Hintf(`give only the value; to compare two values, write "=="`)
	}
	return value.Value, nil
}

func parse(source *ast.Source, expressionOnly bool, bounds *limits.Set) ([]ast.Stmt, error) {
	if err := bounds.Check(limits.Source, float64(len(source.Text)), "the script has %s bytes"); err != nil {
		return nil, diag.Place(ast.Pos{Source: source, Line: 1, Column: 1}, err)
	}
	s := layOut(scan(source), expressionOnly, bounds)
	statements, err := s.parse(bounds)
	if err != nil {
		err.Others = func() []*diag.Error { return s.furtherErrors(err, bounds) }
		return nil, err
	}
	return statements, nil
}

func (s *stream) parse(bounds *limits.Set) ([]ast.Stmt, *diag.Error) {
	tokens, err := lexer.Upgrade(&tokenReader{stream: s})
	if err != nil {
		return nil, diag.Place(s.at(0), err)
	}
	tree, err := grammar().ParseFromLexer(tokens)
	if err != nil {
		return nil, s.explain(tokens.Cursor(), err)
	}
	l := lowering{stream: s, bounds: bounds}
	statements := each.Map(tree.Statements, l.statement)
	return statements, l.err
}
