package eval

import (
	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/base/shard"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// With fewer blocks than this a study that runs no query takes milliseconds, and may be making data for a fit.
const fewestSharedBlocks = 16

// blockRecord is a block of replicates, as a shard holds it.
type blockRecord struct {
	Value    valueRecord
	Warnings []result.Warning
	Drawn    int
}

// claim divides the study among the shards, once it is known to be large enough. planned are the blocks that are about to run.
func (st *study) claim(planned [][]int32) {
	s := st.session()
	if s.share == nil || st.claimed || !st.runsQueries && len(planned) < fewestSharedBlocks {
		return
	}
	if st.runsQueries {
		for inst := range s.share.unfitted {
			s.share.needLatest(inst) // any replicate may ask it
		}
	}
	st.claimed, st.piece = true, s.share.offer(st.pos, st.path.Split(int(st.passes.parent.streams()[0]>>1))).Claim()
	if st.recording() && st.runsQueries {
		st.piece.WarnIfIdle(st.passes.len(), "replicates")
	}
}

func (st *study) recording() bool { return st.piece != nil && st.piece.Recording() }

// unit is a block's key in the ledger. It encodes all that the block's outcome depends on.
func (st *study) unit(replicates []int32) int {
	return (int(replicates[0])*(replicatesAtOnce+1)+len(replicates))*2 + int(ops.Indicator(st.runsQueries))
}

// outcomeOf is evaluate, except that a shard skips the blocks of the others, and a merge reads those on record.
// size is that of every planned block but the last.
func (st *study) outcomeOf(replicates []int32, size, threads int) block {
	switch {
	case st.piece == nil:
	case !st.piece.Recording():
		if r, ok := shard.Get[blockRecord](st.piece, st.unit(replicates)); ok {
			return block{value: r.Value.value(st.passesOf(replicates)), warnings: r.Warnings, drawn: r.Drawn, fromOtherShard: true}
		}
	case !st.piece.Owns(int(replicates[0]) / size):
		return block{value: nothing{}, fromOtherShard: true}
	}
	return st.evaluate(replicates, threads)
}

// keep records a block that this shard has run without error.
func (st *study) keep(replicates []int32, b block) {
	if st.piece == nil || b.fromOtherShard {
		return
	}
	if !st.piece.Recording() {
		st.piece.Unforeseen()
		return
	}
	v, obstacle := recordOf(b.value)
	if obstacle != "" {
		panic(diag.Errorf(st.pos, "these replicates cannot be sharded, because one gives %s", obstacle).
			Hintf("give numbers, text, estimates, or records of them"))
	}
	shard.Put(st.piece, st.unit(replicates), blockRecord{v, b.warnings, b.drawn})
}

// finish ends a shard's part in a study that is shared. forked says that the study could run in blocks at all.
func (st *study) finish(forked bool) {
	switch s := st.session(); {
	case s.share == nil:
	case !forked:
		s.share.obstacle = diag.Errorf(st.pos, "these replicates cannot be sharded, because they are not independent plain values").
			Hintf("give numbers, text, estimates, or records of them, and call replicate outside the model")
		if st.recording() {
			panic(s.share.obstacle)
		}
		delete(s.share.openStudies(), st.pos)
	case st.recording():
		st.piece.Leave()
	case !st.claimed:
		s.share.tooSmall = true
		delete(s.share.openStudies(), st.pos)
	}
}

// eachStudy runs a study for each pass of a loop. A shard does its part of them all before it skips the statement.
func eachStudy(c *invocation, run operation) value {
	s := c.session()
	if s.share == nil || !s.share.ledger.Recording() {
		return c.inGroups(c.singly(), nil, run)
	}
	skipped := false
	all := c.inGroups(c.singly(), nil, func(f frame, operands []value) (v value) {
		units := len(s.share.ledger.Units())
		if !stopsAtQuery(func() { v = run(f, operands) }) {
			return v
		}
		if s.dry && len(s.share.ledger.Units()) == units {
			panic(needsInference{}) // a dry run met a query, so the study will be run later
		}
		skipped = true
		return nothing{}
	})
	if skipped {
		s.share.skipStatement()
	}
	return all
}

// valueRecord is plain data, as a shard holds it. With no field set it is nothing.
type valueRecord struct {
	Array    *arrayRecord
	Estimate *result.Estimate
	Optimum  *result.Optimum
	// Items are those of a list, of a record if there are Fields, or of a ragged value if there is Which.
	Items     []valueRecord
	Fields    []string
	Which, At []int32
}

type arrayRecord struct {
	Shape            []int
	Values           []float64
	Words            []string
	WhyText          string
	EachPass, Levels bool
}

// recordOf names the obstacle if the merge could not make exactly the same value from a record.
func recordOf(v value) (r valueRecord, obstacle string) {
	var items []value
	switch v := v.(type) {
	case nothing:
		return r, ""
	case *array:
		if anyLabelled(v.axes) {
			return r, "an array with labels"
		}
		r.Array = &arrayRecord{v.shape, v.node.Values, v.words, v.whyText, v.over != nil, v.levels}
		return r, ""
	case outcome:
		r.Estimate, _ = v.Result.(*result.Estimate)
		if r.Optimum, _ = v.Result.(*result.Optimum); r.Estimate == nil && r.Optimum == nil {
			return r, v.kind()
		}
		return r, ""
	case list:
		items = v
	case *ragged:
		items, r.Which, r.At = v.parts, v.which, v.at
	case record:
		r.Fields = []string{}
		for _, item := range v {
			items, r.Fields = append(items, item.value), append(r.Fields, item.name)
		}
	default:
		return r, v.kind()
	}
	r.Items = make([]valueRecord, len(items))
	for i := 0; i < len(items) && obstacle == ""; i++ {
		r.Items[i], obstacle = recordOf(items[i])
	}
	return r, obstacle
}

// value takes the passes of the block that the record is from.
func (r valueRecord) value(over *passes) value {
	switch {
	case r.Array != nil:
		a := &array{shape: r.Array.Shape, node: graph.Const(r.Array.Values), words: r.Array.Words, whyText: r.Array.WhyText, levels: r.Array.Levels}
		if r.Array.EachPass {
			a.over = over
		}
		return a
	case r.Estimate != nil:
		return outcome{r.Estimate}
	case r.Optimum != nil:
		return outcome{r.Optimum}
	case r.Items == nil:
		return nothing{}
	}
	items := list(each.Map(r.Items, func(item valueRecord) value { return item.value(over) }))
	switch {
	case r.Which != nil:
		return &ragged{over: over, parts: items, which: r.Which, at: r.At}
	case r.Fields == nil:
		return items
	}
	fields := make(record, len(items))
	for i, item := range items {
		fields[i] = field{r.Fields[i], item}
	}
	return fields
}
