package eval

import (
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/host"
	"github.com/mcl-lang/mcl/stdlib"
)

// withHost adds an embedding program's functions and distributions to a table of builtins.
// They hide those of the same name, so that a later builtin breaks no program.
func withHost(table builtinTable, o Options) builtinTable {
	for _, f := range o.Functions {
		table[f.Name] = numericBuiltin(&stdlib.Function{Name: f.Name, Params: plainParams(f.Params), Elementwise: f.Op()})
	}
	for _, d := range o.Distributions {
		table[d.Name] = hostDistribution(d, d.Family())
	}
	return table
}

// hostDistribution takes no bounds, since it has no cdf to renormalise with.
func hostDistribution(d host.Distribution, family *dist.Family) *builtin {
	return &builtin{name: d.Name, parameters: parameters{params: plainParams(d.Params)}, run: func(c *invocation) value {
		return c.newDistribution(c.pos, family, each.Map(d.Params, c.parameter))
	}}
}
