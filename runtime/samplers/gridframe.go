package samplers

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/num/dense"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// gridFrame maps a grid's coordinates t to the target's: x = centre + factor * sinh(t). The factor
// lines the axes up with the peaks, and sinh lets a few cells reach far into the tails.
type gridFrame struct {
	dim       int
	centre    []float64
	factor    [][]float64 // lower triangular
	logVolume float64
	peaks     []gridPeak
}

type gridPeak struct {
	t         [MaxGridDim]float64
	logHeight float64
}

func newGridFrame(dim int, modes []Mode) *gridFrame {
	const negligible, stretch = 14, 2 // a log of mass, and the sds over which cells stay nearly equal
	most := math.Inf(-1)
	for _, mode := range modes {
		most = max(most, mode.LogMass)
	}
	peaks := slices.DeleteFunc(slices.Clone(modes), func(m Mode) bool {
		if m.Covariance == nil {
			return m.LogDensity < modes[0].LogDensity-negligible || !vec.Within(m.Point, -1e15, 1e15)
		}
		return m.LogMass < most-negligible
	})
	f := &gridFrame{dim: dim, centre: make([]float64, dim)}
	share, spread := 1/float64(len(peaks)), make([]float64, dim*dim)
	for _, peak := range peaks {
		vec.Axpy(f.centre, share, peak.Point)
	}
	for _, peak := range peaks {
		for at := range spread {
			i, j := at/dim, at%dim
			spread[at] += share * (peak.Point[i] - f.centre[i]) * (peak.Point[j] - f.centre[j])
			if peak.Covariance != nil {
				spread[at] += share * peak.Covariance[at]
			} else if i == j {
				spread[at] += share
			}
		}
	}
	if f.factor = splitRows(spread, dim); !dense.Cholesky(spread, dim) {
		clear(spread)
		for i, row := range f.factor {
			row[i] = 1
		}
	}
	vec.Scale(spread, spread, stretch)
	for i, row := range f.factor {
		f.logVolume += math.Log(row[i])
	}
	for _, peak := range peaks {
		t := f.fromTarget(peak.Point)
		f.peaks = append(f.peaks, gridPeak{t, peak.LogDensity + f.toTarget(make([]float64, dim), t)})
	}
	return f
}

// toTarget overwrites x, and returns the log Jacobian.
func (f *gridFrame) toTarget(x []float64, t [MaxGridDim]float64) float64 {
	slope := 1.0
	for i := range x {
		e := math.Exp(t[i])
		t[i], slope = (e-1/e)/2, slope*(e+1/e)/2
		x[i] = f.centre[i]
		for j, a := range f.factor[i][:i+1] {
			x[i] += a * t[j]
		}
	}
	return f.logVolume + math.Log(min(slope, math.MaxFloat64))
}

func (f *gridFrame) fromTarget(x []float64) (t [MaxGridDim]float64) {
	z := make([]float64, f.dim)
	for i, row := range f.factor {
		z[i] = (x[i] - f.centre[i] - vec.Dot(row[:i], z[:i])) / row[i]
		t[i] = math.Asinh(z[i])
	}
	return t
}
