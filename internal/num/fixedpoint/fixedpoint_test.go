package fixedpoint

import (
	"context"
	"math"
	"testing"
)

var methods = []Method{Plain, Aitken, Squarem}

func scalar(g func(float64) float64) Map {
	return func(x []float64) []float64 { return []float64{g(x[0])} }
}

func TestFindsTheFixedPointOfCosine(t *testing.T) {
	for _, method := range methods {
		r := Iterate(context.Background(), scalar(math.Cos), []float64{1}, Options{Method: method})
		if r.Status != Converged || math.Abs(r.Point[0]-0.7390851332151607) > 1e-7 {
			t.Errorf("method %d: %+v", method, r)
		}
	}
}

func TestAccelerationsBeatASlowMap(t *testing.T) {
	slow := func(x []float64) []float64 { return []float64{0.99*x[0] + 0.01*x[1], 0.9*x[1] + 0.3} }
	for _, method := range methods {
		r := Iterate(context.Background(), slow, []float64{0, 0}, Options{Method: method})
		if r.Status != Converged || math.Abs(r.Point[0]-3) > 1e-5 || (r.Evaluations > 100) != (method == Plain) {
			t.Errorf("method %d: %+v", method, r)
		}
	}
}

func TestReportsFailures(t *testing.T) {
	cancelled, cancel := context.WithCancel(context.Background())
	cancel()
	for _, method := range methods {
		o := Options{Method: method, MaxEvaluations: 30}
		if r := Iterate(context.Background(), scalar(math.Log), []float64{0.5}, o); r.Status != Diverged {
			t.Errorf("method %d on log: %+v", method, r)
		}
		if r := Iterate(context.Background(), scalar(func(x float64) float64 { return x + 1 }), []float64{0}, o); r.Status == Converged {
			t.Errorf("method %d on a shift: %+v", method, r)
		}
		if r := Iterate(cancelled, scalar(math.Cos), []float64{1}, o); r.Status != Stopped {
			t.Errorf("method %d when cancelled: %+v", method, r)
		}
	}
}
