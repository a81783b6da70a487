package samplers

import (
	"math"
	"reflect"
	"testing"
)

func TestFindModesFitsANormal(t *testing.T) {
	k := chainedNormal("", 6, 0.99, 1e4)
	target := targetOf(k.f, k.start, filled(6, 2), filled(6, -7))
	modes := FindModes(testRun(1, 3), target)
	if len(modes) != 1 || modes[0].Failure != "" || math.Abs(modes[0].LogMass-k.logMass) > 1e-5 {
		t.Fatalf("got %+v, want one mode of log mass %g", modes, k.logMass)
	}
	for at, covariance := range modes[0].Covariance {
		i, j := at/6, at%6
		if got, want := covariance/k.sd[i]/k.sd[j], math.Pow(0.99, math.Abs(float64(i-j))); math.Abs(got-want) > 1e-5 {
			t.Errorf("correlation %d, %d is %g, want %g", i, j, got, want)
		}
	}
	if !reflect.DeepEqual(modes, FindModes(testRun(1, 1), target)) {
		t.Error("the result depends on the number of threads")
	}
}

func TestFindModesMergesAndRanks(t *testing.T) {
	mixture := func(x, grad []float64) float64 {
		left, right := 0.3*math.Exp(-(x[0]+6)*(x[0]+6)/2), 0.7*math.Exp(-(x[0]-6)*(x[0]-6)/2)
		grad[0] = (-left*(x[0]+6) - right*(x[0]-6)) / (left + right)
		return math.Log(left+right) - logTwoPi/2
	}
	modes := FindModes(testRun(1, 2), targetOf(mixture, []float64{-3}, []float64{4}, []float64{-9}, []float64{8}))
	if len(modes) != 2 {
		t.Fatalf("got %+v, want two modes", modes)
	}
	for i, want := range []struct{ at, mass float64 }{{6, 0.7}, {-6, 0.3}} {
		if math.Abs(modes[i].Point[0]-want.at) > 1e-7 || math.Abs(math.Exp(modes[i].LogMass)-want.mass) > 1e-6 {
			t.Errorf("mode %d is %+v, want %v", i, modes[i], want)
		}
	}
}

func TestAnImpossibleStartIsNoMode(t *testing.T) {
	halfLine := func(x, grad []float64) float64 {
		if x[0] <= 0 {
			return math.Inf(-1)
		}
		grad[0] = 3/x[0] - 1
		return 3*math.Log(x[0]) - x[0]
	}
	modes := FindModes(testRun(1, 1), targetOf(halfLine, []float64{1}, []float64{-1}))
	if len(modes) != 1 || math.Abs(modes[0].Point[0]-3) > 1e-6 {
		t.Errorf("got %+v, want one mode at 3", modes)
	}
}

// ridge is improper: only the sum of its coordinates is known.
func ridge(x, grad []float64) float64 {
	e := 2 - x[0] - x[1]
	grad[0], grad[1] = 3*e, 3*e
	return -1.5 * e * e
}

// funnel is group effects x[2:] ~ N(x[0], exp(x[1])), each weakly observed. Its density is unbounded.
func funnel(x, grad []float64) float64 {
	precision, groups := math.Exp(-2*x[1]), float64(len(x)-2)
	sum := (1-groups)*x[1] - 0.5/precision
	grad[0], grad[1] = 0, 1-groups-1/precision
	for i := 2; i < len(x); i++ {
		miss, effect := 1+math.Sin(float64(i))-x[i], x[i]-x[0]
		sum -= (miss*miss + effect*effect*precision) / 2
		grad[i] = miss - effect*precision
		grad[0] += effect * precision
		grad[1] += effect * effect * precision
	}
	return sum
}

func TestFindModesReportsFailures(t *testing.T) {
	for name, target := range map[string]Target{
		"ridge":  targetOf(ridge, []float64{0, 0}, []float64{5, -1}),
		"funnel": targetOf(funnel, filled(200, 0.1)),
	} {
		modes := FindModes(testRun(1, 2), target)
		if len(modes) != 1 || modes[0].Failure == "" || modes[0].Covariance != nil || modes[0].evaluations > 1500 {
			t.Fatalf("%s: got %d modes, the first with failure %q after %d evaluations", name, len(modes), modes[0].Failure, modes[0].evaluations)
		}
		s := NewLaplace(testRun(1, 2), target, modes[0], LaplaceOptions{})
		if fraction, _ := s.Pilot(); fraction != 0 || s.Extend(10) == nil || s.Sample().Count != 0 {
			t.Errorf("%s: Laplace ran without a mode", name)
		}
	}
}
