package eval

import (
	"strconv"
	"strings"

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

// The levels of precedence, from the loosest.
const (
	levelLambda = iota
	levelOr
	levelAnd
	levelNot
	levelComparison
	levelRange
	levelSum
	levelProduct
	levelNegation
	levelPower
	levelPostfix
)

func precedence(e ast.Expr) int {
	switch e := e.(type) {
	case *ast.Lambda, *ast.If:
		return levelLambda
	case *ast.Unary:
		if e.Op == "not" {
			return levelNot
		}
		return levelNegation
	case *ast.Binary:
		switch e.Op {
		case "or":
			return levelOr
		case "and":
			return levelAnd
		case ":":
			return levelRange
		case "+", "-":
			return levelSum
		case "*", "/", "%", "@":
			return levelProduct
		case "^":
			return levelPower
		}
		return levelComparison
	}
	return levelPostfix
}

// sourceOf writes an expression in a standard spelling.
func sourceOf(e ast.Expr) string {
	switch e := e.(type) {
	case *ast.Number:
		return number(e.Value)
	case *ast.Text:
		return strconv.Quote(e.Value)
	case *ast.Name:
		return e.Name
	case *ast.Array:
		return "[" + sourcesOf(e.Elements, ", ") + "]"
	case *ast.Unary:
		return strings.Replace(e.Op, "not", "not ", 1) + operandSource(e.Operand, precedence(e))
	case *ast.Binary:
		level := precedence(e)
		switch level {
		case levelPower:
			return operandSource(e.Left, level+1) + e.Op + operandSource(e.Right, levelNegation)
		case levelRange:
			return operandSource(e.Left, level+1) + e.Op + operandSource(e.Right, level+1)
		}
		return operandSource(e.Left, level) + " " + e.Op + " " + operandSource(e.Right, level+1)
	case *ast.If:
		return "if " + sourceOf(e.Condition) + " then " + sourceOf(e.Then) + " else " + sourceOf(e.Else)
	case *ast.Lambda:
		return "(" + strings.Join(e.Params, ", ") + ") -> " + sourceOf(e.Body)
	case *ast.Call:
		args := make([]string, len(e.Args))
		for i, arg := range e.Args {
			if args[i] = sourceOf(arg.Value); arg.Name != "" {
				args[i] = arg.Name + " = " + args[i]
			}
		}
		return operandSource(e.Function, levelPostfix) + "(" + strings.Join(args, ", ") + ")"
	case *ast.Index:
		return operandSource(e.Array, levelPostfix) + "[" + sourcesOf(e.Index, ",") + "]"
	case *ast.Field:
		return operandSource(e.Value, levelPostfix) + "." + e.Name
	}
	return ":"
}

func operandSource(e ast.Expr, level int) string {
	if precedence(e) < level {
		return "(" + sourceOf(e) + ")"
	}
	return sourceOf(e)
}

func sourcesOf(expressions []ast.Expr, separator string) string {
	sources := make([]string, len(expressions))
	for i, e := range expressions {
		sources[i] = sourceOf(e)
	}
	return strings.Join(sources, separator)
}
