package eval

import (
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/output/chart"
	"github.com/mcl-lang/mcl/internal/output/picture"
	"github.com/mcl-lang/mcl/lang/ast"
)

const (
	mostPanels    = 36
	mostDensities = 6 // that kind = "auto" draws before it turns to intervals
	mostScattered = 6
)

func pictureQueries() []*builtin {
	return []*builtin{
		{
			signature: `plot(x…, kind = "auto", file=, NAME=…)`, query: true, stream: noStream, run: runPlot,
			doc: "Draws quantities, a fit, or a table of sensitivity, calibrate or summary: in the terminal, or to a file whose name ends in .svg or .png. " +
				"The kinds are density, trace, intervals, scatter, weights and predictive. By default a few elements get densities, " +
				"many get intervals, and an observed variable gets a predictive check. NAME = expr names a quantity.",
			example: "y = [4.9, 5.6]; y ~ normal(mu, 1); mu ~ normal(0, 10); plot(mu)",
		},
		{
			signature: "report(file)", query: true, stream: noStream, run: runReport,
			doc:     "Writes one HTML page that works offline: the model, the method and why, the table, warnings and plots. Its value is the path.",
			example: `y = [4.9, 5.6]; y ~ normal(mu, 1); mu ~ normal(0, 10); report("fit.html")`,
		},
	}
}

// plotter makes the figure of one call of plot.
type plotter struct {
	call *invocation
	kind string
	made *fitValue // set once the arguments are known to need a fit
}

func runPlot(c *invocation) value {
	kind := c.option("kind", "auto", "density", "trace", "intervals", "scatter", "weights", "predictive")
	path := c.text("file", "")
	format := strings.ToLower(filepath.Ext(path))
	if c.has("file") && format != ".svg" && format != ".png" {
		panic(diag.Errorf(c.arg("file").pos, "plot cannot tell a format from the name %q", path).Hintf("end it in .svg or .png"))
	}
	s := c.session()
	p := &plotter{call: c, kind: kind}
	figure, warnings := p.figure()
	if len(figure.Panels) > mostPanels {
		panic(p.tooManyPanels(len(figure.Panels)))
	}
	if path == "" {
		return outcome{&result.Value{Value: result.Text(picture.Text(figure)), Picture: true, Warnings: warnings}}
	}
	s.files.write(c.pos, s.files.locate(c.pos, path), func(w io.Writer) error {
		if format == ".png" {
			return picture.PNG(w, figure)
		}
		_, err := io.WriteString(w, picture.SVG(figure))
		return err
	})
	s.inherit(warnings)
	return text(path)
}

func (p *plotter) tooManyPanels(count int) *diag.Error {
	return diag.Errorf(p.call.pos, "this plot would have %d panels, but the most is %d", count, mostPanels).
		Hintf(`pick some elements, as in plot(x[1:4]), or use kind = "intervals"`)
}

// pictureEnv takes no stream from the session, so that a picture changes no result after it.
func pictureEnv(s *Session, made *fitValue) problem.Env {
	env := s.nextEnv()
	env.Key = made.key.Named("picture")
	return env
}

// figure reads what plot is asked to draw.
func (p *plotter) figure() (chart.Figure, []result.Warning) {
	c := p.call
	args := slices.Concat(c.rest, c.settings)
	for _, arg := range args {
		if a, ok := c.evaluated(arg).(*array); ok && a.isText() {
			panic(diag.Errorf(arg.pos, "plot draws numbers, but this is text").Hintf(`a kind or a file goes by name: kind = "trace", file = "plot.svg"`))
		}
	}
	if len(args) == 1 {
		switch v := args[0].value.(type) {
		case *fitValue:
			c.asked, c.inst, args = v, v.inst, nil
		case *instance:
			c.asked, c.inst, args = nil, v, nil
		case outcome:
			if table, ok := v.Result.(*result.Table); ok {
				return p.tableFigure(table, p.kind), table.Warnings
			}
		}
	}
	quantities := c.quantities(args...)
	p.made = c.posterior()
	warnings := p.made.Result().Warnings
	isPosteriorData := len(args) > 0 && !p.made.Generated() && !slices.ContainsFunc(args, func(arg *argument) bool { return !p.namesData(arg) })
	switch elements := p.made.Elements(quantities); {
	case p.kind == "predictive" || p.kind == "auto" && isPosteriorData:
		return p.predictiveFigure(args), warnings
	case p.kind == "weights":
		return p.weightsFigure(args), warnings
	case elements == 0:
		panic(diag.Errorf(c.pos, "there is nothing to plot").Hintf("name a quantity, as in plot(x)"))
	case p.kind == "intervals" || p.kind == "auto" && elements > mostDensities:
		table := c.answer(p.made.Summary(pictureEnv(c.session(), p.made), quantities)).(outcome).Result.(*result.Table)
		return p.tableFigure(table, "auto"), table.Warnings
	case p.kind == "scatter" && (elements < 2 || elements > mostScattered):
		panic(diag.Errorf(c.pos, "a scatter plot takes from 2 to %d elements, but this has %d", mostScattered, elements).
			Hintf(`write plot(a, b, kind = "scatter")`))
	case elements > mostPanels:
		panic(p.tooManyPanels(elements))
	}
	return p.drawsFigure(quantities), warnings
}

func (p *plotter) drawsFigure(quantities []*model.Quantity) chart.Figure {
	draws, err := p.made.DrawsAt(pictureEnv(p.call.session(), p.made), quantities, graph.Range(0, p.made.Elements(quantities)))
	p.call.session().checkRun(p.call.pos, err)
	switch p.kind {
	case "trace":
		return chart.Trace(draws, !p.call.has("file")) // a terminal has no colours to tell chains apart
	case "scatter":
		return chart.Scatter(draws)
	}
	return chart.Density(draws)
}

func (p *plotter) tableFigure(table *result.Table, kind string) chart.Figure {
	figure, ok := chart.Table(table.Rows)
	if !ok {
		panic(diag.Errorf(p.call.pos, "plot cannot draw this table").Hintf("it draws those of sensitivity, calibrate and summary"))
	}
	if kind != "auto" {
		panic(diag.Errorf(p.call.arg("kind").pos, "a table is drawn in one way only").Hintf("leave out kind"))
	}
	return figure
}

func (p *plotter) weightsFigure(args []*argument) chart.Figure {
	if len(args) > 0 {
		panic(diag.Errorf(args[0].pos, "the weights belong to the fit, and not to a quantity").Hintf(`write plot(kind = "weights")`))
	}
	if p.made.LogWeights() == nil {
		panic(diag.Errorf(p.call.pos, "the draws of this fit, by the method %s, have equal weights", p.made.Result().Method).
			Hintf("the methods importance and laplace weight their draws"))
	}
	return chart.Weights(p.made.LogWeights())
}

// namesData reports whether an argument names an observed variable.
func (p *plotter) namesData(arg *argument) bool {
	name, ok := arg.expr.(*ast.Name)
	return ok && slices.Contains(observedNames(p.call.inst.graph(p.call.pos)), name.Name)
}

// predictiveFigure checks the variables that are named, or else all that are observed.
func (p *plotter) predictiveFigure(args []*argument) (figure chart.Figure) {
	var names []string
	for _, arg := range args {
		if !p.namesData(arg) {
			panic(diag.Errorf(arg.pos, "a predictive check takes the name of an observed variable").Hintf("for any other quantity, leave out kind"))
		}
		names = append(names, arg.expr.(*ast.Name).Name)
	}
	if names == nil {
		names = observedNames(p.call.inst.graph(p.call.pos))
	}
	if len(names) == 0 {
		panic(diag.Errorf(p.call.pos, "the model has no observed variable to check"))
	}
	for _, name := range names {
		data, replicates, err := p.made.Replicates(pictureEnv(p.call.session(), p.made), p.made.inst.graph(p.call.pos), name)
		p.call.session().checkRun(p.call.pos, err)
		one := chart.Predictive(name, data, replicates)
		figure.Caption, figure.Panels = one.Caption, append(figure.Panels, one.Panels...)
	}
	return figure
}
