package samplers

import (
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/mcl-lang/mcl/internal/num/stats"
)

func TestLaplaceIsEfficient(t *testing.T) {
	for _, k := range knownTargets() {
		for seed := range 3 {
			s := NewLaplace(testRun(seed, 1), k.target(), *modeOf(k), LaplaceOptions{})
			if fraction, _ := s.Pilot(); fraction < 0.7 {
				t.Errorf("%s, seed %d: the ESS fraction is %.2f", k.name, seed, fraction)
			}
		}
	}
}

func TestLaplaceGivesUpCheaply(t *testing.T) {
	k := logGamma("", 100, 0.3)
	s := NewLaplace(testRun(1, 1), k.target(), *modeOf(k), LaplaceOptions{})
	if fraction, paretoK := s.Pilot(); fraction > 0.05 || paretoK < 0.7 || s.Evaluations() > 1000 {
		t.Errorf("ESS fraction %g and k %g after %d evaluations", fraction, paretoK, s.Evaluations())
	}
}

func TestPlainLaplaceIsTheNormalAtTheMode(t *testing.T) {
	k := logGamma("", 2, 4)
	s := NewLaplace(testRun(1, 2), k.target(), *modeOf(k), LaplaceOptions{Plain: true})
	sample := draw(t, s, 20001)
	checkMoments(t, known{mean: filled(2, math.Log(4)), sd: filled(2, 0.5)}, sample)
	if sample.LogWeights != nil || s.Evaluations() != 0 {
		t.Error("the plain approximation has weights")
	}
}

func TestRaisingTheBoundIsAsIfItHadAlwaysHeld(t *testing.T) {
	k := banana(0.1)
	raised := NewRejection(testRun(1, 2), k.proposal(), RejectionOptions{LogBound: -3})
	got := draw(t, raised, 5000)
	fixed := NewRejection(testRun(1, 2), k.proposal(), RejectionOptions{LogBound: raised.LogBound()})
	if !reflect.DeepEqual(got, draw(t, fixed, 5000)) || raised.Trials() != fixed.Trials() {
		t.Error("the draws differ from those under the final bound")
	}
	if raised.LogBound() <= -3 || fixed.LogBound() != raised.LogBound() {
		t.Errorf("the low bound ended at %g, and the true one at %g", raised.LogBound(), fixed.LogBound())
	}
	want := math.Exp(k.logMass - fixed.LogBound())
	if se := math.Sqrt(want * (1 - want) / float64(fixed.Trials())); math.Abs(fixed.Acceptance()-want) > 4*se {
		t.Errorf("acceptance %g, want %g ± %g", fixed.Acceptance(), want, se)
	}
}

func TestRejectionStopsAtMaxTrials(t *testing.T) {
	s := NewRejection(testRun(1, 2), banana(0.1).proposal(), RejectionOptions{LogBound: 6, MaxTrials: 10001})
	if err := s.Extend(5000); !errors.Is(err, ErrTrials) || s.Trials() != 10001 || s.Sample().Count == 0 {
		t.Errorf("got %v, with %d draws from %d trials", err, s.Sample().Count, s.Trials())
	}
}

func TestNUTSExposesImproperTargets(t *testing.T) {
	for name, f := range map[string]func(x, grad []float64) float64{
		"ridge": ridge,
		"flat":  func(x, grad []float64) float64 { grad[0], grad[1] = 0, -x[1]; return -x[1] * x[1] / 2 },
		"slope": func(x, grad []float64) float64 { grad[0], grad[1] = 1, -x[1]; return x[0] - x[1]*x[1]/2 },
	} {
		s := NewNUTS(testRun(1, 2), targetOf(f, []float64{0, 0}), NUTSOptions{})
		first := toColumns(draw(t, s, 2000).Points, 2)[0]
		if rhat := stats.RHat(first, 4); rhat < 1.05 {
			t.Errorf("%s: R-hat is %g", name, rhat)
		}
	}
}

func TestNUTSCountsDivergencesInAFunnel(t *testing.T) {
	s := NewNUTS(testRun(1, 2), targetOf(funnel, filled(8, 0.1)), NUTSOptions{})
	if draw(t, s, 8000); s.Divergences() == 0 {
		t.Error("no divergences")
	}
}

// saturated counts the transitions after warm-up that were cut off by the limit on their length.
func (s *NUTS) saturated() int { return s.total(func(c *nutsChain) int { return c.saturated }) }

func TestNUTSLearnsCorrelation(t *testing.T) {
	s := NewNUTS(testRun(1, 2), chainedNormal("", 10, 0.999, 1e4).target(), NUTSOptions{})
	draw(t, s, 0)
	warmup := s.Evaluations()
	draw(t, s, 1000)
	if steps := (s.Evaluations() - warmup) / 1000; steps > 10 || s.saturated()+s.Divergences() > 0 {
		t.Errorf("%d steps for each draw, %d saturated, %d divergent", steps, s.saturated(), s.Divergences())
	}
	r, point := testRun(1, 1).Key.Stream(), make([]float64, 10)
	if n := testing.AllocsPerRun(100, func() { s.chains[0].Step(r, point) }); n > 0 {
		t.Errorf("a transition makes %g allocations", n)
	}
}

// Group effects that trade off against an intercept are wide in one direction, which touches every coordinate.
func TestNUTSSeparatesOneWideDirection(t *testing.T) {
	const dim = 120
	k := known{start: filled(dim, 0.5), mean: filled(dim, 0), sd: filled(dim, math.Sqrt(1.01))}
	k.sd[0] = 1
	k.f = func(x, grad []float64) float64 {
		sum := -x[0] * x[0] / 2
		grad[0] = -x[0]
		for i := 1; i < dim; i++ {
			grad[i] = -100 * (x[i] + x[0])
			grad[0] += grad[i]
			sum -= 50 * (x[i] + x[0]) * (x[i] + x[0])
		}
		return sum
	}
	s := NewNUTS(testRun(1, 2), k.target(), NUTSOptions{})
	checkMoments(t, k, draw(t, s, 2000))
	if rank := len(s.metric.gains); rank > 4 || s.Evaluations() > 50000 {
		t.Errorf("rank %d, after %d evaluations", rank, s.Evaluations())
	}
}

func TestSliceAdaptsToAnyScale(t *testing.T) {
	for _, scale := range []float64{1e-8, 1e8} {
		k := chainedNormal("", 1, 0, 1/scale)
		checkMoments(t, k, draw(t, NewChains(testRun(1, 2), 1, 4, k.sweep), 8000))
	}
}

// BenchmarkDraw times one draw from targets so cheap that most of the cost is the sampler's own.
func BenchmarkDraw(b *testing.B) {
	for _, k := range []known{chainedNormal("dim2", 2, 0.9, 1), chainedNormal("dim25", 25, 0.5, 1)} {
		for _, m := range methods() {
			if len(k.mean) > m.maxDim {
				continue
			}
			b.Run(m.name+"/"+k.name, func(b *testing.B) {
				for b.Loop() {
					draw(b, m.create(testRun(1, 1), k), 4000)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/4000, "ns/draw")
			})
		}
	}
}
