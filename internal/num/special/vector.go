package special

import (
	"math"
	"sync"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// These take whole arrays, several times faster than the scalar functions and to about 1e-13. They spoil spare,
// and none of their arrays may overlap.

const millsKnotsPerUnit, millsTerms = 8, 9

// millsTable has the Taylor series of the Mills ratio R at the middle of each interval. It follows from R' = zR - 1.
var millsTable = sync.OnceValue(func() *[millsKnotsPerUnit * millsSeriesFrom][millsTerms]float64 {
	var table [millsKnotsPerUnit * millsSeriesFrom][millsTerms]float64
	for i := range table {
		c, z := &table[i], (float64(i)+0.5)/millsKnotsPerUnit
		c[0] = MillsRatio(z)
		c[1] = z*c[0] - 1
		for n := 2; n < millsTerms; n++ {
			c[n] = (z*c[n-1] + c[n-2]) / float64(n)
		}
	}
	return &table
})

// NormalLogCDFs is NormalLogCDF of each z.
func NormalLogCDFs(dst, spare, z []float64) {
	tails, table := spare, millsTable()
	vec.Mul(tails, z, z)
	vec.Scale(tails, tails, -0.5)
	vec.Exp(tails, tails)
	for i, v := range z {
		if v = math.Abs(v); !(v < millsSeriesFrom) {
			tails[i] = 0.5 // it is replaced below
			continue
		}
		knot := int(v * millsKnotsPerUnit)
		c, h := &table[knot], v-(float64(knot)+0.5)/millsKnotsPerUnit
		h2 := h * h
		even, odd := c[0]+h2*(c[2]+h2*(c[4]+h2*(c[6]+h2*c[8]))), c[1]+h2*(c[3]+h2*(c[5]+h2*c[7]))
		tails[i] *= (even + h*odd) / (math.Sqrt2 * math.SqrtPi)
	}
	vec.Log(dst, tails)
	vec.Scale(tails, tails, -1)
	vec.Log1p(tails, tails)
	for i, v := range z {
		if dst[i] = [2]float64{tails[i], dst[i]}[math.Float64bits(v)>>63]; !(math.Abs(v) < millsSeriesFrom) {
			dst[i] = NormalLogCDF(v)
		}
	}
}

// AddLgammas adds sign times the log gamma of each x, which must be between 1e-100 and 1e20. It takes Stirling's
// series at x + 8, and divides by the factors between.
func AddLgammas(dst, spare, x []float64, sign float64) {
	const shift = 8
	if len(x) == 1 {
		vec.AddScalar(dst, dst, sign*Lgamma(x[0]))
		return
	}
	for i, v := range x {
		ends := v * (v + 7) // the factors pair off around this
		spare[i] = ends * (ends + 6) * (ends + 10) * (ends + 12)
	}
	vec.Log(spare, spare)
	vec.Axpy(dst, -sign, spare)
	vec.AddScalar(spare, x, shift)
	vec.Log(spare, spare)
	c := &stirlingSeries
	for i, v := range x {
		v += shift
		r := 1 / v
		w := r * r
		series := r * (c[0] + w*(c[1]+w*(c[2]+w*(c[3]+w*(c[4]+w*(c[5]+w*c[6]))))))
		dst[i] += sign * ((v-0.5)*spare[i] - v + logSqrt2Pi + series)
	}
}
