package eval

import (
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/stdlib"
)

var rowEffects = [...]rowEffect{ops.General: rowByRow, ops.Reduction: summarises, ops.Maximum: findsLargest, ops.VectorMap: mixesRows}

// numericBuiltin is a function of stdlib that is one operation of the graph.
func numericBuiltin(function *stdlib.Function) *builtin {
	b := &builtin{name: function.Name, parameters: parameters{params: function.Params}}
	if function.Variadic {
		b.params, b.takesRest = b.params[:len(b.params)-1], true
	}
	if function.Array != nil {
		b.rowEffect, b.workspace = rowEffects[function.Array.Form], function.Array.Workspace
	}
	if function.Elementwise != nil {
		b.elementwiseArity = function.Elementwise.Arity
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
		if b.rowEffect == summarises && len(operands) == 2 {
			checkPairing(c.frame, c.pos, operands)
		}
		applied := c.apply(c.pos, function.Array, operands...)
		if function.Array.Form == ops.VectorMap {
			applied.axes = operands[0].axes
		}
		return applied
	}
	return b
}
