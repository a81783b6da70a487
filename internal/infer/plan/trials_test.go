package plan

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

const measured, priorSD = 1.5, 50.0

// normalTrials are those of y ~ normal(mu, 1); mu ~ normal(0, priorSD), on one thread.
func normalTrials(t testing.TB, proposal *fit.Proposal) (samplers.Run, samplers.Proposal) {
	site := func(name string, mean *graph.Node, sd float64, data []float64) *model.Site {
		leaf := graph.NewLeaf(1)
		return &model.Site{Variable: &model.Quantity{Name: name, Shape: ops.Shape{}, Value: leaf}, Elements: []int32{0}, Leaf: leaf, Data: data,
			Dist: model.Dist{Family: dist.Normal, Params: []*graph.Node{mean, graph.Scalar(sd)}}}
	}
	mu := site("mu", graph.Scalar(0), priorSD, nil)
	y := site("y", mu.Leaf, 1, []float64{measured})
	p, err := problem.Prepare(t.Context(), &model.Model{Variables: []*model.Quantity{mu.Variable, y.Variable}, Sites: []*model.Site{mu, y}})
	if err != nil {
		t.Fatal(err)
	}
	s, err := NewSearch(p, problem.Env{Context: t.Context(), Threads: 1}, fit.Request{Method: "rejection", Tuning: fit.Tuning{Proposal: proposal}})
	if err != nil {
		t.Fatal(err)
	}
	trials, err := s.trials()
	if err != nil {
		t.Fatal(err)
	}
	return s.Env.Run("test"), trials.proposal
}

var logPeak = -math.Log(2*math.Pi) / 2

func reject(t testing.TB, run samplers.Run, p samplers.Proposal, logBound float64, trials int) {
	s := samplers.NewRejection(run, p, samplers.RejectionOptions{LogBound: logBound, MaxTrials: trials})
	if err := s.Extend(trials); !errors.Is(err, samplers.ErrTrials) || s.Trials() != trials {
		t.Fatalf("got %v after %d trials", err, s.Trials())
	}
}

// BenchmarkTrial sets the engine beside loops that keep the same results, with the same generator.
func BenchmarkTrial(b *testing.B) {
	const trials = 1 << 16
	run, prior := normalTrials(b, nil)
	_, named := normalTrials(b, &fit.Proposal{Dist: &model.Dist{Family: dist.Normal, Params: []*graph.Node{graph.Scalar(0), graph.Scalar(priorSD)}}})
	r := rand.New(rand.NewPCG(1, 2))
	weigh := func(p samplers.Proposal) {
		if err := samplers.NewImportance(run, p).Extend(trials); err != nil {
			b.Fatal(err)
		}
	}
	for _, c := range []struct {
		name string
		work func()
	}{
		{"rejection/by hand", func() {
			var kept []float64
			for range trials {
				if mu := priorSD * r.NormFloat64(); r.ExpFloat64() > (measured-mu)*(measured-mu)/2 {
					kept = append(kept, mu)
				}
			}
			runtime.KeepAlive(kept)
		}},
		{"rejection/prior", func() { reject(b, run, prior, logPeak, trials) }},
		{"rejection/named proposal", func() { reject(b, run, named, logPeak, trials) }},
		{"importance/by hand", func() {
			points, logWeights := make([]float64, trials), make([]float64, trials)
			for i := range points {
				mu := priorSD * r.NormFloat64()
				points[i], logWeights[i] = mu, logPeak-(measured-mu)*(measured-mu)/2
			}
			runtime.KeepAlive([][]float64{points, logWeights})
		}},
		{"importance/prior", func() { weigh(prior) }},
		{"importance/named proposal", func() { weigh(named) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				c.work()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*trials), "ns/trial")
		})
	}
}

// BenchmarkRejectedTrials shows that trials which are all rejected take the same memory, however many they are.
func BenchmarkRejectedTrials(b *testing.B) {
	run, prior := normalTrials(b, nil)
	for _, trials := range []int{1e6, 1e7, 3e7} {
		b.Run(fmt.Sprint(trials), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				reject(b, run, prior, 100, trials)
			}
		})
	}
}

func TestCappedWeightsRepeatNothing(t *testing.T) {
	capped, lost := capWeights([]float64{0.6, 0.25, 0.1, 0.05, 0}, 3)
	for i, want := range []float64{1. / 3, 1. / 3, 2. / 9, 1. / 9, 0} {
		if math.Abs(capped[i]-want) > 1e-12 {
			t.Errorf("weight %d is %g, want %g", i, capped[i], want)
		}
	}
	if math.Abs(lost-(0.6-1./3)) > 1e-12 {
		t.Errorf("%g of the weight is said to have moved", lost)
	}
}
