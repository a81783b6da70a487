// Package unparse writes a syntax tree as text that parses to the same tree.
package unparse

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/precedence"
	"github.com/mcl-lang/mcl/lang/ast"
)

type writer struct {
	strings.Builder
	forPeople bool // names go without backticks
}

// Statements writes one statement to a line.
func Statements(statements []ast.Stmt) string {
	var w writer
	w.block(statements, "")
	return w.String()
}

// Label writes an expression as results and messages name it.
func Label(e ast.Expr) string { return label(e, precedence.Lambda) }

// IndexableLabel is Label, in brackets if an index could not follow it.
func IndexableLabel(e ast.Expr) string { return label(e, precedence.Postfix) }

func label(e ast.Expr, least int) string {
	w := writer{forPeople: true}
	w.expression(e, least)
	return w.String()
}

func (w *writer) put(parts ...string) {
	for _, part := range parts {
		w.WriteString(part)
	}
}

func (w *writer) block(statements []ast.Stmt, indent string) {
	for _, stmt := range statements {
		w.put(indent)
		w.statement(stmt, indent)
		w.put("\n")
	}
}

func (w *writer) statement(stmt ast.Stmt, indent string) {
	body := func(statements []ast.Stmt) {
		w.put(" {\n")
		w.block(statements, indent+"  ")
		w.put(indent, "}")
	}
	switch s := stmt.(type) {
	case *ast.Assign:
		w.definition(s.Name, s.Index, " = ", s.Value)
	case *ast.Sample:
		w.definition(s.Name, s.Index, " ~ ", s.Dist)
	case *ast.Function:
		w.put(w.name(s.Name), w.parameters(s.Params), " = ")
		w.expression(s.Body, precedence.Lambda)
	case *ast.For:
		w.put("for ", w.name(s.Name), " in ")
		w.expression(s.Values, precedence.Lambda)
		body(s.Body)
	case *ast.Model:
		w.put("model ", w.name(s.Name))
		body(s.Body)
	case *ast.Observe:
		w.put("observe ")
		w.expression(s.Condition, precedence.Lambda)
	case *ast.Factor:
		w.put("factor ")
		w.expression(s.Value, precedence.Lambda)
	case *ast.Data:
		w.put("data ", text(s.Path))
	case *ast.Import:
		w.put("import ", text(s.Path))
	case *ast.Print:
		w.expression(s.Value, precedence.Lambda)
	}
}

func (w *writer) definition(target string, index []ast.Expr, sign string, right ast.Expr) {
	if w.put(w.name(target)); index != nil {
		w.list(index, ",")
	}
	w.put(sign)
	w.expression(right, precedence.Lambda)
}

func (w *writer) list(items []ast.Expr, separator string) {
	w.put("[")
	for i, item := range items {
		if i > 0 {
			w.put(separator)
		}
		w.expression(item, precedence.Lambda)
	}
	w.put("]")
}

// expression puts brackets round e if it binds more loosely than least.
func (w *writer) expression(e ast.Expr, least int) {
	level := levelOf(e)
	if level < least {
		w.put("(")
		defer w.put(")")
	}
	switch e := e.(type) {
	case *ast.Number:
		w.put(number(e.Value))
	case *ast.Text:
		w.put(text(e.Value))
	case *ast.Name:
		w.put(w.name(e.Name))
	case *ast.Array:
		w.list(e.Elements, ", ")
	case *ast.Unary:
		w.put(strings.Replace(e.Op, "not", "not ", 1))
		w.expression(e.Operand, level)
	case *ast.Binary:
		w.binary(e, level)
	case *ast.If:
		w.put("if ")
		w.expression(e.Condition, precedence.Lambda)
		w.put(" then ")
		w.expression(e.Then, precedence.Lambda)
		w.put(" else ")
		w.expression(e.Else, precedence.Lambda)
	case *ast.Lambda:
		w.put(w.parameters(e.Params), " -> ")
		w.expression(e.Body, precedence.Lambda)
	case *ast.Call:
		w.call(e)
	case *ast.Index:
		w.expression(e.Array, precedence.Postfix)
		w.list(e.Index, ",")
	case *ast.Field:
		if _, isNumber := e.Value.(*ast.Number); isNumber {
			level++ // or the dot would be a decimal point
		}
		w.expression(e.Value, level)
		w.put(".", w.name(e.Name))
	case *ast.All:
		w.put(":")
	}
}

func (w *writer) binary(e *ast.Binary, level int) {
	left, right, op := level, level+1, " "+e.Op+" "
	switch level {
	case precedence.Power:
		left, right, op = level+1, precedence.Sign, e.Op
	case precedence.Range:
		left, op = level+1, e.Op
	case precedence.Compare:
		left = level + 1
	}
	w.expression(e.Left, left)
	w.put(op)
	w.expression(e.Right, right)
}

func (w *writer) call(e *ast.Call) {
	w.expression(e.Function, precedence.Postfix)
	w.put("(")
	for i, arg := range e.Args {
		if i > 0 {
			w.put(", ")
		}
		if arg.Name != "" {
			w.put(w.name(arg.Name), " = ")
		}
		w.expression(arg.Value, precedence.Lambda)
	}
	w.put(")")
}

func levelOf(e ast.Expr) int {
	switch e := e.(type) {
	case *ast.Lambda, *ast.If:
		return precedence.Lambda
	case *ast.Number:
		if math.Signbit(e.Value) {
			return precedence.Sign
		}
	case *ast.Unary:
		if e.Op == "not" {
			return precedence.Not
		}
		return precedence.Sign
	case *ast.Binary:
		return precedence.Of(e.Op)
	}
	return precedence.Postfix
}

func number(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

func (w *writer) parameters(names []string) string {
	return "(" + strings.Join(each.Map(names, w.name), ", ") + ")"
}

// name adds backticks unless the word can only be read as a name.
func (w *writer) name(word string) string {
	if w.forPeople {
		return word
	}
	switch word {
	case "if", "then", "else", "and", "or", "not", "for", "in", "model", "observe", "factor":
		return "`" + word + "`"
	}
	for i, r := range word {
		if r != '_' && !unicode.IsLetter(r) && (i == 0 || !unicode.IsDigit(r)) {
			return "`" + word + "`"
		}
	}
	return word
}

func text(value string) string {
	quoted := []byte{'"'}
	for _, b := range []byte(value) {
		switch {
		case b == '"' || b == '\\':
			quoted = append(quoted, '\\', b)
		case b < ' ':
			quoted = fmt.Appendf(quoted, `\u%04x`, b)
		default:
			quoted = append(quoted, b)
		}
	}
	return string(append(quoted, '"'))
}
