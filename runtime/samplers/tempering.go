package samplers

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

var (
	// ErrImpossible says that too few draws from the reference are possible under the target.
	ErrImpossible = errors.New("almost no starting draws are possible")
	// ErrStalled says that tempering did not reach the target within its limit of steps or of evaluations.
	ErrStalled = errors.New("tempering did not reach the target")
)

// Level is the two parts of a tempered log density, Reference + power * Ratio. Neither is NaN or +Inf.
type Level struct{ Reference, Ratio float64 }

func (l Level) at(power float64) float64 { return l.Reference + power*l.Ratio }

func (l Level) possible() bool { return !math.IsInf(l.Reference+l.Ratio, -1) }

// Tempered is one worker's evaluator of a normalised reference, such as a prior, and of the target's ratio to it.
type Tempered interface {
	// Draw overwrites x with a draw from the reference.
	Draw(r *rng.Stream, x []float64)
	Level(x []float64) Level
	// Gradient is Level, and overwrites grad with the gradient at that power of the ratio.
	Gradient(x []float64, power float64, grad []float64) Level
}

// Path leads from a reference to a target. The last Integers of its Dim coordinates are whole numbers.
type Path struct {
	Dim, Integers int
	New           func() Tempered
	// Modes are those of the target that are known already, which the particles might never reach.
	Modes [][]float64
}

// NewTempering samples a path's target. A pilot run chooses the temperatures and tunes the moves, and is
// then thrown away: islands that tuned themselves would be biased. If the target proves to have a few modes, or
// mass that the pilot missed, the islands start from a reference that covers the modes and the pilot's particles.
func NewTempering(run Run, path Path, options SMCOptions) *SMC {
	s := newSMC(run, path.Dim, options)
	s.prepare = func() error {
		pilot := newPopulation(run.Context, path)
		err := pilot.plan(run.Key.Named("pilot").Stream(), s.options.Budget)
		if err == nil && run.Context.Err() == nil {
			if target, modes := pilot.searchModes(run, path); modes != nil {
				s.modes, s.evaluations = len(modes), pilot.evaluations
				s.tilts = newTilts(modes, splitRows(pilot.points, len(pilot.levels)))
				path = pathFromModes(s.tilts.apply(target), modes, pilot.referenceClusters()...)
				pilot = newPopulation(run.Context, path)
				err = pilot.plan(run.Key.Named("second pilot").Stream(), s.options.Budget)
			}
		}
		s.steps, s.evaluations, s.diverged = len(pilot.stages), s.evaluations+pilot.evaluations, pilot.divergences > 0
		s.runners = parallel.NewScratch(run.Threads, func() islandRunner {
			w := newPopulation(run.Context, path)
			w.stages = pilot.stages
			return w
		})
		return errors.Join(run.Context.Err(), err)
	}
	return s
}

// referenceClusters returns the clusters of the last stage, and of two stages at much lower powers. Those follow a
// curved tail far beyond the last stage's particles.
func (w *population) referenceClusters() (sets []clusters) {
	power := 1.0
	for _, s := range slices.Backward(w.stages) {
		if len(sets) < referenceStages && s.power <= power {
			sets, power = append(sets, s.clusters), s.power/referencePowerRatio
		}
	}
	return sets
}

// population is one worker's particles.
type population struct {
	*mover
	ctx                 context.Context
	stages              []*stage
	points, sparePoints []float64
	levels, spareLevels []Level
	weights             []float64
	logEvidence         float64 // as the pilot estimates it
}

func newPopulation(ctx context.Context, path Path) *population {
	return &population{mover: newMover(path), ctx: ctx}
}

func (w *population) point(i int) []float64 { return w.points[i*w.dim:][:w.dim] }

// populate draws from the reference until n particles are possible, and returns the log of an unbiased
// estimate of the chance that one is. That takes one success more than is kept (Haldane, 1945).
func (w *population) populate(r *rng.Stream, n, mostEach int) float64 {
	if len(w.levels) != n {
		w.points, w.sparePoints = make([]float64, n*w.dim), make([]float64, n*w.dim)
		w.levels, w.spareLevels, w.weights = make([]Level, n), make([]Level, n), make([]float64, n)
	}
	for found, draws := 0, 0; draws < mostEach*(found+10) && w.ctx.Err() == nil; draws++ {
		w.target.Draw(r, w.proposal)
		switch level := w.level(w.proposal); {
		case !level.possible():
		case found == n:
			return math.Log(float64(n) / float64(draws))
		default:
			copy(w.point(found), w.proposal)
			w.levels[found] = level
			found++
		}
	}
	return math.Inf(-1)
}

// weigh sets the weights for a rise in the power, and returns the log of their mean.
func (w *population) weigh(rise float64) float64 {
	for i, level := range w.levels {
		w.weights[i] = rise * level.Ratio
	}
	return reweigh(w.weights)
}

func (w *population) resample(r *rng.Stream) {
	for i, from := range stats.Resample(r.Uniform(), w.weights, len(w.levels)) {
		copy(w.sparePoints[i*w.dim:], w.point(from))
		w.spareLevels[i] = w.levels[from]
	}
	w.points, w.sparePoints, w.levels, w.spareLevels = w.sparePoints, w.points, w.spareLevels, w.levels
}

func (w *population) runIsland(r *rng.Stream, particles int, kept []float64) (logEvidence float64, evaluations int) {
	w.evaluations = 0
	// The pilot has shown that particles can be found, so this limit is all but never met.
	if logEvidence = w.populate(r, particles, 10*mostDrawsEach); math.IsInf(logEvidence, -1) {
		return logEvidence, w.evaluations
	}
	power := 0.0
	for _, stage := range w.stages {
		logEvidence += w.weigh(stage.power - power)
		power = stage.power
		w.resample(r)
		for i := 0; i < particles && w.ctx.Err() == nil; i++ {
			for range stage.rounds {
				w.round(r, stage, w.point(i), &w.levels[i])
			}
		}
	}
	for i, from := range r.Perm(particles)[:len(kept)/w.dim] {
		copy(kept[i*w.dim:], w.point(from))
	}
	return logEvidence, w.evaluations
}

// plan is the pilot run. budget is that of an island.
func (w *population) plan(r *rng.Stream, budget float64) error {
	particles := min(max(minPilotParticles, pilotParticlesPerDim*w.dim), maxPilotParticles)
	cheap := budget >= thoroughBudget
	budget *= float64(particles) / IslandUnit
	if w.logEvidence = w.populate(r, particles, mostDrawsEach); math.IsInf(w.logEvidence, -1) {
		return ErrImpossible
	}
	w.evaluations = 0
	for power, stepSize := 0.0, 0.5; power < 1 && w.ctx.Err() == nil; {
		if len(w.stages) == mostStages || float64(w.evaluations) > budget {
			return ErrStalled
		}
		next := w.nextPower(power)
		w.logEvidence += w.weigh(next - power)
		w.resample(r)
		stage := w.newStage(next, stepSize, cheap && next == 1)
		w.divergences = 0
		w.tune(r, stage)
		w.stages, power, stepSize = append(w.stages, stage), next, stage.stepSize
	}
	return nil
}

// nextPower bisects on the log of the rise, which under a vague prior starts very small.
func (w *population) nextPower(power float64) float64 {
	holds := func(rise float64) bool {
		w.weigh(rise)
		return stats.KishESS(w.weights) >= stepESS*float64(len(w.weights))
	}
	if holds(1 - power) {
		return 1
	}
	low, high := -700.0, math.Log(1-power)
	for high-low > 0.01 {
		if middle := (low + high) / 2; holds(math.Exp(middle)) {
			low = middle
		} else {
			high = middle
		}
	}
	return power + math.Exp(low)
}

// tune moves the particles until most are nearly independent of where they began, and records in the stage the rounds
// and the kinds of move that this took.
func (w *population) tune(r *rng.Stream, s *stage) {
	n := len(w.levels)
	continuous, integer := make([]float64, n), make([]float64, n)
	renewed := func(shares []float64) bool { return vec.Sum(shares) >= renewedShare*float64(n) }
	for s.rounds < mostRounds && (w.reals > 0 && !renewed(continuous) || w.reals < w.dim && (s.rounds < 2 || !renewed(integer))) {
		accepted := 0.0
		for k, i := range r.Perm(n) {
			if w.ctx.Err() != nil {
				return
			}
			moved := w.round(r, s, w.point(i), &w.levels[i])
			continuous[i], integer[i] = min(1, continuous[i]+moved.byIndependence+moved.byHMC), min(1, integer[i]+moved.byIntegerSteps)
			accepted += moved.byIndependence
			if s.useHMC {
				s.learn(moved, 1/math.Sqrt(float64(4+k+n*s.rounds)))
			}
		}
		if s.rounds++; s.rounds == 1 && s.useIndependence {
			s.useIndependence, s.useHMC = accepted > minIndependenceRate*float64(n), accepted < ampleIndependenceRate*float64(n) || s.power == 1
		}
	}
	if !s.useHMC {
		s.rounds++
	}
	if s.power == 1 {
		s.rounds *= 2
	}
	if s.thorough {
		s.rounds = max(s.rounds, thoroughRounds)
	}
}

// learn tunes the HMC steps. A trajectory that leaves the support needs to be shorter, and finer steps do not help it.
func (s *stage) learn(moved moveOutcome, rate float64) {
	const mostStepSize, least = 1.5, 1e-6 // in sds
	unblocked := 0.0
	if !moved.blocked {
		unblocked, s.stepSize = 1, min(mostStepSize, max(least, s.stepSize*math.Exp((moved.acceptance-hmcAccept)*rate)))
	}
	s.reach = min(hmcLength, max(least, s.reach*math.Exp((unblocked-hmcAccept)*rate)))
}
