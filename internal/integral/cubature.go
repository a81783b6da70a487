package integral

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/result"
)

// cubature integrates in three or more dimensions. Each coordinate is peak + width·tan(angle),
// which brings infinite limits in and spreads the peak over the box of angles.
func (t *task) cubature() (area, error) {
	d, peak := len(t.Lower), t.peak()
	widths := t.widths(peak)
	if err := t.checkDecay(peak, widths); err != nil {
		return area{}, err
	}
	t.checkLonePeak(peak, widths)
	whole := cell{centre: make([]float64, d), half: make([]float64, d), points: make([]float64, d)}
	for i := range d {
		if span := t.Upper[i] - t.Lower[i]; isFinite(span) && (widths[i] > span/20 || t.hugsLimit(peak, widths, i)) {
			widths[i] = 1e3 * span // nearly a straight map
		}
		from, to := math.Atan((t.Lower[i]-peak[i])/widths[i]), math.Atan((t.Upper[i]-peak[i])/widths[i])
		whole.centre[i], whole.half[i] = (from+to)/2, (to-from)/2
	}
	x := make([]float64, d)
	whole.f = func(angles []float64) (float64, error) {
		jacobian := 1.0
		for i, angle := range angles {
			slope := math.Tan(angle)
			x[i], jacobian = peak[i]+widths[i]*slope, jacobian*widths[i]*(1+slope*slope)
		}
		value := t.at(x)
		if !isFinite(value) {
			return 0, notFinite(value, x...)
		}
		return value * jacobian, nil
	}
	cells := queue[cell]{whole}
	for axis := range d {
		for i, c := range cells {
			c.roughest = axis
			left, right := c.halves()
			cells[i] = left
			cells = append(cells, right)
		}
	}
	t.budget /= 4
	return refine(t, cells, precision{1e-7, 100_000})
}

// checkDecay follows each set of k axes from the peak to their infinite limits, where f must fall faster than 1/r^k.
func (t *task) checkDecay(peak, widths []float64) error {
	for _, limits := range [][]float64{t.Lower, t.Upper} {
		for axes := 1; axes < 1<<len(peak); axes++ {
			shell := func(r float64) float64 {
				x, volume := slices.Clone(peak), 1.0
				for i, limit := range limits {
					if axes>>i&1 == 1 && !isFinite(limit) {
						// The slopes differ, since the diagonal itself may be a ridge.
						x[i], volume = x[i]+math.Copysign(r*max(widths[i], 1)*math.Sqrt(float64(i+2)), limit), volume*r
					}
				}
				if volume == 1 {
					return 0
				}
				return math.Abs(t.at(x)) * volume
			}
			if far := shell(1e12); far > 0 && far > 0.99*shell(1e9) {
				return fmt.Errorf("%w, at least in absolute value: the function falls too slowly, if at all, toward an infinite limit", errDiverges)
			}
		}
	}
	return nil
}

// hugsLimit reports whether the peak is a singularity at a limit, whose width means nothing.
func (t *task) hugsLimit(peak, widths []float64, axis int) bool {
	x := slices.Clone(peak)
	x[axis] += math.Copysign(1000*widths[axis], t.Upper[axis]+t.Lower[axis]-2*peak[axis])
	return math.Abs(t.at(x)) > 1e-4*math.Abs(t.at(peak))
}

// checkLonePeak warns if a landmark far from the peak is also high, since the rule may pass it by.
func (t *task) checkLonePeak(peak, widths []float64) {
	top := math.Abs(t.at(peak))
	choices := make([][]float64, len(peak))
	for axis := range peak {
		cuts := t.cuts(axis, t.landmarks(peak, axis))
		choices[axis] = append([]float64{peak[axis]}, cuts[1:len(cuts)-1]...)
	}
	x := make([]float64, len(peak))
	for combination := range 20_000 {
		isFar := false
		for axis, along := range choices {
			x[axis], combination = along[combination%len(along)], combination/len(along)
			isFar = isFar || math.Abs(x[axis]-peak[axis]) > 20*widths[axis] && !t.hugsLimit(peak, widths, axis)
		}
		if combination > 0 {
			return
		}
		if isFar && math.Abs(t.at(x)) > 1e-6*top {
			t.warn(result.Multimodal, "the function is high both at %.4g and far off at %.4g, which may be missed; integrate a box around each", peak, x)
			return
		}
	}
}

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

// corners adds the values at the points that lie ±reach half-widths from the centre along the given axes.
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
	if roughness <= 1e-12*c.mass { // no axis stands out, so none may be starved
		c.roughest = slices.Index(c.half, slices.Max(c.half))
	}
	d, vertices := float64(len(axes)), c.corners(math.Sqrt(9.0/19), axes...)
	seventh := ((12824-9120*d+400*d*d)*middle + 2940*inner + (1820-400*d)*outer + 200*pairs + 6859*vertices/math.Exp2(d)) / 19683
	fifth := ((729-950*d+50*d*d)*middle + 367.5*inner + (132.5-50*d)*outer + 25*pairs) / 729
	c.area = area{volume * seventh, volume * math.Abs(seventh-fifth), volume * c.mass / (math.Exp2(d) + 2*d*d + 2*d + 1)}
}
