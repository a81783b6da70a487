package chart

import (
	"slices"
	"strconv"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
)

func TestRanksShowTheWorstWithinBinomialLimits(t *testing.T) {
	var rows []result.Record
	for i := range 12 {
		rows = append(rows, result.Record{
			{Name: "name", Value: result.Text("x" + strconv.Itoa(i))},
			{Name: "p_value", Value: result.Number(1 / float64(i+1))},
			{Name: "ranks", Value: slices.Repeat(result.List{result.Number(20)}, 10)},
		})
	}
	figure, ok := Table(rows)
	if !ok || len(figure.Panels) != mostRankPanels || figure.Panels[0].Title != "x11" {
		t.Fatalf("got %+v", figure)
	}
	// These are R's qbinom(c(0.005, 0.995), 200, 0.1).
	if band := figure.Panels[0].Marks[0]; band.Low[0] != 10 || band.Y[0] != 32 {
		t.Errorf("the band is from %g to %g", band.Low[0], band.Y[0])
	}
}
