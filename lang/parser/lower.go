package parser

import (
	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/lang/ast"
)

// lowering builds the syntax tree from what the grammar matched. It keeps the first error that it meets.
type lowering struct {
	*stream
	bounds *limits.Set
	depth  int
	err    *diag.Error
}

func (l *lowering) fail(err *diag.Error) {
	if l.err == nil {
		l.err = err
	}
}

func (l *lowering) statement(s *statement) ast.Stmt {
	t := s.Pos.Offset
	pos, second := l.at(t), int(l.tokens[t+1].first)
	end := l.endBefore(s.EndPos.Offset - 1) // the statement's last token only ends it
	switch {
	case l.is(t, "for"):
		return &ast.For{Pos: pos, Ending: end, Name: l.name(second), Values: l.expression(s.Parts[0]), Body: each.Map(s.Body, l.statement)}
	case l.is(t, "model"):
		return &ast.Model{Pos: pos, Ending: end, Name: l.name(second), Body: each.Map(s.Body, l.statement)}
	case l.is(t, "observe"):
		return &ast.Observe{Pos: pos, Ending: end, Condition: l.expression(s.Parts[0])}
	case l.is(t, "factor"):
		return &ast.Factor{Pos: pos, Ending: end, Value: l.expression(s.Parts[0])}
	case l.is(t, "data"):
		return &ast.Data{Pos: pos, Ending: end, Path: unquote(l.spelling(second))}
	case l.is(t, "import"):
		return &ast.Import{Pos: pos, Ending: end, Path: unquote(l.spelling(second))}
	case len(s.Parts) == 2:
		return l.definition(pos, end, s.Parts[0], s.Parts[1])
	default:
		return &ast.Print{Pos: pos, Ending: end, Value: l.expression(s.Parts[0])}
	}
}

func (l *lowering) definition(pos ast.Pos, end ast.Ending, left, right *expression) ast.Stmt {
	sign := l.word(right.Pos.Offset - 1)
	target := l.expression(left)
	var index []ast.Expr
	base := target
	switch target := target.(type) {
	case *ast.Index:
		base, index = target.Array, target.Index
	case *ast.Call:
		if name, ok := target.Function.(*ast.Name); ok && sign == "=" {
			return &ast.Function{Pos: pos, Ending: end, Name: name.Name, Params: l.parameters(target.Args), Body: l.expression(right)}
		}
	}
	name, ok := base.(*ast.Name)
	if !ok {
		l.fail(diag.Errorf(pos, "only a name or its elements can stand before %q", sign).Hintf("%s", targetHint(base, sign)))
		return nil
	}
	if sign == "~" {
		return &ast.Sample{Pos: pos, Ending: end, Name: name.Name, Index: index, Dist: l.expression(right)}
	}
	return &ast.Assign{Pos: pos, Ending: end, Name: name.Name, Index: index, Value: l.expression(right)}
}

func targetHint(target ast.Expr, sign string) string {
	switch target.(type) {
	case *ast.Field:
		return "a name that holds a dot goes in backticks, as in `tau.y`, or write tau_y"
	case *ast.Index:
		return "write all the indexes together, as in x[i, j]"
	case *ast.Array:
		return "define each name in a statement of its own"
	}
	if sign == "~" {
		return "give the quantity a name first, as in z = log(y); z ~ normal(mu, sigma)"
	}
	return `to compare two values, write "=="`
}

// parameters reads the arguments on the left of a function's definition.
func (l *lowering) parameters(args []ast.Arg) []string {
	names := make([]*ast.Name, len(args))
	for i, arg := range args {
		name, ok := arg.Value.(*ast.Name)
		if arg.Name != "" {
			l.fail(diag.Errorf(arg.Pos, "a parameter cannot have a default value").Hintf("write only its name, as in f(x, y) = x + y"))
			return nil
		}
		if !ok {
			l.fail(diag.Errorf(arg.Pos, "a function's parameter must be a plain name").
				Hintf(`to compare, write "=="; in place of a link on the left, invert it on the right: p[i] = inv_logit(…)`))
			return nil
		}
		names[i] = name
	}
	return l.distinct(names)
}

func (l *lowering) distinct(names []*ast.Name) []string {
	params := make([]string, len(names))
	seen := make(map[string]bool, len(names))
	for i, name := range names {
		if seen[name.Name] {
			l.fail(diag.Errorf(name.Pos, "two parameters are called %s", quote(name.Name)).Hintf("give each its own name"))
		}
		params[i], seen[name.Name] = name.Name, true
	}
	return params
}
