package posterior

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// recombine finds the modes that join the features of others. Where several unknowns have two peaks each, as with
// outliers, the modes multiply, and scattered starts find only some of the combinations.
func (s *Density) recombine(env problem.Env) {
	most := min(mostCombined, combinationBudget/evaluationsEach/(s.Program.Cost()+evaluationOverhead))
	for len(s.Modes) > 2 && env.Context.Err() == nil {
		starts := s.combinations(most)
		if starts == nil {
			return
		} else if len(s.Modes) >= most {
			s.TooManyModes = true
			return
		}
		modes := s.searchWith(env.Run("combinations"), starts)
		if env.Context.Err() != nil || len(modes) <= len(s.Modes) {
			return
		}
		s.Modes = modes
	}
}

// combinations moves each mode by the difference of two others. It gives up to that many such points
// that are about as high as a mode that matters, and that lie near no mode and no other such point.
func (s *Density) combinations(most int) (starts [][]float64) {
	const mostBases, deviationsApart = 4, 3
	modes := slices.DeleteFunc(slices.Clone(s.Modes), func(m samplers.Mode) bool { return m.Covariance == nil })
	modes = modes[:min(most, len(modes))]
	density, floor := s.Target.New(), s.Modes[0].LogDensity+math.Log(negligibleMass)
	known := pointsOf(s.Modes)
	for k, base := range modes[:min(mostBases, len(modes))] {
		for i, a := range modes {
			for j, b := range modes[:i] {
				if i == k || j == k {
					continue
				}
				x := make([]float64, s.Target.Dim)
				for d := range x {
					x[d] = a.Point[d] + b.Point[d] - base.Point[d]
				}
				near := func(other []float64) bool {
					for d := range x {
						if math.Abs(x[d]-other[d]) > deviationsApart*math.Sqrt(a.Covariance[d*len(x)+d]) {
							return false
						}
					}
					return true
				}
				if slices.ContainsFunc(known, near) || !(density.LogDensity(x) > floor) {
					continue
				}
				if known, starts = append(known, x), append(starts, x); len(starts) >= most {
					return starts
				}
			}
		}
	}
	return starts
}
