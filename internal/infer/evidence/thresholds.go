package evidence

// The thresholds of this package. A test is named by its script under internal/scripttest/testdata and the start of
// its title; it reaches the decision, but does not fix the value. Costs are in units of Program.Cost, about 1 ns each.

// The precision of auto. Test: evidence "auto goes on until the error is small". No script test ends at the cap with a warning.
const (
	defaultSE               = 0.005          // the error of a log evidence that each method adds draws to reach
	methodBudget, mostDraws = 4e9, 2_000_000 // caps on the work and the draws of one method
	closeEnough             = 2              // within this many times the aim, no other method is tried
	tooImprecise            = 4              // beyond this many times, the result warns
)

// The checks of an estimate. No script test fails one, unless it is named below.
const (
	FewestDraws       = 100  // the fewest from which an error can be told; the first test in evidence asks for fewer
	LeastESS          = 50   // with fewer effective draws, the error is itself unreliable
	mostBridgeDim     = 3000 // more is too many for the full covariance of the bridge's proposal
	mostBridgeRHat    = 1.05 // above it, chains may have missed part of the evidence
	errorsApart       = 4    // an estimate that is higher by so many errors has found more mass
	mostPriorCheckDim = 8    // in more dimensions, draws from the prior cannot find a missed mode
	// A mode that fewer draws from the prior would reach is a warning. Test: evidence_modes "a prior and a datum".
	fewestModeHits = 5
	// A count with no bound is summed over the range of its draws, widened on each side by that range or by this.
	// Test: evidence_modes "counts with no bound are summed out".
	leastCountMargin = 5
)

// Rejection between two posteriors. Test: evidence "a ratio that is unbounded at the edge".
const (
	mostTrials, fewestAccepted = 1_000_000, 10 // it declines if the most would give too few acceptances
	unboundedSlack             = 5             // a log ratio of priors that is this far above its peaks, in a tail, has no bound
)
