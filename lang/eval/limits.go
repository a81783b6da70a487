package eval

import (
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/lang/ast"
)

// Making an element takes its own 8 bytes, and often a position or two.
const bytesPerElement = 16

// limiter refuses work that would pass a session's limits, before it is done.
type limiter struct {
	limits limits.Set
	depth  int // of the expressions that are being evaluated
	calls  int // of functions, since the outermost began
}

func (f frame) limiter() *limiter { return &f.session().limiter }

func (f frame) checkSize(pos ast.Pos, factors ...int) { f.limiter().checkSize(pos, factors...) }

// descend counts one more level of nesting, which the caller must take back.
func (lim *limiter) descend(pos ast.Pos) {
	if int64(lim.depth) >= lim.limits.Of(limits.Depth) {
		err := lim.limits.Refuse(limits.Depth, "expressions, calls and definitions are nested too deeply here")
		panic(diag.Place(pos, err.Hintf("write a long chain as a loop, or %s", err.Hint)))
	}
	lim.depth++
}

// limit stops the evaluation if amount is past the limit. format says what is wrong, with %s for the amount.
func (lim *limiter) limit(pos ast.Pos, l limits.Limit, amount float64, format string) {
	check(pos, lim.limits.Check(l, amount, format))
}

// limitValue is limit for a number that the script gives. role may hold the script's own names, so it is no format.
func (lim *limiter) limitValue(pos ast.Pos, l limits.Limit, x float64, role string) {
	if x > float64(lim.limits.Of(l)) {
		lim.limit(pos, l, x, strings.ReplaceAll(role, "%", "%%")+" is %s")
	}
}

func (lim *limiter) reserve(pos ast.Pos, bytes float64) { check(pos, lim.limits.Reserve(bytes)) }

// checkSize refuses an array before it is made, if the product of the factors is too many elements.
func (lim *limiter) checkSize(pos ast.Pos, factors ...int) {
	size := 1.0
	for _, n := range factors {
		size *= float64(max(n, 1))
	}
	lim.checkCount(pos, size)
	lim.reserve(pos, bytesPerElement*size)
}

func (lim *limiter) checkCount(pos ast.Pos, size float64) {
	lim.limit(pos, limits.Elements, size, "this needs an array of %s elements")
}

func (lim *limiter) checkPasses(pos ast.Pos, passes float64) {
	const bytesPerPass = 64
	lim.limit(pos, limits.Passes, passes, "this makes %s passes")
	lim.reserve(pos, bytesPerPass*passes)
}

// checkUnknowns places its error at the variable that takes a model past the limit.
func (lim *limiter) checkUnknowns(m *model.Model) {
	unknowns := 0
	for _, site := range m.Sites {
		unknowns += site.Leaf.Size
		for _, x := range site.Data {
			if !result.IsNA(x) {
				unknowns--
			}
		}
		lim.checkUnknownCount(site.Pos, unknowns)
	}
}

func (lim *limiter) checkUnknownCount(pos ast.Pos, unknowns int) {
	const bytesPerUnknown = 400 // a name, a row of the summary, and a few vectors for each chain
	lim.limit(pos, limits.Unknowns, float64(unknowns), "the model has at least %s unknowns")
	lim.reserve(pos, bytesPerUnknown*float64(unknowns))
}

// checkItems refuses a list that holds too much, as one does that doubles at each of a few definitions.
func (lim *limiter) checkItems(pos ast.Pos, items list) list {
	most := lim.limits.Of(limits.Items)
	lim.limit(pos, limits.Items, float64(itemsIn(items, most)), "this list holds at least %s items")
	return items
}

// itemsIn counts the items of a list and of the lists within it, and stops once it is past most.
func itemsIn(items list, most int64) (count int64) {
	for _, item := range items {
		if inner, ok := item.(list); ok {
			count += itemsIn(inner, most-count)
		}
		if count++; count > most {
			break
		}
	}
	return count
}

// countCall bounds the calls that one call leads to, which a few functions that each call the next twice can make
// endless. It returns whether this is the outermost call, which must then set the count back to 0.
func (lim *limiter) countCall(pos ast.Pos) (outermost bool) {
	lim.calls++
	lim.limit(pos, limits.Calls, float64(lim.calls), "one call of a function has led to %s more")
	return lim.calls == 1
}

// bounded is count for an argument that has a limit of its own.
func (c *invocation) bounded(name string, l limits.Limit, least, fallback int) int {
	if !c.has(name) {
		return fallback
	}
	pos, v, role := c.described(name)
	x := c.asScalar(pos, v, role)
	checkWhole(pos, x, role, least)
	c.limiter().limitValue(pos, l, x, role)
	return int(x)
}

// checkOptions refuses options that are past the limits.
func (lim *limiter) checkOptions(o *Options) {
	check(ast.Pos{}, lim.limits.Validate())
	lim.limit(ast.Pos{}, limits.Draws, float64(o.Draws), "%s draws are asked for")
	lim.limit(ast.Pos{}, limits.Chains, float64(o.Chains), "%s chains are asked for")
	lim.limit(ast.Pos{}, limits.Threads, float64(o.Threads), "%s threads are asked for")
}

// Work on fewer numbers or bytes than this ends too soon to be worth a goroutine.
const longWork = 1 << 16

// interruptibly runs work that neither uses the session nor checks its context. Long work runs on
// another goroutine, so that a cancellation need not wait for it.
func interruptibly[T any](s *Session, size int, work func() (T, error)) (T, error) {
	// Work on a partial result comes after the end of the context.
	if size < longWork || slices.ContainsFunc(s.inherited, func(w result.Warning) bool { return w.Code == result.Interrupted }) {
		return work()
	}
	value, err := parallel.Detach(s.ctx, work)
	s.poll()
	return value, err
}
