package evidence

import (
	"errors"
	"fmt"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/infer/posterior"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// bridge joins draws by NUTS to draws from a proposal that is fitted to others.
func (s search) bridge() (*Estimate, error) {
	smooth, err := s.Smooth()
	if err != nil {
		return nil, err
	}
	dim := smooth.Target.Dim
	if dim > mostBridgeDim {
		return nil, plan.Decline("%d dimensions are too many to fit a proposal in", dim)
	}
	options := plan.NUTSOptions(s.Search, smooth)
	if smooth.OtherModes() > 0 && !s.Forced && plan.ProposalObstacle(s.Search) == nil {
		return nil, plan.Decline("the posterior has at least %d modes", smooth.OtherModes()+1)
	}
	sampler := samplers.NewNUTS(s.Env.Run("nuts"), smooth.Target, options)
	if err := sampler.Extend(s.Draws()); err != nil {
		return nil, err
	}
	if sampler.Divergences() > 0 {
		options.TargetAccept = plan.CautiousAccept
		sampler = samplers.NewNUTS(s.Env.Run("nuts"), smooth.Target, options)
	}
	const evaluationsPerDraw = 20 // a gradient counts as two
	return s.grow(affordable(evaluationsPerDraw*smooth.Program.Cost()+dim*dim, 2*dim), func(draws int) (*Estimate, error) {
		if err := sampler.Extend(draws); err != nil {
			return nil, err
		}
		return s.bridgeFrom(smooth, sampler.Sample(), sampler.Divergences())
	})
}

func (s search) bridgeFrom(smooth *posterior.Density, sample samplers.Sample, divergences int) (*Estimate, error) {
	bridged, err := samplers.Bridge(s.Env.Run("bridge"), smooth.Target, sample)
	if errors.Is(err, samplers.ErrNoBridge) {
		return nil, plan.Decline("%v", err)
	} else if err != nil {
		return nil, err
	}
	e, rHat := &Estimate{Value: bridged.LogIntegral, SE: bridged.SE, method: "bridge"}, plan.WorstRHatOf(sample)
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
	if bridged.Shared < LeastESS {
		e.warn(result.LowESS, fmt.Sprintf("only %.0f effective draws lie where the posterior and the proposal overlap, "+
			"so the error is itself uncertain; ask for more draws", bridged.Shared))
	}
	e.checkModes(smooth)
	return e, nil
}
