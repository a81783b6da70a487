package posterior

// The thresholds of this package. A test is named by its script under internal/scripttest/testdata and the start of
// its title; it reaches the decision, but does not fix the value. Costs are in units of Program.Cost, about 1 ns each.

const (
	// MostLaplaceDim bounds Laplace's method and the search for modes. Above it importance weights seldom hold, and
	// only a single label or sum of exps is searched, up to optim.MaxHessianDim. Test: chooser "few draws do not change".
	MostLaplaceDim = 200
	// SmallDim bounds what is cheap only in a few dimensions: Multistart, the searches for distant modes and mass, and
	// Laplace's second proposal. No test is aimed at its value.
	SmallDim = 16
	// A normal linear model's closed form costs the cube of its dimension, so a large one is left to the samplers
	// unless the method is named. Test: modes "two peaks beside a large unrelated block".
	mostLinearDim, mostForcedLinearDim = 100, 1000
)

// The search for modes. Tests: evidence "modes that a search may miss", evidence_modes "a prior and a datum that disagree".
const (
	negligibleMass                      = 1e-4     // a mode that holds a smaller share of the greatest one's mass does not count
	sameLogDensity                      = 1e-3     // log densities that are closer than this are equal, by symmetry or as one mode
	mostStarts                          = 16       // of the first search for a mode
	tinyCost, hugeCost                  = 2e3, 1e6 // at each of these costs of the density, the starts are halved
	priorDrawCount                      = 32       // draws from the prior that the later searches share
	mostCheapCost                       = 1e4      // a costlier density is not searched for distant modes, nor with its counts held
	searchBudget                        = 2e7      // for Multistart, and as much again for the climbs of branches
	evaluationsEach, evaluationOverhead = 100, 200 // what one search is taken to cost
	fewestMultistarts, mostMultistarts  = 16, 96   // Multistart is left out if it cannot afford the fewest
	combinationBudget                   = 4e7      // for the search among combinations of three or more modes
	mostCombined                        = 64       // modes at which that search stops; test: modes "three effects with two peaks each"
)

// The alternatives that a model states. Tests: modes "the sharp component of a mixture", and those below.
const (
	fewestClimbs, mostClimbs = 4, 256 // climbs of branches in a costly model, and in a cheap one
	eventStarts              = 16     // prior draws that lead to the pieces of an `observe`; test: modes "one comparison has two pieces"
	conditionalStarts        = 16     // prior draws at which counts are held; test: modes "a count with no bound picks"
	mostForkedElements       = 8      // a longer array takes each alternative only as a whole
	longestForked            = 256    // a longer array has no forks: it is a mixture of many rows, which Multistart serves
	sharpVolumeRatio         = 100    // modes whose volumes differ by more may be missed by particles; no script test has such modes
)

// Modes that differ by labels or signs, in shares of a vector's range. Test: chooser "labels that swap are named".
const (
	sameValueShare = 0.005 // elements that are closer have the same value
	unmovedShare   = 0.05  // if no element moves by more, none has swapped
)

// Improper tails and funnels. Tests: improper "flat on the log of a group scale", chooser "a scale that shrinks to nothing".
const (
	tailBudget, fewestTails = 5e7, 8 // for following the elements of one unknown outwards, and the fewest to follow
	tailSlack               = 0.01   // a tail is improper if its log mass falls by less when the distance doubles
	UsualUnderflow          = 1e-100 // only the limits of arithmetic stop an unknown at a smaller size
)
