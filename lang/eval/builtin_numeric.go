package eval

import (
	"github.com/mcl-lang/mcl/stdlib"
)

// numericBuiltin is a function of stdlib that is one operation of the graph.
func numericBuiltin(function *stdlib.Function) *builtin {
	b := &builtin{name: function.Name, parameters: parameters{params: function.Params}}
	if function.Variadic {
		b.params, b.takesRest = b.params[:len(b.params)-1], true
	}
	b.run = func(c *invocation) value {
		operands := make([]*array, 0, len(b.params))
		for _, param := range b.params {
			if c.has(param.Name) {
				operands = append(operands, c.numbers(param.Name))
			}
		}
		if op := function.Elementwise; op != nil && op.Arity == len(operands) {
			return c.elementwise(c.pos, b.name, op, operands...)
		}
		applied := c.apply(c.pos, function.Array, operands...)
		if keepsLabels := b.name == "softmax" || b.name == "cumsum"; keepsLabels {
			applied.axes = operands[0].axes
		}
		return applied
	}
	return b
}
