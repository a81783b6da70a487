package fit

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// MeanFault is what may be wrong with the mean of some draws.
type MeanFault uint8

// The faults.
const (
	NoFault MeanFault = iota
	heavyTailed
	longTailed // but bounded
	undefined
)

func faultOf(draws, weights []float64, mean, sd float64) MeanFault {
	if !vec.Finite(mean) {
		return undefined
	}
	reach := 0.0
	for i, x := range draws {
		distance := math.Abs(x - mean)
		if weights != nil {
			distance *= weights[i] * float64(len(draws))
		}
		if distance > reach {
			reach = distance
		}
	}
	if reach > heavyTailSDs*sd && stats.TailK(draws, weights) > MostK {
		return heavyTailed
	}
	return NoFault
}

// FaultOfMean judges an estimate from its draws.
func FaultOfMean(draws, weights []float64, mean, se, ess float64) MeanFault {
	return faultOf(draws, weights, mean, se*math.Sqrt(ess))
}

// MeanWarnings has a warning for each kind of fault among the named elements.
func MeanWarnings(names []string, faults []MeanFault) (warnings []result.Warning) {
	subject := func(kind MeanFault) string {
		first, count := slices.Index(faults, kind), 0
		for _, t := range faults {
			if t == kind {
				count++
			}
		}
		if count > 1 {
			return fmt.Sprintf("%s (and %d more)", names[first], count-1)
		}
		return names[first]
	}
	if slices.Contains(faults, heavyTailed) {
		warnings = append(warnings, result.Warning{Code: result.HeavyTails, Message: subject(heavyTailed) +
			" has such heavy tails that its mean or variance may not exist; rely on its quantiles, not on its mean and error"})
	}
	if slices.Contains(faults, longTailed) {
		warnings = append(warnings, result.Warning{Code: result.HeavyTails, Message: subject(longTailed) +
			" has a long tail that the draws have not followed to its bound, so the error of its mean may be too small; rely on its quantiles"})
	}
	if slices.Contains(faults, undefined) {
		warnings = append(warnings, result.Warning{Code: result.Undefined, Message: subject(undefined) +
			" is infinite or undefined in some draws; look for a log, square root or division that the priors let go out of range"})
	}
	return warnings
}

// faultWithinBounds reconsiders heavy tails, for element i of a node. A bounded quantity always has a mean. Its error
// can be trusted too, if one more effective draw at the farther bound would move the mean by less than that.
func faultWithinBounds(p *problem.Problem, t MeanFault, n *graph.Node, i int, mean, se, ess float64) MeanFault {
	if t != heavyTailed {
		return t
	}
	lower, upper := p.Extent(n, i)
	switch farthest := max(mean-lower, upper-mean); {
	case !vec.Finite(farthest):
		return heavyTailed
	case farthest/ess < se:
		return NoFault
	}
	return longTailed
}
