package eval

import (
	"maps"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/syntax/resolve"
	"github.com/mcl-lang/mcl/lang/ast"
)

// rowChange is what the settings of a prediction do to the rows that were fitted.
type rowChange struct {
	// fitted and count are the numbers of rows before and after. Both are 0 if no setting concerns the rows.
	fitted, count int
	// other says that the rows are new ones. Otherwise the fitted rows come first, as in a forecast.
	other bool
	// extents are the lengths of all the axes that count as rows: those of the data, and those of groups.
	extents []int
	// counts names the settings that are the number of rows.
	counts []string
}

func (r rowChange) hasRows(shape ops.Shape) bool { return r.axisIn(shape) >= 0 }

// axisIn finds the axis of a fitted array that runs over rows, or gives -1.
func (r rowChange) axisIn(shape ops.Shape) int {
	return slices.IndexFunc(shape, func(extent int) bool { return slices.Contains(r.extents, extent) })
}

// replacedColumn is an array that a prediction replaces, by itself or as part of a table.
type replacedColumn struct {
	name     string
	was, now *array
}

// changeColumns is the settings with each replaced array put through change.
func (b predictionBuilder) changeColumns(settings map[string]value, change func(replacedColumn) *array) map[string]value {
	var changed func(name string, was, now value) value
	changed = func(name string, was, now value) value {
		switch now := now.(type) {
		case *array:
			if was, ok := was.(*array); ok {
				return change(replacedColumn{name, was, now})
			}
		case record:
			old, _ := was.(record)
			table := slices.Clone(now)
			for i, column := range now {
				if at := slices.IndexFunc(old, func(f field) bool { return f.name == column.name }); at >= 0 {
					table[i].value = changed(name, old[at].value, column.value)
				}
			}
			return table
		}
		return now
	}
	all := map[string]value{}
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		all[name] = changed(name, b.fitted.constantNamed(name), settings[name])
	}
	return all
}

func (b predictionBuilder) replacedColumns(settings map[string]value) (columns []replacedColumn) {
	b.changeColumns(settings, func(c replacedColumn) *array {
		columns = append(columns, c)
		return c.now
	})
	return columns
}

// constantNamed gives the constant value of a name as a model sees it, or nil.
func (inst *instance) constantNamed(name string) value {
	if d := inst.space.variables[name]; d != nil && d.isAssigned() {
		return inst.constantOf(d)
	}
	if inst.outer != nil {
		return inst.outer.dataFor(name)
	}
	return nil
}

// changeOfRows finds the settings that replace columns of the data, or a count of its rows.
func (b predictionBuilder) changeOfRows(settings map[string]value) (r rowChange) {
	fitted, columns := b.fitted.graph(b.pos), b.replacedColumns(settings)
	dataRows, groupRows := rowCounts(fitted, b.names, dependents(b.fitted, namesIn(settings)))
	// A column that is longer than the data is one that the model selects its rows from.
	selected := slices.Clone(dataRows)
	for _, column := range columns {
		if len(selected) > 0 && len(column.was.shape) > 0 && column.was.shape[0] > selected[0] && selected[0] > 1 {
			dataRows = append(dataRows, column.was.shape[0])
		}
	}
	for _, n := range slices.Concat(dataRows, groupRows) {
		own := b.changeOf(n, columns)
		if own.fitted == 0 || slices.Contains(r.extents, n) {
			continue
		}
		if r.fitted == 0 && slices.Contains(dataRows, n) {
			own.extents, r = r.extents, own
		}
		r.extents = append(r.extents, n)
	}
	if r.fitted > 0 && !slices.Contains(selected, r.fitted) {
		r.extents = append(r.extents, selected[0])
	}
	if r.count == r.fitted && isSeries(fitted) {
		r.other = false // the same times, under other values
	}
	return r
}

// rowCounts lists the lengths of what is predicted or observed, and then those of the variables of groups.
func rowCounts(m *model.Model, names []string, affected nameSet) (data, groups []int) {
	for _, site := range m.Sites {
		q := site.Variable
		switch {
		case len(q.Shape) == 0 || len(q.Shape) == 1 && isComposition(site):
		case q.Name == names[0]:
			data = slices.Insert(data, 0, q.Shape[0])
		case site.Data != nil:
			data = append(data, q.Shape[0])
		case affected[q.Name] || q.Labels != nil && q.Labels[0] != nil:
			groups = append(groups, q.Shape[0])
		}
	}
	if q := m.Variable(names[0]); q != nil && len(q.Shape) > 0 && (len(data) == 0 || q.Labels == nil && q.Shape[0] > slices.Max(data)) {
		data = slices.Insert(data, 0, q.Shape[0])
	}
	return data, groups
}

// isComposition reports whether the site's elements are the shares of one total, and so are not rows.
func isComposition(site *model.Site) bool {
	kind := site.Dist.Family.Support.Kind
	return kind == dist.Compositions || kind == dist.OnSimplex
}

// changeOf is the change to the axes of length n.
func (b predictionBuilder) changeOf(n int, columns []replacedColumn) (r rowChange) {
	count := n
	for _, column := range columns {
		was, now := column.was, column.now
		axis := slices.Index(was.shape, n)
		switch {
		case axis >= 0 && len(now.shape) == len(was.shape):
			if now.shape[axis] != n {
				count = now.shape[axis]
			}
			isBlank := now.isAllMissing() && now.shape[axis] >= n
			r.other = r.other || !isBlank && !beginsWith(now, was, axis)
		case axis >= 0: // one value for every fitted row
		case len(was.shape)+len(now.shape) == 0 && was.node.Is(float64(n)) && setsLength(b.fitted, column.name):
			if r.counts = append(r.counts, column.name); count == n {
				count = b.fitted.frame(b.fitted.space).asCount(b.pos, now, "the new value of "+column.name, 1)
			}
		default:
			continue
		}
		r.fitted = n
	}
	if r.fitted > 0 {
		r.count = count
	}
	return r
}

// beginsWith reports whether the first rows of now, along an axis, are those of was.
func beginsWith(now, was *array, axis int) bool {
	both, ok := shareWords([]*array{now, was})
	blocks := was.shape[:axis].Size()
	if !ok || now.shape[axis] < was.shape[axis] || now.size()*was.shape[axis] != was.size()*now.shape[axis] {
		return false
	}
	for block := range blocks {
		before := graph.Item(both[1].node.Values, was.size()/blocks, block)
		after := graph.Item(both[0].node.Values, now.size()/blocks, block)
		if !slices.EqualFunc(before, after[:len(before)], func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }) {
			return false
		}
	}
	return true
}

// isSeries reports whether rows depend on one another, so that a row is known by its position.
func isSeries(m *model.Model) (series bool) {
	var params []*graph.Node
	for _, site := range m.Sites {
		params = append(params, site.Dist.Params...)
	}
	graph.Walk(func(n *graph.Node) { series = series || n.Kind == graph.KindRef || n.Array == ops.CumSum }, params...)
	return series || slices.ContainsFunc(m.Sites, func(site *model.Site) bool { return followsItself(m, site) })
}

// followsItself reports whether the distribution of a site depends on elements of its own variable.
func followsItself(m *model.Model, site *model.Site) bool {
	return slices.ContainsFunc(graph.Leaves(site.Dist.Params...), func(leaf *graph.Node) bool {
		parent := m.SiteOf(leaf)
		return parent != nil && parent.Variable == site.Variable
	})
}

// setsLength reports whether a scalar constant is used in an index or the range of a loop, itself or through others.
func setsLength(inst *instance, name string) bool {
	counts := nameSet{name: true}
	for grew := true; grew; {
		grew = false
		for in := inst; in != nil; in = in.outer {
			for _, d := range in.space.definitions {
				if c := d.whole(false); c != nil && !counts[d.name] && mentionsAny(counts, c.right) {
					counts[d.name], grew = true, true
				}
			}
		}
	}
	for _, d := range inst.space.definitions {
		if slices.ContainsFunc(d.clauses, func(c *clause) bool {
			return mentionsAny(counts, c.index...) || spansAny(inst.session.builtins, counts, c.right)
		}) {
			return true
		}
	}
	return slices.ContainsFunc(inst.space.loops, func(body *namespace) bool { return mentionsAny(counts, body.loop.Values) })
}

// spansAny reports whether one of the names enters, within e, a range or a function that takes a length, such as seq.
func spansAny(builtins builtinTable, names nameSet, e ast.Expr) bool {
	b, isBinary := e.(*ast.Binary)
	call, isCall := e.(*ast.Call)
	if (isBinary && b.Op == ":" || isCall && builtins.calledBy(call).takesLength) && mentionsAny(names, e) {
		return true
	}
	return slices.ContainsFunc(resolve.Children(e), func(child ast.Expr) bool { return spansAny(builtins, names, child) })
}

func mentionsAny(names nameSet, expressions ...ast.Expr) (found bool) {
	for _, e := range expressions {
		resolve.Uses(e, nil, func(use resolve.Use) { found = found || names[use.Name.Name] })
	}
	return found
}

// withRows has that many rows: those of data, if they are kept, and then NA.
func withRows(f frame, pos ast.Pos, data *array, rows int, keep bool) *array {
	shape := append(ops.Shape{rows}, data.shape[1:]...)
	f.checkSize(pos, rows, data.shape[1:].Size())
	values := slices.Repeat([]float64{result.NA()}, shape.Size())
	if keep {
		copy(values, data.node.Values)
	}
	return &array{shape: shape, node: graph.Const(values), condition: data.condition}
}
