package eval

import (
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/lang/ast"
	"github.com/mcl-lang/mcl/stdlib"
)

// parameters say which arguments a function takes.
type parameters struct {
	params []stdlib.Param
	// takesRest and takesSettings allow further arguments, without a name and with one.
	takesRest, takesSettings bool
}

// parseSignature reads the notation of builtin.signature.
func parseSignature(signature string) (name string, p parameters) {
	name, within, _ := strings.Cut(strings.TrimSuffix(signature, ")"), "(")
	for part := range strings.SplitSeq(within, ", ") {
		word, fallback, _ := strings.Cut(part, " = ")
		switch {
		case part == "":
		case strings.HasSuffix(part, "=…"):
			p.takesSettings = true
		case strings.HasSuffix(part, "…"):
			p.takesRest = true
		default:
			bare := strings.TrimRight(word, "?=")
			nameOnly := p.takesRest || strings.HasSuffix(word, "=")
			p.params = append(p.params, stdlib.Param{Name: bare, Default: fallback, Optional: bare != word, NameOnly: nameOnly})
		}
	}
	return name, p
}

// plainParams are required, and go by position or by name.
func plainParams(names []string) []stdlib.Param {
	return each.Map(names, func(name string) stdlib.Param { return stdlib.Param{Name: name} })
}

func (p parameters) indexOf(name string) int {
	return slices.IndexFunc(p.params, func(param stdlib.Param) bool { return param.Name == name })
}

func (p parameters) names() []string {
	return each.Map(p.params, func(param stdlib.Param) string { return param.Name })
}

// usage writes a call with the parameters that go by position.
func (p parameters) usage(function string) string {
	var names []string
	for _, param := range p.params {
		if !param.NameOnly {
			names = append(names, param.Name)
		}
	}
	return function + "(" + strings.Join(names, ", ") + ")"
}

// argument is one argument of a call.
type argument struct {
	pos  ast.Pos
	name string   // as it is written, or "" if it goes by position
	expr ast.Expr // nil if a builtin made the call
	// value is nil for the argument of a query, until it is asked for.
	value value
}

// binding matches the arguments of a call to parameters.
type binding struct {
	given          []*argument // for each parameter, or nil
	rest, settings []*argument
}

// bind matches arguments as R does: first by name, and then the others in order.
func (p parameters) bind(pos ast.Pos, function string, args []argument) binding {
	b := binding{given: make([]*argument, len(p.params))}
	for i := range args {
		arg := &args[i]
		if arg.name == "" {
			continue
		}
		if slices.ContainsFunc(args[:i], func(earlier argument) bool { return earlier.name == arg.name }) {
			panic(diag.Errorf(arg.pos, "%s is given the argument %s twice", function, arg.name))
		}
		if at := p.indexOf(arg.name); at >= 0 {
			b.given[at] = arg
		} else if b.settings = append(b.settings, arg); !p.takesSettings {
			panic(p.unknownArgument(function, arg))
		}
	}
	next := 0
	for i := range args {
		if args[i].name != "" {
			continue
		}
		for next < len(p.params) && (b.given[next] != nil || p.params[next].NameOnly) {
			next++
		}
		if next < len(p.params) {
			b.given[next] = &args[i]
		} else if b.rest = append(b.rest, &args[i]); !p.takesRest {
			panic(p.surplusArgument(function, &args[i]))
		}
	}
	for i, param := range p.params {
		if b.given[i] == nil && !param.Optional && param.Default == "" {
			panic(p.missingArgument(pos, function, param.Name))
		}
	}
	return b
}

func (p parameters) unknownArgument(function string, arg *argument) *diag.Error {
	err := diag.Errorf(arg.pos, "%s has no argument called %s", function, arg.name)
	if len(p.params) == 0 {
		return err.Hintf("it takes none by name")
	}
	return diag.Suggest(err.Hintf("its arguments are %s", listing(p.names())), arg.name, p.names())
}

func (p parameters) surplusArgument(function string, arg *argument) *diag.Error {
	if p.takesSettings {
		return diag.Errorf(arg.pos, "this argument of %s needs a name", function).Hintf("write NAME = value")
	}
	return diag.Errorf(arg.pos, "%s is given too many arguments", function).Hintf("write %s", p.usage(function))
}

func (p parameters) missingArgument(pos ast.Pos, function, name string) *diag.Error {
	return diag.Errorf(pos, "%s is missing its argument %s", function, name).Hintf("write %s", p.usage(function))
}
