package eval

import (
	"fmt"
	"maps"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/lang/ast"
)

// prediction is shared by the instances that evaluate a fitted model again with the settings of a predict.
// Unlike a variant made by with, they keep the fitted values of summaries such as mean(x). See predictor.
type prediction struct {
	rows rowChange
	// given names the settings that the user wrote, and affected all that depends on a setting.
	given, affected nameSet
	ownLevels       ownLevels
	// groupCounts are the lengths of the arrays that the user gave.
	groupCounts []int
	// rowwise names the definitions that the distributions, or anything with a value for each row, are made from.
	rowwise nameSet
	// positions names what is used in an index.
	positions nameSet

	// The rest is filled in during evaluation.
	kept     nameSet                        // the sources of the summaries that were kept
	lengths  map[*graph.Node]func() float64 // what a kept summary stands for where it gives a length
	grouped  map[*graph.Node]bool           // leaves that rows pick their elements from, by a column
	usesRows bool                           // a setting was used other than through a summary
	failures map[string]*diag.Error         // of the random variables that cannot be evaluated
}

// ownLevels says of which columns levels() follows the new rows. Of others it keeps the fitted levels, and adds any that are new.
type ownLevels uint8

const (
	ofNone ownLevels = iota
	ofKeys           // those without repeats, as in a table of groups
	ofAll
)

// forked is a copy for another goroutine.
func (p *prediction) forked() *prediction {
	if p == nil {
		return nil
	}
	own := *p
	own.kept, own.lengths, own.grouped = maps.Clone(p.kept), map[*graph.Node]func() float64{}, maps.Clone(p.grouped)
	return &own
}

// predictionBuilder evaluates a fitted model again for one call of predict.
type predictionBuilder struct {
	fitted *instance
	pos    ast.Pos
	names  []string // that are predicted
}

// build makes the model with the settings in place, as far as the predicted names need it.
func (b predictionBuilder) build(settings map[string]value) (*instance, fit.Prediction) {
	if len(settings) == 0 {
		return b.fitted, fit.Prediction{Model: b.fitted.graph(b.pos), Names: b.names}
	}
	rows := b.changeOfRows(settings)
	made, err := b.buildChecked(settings, rows)
	if err != nil || b.changesShapes(made) {
		// One value may stand for a column that the model indexes or measures, and a count may have to follow a longer column.
		if completed := b.completedSettings(settings, rows); completed != nil {
			rows.counts = b.changeOfRows(completed).counts
			if other, otherErr := b.buildChecked(completed, rows); otherErr == nil {
				made, err = other, nil
			}
		}
	}
	if err != nil {
		placed := *err
		if placed.Pos = b.pos; err.Pos != b.pos {
			placed.Message = fmt.Sprintf("with the constants that predict is given, %s (%s)", err.Message, describeLine(err.Pos, b.pos))
		}
		panic(&placed)
	}
	return made, b.planned(made)
}

// buildChecked is firstThatBuilds, and fails if a row's value depends on the other rows.
func (b predictionBuilder) buildChecked(settings map[string]value, rows rowChange) (*instance, *diag.Error) {
	made, err := b.firstThatBuilds(settings, rows)
	switch {
	case err != nil || rows.extents == nil:
		return made, err
	case !made.prediction.usesRows: // what enters only through summaries is no column, whatever its length
		return b.firstThatBuilds(settings, rowChange{})
	}
	if err = b.checkRows(made, settings); err != nil && rows.count == rows.fitted {
		rows.other = false // rows that are known by their position, under other values
		return b.firstThatBuilds(settings, rows)
	}
	return made, err
}

// changesShapes reports whether a random variable has become shorter, though the rows are the fitted ones.
func (b predictionBuilder) changesShapes(inst *instance) bool {
	rows := inst.prediction.rows
	return !rows.other && rows.count == rows.fitted && slices.ContainsFunc(inst.graph(b.pos).Sites, func(site *model.Site) bool {
		old := b.fitted.graph(b.pos).Variable(site.Variable.Name)
		return old != nil && site.Variable.Value.Size < old.Value.Size
	})
}

// completedSettings is the settings with each scalar that replaces a column repeated, and with the counts of the rows
// following their new number. It is nil if that changes nothing.
func (b predictionBuilder) completedSettings(settings map[string]value, rows rowChange) map[string]value {
	changed := false
	completed := b.changeColumns(settings, func(c replacedColumn) *array {
		if len(c.now.shape) > 0 || !c.was.shape.Equal([]int{rows.fitted}) {
			return c.now
		}
		changed = true
		return b.fitted.frame(b.fitted.space).rearranged(b.pos, c.now, []int{rows.count}, make([]int32, rows.count))
	})
	for _, name := range b.fitted.space.names() {
		if d := b.fitted.space.variable(name); d == nil || d.isRandom() || d.whole(false) == nil || settings[name] != nil || rows.count == rows.fitted {
			continue
		}
		var count *array
		_ = b.fitted.session.tentatively(func() { count, _ = b.fitted.constantNamed(name).(*array) })
		if count != nil && len(count.shape) == 0 && count.node.Is(float64(rows.fitted)) && setsLength(b.fitted, name) {
			completed[name], changed = scalar(float64(rows.count)), true
		}
	}
	if !changed {
		return nil
	}
	return completed
}

// firstThatBuilds tries the ways in which the observed data and the levels may follow the new rows, and gives the first error if none works.
func (b predictionBuilder) firstThatBuilds(settings map[string]value, rows rowChange) (_ *instance, first *diag.Error) {
	var groupCounts []int
	for _, column := range b.replacedColumns(settings) {
		groupCounts = append(groupCounts, column.now.shape...)
	}
	for _, own := range []ownLevels{ofNone, ofKeys, ofAll} {
		for _, try := range b.resizings(settings, rows) {
			p := &prediction{rows: rows, given: namesIn(settings), affected: dependents(b.fitted, namesIn(try)), ownLevels: own, groupCounts: groupCounts,
				kept: nameSet{}, lengths: map[*graph.Node]func() float64{}, grouped: map[*graph.Node]bool{}, failures: map[string]*diag.Error{}}
			p.rowwise, p.positions = b.rowwiseNames(rows), positionNames(b.fitted)
			made := underPrediction(b.fitted, p, try)
			err := b.buildPartly(made)
			if err == nil {
				return made, nil
			}
			if first == nil {
				first = err
			}
		}
	}
	return nil, first
}

// resizings are the settings with more and more of the observed data lengthened or emptied to match the new rows:
// first those that are predicted and do not follow by themselves, and last all that had the old length.
func (b predictionBuilder) resizings(settings map[string]value, rows rowChange) []map[string]value {
	few, predicted, all := maps.Clone(settings), maps.Clone(settings), maps.Clone(settings)
	affected := dependents(b.fitted, namesIn(settings))
	for _, name := range observedNames(b.fitted.graph(b.pos)) {
		data, ok := b.fitted.constantNamed(name).(*array)
		if !ok || len(data.shape) == 0 || data.shape[0] != rows.fitted || rows.count == rows.fitted {
			continue
		}
		resized := withRows(b.fitted.frame(b.fitted.space), b.pos, data, rows.count, !rows.other)
		switch now, _ := settings[name].(*array); {
		case now != nil && now.isAllMissing() && now.shape.Equal(resized.shape):
			few[name], predicted[name], all[name] = resized, resized, resized
		case settings[name] != nil:
		case !slices.Contains(b.names, name):
			all[name] = resized
		case valueFollows(b.fitted, name, affected):
			predicted[name], all[name] = resized, resized
		default:
			few[name], predicted[name], all[name] = resized, resized, resized
		}
	}
	tries := slices.CompactFunc([]map[string]value{few, predicted, all, settings}, func(a, b map[string]value) bool { return len(a) == len(b) })
	// Where the model selects its rows, only the distribution can tell how many there are now.
	open := maps.Clone(settings)
	for _, name := range b.names {
		if d := b.fitted.space.variables[name]; rows.other && d != nil && d.whole(true) != nil && settings[name] == nil {
			open[name] = unobserved{}
		}
	}
	if len(open) > len(settings) {
		tries = append(tries, open)
	}
	return tries
}

// unobserved is a setting that takes away the data of a variable.
type unobserved struct{}

func (unobserved) kind() string { return "no data" }

// valueFollows reports whether the data of a variable are worked out from any of the names.
func valueFollows(inst *instance, name string, names nameSet) bool {
	for ; inst != nil; inst = inst.outer {
		if d := inst.space.variables[name]; d != nil && d.whole(false) != nil {
			return mentionsAny(names, d.whole(false).right)
		}
	}
	return false
}

func namesIn(settings map[string]value) nameSet {
	names := nameSet{}
	for name := range settings {
		names[name] = true
	}
	return names
}

// underPrediction is instance.with for a prediction. Its instances are never reused, since evaluation changes p.
func underPrediction(inst *instance, p *prediction, settings map[string]value) *instance {
	if inst == nil {
		return nil
	}
	own, inherited := inst.splitSettings(settings)
	made := inst.session.newInstance(inst.space, underPrediction(inst.outer, p, inherited))
	made.settings, made.origin, made.fitted, made.prediction = own, inst.origin, inst, p
	return made
}

// buildPartly makes the graph of all that can be evaluated. It fails only if the predicted names need the rest.
func (b predictionBuilder) buildPartly(inst *instance) *diag.Error {
	s, p, m := inst.session, inst.prediction, &model.Model{}
	try := func(d *definition, work func(c *cell)) {
		if err := attempt(func() {
			if c := inst.cell(d); c != nil {
				work(c)
			}
		}); err != nil {
			s.poll()
			s.agenda.discardUnfinished()
			p.failures[d.name] = err
		}
	}
	for _, d := range inst.space.definitions {
		if d.isRandom() {
			try(d, (*cell).makeSites)
		}
	}
	for _, d := range inst.space.definitions {
		try(d, func(c *cell) {
			if d.isRandom() && c.checked {
				m.Variables, m.Sites = append(m.Variables, c.variables...), append(m.Sites, c.sites...)
			} else if !d.isRandom() {
				if q := inst.derived(d); q != nil {
					m.Variables = append(m.Variables, q)
				}
			}
		})
	}
	inst.model = inst.resolveLeaves(m)
	var roots []*graph.Node
	for _, name := range b.names {
		if err := p.failures[name]; err != nil {
			return err
		}
		if q := m.Variable(name); q != nil {
			roots = append(roots, q.Value)
			if p.rows.count > p.rows.fitted && coversLast(b.fitted.graph(b.pos), name) && !coversLast(m, name) {
				return diag.Errorf(b.pos, "%s has no distribution, so it cannot be predicted", q.ElementName(q.Value.Size-1)).
					Hintf("give predict the count that the model's loop or index runs to, as in T = %d", p.rows.count)
			}
		}
	}
	for _, leaf := range m.Ancestors(roots...) {
		if err := failureOf(inst, b.pos, leaf); err != nil {
			return err
		}
	}
	return nil
}

// coversLast reports whether the last element of a variable has a distribution.
func coversLast(m *model.Model, name string) bool {
	return slices.ContainsFunc(m.Sites, func(s *model.Site) bool {
		return s.Variable.Name == name && slices.Contains(s.Elements, int32(s.Variable.Value.Size-1))
	})
}

// failureOf says why a leaf of a prediction has no distribution, if it has none.
func failureOf(inst *instance, pos ast.Pos, leaf *graph.Node) *diag.Error {
	if inst.graph(pos).SiteOf(leaf) != nil || inst.fitted.graph(pos).SiteOf(leaf) != nil {
		return nil
	}
	return inst.prediction.failures[inst.session.names[leaf]]
}

// planned describes the prediction for the fit that is to make it.
func (b predictionBuilder) planned(inst *instance) fit.Prediction {
	p, m, fitted := inst.prediction, inst.graph(b.pos), b.fitted.graph(b.pos)
	what := fit.Prediction{Model: m, Fitted: fitted, Names: b.names, NewRows: p.rows.other, GivenRows: p.rows.extents != nil,
		Given: slices.Sorted(maps.Keys(p.given)), Faults: map[*graph.Node]error{}}
	for _, site := range m.Sites {
		if !slices.Contains(what.ByRow, site.Variable.Name) && isByRow(inst, site, fitted) {
			what.ByRow = append(what.ByRow, site.Variable.Name)
		}
		for _, leaf := range graph.Leaves(site.Dist.Params...) {
			if err := failureOf(inst, b.pos, leaf); err != nil {
				what.Faults[leaf] = err
			}
		}
	}
	return what
}

// isByRow reports whether each element of a variable belongs to one row, and not to a group or to the whole model.
func isByRow(inst *instance, site *model.Site, fitted *model.Model) bool {
	p, q := inst.prediction, site.Variable
	old := fitted.Variable(q.Name)
	switch {
	case old == nil || len(q.Shape) == 0 || isByGroup(inst, site):
		return false
	case p.rows.fitted > 0 && p.rows.count != p.rows.fitted:
		return !q.Shape.Equal(old.Shape)
	case site.Data != nil:
		return slices.Contains(q.Shape, p.rows.fitted)
	}
	// A length that equals the number of rows may be chance, as for three coefficients and three rows.
	return slices.ContainsFunc(fitted.Sites, func(data *model.Site) bool {
		return data.Data != nil && len(data.Variable.Shape) > 0 && data.Variable.Shape[0] == q.Shape[0]
	}) && slices.ContainsFunc(fitted.Sites, func(s *model.Site) bool {
		return s.Variable == old && (followsItself(fitted, s) || variesByRow(fitted, s.Leaf))
	})
}

// isByGroup reports whether rows pick the elements of a site by a column, or its first axis goes by levels.
func isByGroup(inst *instance, site *model.Site) bool {
	if inst.prediction.grouped[site.Leaf] {
		return true
	}
	for _, s := range inst.scopes {
		for _, c := range s.cells {
			if slices.ContainsFunc(c.sites, func(own *model.Site) bool { return own.Leaf == site.Leaf }) {
				variable := s.values[s.body.loop.Name].(*array)
				return variable.levels || variable.isText()
			}
		}
	}
	return site.Variable.Labels != nil && site.Variable.Labels[0] != nil
}

// variesByRow reports whether the first and the last draws of some site depend on different elements of the leaf.
func variesByRow(m *model.Model, leaf *graph.Node) bool {
	var params []*graph.Node
	for _, site := range m.Sites {
		params = append(params, site.Dist.Params...)
	}
	sets := analysis.Reach(leaf, params)
	return slices.ContainsFunc(params, func(param *graph.Node) bool {
		if len(sets[param]) == 0 {
			return false
		}
		first, last := sets[param][0], sets[param][param.Size-1]
		return len(first) > 0 && len(last) > 0 && slices.Max(first) < slices.Min(last)
	})
}

// checkNotPrediction refuses to treat a prediction's rows as data.
func (inst *instance) checkNotPrediction(pos ast.Pos) {
	if inst.prediction != nil {
		panic(diag.Errorf(pos, "this needs a model or its fit, but it is given what predict made from new constants").
			Hintf("a prediction takes summary, expect, prob, draws and plot; to fit other data, write with(x = …).infer()"))
	}
}
