package relations

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/tools/hunt/internal/tally"
)

// perScript is how many relations each script checks, which keeps it to about a quarter of a second.
const perScript = 2

// chosen gives the positions of the relations that a script checks: a seeded sample, or all whose names start so.
func (s study) chosen(only string) (positions []int) {
	for i, r := range allRelations() {
		if r.applies(s.model) && strings.HasPrefix(r.name, only) {
			positions = append(positions, i)
		}
	}
	if only != "" {
		return positions
	}
	return shuffled(newRandom(s.seed, 1), positions)[:perScript]
}

func (s study) outcomes(only string) (outcomes []outcome) {
	for _, position := range s.chosen(only) {
		outcomes = append(outcomes, s.judge(position))
	}
	return outcomes
}

// Hunt checks the scripts of count seeds, prints what it finds, and counts the faults.
// If only is not empty, it checks every relation whose name starts so, and no other.
func Hunt(w io.Writer, from, count int, only string, verbose bool) (faults int) {
	outcomes := make([][]outcome, count)
	parallel.For(context.Background(), runtime.NumCPU(), count, func(_, i int) { outcomes[i] = newStudy(from + i).outcomes(only) })
	return report(w, slices.Concat(outcomes...), verbose)
}

// Show prints the scripts that a seed's relations run, and their verdicts.
func Show(w io.Writer, seed int, only string) {
	for _, o := range newStudy(seed).outcomes(only) {
		fmt.Fprintf(w, "# === %s: %s\n", o.relation, o.verdict)
		for line := range strings.Lines(o.detail) {
			fmt.Fprintln(w, "#", strings.TrimSpace(line))
		}
		fmt.Fprintln(w, o.transcript)
	}
}

func report(w io.Writer, outcomes []outcome, verbose bool) (faults int) {
	for _, o := range outcomes {
		if o.verdict.isFault() {
			faults++
		}
		if o.verdict > warned || verbose && o.verdict == warned {
			first, _, _ := strings.Cut(o.detail, "\n")
			fmt.Fprintf(w, "seed %d (%s; %s; %s) %s: %s\n", o.seed, o.relation, o.query, o.family, o.verdict, first)
		}
	}
	tabulate(w, "relation", outcomes, func(o outcome) string { return o.relation })
	tabulate(w, "query", outcomes, func(o outcome) string { return o.query })
	tabulate(w, "family", outcomes, func(o outcome) string { return o.family })
	tabulate(w, "", outcomes, func(outcome) string { return "all" })
	return faults
}

func tabulate(w io.Writer, title string, outcomes []outcome, heading func(outcome) string) {
	counts := tally.Table[verdict]{}
	for _, o := range outcomes {
		counts.Add(heading(o), o.verdict)
	}
	counts.Print(w, title, verdicts)
}
