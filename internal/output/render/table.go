package render

import (
	"math"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

const absent = "-" // a figure that does not apply

// table lays out rows that have the same fields. It leaves out a diagnostic that applies to no row.
func table(rows []result.Record) []string {
	if len(rows) == 0 || len(rows[0]) == 0 {
		return []string{"(no rows)"}
	}
	// Any other table may be draws, whose columns have names that the user chose.
	_, statistical := result.FieldOf[result.Text](rows[0], "name")
	place, ranking := rankingPlace(rows)
	columns := make([]column, len(rows[0]))
	for j, field := range rows[0] {
		_, numeric := field.Value.(result.Number)
		columns[j] = column{heading: field.Name, numeric: numeric, cells: make([]string, len(rows))}
	}
	for i, row := range rows {
		for j, field := range row[:min(len(row), len(columns))] {
			if x, ok := field.Value.(result.Number); ok && statistical {
				columns[j].cells[i] = statistic(field.Name, float64(x), row)
			} else if ok && ranking {
				columns[j].cells[i] = rounded(float64(x), place)
			} else {
				columns[j].cells[i] = cellText(field.Value)
			}
		}
	}
	return grid(slices.DeleteFunc(columns, func(c column) bool {
		return statistical && c.numeric && !slices.ContainsFunc(c.cells, func(cell string) bool { return cell != absent })
	}))
}

// rankingPlace reports whether the rows compare models, and gives the last decimal place that the smallest
// error of a difference supports. Monte Carlo error leaves no more than two decimals.
func rankingPlace(rows []result.Record) (place int, ranking bool) {
	if _, isText := rows[0][0].Value.(result.Text); !isText || rows[0][0].Name != "model" || result.IsNA(rows[0].Number("elpd")) {
		return 0, false
	}
	least := math.Inf(1)
	for _, row := range rows {
		if se := row.Number("se"); isPositive(se) {
			least = min(least, se)
		}
	}
	if !isPositive(least) {
		return -1, true
	}
	return min(max(errorPlace(least), -2), 0), true
}

func cellText(d result.Datum) string {
	switch d := d.(type) {
	case result.Text:
		return string(d)
	case result.Bool:
		if d {
			return "yes"
		}
		return "no"
	case result.Record:
		return inlineFields(d)
	}
	return inline(d)
}

// statistic writes one figure of a row, with the digits that the row's error supports.
func statistic(name string, x float64, row result.Record) string {
	switch {
	case result.IsNA(x):
		return absent
	case name == "pareto_k":
		return paretoK(x)
	case !vec.Finite(x):
		return plain(x)
	}
	switch name {
	case "mean", "mcse", "sd":
		return moment(name, x, row.Number("mcse"), row.Number("sd"))
	case "q5", "q50", "q95":
		return quantile(x, row)
	case "elpd", "p_loo":
		if mcse := row.Number("mcse"); isPositive(mcse) {
			return rounded(x, errorPlace(mcse))
		}
	case "value":
		if se := row.Number("se"); isPositive(se) && x != 0 {
			return rounded(x, placeOf(se, 4))
		}
		return plain(x)
	case "ess_bulk", "ess_tail":
		return rounded(x, 0)
	case "p_value", "adjusted":
		return significant(x, 2)
	case "bias", "width":
		return rounded(x, -2)
	case "rhat":
		return rounded(x, -3)
	}
	return significant(x, 4)
}

func moment(name string, x, mcse, sd float64) string {
	switch {
	case x == 0 && name != "mean":
		return "0"
	case isPositive(mcse) && name == "sd":
		return rounded(x, min(errorPlace(mcse), placeOf(x, 2)))
	case isPositive(mcse):
		return rounded(x, errorPlace(mcse))
	case isPositive(sd):
		return rounded(x, placeOf(sd, 4))
	}
	return plain(x)
}

// quantile follows the error of the mean, except where a long tail makes that far coarser than the quantile.
func quantile(x float64, row result.Record) string {
	low, middle, high := row.Number("q5"), row.Number("q50"), row.Number("q95")
	if !isPositive(high-low) || isWhole(low) && isWhole(middle) && isWhole(high) {
		return plain(x)
	}
	place := placeOf(high-low, 4)
	if mcse, sd := row.Number("mcse"), row.Number("sd"); isPositive(mcse) {
		place = min(errorPlace(mcse), placeOf(high-low, 2))
	} else if isPositive(sd) {
		place = placeOf(math.Min(sd, high-low), 4)
	}
	if x != 0 && (low > 0 || high < 0) {
		place = min(place, placeOf(x, 2))
	}
	return rounded(x, place)
}

// A fit with more than maxFitRows shows only the first keptElements of each array longer than twice that.
const (
	maxFitRows   = 100
	keptElements = 10
)

// fitTable lays out a fit's variables. What it leaves out, it counts, and it gives their worst diagnostics.
func fitTable(variables []result.Summary) []string {
	var rows []result.Record
	notes := map[int]string{} // by the number of rows before them
	for rest := variables; len(rest) > 0; {
		array, _, _ := strings.Cut(rest[0].Name, "[")
		n := 1
		for n < len(rest) && strings.HasPrefix(rest[n].Name, array+"[") {
			n++
		}
		shown := n
		if len(variables) > maxFitRows && n > 2*keptElements {
			shown = keptElements
			notes[len(rows)+shown] = omission(array, rest[shown:n])
		}
		for _, s := range rest[:shown] {
			rows = append(rows, s.Record())
		}
		rest = rest[n:]
	}
	var lines []string
	for i, line := range table(rows) {
		if lines = append(lines, line); notes[i] != "" {
			lines = append(lines, notes[i])
		}
	}
	return lines
}

func omission(array string, omitted []result.Summary) string {
	ess, rhat := math.Inf(1), math.Inf(-1)
	for _, s := range omitted {
		for _, size := range []float64{s.ESSBulk, s.ESSTail} {
			if size < ess {
				ess = size
			}
		}
		if s.RHat > rhat {
			rhat = s.RHat
		}
	}
	var worst []string
	if vec.Finite(ess) {
		worst = append(worst, "least ess "+rounded(ess, 0))
	}
	if rhat > 0 {
		worst = append(worst, "greatest rhat "+rounded(rhat, -3))
	}
	note := "… " + plain(float64(len(omitted))) + " more"
	if len(worst) > 0 {
		note += " (" + strings.Join(worst, ", ") + ")"
	}
	return note + "; summary(" + Printable(array) + ") lists them all"
}

// Figures are the numbers of a summary as its row of a table shows them, in the order of its fields.
func Figures(s result.Summary) []string {
	row := s.Record()
	var cells []string
	for _, field := range row {
		if x, ok := field.Value.(result.Number); ok {
			cells = append(cells, statistic(field.Name, float64(x), row))
		}
	}
	return cells
}
