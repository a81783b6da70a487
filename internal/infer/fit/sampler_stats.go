package fit

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/problem"
)

// SamplerStats has, for each of the fit's equally weighted draws, the columns that Stan calls the sampler's.
// Only NUTS has more than the log density, and what simulate and predict give has none.
func (f *Fit) SamplerStats() (result.Draws, error) {
	env, transitions := f.Env.Uninterrupted(), f.Sample.Transitions
	switch {
	case f.Generator != "":
		return result.Draws{Chains: f.writtenChains()}, nil
	case len(transitions) == 0 || len(transitions)*len(transitions[0]) != f.Sample.Count:
		return f.drawsOf(env, []problem.Report{{Node: f.Problem.Posterior.LogDensity(), Name: func(int) string { return "lp__" }}})
	}
	stats := result.Draws{
		Names:  []string{"lp__", "accept_stat__", "stepsize__", "treedepth__", "n_leapfrog__", "divergent__", "energy__"},
		Chains: f.writtenChains(),
	}
	count, width := f.Sample.Count, len(stats.Names)
	if err := env.CheckHeld(count, width, 8*width); err != nil {
		return result.Draws{}, err
	}
	stats.Columns = slices.Collect(slices.Chunk(make([]float64, count*width), count))
	for chain, own := range transitions {
		for i, t := range own {
			divergent := 0.0
			if t.Divergent {
				divergent = 1
			}
			for j, x := range [...]float64{t.LogDensity, t.Acceptance, t.StepSize, float64(t.Depth), float64(t.Steps), divergent, t.Energy} {
				stats.Columns[j][chain*len(own)+i] = x
			}
		}
	}
	f.equalize(stats.Columns)
	return stats, nil
}
