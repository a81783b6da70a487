// Package benchmarks times whole runs of the models in its folder. docs/performance.md lists every benchmark.
package benchmarks

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mcl-lang/mcl"
)

// scripts are the models, each named for its family.
func scripts(tb testing.TB) (found []mcl.Script) {
	paths, err := filepath.Glob("models/*.mcl")
	if err != nil || paths == nil {
		tb.Fatal("found no models", err)
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			tb.Fatal(err)
		}
		found = append(found, mcl.Script{Name: strings.TrimSuffix(filepath.Base(path), ".mcl"), Text: string(text)})
	}
	return found
}

// run goes from a script's text to its summary, and fails on any warning.
func run(tb testing.TB, script mcl.Script, options mcl.Options) {
	model, err := mcl.Compile(script, options)
	if err != nil {
		tb.Fatal(err)
	}
	fit, err := model.Infer(tb.Context(), mcl.InferOptions{Seed: 1})
	if err != nil {
		tb.Fatal(err)
	}
	if warnings := fit.Warnings(); len(warnings) > 0 {
		tb.Fatal(warnings)
	}
}

func TestModelsFitWithoutWarnings(t *testing.T) {
	for _, script := range scripts(t) {
		t.Run(script.Name, func(t *testing.T) {
			var options mcl.Options
			if strings.Contains(script.Text, "\nrows = ") {
				options.Set = []string{"rows = 500"}
			}
			run(t, script, options)
		})
	}
}

func BenchmarkRun(b *testing.B) {
	for _, script := range scripts(b) {
		b.Run(script.Name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				run(b, script, mcl.Options{})
			}
		})
	}
}
