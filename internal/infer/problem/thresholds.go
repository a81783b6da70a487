package problem

// The thresholds of this package. A test is named by its script under internal/scripttest/testdata and the start of
// its title; it reaches the decision, but does not fix the value. Costs are in units of Program.Cost, about 1 ns each.

// The search for a starting point. Tests: edges "rounded readings far inside a wide prior", evidence "impossible data".
const (
	searchBudget           = 2e8        // for all its guesses
	fewestTries, mostTries = 200, 20000 // bounds on the number of guesses, whatever they cost
	plainSpread            = 2          // the half-width of the first boxes that it guesses in, on the unconstrained scale
	mostDescentSteps       = 400_000    // random steps toward the support, taken if every guess fails
)

// The probes for a parameter that is out of range. Tests: edges "free weights in a mixture", edges "cutpoints that meet".
const (
	smoothProbes, steppedProbes = 4, 8 // draws from the prior; a parameter with steps may be wrong only at some of them
	fewUnknowns                 = 256  // up to this many, the stepped probes are doubled
	negligibleLogChance         = -20  // a discrete value that is less likely than this under the prior does no harm
	mostRounding                = 1e-4 // an equality that is missed by more is an error at the first probe
)
