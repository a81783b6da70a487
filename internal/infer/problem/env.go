package problem

import (
	"context"

	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/base/shard"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// Env is what a query runs with.
type Env struct {
	Context context.Context
	Seed    uint64 // as the user gave it, for the record
	Key     rng.Key
	Threads int
	Limits  limits.Set
	// Share is set in a shard or a merge. It is for the first run of at least SharedDraws draws.
	Share       *shard.Offer
	SharedDraws int
}

// Run is what a sampler runs with. Each name has a random stream of its own.
func (e Env) Run(name string) samplers.Run {
	return samplers.Run{Context: e.samplerContext(name), Key: e.Key.Named(name), Threads: e.Threads}
}

// samplerContext lets the named sampler's main run be shared among shards. Every shard needs the whole of a pilot.
func (e Env) samplerContext(name string) context.Context {
	if e.SharedDraws == 0 || name == "pilot" || name == "transport" {
		return e.Context
	}
	return e.Share.ForSampler(e.Context, e.Key.Named(name), e.SharedDraws)
}

// Uninterrupted lets the work that follows an interruption finish.
func (e Env) Uninterrupted() Env {
	e.Context = context.WithoutCancel(e.Context)
	return e
}
