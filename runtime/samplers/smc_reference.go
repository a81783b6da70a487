package samplers

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// PathFromModes leads to a target from a broad reference: a heavy-tailed t around each mode, and a much wider one
// that reaches modes which the search missed. A mode with no covariance is given unit scales.
func PathFromModes(target Target, modes []Mode) Path { return pathFromModes(target, modes) }

// pathFromModes gives each set of clusters of particles as much weight as the modes. They cover mass that has no peak.
func pathFromModes(target Target, modes []Mode, particles ...clusters) Path {
	dim := target.Dim
	modes = modes[:min(len(modes), mostClusters/2)]
	var reference clusters
	for _, mode := range modes {
		for _, part := range []struct{ share, inflation float64 }{{1 - wideShare, nearInflation}, {wideShare, wideInflation}} {
			covariance := mode.lowerCovariance()
			for _, row := range covariance {
				vec.Scale(row, row, part.inflation)
			}
			reference = append(reference, newCluster(part.share/float64(len(modes)), referenceDF, mode.Point, covariance))
		}
	}
	reference = append(reference, slices.Concat(particles...)...)
	parts := float64(1 + len(particles))
	for k, c := range reference {
		part := *c
		part.weight, part.logScale, reference[k] = c.weight/parts, c.logScale-math.Log(parts), &part
	}
	return Path{Dim: dim, New: func() Tempered {
		return &fromModes{target.New(), reference, make([]float64, dim), make([]float64, len(reference))}
	}}
}

// lowerCovariance copies the rows of the covariance up to the diagonal. With none, it gives a diagonal of ones.
func (m *Mode) lowerCovariance() [][]float64 {
	rows := make([][]float64, len(m.Point))
	for i := range rows {
		if rows[i] = []float64{1}; m.Covariance != nil {
			rows[i] = slices.Clone(m.Covariance[i*len(rows):][:i+1])
		}
	}
	return rows
}

type fromModes struct {
	density       Density
	reference     clusters
	white, shares []float64
}

func (f *fromModes) Draw(r *rng.Stream, x []float64) { f.reference.draw(r, x, f.white) }

func (f *fromModes) Level(x []float64) Level { return f.levelOf(x, f.density.LogDensity(x)) }

func (f *fromModes) levelOf(x []float64, logDensity float64) Level {
	reference := f.reference.logDensity(x, f.white, f.shares)
	if math.IsNaN(0 * reference) {
		return Level{math.Inf(-1), math.Inf(-1)}
	}
	return Level{reference, logDensity - reference}
}

func (f *fromModes) Gradient(x []float64, power float64, grad []float64) Level {
	logDensity := f.density.Gradient(x, grad)
	if power == 1 { // The reference cancels, and no later step asks for the ratio.
		return Level{Ratio: logDensity}
	}
	level := f.levelOf(x, logDensity)
	vec.Scale(grad, grad, power)
	for k, c := range f.reference {
		if f.shares[k] < 1e-6 {
			continue
		}
		z := f.white
		pull := (c.df + float64(len(x))) / (c.df + c.whiten(x, z))
		for i, row := range slices.Backward(c.factor) { // Solve Lᵀ u = z in place.
			last := len(row) - 1
			z[i] /= row[last]
			vec.Axpy(z[:last], -z[i], row[:last])
		}
		vec.Axpy(grad, -(1-power)*f.shares[k]*pull, z)
	}
	return level
}
