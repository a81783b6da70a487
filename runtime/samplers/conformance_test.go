package samplers

import (
	"context"
	"errors"
	"math"
	"reflect"
	"sync/atomic"
	"testing"

	"github.com/mcl-lang/mcl/internal/num/stats"
)

// method makes one of the samplers for targets of up to maxDim dimensions.
type method struct {
	name   string
	maxDim int
	create func(Run, known) Sampler
}

func modeOf(k known) *Mode { return &FindModes(testRun(0, 1), k.target())[0] }

func methods() []method {
	return []method{
		{"laplace", 100, func(run Run, k known) Sampler { return NewLaplace(run, k.target(), *modeOf(k), LaplaceOptions{}) }},
		{"importance", 3, func(run Run, k known) Sampler { return NewImportance(run, k.proposal()) }},
		{"rejection", 3, func(run Run, k known) Sampler {
			return NewRejection(run, k.proposal(), RejectionOptions{LogBound: math.Inf(-1)})
		}},
		{"slice", 3, func(run Run, k known) Sampler { return NewChains(run, len(k.mean), 4, k.sweep) }},
		{"metropolis", 10, func(run Run, k known) Sampler { return NewMetropolis(run, k.target(), MetropolisOptions{}) }},
		{"metropolis from mode", 10, func(run Run, k known) Sampler {
			return NewMetropolis(run, k.target(), MetropolisOptions{Mode: modeOf(k)})
		}},
		{"smc", 25, func(run Run, k known) Sampler {
			return NewTempering(run, PathFromModes(k.target(), []Mode{*modeOf(k)}), SMCOptions{})
		}},
		{"nuts", 100, func(run Run, k known) Sampler { return NewNUTS(run, k.target(), NUTSOptions{}) }},
		{"nuts from mode", 100, func(run Run, k known) Sampler { return NewNUTS(run, k.target(), NUTSOptions{Mode: modeOf(k)}) }},
	}
}

func draw(t testing.TB, s Sampler, draws int) Sample {
	t.Helper()
	if err := s.Extend(draws); err != nil {
		t.Fatal(err)
	}
	sample := s.Sample()
	if sample.Count != draws || len(sample.Points) != draws*sample.Dim {
		t.Fatalf("got %d draws in %d values, want %d", sample.Count, len(sample.Points), draws)
	}
	return sample
}

// estimate gives the mean of one value for each draw, and its Monte Carlo standard error.
func estimate(s Sample, values []float64) (mean, se float64) {
	weights := filled(s.Count, 1/float64(s.Count))
	if s.LogWeights != nil {
		weights = stats.Weights(s.LogWeights)
	}
	if s.IslandSize > 0 {
		mean, se, _ = stats.NewSummarizer(s.Count, stats.Design{Weights: weights, IslandSize: s.IslandSize}).Mean(values)
		return mean, se
	}
	for i, w := range weights {
		mean += w * values[i]
	}
	for i, w := range weights {
		se += w * w * (values[i] - mean) * (values[i] - mean)
	}
	if s.Chains > 0 {
		_, _, ess := stats.NewSummarizer(len(values), stats.Design{Chains: max(s.Chains, 1)}).Mean(values)
		se *= float64(s.Count) / ess
	}
	return mean, math.Sqrt(se)
}

func checkMoments(t *testing.T, k known, s Sample) {
	t.Helper()
	for j, column := range toColumns(s.Points, s.Dim) {
		squares := make([]float64, s.Count)
		for i := range column {
			column[i] = (column[i] - k.mean[j]) / k.sd[j]
			squares[i] = column[i] * column[i]
		}
		for want, values := range [][]float64{column, squares} {
			if got, se := estimate(s, values); !(math.Abs(got-float64(want)) < 4.5*se && se < 0.15) {
				t.Errorf("standardised moment %d of coordinate %d is %.3f ± %.3f, want %d", want+1, j, got, se, want)
			}
		}
	}
}

func checkMass(t *testing.T, k known, s Sample) {
	t.Helper()
	ratios := make([]float64, s.Count)
	for i, w := range s.LogWeights {
		ratios[i] = math.Exp(w - k.logMass)
	}
	if got, se := estimate(Sample{Count: s.Count, IslandSize: s.IslandSize}, ratios); !(math.Abs(got-1) < 4.5*se) {
		t.Errorf("the mean weight is %.4f ± %.4f times the integral", got, se)
	}
}

func TestSamplersMatchKnownPosteriors(t *testing.T) {
	for _, m := range methods() {
		for _, k := range knownTargets() {
			if len(k.mean) > m.maxDim {
				continue
			}
			t.Run(m.name+"/"+k.name, func(t *testing.T) {
				sample := draw(t, m.create(testRun(1, 2), k), max(8000, 40000/len(k.mean)/4*4))
				checkMoments(t, k, sample)
				if sample.LogWeights != nil {
					checkMass(t, k, sample)
				}
			})
		}
	}
}

func TestDrawsDependOnTheKeyAlone(t *testing.T) {
	k := logGamma("", 3, 1.5)
	for _, m := range methods() {
		want := draw(t, m.create(testRun(2, 1), k), 3000)
		pieces := m.create(testRun(2, 3), k)
		for _, draws := range []int{4, 100, 1028} {
			draw(t, pieces, draws)
		}
		if !reflect.DeepEqual(draw(t, pieces, 3000), want) {
			t.Errorf("%s: three threads and four calls differ from one thread and one call", m.name)
		}
		if reflect.DeepEqual(draw(t, m.create(testRun(3, 1), k), 3000), want) {
			t.Errorf("%s ignores its key", m.name)
		}
	}
}

func TestInterruptionKeepsLeadingDraws(t *testing.T) {
	for _, m := range methods() {
		for _, limit := range []int64{100, 40000} {
			if m.name == "smc" && limit > 100 {
				limit *= 10 // to outlast its tuning
			}
			plain := banana(0.3)
			counted, calls := plain, new(atomic.Int64)
			ctx, cancel := context.WithCancel(context.Background())
			counted.f = func(x, grad []float64) float64 {
				if calls.Add(1) >= limit { // the thread that reaches it may be held up before it cancels
					cancel()
				}
				return plain.f(x, grad)
			}
			s := m.create(Run{ctx, 4, 2}, counted)
			if err := s.Extend(400000); !errors.Is(err, context.Canceled) || calls.Load() > limit+1000 {
				t.Errorf("%s: got %v after %d evaluations, cancelled at %d", m.name, err, calls.Load(), limit)
			}
			cancel()
			if got := s.Sample(); limit > 100 {
				if got.Count == 0 || !reflect.DeepEqual(got, draw(t, m.create(testRun(4, 1), plain), got.Count)) {
					t.Errorf("%s: the %d draws kept are not those of an uninterrupted run", m.name, got.Count)
				}
			}
		}
	}
}
