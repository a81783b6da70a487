package special

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
)

type function struct {
	arity int
	at    func(x []float64) float64
}

func functions() map[string]function {
	one := func(f func(float64) float64) function {
		return function{1, func(x []float64) float64 { return f(x[0]) }}
	}
	two := func(f func(a, b float64) float64) function {
		return function{2, func(x []float64) float64 { return f(x[0], x[1]) }}
	}
	three := func(f func(a, b, p, q float64) float64) function {
		return function{3, func(x []float64) float64 { return f(x[0], x[1], x[2], 1-x[2]) }}
	}
	return map[string]function{
		"Lgamma": one(Lgamma), "Digamma": one(Digamma),
		"NormalLogCDF": one(NormalLogCDF), "MillsRatio": one(MillsRatio),
		"Log1mExp": one(Log1mExp), "Softplus": one(Softplus), "InvLogit": one(InvLogit),
		"LogGammaRatio": two(LogGammaRatio), "DigammaDifference": two(DigammaDifference),
		"LogBeta": two(LogBeta), "LogChoose": two(LogChoose), "LogPoissonTerm": two(LogPoissonTerm),
		"LogGammaP": two(LogGammaP), "LogGammaQ": two(LogGammaQ),
		"LogBinomialTerm": three(LogBinomialTerm), "LogBetaInc": three(LogBetaInc),
	}
}

func near(got, want, tolerance float64) bool {
	return got == want || math.Abs(got-want) <= tolerance*min(math.Abs(want), math.MaxFloat64)
}

// Each line of the file is a name, the arguments, and the value from mpmath.
func TestAgainstArbitraryPrecision(t *testing.T) {
	text, err := os.ReadFile("testdata/reference.txt")
	if err != nil {
		t.Fatal(err)
	}
	all, untested := functions(), functions()
	for line := range strings.Lines(string(text)) {
		fields := strings.Fields(line)
		name, numbers := fields[0], make([]float64, len(fields)-1)
		for i := range numbers {
			if numbers[i], err = strconv.ParseFloat(fields[i+1], 64); err != nil {
				t.Fatal(err)
			}
		}
		f, tolerance := all[name], 1e-12
		if name == "LogBetaInc" {
			tolerance = 1e-10
		}
		if got, want := f.at(numbers), numbers[f.arity]; !near(got, want, tolerance) {
			t.Errorf("%s%v = %v, want %v", name, numbers[:f.arity], got, want)
		}
		delete(untested, name)
	}
	for name := range untested {
		t.Errorf("%s has no reference values", name)
	}
}

func TestNormalQuantilesInvertTheCDF(t *testing.T) {
	for _, z := range []float64{-1e100, -2e9, -1e9, -1e4, -38, -35, -34, -8, -1, -0.01, 0.5, 6, 30} {
		logp := NormalLogCDF(z)
		if got := NormalQuantileLog(logp); !near(got, z, 1e-13) {
			t.Errorf("NormalQuantileLog(%v) = %v, want %v", logp, got, z)
		}
		if p := math.Exp(logp); p > 0 && z < 1 && !near(NormalQuantile(p), z, 1e-10) {
			t.Errorf("NormalQuantile(%v) = %v, want %v", p, NormalQuantile(p), z)
		}
	}
}

func TestExtremeArgumentsEndAndNaNSpreads(t *testing.T) {
	values := []float64{math.NaN(), math.Inf(-1), -1e300, -1, 0, 5e-324, 1e-300, 0.05, 0.5, 1, 1e5, 1e17, 1e300, math.MaxFloat64, math.Inf(1)}
	for name, f := range functions() {
		var visit func(x []float64, hasNaN bool)
		visit = func(x []float64, hasNaN bool) {
			if len(x) < f.arity {
				for _, v := range values {
					visit(append(x, v), hasNaN || math.IsNaN(v))
				}
			} else if got := f.at(x); hasNaN && !math.IsNaN(got) {
				t.Errorf("%s%v = %v, want NaN", name, x, got)
			}
		}
		visit(nil, false)
	}
}
