package chart

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

const gridPoints = 64

// surface is a kernel estimate of a joint density, up to a factor. Its grid is over x and y - slope·x,
// so that the kernel leans with the draws and a narrow ridge stays narrow.
type surface struct {
	slope   float64
	x, rest Axis
	heights [gridPoints][]float64
}

// newSurface fails if the points lie on a line.
func newSurface(xs, ys []float64) (*surface, bool) {
	s := &surface{slope: stat.Covariance(xs, ys, nil) / stat.Variance(xs, nil), x: spanning(xs)}
	rests := make([]float64, len(xs))
	for i := range rests {
		rests[i] = ys[i] - s.slope*xs[i]
	}
	if s.rest = spanning(rests); !(stat.StdDev(rests, nil) > 1e-6*stat.StdDev(ys, nil)) {
		return nil, false
	}
	for i := range s.heights {
		s.heights[i] = make([]float64, gridPoints)
	}
	for k, x := range xs {
		s.around(x, ys[k], func(i, j int, share float64) { s.heights[i][j] += share })
	}
	width := func(values []float64, a Axis) float64 {
		return 1.1 * sampleOf(values).spread() * math.Pow(float64(len(values)), -1.0/6) / (a.Max - a.Min) * (gridPoints - 1)
	}
	across, along := width(xs, s.x), width(rests, s.rest)
	for i, row := range s.heights {
		s.heights[i] = blur(row, along)
	}
	column := make([]float64, gridPoints)
	for j := range gridPoints {
		for i := range column {
			column[i] = s.heights[i][j]
		}
		for i, height := range blur(column, across) {
			s.heights[i][j] = height
		}
	}
	return s, true
}

// around visits the four points of the grid that surround a draw.
func (s *surface) around(x, y float64, visit func(i, j int, share float64)) {
	deposit(s.x.Fraction(x)*(gridPoints-1), gridPoints, func(i int, a float64) {
		deposit(s.rest.Fraction(y-s.slope*x)*(gridPoints-1), gridPoints, func(j int, b float64) { visit(i, j, a*b) })
	})
}

func (s *surface) at(x, y float64) (height float64) {
	s.around(x, y, func(i, j int, share float64) { height += share * s.heights[i][j] })
	return height
}

// contour joins, in each cell of the grid, the places on its edges where the surface crosses a level.
func (s *surface) contour(level float64) Mark {
	line := Mark{Colour: Ink}
	corners := [5][2]int{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}}
	for i := range gridPoints - 1 {
		for j := range gridPoints - 1 {
			var crossings Mark
			for k, from := range corners[:4] {
				to := corners[k+1]
				a, b := s.heights[i+from[0]][j+from[1]], s.heights[i+to[0]][j+to[1]]
				if (a < level) == (b < level) {
					continue
				}
				t := (level - a) / (b - a)
				place := func(axis Axis, cell, d int) float64 {
					return axis.Min + (axis.Max-axis.Min)*(float64(cell+from[d])+t*float64(to[d]-from[d]))/(gridPoints-1)
				}
				x := place(s.x, i, 0)
				crossings.add(x, place(s.rest, j, 1)+s.slope*x)
			}
			for k := 0; k+1 < len(crossings.X); k += 2 {
				line.segment(crossings.X[k], crossings.Y[k], crossings.X[k+1], crossings.Y[k+1])
			}
		}
	}
	return line
}
