package picture

import (
	"bytes"
	"encoding/xml"
	"image/png"
	"math"
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/output/chart"
	"github.com/mcl-lang/mcl/internal/output/render"
)

const markup = `<b>&"x`

func TestAwkwardDrawsAndNamesMakeSoundPictures(t *testing.T) {
	for label, value := range map[string]func(i float64) float64{
		"constant":  func(float64) float64 { return 3.5 },
		"undefined": func(float64) float64 { return math.NaN() },
		"overflow":  func(i float64) float64 { return math.Exp(4 * i) },
		"underflow": func(i float64) float64 { return math.Exp(-700 - i/10) },
		"rounding":  func(i float64) float64 { return 1 + i*1e-17 },
		"offset":    func(i float64) float64 { return 1e9 + math.Sin(i)/1000 },
		"huge":      func(i float64) float64 { return 1e18 + 1e7*i },
		"spike":     func(i float64) float64 { return max(0, i-195.5) },
	} {
		column, other := make([]float64, 200), make([]float64, 200)
		for i := range column {
			column[i], other[i] = value(float64(i)), math.Cos(float64(i))
		}
		name := markup + "\x1b[2J\n\xff" + strings.Repeat("長", 200)
		draws := result.Draws{Names: []string{markup, name}, Chains: 2, Columns: [][]float64{other, column}}
		for kind, figure := range map[string]chart.Figure{
			"density": chart.Density(draws), "trace": chart.Trace(draws, false), "strips": chart.Trace(draws, true), "scatter": chart.Scatter(draws),
			"weights": chart.Weights(column), "predictive": chart.Predictive(name, column[:2], draws.Columns),
			"intervals": chart.Intervals(name, []result.Summary{{Name: name, Q5: column[0], Q50: column[0], Q95: column[0]}}),
		} {
			t.Run(label+" "+kind, func(t *testing.T) { checkSound(t, figure) })
		}
	}
}

func checkSound(t *testing.T, figure chart.Figure) {
	svg := SVG(figure)
	if err := xml.Unmarshal([]byte(svg), new(struct{})); err != nil || strings.Contains(svg, "<b>") || strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
		t.Errorf("%v in %s", err, svg)
	}
	for line := range strings.SplitSeq(Text(figure), "\n") {
		if render.Width(line) > textWidth || line != render.Printable(line) {
			t.Errorf("%q is too wide, or drives the terminal", line)
		}
	}
}

// corner has a dot at its top right, and shading over its left half.
func corner() chart.Figure {
	return chart.Figure{Panels: []chart.Panel{{Title: markup, X: chart.Axis{Max: 1}, Y: chart.Axis{Max: 1}, Marks: []chart.Mark{
		{Shape: chart.Band, X: []float64{0, 0.5}, Y: []float64{1, 1}, Low: []float64{0, 0}},
		{Shape: chart.Dots, X: []float64{1}, Y: []float64{1}, Colour: chart.Orange},
	}}}}
}

func TestMarksLandInTheirPlaces(t *testing.T) {
	lines := strings.Split(Text(corner()), "\n")
	if lines[0] != markup || !strings.HasSuffix(lines[1], " ●") || strings.Count(lines[6], "░") != 36 {
		t.Errorf("got\n%s", Text(corner()))
	}
	var file bytes.Buffer
	if err := PNG(&file, corner()); err != nil {
		t.Fatal(err)
	}
	image, err := png.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	blueness := func(x, y int) int {
		r, _, b, _ := image.At(zoom*x, zoom*y).RGBA()
		return int(b>>8) - int(r>>8)
	}
	if shaded, bare, dot := blueness(110, 120), blueness(300, 120), blueness(346, 31); shaded < 20 || bare != 0 || dot > -200 {
		t.Errorf("blue less red is %d in the shading, %d beside it and %d in the dot", shaded, bare, dot)
	}
}
