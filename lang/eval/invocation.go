package eval

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/lang/ast"
)

// invocation is one call of a builtin. Its frame's path is the call's own, so it may key a random stream.
// The methods below take the name of a parameter, and give their fallback if it has no argument.
type invocation struct {
	frame
	binding
	pos    ast.Pos
	callee *builtin
	// asked is the fit before the dot of a query, if there is one. The model asked about is the frame's inst.
	asked *fitValue
	// caller is the frame in which a query is written.
	caller frame
}

func (c *invocation) arg(name string) *argument { return c.given[c.callee.indexOf(name)] }

func (c *invocation) has(name string) bool { return c.arg(name) != nil }

// role names a parameter in a message.
func (c *invocation) role(name string) string { return "the argument " + name + " of " + c.callee.name }

// evaluated gives the value of an argument.
func (c *invocation) evaluated(arg *argument) value {
	if arg.value == nil {
		arg.value = c.eval(arg.expr)
	}
	return arg.value
}

// described gives what the frame's as… methods take.
func (c *invocation) described(name string) (ast.Pos, value, string) {
	arg := c.arg(name)
	return arg.pos, c.evaluated(arg), c.role(name)
}

func (c *invocation) value(name string) value { return c.evaluated(c.arg(name)) }

func (c *invocation) array(name string) *array { return c.asArray(c.described(name)) }

func (c *invocation) numbers(name string) *array { return c.asNumbers(c.described(name)) }

// constants demands an array that depends on no unknown.
func (c *invocation) constants(name string) *array {
	return c.constant(c.arg(name).pos, c.array(name), c.role(name))
}

func (c *invocation) number(name string, fallback float64) float64 {
	if !c.has(name) {
		return fallback
	}
	return c.asScalar(c.described(name))
}

func (c *invocation) count(name string, least, fallback int) int {
	if !c.has(name) {
		return fallback
	}
	pos, v, role := c.described(name)
	return c.asCount(pos, v, role, least)
}

func (c *invocation) flag(name string, fallback bool) bool {
	if !c.has(name) {
		return fallback
	}
	return c.asFlag(c.described(name))
}

func (c *invocation) text(name, fallback string) string {
	if !c.has(name) {
		return fallback
	}
	return c.asString(c.described(name))
}

// option demands one of some words. The first is the fallback.
func (c *invocation) option(name string, words ...string) string {
	word := c.text(name, words[0])
	if !slices.Contains(words, word) {
		err := diag.Errorf(c.arg(name).pos, "%s has no %s called %q", c.callee.name, name, word)
		panic(diag.Suggest(err.Hintf("choose from %s", listing(words)), word, words))
	}
	return word
}

func (c *invocation) distribution(name string) *distribution {
	pos, v, role := c.described(name)
	d, ok := v.(*distribution)
	if !ok {
		panic(diag.Errorf(pos, "%s must be a distribution, such as normal(0, 1), but it is %s", role, v.kind()))
	}
	return d
}

// callback demands a function, which frame.invoke can then call.
func (c *invocation) callback(name string) value {
	pos, v, role := c.described(name)
	if !isFunction(v) {
		panic(diag.Errorf(pos, "%s must be a function, such as x -> x^2, but it is %s", role, v.kind()))
	}
	return v
}
