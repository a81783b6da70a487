package query

// The thresholds of this package. A test is named by its script under internal/scripttest/testdata and the start of
// its title; it reaches the decision, but does not fix the value. Costs are in units of Program.Cost, about 1 ns each.

// The refits of loo. Tests: loo_refits "an outlier so far away", loo_refits "bounded effects give".
const (
	refitBudget, fewRefits = 1e10, 5 // for all the refits of one loo, unless it needs only a few
	doubtfulBudget         = 1e9     // for refits of observations that would not warn, but whose errors may be too small
	evenSE                 = 0.02    // with a doubtful k, a larger error asks for such a refit, since the ratios may have no variance
	unevenSE               = 0.06    // with any k, a larger error does, since the estimate of k then counts for little
	negligibleRange        = 0.01    // a log likelihood that varies less has only the tail of its rounding errors
	wantedRefitSE          = 0.1     // past this error the two fits overlap so little that their evidences may do better
	refitEvidenceSE        = 0.02    // what those evidences aim at
)

// The integrals and probes of loo. Tests: loo_refits "an effect of two observations", loo_refits "the largest count alone".
const (
	integralBudget, integralPasses = 1e10, 60 // they may cost the budget, and so many evaluations of the model for each draw
	leastInfluence                 = 0.1      // an observation with a higher p_loo, which is steadier than k, has its effect integrated out
	mostSummedStates               = 100      // a discrete unknown with more is summed only as far as its terms matter
	leastExcludedMass              = 1e-3     // an exclusion of less mass moves an elpd by less than its usual error
	smoothAllowance                = 50       // the mass must be this many times more where the likelihood fades smoothly, since k then shows it
)

// Calibration. Tests: TestCalibrationCatchesWrongSamplers, TestCalibrationThinsChainsAndHeedsWeights.
const (
	rankBins            = 10       // of the histogram
	FewestReplications  = rankBins // gives each bin an expected count of one
	mostRanked          = 99       // draws that a true value is ranked among
	falseAlarms         = 0.01     // the most that a right method is called miscalibrated, over all the quantities together
	mostSimulationTries = 100_000  // draws from the prior that one run may take to meet an `observe`; no script test runs out
)

const (
	sensitive     = 0.05 // a higher power-scaling sensitivity is flagged; test: loo "power-scaling with a conflict"
	controlErrors = 5    // a control's mean that is further from the given one warns; test: reduction "antithetic pairs and a control"
)
