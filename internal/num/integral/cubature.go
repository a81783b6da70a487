package integral

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/dense"
	"github.com/mcl-lang/mcl/internal/num/optim"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// cubature integrates in three or more dimensions. A rule's own error can be far too small beside a ridge or a
// singularity, so the work is done twice, with different substitutions, and their difference counts as error.
func (t *task) cubature() (area, error) {
	peak := t.peak()
	widths := t.widths(peak)
	if err := t.checkDecay(peak, widths); err != nil {
		return area{}, err
	}
	if t.isPole(peak) {
		return area{}, fmt.Errorf("%w: the function grows too fast near %.4g", errDiverges, peak)
	}
	t.checkOtherModes(peak, widths)
	sub, share := t.substitutionAround(peak, widths), t.budget/12
	t.budget = t.evaluations + share
	first, err := t.bySubstitution(sub)
	if err != nil {
		return area{}, err
	}
	for i := range sub.widths {
		sub.widths[i] *= 1.37
	}
	t.budget = t.evaluations + share
	second, err := t.bySubstitution(sub)
	second.bound = max(first.bound, second.bound) + 2*math.Abs(first.value-second.value)
	return second, err
}

// substitution makes each coordinate centre + width·tan(angle), which makes infinite limits finite and spreads out the peak.
type substitution struct {
	centre, widths []float64
	// shear, if set, is a strictly lower triangle that follows the peak's correlations.
	shear []float64
}

func (t *task) substitutionAround(peak, widths []float64) substitution {
	d := len(peak)
	sub := substitution{centre: slices.Clone(peak), widths: slices.Clone(widths)}
	found := optim.Maximize(t.ctx, t.standardLog(peak, widths), make([]float64, d), optim.Options{MaxIterations: 200})
	var covariance []float64
	if found.Hessian != nil {
		covariance, _ = optim.Covariance(found.Hessian, d)
	}
	for i := range d {
		if covariance != nil {
			sub.centre[i] += widths[i] * found.Point[i]
			sub.widths[i] *= max(1, 2*math.Sqrt(covariance[i*d+i]*min(1, -found.Hessian[i*d+i])))
		}
		if span := t.Upper[i] - t.Lower[i]; vec.Finite(span) && (sub.widths[i] > span/20 || t.singularAtLimit(peak, widths, i)) {
			sub.centre[i], sub.widths[i] = t.Lower[i], span
		}
	}
	if covariance != nil && !slices.ContainsFunc(slices.Concat(t.Lower, t.Upper), vec.Finite) && dense.Cholesky(covariance, d) {
		sub.shear = make([]float64, d*d)
		for i := range d {
			sub.widths[i] = widths[i] * max(1, 2*covariance[i*d+i]*math.Sqrt(min(1, -found.Hessian[i*d+i])))
			for j := range i {
				sub.shear[i*d+j] = widths[i] * covariance[i*d+j] / (widths[j] * covariance[j*d+j])
			}
		}
	}
	return sub
}

func (t *task) bySubstitution(sub substitution) (area, error) {
	d := len(sub.centre)
	whole := cell{centre: make([]float64, d), half: make([]float64, d), points: make([]float64, d)}
	for i := range d {
		from, to := math.Atan((t.Lower[i]-sub.centre[i])/sub.widths[i]), math.Atan((t.Upper[i]-sub.centre[i])/sub.widths[i])
		whole.centre[i], whole.half[i] = (from+to)/2, (to-from)/2
	}
	x, offsets := make([]float64, d), make([]float64, d)
	whole.f = func(angles []float64) (float64, error) {
		jacobian := 1.0
		for i, angle := range angles {
			slope := math.Tan(angle)
			offsets[i], jacobian = sub.widths[i]*slope, jacobian*sub.widths[i]*(1+slope*slope)
			x[i] = sub.centre[i] + offsets[i]
			for j := 0; j < i && sub.shear != nil; j++ {
				x[i] += sub.shear[i*d+j] * offsets[j]
			}
		}
		value := t.at(x)
		if !t.contains(x) { // by rounding, beside a limit
			return 0, nil
		}
		if !vec.Finite(value) {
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
	return refine(t, cells, precision{1e-7, 100_000})
}

// checkDecay follows each set of k axes from the peak to their infinite limits, where f must fall faster than 1/r^k.
func (t *task) checkDecay(peak, widths []float64) error {
	for _, limits := range [][]float64{t.Lower, t.Upper} {
		for axes := 1; axes < 1<<len(peak); axes++ {
			shell := func(r float64) float64 {
				x, volume := slices.Clone(peak), 1.0
				for i, limit := range limits {
					if axes>>i&1 == 1 && !vec.Finite(limit) {
						// The slopes differ by axis, since the diagonal itself may be a ridge.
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

// isPole reports whether f grows at least as fast as 1/r^d on the way in to the peak.
func (t *task) isPole(peak []float64) bool {
	shell := func(r float64) float64 {
		x := slices.Clone(peak)
		for i := range x {
			step := r * min(1, t.Upper[i]-t.Lower[i]) * math.Sqrt(float64(i+2))
			if x[i] += step; x[i] >= t.Upper[i] {
				x[i] -= 2 * step
			}
		}
		return math.Abs(t.at(x)) * math.Pow(r, float64(len(x)))
	}
	outer, middle := shell(1e-3), shell(1e-5)
	return outer > 0 && middle > 0.9*outer && shell(1e-7) > 0.9*middle
}

// singularAtLimit reports whether the peak is a singularity at a limit, whose width means nothing.
func (t *task) singularAtLimit(peak, widths []float64, axis int) bool {
	x := slices.Clone(peak)
	x[axis] += math.Copysign(1000*widths[axis], t.Upper[axis]+t.Lower[axis]-2*peak[axis])
	return math.Abs(t.at(x)) > 1e-4*math.Abs(t.at(peak))
}

// checkOtherModes warns if the function is also high at a breakpoint far from the peak, since the rule may miss it.
func (t *task) checkOtherModes(peak, widths []float64) {
	top := math.Abs(t.at(peak))
	choices := make([][]float64, len(peak))
	for axis := range peak {
		cuts := t.cuts(axis, t.breakpoints(peak, axis))
		choices[axis] = append([]float64{peak[axis]}, cuts[1:len(cuts)-1]...)
	}
	x := make([]float64, len(peak))
	for combination := range 20_000 {
		isFar := false
		for axis, along := range choices {
			x[axis], combination = along[combination%len(along)], combination/len(along)
			isFar = isFar || math.Abs(x[axis]-peak[axis]) > 20*widths[axis] && !t.singularAtLimit(peak, widths, axis)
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
