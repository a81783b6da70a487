package samplers

import (
	"math"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
)

// twoWells is a broad normal times two sharp ones of different widths, at ±1 in every coordinate.
type twoWells struct{ dim int }

const wellPrior = 2.0

var wells = [2]struct{ weight, centre, sd float64 }{{0.3, -1, 0.1}, {0.7, 1, 0.15}}

func logNormal(x, mean, sd float64) float64 {
	return -((x-mean)*(x-mean)/(sd*sd)+logTwoPi)/2 - math.Log(sd)
}

func (w twoWells) Draw(r *rng.Stream, x []float64) {
	for j := range x {
		x[j] = wellPrior * r.Normal()
	}
}

func (w twoWells) Level(x []float64) Level { return w.Gradient(x, 0, nil) }

func (w twoWells) Gradient(x []float64, power float64, grad []float64) (l Level) {
	var logs [2]float64
	for k, well := range wells {
		logs[k] = math.Log(well.weight) + float64(w.dim)*logNormal(0, 0, well.sd)
		for _, v := range x {
			logs[k] -= (v - well.centre) * (v - well.centre) / (2 * well.sd * well.sd)
		}
	}
	l.Reference = float64(w.dim) * logNormal(0, 0, wellPrior)
	l.Ratio = max(logs[0], logs[1]) + math.Log1p(math.Exp(-math.Abs(logs[0]-logs[1])))
	shares := [2]float64{math.Exp(logs[0] - l.Ratio), math.Exp(logs[1] - l.Ratio)}
	for j, v := range x {
		if l.Reference -= v * v / (2 * wellPrior * wellPrior); grad != nil {
			grad[j] = -v / (wellPrior * wellPrior)
			for k, well := range wells {
				grad[j] -= power * shares[k] * (v - well.centre) / (well.sd * well.sd)
			}
		}
	}
	return l
}

func (w twoWells) truth() (logEvidence, upperShare float64) {
	var masses [2]float64
	for k, well := range wells {
		masses[k] = well.weight * math.Exp(float64(w.dim)*logNormal(well.centre, 0, math.Hypot(wellPrior, well.sd)))
	}
	return math.Log(masses[0] + masses[1]), masses[1] / (masses[0] + masses[1])
}

// scores are the errors of the log evidence and of the upper mode's share, in their own standard errors.
func (w twoWells) scores(t *testing.T, seed, draws int) [2]float64 {
	s := NewTempering(testRun(seed, 2), Path{Dim: w.dim, New: func() Tempered { return w }}, SMCOptions{Keep: draws / 40})
	sample := draw(t, s, draws)
	upper := make([]float64, draws)
	for i := range upper {
		if sample.Points[i*w.dim] > 0 {
			upper[i] = 1
		}
	}
	wantEvidence, wantShare := w.truth()
	logEvidence, evidenceSE := s.LogEvidence()
	share, shareSE := estimate(sample, upper)
	if evidenceSE > 0.2 || shareSE > 0.07 {
		t.Errorf("the errors are %.3f for the evidence and %.3f for the share", evidenceSE, shareSE)
	}
	return [2]float64{(logEvidence - wantEvidence) / evidenceSE, (share - wantShare) / shareSE}
}

func TestTemperingWeighsSharpModes(t *testing.T) {
	for _, dim := range []int{1, 12} {
		var z [2]float64 // of four runs together
		for seed := 1; seed <= 4; seed++ {
			own := twoWells{dim}.scores(t, seed, 2000)
			z[0], z[1] = z[0]+own[0]/2, z[1]+own[1]/2
		}
		if !(math.Abs(z[0]) < 4 && math.Abs(z[1]) < 4) {
			t.Errorf("in %d dimensions the evidence and the share are out by %.1f errors", dim, z)
		}
	}
}

func TestIslandErrorsAreHonest(t *testing.T) {
	const seeds = 40
	var squares [2]float64
	for seed := range seeds {
		for i, z := range (twoWells{1}).scores(t, seed, 1000) {
			squares[i] += z * z / seeds
		}
	}
	for _, meanSquare := range squares {
		if !(math.Abs(meanSquare-1) < 3*math.Sqrt(2.0/seeds)) {
			t.Errorf("the mean squared scores of the evidence and the share are %.2f, want 1", squares)
		}
	}
}
