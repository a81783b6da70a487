package eval

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/lang/ast"
)

func arrayBuiltins() []*builtin {
	return []*builtin{
		{name: "length", rowEffect: measures, workspace: noWorkspace, run: runLength},
		{name: "size", rowEffect: measures, workspace: noWorkspace, run: runSize},
		{name: "rep", fixed: []string{"times"}, takesLength: true, run: runRep},
		{name: "seq", fixed: []string{"from", "to", "by", "length"}, takesLength: true, run: runSeq},
		{name: "concat", run: runConcat},
		{name: "sort", rowEffect: summarises, run: runSort},
		{name: "levels", fixed: []string{"x"}, rowEffect: listsLevels, run: runLevels},
		{name: "is_na", run: runIsNA},
	}
}

func argumentShape(c *invocation, name string) ops.Shape {
	if items, ok := c.value(name).(list); ok {
		return ops.Shape{len(items)}
	}
	return c.array(name).shape
}

func runLength(c *invocation) value { return scalar(float64(argumentShape(c, "x").Size())) }

func runSize(c *invocation) value {
	return vector(each.Map(argumentShape(c, "x"), func(n int) float64 { return float64(n) }))
}

// rearranged has, in each pass, the elements of a at those positions.
func (f frame) rearranged(pos ast.Pos, a *array, shape ops.Shape, positions []int32) *array {
	f.checkSize(pos, a.over.len(), len(positions))
	all := positions
	if a.over != nil {
		all = make([]int32, 0, a.over.len()*len(positions))
		for pass := range a.over.len() {
			for _, at := range positions {
				all = append(all, int32(a.offset(pass))+at)
			}
		}
	}
	return &array{shape: shape, node: graph.Gather(a.node, all), over: a.over, words: a.words, condition: a.condition}
}

func runRep(c *invocation) value {
	if items, ok := c.value("x").(list); ok {
		return repeatedList(c, items)
	}
	if d, ok := c.value("x").(*distribution); ok {
		return repeatedList(c, list{d})
	}
	x := c.array("x")
	positions := repetition(c, x.size())
	return c.rearranged(c.pos, x, ops.Shape{len(positions)}, positions)
}

func repeatedList(c *invocation, items list) list {
	positions := repetition(c, len(items))
	c.limiter().limit(c.pos, limits.Items, float64(len(positions)), "this list holds %s items")
	return c.limiter().checkItems(c.pos, graph.Take(items, positions))
}

// repetition gives the positions that rep takes from so many elements.
func repetition(c *invocation, size int) []int32 {
	pos, role := c.arg("times").pos, c.role("times")
	times := c.constant(pos, followingNewRows(c.frame, c.numbers("times")), role).node.Values
	if len(times) == 1 {
		n := c.limiter().wholeCount(pos, times[0], role, 0)
		c.checkSize(pos, n, size)
		return slices.Repeat(graph.Range(0, size), n)
	}
	if len(times) != size {
		panic(diag.Errorf(pos, "rep takes one count, or one for each of the %d elements, but it is given %d", size, len(times)))
	}
	total := 0
	for _, n := range times {
		total += c.limiter().wholeCount(pos, n, role, 0)
	}
	c.checkSize(pos, total)
	positions := make([]int32, 0, total)
	for i, n := range times {
		for range int(n) {
			positions = append(positions, int32(i))
		}
	}
	return positions
}

func runSeq(c *invocation) value {
	from, to, by := c.number("from", 0), c.number("to", 0), c.number("by", 1)
	for _, x := range []float64{from, to, by} {
		if !vec.Finite(x) {
			panic(diag.Errorf(c.pos, "the arguments of seq must be finite, but one is %s", number(x)))
		}
	}
	n := c.count("length", 0, 0)
	switch {
	case c.has("length") && c.has("by"):
		panic(diag.Errorf(c.pos, "seq takes by or length, but not both"))
	case c.has("length"):
		by = (to - from) / float64(max(n-1, 1))
	case by == 0:
		panic(diag.Errorf(c.arg("by").pos, "the step of seq cannot be 0"))
	default:
		steps := max(math.Floor((to-from)/by+1e-10)+1, 0)
		c.limiter().checkCount(c.pos, steps)
		n = int(steps)
	}
	c.checkSize(c.pos, n)
	values := make([]float64, n)
	for i := range values {
		values[i] = from + float64(float64(i)*by)
	}
	if n > 1 && math.Abs(values[n-1]-to) <= 1e-9*math.Abs(by) {
		values[n-1] = to // rounding must not carry the last element past the end
	}
	return vector(values)
}

// runConcat joins vectors and scalars into a vector, or stacks the rows of arrays that have more axes.
func runConcat(c *invocation) value {
	if len(c.rest) == 0 {
		return vector(nil)
	}
	parts := each.Map(c.rest, func(arg *argument) *array { return c.asArray(arg.pos, arg.value, "an argument of concat") })
	rows := 0
	row := func(a *array) ops.Shape { return a.shape[min(1, len(a.shape)):] }
	for i, part := range parts {
		if !row(part).Equal(row(parts[0])) {
			panic(diag.Errorf(c.rest[i].pos, "concat joins rows of one shape, but it is given %s and %s", describeShape(parts[0].shape), describeShape(part.shape)))
		}
		rows += part.shape[:min(1, len(part.shape))].Size()
	}
	joined := c.join(c.pos, parts)
	joined.shape = append(ops.Shape{rows}, row(parts[0])...)
	return joined
}

func runSort(c *invocation) value {
	x := c.array("x")
	sorted := c.apply(c.pos, ops.Sort, x)
	sorted.words = x.words
	return sorted
}

func runLevels(c *invocation) value {
	x := labelValues(c, "x")
	levels := vector(distinct(x.node.Values))
	levels.words, levels.levels = x.words, true
	if x.axes == nil && x.sortedKey == "" {
		levels.sortedKey = unsortedKey(x, subject(c.arg("x").expr, "the column"))
	}
	return levels
}

func runIsNA(c *invocation) value {
	x := c.constants("x")
	flags := each.Map(x.node.Values, func(element float64) float64 { return ops.Indicator(math.IsNaN(element)) })
	return &array{shape: x.shape, axes: x.axes, over: x.over, node: graph.Const(flags), condition: true}
}
