package integral

import (
	"math"
	"slices"
)

// cell is a box, with the rule of Genz and Malik (1980) applied: degree 7, checked against degree 5.
type cell struct {
	area
	f                    func([]float64) (float64, error)
	centre, half, points []float64 // points is scratch
	roughest             int
	err                  error
}

func (c cell) measured() (area, error) { return c.area, c.err }

func (c cell) halves() (cell, cell) {
	side := func(direction float64) cell {
		part := cell{f: c.f, centre: slices.Clone(c.centre), half: slices.Clone(c.half), points: c.points}
		part.half[c.roughest] /= 2
		part.centre[c.roughest] += direction * part.half[c.roughest]
		part.apply()
		return part
	}
	return side(-1), side(1)
}

// corners sums the values at the points that lie ±reach half-widths from the centre along the given axes.
func (c *cell) corners(reach float64, axes ...int) (sum float64) {
	copy(c.points, c.centre)
	for signs := range 1 << len(axes) {
		for bit, axis := range axes {
			c.points[axis] = c.centre[axis] + float64(signs>>bit&1*2-1)*reach*c.half[axis]
		}
		value, err := c.f(c.points)
		if sum += value; err != nil {
			c.err = err
		}
		c.mass += math.Abs(value)
	}
	return sum
}

func (c *cell) apply() {
	near, far := math.Sqrt(9.0/70), math.Sqrt(0.9)
	middle, volume, roughness := c.corners(0), 1.0, -1.0
	var inner, outer, pairs float64
	axes := make([]int, len(c.centre))
	for i := range axes {
		a, b := c.corners(near, i), c.corners(far, i)
		if fourth := math.Abs(a - 2*middle - (b-2*middle)/7); fourth > roughness {
			c.roughest, roughness = i, fourth
		}
		for j := range i {
			pairs += c.corners(far, i, j)
		}
		axes[i], inner, outer, volume = i, inner+a, outer+b, volume*2*c.half[i]
	}
	if roughness <= 1e-12*c.mass { // no axis is rougher than another, so halve the widest
		c.roughest = slices.Index(c.half, slices.Max(c.half))
	}
	d, vertices := float64(len(axes)), c.corners(math.Sqrt(9.0/19), axes...)
	seventh := ((12824-9120*d+400*d*d)*middle + 2940*inner + (1820-400*d)*outer + 200*pairs + 6859*vertices/math.Exp2(d)) / 19683
	fifth := ((729-950*d+50*d*d)*middle + 367.5*inner + (132.5-50*d)*outer + 25*pairs) / 729
	c.area = area{volume * seventh, volume * math.Abs(seventh-fifth), volume * c.mass / (math.Exp2(d) + 2*d*d + 2*d + 1)}
}
