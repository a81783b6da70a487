package samplers

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/progress"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/base/rng"
)

// Chains is a Sampler that runs several Markov chains side by side.
type Chains struct {
	run     Run
	dim     int
	create  func(chain int) Kernel
	kernels []Kernel
	streams *parallel.Scratch[*rng.Stream]
	// warmTogether, if set, follows the chains' own warm-up and may pool what they learn.
	warmTogether func()
	warm         bool
	points       [][]float64           // of each chain
	transitions  [][]result.Transition // of each chain, if its kernel describes them
	length       int                   // the draws that every chain has
	// skips, in a shard, picks the chains that others run. mark is set in a merge that has their draws.
	skips func(chain int) bool
	mark  *chainsMark
}

// NewChains prepares a run. The first Extend calls kernel once for each chain,
// possibly from several goroutines at once, and warms the chains up.
func NewChains(run Run, dim, chains int, kernel func(chain int) Kernel) *Chains {
	chains = max(chains, 1)
	return &Chains{
		run: run, dim: dim, create: kernel, kernels: make([]Kernel, chains),
		streams: newStreams(run), points: make([][]float64, chains), transitions: make([][]result.Transition, chains),
	}
}

// Extend lengthens all chains equally until there are at least that many draws in all.
func (c *Chains) Extend(draws int) error {
	if done, err := c.share(draws); done {
		return err
	}
	return c.extend(draws)
}

func (c *Chains) extend(draws int) error {
	ctx := c.run.Context
	if !c.warm {
		progress.Stage(ctx, "warming up", 0, 0)
		c.each(c.run.Key.Named("warmup"), func(chain int, r *rng.Stream) {
			c.kernels[chain] = c.create(chain)
			c.kernels[chain].Warmup(ctx, r)
		})
		if c.warmTogether != nil && ctx.Err() == nil {
			c.warmTogether()
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		c.warm = true
	}
	length := ceilDiv(draws, len(c.kernels))
	for c.length < length {
		// Chains take turns, so that an interruption finds none of them far behind.
		end := min(length, 3*c.length+128)
		if c.advance(end, length); c.length < end {
			return ctx.Err()
		}
	}
	return nil
}

// each does some work for every chain, with a stream that depends on the key and the chain alone.
func (c *Chains) each(key rng.Key, work func(chain int, r *rng.Stream)) {
	parallel.For(c.run.Context, c.run.Threads, len(c.kernels), func(worker, chain int) {
		if c.skipped(chain) {
			return
		}
		r := c.streams.Of(worker)
		r.Reset(key.Split(chain))
		work(chain, r)
	})
}

// advance runs every chain up to draw end, having made room for capacity draws.
func (c *Chains) advance(end, capacity int) {
	reached := make([]int, len(c.kernels))
	counter := progress.Stage(c.run.Context, "draws", c.length*len(c.kernels), capacity*len(c.kernels))
	c.each(c.run.Key, func(chain int, r *rng.Stream) {
		key, kernel := c.run.Key.Split(chain), c.kernels[chain]
		points := resize(c.points[chain], capacity*c.dim)
		described, _ := kernel.(interface{ describeStep() result.Transition })
		transitions := c.transitions[chain]
		if described != nil {
			transitions = slices.Grow(transitions[:c.length], capacity-c.length)
		}
		i := c.length
		for ; i < end; i++ {
			r.Reset(key.Split(i))
			kernel.Step(r, points[i*c.dim:(i+1)*c.dim])
			if c.run.Context.Err() != nil {
				break // the step may have been cut short
			}
			if described != nil {
				transitions = append(transitions, described.describeStep())
			}
			counter.Add(1)
		}
		c.points[chain], c.transitions[chain], reached[chain] = points, transitions, i
	})
	for chain, i := range reached {
		if !c.skipped(chain) {
			end = min(end, i)
		}
	}
	c.length = max(c.length, end)
}

// Sample returns a copy of the draws so far.
func (c *Chains) Sample() Sample {
	count := c.length * len(c.kernels)
	points := make([]float64, 0, count*c.dim)
	for _, chain := range c.points {
		points = append(points, chain[:c.length*c.dim]...)
	}
	sample := Sample{Dim: c.dim, Count: count, Points: points, Chains: len(c.kernels)}
	for chain := range c.kernels {
		if own := c.transitionsOf(chain); len(own) > 0 {
			sample.Transitions = append(sample.Transitions, own)
		}
	}
	return sample
}

// transitionsOf returns a chain's transitions without copying them, which is safe because a chain only appends.
func (c *Chains) transitionsOf(chain int) []result.Transition {
	own := c.transitions[chain]
	return slices.Clip(own[:min(len(own), c.length)])
}
