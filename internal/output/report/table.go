package report

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/output/render"
)

// An array with more elements than mostOpen has a table of its own, folded away.
const mostOpen = 30

// group is a single variable, or the elements of an array.
type group struct {
	name  string
	first int // among the fit's variables
	rows  []result.Summary
}

func (g group) isArray() bool { return len(g.rows) > 1 }

func groupsOf(variables []result.Summary) []group {
	var groups []group
	for i, v := range variables {
		name, _, _ := strings.Cut(v.Name, "[")
		if len(groups) == 0 || groups[len(groups)-1].name != name {
			groups = append(groups, group{name: name, first: i})
		}
		last := &groups[len(groups)-1]
		last.rows = variables[last.first : i+1]
	}
	return groups
}

// doubts flags the diagnostics that fall short of the usual advice. A comparison with NA is false.
func doubts(s result.Summary) (bulk, tail, rhat bool) {
	return s.ESSBulk < 400, s.ESSTail < 400, s.RHat > 1.01
}

func isDoubtful(s result.Summary) bool {
	bulk, tail, rhat := doubts(s)
	return bulk || tail || rhat
}

func (d *document) estimates(variables []result.Summary) {
	d.add(`<h2 id="estimates">Estimates</h2>` + "\n")
	if slices.ContainsFunc(variables, isDoubtful) {
		d.add(`<p class="quiet">Marked: fewer than 400 effective draws, or an R-hat above 1.01.</p>` + "\n")
	}
	var open []result.Summary
	var folded []group
	for _, g := range groupsOf(variables) {
		if len(g.rows) > mostOpen {
			folded = append(folded, g)
		} else {
			open = append(open, g.rows...)
		}
	}
	d.table(open)
	for _, g := range folded {
		d.add("<details><summary><b>%s</b>: %s elements", g.name, strconv.Itoa(len(g.rows)))
		if marked := len(g.rows) - len(slices.DeleteFunc(slices.Clone(g.rows), isDoubtful)); marked > 0 {
			d.add(`, <span class="doubt">%s marked</span>`, strconv.Itoa(marked))
		}
		d.add("</summary>\n")
		d.table(g.rows)
		d.add("</details>\n")
	}
}

func (d *document) table(rows []result.Summary) {
	if len(rows) == 0 {
		return
	}
	d.add(`<div class="table" tabindex="0"><table>` + "\n<thead><tr>")
	for _, field := range rows[0].Record() {
		d.add("<th>%s</th>", field.Name)
	}
	d.add("</tr></thead>\n<tbody>\n")
	for _, row := range rows {
		d.add("<tr><th><span>%s</span></th>", row.Name)
		figures := render.Figures(row)
		marked := make([]bool, len(figures))
		marked[len(marked)-3], marked[len(marked)-2], marked[len(marked)-1] = doubts(row)
		for i, figure := range figures {
			if marked[i] {
				d.add(`<td class="doubt">%s</td>`, figure)
			} else {
				d.add("<td>%s</td>", figure)
			}
		}
		d.add("</tr>\n")
	}
	d.add("</tbody></table></div>\n")
}
