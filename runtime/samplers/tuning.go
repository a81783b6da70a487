package samplers

// This file holds the thresholds that decide what the samplers do. Rounding guards, block sizes and the steps of
// a numerical search stay beside their code, as do formulas in the dimension, such as usualDF and GridPoints.
//
// A test "needs" a mechanism if it fails when that mechanism is switched off. The tests do not fix exact values.
// A name such as montecarlo/smc is a file of TestScripts, in internal/scripttest/testdata.

// Finding modes.
// Tests: TestFindModesFitsANormal needs the test for a basin, and montecarlo/improper the width of a nonsmooth peak.
const (
	sameHeight, samePoint  = 1e-3, 1e-3 // the gaps in log density, and relative gaps in position, that count as none
	basinSlack, basinShare = 0.01, 0.1  // a point is in a peak's basin if the Hessian predicts its fall this closely
	maxSecantDim           = 30         // for measuring a peak at a kink or an edge, which takes tens of evaluations a dimension
	valleyDepth            = 0.5        // the dip in log density that separates two such peaks
	clearRise              = 0.05       // the rise nearby which shows that a search stopped on a slope
)

// Refining the Laplace proposal. A fraction is the ESS over the number of draws.
// Tests: TestLaplaceIsEfficient needs the refinement, and TestLaplaceGivesUpCheaply needs hopelessSpread.
const (
	pilotDraws, judgedDraws          = 256, 1024 // for each refinement, and for the Pareto k of the final proposal
	maxRefinements                   = 5
	goodFraction                     = 0.82            // is not worth refining
	fairFraction                     = 0.7             // is not worth refining a second time
	poorFraction                     = 0.04            // is too low for a pilot to measure
	hopelessSpread                   = 6               // an sd of the log weights that refining cannot repair
	clearlyLess, noLess, clearlyMore = 0.8, 0.95, 1.25 // ratios between one pilot's fraction or spread and the last's
)

// Fitting a skewed t to a pilot's weighted draws.
// Tests: TestLaplaceIsEfficient runs the fit. No test is known to need defensiveShare, or any one of the limits.
const (
	defensiveShare                     = 0.15      // of a wide t, which bounds the weights unless the target's tails are heavier still
	minFitFraction                     = 0.25      // the weights are flattened until they have this ESS fraction
	minTailFitFraction                 = 0.1       // below this, the tails are not fitted
	drawsPerImpossible                 = 100       // if over one draw in so many is impossible, an edge makes gradients misleading
	maxGradientNoise                   = 1.5       // gradients are dropped if they multiply the variance of the mean by this much
	standsOut                          = 6         // a correction whose squared z score is over this may escape the common shrinkage
	minVarianceRatio, maxVarianceRatio = 0.25, 9   // bound the change in a variance in one refinement
	minSDRatio                         = 0.4       // bounds the change in a conditional sd
	minSkewness, maxSideGap            = 0.03, 1.1 // less skewness is ignored; the two sides' scales differ by at most this
)

// The table that replaces that proposal in one dimension.
// Tests: TestSamplersMatchKnownPosteriors checks its draws, but would pass without it.
const (
	knotSpacing = 0.1
	cauchyShare = 0.05 // with less, a few light draws would make all the variance of the mean weight
)

// The defensive mixture, and the searches for mass that the Laplace proposal misses.
// Tests: TestLaplaceCoversAPlateauAlongAnAxis needs the scan, and TestLaplaceCoversMassOffTheAxes the tail search. No
// test is known to need Widen.
const (
	componentShare, componentDF      = 0.25, 4 // the share of the draws that the wide components take, and their tails
	heavyWeight                      = 20      // mass is missed if a draw there would weigh this many times the usual
	leastShift                       = 1e-3    // and it needs a component if it also moves a mean by this many sds
	mostScannedDim                   = 50      // for scanning each axis, and for following a bent ridge
	maxComponents, maxTailComponents = 12, 4   // from the scan of the axes, and from the tail search
	maxTailDraws                     = 2048    // of the tail search, once there is a sign of distant mass
	wideScale, widerScale            = 2, 5    // of the components that Widen adds, relative to the proposal
)

// Following a ridge that bends away from the Laplace proposal.
// Tests: montecarlo/ridge needs this check.
const (
	ridgeThinness   = 0.25  // a coordinate lies along a thin ridge if the others fix it to this share of its sd
	bentFall        = 1.5   // or along a bent one if the log density falls this many times a normal's on both sides
	normalFallSlack = 0.25  // a line whose fall is within this share of a normal's is not followed
	mostRidgeDim    = 16    // for following thin ridges, which takes an optimisation at each step
	mostRidges      = 2     // of each kind
	leastRidgeShift = 0.005 // in sds of a mean: about a third of the usual Monte Carlo error
)

// The grid. Weights correct its errors, so these affect the precision and add no bias.
// Tests: montecarlo/grid needs the range to grow. It runs the floors on the cells, but would pass without them.
const (
	emptyGridShare            = 1e-8       // the range grows until its edges hold less of the mass than this
	neighbourShare, gridFloor = 0.25, 1e-3 // a cell is at least these shares of its neighbours, and of the mean cell
)

// defaultMaxTrials ends a rejection run that could otherwise go on for ever. TestRejectionStopsAtMaxTrials checks
// a smaller limit.
const defaultMaxTrials = 100_000_000

// Markov chains.
// Tests: TestSamplersMatchKnownPosteriors runs these, but no test checks the limits.
const (
	defaultChains              = 4
	startFall, startFallPerDim = 20, 4   // a dispersed start may be this far below the mode, in log density
	startTries                 = 40      // each at half the distance of the last
	maxStepsOut, maxShrinks    = 64, 200 // of one slice step
)

// Random-walk Metropolis. The first two lines are the known optima for a normal target.
// Tests: TestSamplersMatchKnownPosteriors needs the windows that learn the covariance.
const (
	acceptanceInOneDim, acceptanceInManyDims = 0.44, 0.234
	optimalScale                             = 2.38   // over the root of the dimension, in sds
	dimsPerExtraStep                         = 4      // a draw in d dimensions is 1 + d/4 steps
	covarianceWindows, finalTuningSteps      = 4, 400 // windows of doubling length, and then steps that tune the size alone
)

// NUTS and its step size.
// Tests: TestNUTSCountsDivergencesInAFunnel needs divergentEnergy. TestNUTSExposesImproperTargets runs the repeats of
// the final window, but would pass without them.
const (
	maxTreeDepth, earlyDepth        = 10, 6     // trees are shallower while the metric is poor, and deepen with each window
	divergentEnergy                 = 1000      // the error in the energy that makes a divergence
	defaultAccept, smallModelAccept = 0.8, 0.12 // up to the second is added in few dimensions, where short steps cost little
	finalWindow, finalWindowTries   = 50, 3     // iterations that tune the step size alone, repeated after a divergence
	maxAccept                       = 0.97      // each repeat raises the target acceptance halfway to 1, up to this
	ownStepFactor                   = 4         // a chain keeps its own step size if the median is this many times longer
	minStep, maxStep                = 1e-30, 1e3
	// Dual averaging is damped more as the step size comes closer to its final value.
	earlyDamping, windowDamping, finalDamping = 0.1, 0.2, 0.4
)

// windowLengths are the iterations of four chains between one fit of the NUTS metric and the next.
var windowLengths = [...]float64{25, 40, 60, 90, 130, 200, 300}

// The NUTS metric. Warm-up ends early once no chain drifts, and both the cost and the metric have settled.
// Tests: TestNUTSLearnsCorrelation needs the directions, and TestNUTSSeparatesOneWideDirection the extreme ones. The
// early end only saves time, and no test is known to need it.
const (
	driftSDs                           = 3           // a chain drifts if its log density rises by this many sds in a window
	settledCost                        = 0.7         // the cost has settled if a window takes over this share of the last one's steps
	settledDistance, settledPerWindow  = 0.2, 0.1    // the change in a log width that counts as settled, and its growth
	denseDim, denseStretch             = 48, 1.2     // up to here every direction is examined, and corrected if out by this factor
	firstRank, maxRank, lowRankStretch = 12, 96, 1.4 // beyond it, this many directions are
	extremeRank, extremeStretch        = 6, 3        // directions that are set aside while the coordinates' scales are measured
)

// The size of an SMC island. An excess is the variance of the log evidence over islandVariance.
// Tests: montecarlo/chooser runs the growth, and montecarlo/smc the backward moves, but both would pass without them.
const (
	islandVariance                        = 0.25         // islands grow until they reach this, so that they weigh about the same
	trialIslands                          = 10           // are run to measure it
	maxIslandGrowth                       = 8            // in one round
	lastGrowth, steadyExcess              = 3, 8         // a growth for up to this excess is not checked again; up to this one is Steady
	defaultIslandBudget, mostIslandValues = 1e6, 1 << 23 // the evaluations and the stored numbers of one island
	maxFirstFilterUnits                   = 8            // a filter starts with 2 to this many IslandUnits of particles, by its length
	backwardMoves                         = 3            // proposals of another ancestor for each path at each time, so that early states stay diverse
)

// Tempering and its moves.
// Tests: TestTemperingWeighsSharpModes and TestIslandErrorsAreHonest check the result. No test is known to need any one
// limit.
const (
	stepESS                  = 0.7 // the share of the particles' ESS that each rise in the power keeps
	mostStages               = 400
	mostDrawsEach            = 20_000  // draws from the reference for each possible particle, before ErrImpossible
	mostRounds, renewedShare = 10, 0.7 // rounds of moves go on until the particles are this far to being independent
	hmcLength, maxHMCSteps   = 1.6, 24 // the length is about a quarter of the period of a standard normal
	hmcAccept                = 0.7     // the aim for the acceptance rate, and for the share of trajectories that stay in the support
	divergentLoss            = 1000    // of log density, over one trajectory

	minPilotParticles, pilotParticlesPerDim, maxPilotParticles = 512, 24, 1536
	// Independence steps are dropped below the first acceptance rate. Above the second, HMC waits for the last stage.
	minIndependenceRate, ampleIndependenceRate = 0.02, 0.6
)

// The last stage of tempering. Tails fill more slowly than the bulk, and every island would lack the same mass, so
// the stage is thorough where the budget allows.
// Tests: montecarlo/modes needs a thorough stage, and TestThoroughMovesKeepTheirTarget checks its moves.
const (
	thoroughBudget, thoroughRounds = 50_000, 6 // the least budget of an island, and then the fewest rounds of moves
	retrySubsteps                  = 4         // a rejected trajectory is retried in steps this many times finer
	mostSlicedDim                  = 16        // for adding a slice step in each coordinate
)

// The mixture that is fitted to the particles.
// Tests: TestTemperingWeighsSharpModes runs the splitting.
const (
	mostClusters                    = 32
	mostDenseDim, densePointsPerDim = 128, 5 // with more dimensions or fewer points, a covariance is diagonal
	leastSplitGain                  = 0.04   // in nats for each point; halving a uniform gains 0, and halving a normal loses 0.19
)

// The search for modes after the pilot of tempering, and the reference that is built around them.
// Tests: montecarlo/evidence_modes needs the search, montecarlo/smc needs missedLogMass, and
// TestTemperingGivesAMinorModeItsShare needs minModeShare. No test is known to need the pilot's clusters.
const (
	modeSearchStarts                     = 64 // from the reference, and as many from the pilot's particles
	maxModeSearchDim                     = 200
	maxReferenceModes                    = 12      // with more, the search has probably missed some, so the first reference stays
	missedLogMass                        = 3       // unless the modes hold e³, about 20, times the pilot's whole evidence
	leastShare                           = 1e-4    // a mode with less mass than this, relative to the largest, is ignored
	minModeShare                         = 0.02    // a smaller mode gets this share of the particles, with weights to match
	referenceDF, wideShare               = 3, 0.25 // each mode gets a near t and a wide one, which takes this share
	nearInflation, wideInflation         = 2, 100  // their covariances, relative to the mode's
	referenceStages, referencePowerRatio = 3, 3    // the pilot's clusters join in, from stages this far apart in power
)
