package goodness

import (
	"math"
	"testing"
)

func TestKolmogorovTailAgreesAcrossItsFormulas(t *testing.T) {
	for _, c := range []struct {
		name                 string
		got, want, tolerance float64
	}{
		{"Marsaglia, Tsang and Wang's example", durbinCDF(10, 0.274), 0.6284796154565043, 1e-13},
		{"n!(2d - 1/n)^n for a small d", durbinCDF(5, 0.15), 120 * math.Pow(0.1, 5), 1e-15},
		{"one value", kolmogorovTail(1, 0.8), 0.4, 1e-14},
		{"one side", 2 * oneSidedTail(100, 0.2), 1 - durbinCDF(100, 0.2), 1e-12},
		{"the limit", limitingTail(mostExact, 0.012), 1 - durbinCDF(mostExact, 0.012), 2e-5},
	} {
		if !(math.Abs(c.got-c.want) <= c.tolerance) {
			t.Errorf("%s: got %v, want %v", c.name, c.got, c.want)
		}
	}
}

func TestValuesOnEdgesFillEveryBin(t *testing.T) {
	u := make([]float64, 100)
	for i := range u {
		u[i] = float64(i) / 100
	}
	if got, err := Serial(u, 1, 100); err != nil || got != (Test{0, 1}) {
		t.Errorf("got %v, %v", got, err)
	}
}
