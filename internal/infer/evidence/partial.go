package evidence

import (
	"fmt"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// partialEvidence is an interruption that has left an estimate. Only Of makes use of that.
type partialEvidence struct {
	error
	estimate *Estimate
}

func (p *partialEvidence) Unwrap() error { return p.error }

// keepWeights adds to the error of an interrupted importance sampler the evidence from its complete draws.
func (s search) keepWeights(method string, sampler samplers.Sampler, cause error) error {
	if s.Env.Context.Err() == nil {
		return cause
	}
	logWeights := sampler.Sample().LogWeights
	if logWeights = logWeights[:min(len(logWeights), 8*fit.QuickNumbers)]; len(logWeights) < FewestDraws {
		return cause
	}
	parallel.Finishing(s.Env.Context)
	e, err := meanWeight(method, logWeights)
	if err != nil {
		return cause
	}
	e.warn(result.Interrupted, fmt.Sprintf("the run was interrupted, and this is from %d draws; run it again for the full answer", len(logWeights)))
	return &partialEvidence{cause, e}
}
