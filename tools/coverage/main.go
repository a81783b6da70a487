// Command coverage prints how often each estimator's estimate ± 1.96 se holds the truth, over many seeds.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/lang/eval"
)

func main() {
	seeds := flag.Int("seeds", 1000, "how many seeds to try")
	only := flag.String("only", "", "run the estimators whose names hold this")
	flag.Parse()
	fmt.Println("| estimator | model | covered | model | covered |\n|---|---|--:|---|--:|")
	for _, e := range estimators() {
		if !strings.Contains(e.label, *only) {
			continue
		}
		row := "| " + e.label
		for _, p := range e.problems {
			scores, err := p.scores(*seeds)
			if err != nil {
				fmt.Fprintf(os.Stderr, "%s on the %s model: %v\n", e.label, p.label, err)
				os.Exit(1)
			}
			row += fmt.Sprintf(" | %s | %.1f%%", p.label, 100*covered(scores))
		}
		fmt.Println(row + " |")
	}
}

func covered(scores []float64) float64 {
	count := 0.0
	for _, z := range scores {
		if math.Abs(z) <= 1.96 {
			count++
		}
	}
	return count / float64(len(scores))
}

// scores has, for each seed, the distance of the estimate from the truth in its own errors.
func (p problem) scores(seeds int) ([]float64, error) {
	scores, errs := make([]float64, seeds), make([]error, seeds)
	parallel.For(context.Background(), runtime.NumCPU(), seeds, func(_, i int) {
		session := eval.NewSession(eval.Options{Seed: uint64(i + 1), Threads: 1})
		errs[i] = session.Run(context.Background(), eval.Script{Name: p.label, Text: p.model + "\n" + p.query}, func(r result.Result) error {
			value, se, err := p.read(r)
			scores[i] = (value - p.truth) / se
			return err
		})
	})
	if at := slices.IndexFunc(errs, func(err error) bool { return err != nil }); at >= 0 {
		return nil, fmt.Errorf("seed %d: %w", at+1, errs[at])
	}
	return scores, nil
}

func (p problem) read(r result.Result) (value, se float64, err error) {
	switch r := r.(type) {
	case *result.Estimate:
		return r.Value[0], r.SE[0], nil
	case *result.Fit:
		for _, row := range r.Variables {
			if row.Name == p.name {
				return row.Mean, row.MCSE, nil
			}
		}
	case *result.Table:
		for _, row := range r.Rows {
			if name, _ := result.FieldOf[result.Text](row, "name"); string(name) == p.name {
				return row.Number("mean"), row.Number("mcse"), nil
			}
		}
	}
	return 0, 0, errors.New("the result has no estimate called " + p.name)
}
