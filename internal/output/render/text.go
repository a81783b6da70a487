package render

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/result"
)

// Text returns a result as lines for people to read, followed by its warnings.
func Text(r result.Result) string {
	var b strings.Builder
	switch r := r.(type) {
	case *result.Value:
		if drawing, ok := r.Value.(result.Text); ok && r.Picture {
			b.WriteString(string(drawing) + "\n")
		} else {
			b.WriteString(valueText(r.Value) + "\n")
		}
	case *result.Estimate:
		writeEstimate(&b, r)
	case *result.Fit:
		writeFit(&b, r)
	case *result.Optimum:
		writeOptimum(&b, r)
	case *result.Table:
		writeLines(&b, table(r.Rows))
		if len(r.Diagnostics) > 0 {
			paragraph(&b, "", "("+strings.Join(diagnostics(r.Diagnostics), ", ")+")")
		}
	}
	warnings := result.WarningsOf(r)
	if len(warnings) > 0 && strings.Count(b.String(), "\n") > 1 {
		b.WriteByte('\n')
	}
	for _, w := range warnings {
		paragraph(&b, "warning ("+w.Code+"): ", w.Message)
	}
	return b.String()
}

func writeFit(b *strings.Builder, fit *result.Fit) {
	paragraph(b, "method "+fit.Method+": ", fit.Reason)
	paragraph(b, "", strings.Join(Facts(fit), ", "))
	b.WriteByte('\n')
	writeLines(b, fitTable(fit.Variables))
}

// Facts are the size, the seed and the diagnostics of a fit, in words.
func Facts(fit *result.Fit) []string {
	return append([]string{count(fit.Draws, "draw"), "seed " + strconv.FormatUint(fit.Seed, 10)}, diagnostics(fit.Diagnostics)...)
}

func writeOptimum(b *strings.Builder, optimum *result.Optimum) {
	title := "method " + optimum.Method
	if optimum.Method == "mode" {
		title = "posterior mode"
	}
	fmt.Fprintf(b, "%s: %s", title, count(optimum.Iterations, "iteration"))
	if !result.IsNA(optimum.LogLikelihood) {
		b.WriteString(", log likelihood " + plain(optimum.LogLikelihood))
	}
	b.WriteString("\n\n")
	writeLines(b, table(each.Map(optimum.Variables, result.Parameter.Record)))
}

func writeEstimate(b *strings.Builder, e *result.Estimate) {
	facts := strings.Join(append([]string{e.Method}, diagnostics(e.Diagnostics)...), ", ")
	errorOf := func(i int) float64 {
		if i < len(e.SE) {
			return e.SE[i]
		}
		return result.NA()
	}
	if len(e.Shape) == 0 && len(e.Value) == 1 {
		value, margin := withError(e.Value[0], errorOf(0))
		if result.IsNA(errorOf(0)) {
			value += ", error unknown"
		} else if errorOf(0) != 0 {
			value += " ± " + margin
		}
		fmt.Fprintf(b, "%s  (%s)\n", value, facts)
		return
	}
	columns := []column{{heading: "element"}, {heading: "value", numeric: true}, {heading: "se", numeric: true}}
	for i, x := range e.Value {
		name := subscript(e.Shape, i)
		if i < len(e.Names) {
			name = e.Names[i]
		}
		value, margin := withError(x, errorOf(i))
		for j, cell := range []string{name, value, margin} {
			columns[j].cells = append(columns[j].cells, cell)
		}
	}
	writeLines(b, grid(columns))
	fmt.Fprintf(b, "(%s)\n", facts)
}

// subscript names the element at an offset in row order, as [2,1].
func subscript(shape []int, offset int) string {
	indexes := make([]string, len(shape))
	for axis := len(shape) - 1; axis >= 0; axis-- {
		indexes[axis] = strconv.Itoa(offset%shape[axis] + 1)
		offset /= shape[axis]
	}
	return "[" + strings.Join(indexes, ",") + "]"
}

func diagnostics(all []result.Diagnostic) []string {
	var facts []string
	for i, d := range all {
		switch {
		case result.IsNA(d.Value), d.Name == "evaluations": // a cost, which says nothing of the answer
		case d.Name == "pareto_k":
			facts = append(facts, "Pareto k "+paretoK(d.Value))
		case d.Name == "ess_fraction":
			facts = append(facts, "weight efficiency "+significant(100*d.Value, 3)+"%")
		case d.Name == "acceptance":
			facts = append(facts, "acceptance "+significant(100*d.Value, 3)+"%")
		case d.Name == "trials" || d.Name == "divergences":
			facts = append(facts, count(int(d.Value), strings.TrimSuffix(d.Name, "s")))
		case d.Name == "replications" || d.Name == "failed" || strings.HasPrefix(d.Name, "warned"):
			facts = append(facts, strconv.Itoa(int(d.Value))+" "+strings.Replace(d.Name, "warned_", "with ", 1))
		case d.Name == "mcse":
			facts = append(facts, "mcse "+significant(d.Value, 1))
		case d.Name == "p_loo":
			facts = append(facts, "p_loo "+rounded(d.Value, -1))
		case d.Name == "log_evidence" && i+1 < len(all) && all[i+1].Name == "log_evidence_se":
			value, margin := withError(d.Value, all[i+1].Value)
			facts = append(facts, "log evidence "+value+" ± "+margin)
		case d.Name == "log_evidence_se":
		default:
			facts = append(facts, d.Name+" "+significant(d.Value, 3))
		}
	}
	return facts
}

// paretoK writes a tail's shape. -Inf stands for weights that have no tail at all.
func paretoK(k float64) string {
	if math.IsInf(k, -1) {
		return "<0"
	}
	return rounded(k, -2)
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
