package goodness

import (
	"math"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
)

func TestHolm(t *testing.T) {
	want := []float64{0.09, 0.04, 0.09, 0.6}
	for i, got := range Holm([]float64{0.04, 0.01, 0.03, 0.6}) {
		if math.Abs(got-want[i]) > 1e-12 {
			t.Errorf("value %d is %g, want %g", i, got, want[i])
		}
	}
}

func TestUniformHoldsItsLevel(t *testing.T) {
	const studies, level = 20000, 0.01
	r, u, alarms := rng.Key(1).Stream(), make([]float64, 30), 0.0
	for range studies {
		for i := range u {
			u[i] = r.Uniform()
		}
		if Uniform(u).PValue < level {
			alarms++
		}
	}
	if se := math.Sqrt(level / studies); alarms/studies > level+2*se || alarms/studies < level*2/3-2*se {
		t.Errorf("%g of %d p-values are under %g", alarms, studies, level)
	}
}
