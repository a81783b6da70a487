package eval

import (
	"fmt"
	"hash/fnv"
	"maps"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
)

// A model can depend on its set of rows in more ways than a prediction knows how to keep, as through
// seq(0, 1, length = T). So the rule itself is checked, at one arbitrary value of the unknowns.

// checkRows refuses a prediction in which the value of a row depends on which other rows there are.
func (b predictionBuilder) checkRows(inst *instance, settings map[string]value) *diag.Error {
	rows, fitted := inst.prediction.rows, b.fitted
	if !rows.other {
		if rows.count > rows.fitted && b.onlyLengthens(settings, rows) {
			if name := b.firstChanged(fitted, inst, false); name != "" {
				return diag.Errorf(b.pos, "the new rows would change %s in the rows that were fitted, because the model uses their number or summarises them", name).
					Hintf("write what is to stay fixed as a number, such as the last fitted time, or fit the longer data with NA for %s", b.names[0])
			}
		}
		return nil
	}
	if settings[b.names[0]] != nil && isSeries(fitted.graph(b.pos)) {
		return nil // the user has asked for a new series, which begins at its own first row
	}
	rows.count++
	longer, err := b.firstThatBuilds(b.withFirstRow(settings, rows), rows)
	if err != nil {
		return nil
	}
	if name := b.firstChanged(inst, longer, true); name != "" {
		return diag.Errorf(b.pos, "a new row's %s would depend on its position, or on the other new rows", name).
			Hintf("put the new rows after the fitted ones, as in x = concat(x, new), or give the model the position as a column")
	}
	return nil
}

// onlyLengthens reports whether every setting is a longer column or count.
func (b predictionBuilder) onlyLengthens(settings map[string]value, rows rowChange) bool {
	columns := b.replacedColumns(settings)
	return len(columns) >= len(settings) && !slices.ContainsFunc(columns, func(c replacedColumn) bool {
		isLonger := slices.Contains(c.was.shape, rows.fitted) && slices.Contains(c.now.shape, rows.count)
		return !isLonger && !slices.Contains(rows.counts, c.name)
	})
}

// withFirstRow is the settings with the first fitted row before the new ones, which makes rows.count in all.
func (b predictionBuilder) withFirstRow(settings map[string]value, rows rowChange) map[string]value {
	f := b.fitted.frame(b.fitted.space)
	return b.changeColumns(settings, func(c replacedColumn) *array {
		if slices.Contains(rows.counts, c.name) {
			return scalar(float64(rows.count))
		}
		if len(c.was.shape) == 0 || len(c.now.shape) == 0 || c.was.shape[0] != rows.fitted || !c.was.shape[1:].Equal(c.now.shape[1:]) {
			return c.now
		}
		first := f.rearranged(b.pos, c.was, c.was.shape[1:], graph.Range(0, c.was.shape[1:].Size()))
		if _, alike := shareWords([]*array{first, c.now}); !alike {
			return c.now
		}
		joined := f.join(b.pos, []*array{first, c.now})
		joined.shape = append([]int{c.now.shape[0] + 1}, c.now.shape[1:]...)
		return joined
	})
}

// firstChanged names a quantity whose rows in the shorter model are not the first rows of the longer, or else its last.
func (b predictionBuilder) firstChanged(shorter, longer *instance, atEnd bool) string {
	short, long := shorter.graph(b.pos), longer.graph(b.pos)
	// The unknowns of single rows have no name that the two share, so all their elements get one value.
	byRow := nameSet{}
	for _, site := range long.Sites {
		old := short.Variable(site.Variable.Name)
		byRow[site.Variable.Name] = old != nil && !old.Shape.Equal(site.Variable.Shape) && !isByGroup(longer, site)
	}
	few, many := b.rowValues(shorter, byRow), b.rowValues(longer, byRow)
	for _, name := range slices.Sorted(maps.Keys(few)) {
		was, now := few[name], many[name]
		if len(now) <= len(was) {
			continue
		}
		if atEnd {
			now = now[len(now)-len(was):]
		}
		if !slices.EqualFunc(was, now[:len(was)], func(x, y float64) bool { return !(math.Abs(x-y) > 1e-9*(1+math.Abs(x))) }) {
			return name
		}
	}
	return ""
}

// rowValues evaluates the predicted quantities, and the parameters of the variables of single rows that they need.
func (b predictionBuilder) rowValues(inst *instance, byRow nameSet) map[string][]float64 {
	m, leaves, values := inst.graph(b.pos), b.arbitraryPoint(inst, byRow), map[string][]float64{}
	evaluate := func(n *graph.Node) []float64 {
		x, _ := compile.Eval(n, leaves) // what cannot be evaluated is not compared
		return x
	}
	var roots []*graph.Node
	for _, name := range b.names {
		if q := m.Variable(name); q != nil && len(q.Shape) > 0 && q.Labels == nil {
			if roots = append(roots, q.Value); inst.space.variable(name) != nil && !inst.space.variable(name).isRandom() {
				values[name] = evaluate(q.Value)
			}
		}
	}
	for _, leaf := range m.Ancestors(roots...) {
		site := m.SiteOf(leaf)
		if site == nil || !byRow[site.Variable.Name] || site.Dist.Family.Joint != nil {
			continue
		}
		for i, param := range site.Dist.Params {
			name, x := fmt.Sprintf("%s of %s", site.Dist.Family.Params[i].Name, site.Variable.Name), evaluate(param)
			if values[name] == nil {
				values[name] = slices.Repeat([]float64{math.NaN()}, site.Variable.Value.Size)
			}
			for j := 0; j < len(site.Elements) && (len(x) == 1 || len(x) == len(site.Elements)); j++ {
				values[name][site.Elements[j]] = graph.At(x, j)
			}
		}
	}
	return values
}

// arbitraryPoint gives each element its data, or else a value that follows from its name.
func (b predictionBuilder) arbitraryPoint(inst *instance, byRow nameSet) map[*graph.Node][]float64 {
	sites, point := inst.graph(b.pos).Sites, map[*graph.Node][]float64{}
	if inst.fitted != nil {
		sites = slices.Concat(sites, inst.fitted.graph(b.pos).Sites)
	}
	for _, site := range sites {
		values := slices.Repeat([]float64{1}, site.Leaf.Size)
		for i := range values {
			switch {
			case site.Data != nil && !math.IsNaN(site.Data[i]):
				values[i] = site.Data[i]
			case !byRow[site.Variable.Name] && !site.Dist.Family.Discrete:
				hash := fnv.New32a()
				hash.Write([]byte(site.ElementName(i)))
				values[i] = 0.2 + 0.6*float64(hash.Sum32())/math.MaxUint32 // a valid scale, chance or correlation
			}
		}
		point[site.Leaf] = values
	}
	return point
}
