package eval

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/syntax/resolve"
	"github.com/mcl-lang/mcl/lang/ast"
)

// nameSet holds names of variables, and those of functions followed by "()".
type nameSet map[string]bool

// ownModel is the name that every `~`, `factor` and `observe` defines, and that a query uses.
const ownModel = "~"

func (s nameSet) addAll(other nameSet) {
	for name, in := range other {
		s[name] = s[name] || in
	}
}

func (s nameSet) meets(other nameSet) bool {
	for name, in := range s {
		if in && other[name] {
			return true
		}
	}
	return false
}

// defines gives the names that a statement of a file adds to.
func defines(stmt ast.Stmt) nameSet {
	switch s := stmt.(type) {
	case *ast.Assign:
		return nameSet{s.Name: true}
	case *ast.Sample:
		return nameSet{s.Name: true, ownModel: true}
	case *ast.Factor, *ast.Observe:
		return nameSet{ownModel: true}
	case *ast.Function:
		return nameSet{s.Name + "()": true}
	case *ast.Model:
		return nameSet{s.Name: true}
	}
	names := nameSet{}
	for _, inner := range resolve.Body(stmt) {
		if !isLocal(inner) {
			names.addAll(defines(inner))
		} else if defines(inner)[ownModel] {
			names[ownModel] = true
		}
	}
	return names
}

// isLocal reports whether a statement in a loop defines a name for one pass alone.
func isLocal(stmt ast.Stmt) bool {
	switch s := stmt.(type) {
	case *ast.Assign:
		return s.Index == nil
	case *ast.Sample:
		return s.Index == nil
	case *ast.Function:
		return true
	}
	return false
}

// uses gives the names that a statement may depend on. A `~` uses its own name, which may have data.
func (s *Session) uses(stmt ast.Stmt) nameSet {
	names := nameSet{}
	expressions, bound := resolve.Expressions(stmt)
	for _, e := range expressions {
		resolve.Uses(e, bound, func(use resolve.Use) {
			name := use.Name.Name
			names[name+"()"] = true
			if b := s.builtins[name]; b == nil || use.Call == nil {
				names[name] = true
			} else if b.query {
				names[ownModel] = true
			}
		})
	}
	for _, inner := range resolve.Body(stmt) {
		names.addAll(s.uses(inner))
	}
	switch stmt := stmt.(type) {
	case *ast.Sample:
		names[stmt.Name] = true
	case *ast.For:
		names[stmt.Name] = names[stmt.Name] && s.uses(&ast.Print{Value: stmt.Values})[stmt.Name]
	}
	return names
}

// dependencies adds to names all that they depend on, through the statements that follow accepts.
func (s *Session) dependencies(statements []ast.Stmt, names nameSet, follow func(ast.Stmt) bool) nameSet {
	for left := slices.Clone(statements); ; {
		before := len(left)
		left = slices.DeleteFunc(left, func(stmt ast.Stmt) bool {
			needed := defines(stmt).meets(names) && follow(stmt)
			if needed {
				names.addAll(s.uses(stmt))
			}
			return needed
		})
		if len(left) == before {
			return names
		}
	}
}

// prune leaves out the statements, within loops too, that drop picks. A loop that is left alone keeps its identity.
func prune(statements []ast.Stmt, drop func(stmt ast.Stmt, inLoop bool) bool) []ast.Stmt {
	var walk func(statements []ast.Stmt, inLoop bool) []ast.Stmt
	walk = func(statements []ast.Stmt, inLoop bool) []ast.Stmt {
		var kept []ast.Stmt
		for _, stmt := range statements {
			loop, isLoop := stmt.(*ast.For)
			if !isLoop {
				if !drop(stmt, inLoop) {
					kept = append(kept, stmt)
				}
			} else if body := walk(loop.Body, true); slices.Equal(body, loop.Body) {
				kept = append(kept, loop)
			} else if len(body) > 0 {
				kept = append(kept, &ast.For{Pos: loop.Pos, Name: loop.Name, Values: loop.Values, Body: body})
			}
		}
		return kept
	}
	return walk(statements, false)
}
