package plan

import (
	"context"

	"github.com/mcl-lang/mcl/internal/base/shard"
	"github.com/mcl-lang/mcl/internal/ir/graph"
)

// sharedDraws is the size of the search's main run, or 0 if that is not to be shared.
func (s *search) sharedDraws() int {
	if r := s.request; s.env.Share == nil || s.env.Share.SizedOnly && r.Draws+r.Trials+r.Pool == 0 {
		return 0
	}
	return s.draws()
}

// samplerContext lets the named sampler's main run be shared among shards. Every shard needs the whole of a pilot.
func (e Env) samplerContext(name string) context.Context {
	if e.sharedDraws == 0 || name == "pilot" || name == "transport" {
		return e.Context
	}
	return e.Share.ForSampler(e.Context, e.Key.Named(name), e.sharedDraws)
}

// allRuns makes the runs of a calibration. A shard makes every nth, and a merge reads them.
func (c *Calibration) allRuns(env Env, replications int) []CalibrationRun {
	numbers, piece := graph.Range(0, replications), env.Share.Claim()
	if env.Share = nil; piece == nil {
		return c.Runs(env, numbers)
	}
	if piece.Recording() {
		piece.WarnIfIdle(replications, "replications")
		var own []int32
		for _, number := range numbers {
			if piece.Owns(int(number)) {
				own = append(own, number)
			}
		}
		for i, run := range c.Runs(env, own) {
			shard.Put(piece, int(own[i]), run)
		}
		piece.Leave()
	}
	runs := make([]CalibrationRun, replications)
	for i := range runs {
		var ok bool
		if runs[i], ok = shard.Get[CalibrationRun](piece, i); !ok {
			piece.Unforeseen()
			return c.Runs(env, numbers)
		}
	}
	return runs
}
