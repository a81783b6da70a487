package host

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist"
)

// Distribution is a family of distributions of one number. Gradient and Draw may be nil.
type Distribution struct {
	Name         string
	Params       []string
	Lower, Upper float64
	Discrete     bool
	LogPDF       func(x float64, params []float64) float64
	Gradient     func(x float64, params, grad []float64)
	Draw         func(r *rand.Rand, params []float64) float64
}

// Check says what is wrong with the distribution's description.
func (d Distribution) Check() error {
	switch {
	case d.LogPDF == nil:
		return errors.New("its LogPDF is nil")
	case !(d.Lower < d.Upper):
		return fmt.Errorf("its Lower (%v) must be below its Upper (%v); use math.Inf for an open end", d.Lower, d.Upper)
	case d.Discrete && (d.Lower != math.Floor(d.Lower) || d.Upper != math.Floor(d.Upper)):
		return errors.New("it is Discrete, so its Lower and Upper must be whole numbers")
	}
	return checkNames(d.Name, d.Params)
}

func (d Distribution) supports(x float64) bool {
	return x >= d.Lower && x <= d.Upper && !math.IsInf(x, 0) && (!d.Discrete || x == math.Floor(x))
}

// Family is the distribution as the graph takes it. It has no cdf.
func (d Distribution) Family() *dist.Family {
	density := Function{Name: d.Name, Params: append([]string{"x"}, d.Params...), Value: func(x []float64) float64 {
		if !d.supports(x[0]) {
			return math.Inf(-1)
		}
		return d.LogPDF(x[0], x[1:])
	}}
	if d.Gradient != nil {
		density.Gradient = func(x, grad []float64) { d.Gradient(x[0], x[1:], grad) }
	}
	family := &dist.Family{
		Name: d.Name, Discrete: d.Discrete, Undrawable: d.Draw == nil, Transient: true, LogPDF: density.Op(), Draw: d.draw,
	}
	for _, name := range d.Params {
		family.Params = append(family.Params, dist.Param{Name: name, Domain: dist.Extended})
	}
	if !math.IsInf(d.Lower, 0) {
		family.Support.Lower = []dist.Bound{{Value: d.Lower}}
	}
	if !math.IsInf(d.Upper, 0) {
		family.Support.Upper = []dist.Bound{{Value: d.Upper}}
	}
	return family
}

// draw makes a value outside the support undefined.
func (d Distribution) draw(r *rng.Stream, params []float64) float64 {
	defer blame(d.Name)
	if n := len(d.Params); d.Draw != nil && !slices.ContainsFunc(params[:n], math.IsNaN) {
		if x := d.Draw(r.Rand, params[:n:n]); d.supports(x) {
			return x
		}
	}
	return math.NaN()
}
