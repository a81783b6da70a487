package resolve

import (
	"maps"
	"slices"

	"github.com/mcl-lang/mcl/lang/ast"
)

// scope is the names that a file, a named model or the body of a loop defines.
type scope struct {
	outer     *scope
	owner     ast.Stmt // the loop or the model, or nil for the file
	variables map[string]bool
	functions map[string]*ast.Function
	inner     []*scope // in the order of the source
}

func newScope(outer *scope, owner ast.Stmt, statements []ast.Stmt) *scope {
	s := &scope{outer: outer, owner: owner, variables: map[string]bool{}, functions: map[string]*ast.Function{}}
	if loop, ok := owner.(*ast.For); ok {
		s.variables[loop.Name] = true
	}
	for _, stmt := range statements {
		switch stmt := stmt.(type) {
		case *ast.Assign:
			s.declare(stmt.Name, stmt.Index != nil)
		case *ast.Sample:
			s.declare(stmt.Name, stmt.Index != nil)
		case *ast.Function:
			s.functions[stmt.Name] = stmt
		case *ast.Model:
			s.variables[stmt.Name], s.inner = true, append(s.inner, newScope(s, stmt, stmt.Body))
		case *ast.For:
			s.inner = append(s.inner, newScope(s, stmt, stmt.Body))
		}
	}
	return s
}

// declare adds a name. In a loop a plain one is local to a pass, and one with an index belongs to the file or the model.
func (s *scope) declare(name string, indexed bool) {
	for _, inLoop := s.owner.(*ast.For); indexed && inLoop; _, inLoop = s.owner.(*ast.For) {
		s = s.outer
	}
	s.variables[name] = true
}

func (s *scope) hasVariable(name string) bool {
	return s != nil && (s.variables[name] || s.outer.hasVariable(name))
}

func (s *scope) function(name string) *ast.Function {
	for ; s != nil; s = s.outer {
		if function := s.functions[name]; function != nil {
			return function
		}
	}
	return nil
}

func (s *scope) defines(name string) bool { return s.hasVariable(name) || s.function(name) != nil }

// names lists the variables and the functions in sight, in no order.
func (s *scope) names() (names []string) {
	for ; s != nil; s = s.outer {
		names = slices.AppendSeq(slices.AppendSeq(names, maps.Keys(s.variables)), maps.Keys(s.functions))
	}
	return names
}

// eachUse visits the uses of names in some statements of the scope, and in their bodies, in the order of the source.
func (s *scope) eachUse(statements []ast.Stmt, visit func(s *scope, stmt ast.Stmt, use Use)) {
	inner := s.inner
	for _, stmt := range statements {
		expressions, bound := Expressions(stmt)
		for _, e := range expressions {
			Uses(e, bound, func(use Use) { visit(s, stmt, use) })
		}
		if len(inner) > 0 && inner[0].owner == stmt {
			inner[0].eachUse(Body(stmt), visit)
			inner = inner[1:]
		}
	}
}

// loopDefining finds a loop, outside any named model, to which the name is local.
func (s *scope) loopDefining(name string) *ast.For {
	for _, inner := range s.inner {
		if loop, ok := inner.owner.(*ast.For); ok {
			if inner.variables[name] && loop.Name != name {
				return loop
			}
			if found := inner.loopDefining(name); found != nil {
				return found
			}
		}
	}
	return nil
}
