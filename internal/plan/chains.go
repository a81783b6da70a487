package plan

import (
	"github.com/mcl-lang/mcl/internal/result"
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
	var fit *Fit
	for _, options.TargetAccept = range []float64{0, 0.95} {
		sampler := samplers.NewNUTS(s.env.run("nuts"), surface.target, options)
		fit = s.newFit("nuts", surface.posterior, surface.space)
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
