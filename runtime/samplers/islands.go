package samplers

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/progress"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// IslandUnit divides the number of particles of every island, and is the most draws that one keeps.
const IslandUnit = 64

// SMCOptions adjust a run of sequential Monte Carlo. The zero value gives the defaults.
type SMCOptions struct {
	// Keep is the number of draws kept from each island, up to IslandUnit.
	Keep int
	// Budget is the number of evaluations beyond which an island does not grow.
	Budget float64
}

// islandRunner makes independent runs for one worker. It does no tuning of its own.
type islandRunner interface {
	// runIsland fills the rows of kept with exchangeable draws. The evidence is an unbiased estimate, and so is
	// its product with any mean of the draws. It returns early once the context is done.
	runIsland(r *rng.Stream, particles int, kept []float64) (logEvidence float64, evaluations int)
}

// SMC pools independent runs, or islands. Each is weighted by its estimate of the evidence, which removes the
// bias that a plain average of small runs would keep however many there were.
type SMC struct {
	run     Run
	dim     int
	options SMCOptions
	// prepare tunes what the islands share. It is nil once it has done so.
	prepare func() error
	runners *parallel.Scratch[islandRunner]
	// tilts are part of the islands' target, and so of their evidences.
	tilts tilts

	particles, steps, modes, evaluations, wanted int
	logEvidences, points                         []float64
	islandCost                                   float64
	sized, steady, diverged                      bool
}

func newSMC(run Run, dim int, options SMCOptions) *SMC {
	if options.Keep <= 0 || options.Keep > IslandUnit {
		options.Keep = IslandUnit
	}
	if options.Budget <= 0 {
		options.Budget = defaultIslandBudget
	}
	return &SMC{run: run, dim: dim, options: options, particles: IslandUnit}
}

// Pilot is the first and cheaper part of Prepare, which tunes what the islands share but not their size.
//
// Deprecated: It is a hook for mcl's method chooser. Call Prepare or Extend instead.
func (s *SMC) Pilot() error {
	if s.prepare == nil {
		return nil
	}
	if err := s.prepare(); err != nil {
		return err
	}
	s.prepare = nil
	return nil
}

// Prepare tunes the run, unless that has been done. Its errors are the context's, ErrImpossible and ErrStalled.
func (s *SMC) Prepare() error {
	if err := s.Pilot(); err != nil || s.sized {
		return err
	}
	for round := 0; ; round++ {
		before := s.evaluations
		logs, _ := s.runIslands(s.run.Key.Named("trial").Split(round), 0, trialIslands)
		if err := s.run.Context.Err(); err != nil {
			return err
		}
		s.islandCost = float64(s.evaluations-before) / trialIslands
		sd := sampleSD(logs)
		needed := sd * sd / islandVariance
		if math.IsNaN(needed) { // Some island lost all its particles.
			needed = math.Inf(1)
		}
		allowed := min(s.options.Budget/s.islandCost, mostIslandValues/float64(s.particles*s.dim))
		growth := int(min(math.Ceil(needed), maxIslandGrowth, allowed))
		if round > 0 && needed > steadyExcess*allowed && !math.IsInf(needed, 1) { // No size within the budget would do.
			growth = 1
		}
		if growth >= 2 {
			s.particles, s.islandCost = s.particles*growth, s.islandCost*float64(growth)
		}
		if growth < 2 || needed <= lastGrowth {
			s.sized, s.steady = true, needed <= steadyExcess
			return nil
		}
	}
}

// runIslands returns the results of the leading islands that finish.
func (s *SMC) runIslands(key rng.Key, first, count int) (logEvidences, points []float64) {
	size := s.options.Keep * s.dim
	logEvidences, points = make([]float64, count), make([]float64, count*size)
	evaluations, finished := make([]int, count), make([]bool, count)
	counter := progress.Stage(s.run.Context, "islands", first, first+count)
	parallel.For(s.run.Context, s.run.Threads, count, func(worker, i int) {
		logEvidences[i], evaluations[i] = s.runners.Of(worker).runIsland(key.Split(first+i).Stream(), s.particles, points[i*size:][:size])
		finished[i] = s.run.Context.Err() == nil
		counter.Add(1)
	})
	done := 0
	for ; done < count && finished[done]; done++ {
		s.evaluations += evaluations[done]
	}
	return logEvidences[:done], points[:done*size]
}

// Extend adds islands until they have kept that many draws.
func (s *SMC) Extend(draws int) error {
	if err := s.Prepare(); err != nil {
		return err
	}
	if err := s.share(draws); err != nil {
		return err
	}
	s.wanted = max(s.wanted, draws)
	have := len(s.logEvidences)
	if more := (draws+s.options.Keep-1)/s.options.Keep - have; more > 0 {
		logs, points := s.runIslands(s.run.Key.Named("islands"), have, more)
		s.logEvidences, s.points = append(s.logEvidences, logs...), append(s.points, points...)
	}
	return s.run.Context.Err()
}

// Sample gives each draw the evidence of its island as its weight, divided by any tilt that applies to it.
func (s *SMC) Sample() Sample {
	count := min(s.wanted, len(s.logEvidences)*s.options.Keep)
	return Sample{Dim: s.dim, Count: count, Points: s.points[:count*s.dim], LogWeights: s.logWeights()[:count], IslandSize: s.options.Keep}
}

func (s *SMC) logWeights() []float64 {
	logWeights, white := make([]float64, len(s.logEvidences)*s.options.Keep), make([]float64, s.dim)
	for i := range logWeights {
		logWeights[i] = s.logEvidences[i/s.options.Keep] - s.tilts.logFactor(s.points[i*s.dim:][:s.dim], white)
	}
	return logWeights
}

// LogEvidence is the log of the islands' mean evidence, with its standard error.
func (s *SMC) LogEvidence() (value, se float64) {
	var logs []float64
	for island := range slices.Chunk(s.logWeights(), s.options.Keep) {
		logs = append(logs, stats.LogMeanExp(island))
	}
	sd := sampleSD(stats.Weights(logs))
	return stats.LogMeanExp(logs), sd * math.Sqrt(float64(len(logs))) * stats.StudentWidening(s.EffectiveIslands())
}

// Steady reports whether islands of the size that Prepare settled on roughly agree on the evidence.
//
// Deprecated: It is a hook for mcl's method chooser. Use EffectiveIslands instead.
func (s *SMC) Steady() bool { return s.steady }

// Diverged reports whether any of the pilot's Hamiltonian moves on the target itself diverged, as they do
// in the neck of a funnel.
func (s *SMC) Diverged() bool { return s.diverged }

// Islands is the number of independent runs so far.
func (s *SMC) Islands() int { return len(s.logEvidences) }

// EffectiveIslands is the number of islands of equal weight that they are worth.
func (s *SMC) EffectiveIslands() float64 { return stats.KishESS(stats.Weights(s.logEvidences)) }

// Particles is the size of an island.
func (s *SMC) Particles() int { return s.particles }

// Modes is the number of modes that the islands start around, or 0 if they start from the path's own reference.
func (s *SMC) Modes() int { return s.modes }

// Steps counts the temperatures or the times.
func (s *SMC) Steps() int { return s.steps }

// Evaluations counts those of the density, or of one particle's step, tuning included.
func (s *SMC) Evaluations() int { return s.evaluations }

// IslandCost is about the number of evaluations that one more island takes.
//
// Deprecated: It is a hook for mcl's method chooser. Use Evaluations instead.
func (s *SMC) IslandCost() float64 { return s.islandCost }

func sampleSD(x []float64) float64 {
	mean, squares := vec.Sum(x)/float64(len(x)), 0.0
	for _, v := range x {
		squares += (v - mean) * (v - mean)
	}
	return math.Sqrt(squares / float64(len(x)-1))
}

// reweigh turns log weights into weights, in place, and returns the log of their mean.
func reweigh(weights []float64) float64 {
	top := vec.Max(weights)
	if math.IsInf(top, -1) {
		return top
	}
	vec.AddScalar(weights, weights, -top)
	vec.Exp(weights, weights)
	return top + math.Log(vec.Sum(weights)/float64(len(weights)))
}
