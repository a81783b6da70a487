package relations

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/each"
)

func number(x float64) string {
	if math.IsNaN(x) {
		return "NA"
	}
	return strconv.FormatFloat(x, 'g', 12, 64)
}

func vector[T any](items []T, text func(T) string) string {
	return "[" + strings.Join(each.Map(items, text), ", ") + "]"
}

// byLabel orders names as levels does.
func byLabel(a, b string) int {
	if a[0] != '"' {
		return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
	}
	return cmp.Compare(strings.Trim(a, `"`), strings.Trim(b, `"`))
}

type column struct {
	name string
	cell func(row) string
}

// predictors are the columns that a prediction needs.
func (m model) predictors() (columns []column) {
	add := func(needed bool, name string, cell func(row) string) {
		if needed {
			columns = append(columns, column{name, cell})
		}
	}
	add(m.slope, "x", func(w row) string { return number(w.x * m.xUnit) })
	add(m.coding != noFactor, "f", func(w row) string { return m.levels[w.level] })
	add(m.grouped(), "g", func(w row) string { return m.groups[w.group] })
	add(m.offset, "effort", func(w row) string { return number(w.exposure) })
	add(m.family.name == "binomial", "trials", func(w row) string { return number(w.trials) })
	return columns
}

func (m model) response(w row) string { return number(w.y * m.yUnit) }

// siteTable defines a row for each group that some rows have.
func (m model) siteTable(rows []row) []string {
	var groups []int
	for _, w := range rows {
		groups = append(groups, w.group)
	}
	slices.SortFunc(groups, func(a, b int) int { return byLabel(m.groups[a], m.groups[b]) })
	if groups = slices.Compact(groups); m.sites != sortedSites {
		groups = append(groups[1:], groups[0])
	}
	return []string{
		"site = " + vector(groups, func(j int) string { return m.groups[j] }),
		"rain = " + vector(groups, func(j int) string { return number(m.rainfall[j]) }),
	}
}

// replacements are the arguments of predict that put some rows in place of the model's.
func (m model) replacements(rows []row) (arguments []string) {
	for _, c := range m.predictors() {
		arguments = append(arguments, c.name+" = "+vector(rows, c.cell))
	}
	if m.rain {
		// The effects keep the old groups beside the new, so their table must too.
		arguments = append(arguments, m.siteTable(slices.Concat(m.rows, rows))...)
	}
	if m.counted {
		arguments = append(arguments, fmt.Sprint("N = ", len(rows)))
	}
	return arguments
}

// mask is a condition on the column "arm", and a cell that meets it and one that does not.
type mask struct{ condition, kept, dropped string }

func masks() []mask {
	return []mask{{"not is_na(arm)", "7", "NA"}, {`arm == "treated"`, `"treated"`, `"control"`}, {"arm > 1 and arm < 5", "2", "1"}, {"keep", "3", "2"}}
}

func (m model) columns() []column {
	columns := append(m.predictors(), column{"y", m.response})
	if m.censor == flagged {
		columns = append(columns, column{"alive", func(w row) string { return number(indicator(w.censored)) }})
	}
	return columns
}

// file is the table that the script reads, if it reads one.
func (m model) file() string {
	if !m.inFile {
		return ""
	}
	lines := make([]string, 1+len(m.rows))
	for j, c := range m.columns() {
		separator := either(j == 0, "", ",")
		lines[0] += separator + c.name
		for i, w := range m.rows {
			lines[1+i] += separator + c.cell(w)
		}
	}
	return strings.Join(lines, "\n") + "\n"
}

// data defines the constants. Under a mask, each column is picked by a condition from one that may have rows to spare.
func (m model) data() string {
	lines, rows, format := []string{"U = " + number(m.yUnit) + "; B = " + number(m.priorSD)}, m.rows, "%[1]s = %[2]s"
	if m.mask > 0 {
		k, spare := masks()[m.mask-1], m.rows[0]
		spare.id = -1
		if m.spareRows {
			rows = slices.Concat(m.rows[:2], []row{spare, spare}, m.rows[2:], []row{spare})
		}
		format = "all_%[1]s = %[2]s; %[1]s = all_%[1]s[" + k.condition + "]"
		lines = append(lines, "arm = "+vector(rows, func(w row) string { return either(w.id < 0, k.dropped, k.kept) }))
		if k.condition == "keep" {
			lines = append(lines, "keep = arm != 2")
		}
	}
	if m.inFile {
		lines = append(lines, "data "+strconv.Quote(dataFile))
	} else {
		for _, c := range m.columns() {
			lines = append(lines, fmt.Sprintf(format, c.name, vector(rows, c.cell)))
		}
	}
	if m.rain {
		lines = append(lines, m.siteTable(m.rows)...)
	}
	lines = append(lines, "N = "+either(m.counted, strconv.Itoa(len(m.rows)), either(m.slope, "length(x)", "length(y)")))
	return strings.Join(lines, "\n") + "\n"
}

func either[T any](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}

func (m model) script() string { return m.data() + m.definitions() }

// summary writes a summary of the data, which has a name, a text and a value, as the model spells it.
func (m model) summary(name, text, value string) string {
	switch {
	case text == "" || m.summaries == literal:
		return value
	case m.summaries == named:
		return name
	}
	return text
}

// predictor is the linear predictor without its offset, given the text for each column.
func (m model) predictor(at func(column string) string) string {
	eta := "a"
	if s := m.scaling; m.slope {
		eta += fmt.Sprintf(" + %s * (%s - %s) / %s", either(m.switched == "", "b", either(m.byIf, "(if k then b else 0)", "k * b")), at("x"),
			m.summary("centre", s.centreText, number(s.centre*m.xUnit)), m.summary("width", s.scaleText, number(s.scale*m.xUnit)))
	}
	switch {
	case m.coding != noFactor && m.byIf:
		eta += fmt.Sprintf(" + (if %[1]s == %[2]s then c[%[2]s] else if %[1]s == %[3]s then c[%[3]s] else c[%[4]s])", at("f"), m.levels[0], m.levels[1], m.levels[2])
	case m.coding != noFactor:
		eta += " + c[" + at("f") + "]"
	}
	switch m.coding {
	case fromBaseline:
		eta += " - c[" + m.summary("base", "levels(f)[1]", slices.MinFunc(m.levels, byLabel)) + "]"
	case sumToZero:
		eta += " - " + m.summary("average", "mean(c)", "mean(c)")
	}
	if m.effects {
		eta += " + u[" + at("g") + "]"
	}
	if m.noise || m.memory == walk {
		eta += " + " + at("v")
	}
	return eta
}

func whole(column string) string   { return column }
func element(column string) string { return column + "[i]" }

// distribution fills in one of the family's texts.
func (m model) distribution(text string, at func(string) string) string {
	eta, label := at("eta"), at("z")
	if m.offset {
		eta += " + log(" + at("effort") + ")"
	}
	if m.labels == groupLabels {
		label = "z[" + at("g") + "]"
	}
	if m.memory == lagged {
		eta += " + rho * " + either(m.loop, "y[i - 1]", "y[1:N - 1]")
	}
	return strings.NewReplacer("ETA", eta, "LABEL", label, "TRIALS", at("trials")).Replace(text)
}

// labelled gives the spellings of the distribution given a label, and what it is where the label is 0.
func (m model) labelled() (spellings []string, otherwise string) {
	if m.family.thinned != nil {
		return m.family.thinned, m.family.zero
	}
	return []string{"normal(ETA, if LABEL then s else 3 * s)", "normal(ETA, [3 * s, s][LABEL + 1])", "normal(ETA, s * (3 - 2 * LABEL))"}, "normal(ETA, 3 * s)"
}

func (m model) likelihood(at func(string) string) string {
	text := either(m.inverse, m.family.inverse, m.family.linked)
	spellings, otherwise := m.labelled()
	switch {
	case m.labels != noLabels && m.thinning == asMixture:
		text = "mixture(" + either(m.asOdds, "[1, psi / (1 - psi)]", "[1 - psi, psi]") + ", [" + otherwise + ", " + text + "])"
	case m.labels != noLabels:
		text = spellings[m.thinning]
	case m.censor == flagged:
		text = "censored(" + text + ", right = " + at("alive") + ")"
	case m.censor == limited:
		text = "censored(" + text + ", lower = " + number(lowerLimit*m.yUnit) + ")"
	}
	return at("y") + " ~ " + m.distribution(text, at)
}

func (m model) interceptPrior() string { return "a ~ normal(" + number(m.priorMean) + " * U, B * U)" }

func (m model) definitions() string {
	var lines []string
	say := func(needed bool, line string) {
		if needed && line != "" {
			lines = append(lines, line)
		}
	}
	say(true, m.interceptPrior())
	say(m.slope, "b ~ normal(0, 0.7 * U)")
	say(true, m.family.prior)
	say(true, m.switched)
	say(true, m.beside)
	say(m.imputed && m.slope, "x ~ normal("+number(50*m.xUnit)+", "+number(10*m.xUnit)+")")
	say(m.coding != noFactor, "c[levels(f)] ~ normal(0, 0.5 * U)")
	if m.summaries == named {
		say(m.slope && m.scaling.centreText != "", "centre = "+m.scaling.centreText)
		say(m.slope && m.scaling.scaleText != "", "width = "+m.scaling.scaleText)
		say(m.coding == fromBaseline, "base = levels(f)[1]")
		say(m.coding == sumToZero, "average = mean(c)")
	}
	say(m.effects, m.groupEffects())
	say(m.noise, either(m.noncentred, "step[1:N] ~ normal(0, 1); v = 0.4 * U * step", "v[1:N] ~ normal(0, 0.4 * U)"))
	say(m.memory == walk, either(m.noncentred, "step[1:N] ~ normal(0, 1); v = 0.25 * U * cumsum(step)",
		"v[1] ~ normal(0, 0.25 * U); for t in 2:N { v[t] ~ normal(v[t - 1], 0.25 * U) }"))
	say(m.memory == lagged, "rho ~ normal(0.5, 0.2)")
	say(m.labels != noLabels, "psi ~ beta(3, 2)")
	say(m.labels == rowLabels && m.thinning != asMixture, "z[1:N] ~ bernoulli(psi)")
	say(m.labels == groupLabels, "z[levels(g)] ~ bernoulli(psi)")
	return strings.Join(append(lines, m.observations()...), "\n") + "\n"
}

func (m model) groupEffects() string {
	lines, index, mean := either(m.spread, "tau ~ lognormal(log(0.4 * U), 0.4)\n", "tau = 0.4 * U\n"), "levels(g)", "0"
	if m.rain {
		lines, index, mean = lines+"gain ~ normal(0, 0.5 * U)\n", either(m.sites == matchedSites, "site", "levels(site)"), "gain * rain"
	}
	if m.noncentred && index == "site" {
		return lines + "raw[site] ~ normal(0, 1); u[site] = " + mean + " + tau * raw[site]"
	}
	if m.noncentred {
		return lines + "raw[" + index + "] ~ normal(0, 1); u = " + mean + " + tau * raw"
	}
	return lines + "u[" + index + "] ~ normal(" + mean + ", tau)"
}

// observations define eta and the distribution of y.
func (m model) observations() []string {
	if m.loop {
		return []string{
			"for i in 1:N { eta[i] = " + m.predictor(element) + " }",
			"for i in " + either(m.memory == lagged, "2", "1") + ":N { " + m.likelihood(element) + " }",
		}
	}
	if m.memory == lagged {
		return []string{"eta = " + m.predictor(whole) + either(m.slope, "", " + rep(0, N)"), m.likelihood(func(column string) string { return column + "[2:N]" })}
	}
	return []string{"eta = " + m.predictor(whole), m.likelihood(whole)}
}
