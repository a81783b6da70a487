package eval

import (
	"cmp"
	"math"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/lang/ast"
)

// A number takes about this much as a datum, and then as text. Each byte of a word is copied a few times.
const bytesPerPrinted, copiesOfText = 120, 5

// noWorkspace is the workspace of a builtin that reads only the shapes of its arguments.
const noWorkspace = -1

// reserveWorkspace makes room for what a builtin needs beside its result.
func (c *invocation) reserveWorkspace() {
	bytes := cmp.Or(c.callee.workspace, 8)
	if bytes == noWorkspace {
		return
	}
	elements := 0
	count := func(args []*argument) {
		for _, arg := range args {
			if arg == nil {
				continue
			}
			if a, ok := arg.value.(*array); ok && a.node.IsConst() {
				elements += a.node.Size
			}
		}
	}
	count(c.given)
	count(c.rest)
	c.limiter().reserve(c.pos, bytes*float64(elements))
}

// reservePrinted makes room to print a constant. The columns of a matrix are as wide as their longest word.
func (lim *limiter) reservePrinted(pos ast.Pos, a *array) {
	letters, longest := 0, 0
	if a.isText() {
		for _, x := range a.node.Values {
			if !math.IsNaN(x) {
				n := len(a.word(x))
				letters, longest = letters+n, max(longest, n)
			}
		}
	}
	items := a.node.Size
	if len(a.shape) > 1 {
		letters = longest * a.node.Size
		for axis := 1; axis < len(a.shape); axis++ {
			items += a.shape[:axis].Size()
		}
	}
	lim.reserve(pos, bytesPerPrinted*float64(items)+copiesOfText*float64(letters))
}

// reserveFields makes room to print a result, or to take its fields.
func (lim *limiter) reserveFields(pos ast.Pos, r result.Result) {
	cells := 0
	switch r := r.(type) {
	case *result.Estimate:
		cells = 3 * len(r.Value)
	case *result.Fit:
		cells = len(result.Summary{}.Record()) * len(r.Variables)
	case *result.Optimum:
		cells = 3 * len(r.Variables)
	case *result.Table:
		for _, row := range r.Rows {
			cells += len(row)
		}
	}
	lim.reserve(pos, bytesPerPrinted*float64(cells))
}

// reserveText makes room for an array of text. It judges how many of the cells differ by the repeats in an even sample of them.
func (lim *limiter) reserveText(pos ast.Pos, cells []string) {
	const sampled, bytesPerWord = 1 << 12, 100
	seen, repeats := map[string]bool{}, 0.0
	for i := 0; i < len(cells); i += len(cells)/sampled + 1 {
		repeats += ops.Indicator(seen[cells[i]])
		seen[cells[i]] = true
	}
	count := float64(len(cells))
	lim.reserve(pos, 8*count+bytesPerWord*min(count, sampled*sampled/(2*repeats)))
}
