package eval

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/progress"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/base/shard"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/lang/ast"
)

// A block of replicates is evaluated together, as the passes of a loop, which spreads the cost of
// interpreting the function. These bound the memory that its body takes.
const (
	replicatesAtOnce = 256
	drawnAtOnce      = 1 << 16
)

func replicateBuiltins() []*builtin {
	return []*builtin{{
		signature: "replicate(n, f)", fixed: []string{"n"}, repeats: true, random: true, run: runReplicate,
		doc:     "An array of n results of the function f, which takes no arguments and may run queries. Each has its own random stream, and they share out the cores.",
		example: "sd(replicate(1000, () -> mean(draw(normal(0, 1), 25))))",
	}}
}

func runReplicate(c *invocation) value {
	n, function := c.bounded("n", limits.Passes, 0, 0), c.callback("f")
	if c.limiter().checkPasses(c.pos, float64(n)*float64(c.passes.count())); n == 0 {
		return vector(nil)
	}
	return eachStudy(c, func(f frame, _ []value) value {
		st := &study{frame: f, pos: c.pos, function: function}
		st.passes = &passes{parent: f.passes, from: make([]int32, n), isLoop: true, total: n * c.passes.count()}
		results := st.inForks()
		if st.finish(results != nil); results == nil {
			blocks := slices.Collect(slices.Chunk(graph.Range(0, n), replicatesAtOnce))
			results = st.inGroups(blocks, nil, func(f frame, _ []value) value { return f.invoke(c.pos, function) })
		}
		n := st.passes.len() // fewer, after an interruption
		if a, ok := results.(*array); ok {
			c.checkSize(c.pos, n, a.size())
			stacked := &array{shape: append(ops.Shape{n}, a.shape...), node: a.spread(st.passes), words: a.words}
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

// study is the replicates of one call. Its frame has a pass for each.
type study struct {
	frame
	pos      ast.Pos
	function value
	fits     sync.Mutex
	// runsQueries is set once a replicate has run a query. Each is then a block of its own, with its own fits.
	runsQueries bool
	// piece is set if a shard or a merge has claimed the study.
	piece   *shard.Piece
	claimed bool
}

// block is the outcome of some consecutive replicates. It depends on their numbers alone.
type block struct {
	value    value
	warnings []result.Warning
	drawn    int
	// thrown is what stopped the block, if anything did.
	thrown any
	// interrupted says that the context ended during it, so that its fits may lack draws.
	interrupted bool
	// fromOtherShard says that it is the work of another shard.
	fromOtherShard bool
}

// inForks spreads the replicates over the threads. It gives nil if they must run in the session itself:
// within another study or an unfinished definition, or if their results are not plain data.
func (st *study) inForks() value {
	s, n := st.session(), st.passes.len()
	if s.fork != nil || st.tracing || st.deferredFault != nil || len(s.agenda.unbound) > 0 || st.model.traced != nil {
		return nil
	}
	progress.Query(s.ctx, "replicate")
	var groups [][]int32
	var parts []value
	var warnings []result.Warning
	for done, size, elements := 0, 1, 0; done < n; {
		end := n
		if done == 0 {
			end = 1 // the first replicate shows how large a block may be
		}
		planned := slices.Collect(slices.Chunk(graph.Range(done, end-done), size))
		st.claim(planned)
		for i, b := range st.run(planned, progress.Stage(s.ctx, "replicates", done, n)) {
			if s.ctx.Err() != nil && (b.thrown != nil || b.interrupted) {
				break
			}
			if b.thrown != nil || !isPlainData(b.value) {
				if !st.recoverFrom(b.thrown) {
					return nil
				}
				break
			}
			if st.keep(planned[i], b); done == 0 {
				size = min(max(drawnAtOnce/(b.drawn+1), 1), replicatesAtOnce)
				if a, ok := b.value.(*array); ok {
					elements = a.size()
				}
				s.limiter.checkSize(st.pos, n, elements)
			}
			groups, parts, done = append(groups, planned[i]), append(parts, b.value), done+len(planned[i])
			warnings = firstOfEachCode(append(warnings, b.warnings...))
		}
		if done < n && st.keepPartial(done) {
			n = done
		} else if s.poll(); st.runsQueries {
			size = 1
		}
	}
	s.inherit(warnings)
	if n == 1 {
		return parts[0]
	}
	return st.merge(groups, parts)
}

// keepPartial cuts an interrupted study down to the replicates that are complete, and reports whether it has.
// It does not within a definition, whose name would keep the short value, nor for a shard.
func (st *study) keepPartial(done int) bool {
	s := st.session()
	if s.ctx.Err() == nil || done == 0 || len(s.agenda.stack) > 0 || st.passes.parent != nil || st.piece != nil {
		return false
	}
	parallel.Finishing(s.ctx)
	s.inherit([]result.Warning{{Code: result.Interrupted, Message: fmt.Sprintf(
		"the run was interrupted after %d of %d replicates; run it again for the full answer", done, st.passes.len())}})
	st.passes = &passes{from: make([]int32, done), isLoop: true}
	return true
}

// recoverFrom deals with what stopped a block, and reports whether it is worth running again.
func (st *study) recoverFrom(thrown any) bool {
	switch thrown := thrown.(type) {
	case nil, *unknownShape:
		return false
	case needsInference:
		st.session().needInference()
		st.runsQueries = true
	case *needsParent:
		thrown.cell.force()
	default:
		panic(thrown)
	}
	return true
}

// run gives the outcomes of the leading blocks, up to at least the first that fails.
func (st *study) run(planned [][]int32, counter *progress.Counter) []block {
	s := st.session()
	ctx, stop := context.WithCancel(s.ctx)
	defer stop()
	blocks, threads := make([]block, len(planned)), max(s.options.Threads, 1)
	return blocks[:parallel.For(ctx, threads, len(planned), func(_, i int) {
		if blocks[i] = st.outcomeOf(planned[i], len(planned[0]), max(threads/len(planned), 1)); blocks[i].thrown != nil {
			stop()
		}
		counter.Add(len(planned[i]))
	})]
}

func (st *study) passesOf(replicates []int32) *passes {
	own := &passes{parent: st.passes.parent, total: st.passes.total, from: make([]int32, len(replicates)), keys: make([]rng.Key, len(replicates))}
	for i, number := range replicates {
		own.keys[i] = st.passes.parent.streams()[0].Split(int(number))
	}
	return own
}

// evaluate runs a block in a fork. Whatever stops it is handed to the study's own goroutine, for recoverFrom.
func (st *study) evaluate(replicates []int32, threads int) (b block) {
	own := st.passesOf(replicates)
	k := st.session().newFork(st.path.Split(int(own.keys[0]>>1)), threads, &st.fits)
	defer k.close()
	b.thrown, _ = catching[any](func() {
		f := k.frame(st.frame)
		f.passes, k.session.dry = own, !st.runsQueries
		v := f.invoke(st.pos, k.value(st.function))
		if isArrayLike(v) {
			v = f.asArray(st.pos, v, "a replicate")
		}
		b = block{value: v, warnings: k.session.inherited, drawn: k.session.drawn, interrupted: k.session.ctx.Err() != nil}
	})
	return b
}

// isPlainData reports whether a value means the same outside the fork that made it.
func isPlainData(v value) bool {
	isBound := func(v value) bool { return !isPlainData(v) }
	switch v := v.(type) {
	case *array:
		return v.node.IsConst()
	case outcome, nothing:
		return true
	case list:
		return !slices.ContainsFunc(v, isBound)
	case *ragged:
		return !slices.ContainsFunc(v.parts, isBound)
	case record:
		return !slices.ContainsFunc(v, func(item field) bool { return isBound(item.value) })
	}
	return false
}

// firstOfEachCode keeps a thousand runs from giving a thousand warnings.
func firstOfEachCode(warnings []result.Warning) (kept []result.Warning) {
	for _, w := range warnings {
		if !slices.ContainsFunc(kept, func(other result.Warning) bool { return other.Code == w.Code }) {
			kept = append(kept, w)
		}
	}
	return kept
}
