package samplers

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/dense"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// secantCovariance gives a covariance for a peak at a kink or an edge, where the Hessian says nothing of its width.
// It measures the curvature across steps of about one sd, and then again along the axes that this suggests,
// which finds the length of a ridge. It returns nil if the density does not fall off in some direction.
func secantCovariance(d Density, top []float64, height float64) (covariance []float64) {
	const rounds = 3
	n := len(top)
	axes := newRows(n, n)
	for i, axis := range axes {
		axis[i] = 1e-3 * (1 + math.Abs(top[i]))
	}
	for range rounds {
		edge := false
		for _, axis := range axes {
			sides := stretchToFall(d, top, height, axis)
			if sides == 0 {
				return nil
			}
			edge = edge || sides == 1
		}
		if edge && covariance != nil {
			break
		}
		if !whitenAcross(d, top, axes) && !edge {
			return nil
		}
		covariance = make([]float64, n*n)
		for _, axis := range axes {
			for i, row := range splitRows(covariance, n) {
				vec.Axpy(row, axis[i], axis)
			}
		}
		if edge {
			break // a turned axis might leave the support on both sides
		}
	}
	return covariance
}

func stepFrom(x []float64, length float64, direction []float64) []float64 {
	x = slices.Clone(x)
	vec.Axpy(x, length, direction)
	return x
}

// stretchToFall scales an axis until the log density has fallen by about a half on its gentler side.
// It counts the sides that are possible there, and gives 0 if there is no such length.
func stretchToFall(d Density, top []float64, height float64, axis []float64) (sides int) {
	const tries = 60
	short, long, length := 0.0, math.Inf(1), 1.0
	for range tries {
		ahead, behind := d.LogDensity(stepFrom(top, length, axis)), d.LogDensity(stepFrom(top, -length, axis))
		switch fall := height - max(ahead, behind); {
		case fall > 0.35 && fall < 0.8, long < 1.1*short:
			vec.Scale(axis, axis, length)
			if vec.Finite(ahead) && vec.Finite(behind) {
				return 2
			}
			return 1
		case fall < 0.5:
			short, length = length, min(4*length, math.Sqrt(length*long))
		default:
			long, length = length, max(length/4, math.Sqrt(length*short))
		}
	}
	return 0
}

// whitenAcross transforms the axes so that the gradient changes across each as a standard normal's does. If the changes
// are not those of a peak, it leaves the axes alone and reports false.
func whitenAcross(d Density, top []float64, axes [][]float64) bool {
	n := len(top)
	curvature, ahead, behind := make([]float64, n*n), make([]float64, n), make([]float64, n)
	oneSided := make([]bool, n)
	for i, axis := range axes {
		if !vec.Finite(d.Gradient(stepFrom(top, 1, axis), ahead)) || !vec.Finite(d.Gradient(stepFrom(top, -1, axis), behind)) {
			oneSided[i] = true
			continue
		}
		vec.Sub(behind, behind, ahead)
		for j, other := range axes {
			change := vec.Dot(behind, other) / 4
			curvature[i*n+j] += change
			curvature[j*n+i] += change
		}
	}
	for i := range n {
		if oneSided[i] {
			curvature[i*n+i] = 1
		}
		// A piecewise flat density may not change at all.
		curvature[i*n+i] = max(curvature[i*n+i], 0.25)
	}
	if !vec.Finite(vec.Sum(curvature)) || !dense.Cholesky(curvature, n) {
		return false
	}
	for i, axis := range axes {
		for j := range i {
			vec.Axpy(axis, -curvature[i*n+j], axes[j])
		}
		vec.Scale(axis, axis, 1/curvature[i*n+i])
	}
	return true
}

// risesNearby reports whether a step of a fraction of an sd, in one coordinate or two, finds a clearly higher density.
func risesNearby(d Density, m *Mode) bool {
	n, x := len(m.Point), slices.Clone(m.Point)
	for i := range n {
		for j := range i + 1 {
			for _, step := range [][2]float64{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}} {
				x[i] += step[0] / 4 * math.Sqrt(m.Covariance[i*n+i])
				x[j] += step[1] / 4 * math.Sqrt(m.Covariance[j*n+j])
				if d.LogDensity(x) > m.LogDensity+clearRise {
					return true
				}
				x[i], x[j] = m.Point[i], m.Point[j]
			}
		}
	}
	return false
}

// noValley reports whether the density stays about as high on the way between two points as at the lower one.
func noValley(d Density, from, to []float64, lower float64) bool {
	const steps = 8
	way := stepFrom(to, -1, from)
	for i := 1; i < steps; i++ {
		if !(d.LogDensity(stepFrom(from, float64(i)/steps, way)) > lower-valleyDepth) {
			return false
		}
	}
	return true
}
