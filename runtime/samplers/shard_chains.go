package samplers

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/base/shard"
)

// counting is a Kernel whose counts its sampler reports, so that a shard must record them with the draws.
type counting interface{ counts() []*int }

func (c *nutsChain) counts() []*int {
	return []*int{&c.divergences, &c.saturated, &c.dynamics.evaluations}
}

func (w *randomWalk) counts() []*int { return []*int{&w.accepted, &w.steps} }

func countsOf(k Kernel) (values []int) {
	if k, ok := k.(counting); ok {
		for _, count := range k.counts() {
			values = append(values, *count)
		}
	}
	return values
}

func setCounts(k Kernel, values []int) {
	if k, ok := k.(counting); ok {
		for i, count := range k.counts() {
			*count = values[i]
		}
	}
}

// chainRecord is a whole chain, as a shard holds it.
type chainRecord struct {
	Points      []float64
	Counts      []int
	Transitions []result.Transition
}

// chainsMark records the kernels' own length and counts, while the chains hold draws that were read from shards.
type chainsMark struct {
	length int
	counts [][]int
}

func (c *Chains) skipped(chain int) bool { return c.skips != nil && c.skips(chain) }

// share is Extend for a shard or a merge. It reports false if the chains must be run here after all.
func (c *Chains) share(draws int) (done bool, err error) {
	length := ceilDiv(draws, len(c.kernels))
	if length <= c.length {
		return c.mark != nil, nil
	}
	c.rewind()
	piece := shard.ClaimDraws(c.run.Context, draws)
	switch {
	case piece == nil:
		return false, nil
	case piece.Recording():
		return true, c.record(piece, draws)
	}
	return c.replay(piece, length), nil
}

// record runs the shard's own chains. Where they warm up together, every shard must warm them all.
func (c *Chains) record(piece *shard.Piece, draws int) error {
	piece.WarnIfIdle(len(c.kernels), "chains")
	if piece.Own() < len(c.kernels) {
		c.skips = func(chain int) bool { return !piece.Owns(chain) && (c.warm || c.warmTogether == nil) }
		if err := c.extend(draws); err != nil {
			c.length = 0 // the other chains have no draws
			return err
		}
	}
	for chain, kernel := range c.kernels {
		if piece.Owns(chain) {
			shard.Put(piece, chain, chainRecord{c.points[chain][:c.length*c.dim], countsOf(kernel), c.transitionsOf(chain)})
		}
	}
	piece.Leave()
	return nil
}

func (c *Chains) replay(piece *shard.Piece, length int) bool {
	records := make([]chainRecord, len(c.kernels))
	for chain := range records {
		var ok bool
		if records[chain], ok = shard.Get[chainRecord](piece, chain); !ok || len(records[chain].Points) != length*c.dim {
			piece.Unforeseen()
			return false
		}
	}
	c.mark = &chainsMark{length: c.length}
	for chain, record := range records {
		if !c.warm {
			c.kernels[chain] = c.create(chain)
		}
		c.mark.counts = append(c.mark.counts, countsOf(c.kernels[chain]))
		setCounts(c.kernels[chain], record.Counts)
		c.points[chain], c.transitions[chain] = slices.Clip(record.Points), record.Transitions
	}
	c.length = length
	return true
}

// rewind forgets the draws of shards. A record lacks a kernel's state, so longer chains must run through them again.
func (c *Chains) rewind() {
	if c.mark == nil {
		return
	}
	for chain, kernel := range c.kernels {
		setCounts(kernel, c.mark.counts[chain])
	}
	c.length, c.mark = c.mark.length, nil
}
