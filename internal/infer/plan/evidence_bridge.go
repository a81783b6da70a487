package plan

import (
	"errors"
	"fmt"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

const (
	mostBridgeDim  = 3000 // the proposal has a full covariance
	mostBridgeRHat = 1.05
)

// bridge joins draws by NUTS to draws from a proposal that is fitted to others.
func (s evidenceSearch) bridge() (*logEstimate, error) {
	surface, err := s.smooth()
	if err != nil {
		return nil, err
	}
	dim, options := surface.target.Dim, samplers.NUTSOptions{Chains: s.chains()}
	if dim > mostBridgeDim {
		return nil, decline("%d dimensions are too many to fit a proposal in", dim)
	}
	if dim <= mostLaplaceDim {
		if mode := surface.mode(s.env); mode.Covariance != nil && surface.rivals() == 0 {
			options.Mode = &mode
		}
	}
	if surface.rivals() > 0 && !s.forced && proposalObstacle(s.search) == nil {
		return nil, decline("the posterior has at least %d modes", surface.rivals()+1)
	}
	sampler := samplers.NewNUTS(s.env.run("nuts"), surface.target, options)
	if err := sampler.Extend(s.draws()); err != nil {
		return nil, err
	}
	if sampler.Divergences() > 0 {
		options.TargetAccept = 0.95
		sampler = samplers.NewNUTS(s.env.run("nuts"), surface.target, options)
	}
	const evaluationsPerDraw = 20 // a gradient counts as two
	return s.grow(affordable(evaluationsPerDraw*surface.program.Cost()+dim*dim, 2*dim), func(draws int) (*logEstimate, error) {
		if err := sampler.Extend(draws); err != nil {
			return nil, err
		}
		return s.bridgeFrom(surface, sampler.Sample(), sampler.Divergences())
	})
}

func (s evidenceSearch) bridgeFrom(surface *surface, sample samplers.Sample, divergences int) (*logEstimate, error) {
	bridged, err := samplers.Bridge(s.env.run("bridge"), surface.target, sample)
	if errors.Is(err, samplers.ErrNoBridge) {
		return nil, decline("%v", err)
	} else if err != nil {
		return nil, err
	}
	e, rHat := &logEstimate{value: bridged.LogIntegral, se: bridged.SE, method: "bridge"}, worstRHatOf(sample)
	e.note("draws", float64(sample.Count))
	e.note("rhat", rHat)
	e.note("divergences", float64(divergences))
	if rHat > mostBridgeRHat {
		e.warn(result.NotConverged, fmt.Sprintf("the chains disagree (R-hat %.3f), so part of the evidence may be missing; ask for more draws, or use method = \"smc\"", rHat))
	}
	// A region that the chains avoid costs the estimate its share of the mass, for which the share of divergences stands.
	if float64(divergences) > float64(sample.Count)*bridged.SE/4 {
		e.warn(result.Divergences, fmt.Sprintf("%d of %d transitions diverged, so part of the evidence may be missing; "+
			"tighten the priors of scales, or use method = \"smc\"", divergences, sample.Count))
	}
	if bridged.Shared < leastEvidenceESS {
		e.warn(result.LowESS, fmt.Sprintf("only %.0f effective draws lie where the posterior and the proposal overlap, "+
			"so the error is itself uncertain; ask for more draws", bridged.Shared))
	}
	e.checkModes(surface)
	return e, nil
}
