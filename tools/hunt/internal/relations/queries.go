package relations

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// estimate is a number with its Monte Carlo error.
type estimate struct{ value, se float64 }

// absent stands for what an answer lacks. It agrees with nothing.
func absent() estimate { return estimate{math.NaN(), math.NaN()} }

func (e estimate) minus(o estimate) estimate {
	return estimate{e.value - o.value, math.Hypot(e.se, o.se)}
}

func (r reply) only() estimate {
	if len(r.estimates) != 1 {
		return absent()
	}
	return r.estimates[0]
}

// at reads some rows of an estimate that holds so many quantities, one after another, for each of all the rows.
func (r reply) at(quantities int, some, all []row) (picked []estimate) {
	if len(r.estimates) != quantities*len(all) {
		return []estimate{absent()}
	}
	for q := range quantities {
		for _, i := range positions(some, all) {
			picked = append(picked, r.estimates[q*len(all)+i])
		}
	}
	return picked
}

func find(records []record, name string) record {
	if i := slices.IndexFunc(records, func(r record) bool { return r.Name == name || r.Model == name }); i >= 0 {
		return records[i]
	}
	nan := figure(math.NaN())
	return record{Mean: nan, Elpd: nan, Value: nan}
}

// subject is a model under question. Its answers are in units of 1, so that those of other units compare.
type subject struct {
	model
	*asker
	prefix string // goes before each query
}

func nameOf(query string) string {
	name, _, _ := strings.Cut(query, "(")
	return name
}

func (s subject) put(mode mode, query string) reply {
	if s.query == "" {
		s.query = nameOf(query)
	}
	if s.prefix != "" {
		mode = ofFit
	}
	return s.ask(question{mode: mode, script: s.script(), file: s.file(), query: s.prefix + query})
}

// moments asks for the means of some quantities, and of a curve of each that tests its spread.
// The curve is bounded, since the tail of a square would often warn and so void the check.
func moments(quantities ...string) string {
	for _, q := range slices.Clone(quantities) {
		quantities = append(quantities, "sin(3 * "+q+")")
	}
	return "expect(concat(" + strings.Join(quantities, ", ") + "))"
}

// parameters names the scalar unknowns, and gives the unit of each.
func (m model) parameters() (names []string, units []float64) {
	add := func(present bool, name string, unit float64) {
		if present {
			names, units = append(names, name), append(units, unit)
		}
	}
	add(true, "a", m.yUnit)
	add(m.slope, "b", m.yUnit)
	add(m.family.extra != "", m.family.extra, m.yUnit)
	add(m.spread, "tau", m.yUnit)
	add(m.rain, "gain", m.yUnit)
	add(m.labels != noLabels, "psi", 1)
	add(m.memory == lagged, "rho", 1)
	return names, units
}

func (m model) parameterMoments() string {
	names, units := m.parameters()
	for i := range names {
		names[i] += either(units[i] == 1, "", " / U")
	}
	return moments(names...)
}

func (s subject) posterior() []estimate { return s.put(ofFit, s.parameterMoments()).estimates }

// means reads the scalar unknowns from a table like a fit's.
func (m model) means(table []record) (means []estimate) {
	names, units := m.parameters()
	for i, name := range names {
		r := find(table, name)
		means = append(means, estimate{float64(r.Mean) / units[i], float64(r.MCSE) / units[i]})
	}
	return means
}

func (s subject) fitted(rows []row) []estimate {
	return s.put(ofFit, moments("eta / U")).at(2, rows, s.rows)
}

// outcomes asks for some rows of eta, and of a bounded function of y, which has a mean and an error whatever the tails of y.
func (m model) outcomes(some, all []row) string {
	index := ""
	if len(some) < len(all) {
		index = "[" + vector(positions(some, all), func(i int) string { return strconv.Itoa(i + 1) }) + "]"
	}
	return moments("eta"+index+" / U", strings.ReplaceAll(either(m.family.support == reals, "tanh(y / (2 * U))", "y / (2 + y)"), "y", "y"+index))
}

const outcomeCount = 4

// predicted gives the outcomes of some of the rows that the arguments of predict make.
func (s subject) predicted(some, all []row, arguments []string) []estimate {
	return s.put(ofFit, "predict(eta, y, "+strings.Join(arguments, ", ")+")."+s.outcomes(some, all)).at(outcomeCount, some, some)
}

// prediction gives the outcomes of new rows, which in a series follow the old.
func (s subject) prediction(rows []row) []estimate {
	if s.memory == noMemory {
		return s.predicted(rows, rows, s.replacements(rows))
	}
	return s.forecast(rows, !s.counted)
}

// forecast lengthens a series by its predictors and its count, and perhaps by trailing NA.
func (s subject) forecast(rows []row, trailing bool) []estimate {
	all := slices.Concat(s.rows, rows)
	arguments := s.replacements(all)
	if trailing {
		arguments = append(arguments, "y = "+vector(all, s.response))
	}
	return s.predicted(rows, all, arguments)
}

// imputation gives the outcomes of new rows from a fit that has them as rows with no response.
func (s subject) imputation(rows []row) []estimate {
	s.model = s.withRows(slices.Concat(s.rows, rows))
	return s.put(ofFit, s.outcomes(rows, s.rows)).at(outcomeCount, rows, rows)
}

// scored reports whether a row's response is an observation with a density or a mass.
func (m model) scored(w row) bool { return w.informs() && (m.memory != lagged || w.id > 0) }

// logJacobian is what a row's response loses from its log density by its unit.
func (m model) logJacobian(w row) float64 {
	return indicator(m.scored(w) && !w.censored) * math.Log(m.yUnit)
}

// fixedDraws stops evidence from adding draws until its error is tiny, which can take seconds.
const fixedDraws = "draws = 4000"

func (s subject) evidence(arguments string) estimate {
	e := s.put(ofModel, "evidence("+arguments+")").only()
	for _, w := range s.rows {
		e.value += s.logJacobian(w) + indicator(s.imputed && !math.IsNaN(w.x))*math.Log(s.xUnit)
	}
	return e
}

func (s subject) pointwise(rows []row) (elpds []estimate) {
	table := s.put(ofFit, "loo(pointwise = true)").Rows
	for k, i := range positions(rows, s.rows) {
		r := find(table, fmt.Sprintf("y[%d]", i+1))
		elpds = append(elpds, estimate{float64(r.Elpd) + s.logJacobian(rows[k]), float64(r.MCSE)})
	}
	return elpds
}

// elpd sums the pointwise loo of the observations whose names start so. Their errors share one set of draws, so they add.
func (s subject) elpd(start string) (total estimate) {
	for _, r := range s.put(ofFit, "loo(pointwise = true)").Rows {
		if strings.HasPrefix(r.Name, start) {
			total = estimate{total.value + float64(r.Elpd), total.se + float64(r.MCSE)}
		}
	}
	return total
}

// An optimum has no Monte Carlo error, so it is given this share of its standard error, for where its search stopped.
const searchError = 0.01

func (s subject) optimum(query string) (values []estimate) {
	variables := s.put(ofModel, query).Variables
	names, units := s.parameters()
	for i, name := range names {
		v := find(variables, name)
		se := float64(v.SE) / units[i]
		values = append(values, estimate{float64(v.Value) / units[i], searchError * either(se > 0, se, 0.1)})
	}
	return values
}

// query is something to ask of two models that ought to answer alike.
type query func(subject) []estimate

// anyQuery picks a query that applies to the model. The joint mode is left out unless both have the same unknowns.
func (m model) anyQuery(r random, sameUnknowns bool) query {
	informative, fresh := filter(m.rows, m.scored), m.newRows(r)
	posterior := func(s subject) []estimate { return append(s.posterior(), s.fitted(informative)...) }
	queries := []query{
		posterior, posterior,
		func(s subject) []estimate { return s.means(s.put(ofFit, "infer()").Variables) },
		func(s subject) []estimate {
			names, _ := s.parameters()
			return s.means(s.put(ofFit, "summary("+strings.Join(names, ", ")+")").Rows)
		},
		func(s subject) []estimate { return s.prediction(fresh) },
		func(s subject) []estimate { return s.prediction(fresh) },
		func(s subject) []estimate { return []estimate{s.evidence(fixedDraws)} },
		func(s subject) []estimate { return s.pointwise(informative) },
	}
	continuous := m.labels == noLabels && (!m.hasGaps() || m.family.support <= positives)
	// The mode of a censored or a positive missing value may lie at an edge.
	if sameUnknowns && continuous && (!m.hasGaps() || m.family.support == reals && m.censor == uncensored) {
		queries = append(queries, func(s subject) []estimate { return s.optimum("mode()") })
	}
	// So few rows often put a maximum at infinity or at an edge, if a response is binary or a variance is to be estimated.
	if m.labels == noLabels && !m.spread && !m.latentRows() && !m.imputed && m.family.name != "bernoulli" && m.family.name != "neg_binomial" && m.family.support != ranks {
		names, _ := m.parameters()
		queries = append(queries, func(s subject) []estimate { return s.optimum("maximize(" + strings.Join(names, ", ") + ")") })
	}
	return pick(r, queries...)
}
