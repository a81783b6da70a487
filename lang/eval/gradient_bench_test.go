package eval

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass/discrete"
	"github.com/mcl-lang/mcl/internal/pass/gaussian"
	"github.com/mcl-lang/mcl/internal/pass/simplify"
	"github.com/mcl-lang/mcl/lang/ast"
)

const benchmarkModels = "../../benchmarks/models/"

// collapsedPosterior is a model of benchmarks/models without what can be summed or integrated out.
func collapsedPosterior(b *testing.B, name string, settings []string) *model.Posterior {
	text, err := os.ReadFile(benchmarkModels + name + ".mcl")
	if err != nil {
		b.Fatal(err)
	}
	s := NewSession(Options{Seed: 1, Set: settings})
	var m *model.Model
	if err := s.guard(b.Context(), func() {
		s.start(Script{Text: string(text)})
		s.file.prepare(ast.Pos{})
		m = s.file.graph(ast.Pos{})
	}); err != nil {
		b.Fatal(err)
	}
	p, err := model.Condition(m)
	if err != nil {
		b.Fatal(err)
	}
	if p.Discrete() != nil {
		sum, obstacle := discrete.SumOut(p)
		if obstacle != nil {
			b.Fatal(obstacle)
		}
		p = sum.Posterior
	}
	p, _ = gaussian.Integrate(simplify.Likelihood(p))
	return p
}

// gradientOf goes from a model's text to its compiled density, and takes the first gradient.
func gradientOf(b *testing.B, name string, settings ...string) (gradient func()) {
	p := collapsedPosterior(b, name, settings)
	space := model.Unconstrain(p.Unknowns)
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{space.Point}, Outputs: space.At(graph.Sum(p.LogDensity(), space.LogJacobian))})
	if err != nil {
		b.Fatal(err)
	}
	density, point, slope := program.Density(), make([]float64, space.Point.Size), make([]float64, space.Point.Size)
	gradient = func() {
		for i := range point {
			point[i] = 0.1 - point[i] // sums and factors are not worked out again at the same point
		}
		if math.IsInf(density.Gradient(point, slope), 0) {
			b.Fatal("the density is not finite")
		}
	}
	gradient()
	return gradient
}

// BenchmarkGradient times one gradient of each family of model.
func BenchmarkGradient(b *testing.B) {
	paths, err := filepath.Glob(benchmarkModels + "*.mcl")
	if err != nil || paths == nil {
		b.Fatal("found no models", err)
	}
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".mcl")
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			gradient := gradientOf(b, name)
			for b.Loop() {
				gradient()
			}
		})
	}
}

// BenchmarkGrowth reports the factors by which a gradient's time and memory grow when a model grows tenfold.
func BenchmarkGrowth(b *testing.B) {
	grow := func(name, what string, small, large []string) {
		b.Run(name+"/"+what, func(b *testing.B) {
			before, after := newFootprint(b, name, small), newFootprint(b, name, large)
			for b.Loop() {
				before.time()
				after.time()
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(after.fastest)/float64(before.fastest), "x-time")
			b.ReportMetric(after.held/before.held, "x-held")
			b.ReportMetric(after.allocated/before.allocated, "x-allocated")
		})
	}
	size := func(rows, groups int) []string {
		return []string{fmt.Sprint("rows=", rows), fmt.Sprint("groups=", groups)}
	}
	for _, name := range []string{"linear", "logistic", "poisson", "mixture", "hmm", "change_point", "recurrence"} {
		grow(name, "rows", []string{"rows=10000"}, []string{"rows=100000"})
	}
	for _, name := range []string{"hierarchical_normal", "hierarchical_logistic"} {
		grow(name, "rows", size(10_000, 100), size(100_000, 100))
		grow(name, "groups", size(100_000, 1000), size(100_000, 10_000))
		grow(name, "both", size(10_000, 1000), size(100_000, 10_000))
	}
}

// footprint is what one size of a model costs.
type footprint struct {
	gradient func()
	fastest  time.Duration
	// The bytes that stay live, and all those allocated between the text and the first gradient.
	held, allocated float64
}

func newFootprint(b *testing.B, name string, settings []string) *footprint {
	before := settledMemory()
	f := &footprint{gradient: gradientOf(b, name, settings...), fastest: math.MaxInt64}
	after := settledMemory()
	f.held, f.allocated = float64(after.HeapAlloc)-float64(before.HeapAlloc), float64(after.TotalAlloc-before.TotalAlloc)
	return f
}

func settledMemory() (stats runtime.MemStats) {
	runtime.GC()
	runtime.GC() // a sync.Pool lasts through one collection
	runtime.ReadMemStats(&stats)
	return stats
}

// time keeps the fastest of many gradients, which other work on the machine disturbs least.
func (f *footprint) time() {
	for range 4 {
		began := time.Now()
		f.gradient()
		f.fastest = min(f.fastest, time.Since(began))
	}
}
