package relations

import (
	"math"
	"math/rand/v2"
	"slices"
)

type random struct{ *rand.Rand }

func newRandom(seed int, stream uint64) random {
	return random{rand.New(rand.NewPCG(uint64(seed), stream))}
}

func (r random) chance(p float64) bool { return r.Float64() < p }

func pick[T any](r random, choices ...T) T { return choices[r.IntN(len(choices))] }

func shuffled[T any](r random, items []T) []T {
	items = slices.Clone(items)
	r.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
	return items
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func hundredths(x float64) float64 { return math.Round(100*x) / 100 }

// row is one row of the data, in units of 1. A missing x or y is NaN.
type row struct {
	id                     int // stays with the row, wherever it is moved
	x, y, exposure, trials float64
	level, group           int
	censored               bool
}

// informs reports whether the row's response has a likelihood that is not constant.
func (w row) informs() bool { return !math.IsNaN(w.y) && w.exposure > 0 }

type (
	coding    int // of the factor
	labelling int // what has a label of 0 or 1
	memory    int // how a series depends on its past
	censoring int
)

const (
	noFactor coding = iota
	eachLevel
	fromBaseline
	sumToZero
)

const (
	noLabels    labelling = iota
	rowLabels             // zero inflation, or a normal with outliers
	groupLabels           // occupancy
)

const (
	noMemory memory = iota
	lagged          // the last response is a predictor
	walk            // a latent random walk
)

const (
	uncensored censoring = iota
	flagged
	limited // at lowerLimit
)

const (
	levelCount = 3
	groupCount = 4   // in the data; one more is known, for new rows
	lowerLimit = 0.3 // of a limited response
	// soleDetection is a group, and the row that alone shows it to be occupied.
	soleDetection = 1
)

// model is a regression or a series with its data. It is a value: a relation changes a copy.
type model struct {
	family   family
	rows     []row
	coding   coding
	labels   labelling
	memory   memory
	censor   censoring
	scaling  scaling
	slope    bool // x is a predictor
	imputed  bool // x has a distribution, and missing values
	offset   bool
	effects  bool   // each group has a normal effect
	spread   bool   // whose sd is unknown
	rain     bool   // and whose mean has a predictor of its own
	noise    bool   // each row has a normal effect
	switched string // the statement for k, which multiplies the slope, if there is one

	beside string // statements that share nothing with the rest

	priorMean, priorSD float64 // of the intercept
	yUnit, xUnit       float64
	levels, groups     []string // as a script writes them
	rainfall           []float64
	spelling
}

// spelling is how a model is written, which must make no difference.
type spelling struct {
	loop, inverse, byIf, noncentred bool
	counted                         bool // N is a constant, and not a length
	summaries                       summaries
	thinning                        int // a position in family.thinned, or asMixture
	sites                           siteOrder
	mask                            int  // a position in masks, from 1; 0 for none
	spareRows                       bool // which the mask leaves out
	inFile                          bool // the columns are read from a file
	asOdds                          bool // a mixture's weights do not sum to 1
}

const asMixture = 3

type summaries int

const (
	inline summaries = iota
	named
	literal // worked out here, and so fixed whatever the rows
)

// siteOrder is how the table of groups is ordered, and paired with their effects.
type siteOrder int

const (
	sortedSites siteOrder = iota
	matchedSites
	unmatchedSites // pairs sorted levels with an unsorted column, which mcl should refuse
)

// scaling is a predictor's centre and scale, as summaries of x and as their values. An empty text stands for its value.
type scaling struct {
	centreText, scaleText string
	centre, scale         float64
}

func generate(seed int) model {
	r, all := newRandom(seed, 0), families()
	m := model{family: all[seed%len(all)], slope: true, priorSD: 1.5, yUnit: 1, xUnit: 1}
	if r.chance(0.2) {
		m.chooseSeries(r)
	} else {
		m.chooseRegression(r)
	}
	m.loop, m.inverse, m.byIf, m.noncentred, m.counted = r.chance(0.3), r.chance(0.3), r.chance(0.2), r.chance(0.3), r.chance(0.3)
	m.summaries, m.thinning = pick(r, inline, named), r.IntN(m.thinnings())
	m.name(r)
	if r.chance(0.2) {
		m.chooseUnits(r)
	}
	m.simulate(r)
	m.chooseScaling(r)
	return m
}

func (m *model) chooseSeries(r random) {
	m.memory, m.slope = walk, r.chance(0.4)
	if m.family.support == reals && r.chance(0.7) {
		m.memory = lagged
	}
}

func (m *model) chooseRegression(r random) {
	if r.chance(0.4) {
		m.coding = pick(r, eachLevel, fromBaseline, sumToZero)
	}
	m.imputed, m.offset = r.chance(0.15), m.family.support == counts && r.chance(0.6)
	switch {
	case m.family.thinned != nil && r.chance(0.5):
		m.labels = pick(r, rowLabels, groupLabels)
	case m.family.name == "normal" && r.chance(0.25):
		m.labels = rowLabels
	case m.family.support == positives && r.chance(0.5):
		m.censor = flagged
	case m.family.support == reals && r.chance(0.25):
		m.censor = pick(r, flagged, limited)
	}
	// Labels or imputations beside effects would need long chains, and the hunt has to be cheap.
	if m.labels == noLabels && !m.imputed {
		m.effects = r.chance(0.45)
		m.spread, m.rain = m.effects && r.chance(0.6), m.effects && r.chance(0.5)
		m.noise = !m.effects && r.chance(0.15)
	}
}

// thinnings counts the spellings of the model's labels.
func (m model) thinnings() int {
	if m.labels == rowLabels {
		return asMixture + 1
	}
	return asMixture
}

// name gives the levels and the groups names, in no order.
func (m *model) name(r random) {
	m.levels = shuffled(r, pick(r, []string{`"low"`, `"mid"`, `"high"`}, []string{`"B"`, `"a"`, `"c d"`}, []string{`"10"`, `"9"`, `"1.0"`}))
	m.groups = shuffled(r, pick(r, []string{`"north"`, `"east"`, `"south"`, `"west"`, `"Öland"`},
		[]string{`"s1"`, `"s2"`, `"s10"`, `"s11"`, `"s3"`}, []string{"2", "3", "10", "47", "101"}))
}

func (m *model) chooseUnits(r random) {
	m.xUnit = pick(r, 1e-4, 0.1, 12, 1e5)
	if m.family.support == reals {
		m.yUnit = pick(r, 1e-5, 0.01, 30, 1e6)
	}
}

// newRow has predictors, with x about a centre, and no response.
func (m model) newRow(r random, id int, centre float64) row {
	w := row{id: id, x: hundredths(centre + 10*r.NormFloat64()), y: math.NaN(), exposure: 1, trials: 1, level: r.IntN(levelCount), group: r.IntN(groupCount)}
	if m.offset {
		w.exposure = pick(r, 0.5, 1, 2, 3)
	}
	if m.family.name == "binomial" {
		w.trials = float64(2 + r.IntN(5))
	}
	return w
}

func (m *model) simulate(r random) {
	normals := func(n int, sd float64) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = hundredths(sd * r.NormFloat64())
		}
		return values
	}
	m.rainfall = normals(groupCount+1, 1)
	a, b, c, u := 0.4+0.3*r.NormFloat64(), 0.5*r.NormFloat64(), normals(levelCount, 0.4), normals(groupCount, 0.3)
	gaps, idle := r.chance(0.35), m.offset && r.chance(0.4)
	for i := range 9 + r.IntN(8) {
		w := m.newRow(r, i, 50)
		// The first rows hold every level and group and lack nothing, so that to drop rows never drops a level.
		if i < groupCount {
			w.level, w.group = i%levelCount, i
		}
		eta := a + indicator(m.slope)*b*(w.x-50)/10 + indicator(m.coding != noFactor)*c[w.level] +
			indicator(m.effects)*u[w.group] + indicator(m.rain)*0.5*m.rainfall[w.group]
		m.respond(r, &w, eta)
		switch {
		case i == groupCount && m.imputed:
			w.x = math.NaN()
		case i == groupCount+1 && idle:
			w.y, w.exposure = 0, 0
		case gaps && (i == groupCount+2 || i > groupCount+2 && r.chance(0.1)):
			w.y, w.censored = math.NaN(), false
		}
		m.rows = append(m.rows, w)
	}
	if m.memory == noMemory {
		m.rows = shuffled(r, m.rows)
	}
}

func (m model) respond(r random, w *row, eta float64) {
	w.y = hundredths(m.family.draw(r, eta+math.Log(w.exposure), w.trials))
	if m.family.support == positives {
		w.y += 0.01
	}
	switch {
	case m.family.thinned != nil && (m.labels == rowLabels && r.chance(0.3) || m.labels == groupLabels && w.group == 0):
		w.y = 0
	case m.labels == groupLabels && w.group == soleDetection:
		w.y = indicator(w.id == soleDetection)
	case m.censor == flagged:
		w.censored = r.chance(0.25)
	case m.censor == limited && w.y <= lowerLimit:
		w.y, w.censored = lowerLimit, true
	}
}

func (m *model) chooseScaling(r random) {
	if m.scaling = (scaling{centre: 50, scale: 10}); m.imputed {
		return // a summary of x would be an unknown, with no literal value
	}
	var sorted []float64
	var mean, squares float64
	n := float64(len(m.rows))
	for _, w := range m.rows {
		sorted, mean = append(sorted, w.x), mean+w.x/n
	}
	for _, x := range sorted {
		squares += (x - mean) * (x - mean)
	}
	slices.Sort(sorted)
	quantile := func(p float64) float64 {
		i, fraction := math.Modf(p * (n - 1))
		return (1-fraction)*sorted[int(i)] + fraction*sorted[int(i)+1]
	}
	standard := scaling{"mean(x)", "sd(x)", mean, math.Sqrt(squares / (n - 1))}
	m.scaling = pick(r, m.scaling, standard, standard,
		scaling{"sum(x) / length(x)", "", mean, 10},
		scaling{"x[1]", "", m.rows[0].x, 20},
		scaling{"min(x)", "(max(x) - min(x))", sorted[0], sorted[len(sorted)-1] - sorted[0]},
		scaling{"median(x)", "(quantile(x, 0.9) - quantile(x, 0.1))", quantile(0.5), quantile(0.9) - quantile(0.1)})
}

// newRows are rows that the fit has not seen. They may be as many as the old, which invites mistaking one for the other.
func (m model) newRows(r random) []row {
	rows := make([]row, pick(r, 2, 3, 3, len(m.rows)))
	for i := range rows {
		w := m.newRow(r, len(m.rows)+i, 56)
		if m.grouped() && r.chance(0.25) {
			w.group = groupCount
		}
		if m.imputed && r.chance(0.3) {
			w.x = math.NaN()
		}
		rows[i] = w
	}
	return rows
}

// withRows is the same model of other rows: its summaries keep their values.
func (m model) withRows(rows []row) model {
	m.rows, m.summaries = rows, literal
	return m
}

func (m model) grouped() bool { return m.effects || m.labels == groupLabels }

// latentRows reports whether each row has an unknown of its own.
func (m model) latentRows() bool { return m.noise || m.labels == rowLabels || m.memory != noMemory }

// small reports whether the model has so few unknowns that it is cheap to fit many times.
func (m model) small() bool { return !m.latentRows() && !m.grouped() && !m.imputed }

func (m model) hasGaps() bool {
	return slices.ContainsFunc(m.rows, func(w row) bool { return math.IsNaN(w.y) })
}

// positions finds some rows among others.
func positions(some, all []row) (at []int) {
	for _, w := range some {
		at = append(at, slices.IndexFunc(all, func(v row) bool { return v.id == w.id }))
	}
	return at
}

func filter(rows []row, keep func(row) bool) []row {
	return slices.DeleteFunc(slices.Clone(rows), func(w row) bool { return !keep(w) })
}
