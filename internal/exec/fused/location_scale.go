package fused

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/special"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

const halfLogTwoPi = 0.91893853320467274178032973640562

// locationScale describes a normal or a Student t that is shifted and scaled.
type locationScale struct {
	// The places of the parameters among the arguments, or 0. With no location it is folded at zero.
	df, location, scale int
	student             bool // a Student t, with one degree of freedom if it has no df
	logged              bool // of the log of the draw
}

// locationScaleSum is a locationScale over one block.
type locationScaleSum struct {
	locationScale
	*block
	least           float64 // the least draw that is ordinary
	constant        float64
	logScale        func([]float64) float64
	inverseScale    *derived
	logX, inverseX  *derived
	peak, peakSlope *derived // of df
}

func (k locationScale) form(b *block) form {
	if k.df != 0 && b.sizes[k.df] > 1 {
		return nil
	}
	s := &locationScaleSum{locationScale: k, block: b, least: -huge, constant: -halfLogTwoPi}
	s.logScale, s.inverseScale = b.logSum(k.scale), b.reciprocalOf(k.scale)
	switch {
	case k.logged:
		s.least, s.logX, s.inverseX = tiny, b.logOf(0), b.reciprocalOf(0)
	case k.location == 0:
		s.least, s.constant = 0, s.constant+math.Ln2
	}
	switch {
	case k.df != 0:
		s.peak, s.peakSlope = b.derive(k.df, studentPeak, nil), b.derive(k.df, studentPeakSlope, nil)
	case k.student:
		s.constant += studentPeak(1)
	}
	if b.rows == 1 {
		return s.single
	}
	return s.many
}

// studentPeak is how far a Student t's log density at zero is above the normal's.
func studentPeak(df float64) float64 { return special.LogGammaRatio(df/2, 0.5) - math.Log(df/2)/2 }

func studentPeakSlope(df float64) float64 { return (special.DigammaDifference(df/2, 0.5) - 1/df) / 2 }

// freedom gives the degrees of freedom and the log density at zero. The latter is NaN for a df
// that is not ordinary: at a large one, the terms of its derivative cancel.
func (s *locationScaleSum) freedom(args [][]float64) (df, peak float64) {
	if s.df == 0 {
		return 1, s.constant
	}
	if df = args[s.df][0]; df >= 1e-6 && df <= 1e6 {
		return df, s.constant + s.peak.at(df)
	}
	return df, math.NaN()
}

func (s *locationScaleSum) single(args, grads [][]float64) (float64, bool) {
	x, scale := args[0][0], args[s.scale]
	if x < s.least {
		return 0, false
	}
	df, value := s.freedom(args)
	z, inverse := x, 1/scale[0]
	if s.logged {
		z = s.logX.at(x)
		value -= z
	}
	if s.location != 0 {
		z -= args[s.location][0]
	}
	z *= inverse
	pull, excess := z, 0.0 // pull is minus the score of z
	if s.student {
		pull, excess = (df+1)*z/(df+z*z), math.Log1p(z*z/df)
		value -= (df + 1) / 2 * excess
	} else {
		value -= z * z / 2
	}
	total := s.mass*value - s.logScale(scale)
	if !vec.Finite(total) || grads == nil {
		return total, vec.Finite(total)
	}
	slope := s.mass * pull * inverse
	if grad := grads[0]; grad != nil && s.logged {
		grad[0] -= (slope + s.mass) / x
	} else if grad != nil {
		grad[0] -= slope
	}
	if s.location != 0 && grads[s.location] != nil {
		grads[s.location][0] += slope
	}
	if grad := grads[s.scale]; grad != nil {
		grad[0] += slope*z - s.mass*inverse
	}
	if s.df != 0 && grads[s.df] != nil {
		grads[s.df][0] += s.mass * (s.peakSlope.at(df) + (pull*z/df-excess)/2)
	}
	return total, true
}

func (s *locationScaleSum) many(args, grads [][]float64) (float64, bool) {
	x := args[0]
	if s.least >= 0 && !within(x, s.least, huge) {
		return 0, false
	}
	df, peak := s.freedom(args)
	total := s.mass*peak - s.logScale(args[s.scale])
	if s.logged {
		x = s.logX.of(x)
		total -= s.sum(x)
	}
	if s.location != 0 {
		x = difference(s.p, x, args[s.location])
	}
	// The standard draw is unit*z, which spares a pass if the scale is a scalar.
	inverse := s.inverseScale.of(args[s.scale])
	z, unit := x, inverse[0]
	if len(inverse) > 1 {
		z, unit = product(s.p, x, inverse), 1
	}
	// Minus the weighted score of the standard draw is stiffness*pull.
	var pull []float64
	var stiffness, work, excess float64 // work is the sum of that times the standard draw
	if s.student {
		squares := scaled(s.q, product(s.q, z, z), unit*unit/df)
		logs := s.r[:len(z)]
		vec.Log1p(logs, squares)
		excess = s.sum(logs)
		total -= (df + 1) / 2 * excess
		if grads != nil {
			vec.Div(squares, z, shifted(squares, squares, 1))
			pull, stiffness = product(s.q, squares, s.weights), unit*(df+1)/df
			work = stiffness * unit * s.inner(pull, z)
		}
	} else {
		pull, stiffness = product(s.q, z, s.weights), unit
		work = unit * unit * s.inner(pull, z)
		total -= work / 2
	}
	if !vec.Finite(total) || grads == nil {
		return total, vec.Finite(total)
	}
	if s.df != 0 && grads[s.df] != nil {
		grads[s.df][0] += s.mass*s.peakSlope.at(df) + (work/df-excess)/2
	}
	if s.location != 0 {
		s.push(grads[s.location], stiffness, pull, inverse)
	}
	if grad := grads[s.scale]; len(grad) == 1 {
		grad[0] += (work - s.mass) * unit
	} else if grad != nil {
		s.push(grad, 1, difference(s.r, scaled(s.r, product(s.r, pull, z), stiffness), s.weights), inverse)
	}
	if s.logged && grads[0] != nil {
		slope := difference(s.r, scaled(s.r, product(s.r, pull, inverse), -stiffness), s.weights)
		s.push(grads[0], 1, slope, s.inverseX.of(args[0]))
	} else {
		s.push(grads[0], -stiffness, pull, inverse)
	}
	return total, true
}
