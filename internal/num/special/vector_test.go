package special

import (
	"math"
	"testing"
)

func TestNormalLogCDFsMatchTheScalarForm(t *testing.T) {
	z := []float64{0, math.Copysign(0, -1), 30, -30, 1e200, -1e200, math.Inf(1), math.Inf(-1), math.NaN()}
	for v := -40.0; v < 40; v += 0.0137 {
		z = append(z, v)
	}
	got := make([]float64, len(z))
	NormalLogCDFs(got, make([]float64, len(z)), z)
	for i, v := range z {
		if want := NormalLogCDF(v); got[i] != want && !(math.Abs(got[i]/want-1) < 1e-12) && (!math.IsNaN(v) || !math.IsNaN(got[i])) {
			t.Errorf("at %v: got %v, want %v", v, got[i], want)
		}
	}
}

func TestAddLgammasMatchesTheScalarForm(t *testing.T) {
	x := []float64{1, 2}
	for v := 1e-100; v < 1e20; v *= 1.1 {
		x = append(x, v)
	}
	got := make([]float64, len(x))
	AddLgammas(got, make([]float64, len(x)), x, -1)
	for i, v := range x {
		if want := -Lgamma(v); !(math.Abs(got[i]-want) < 2e-14*(1+math.Abs(want))) {
			t.Errorf("at %v: got %v, want %v", v, got[i], want)
		}
	}
}
