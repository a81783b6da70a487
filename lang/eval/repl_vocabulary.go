package eval

import (
	"context"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/lang/ast"
	"github.com/mcl-lang/mcl/lang/parser"
)

// Names lists the variables, those of named models too, and the functions, each of which ends in "(".
func (s *Session) Names() []string {
	var names []string
	for name := range s.builtins {
		names = append(names, name+"(")
	}
	var add func(space *namespace)
	add = func(space *namespace) {
		for name := range space.functions {
			names = append(names, quotedName(name)+"(")
		}
		for name, d := range space.variables {
			if names = append(names, quotedName(name)); d.model != nil {
				add(d.model)
			}
		}
	}
	if s.file != nil {
		add(s.file.space)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Parameters lists the names that a function's arguments may have.
func (s *Session) Parameters(function string) (names []string) {
	if s.file != nil && s.file.space.function(function) != nil {
		return slices.Clone(s.file.space.function(function).Params)
	}
	if b := s.builtins[function]; b != nil {
		names = b.names()
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Members lists what may follow an expression and a dot: its fields, and its queries, which end in "(".
// It runs no inference, and gives nothing for an expression that is faulty.
func (s *Session) Members(ctx context.Context, expression string) (names []string) {
	e, err := parser.ParseExpr(&ast.Source{Text: expression})
	if err != nil || s.file == nil {
		return nil
	}
	_ = s.guard(ctx, func() {
		var v value
		if s.tentatively(func() { v = s.file.frame(s.file.space).eval(e) }) != nil {
			return
		}
		var r result.Result
		if v == nil {
			r = expectedResult(s, e)
		} else {
			r = resultOf(v)
		}
		fields, _ := v.(record)
		for _, item := range fields {
			names = append(names, quotedName(item.name))
		}
		if r != nil {
			for _, item := range r.Fields() {
				names = append(names, item.Name)
			}
		}
		_, isModel := v.(*instance)
		_, isFit := r.(*result.Fit)
		for name, b := range s.builtins {
			if b.query && (isModel || isFit) {
				names = append(names, name+"(")
			}
		}
	})
	slices.Sort(names)
	return names
}

// expectedResult gives an empty result of the kind that a query, or a name defined as one, will give.
func expectedResult(s *Session, e ast.Expr) result.Result {
	if name, ok := e.(*ast.Name); ok {
		if d := s.file.space.variable(name.Name); d != nil && d.whole(false) != nil {
			e = d.whole(false).right
		}
	}
	if call, ok := e.(*ast.Call); ok {
		return s.builtins.calledBy(call).gives
	}
	return nil
}
