package chart

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/result"
)

func nameOf(row result.Record) string {
	name, _ := result.FieldOf[result.Text](row, "name")
	return string(name)
}

// Table draws the rows of sensitivity, calibrate or summary, and fails for any others.
func Table(rows []result.Record) (Figure, bool) {
	if len(rows) == 0 || nameOf(rows[0]) == "" {
		return Figure{}, false
	}
	if setting, _ := result.FieldOf[result.Record](rows[0], "setting"); len(setting) > 0 {
		return curves(rows), true
	}
	if _, found := result.FieldOf[result.Number](rows[0], "likelihood"); found {
		return powerScaling(rows), true
	}
	if ranks, _ := result.FieldOf[result.List](rows[0], "ranks"); len(ranks) > 0 {
		return Ranks(rows), true
	}
	summaries := make([]result.Summary, len(rows))
	for i, row := range rows {
		summaries[i] = result.Summary{Name: nameOf(row), Q5: row.Number("q5"), Q50: row.Number("q50"), Q95: row.Number("q95")}
	}
	_, found := result.FieldOf[result.Number](rows[0], "q50")
	return Intervals("", summaries), found
}

// curves has a panel for each unknown and each setting of the constants after the first, which runs along X.
// The panels of one unknown share a scale.
func curves(rows []result.Record) Figure {
	var titles []string
	groups, reach := map[string][]result.Record{}, map[string][]float64{}
	for _, row := range rows {
		setting, _ := result.FieldOf[result.Record](row, "setting")
		title := nameOf(row)
		for _, other := range setting[1:] {
			title += ", " + other.Name + " = " + spell(other.Value)
		}
		if groups[title] == nil {
			titles = append(titles, title)
		}
		groups[title] = append(groups[title], row)
		mean, sd := row.Number("mean"), row.Number("sd")
		reach[nameOf(row)] = append(reach[nameOf(row)], mean, mean-sd, mean+sd)
	}
	figure := Figure{Caption: "Dots: posterior means. Shading: one sd either side."}
	if most := 16; len(titles) > most {
		figure.Caption += " Shown: the " + strconv.Itoa(most) + " of " + strconv.Itoa(len(titles)) + " curves that move most."
		slices.SortStableFunc(titles, func(a, b string) int { return cmp.Compare(movement(groups[b]), movement(groups[a])) })
		titles = titles[:most]
	}
	for _, title := range titles {
		panel := response(groups[title])
		panel.Title, panel.Y = title, spanning(reach[nameOf(groups[title][0])])
		figure.Panels = append(figure.Panels, panel)
	}
	return figure
}

// movement is the range of an unknown's means, in units of its greatest sd.
func movement(rows []result.Record) float64 {
	low, high, sd := math.Inf(1), math.Inf(-1), 0.0
	for _, row := range rows {
		low, high, sd = min(low, row.Number("mean")), max(high, row.Number("mean")), max(sd, row.Number("sd"))
	}
	return (high - low) / sd
}

// response spaces the settings by value, by its log if they span a wide range, or evenly if they are not numbers.
func response(rows []result.Record) Panel {
	type point struct {
		Tick
		mean, sd float64
	}
	var name string
	points, numeric := make([]point, len(rows)), true
	for i, row := range rows {
		setting, _ := result.FieldOf[result.Record](row, "setting")
		name = setting[0].Name
		points[i] = point{Tick{setting.Number(name), spell(setting[0].Value)}, row.Number("mean"), row.Number("sd")}
		numeric = numeric && drawable(points[i].At)
	}
	if numeric {
		slices.SortStableFunc(points, func(a, b point) int { return cmp.Compare(a.At, b.At) })
	}
	logarithmic := numeric && points[0].At > 0 && points[len(points)-1].At >= 20*points[0].At
	var ticks []Tick
	band, line := Mark{Shape: Band}, Mark{}
	for i, p := range points {
		if logarithmic {
			p.At = math.Log(p.At)
		} else if !numeric {
			p.At = float64(i)
		}
		if ticks = append(ticks, p.Tick); drawable(p.mean) {
			line.add(p.At, p.mean)
		}
		if drawable(p.mean) && drawable(p.sd) {
			band.X, band.Y, band.Low = append(band.X, p.At), append(band.Y, p.mean+p.sd), append(band.Low, p.mean-p.sd)
		}
	}
	x := spanning([]float64{ticks[0].At, ticks[len(ticks)-1].At})
	if x.Label = name; logarithmic {
		x.Label += " (log scale)"
	}
	if logarithmic || !numeric {
		x.Fixed = ticks
	}
	return Panel{X: x, Marks: []Mark{band, line, {Shape: Dots, X: line.X, Y: line.Y}}}
}

func spell(d result.Datum) string {
	switch d := d.(type) {
	case result.Number:
		return strconv.FormatFloat(float64(d), 'g', 6, 64)
	case result.Text:
		return string(d)
	case result.List:
		return "[" + strings.Join(each.Map(d, spell), ", ") + "]"
	}
	return "…"
}

// powerScaling has a panel for the prior and one for the likelihood. Of many unknowns, it keeps those
// that lean most on the prior.
func powerScaling(rows []result.Record) Figure {
	const threshold, most = 0.05, 40
	note := ""
	if len(rows) > most {
		note, rows = "the "+strconv.Itoa(most)+" of "+strconv.Itoa(len(rows))+" most sensitive to the prior", slices.Clone(rows)
		slices.SortStableFunc(rows, func(a, b result.Record) int { return cmp.Compare(b.Number("prior"), a.Number("prior")) })
		rows = rows[:most]
	}
	figure, reach := Figure{Caption: "An unknown beyond 0.05 is sensitive."}, []float64{0, threshold}
	for _, row := range rows {
		reach = append(reach, row.Number("prior"), row.Number("likelihood"))
	}
	for _, part := range []string{"prior", "likelihood"} {
		stems := make([]result.Summary, len(rows))
		for i, row := range rows {
			stems[i] = result.Summary{Name: nameOf(row), Q50: row.Number(part), Q95: row.Number(part)}
		}
		panel, rule := labelledRows(stems), Mark{Colour: Orange, Thin: true, Detail: true}
		rule.segment(threshold, panel.Y.Min, threshold, panel.Y.Max)
		panel.Title, panel.Note, panel.X, panel.Marks = "Sensitivity to the "+part, note, spanning(reach), append(panel.Marks, rule)
		figure.Panels = append(figure.Panels, panel)
	}
	return figure
}
