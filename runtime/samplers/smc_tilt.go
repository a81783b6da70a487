package samplers

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/stats"
)

// favouredShare is the least share of the particles that a known mode gets.
const favouredShare = 0.02

// favours raise the density around minor modes, and the draws' weights undo that. A run might otherwise have no draw
// in such a mode, whose distance can yet move a mean by many errors.
type favours []favour

// favour is a mode's normal approximation, and the log of the factor that applies where it is the highest.
type favour struct {
	shape             *cluster
	height, logFactor float64
}

// newFavours returns nil if no mode is minor. The pilot's particles, in rows, show mass that Laplace's formula misses.
func newFavours(modes []Mode, particles [][]float64) favours {
	var all favours
	var logMasses []float64
	for _, mode := range modes {
		all = append(all, favour{shape: newCluster(1, 1, mode.Point, mode.lowerCovariance()), height: mode.LogDensity})
		logMasses = append(logMasses, mode.LogMass)
	}
	seen, white := make([]float64, len(all)), make([]float64, len(particles[0]))
	for _, x := range particles {
		seen[all.at(x, white)] += 1 / float64(len(particles))
	}
	for k, share := range stats.Weights(logMasses) {
		all[k].logFactor = max(0, math.Log(favouredShare/max(share, seen[k], leastShare)))
	}
	if !slices.ContainsFunc(all, func(f favour) bool { return f.logFactor > 0 }) {
		return nil
	}
	return all
}

// at gives the mode that x belongs to. white is scratch space.
func (fs favours) at(x, white []float64) (best int) {
	highest := math.Inf(-1)
	for k, f := range fs {
		if height := f.height - f.shape.whiten(x, white)/2; height > highest {
			best, highest = k, height
		}
	}
	return best
}

func (fs favours) logFactor(x, white []float64) float64 {
	if fs == nil {
		return 0
	}
	return fs[fs.at(x, white)].logFactor
}

// raise is the target with the favours applied.
func (fs favours) raise(target Target) Target {
	if plain := target.New; fs != nil {
		target.New = func() Density { return favoured{plain(), fs, make([]float64, target.Dim)} }
	}
	return target
}

type favoured struct {
	plain Density
	favours
	white []float64
}

func (f favoured) LogDensity(x []float64) float64 {
	return f.plain.LogDensity(x) + f.logFactor(x, f.white)
}

func (f favoured) Gradient(x, grad []float64) float64 {
	return f.plain.Gradient(x, grad) + f.logFactor(x, f.white)
}
