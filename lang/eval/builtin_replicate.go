package eval

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/graph"
	"github.com/mcl-lang/mcl/internal/ops"
)

// replicatesAtOnce is how many replicates are evaluated together, as the passes of a loop.
// It spreads the cost of interpreting the function, and bounds the memory that its body takes.
const replicatesAtOnce = 256

func replicateBuiltins() []*builtin {
	return []*builtin{{
		signature: "replicate(n, f)", fixed: []string{"n"}, run: runReplicate,
		doc:     "An array of n results of the function f, which takes no arguments. Each has its own random stream.",
		example: "sd(replicate(1000, () -> mean(draw(normal(0, 1), 25))))",
	}}
}

func runReplicate(c *invocation) value {
	n, function := c.count("n", 0, 0), c.callback("f")
	if n == 0 {
		return vector(nil)
	}
	return c.inGroups(c.singly(), nil, func(f frame, _ []value) value {
		inner := f
		inner.passes = &passes{parent: f.passes, from: make([]int32, n), isLoop: true}
		blocks := slices.Collect(slices.Chunk(graph.Range(0, n), replicatesAtOnce))
		results := inner.inGroups(blocks, nil, func(f frame, _ []value) value { return f.invoke(c.pos, function) })
		if a, ok := results.(*array); ok {
			checkSize(c.pos, n, a.size())
			stacked := &array{shape: append(ops.Shape{n}, a.shape...), node: a.spread(inner.passes), words: a.words}
			if a.axes != nil {
				stacked.axes = append([]*labels{nil}, a.axes...)
			}
			return stacked
		}
		items := make([]value, n)
		for i := range items {
			items[i] = take(results, []int32{int32(i)}, nil)
		}
		return f.stack(c.pos, items)
	})
}
