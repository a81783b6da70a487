package plan

import "github.com/mcl-lang/mcl/internal/result"

// smcEvidence is the log evidence by sequential Monte Carlo, with its standard error.
func (s *search) smcEvidence() (logEvidence, se float64, warnings []result.Warning, err error) {
	return 0, 0, nil, refuse("the evidence by smc is not available for this model")
}
