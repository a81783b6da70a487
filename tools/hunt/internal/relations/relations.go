// Package relations looks for silently wrong answers with no truth to hand. It generates regressions and series,
// and checks relations that must hold between two of mcl's answers about each.
package relations

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// relation gives two lists of estimates that must agree, element by element.
type relation struct {
	name    string
	applies func(model) bool
	check   func(r random, s subject) (left, right []estimate)
}

func always(model) bool         { return true }
func isRegression(m model) bool { return m.memory == noMemory }
func isSeries(m model) bool     { return m.memory != noMemory }

// allRelations lists the relations. A new one goes last, since its position seeds its choices.
func allRelations() []relation {
	return []relation{
		{"predict: alone", isRegression, predictAlone},
		{"predict: fitted rows", func(m model) bool { return m.slope && (!m.latentRows() || !m.imputed) }, predictFitted},
		{"predict: NA rows", isRegression, predictAppended},
		{"predict: formula", func(m model) bool { return isRegression(m) && !m.noise }, predictFormula},
		{"forecast: NA rows", isSeries, forecastAppended},
		{"forecast: horizon", isSeries, forecastHorizon},
		{"data: row order", isRegression, invariant(true, shuffleRows)},
		{"data: level names", func(m model) bool { return m.coding != noFactor || m.grouped() }, invariant(true, rename)},
		{"data: units", func(m model) bool { return m.slope || m.family.support == reals }, invariant(true, func(r random, s *subject) { s.chooseUnits(r) })},
		{"data: empty rows", func(m model) bool {
			return isRegression(m) && len(filter(m.rows, row.informs)) < len(m.rows) && !m.imputed
		},
			invariant(false, func(_ random, s *subject) { s.model = s.withRows(filter(s.rows, row.informs)) })},
		{"data: group order", func(m model) bool { return m.rain }, invariant(true, reorderSites)},
		{"spelling: loop", always, invariant(true, func(_ random, s *subject) { s.loop = !s.loop })},
		{"spelling: if", func(m model) bool { return m.coding != noFactor }, invariant(true, func(_ random, s *subject) { s.byIf = !s.byIf })},
		{"spelling: link", func(m model) bool { return m.labels == noLabels }, invariant(true, func(_ random, s *subject) { s.inverse = !s.inverse })},
		{"spelling: summaries", func(m model) bool { return m.slope && m.scaling.centreText != "" },
			invariant(true, func(r random, s *subject) { s.summaries = (s.summaries + pick[summaries](r, 1, 2)) % (literal + 1) })},
		{"spelling: mask", always, invariant(true, func(r random, s *subject) { s.mask, s.spareRows = 1+r.IntN(len(masks())), r.chance(0.7) })},
		{"spelling: centring", func(m model) bool { return m.effects || m.noise || m.memory == walk },
			invariant(false, func(_ random, s *subject) { s.noncentred = !s.noncentred })},
		{"spelling: labels", func(m model) bool { return m.labels != noLabels },
			invariant(false, func(r random, s *subject) { s.thinning = (s.thinning + 1 + r.IntN(s.thinnings()-1)) % s.thinnings() })},
		{"saved fit", always, invariant(true, func(_ random, s *subject) { s.prefix = `load(save("hunt.fit")).` })},
		{"loo: refit", func(m model) bool { return m.memory != lagged }, looRefit},
		{"compare: loos", func(m model) bool { return !m.noise && m.memory != walk && !m.spread }, compareLoos},
		{"compare: in the REPL", model.small, compareInREPL},
		{"evidence: methods", always, evidenceMethods},
		{"bayes_factor", always, bayesFactor},
		{"summed-out label", func(m model) bool { return m.slope && m.labels == noLabels && !m.latentRows() && !m.imputed }, summedLabel},
		{"sensitivity", always, sensitivity},
		{"difference: priors", always, differenceOfPriors},
		{"difference: predictions", func(m model) bool { return isRegression(m) && !m.noise }, differenceOfPredictions},
		{"data: file", func(m model) bool { return m.coding != fromBaseline && !m.rain }, fromFile},
		{"spelling: weights", func(m model) bool { return m.labels == rowLabels }, invariant(false, weightsAsOdds)},
		{"pieces", always, pieces},
		{"infer: methods", always, inferMethods},
		{"simulate", func(m model) bool { return m.memory != lagged && !m.imputed && m.censor == uncensored }, simulated},
		{"draws", always, drawsAndProb},
		{"other queries", always, otherQueries},
		{"loo: one detection", func(m model) bool { return m.labels == groupLabels }, looSoleDetection},
	}
}

// invariant is the relation that a change makes no difference to any query.
func invariant(sameUnknowns bool, change func(random, *subject)) func(random, subject) (left, right []estimate) {
	return func(r random, s subject) (left, right []estimate) {
		ask := s.anyQuery(r, sameUnknowns)
		left = ask(s)
		change(r, &s)
		return left, ask(s)
	}
}

func shuffleRows(r random, s *subject) {
	if s.rows = shuffled(r, s.rows); s.scaling.centreText == "x[1]" {
		s.summaries = literal
	}
}

func rename(r random, s *subject) {
	baseline := func() int { return slices.Index(s.levels, slices.MinFunc(s.levels, byLabel)) }
	before := baseline()
	s.name(r)
	if s.coding == fromBaseline {
		after := baseline()
		s.levels[before], s.levels[after] = s.levels[after], s.levels[before]
	}
}

func reorderSites(r random, s *subject) {
	// As an index, a column of numbers would give positions and not labels.
	s.sites = either(r.chance(0.6) && s.groups[0][0] == '"', matchedSites, unmatchedSites)
	s.mayRefuse = s.sites == unmatchedSites && s.err == nil
}

// fromFile reads the columns from a file, in which the groups may have names that would be equal as numbers.
func fromFile(r random, s subject) (left, right []estimate) {
	ask := func() []estimate { return append(s.posterior(), s.fitted(filter(s.rows, s.scored))...) }
	left = ask()
	s.inFile, s.byIf = true, false
	if s.grouped() && r.chance(0.7) {
		s.groups = pick(r, []string{"1.1", "1.10", "1.2", "1.20"}, []string{"9007199254740992", "9007199254740993", "9007199254740996", "9007199254740997"})
		s.mayRefuse = s.err == nil
	}
	return left, ask()
}

func weightsAsOdds(_ random, s *subject) {
	s.thinning, s.asOdds, s.mayRefuse = asMixture, true, s.err == nil
}

func predictAlone(r random, s subject) (left, right []estimate) {
	rows := s.newRows(r)
	one := []row{pick(r, rows...)}
	return s.predicted(one, rows, s.replacements(rows)), s.prediction(one)
}

// predictFitted predicts at some of the fitted rows, or at all if a row has an unknown that only its place identifies.
func predictFitted(r random, s subject) (left, right []estimate) {
	rows := s.rows
	if !s.latentRows() {
		rows = shuffled(r, filter(rows, func(w row) bool { return !math.IsNaN(w.x) }))
		rows = rows[:pick(r, 1, 3, len(rows))]
	}
	return s.put(ofFit, "predict(eta, "+strings.Join(s.replacements(rows), ", ")+")."+moments("eta / U")).at(2, rows, rows), s.fitted(rows)
}

func predictAppended(r random, s subject) (left, right []estimate) {
	rows := s.newRows(r)
	return s.prediction(rows), s.imputation(rows)
}

// predictFormula works out eta from the fit's draws, with each new row's values written into the formula.
func predictFormula(r random, s subject) (left, right []estimate) {
	rows := s.newRows(r)
	rows[0].group, rows[0].x = 0, 71
	known := filter(rows, func(w row) bool { return w.group < groupCount && !math.IsNaN(w.x) })
	plain := s.withRows(nil)
	plain.byIf = false
	formulas := vector(known, func(w row) string {
		cells := map[string]string{}
		for _, c := range s.predictors() {
			cells[c.name] = c.cell(w)
		}
		return plain.predictor(func(column string) string { return cells[column] })
	})
	left = s.put(ofFit, "predict(eta, "+strings.Join(s.replacements(rows), ", ")+")."+moments("eta / U")).at(2, known, rows)
	return left, s.put(ofFit, moments(formulas+" / U")).estimates
}

func forecastAppended(r random, s subject) (left, right []estimate) {
	rows := s.newRows(r)[:2]
	return s.forecast(rows, !s.counted && !s.slope || r.chance(0.5)), s.imputation(rows)
}

// forecastHorizon has the next step the same, however many follow it.
func forecastHorizon(r random, s subject) (left, right []estimate) {
	rows := s.newRows(r)
	far := reply{estimates: s.prediction(rows)}
	return far.at(outcomeCount, rows[:1], rows), s.forecast(rows[:1], true)
}

func looRefit(r random, s subject) (left, right []estimate) {
	return s.leaveOut(pick(r, filter(s.rows, s.scored)...))
}

// looSoleDetection leaves out the row that alone rules out a value of its group's label.
func looSoleDetection(_ random, s subject) (left, right []estimate) {
	return s.leaveOut(filter(s.rows, func(w row) bool { return w.id == soleDetection })[0])
}

// leaveOut compares a row's elpd with the log of its mean density in a fit that lacks its response.
func (s subject) leaveOut(w row) (left, right []estimate) {
	left = s.pointwise([]row{w})
	density := func(text string) string {
		function := either(w.censored, either(s.censor == flagged, "logccdf", "logcdf"), "logpdf")
		return fmt.Sprintf("exp(%s(%s, %s))", function, s.distribution(text, whole), s.response(w))
	}
	quantity := density(s.family.linked)
	if _, otherwise := s.labelled(); s.labels != noLabels {
		weight := either(s.labels == rowLabels, "psi", "z[g]")
		quantity = weight + " * " + quantity + " + (1 - " + weight + ") * " + density(otherwise)
	}
	at := positions([]row{w}, s.rows)[0]
	s.rows = slices.Clone(s.rows)
	s.rows[at].y, s.rows[at].censored = math.NaN(), false
	// A density is asked for this row alone, since another's may have a long tail and warn.
	selector := vector(s.rows, func(v row) string { return number(indicator(v.id == w.id)) })
	mean := s.put(ofFit, "expect(dot("+selector+", "+quantity+"))").only()
	return left, []estimate{{math.Log(mean.value) + s.logJacobian(w), mean.se / mean.value}}
}

// rival is another model of the same response: with no slope, or else with another prior.
func (s subject) rival(dropSlope bool) subject {
	if dropSlope && s.slope && (s.coding != noFactor || s.effects) {
		s.slope = false
	} else {
		s.priorMean = 3
	}
	return s
}

// askOfBoth puts a query to a script that names the model "first" and a rival "second".
func (s subject) askOfBoth(rival subject, query string) reply {
	s.query = nameOf(query)
	script := s.data() + "model first {\n" + s.definitions() + "}\nmodel second {\n" + rival.definitions() + "}\n"
	return s.ask(question{mode: ofModel, script: script, query: query})
}

// compared reads a table of compare. It gives no Monte Carlo errors, so they are taken to be those of the loos.
func compared(table reply, first, second estimate) (left, right []estimate) {
	return []estimate{{float64(find(table.Rows, "first").Elpd), first.se}, {float64(find(table.Rows, "second").Elpd), second.se}}, []estimate{first, second}
}

func compareLoos(_ random, s subject) (left, right []estimate) {
	rival := s.rival(true)
	shared := either(rival.slope, "", "y[")
	return compared(s.askOfBoth(rival, "compare(first, second)"), s.elpd(shared), rival.elpd(shared))
}

// compareInREPL keeps a fit under a name while the model changes.
func compareInREPL(_ random, s subject) (left, right []estimate) {
	rival := s.rival(false)
	rival.priorMean, rival.priorSD, s.query = 1.5, 0.3, "compare"
	entries := []string{"first = infer()", "first", rival.interceptPrior(), "B = " + number(rival.priorSD), "second = infer()", "compare(first, second)"}
	return compared(s.ask(question{mode: inREPL, script: s.script(), query: strings.Join(entries, "\n")}), s.elpd(""), rival.elpd(""))
}

func evidenceMethods(r random, s subject) (left, right []estimate) {
	method := pick(r, "importance", "bridge", "bridge", "prior")
	if !s.effects && !s.latentRows() && r.chance(0.1) { // smc costs as much as the rest of several scripts
		method = "smc"
	}
	left = []estimate{s.evidence("")}
	return left, []estimate{s.evidence(fmt.Sprintf("method = %q, draws = %d", method, either(method == "prior", 20000, 2000)))}
}

func bayesFactor(_ random, s subject) (left, right []estimate) {
	rival := s.rival(true)
	s.mustRefuse = s.imputed && !rival.slope // only one of them describes x
	left = []estimate{s.askOfBoth(rival, "bayes_factor(first, second, "+fixedDraws+")").only()}
	return left, []estimate{s.evidence(fixedDraws).minus(rival.evidence(fixedDraws))}
}

// summedLabel compares a fit in which a label switches the slope with the fits of its two values, weighted by their evidence.
func summedLabel(r random, s subject) (left, right []estimate) {
	chance := pick(r, 0.2, 0.5, 0.7)
	given := func(statement string) subject {
		fixed := s
		fixed.switched = statement
		return fixed
	}
	left = given("k ~ bernoulli("+number(chance)+")").put(ofFit, "expect([k, b / U])").estimates
	on, off := given("k = 1"), given("k = 0")
	odds := on.evidence(fixedDraws).minus(off.evidence(fixedDraws))
	odds.value += math.Log(chance / (1 - chance))
	// With the label off, the slope keeps its prior mean of 0.
	p, b := probability(odds), on.put(ofFit, "expect(b / U)").only()
	if len(left) > 0 && left[0].se == 0 && math.Min(p.value, 1-p.value) < rareLabel {
		left[0].se = rareLabel
	}
	return left, []estimate{p, {p.value * b.value, math.Hypot(p.value*b.se, p.se*b.value)}}
}

func probability(logOdds estimate) estimate {
	p := 1 / (1 + math.Exp(-logOdds.value))
	return estimate{p, p * (1 - p) * logOdds.se}
}

// rareLabel is the chance of a value that 4,000 draws can be expected to miss, and so give an error of 0.
const rareLabel = 1e-3

func sensitivity(r random, s subject) (left, right []estimate) {
	setting := number(pick(r, 0.2, 0.7, 3))
	a := find(s.put(ofFit, "sensitivity(B = ["+setting+"])").Rows, "a")
	return []estimate{{float64(a.Mean), float64(a.MCSE)}}, s.put(ofModel, "with(B = "+setting+").expect(a)").estimates
}

func differenceOfPriors(r random, s subject) (left, right []estimate) {
	narrow := s
	narrow.priorSD = pick(r, 0.2, 0.7)
	left = s.put(ofModel, fmt.Sprintf("difference(with(B = %v), with(B = %v), a / U, common = %t)", s.priorSD, narrow.priorSD, r.chance(0.7))).estimates
	return left, []estimate{s.put(ofFit, "expect(a / U)").only().minus(narrow.put(ofFit, "expect(a / U)").only())}
}

func differenceOfPredictions(r random, s subject) (left, right []estimate) {
	var predictions [2]string
	for i := range predictions {
		rows := s.newRows(r)[:2]
		predictions[i] = "predict(eta, " + strings.Join(s.replacements(rows), ", ") + ")"
	}
	mean := func(i int) estimate { return s.put(ofFit, predictions[i]+".expect(mean(eta) / U)").only() }
	s.query = "difference"
	right = []estimate{mean(0).minus(mean(1))}
	return s.put(ofFit, "difference("+predictions[0]+", "+predictions[1]+", mean(eta) / U)").estimates, right
}

func inferMethods(r random, s subject) (left, right []estimate) {
	method := "gibbs"
	if s.labels == noLabels && !s.hasGaps() {
		method = pick(r, "nuts", "nuts", "gibbs", "laplace")
	}
	return s.put(ofModel, fmt.Sprintf("infer(method = %q, draws = 2000).", method)+s.parameterMoments()).estimates, s.posterior()
}

// simulated compares simulate with the fit of the same rows when every response is missing.
func simulated(r random, s subject) (left, right []estimate) {
	some := shuffled(r, filter(s.rows, row.informs))[:3]
	s.priorSD = 0.3 // under a wide prior, the tails of y would often warn
	left = s.put(ofModel, "simulate()."+s.outcomes(some, s.rows)).estimates
	s.rows = slices.Clone(s.rows)
	for i := range s.rows {
		s.rows[i].y = math.NaN()
	}
	return left, s.put(ofFit, s.outcomes(some, s.rows)).estimates
}

// drawsAndProb works out from the table of draws what prob and expect give.
func drawsAndProb(_ random, s subject) (left, right []estimate) {
	var values []float64
	for _, r := range s.put(ofFit, "draws(value = a / U)").Rows {
		values = append(values, float64(r.Value))
	}
	mean, sd := stat.MeanStdDev(values, nil)
	cut, n, above := hundredths(mean+sd), float64(len(values)), 0.0
	for _, x := range values {
		above += indicator(x > cut) / n
	}
	left = []estimate{{above, math.Sqrt(above * (1 - above) / n)}, {mean, sd / math.Sqrt(n)}}
	return left, []estimate{s.put(ofFit, "prob(a / U > "+number(cut)+")").only(), s.put(ofFit, "expect(a / U)").only()}
}

// otherQueries asks, in the REPL, a query that gives no estimate to compare. It must work, and leave the posterior as it was.
func otherQueries(r random, s subject) (left, right []estimate) {
	query := pick(r, "explain()", "plot(a)", "plot(y)", `report("hunt.html")`, "sensitivity()", "calibrate(replications = 20, draws = 400)")
	if nameOf(query) == "calibrate" && !s.small() {
		query = "explain()"
	}
	s.query = nameOf(query)
	return s.ask(question{mode: inREPL, script: s.script(), query: "infer()\n" + query + "\n" + s.parameterMoments()}).estimates, s.posterior()
}
