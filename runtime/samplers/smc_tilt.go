package samplers

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/stats"
)

// tilts multiply the density by a constant around each minor mode, and the draws' weights undo that. Without them a run
// might have no draw in such a mode, although a distant one can move a mean by many standard errors.
type tilts []tilt

// tilt is a mode's normal approximation, and the log of the factor that applies wherever that approximation is the
// highest.
type tilt struct {
	shape             *cluster
	height, logFactor float64
}

// newTilts returns nil if no mode is minor. The pilot's particles, in rows, show mass that Laplace's formula misses.
func newTilts(modes []Mode, particles [][]float64) tilts {
	var all tilts
	var logMasses []float64
	for _, mode := range modes {
		all = append(all, tilt{shape: newCluster(1, 1, mode.Point, mode.lowerCovariance()), height: mode.LogDensity})
		logMasses = append(logMasses, mode.LogMass)
	}
	seen, white := make([]float64, len(all)), make([]float64, len(particles[0]))
	for _, x := range particles {
		seen[all.at(x, white)] += 1 / float64(len(particles))
	}
	for k, share := range stats.Weights(logMasses) {
		all[k].logFactor = max(0, math.Log(minModeShare/max(share, seen[k], leastShare)))
	}
	if !slices.ContainsFunc(all, func(f tilt) bool { return f.logFactor > 0 }) {
		return nil
	}
	return all
}

// at gives the mode that x belongs to. white is scratch space.
func (fs tilts) at(x, white []float64) (best int) {
	highest := math.Inf(-1)
	for k, f := range fs {
		if height := f.height - f.shape.whiten(x, white)/2; height > highest {
			best, highest = k, height
		}
	}
	return best
}

func (fs tilts) logFactor(x, white []float64) float64 {
	if fs == nil {
		return 0
	}
	return fs[fs.at(x, white)].logFactor
}

// apply returns the tilted target.
func (fs tilts) apply(target Target) Target {
	if plain := target.New; fs != nil {
		target.New = func() Density { return tiltedDensity{plain(), fs, make([]float64, target.Dim)} }
	}
	return target
}

type tiltedDensity struct {
	plain Density
	tilts
	white []float64
}

func (f tiltedDensity) LogDensity(x []float64) float64 {
	return f.plain.LogDensity(x) + f.logFactor(x, f.white)
}

func (f tiltedDensity) Gradient(x, grad []float64) float64 {
	return f.plain.Gradient(x, grad) + f.logFactor(x, f.white)
}
