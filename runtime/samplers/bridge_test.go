package samplers

import (
	"errors"
	"math"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
)

// normalDraws are autoregressive chains of normals with the given sd, weighted to be standard if that is not 1.
func normalDraws(r *rng.Stream, dim int, rho, sd float64) Sample {
	const chains, length = 4, 500
	sample := Sample{Dim: dim, Count: chains * length}
	if rho > 0 {
		sample.Chains = chains
	}
	x := make([]float64, dim)
	for i := range sample.Count {
		squares := 0.0
		for j := range x {
			if i%length == 0 {
				x[j] = sd * r.Normal()
			}
			x[j] = rho*x[j] + sd*math.Sqrt(1-rho*rho)*r.Normal()
			squares += x[j] * x[j]
		}
		if sample.Points = append(sample.Points, x...); sd != 1 {
			sample.LogWeights = append(sample.LogWeights, squares/2*(1/(sd*sd)-1))
		}
	}
	return sample
}

func standardKernel(dim int) Target {
	return targetOf(func(x, grad []float64) (total float64) {
		for j, v := range x {
			total, grad[j] = total-v*v/2, -v
		}
		return total
	}, filled(dim, 0))
}

func TestBridgeErrorsAreHonest(t *testing.T) {
	const dim, seeds = 3, 200
	truth := dim * math.Log(2*math.Pi) / 2
	for _, c := range []struct {
		name    string
		rho, sd float64
	}{{"independent", 0, 1}, {"autocorrelated", 0.8, 1}, {"weighted", 0, 1.8}} {
		covered := 0
		for seed := range seeds {
			run := testRun(seed, 1)
			got, err := Bridge(run, standardKernel(dim), normalDraws(run.Key.Named("draws").Stream(), dim, c.rho, c.sd))
			if err != nil {
				t.Fatal(err)
			}
			if math.Abs(got.LogIntegral-truth) <= 1.96*got.SE {
				covered++
			}
		}
		if t.Log(c.name, covered); covered < 180 || covered > 198 {
			t.Errorf("%s draws: %d of %d intervals hold the truth", c.name, covered, seeds)
		}
	}
}

func TestBridgeRefusesStuckChains(t *testing.T) {
	stuck := Sample{Dim: 1, Count: 400, Chains: 4, Points: filled(400, 0)}
	if _, err := Bridge(testRun(1, 1), standardKernel(1), stuck); !errors.Is(err, ErrNoBridge) {
		t.Errorf("got %v", err)
	}
}
