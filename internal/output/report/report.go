// Package report writes a fit as one HTML page, which has no script and fetches nothing.
package report

import (
	_ "embed" // for the style sheet
	"fmt"
	"html"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/output/chart"
	"github.com/mcl-lang/mcl/internal/output/picture"
	"github.com/mcl-lang/mcl/internal/output/render"
)

//go:embed style.css
var style string

// Page is what a report shows.
type Page struct {
	Title   string
	Sources []Source
	// Notes say how the model differs from its source.
	Notes []string
	Fit   *result.Fit
	// Draws are those of the variables that Featured picks.
	Draws result.Draws
	// LogWeights is nil if the draws have equal weights.
	LogWeights []float64
	// Checks are predictive checks.
	Checks []chart.Figure
	// Calibration is the table of calibrate, or nil.
	Calibration *result.Table
}

// Source is the text of a script.
type Source struct{ Name, Text string }

// document is HTML in the making.
type document struct{ strings.Builder }

// add writes markup, with each %s replaced by a text, escaped. Nothing from a script or its data goes in by another way,
// save inside pictures, which do their own escaping.
func (d *document) add(markup string, texts ...string) {
	for _, text := range texts {
		var before string
		before, markup, _ = strings.Cut(markup, "%s")
		d.WriteString(before)
		d.WriteString(html.EscapeString(strings.ToValidUTF8(strings.ReplaceAll(text, "\x00", "\ufffd"), "\ufffd")))
	}
	d.WriteString(markup)
}

// HTML returns the page.
func HTML(p Page) string {
	d := &document{}
	d.add(`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>%s</title>
<style>
`+style+"</style>\n</head>\n<body>\n<h1>%s</h1>\n", p.Title, p.Title)
	d.add(`<nav><a href="#method">Method</a><a href="#model">Model</a><a href="#estimates">Estimates</a><a href="#plots">Plots</a></nav>` + "\n")
	d.method(p.Fit)
	d.add(`<h2 id="model">Model</h2>` + "\n")
	for _, note := range p.Notes {
		d.add("<p>%s</p>\n", note)
	}
	for _, source := range p.Sources {
		if len(p.Sources) > 1 {
			d.add(`<p class="quiet">%s</p>`, source.Name)
		}
		d.add("<pre>%s</pre>\n", source.Text)
	}
	d.estimates(p.Fit.Variables)
	d.add(`<div id="plots">` + "\n")
	d.plots(p)
	d.add("</div>\n</body>\n</html>\n")
	return d.String()
}

func (d *document) method(fit *result.Fit) {
	facts := render.Facts(fit)
	if len(fit.Warnings) == 0 {
		facts = append(facts, "no warnings")
	}
	d.add(`<h2 id="method">Method</h2>`+"\n"+`<p><b>%s</b>: %s</p>`+"\n"+`<p class="quiet">%s</p>`+"\n", fit.Method, fit.Reason, strings.Join(facts, ", "))
	d.warnings(fit.Warnings)
}

func (d *document) warnings(warnings []result.Warning) {
	for _, w := range warnings {
		d.add(`<p class="warning"><b>Warning (%s)</b>: %s</p>`+"\n", w.Code, w.Message)
	}
}

func (d *document) plots(p Page) {
	note := ""
	if shown, all := len(p.Draws.Names), len(p.Fit.Variables); shown < all {
		note = fmt.Sprintf("Shown: %d of %d variables. An array is represented by its elements with the fewest effective draws.", shown, all)
	}
	d.section("Distributions", note, chart.Density(p.Draws))
	var intervals []chart.Figure
	for _, g := range groupsOf(p.Fit.Variables) {
		if g.isArray() {
			intervals = append(intervals, chart.Intervals(g.name, g.rows))
		}
	}
	d.section("Intervals", "", intervals...)
	d.section("Predictive checks", "", p.Checks...)
	if p.Calibration != nil {
		d.section("Calibration", "", chart.Ranks(p.Calibration.Rows))
		d.warnings(p.Calibration.Warnings)
	}
	d.section("Pairs", "Shown: the most correlated of the variables under Distributions.", closestPairs(p.Draws)...)
	if p.LogWeights != nil {
		d.section("Weights", "", chart.Weights(p.LogWeights))
	} else if p.Fit.Method != "exact" && p.Draws.Names != nil {
		d.section("Traces", "", chart.Trace(p.Draws, false))
	}
}

// section draws each panel alone, so that the browser fits as many across as it has room for.
func (d *document) section(heading, note string, figures ...chart.Figure) {
	var panels []chart.Panel
	var captions []string
	for _, figure := range figures {
		if panels = append(panels, figure.Panels...); !slices.Contains(captions, figure.Caption) {
			captions = append(captions, figure.Caption)
		}
	}
	if len(panels) == 0 && strings.Join(captions, "") == "" {
		return
	}
	d.add("<h2>%s</h2>\n"+`<p class="quiet">%s</p>`+"\n"+`<div class="plots">`+"\n", heading, strings.Join(append(captions, note), " "))
	for i, panel := range panels {
		alone := chart.Figure{Panels: []chart.Panel{panel}}
		if i == 0 {
			alone.Key = figures[0].Key
		}
		d.WriteString(picture.SVG(alone))
	}
	d.add("</div>\n")
}
