package problem

import (
	"cmp"
	"context"
	"fmt"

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

// CheckProduct refuses draws whose numbers, in all, pass a limit.
func (e Env) CheckProduct(l limits.Limit, draws, width int) error {
	if numbers := float64(draws) * float64(width); numbers > float64(e.Limits.Of(l)) {
		return e.Limits.Check(l, numbers, fmt.Sprintf("%d draws of %d values are %%s numbers", draws, width))
	}
	return nil
}

// CheckComputed is for draws that are worked out a few elements at a time, and summarised.
func (e Env) CheckComputed(draws, width int) error {
	const bytesPerRow = 200
	return cmp.Or(e.CheckProduct(limits.Computed, draws, width), e.Limits.Reserve(bytesPerRow*float64(width)))
}

// CheckHeld is for draws that take so many bytes each, all at once.
func (e Env) CheckHeld(draws, width, bytesEach int) error {
	return cmp.Or(e.CheckProduct(limits.Stored, draws, width), e.Limits.Reserve(float64(draws)*float64(bytesEach)))
}

// CheckKept is CheckHeld for a sampler's draws.
func (e Env) CheckKept(draws, width int) error {
	const copies, workspace = 2, 5 // a sampler's own and its sample; numbers that summaries need for each draw
	return e.CheckHeld(draws, width, 8*(copies*width+workspace))
}

// CheckPointwise is for work that keeps a name and a few results for each observation.
func (p *Problem) CheckPointwise(env Env) error {
	const bytesPerObservation = 400
	observations := 0
	for _, site := range p.Model.Sites {
		observations += len(site.Data)
	}
	return env.Limits.Reserve(bytesPerObservation * float64(observations))
}
