// Command hunt looks for silently wrong answers. It generates models, fits each with no method named,
// and compares the fit with a truth from quadrature. With -relations it checks instead that pairs of answers agree.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"runtime"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/tools/hunt/internal/relations"
	"github.com/mcl-lang/mcl/tools/hunt/internal/tally"
)

func main() {
	from := flag.Int("from", 1, "the first seed")
	count := flag.Int("models", 1000, "how many models to try")
	flag.IntVar(count, "n", *count, "the same as -models")
	related := flag.Bool("relations", false, "check relations between two answers, and not answers against quadrature")
	relation := flag.String("relation", "", "with -relations, check every relation whose name starts so, and no other")
	only := flag.String("family", "", "of those, try only this family's")
	method := flag.String("method", "", "fit by this method, and not by the one that mcl chooses")
	show := flag.Int("show", 0, "print the model with this seed and its truth, as a script")
	verbose := flag.Bool("v", false, "list every model that is not quiet and right")
	flag.Parse()
	if *from < 1 || *count < 1 || *show < 0 || flag.NArg() > 0 || *related && *only+*method != "" || !*related && *relation != "" {
		flag.Usage()
		os.Exit(2)
	}
	if *related {
		if *show > 0 {
			relations.Show(os.Stdout, *show, *relation)
		} else if relations.Hunt(os.Stdout, *from, *count, *relation, *verbose) > 0 {
			os.Exit(1)
		}
		return
	}
	if *show > 0 {
		printModel(os.Stdout, *show)
		return
	}
	var seeds []int
	for seed := *from; seed < *from+*count; seed++ {
		if *only == "" || generate(seed).family == *only {
			seeds = append(seeds, seed)
		}
	}
	if faults := report(os.Stdout, seeds, hunt(seeds, *method), *verbose); faults > 0 {
		os.Exit(1)
	}
}

func hunt(seeds []int, method string) []outcome {
	outcomes := make([]outcome, len(seeds))
	parallel.For(context.Background(), runtime.NumCPU(), len(seeds), func(_, i int) {
		m := generate(seeds[i])
		if outcomes[i] = try(m.script, method, seeds[i], m.truth); outcomes[i].verdict == wrong {
			// Only a finer truth that settles can overturn a fault.
			if second := try(m.script, method, seeds[i], m.finerTruth); second.verdict != unjudged {
				outcomes[i] = second
			}
		}
	})
	return outcomes
}

func printModel(w io.Writer, seed int) {
	m := generate(seed)
	fmt.Fprintf(w, "# %s; run it with --seed %d\n%sinfer()\n", m.family, seed, m.script)
	facts, settled := m.truth()
	if !settled {
		fmt.Fprintln(w, "# the quadrature did not settle")
	}
	for _, f := range facts {
		fmt.Fprintf(w, "# the mean of %s is %.9g ± %.1g\n", f.expression, f.value, f.doubt)
	}
}

func report(w io.Writer, seeds []int, outcomes []outcome, verbose bool) (faults int) {
	byFamily, byMethod, total := tally.Table[verdict]{}, tally.Table[verdict]{}, tally.Table[verdict]{}
	var estimates, covered float64
	for i, o := range outcomes {
		family := generate(seeds[i]).family
		byFamily.Add(family, o.verdict)
		byMethod.Add(o.method, o.verdict)
		total.Add("all", o.verdict)
		if o.verdict.isFault() {
			faults++
		}
		if o.verdict.isFault() || verbose && o.verdict != right {
			fmt.Fprintf(w, "seed %d (%s, %s) %s: %s\n", seeds[i], family, o.method, o.verdict, o.detail)
		}
		for _, z := range o.scores {
			estimates, covered = estimates+1, covered+indicator(math.Abs(z) <= 1.96)
		}
	}
	byFamily.Print(w, "family", verdicts)
	byMethod.Print(w, "method", verdicts)
	total.Print(w, "", verdicts)
	fmt.Fprintf(w, "\nOf %.0f estimates with no warning, %.1f%% are within 1.96 errors of the truth.\n", estimates, 100*covered/estimates)
	return faults
}
