package plan

import (
	"github.com/mcl-lang/mcl/internal/result"
	"github.com/mcl-lang/mcl/internal/vec"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// runNUTS tries again with shorter steps if some diverge.
func runNUTS(s *search) (*Fit, error) {
	surface, err := s.smooth()
	if err != nil {
		return nil, err
	}
	options := samplers.NUTSOptions{Chains: s.chains()}
	if surface.target.Dim <= mostLaplaceDim {
		if mode := surface.mode(s.env); mode.Covariance != nil && surface.rivals() == 0 {
			options.Mode = &mode
		}
	}
	sampled, sampler := surface, samplers.NewNUTS(s.env.run("nuts"), surface.target, options)
	if better := s.revisit(surface, sampler); better != nil {
		options.Mode = nil
		sampled, sampler = better, samplers.NewNUTS(s.env.run("nuts"), better.target, options)
	}
	var fit *Fit
	for attempt := range 2 {
		if attempt > 0 {
			options.TargetAccept = 0.95
			sampler = samplers.NewNUTS(s.env.run("nuts"), sampled.target, options)
		}
		fit = s.newFit("nuts", sampled.posterior, sampled.space)
		if err := s.sampleToTarget(fit, sampler); err != nil {
			return nil, err
		}
		fit.note("divergences", float64(sampler.Divergences()))
		fit.note("evaluations", float64(sampler.Evaluations()))
		if sampler.Divergences() == 0 {
			break
		}
		fit.warn(result.Divergences, "%d of %d transitions diverged, so part of the posterior may have been missed; "+
			"tighten the priors of scales, or try method = \"gibbs\"", sampler.Divergences(), fit.sample.Count)
		if fit.warns(result.Interrupted, result.Improper) {
			break
		}
	}
	if surface.rivals() > 0 {
		fit.warnings = append(fit.warnings, surface.multimodalWarning())
	}
	if fit.explain("the density is smooth, so chains can follow its gradient"); !s.forced {
		fit.explain("the density is smooth, but no method of independent draws passed its checks")
	}
	return s.settle(fit)
}

// revisit takes the sampler's first draws. If they show that the group effects were standardised for the wrong
// part of the space, it returns a better surface, and otherwise nil.
func (s *search) revisit(current *surface, sampler *samplers.NUTS) *surface {
	const firstDraws = 100
	if current.form.Effects == nil || s.draws() < firstDraws || sampler.Extend(firstDraws) != nil {
		return nil
	}
	sample := sampler.Sample()
	mean := make([]float64, sample.Dim)
	for i := range sample.Count {
		vec.Axpy(mean, 1/float64(sample.Count), sample.Points[i*sample.Dim:][:sample.Dim])
	}
	form, point, misled := current.form.Revisit(current.space, mean)
	if !misled {
		return nil
	}
	better, err := s.surfaceOf(form)
	if err != nil || notFinite(better.target.New().LogDensity(point)) {
		return nil
	}
	better.target.Starts = append([][]float64{point}, better.target.Starts...)
	return better
}
