package eval

import (
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/lang/ast"
)

// Making an element takes its own 8 bytes, and often a position or two.
const bytesPerElement = 16

// limit stops the evaluation if amount is past the limit. format says what is wrong, with %s for the amount.
func (s *Session) limit(pos ast.Pos, l limits.Limit, amount float64, format string) {
	check(pos, s.options.Limits.Check(l, amount, format))
}

// limitValue is limit for a number that the script gives. role may hold the script's own names, so it is no format.
func (s *Session) limitValue(pos ast.Pos, l limits.Limit, x float64, role string) {
	if x > float64(s.options.Limits.Of(l)) {
		s.limit(pos, l, x, strings.ReplaceAll(role, "%", "%%")+" is %s")
	}
}

func (s *Session) reserve(pos ast.Pos, bytes float64) { check(pos, s.options.Limits.Reserve(bytes)) }

// checkSize refuses an array before it is made, if the product of the factors is too many elements.
func (f frame) checkSize(pos ast.Pos, factors ...int) { f.session().checkSize(pos, factors...) }

func (s *Session) checkSize(pos ast.Pos, factors ...int) {
	size := 1.0
	for _, n := range factors {
		size *= float64(max(n, 1))
	}
	s.checkCount(pos, size)
	s.reserve(pos, bytesPerElement*size)
}

func (s *Session) checkCount(pos ast.Pos, size float64) {
	s.limit(pos, limits.Elements, size, "this needs an array of %s elements")
}

func (s *Session) checkPasses(pos ast.Pos, passes float64) {
	const bytesPerPass = 64
	s.limit(pos, limits.Passes, passes, "this makes %s passes")
	s.reserve(pos, bytesPerPass*passes)
}

// checkUnknowns places its error at the variable that takes a model past the limit.
func (s *Session) checkUnknowns(m *model.Model) {
	unknowns := 0
	for _, site := range m.Sites {
		unknowns += site.Leaf.Size
		for _, x := range site.Data {
			if !result.IsNA(x) {
				unknowns--
			}
		}
		s.checkUnknownCount(site.Pos, unknowns)
	}
}

func (s *Session) checkUnknownCount(pos ast.Pos, unknowns int) {
	const bytesPerUnknown = 400 // a name, a row of the summary, and a few vectors for each chain
	s.limit(pos, limits.Unknowns, float64(unknowns), "the model has at least %s unknowns")
	s.reserve(pos, bytesPerUnknown*float64(unknowns))
}

// checkItems refuses a list that holds too much, as one does that doubles at each of a few definitions.
func (s *Session) checkItems(pos ast.Pos, items list) list {
	most := s.options.Limits.Of(limits.Items)
	s.limit(pos, limits.Items, float64(itemsIn(items, most)), "this list holds at least %s items")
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
func (s *Session) countCall(pos ast.Pos) (outermost bool) {
	s.calls++
	s.limit(pos, limits.Calls, float64(s.calls), "one call of a function has led to %s more")
	return s.calls == 1
}

// bounded is count for an argument that has a limit of its own.
func (c *invocation) bounded(name string, l limits.Limit, least, fallback int) int {
	if !c.has(name) {
		return fallback
	}
	pos, v, role := c.described(name)
	x := c.asScalar(pos, v, role)
	checkWhole(pos, x, role, least)
	c.session().limitValue(pos, l, x, role)
	return int(x)
}

// checkOptions refuses options that are past the limits.
func (s *Session) checkOptions() {
	o := &s.options
	check(ast.Pos{}, o.Limits.Validate())
	s.limit(ast.Pos{}, limits.Draws, float64(o.Draws), "%s draws are asked for")
	s.limit(ast.Pos{}, limits.Chains, float64(o.Chains), "%s chains are asked for")
	s.limit(ast.Pos{}, limits.Threads, float64(o.Threads), "%s threads are asked for")
}

// Work on fewer numbers or bytes than this ends too soon to be worth a goroutine.
const longWork = 1 << 16

// interruptibly runs work that touches nothing of the session's and cannot heed its context.
// If that is long work, the end of the context abandons it.
func interruptibly[T any](s *Session, size int, work func() (T, error)) (T, error) {
	// Work on a partial result comes after the end of the context.
	if size < longWork || slices.ContainsFunc(s.inherited, func(w result.Warning) bool { return w.Code == result.Interrupted }) {
		return work()
	}
	value, err := parallel.Detach(s.ctx, work)
	s.poll()
	return value, err
}
