package fit

// The thresholds of this package. A test is named by its script under internal/scripttest/testdata and the start of
// its title; it reaches the decision, but does not fix the value. Costs are in units of Program.Cost, about 1 ns each.

// The size of a run. Unless the user fixes it, a run goes on until every unknown has the target bulk ESS.
// Test: chooser "peaks that chains pass between". No test is aimed at either cap.
const (
	DefaultDraws  = 4000 // of the first run
	DefaultChains = 4
	TargetESS     = 1000       // which puts a mean's error at about 3% of its sd
	DrawsCap      = 128_000    // the most draws that a run grows to by itself
	StorageCap    = 12_000_000 // the most stored numbers that it grows to
)

// Mixing. Tests: chooser "few draws do not change the method", proposals "small pools".
const (
	LeastESS      = 400   // below it an error is itself uncertain, and the fit warns
	MostRHat      = 1.015 // above it the fit warns; chance alone takes the worst of hundreds past 1.01 at the target ESS
	RHatApart     = 1.1   // above it chains plainly disagree, even on a discrete array; an improper prior is then blamed
	RHatHopeless  = 2.0   // above it more draws will not help; test: chooser "data that a line fits exactly"
	FewestIslands = 20    // with fewer effective runs of particles the errors cannot be trusted; no script test has so few
)

// Heavy tails, of weights or of a quantity. Tests: strategies "data far from the prior", proposals "the plain estimate".
const (
	MostK            = 0.7   // above this Pareto k an error is too small, and the result warns
	DoubtfulK        = 0.5   // above this k the variance may be infinite
	evenESSFraction  = 0.4   // weights with a doubtful k pass if they keep this share of the draws' worth, since k is noisy
	heavyTailSDs     = 7     // a tail that matters puts some draw this far from the mean; others need no fit of k
	negligibleWeight = 1e-20 // a smaller weight is lost in the rounding of the sum; test: predict "a draw of no weight"
)

// Rare values. Tests: rare "a value too rare to be drawn", unseen "three rare failures together".
const (
	FewestHits               = 10        // an event in fewer effective draws has an error that is itself too uncertain, and warns
	unseenDraws              = 2         // an error allows for this many more draws of a rare value, which a run might well have had
	tiltedPart               = 12        // the first look for unseen values makes one tilted draw for this many of the fit's
	fewestTilted, mostTilted = 256, 2048 // bounds on the size of that look
	secondLookFactor         = 8         // the second look, which alone may warn, is this many times longer
	mostUnseenErrors         = 2         // unseen values that would move the mean by more errors warn
	mostRedrawn              = 64        // discrete unknowns that are drawn afresh for it; fresh values of more would never suit the data
)

// Draws at the limits of arithmetic. Tests: chooser "a fit that is exact but for rounding", edges "the log odds of a chance".
const (
	collapsedSpread, fewestCollapsedDraws = 1e-14, 40 // so many draws with a smaller relative spread are one value
	leastRoundedShare                     = 1e-3      // a smaller share of draws that have rounded at a bound does no harm
)

// QuickNumbers is about how many numbers summaries read after an interruption, though never from fewer draws than fewestQuickDraws.
// Test: TestAnInterruptedFitKeepsItsDrawsAndHonestErrors.
const QuickNumbers, fewestQuickDraws = 1 << 19, 100
