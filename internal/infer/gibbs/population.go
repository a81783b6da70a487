package gibbs

import (
	"context"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// Sampler runs Tanner and Wong's algorithm once for each chain, with that many imputations, from states of finite
// density. With one imputation it is the plain Gibbs sampler.
//
// A step draws from the mixture of the imputations' conditionals, and imputes again, once for each imputation.
// The draws are stratified: each component of the mixture gives one. Picking components at random would have the
// same mean and more noise, and would tie every draw of a step to those of the next in a way that no
// autocorrelation shows. As it is, a draw depends on its own line of descent, and a sample keeps each line together.
func (s *Sweep) Sampler(run samplers.Run, chains, imputations int, starts [][]float64) samplers.Sampler {
	all := samplers.NewChains(run, s.posterior.Dim(), chains, func(chain int) samplers.Kernel {
		c := s.newChain(starts[chain%len(starts)])
		if imputations == 1 {
			return c
		}
		return &population{chain: c, dim: s.posterior.Dim(), members: make([][]float64, imputations)}
	})
	if imputations == 1 {
		return all
	}
	return byDescent{all, imputations}
}

// population is a kernel whose draws come from its members in turn. They share one chain's tuning.
type population struct {
	chain     *chain
	members   [][]float64
	dim, next int
}

// Warmup takes the first members from one warm chain, far apart. Where there are many they may be closer,
// since their lines are then short, and what they share shows as autocorrelation.
func (p *population) Warmup(ctx context.Context, r *rng.Stream) {
	const sweeps, leastGap, mostGap = 2000, 5, 100
	p.chain.Warmup(ctx, r)
	gap := min(max(sweeps/len(p.members), leastGap), mostGap)
	for j := range p.members {
		p.members[j] = make([]float64, p.dim)
		for i := 0; i < gap && ctx.Err() == nil; i++ {
			p.chain.Step(r, p.members[j])
		}
	}
}

func (p *population) Step(r *rng.Stream, point []float64) {
	member := p.members[p.next]
	p.next = (p.next + 1) % len(p.members)
	copy(p.chain.state, member)
	p.chain.Step(r, member)
	copy(point, member)
}

// byDescent orders the draws of each population by line of descent, and then by step.
type byDescent struct {
	*samplers.Chains
	members int
}

func (b byDescent) Sample() samplers.Sample {
	sample := b.Chains.Sample()
	length, dim := sample.Count/sample.Chains, sample.Dim
	for chain := range sample.Chains {
		points := sample.Points[chain*length*dim:][:length*dim]
		byStep := slices.Clone(points)
		for member := range b.members {
			for i := member; i < length; i += b.members {
				points = points[copy(points, byStep[i*dim:][:dim]):]
			}
		}
	}
	return sample
}
