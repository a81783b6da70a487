package eval

import (
	"slices"
	"strings"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/lang/ast"
	"github.com/mcl-lang/mcl/stdlib"
)

// children returns the expressions directly within e.
func children(e ast.Expr) []ast.Expr {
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

// reference is one use of a name that no parameter binds.
type reference struct {
	*ast.Name
	call *ast.Call // set if the name is called
	// asked marks a name among the arguments of a query after a dot, which belongs to that model.
	asked bool
}

// references visits the names that e uses, other than those in bound.
func references(e ast.Expr, bound []string, asked bool, visit func(reference)) {
	within := children(e)
	switch e := e.(type) {
	case *ast.Name:
		if !slices.Contains(bound, e.Name) {
			visit(reference{Name: e, asked: asked})
		}
	case *ast.Lambda:
		checkParameters(e.Pos, e.Params)
		bound = slices.Concat(bound, e.Params)
	case *ast.Call:
		switch function := e.Function.(type) {
		case *ast.Name:
			if within = within[1:]; !slices.Contains(bound, function.Name) {
				visit(reference{function, e, asked})
				asked = asked || function.Name == "difference" // the one query that names its models as arguments
			}
		case *ast.Field:
			references(function, bound, asked, visit)
			within, asked = within[1:], true
		}
	}
	for _, child := range within {
		references(child, bound, asked, visit)
	}
}

func checkParameters(pos ast.Pos, params []string) {
	for i, name := range params {
		if slices.Contains(params[:i], name) {
			panic(diag.Errorf(pos, "the function already has a parameter called %s", name))
		}
	}
}

// expressionsOf returns the expressions of one statement, without those of its body, and the names that it binds in them.
func expressionsOf(stmt ast.Stmt) (expressions []ast.Expr, bound []string) {
	switch s := stmt.(type) {
	case *ast.Function:
		return []ast.Expr{s.Body}, s.Params
	case *ast.For:
		return []ast.Expr{s.Values}, nil
	case *ast.Print:
		return []ast.Expr{s.Value}, nil
	}
	if c := clauseOf(stmt, nil); c != nil {
		return append(slices.Clone(c.index), c.right), nil
	}
	return nil, nil
}

func bodyOf(stmt ast.Stmt) []ast.Stmt {
	switch s := stmt.(type) {
	case *ast.For:
		return s.Body
	case *ast.Model:
		return s.Body
	}
	return nil
}

// resolver checks, before anything runs, that every name is defined and that no function calls itself.
type resolver struct {
	session *Session
	file    *namespace
	// partial allows names that are not defined yet.
	partial bool
	// loads reports whether the script loads a fit, whose names are not known until then.
	loads  func() bool
	bodies map[*ast.For]*namespace
	calls  map[*ast.Function][]*ast.Function
	order  []*ast.Function
}

func (s *Session) resolve(statements []ast.Stmt, file *namespace, partial bool) {
	r := &resolver{session: s, file: file, partial: partial, bodies: map[*ast.For]*namespace{}, calls: map[*ast.Function][]*ast.Function{}}
	r.loads = sync.OnceValue(func() bool { return s.loads(statements) })
	r.enter(file)
	r.statements(statements, file)
	finished := map[*ast.Function]bool{}
	for _, function := range r.order {
		r.checkRecursion([]*ast.Function{function}, finished)
	}
}

func (r *resolver) enter(space *namespace) {
	for _, body := range space.loops {
		r.bodies[body.loop] = body
	}
}

func (r *resolver) statements(statements []ast.Stmt, space *namespace) {
	for _, stmt := range statements {
		function, _ := stmt.(*ast.Function)
		if function != nil {
			checkParameters(function.Pos, function.Params)
			r.order = append(r.order, function)
		}
		expressions, bound := expressionsOf(stmt)
		for _, e := range expressions {
			references(e, bound, false, func(use reference) {
				callee := space.function(use.Name.Name)
				if function != nil && callee != nil && (use.call != nil || space.variable(use.Name.Name) == nil) {
					r.calls[function] = append(r.calls[function], callee)
				}
				r.reference(use, space, bound)
			})
		}
		switch s := stmt.(type) {
		case *ast.For:
			r.statements(s.Body, r.bodies[s])
		case *ast.Model:
			model := space.variables[s.Name].model
			r.enter(model)
			r.statements(s.Body, model)
		}
	}
}

func (r *resolver) reference(use reference, space *namespace, bound []string) {
	name := use.Name.Name
	_, constant := builtinConstant(name)
	if r.partial || r.defines(space, name) || r.session.builtin(name) != nil || constant && use.call == nil || use.asked && r.loads() {
		return
	}
	names := append(space.names(), bound...)
	for _, d := range r.file.definitions {
		if d.model != nil && r.defines(d.model, name) {
			if use.asked {
				return
			}
			panic(diag.Errorf(use.Pos, "%s is not defined here", name).
				Hintf("it belongs to the model %s: ask for it after a dot, as in %s.summary(%s)", d.name, d.name, name))
		}
		if d.model != nil && use.asked {
			names = append(names, d.model.names()...)
		}
	}
	if use.call != nil {
		panic(r.session.unknownFunction(use.Name, names))
	}
	err := unknownName(use.Name, names)
	for _, body := range r.file.loops {
		if body.variables[name] != nil {
			err = err.Hintf("a plain name defined inside a loop is local to one pass: define %s[%s] to use it outside", name, body.loop.Name)
		}
	}
	panic(err)
}

func (r *resolver) defines(space *namespace, name string) bool {
	for body := space; body.loop != nil; body = body.outer {
		if body.loop.Name == name {
			return true
		}
	}
	return space.variable(name) != nil || space.function(name) != nil
}

func (r *resolver) checkRecursion(path []*ast.Function, finished map[*ast.Function]bool) {
	last := path[len(path)-1]
	done, begun := finished[last]
	if done {
		return
	}
	if finished[last] = false; begun {
		first := slices.Index(path, last)
		var names []string
		for _, function := range path[first:] {
			names = append(names, function.Name)
		}
		panic(diag.Errorf(last.Pos, "%s is recursive (%s), and the language has no recursion", last.Name, strings.Join(names, " calls ")).
			Hintf("write a loop in which an element depends on earlier ones"))
	}
	path = slices.Grow(path, 1)
	for _, callee := range r.calls[last] {
		r.checkRecursion(append(path, callee), finished)
	}
	finished[last] = true
}

func unknownName(e *ast.Name, names []string) *diag.Error {
	err := diag.Errorf(e.Pos, "%s is not defined", e.Name).Hintf("give it a value with = or a distribution with ~")
	return incomplete(suggest(err, e.Name, append(names, "true", "false", "inf", "NA")))
}

func (s *Session) unknownFunction(e *ast.Name, names []string) *diag.Error {
	err := incomplete(diag.Errorf(e.Pos, "there is no function or distribution called %s", e.Name))
	if advice := stdlib.Translation(e.Name); advice != "" {
		return err.Hintf("%s", advice)
	}
	return suggest(err, e.Name, append(names, s.builtinNames()...))
}

func unseenVariable(pos ast.Pos, name string) *diag.Error {
	return diag.Errorf(pos, "%s is a random variable of the file, or depends on one, so a named model cannot see it", name).
		Hintf("define it inside the model")
}
