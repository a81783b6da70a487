package render

import (
	"slices"
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
)

func TestCrossValidationShowsOnlySupportedDigits(t *testing.T) {
	row := func(label, name string, headings []string, values ...float64) result.Record {
		record := result.Record{{Name: label, Value: result.Text(name)}}
		for i, v := range values {
			record = append(record, result.Field{Name: headings[i], Value: result.Number(v)})
		}
		return record
	}
	ranking, pointwise := []string{"elpd", "difference", "se"}, []string{"elpd", "mcse", "p_loo"}
	for want, rows := range map[string][]result.Record{
		"narrow -90.4 -0.9 1.6": {row("model", "wide", ranking, -89.52409, 0, 0), row("model", "narrow", ranking, -90.41954, -0.8954462, 1.568352)},
		"y -5.70 0.08 0.20":     {row("name", "y", pointwise, -5.6981, 0.0812, 0.19864)},
	} {
		if lines := table(rows); !slices.Equal(strings.Fields(lines[len(lines)-1]), strings.Fields(want)) {
			t.Errorf("got %q, want a last row of %q", lines, want)
		}
	}
}
