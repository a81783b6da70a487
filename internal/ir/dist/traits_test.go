package dist

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/mcl-lang/mcl/internal/ir/ops"
)

func (f *Formula) at(args []float64) float64 {
	switch {
	case f.Op != nil:
		var values []float64
		for _, arg := range f.Args {
			values = append(values, arg.at(args))
		}
		return f.Op.Value(values)
	case f.Place < 0:
		return f.Value
	}
	return args[f.Place]
}

// logAt is the log of the kernel at u. less is 1 for a prior, whose powers are one less than its parameters.
func (c Conjugacy) logAt(u, less float64, args []float64) float64 {
	a, b := c.Params[0].at(args), c.Params[len(c.Params)-1].at(args)
	switch c.Kernel {
	case GammaKernel:
		return (a-less)*math.Log(u) - b*u
	case InvGammaKernel:
		return -(a+1)*math.Log(u) - b/u
	case BetaKernel:
		return (a-less)*math.Log(u) + (b-less)*math.Log1p(-u)
	case PoissonKernel:
		return u*math.Log(a) - math.Log(math.Gamma(u+1))
	}
	return math.NaN()
}

// Passes rewrite models on the word of a family's traits, so each is checked against the density.
func TestTraitsMatchTheDensity(t *testing.T) {
	for _, family := range All() {
		if family.Joint != nil || family.Improper {
			continue
		}
		m := member{family, memberParams()[family][0]}
		t.Run(m.String(), func(t *testing.T) {
			same := func(trait string, got, want float64) {
				t.Helper()
				if !closeTo(got, want, 1e-11) {
					t.Errorf("%s gives %v, and the density %v", trait, got, want)
				}
			}
			x, y := m.quantile(0.9), m.quantile(0.2)
			density, args := m.at(m.LogPDF, x), m.args(x)
			with := func(place int, value float64) []float64 {
				return slices.Replace(slices.Clone(args), place, place+1, value)
			}
			if m.Scale != 0 {
				checkLocationScale(m, x, same)
			}
			if m.OfLog != nil {
				same("OfLog", m.OfLog.LogPDF.Value(with(0, math.Log(x)))-math.Log(x), density)
			}
			if m.Constant {
				same("Constant", m.at(m.LogPDF, y), density)
			}
			if m.Linked != nil {
				at, _ := m.Linked.Predictor()
				link := map[Link]*ops.Elementwise{Logit: ops.Logit, Log: ops.Log}[m.Linked.Link]
				same("Linked", m.Linked.LogPDF.Value(with(1+at, link.Value(m.params[at:at+1]))), density)
			}
			if c := m.AsPrior; c.Kernel != 0 {
				same("AsPrior", c.logAt(x, 1, args)-c.logAt(y, 1, args), density-m.at(m.LogPDF, y))
			}
			if c, last := m.AsLikelihood, len(m.params); c.Kernel != 0 {
				same("AsLikelihood", c.logAt(args[last], 0, args)-c.logAt(0.1, 0, args), density-m.LogPDF.Value(with(last, 0.1)))
			}
			if m.Centre != nil && !(m.at(m.LogPDF, m.Centre.at(args)) > -10) {
				t.Errorf("the Centre is %v, where there is little density", m.Centre.at(args))
			}
		})
	}
}

func checkLocationScale(m member, x float64, same func(trait string, got, want float64)) {
	args, standard := m.args(x), m.args(x)
	scale, fold := args[m.Scale], math.Ln2
	if m.Location != 0 {
		standard[0], standard[m.Location], fold = x-args[m.Location], 0, 0
	}
	standard[0], standard[m.Scale] = standard[0]/scale, 1
	z, want := standard[0], m.at(m.LogPDF, x)+math.Log(scale)
	same("Location and Scale", m.LogPDF.Value(standard), want)
	if m.Gaussian == SD {
		same("Gaussian", fold-z*z/2-halfLogTwoPi, want)
	}
	if standard[0] = 0; m.Student {
		same("Student", fold+studentLogPDF(z, cmp.Or(standard[m.DF], 1)), want)
	}
}
