package samplers

import (
	"math"
	"testing"
)

// contaminated is a standard normal in two dimensions that gives a share of its mass to another normal.
func contaminated(share float64, centre, sd [2]float64) known {
	k := known{start: []float64{0.1, 0.1}}
	for j := range centre {
		mean := share * centre[j]
		k.mean, k.sd = append(k.mean, mean), append(k.sd, math.Sqrt(1-share+share*(sd[j]*sd[j]+centre[j]*centre[j])-mean*mean))
	}
	k.f = func(x, grad []float64) float64 {
		main, other := math.Log1p(-share), math.Log(share)
		for j, v := range x {
			main, other = main+logNormal(v, 0, 1), other+logNormal(v, centre[j], sd[j])
		}
		total := max(main, other) + math.Log1p(math.Exp(-math.Abs(main-other)))
		for j, v := range x {
			grad[j] = -math.Exp(main-total)*v - math.Exp(other-total)*(v-centre[j])/(sd[j]*sd[j])
		}
		return total
	}
	return k
}

func TestLaplaceCoversAPlateauAlongAnAxis(t *testing.T) {
	k := contaminated(0.01, [2]float64{}, [2]float64{100, 1})
	for seed := range 3 {
		checkMoments(t, k, draw(t, NewLaplace(testRun(seed, 1), k.target(), *modeOf(k), LaplaceOptions{}), 20_000))
	}
}

func TestLaplaceCoversMassOffTheAxes(t *testing.T) {
	k := contaminated(0.05, [2]float64{60, 60}, [2]float64{8, 8})
	for seed := range 3 {
		r := testRun(seed, 1).Key.Stream()
		options := LaplaceOptions{Scouts: 256, Prior: func(count int) (draws [][]float64) {
			for range count {
				draws = append(draws, []float64{50 * r.Normal(), 50 * r.Normal()})
			}
			return draws
		}}
		checkMoments(t, k, draw(t, NewLaplace(testRun(seed, 1), k.target(), *modeOf(k), options), 20_000))
	}
}

// The minor mode holds most of the variance, yet would expect only four of the draws.
func TestTemperingGivesAMinorModeItsShare(t *testing.T) {
	const draws = 4096
	k := contaminated(0.001, [2]float64{60, 60}, [2]float64{1, 1})
	path := PathFromModes(k.target(), []Mode{*modeOf(k)})
	path.Modes = [][]float64{{60, 60}}
	sample := draw(t, NewTempering(testRun(1, 2), path, SMCOptions{}), draws)
	inMinor, count := make([]float64, draws), 0.0
	for i := range inMinor {
		if sample.Points[2*i] > 30 {
			inMinor[i], count = 1, count+1
		}
	}
	if share, se := estimate(sample, inMinor); count < minModeShare*draws/2 || !(math.Abs(share-0.001) < 4*se) {
		t.Errorf("the minor mode has %g draws, and a share of %.5f ± %.5f, want 0.001", count, share, se)
	}
}
