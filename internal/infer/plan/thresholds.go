package plan

// The thresholds of this package. A test is named by its script under internal/scripttest/testdata and the start of
// its title; it reaches the decision, but does not fix the value. Costs are in units of Program.Cost, about 1 ns each.

// The chooser's budget, which all its chains share. Tests: chooser "data that a line fits exactly" and
// chooser "few draws do not change the method". No script test has sweeps that it cannot afford, or uses lastResortESS.
const (
	chooserBudget            = 2e9             // a few seconds of arithmetic; past it, no sweeps begin that cost far more than all that went before
	mixingShare              = 0.01            // past the budget, chains that keep less of their draws' worth are not lengthened
	firstLook, firstLookRHat = 400, 1.5        // over budget, chains stop at so many draws if a reported R-hat is higher
	wellMixingShare          = 5 * mixingShare // chains that keep more, and are short only because the user fixed the draws, are reported
	shortChainSlack          = 40              // the R-hat of such chains may pass fit.RHatApart by this much over the number of draws
	expectedESSShare         = 0.1             // if the user fixed the draws, a low ESS above this share of them is no reason to move on
	hopelessFactor           = 2               // a run stops if fit.LeastESS would take this many times its cap
	lastResortESS            = 3               // multiplies the target of chains after NUTS has failed, whose errors are understated
)

// Independent parts. Tests: modes "two peaks beside a large unrelated block", modes "independent elements have".
const (
	mostCheapCost, mostJointOthers = 2e3, 3  // a small model that costs no more, and has no more other modes, is fitted whole
	mostCutDim, mostCutDraws       = 64, 256 // arrays are cut into elements only with so few unknowns and observations
)

// Rejection. Tests: evidence "auto goes on until the error is small", modes "a count with no bound picks".
const (
	goodAcceptance      = 0.2  // the rate that the first attempt needs; above it no other sampler is much cheaper
	fullRejectionBudget = 2e8  // of the later attempt, which takes any rate that fits in it
	forcedBudget        = 2e10 // of a named method; a default grid or pool gets a tenth
	trialOverhead       = 10   // of the uniform that judges a trial
	pilotTrials         = 256  // the fewest trials from which a pilot accepts a rate
	pilotShare          = 50   // a pilot may spend one part in this many of the budget
	settledPilotESS     = 20   // a pilot whose weights are worth so many draws knows the rate
	// A bound that was raised is still rising if few log ratios are this near it. Test: proposals "light tails, by a bound".
	nearBound, fewestNearBound = 0.2, 10
)

// Proposals and pools. Tests, in proposals: "small pools", "the plain estimate of a density", "a proposal that misses a tail".
const (
	// A pool grows until it is worth poolMargin times the draws, up to largestPool. Without replacement, less warns.
	poolMargin, largestPool = 10, 2_000_000
	mostCappedBias          = 0.2 // bias from sampling without replacement, in errors, above which a fit warns
	meanWeightErrors        = 6   // a mean weight that is further from 1 shows that a density lacks its constant
	vanishingLogDensity     = 16  // a proposal may miss values whose log density is this far below a typical one
	evenGridFraction        = 0.5 // grid weights with a higher ESS fraction have no tail to check; no script test has a lower
)

// Laplace. Tests: calibrate "an observed event holds", where it declines, and nested "counts with an exposure".
const (
	LeastESSFraction   = 0.08 // if the weights keep less of the draws' worth, NUTS is usually cheaper
	mostPilotK         = 1    // a pilot whose weights have no mean is not worth a run
	laplaceRetries     = 1    // a second proposal, fitted to a whole run, often corrects the weights in a few dimensions
	widerRunFactor     = 4    // a run this much longer decides whether a tail is heavy; no script test makes one
	mostTailSearchCost = 2e4  // a small model that costs no more is searched for mass as far out as its prior
	// Nested Laplace needs this ESS fraction in its pilot. Many groups with few counts each fail, and go to NUTS.
	// No script test fails it.
	nestedPilotDraws, leastNestedFraction = 256, 0.2
)

// NUTS and the random walk. Tests: chooser "peaks that chains pass between", chooser "peaks that they do not".
const (
	mostCheapSMCDim     = 8    // in more dimensions, chains from each mode (up to twice the default number) come before smc
	mostRHatAcrossModes = 1.05 // chains with a higher R-hat have not passed between the modes
	acceptAcrossModes   = 0.9  // their target acceptance; modes differ in scale, and there is no second attempt
	CautiousAccept      = 0.95 // target acceptance of the one repeat after a divergence; test: ridge "weights that pass do not hide"
	restandardizeDraws  = 100  // draws that show whether the mode misled the form of the group effects; no script test is misled
	mostWalkDim         = 100  // a walk's cost for each effective draw grows as the cube of the dimension; no script test passes it
)

// Gibbs sweeps. Tests: chooser "indicators whose sum is dear", modes "two chains of coins that alternate".
const (
	leastCostlySum, sweepsPerSum = 1e5, 8      // sweeps come first if a sum over the discrete unknowns costs more than both
	burnInSweeps                 = 30          // from each opposed start
	opposedMargin                = 10          // an opposed start whose log density stays this far below the first's is dropped
	mostAugmented                = 400_000_000 // latent values are added only if their draws come to no more numbers; no script test has more
)

// Sequential Monte Carlo. Tests: modes "five such effects", chooser "labels that swap are named".
const (
	wantedIslands    = 60 // independent runs, whose spread then gives an error to within a tenth
	mostStartedFrom  = 12 // modes that particles can start from, as in the sampler's own search
	missedMassMargin = 1  // with more modes, a log evidence this far below their Laplace masses warns
	// Up to this dimension, a cheap model with one mode that failed Laplace gets smc before NUTS, whose chains can
	// miss the narrow end of a curved ridge. No script test is fitted that way.
	mostBentDim                      = 3
	smcForcedBudget, smcChosenBudget = 1e11, 3e10 // for a whole run, by name and for several modes
	smcLastBudget                    = 5e9        // as a last resort, or for labels that swap
)
