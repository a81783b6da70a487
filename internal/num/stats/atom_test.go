package stats

import (
	"math"
	"slices"
	"testing"
)

func TestFindAtom(t *testing.T) {
	mostlyTwo := slices.Concat([]float64{5, -2}, slices.Repeat([]float64{2}, 98))
	for name, c := range map[string]struct {
		x, weights []float64
		want       *Atom
	}{
		"equal weights":          {mostlyTwo, nil, &Atom{2, 0.02, math.Sqrt(12.5)}},
		"a majority by weight":   {[]float64{1, 1, 7, 1}, []float64{0.01, 0.01, 0.97, 0.01}, &Atom{7, 0.03, 6}},
		"draws of no weight":     {[]float64{math.NaN(), 3, math.Inf(1)}, []float64{0, 1, 0}, &Atom{3, 0, 0}},
		"too vast to be squared": {[]float64{0, 1e200}, []float64{0.99, 0.01}, &Atom{0, 0.01, 1e200}},
		"too many others":        {mostlyTwo[:30], nil, nil},
		"an infinite value":      {[]float64{math.Inf(1)}, nil, nil},
		"no draws":               {nil, nil, nil},
	} {
		got := FindAtom(c.x, c.weights)
		if (got == nil) != (c.want == nil) || got != nil &&
			(got.Value != c.want.Value || math.Abs(got.Rest-c.want.Rest) > 1e-12 || math.Abs(got.Step-c.want.Step) > 1e-12*c.want.Step) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
