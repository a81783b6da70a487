package samplers

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/progress"
	"github.com/mcl-lang/mcl/internal/base/shard"
)

// stretch is one shard's consecutive blocks of weighted draws, or its islands.
type stretch struct {
	Points, LogWeights []float64
	Evaluations        int
}

// allStretches returns those of every shard in order, or nil unless they hold that many weights.
func allStretches(piece *shard.Piece, weights, pointsPerWeight int) []stretch {
	all := make([]stretch, piece.Shards())
	for k := range all {
		var ok bool
		if all[k], ok = shard.Get[stretch](piece, k); !ok || len(all[k].Points) != len(all[k].LogWeights)*pointsPerWeight {
			weights = -1
			break
		}
		weights -= len(all[k].LogWeights)
	}
	if weights != 0 {
		piece.Unforeseen()
		return nil
	}
	return all
}

// share does a shard's part of the blocks that Extend needs, or gives a merge all of them.
func (s *Importance) share(draws int) error {
	first := len(s.logWeights) / s.block
	blocks := ceilDiv(draws, s.block) - first
	if blocks <= 0 {
		return nil
	}
	piece := shard.ClaimDraws(s.run.Context, draws)
	if piece == nil {
		return nil
	}
	if !piece.Recording() {
		all := allStretches(piece, blocks*s.block, s.dim)
		s.points, s.logWeights = slices.Grow(s.points, blocks*s.block*s.dim), slices.Grow(s.logWeights, blocks*s.block)
		for _, part := range all {
			s.points, s.logWeights = append(s.points, part.Points...), append(s.logWeights, part.LogWeights...)
		}
		return nil
	}
	start, end := piece.Span(piece.Own(), blocks)
	own := stretch{Points: make([]float64, (end-start)*s.block*s.dim), LogWeights: make([]float64, (end-start)*s.block)}
	s.fill(first+start, own.Points, own.LogWeights, progress.Stage(s.run.Context, "draws", 0, len(own.LogWeights)))
	if err := s.run.Context.Err(); err != nil {
		return err
	}
	shard.Put(piece, piece.Own(), own)
	piece.Leave()
	return nil
}

// share does a shard's part of the islands that Extend needs, or gives a merge all of them.
func (s *SMC) share(draws int) error {
	first := len(s.logEvidences)
	islands := ceilDiv(draws, s.options.Keep) - first
	if islands <= 0 {
		return nil
	}
	piece := shard.ClaimDraws(s.run.Context, draws)
	if piece == nil {
		return nil
	}
	if !piece.Recording() {
		for _, part := range allStretches(piece, islands, s.options.Keep*s.dim) {
			s.points, s.logEvidences = append(s.points, part.Points...), append(s.logEvidences, part.LogWeights...)
			s.evaluations += part.Evaluations
		}
		return nil
	}
	start, end := piece.Span(piece.Own(), islands)
	before := s.evaluations
	logs, points := s.runIslands(s.run.Key.Named("islands"), first+start, end-start)
	if err := s.run.Context.Err(); err != nil {
		return err
	}
	shard.Put(piece, piece.Own(), stretch{points, logs, s.evaluations - before})
	piece.Leave()
	return nil
}

// screened is what one shard kept of the blocks of trials that were dealt to it.
type screened struct {
	// End is above the numbers of its blocks.
	End                       int
	Trials                    []int
	LogRatios, Levels, Points []float64
}

// share does a shard's blocks of trials, or gives a merge those of all the shards.
func (s *Rejection) share(draws int) error {
	if len(s.levels) >= draws {
		return nil
	}
	piece := shard.ClaimDraws(s.run.Context, draws)
	switch {
	case piece == nil || s.blocks > 0:
		return nil
	case piece.Recording():
		return s.record(piece, draws)
	}
	all := make([]screened, piece.Shards())
	for k := range all {
		own, ok := shard.Get[screened](piece, k)
		if n := len(own.Trials); !ok || len(own.LogRatios) != n || len(own.Levels) != n || len(own.Points) != n*s.dim {
			piece.Unforeseen()
			return nil
		}
		all[k] = own
	}
	s.shards = all
	return nil
}

// record runs every nth block. No shard knows where the whole run will stop, so each goes a little past its
// own share of the draws, and the merge makes up any lack. A shard's bound rests on earlier trials of the
// whole run, so the whole run too would reject whatever it drops.
func (s *Rejection) record(piece *shard.Piece, draws int) error {
	share, last := float64(draws)/float64(piece.Shards()), ceilDiv(s.maxTrials, trialBlock)
	wanted := int(share + 3*math.Sqrt(share) + 1)
	own := screened{End: piece.Own()}
	for own.End < last && len(s.levels) < wanted && (!s.giveUp || !s.hopeless(draws)) {
		progress.Stage(s.run.Context, "draws", len(s.levels), wanted)
		found := make([][]candidate, min(max(s.blocksFor(wanted), 1), ceilDiv(last-own.End, piece.Shards())))
		parallel.For(s.run.Context, s.run.Threads, len(found), func(worker, i int) {
			found[i] = s.screen(s.workers.Of(worker), own.End+i*piece.Shards())
		})
		if err := s.run.Context.Err(); err != nil {
			return err
		}
		for _, c := range slices.Concat(found...) {
			own.Trials, own.Points = append(own.Trials, c.trial), append(own.Points, c.point...)
			own.LogRatios, own.Levels = append(own.LogRatios, c.logRatio), append(own.Levels, c.level)
			if s.judge(c) != nil {
				wanted = 0 // the merge says why, if its run gets this far
			}
		}
		own.End += len(found) * piece.Shards()
		s.blocks += len(found)
		s.trials = s.blocks * trialBlock
	}
	shard.Put(piece, piece.Own(), own)
	piece.Leave()
	return nil
}

// candidates are those of a block: from a shard's record if there is one, and otherwise by screening it.
func (s *Rejection) candidates(worker, block int) (found []candidate) {
	if s.shards == nil || block >= s.shards[block%len(s.shards)].End {
		return s.screen(s.workers.Of(worker), block)
	}
	own := &s.shards[block%len(s.shards)]
	i, _ := slices.BinarySearch(own.Trials, block*trialBlock)
	for ; i < len(own.Trials) && own.Trials[i] < (block+1)*trialBlock; i++ {
		if own.Levels[i] >= s.logBound {
			found = append(found, candidate{own.Trials[i], own.LogRatios[i], own.Levels[i], own.Points[i*s.dim:][:s.dim]})
		}
	}
	return found
}
