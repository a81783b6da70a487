package resolve

import (
	"slices"

	"github.com/mcl-lang/mcl/lang/ast"
)

// Children returns the expressions directly within e.
func Children(e ast.Expr) []ast.Expr {
	switch e := e.(type) {
	case *ast.Array:
		return e.Elements
	case *ast.Unary:
		return []ast.Expr{e.Operand}
	case *ast.Binary:
		return []ast.Expr{e.Left, e.Right}
	case *ast.If:
		return []ast.Expr{e.Condition, e.Then, e.Else}
	case *ast.Lambda:
		return []ast.Expr{e.Body}
	case *ast.Index:
		return append([]ast.Expr{e.Array}, e.Index...)
	case *ast.Field:
		return []ast.Expr{e.Value}
	case *ast.Call:
		within := []ast.Expr{e.Function}
		for _, arg := range e.Args {
			within = append(within, arg.Value)
		}
		return within
	}
	return nil
}

// Expressions returns the expressions of one statement, without those of its body, and the names that it binds in them.
func Expressions(stmt ast.Stmt) (expressions []ast.Expr, bound []string) {
	switch s := stmt.(type) {
	case *ast.Assign:
		return append(slices.Clone(s.Index), s.Value), nil
	case *ast.Sample:
		return append(slices.Clone(s.Index), s.Dist), nil
	case *ast.Function:
		return []ast.Expr{s.Body}, s.Params
	case *ast.For:
		return []ast.Expr{s.Values}, nil
	case *ast.Observe:
		return []ast.Expr{s.Condition}, nil
	case *ast.Factor:
		return []ast.Expr{s.Value}, nil
	case *ast.Print:
		return []ast.Expr{s.Value}, nil
	}
	return nil, nil
}

// Body returns the statements within a loop or a named model.
func Body(stmt ast.Stmt) []ast.Stmt {
	switch s := stmt.(type) {
	case *ast.For:
		return s.Body
	case *ast.Model:
		return s.Body
	}
	return nil
}

// Use is one use of a name that no parameter binds.
type Use struct {
	*ast.Name
	Call *ast.Call // set if the name is called
	// within lists the calls among whose arguments the name stands, the outermost first.
	within []*ast.Call
}

// Uses visits the names that e uses, other than those in bound.
func Uses(e ast.Expr, bound []string, visit func(Use)) { uses(e, bound, nil, visit) }

func uses(e ast.Expr, bound []string, within []*ast.Call, visit func(Use)) {
	children := Children(e)
	switch e := e.(type) {
	case *ast.Name:
		if !slices.Contains(bound, e.Name) {
			visit(Use{e, nil, within})
		}
	case *ast.Lambda:
		bound = slices.Concat(bound, e.Params)
	case *ast.Call:
		if name, ok := e.Function.(*ast.Name); !ok {
			uses(e.Function, bound, within, visit)
		} else if !slices.Contains(bound, name.Name) {
			visit(Use{name, e, within})
		}
		children, within = children[1:], append(within, e)
	}
	for _, child := range children {
		uses(child, bound, within, visit)
	}
}
