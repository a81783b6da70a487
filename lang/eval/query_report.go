package eval

import (
	"context"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/output/chart"
	"github.com/mcl-lang/mcl/internal/output/render"
	"github.com/mcl-lang/mcl/internal/output/report"
	"github.com/mcl-lang/mcl/lang/ast"
)

func runReport(c *invocation) value {
	path := c.text("file", "")
	if ending := strings.ToLower(filepath.Ext(path)); ending != ".html" && ending != ".htm" {
		panic(diag.Errorf(c.arg("file").pos, "a report is a web page, but %q is not the name of one", path).Hintf("end it in .html"))
	}
	s, made := c.session(), c.posterior()
	page := reportPage(c.frame, c.pos, made)
	s.files.write(c.pos, s.files.locate(c.pos, path), func(w io.Writer) error {
		_, err := io.WriteString(w, page)
		return err
	})
	s.inherit(made.Result().Warnings)
	return text(path)
}

// LastReport returns the HTML page of the fit that was made last, or "" if there is none.
func (s *Session) LastReport(ctx context.Context) (page string, err error) {
	if s.last != nil {
		err = s.guard(ctx, func() { page = reportPage(s.last.inst.frame(s.last.inst.space), ast.Pos{}, s.last) })
	}
	return page, err
}

func reportPage(f frame, pos ast.Pos, made *fitValue) string {
	const mostChecks = 6
	s := f.session()
	env := pictureEnv(s, made)
	page := report.Page{Title: "Report", Fit: made.Result(), LogWeights: made.LogWeights()}
	page.Calibration = made.inst.calibration
	page.Sources, page.Notes = reportSources(made.inst), reportNotes(f, pos, made.inst)
	if sites := made.inst.graph(pos).Sites; len(sites) > 0 && sites[0].Pos.Source != nil {
		page.Title = filepath.Base(sites[0].Pos.Source.Name)
	}
	var err error
	page.Draws, err = made.DrawsAt(env, nil, report.Featured(page.Fit.Variables))
	s.checkRun(pos, err)
	var observed []string
	if !made.Generated() {
		observed = observedNames(made.inst.graph(pos))
	}
	for _, name := range observed[:min(len(observed), mostChecks)] {
		data, replicates, err := made.Replicates(env, made.inst.graph(pos), name)
		if s.poll(); err != nil {
			page.Checks = append(page.Checks, chart.Figure{Caption: "There is no check of " + name + ": " + diag.Place(pos, err).Message + "."})
		} else {
			page.Checks = append(page.Checks, chart.Predictive(name, data, replicates))
		}
	}
	return report.HTML(page)
}

// reportSources are the texts that the program's statements come from or, for a loaded fit, its own.
func reportSources(inst *instance) (sources []report.Source) {
	seen := map[*ast.Source]bool{nil: true}
	add := func(source *ast.Source) {
		if !seen[source] {
			seen[source], sources = true, append(sources, report.Source{Name: source.Name, Text: source.Text})
		}
	}
	if inst.loadedFrom() == nil {
		for _, stmt := range inst.statements() {
			add(stmt.Position().Source)
		}
	}
	for _, d := range inst.space.definitions {
		add(d.pos.Source)
	}
	return sources
}

// reportNotes say how a model differs from what a reader of its source would take it for.
func reportNotes(f frame, pos ast.Pos, inst *instance) (notes []string) {
	const longest = 200
	s := f.session()
	for _, d := range inst.top().space.definitions {
		if d.model != nil && d.model == inst.space {
			notes = append(notes, "The fit is of the model "+d.name+".")
		}
	}
	var replaced []string
	if inst.loadedFrom() == nil {
		for _, path := range s.options.Data {
			notes = append(notes, "Names from "+filepath.Base(path)+" replace the constants below.")
		}
		replaced = slices.Clone(s.options.Set)
	}
	settings := map[string]value{}
	if inst.outer != nil {
		maps.Copy(settings, inst.outer.settings)
	}
	maps.Copy(settings, inst.settings)
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		shown := "another value"
		_ = attempt(func() { // a function has no value to print
			if text := render.Text(&result.Value{Value: f.datum(pos, settings[name], name)}); len(text) <= longest {
				shown = strings.TrimSpace(text)
			}
		})
		replaced = append(replaced, name+" = "+shown)
	}
	if replaced != nil {
		notes = append(notes, "Replaced for this fit: "+strings.Join(replaced, "; ")+".")
	}
	return notes
}
