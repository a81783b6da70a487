// Package resolve checks, before anything runs, that every name in a script is defined and that no function calls itself.
package resolve

import (
	"errors"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/lang/ast"
)

// ErrIncomplete is the cause of an error that a later definition could mend.
var ErrIncomplete = errors.New("a definition is incomplete")

// Builtins is what the language provides.
type Builtins interface {
	// Defines reports whether a name means something when it is called, or else when it is not.
	Defines(name string, called bool) bool
	// TakesModels reports whether a function's arguments may use the names of the models that it is given.
	TakesModels(function string) bool
	// UnknownFunction is the error for a call of a name that nothing defines. The script's own names are in sight.
	UnknownFunction(e *ast.Name, inSight []string) *diag.Error
}

// Undefined has an error for each name that is not defined, at its first use, in the order of the source.
// loadsFit reports whether the script loads a fit, whose names a query may use but which are not known yet.
func Undefined(statements []ast.Stmt, builtins Builtins, loadsFit func() bool) (errs []*diag.Error) {
	const mostErrors = 100 // each costs a search for a near spelling
	file, reported := newScope(nil, nil, statements), map[string]bool{}
	file.eachUse(statements, func(s *scope, stmt ast.Stmt, use Use) {
		name := use.Name.Name
		if s.defines(name) || builtins.Defines(name, use.Call != nil) || reported[name] || len(errs) == mostErrors {
			return
		}
		asked := slices.ContainsFunc(use.within, func(call *ast.Call) bool {
			function, isName := call.Function.(*ast.Name)
			_, afterDot := call.Function.(*ast.Field)
			return afterDot || isName && builtins.TakesModels(function.Name)
		})
		if asked && loadsFit() {
			return
		}
		_, bound := Expressions(stmt)
		if err := file.explain(use, asked, append(s.names(), bound...), builtins); err != nil {
			errs, reported[name] = append(errs, err), true
		}
	})
	return errs
}

// explain words the error for a name that its scope lacks. It gives nil for a named model's name in a query that is asked of a model.
func (s *scope) explain(use Use, asked bool, inSight []string, builtins Builtins) *diag.Error {
	name := use.Name.Name
	for _, inner := range s.inner {
		switch m, isModel := inner.owner.(*ast.Model); {
		case isModel && inner.defines(name) && asked:
			return nil
		case isModel && inner.defines(name):
			return diag.Errorf(use.Pos, "%s is not defined here", name).
				Hintf("it belongs to the model %s: ask for it after a dot, as in %s.summary(%s)", m.Name, m.Name, name)
		case isModel && asked:
			inSight = append(inSight, inner.names()...)
		}
	}
	if use.Call != nil {
		return builtins.UnknownFunction(use.Name, inSight)
	}
	if loop := s.loopDefining(name); loop != nil {
		return UnknownName(use.Name, nil).Hintf("a plain name defined inside a loop is local to one pass: define %s[%s] to use it outside", name, loop.Name)
	}
	return UnknownName(use.Name, inSight)
}

// UnknownName is the error for a name that nothing defines. It suggests the nearest of those in sight.
func UnknownName(e *ast.Name, inSight []string) *diag.Error {
	err := diag.Errorf(e.Pos, "%s is not defined", e.Name).Hintf("give it a value with = or a distribution with ~")
	err.Cause = ErrIncomplete
	return diag.Suggest(err, e.Name, append(inSight, "true", "false", "inf", "NA"))
}

// Recursive has an error for the first function that calls itself, if there is one.
func Recursive(statements []ast.Stmt) []*diag.Error {
	var order []*ast.Function
	calls := map[*ast.Function][]*ast.Function{}
	newScope(nil, nil, statements).eachUse(statements, func(s *scope, stmt ast.Stmt, use Use) {
		caller, _ := stmt.(*ast.Function)
		if callee := s.function(use.Name.Name); caller != nil && callee != nil && (use.Call != nil || !s.hasVariable(use.Name.Name)) {
			order, calls[caller] = append(order, caller), append(calls[caller], callee)
		}
	})
	finished := map[*ast.Function]bool{}
	for _, function := range order {
		if cycle := findCycle([]*ast.Function{function}, calls, finished); cycle != nil {
			names := each.Map(cycle, func(step *ast.Function) string { return step.Name })
			return []*diag.Error{diag.Errorf(cycle[0].Pos, "%s is recursive (%s), and the language has no recursion", names[0], strings.Join(names, " calls ")).
				Hintf("write a loop in which an element depends on earlier ones")}
		}
	}
	return nil
}

// findCycle searches depth first from the end of the path. finished is false for the functions that are on it.
func findCycle(path []*ast.Function, calls map[*ast.Function][]*ast.Function, finished map[*ast.Function]bool) []*ast.Function {
	last := path[len(path)-1]
	if done, begun := finished[last]; done {
		return nil
	} else if begun {
		return path[slices.Index(path, last):]
	}
	finished[last], path = false, slices.Grow(path, 1)
	for _, callee := range calls[last] {
		if cycle := findCycle(append(path, callee), calls, finished); cycle != nil {
			return cycle
		}
	}
	finished[last] = true
	return nil
}
