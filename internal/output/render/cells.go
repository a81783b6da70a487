package render

import (
	"strconv"

	"github.com/mcl-lang/mcl/internal/base/result"
)

// Facts are the size, the seed and the diagnostics of a fit, in words.
func Facts(fit *result.Fit) []string {
	return append([]string{count(fit.Draws, "draw"), "seed " + strconv.FormatUint(fit.Seed, 10)}, diagnostics(fit.Diagnostics)...)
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
