package samplers

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// searchModes maximises the density from a finished pilot's particles and from new draws of the reference. It returns
// the modes that hold mass if there are from 2 to maxReferenceModes of them, or if they hold far more than the pilot
// found.
//
// Tempering can lose every particle of a narrow mode, whose mass is small until the last steps, and all the islands
// would then agree on the wrong answer. An optimiser finds a mode from anywhere in its basin, whatever its width.
func (w *population) searchModes(run Run, path Path) (target Target, modes []Mode) {
	if path.Integers > 0 || path.Dim > maxModeSearchDim {
		return target, nil
	}
	target = Target{Dim: path.Dim, New: func() Density { return fullPower{path.New()} }}
	for _, mode := range path.Modes {
		if w.level(mode).possible() {
			target.Starts = append(target.Starts, slices.Clone(mode))
		}
	}
	r := run.Key.Named("survey").Stream()
	for _, i := range r.Perm(len(w.levels))[:modeSearchStarts] {
		target.Starts = append(target.Starts, slices.Clone(w.point(i)))
		if w.target.Draw(r, w.proposal); w.level(w.proposal).possible() {
			target.Starts = append(target.Starts, slices.Clone(w.proposal))
		}
	}
	modes, most := FindModes(run, target), math.Inf(-1)
	for _, mode := range modes {
		most, w.evaluations = max(most, mode.LogMass), w.evaluations+mode.evaluations
	}
	modes = slices.DeleteFunc(modes, func(m Mode) bool { return !(m.LogMass-most > math.Log(leastShare)) })
	if (len(modes) < 2 || len(modes) > maxReferenceModes) && !w.missed(r, target, modes) {
		return target, nil
	}
	return target, modes
}

// missed reports whether the modes hold far more mass than the pilot found in all. Data at odds with the prior can
// do that: their mode overtakes the prior's at one temperature, and no particle is there by then.
//
// Laplace's approximation of the masses may be poor, so importance sampling confirms them. Its estimate is unbiased, so
// by Markov's inequality it exceeds the truth by that much in at most one run in exp(missedLogMass).
func (w *population) missed(r *rng.Stream, target Target, modes []Mode) bool {
	const draws = 512
	if !slices.ContainsFunc(modes, func(m Mode) bool { return m.LogMass > w.logEvidence+missedLogMass }) {
		return false
	}
	around, logWeights := PathFromModes(target, modes).New(), make([]float64, draws)
	for i := range logWeights {
		around.Draw(r, w.proposal)
		logWeights[i] = around.Level(w.proposal).Ratio
	}
	w.evaluations += draws
	return stats.LogMeanExp(logWeights) > w.logEvidence+missedLogMass
}

// fullPower is the target of a path.
type fullPower struct{ path Tempered }

func (f fullPower) LogDensity(x []float64) float64 { return f.path.Level(x).at(1) }

func (f fullPower) Gradient(x, grad []float64) float64 {
	if level := f.path.Gradient(x, 1, grad); !math.IsNaN(0 * vec.Sum(grad)) {
		return level.at(1)
	}
	return math.Inf(-1)
}
