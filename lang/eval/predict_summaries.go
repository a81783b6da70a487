package eval

import (
	"cmp"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/syntax/resolve"
	"github.com/mcl-lang/mcl/lang/ast"
)

// A row's prediction may not depend on which other rows are predicted with it. So where a definition summarises
// the rows, a prediction evaluates that expression in the fitted instance, and uses the value that it has there.

// rowEffect is what a builtin does with an argument that has a value for each row.
type rowEffect uint8

const (
	rowByRow     rowEffect = iota
	mixesRows              // each element of the result depends on several rows
	flagsRows              // its named arguments may say which of the fitted values were censored
	measures               // it gives a length, which follows the new rows
	listsLevels            // the fitted levels stay, and new ones join them
	summarises             // its fitted value is kept
	findsLargest           // as summarises, but as a length it is the number of groups, which may grow
)

// overRows is the builtin's effect in a call with so many arguments. min and max of two go element by element.
func (b *builtin) overRows(arguments int) rowEffect {
	if arguments == b.elementwiseArity {
		return rowByRow
	}
	return b.rowEffect
}

// predictedStatement describes the statement that a frame of a prediction evaluates.
type predictedStatement struct {
	*prediction
	inst  *instance
	space *namespace
	// reports marks a definition that only reports on the rows, such as a total. Its summaries follow the new rows,
	// but for those that the model itself uses.
	reports bool
	// setsRow marks a statement such as mu[1] = b * x[1], in which x[1] is the first of the new rows.
	setsRow bool
	// inIndex marks an index or a range, in which a length is always that of the new rows.
	inIndex bool
	// isPosition marks a definition that is used as an index, such as k = (j - 1) * N + i.
	isPosition bool
	usages     map[*definition]usage
}

// predictor finds the parts of a statement that keep their fitted values, and works out those values.
type predictor struct {
	*predictedStatement
	at frame
}

func predictorAt(f frame) predictor { return predictor{f.predicted, f} }

// callSite is where the parameters of a function come from, so that their fitted values can be found.
type callSite struct {
	caller frame
	args   map[string]ast.Expr
}

// clauseFrame is where one statement of a definition is evaluated.
func (inst *instance) clauseFrame(c *clause) frame {
	f := inst.frame(c.space)
	if k := f.predicted; k != nil {
		k.reports, k.isPosition = !k.rowwise[c.name], k.positions[c.name]
		if c.index != nil && c.space.loop == nil {
			k.setsRow = predictorAt(f).usageOfName(&ast.Name{Name: c.name}).rows
		}
	}
	return f
}

// fittedFrame is the frame in which the same expressions have their fitted values, with or without the passes of their loops.
func fittedFrame(f frame, perPass bool) frame {
	k := f.predicted
	f.inst, f.model = cmp.Or(f.inst.fitted, f.inst), cmp.Or(f.model.fitted, f.model)
	f.predicted, f.replicates = nil, nil
	if k == nil {
		return f
	}
	f.scope, f.passes, f.deferredFault = f.scope.asFitted(perPass), nil, new(*diag.Error)
	if perPass {
		f.passes = k.inst.fitted.frame(k.space).passes
	}
	return f
}

func (s *scope) asFitted(perPass bool) *scope {
	switch {
	case s == nil || s.body != nil && s.inst.fitted == nil:
		return s
	case s.body != nil:
		return s.inst.fitted.loopScope(s.body)
	}
	fitted := &scope{parent: s.parent.asFitted(perPass), values: map[string]value{}}
	for name, v := range s.values {
		if s.call == nil || s.call.args[name] == nil {
			fitted.values[name] = v
			continue
		}
		if caller, arg := s.call.caller, s.call.args[name]; perPass || !predictorAt(caller).usageOf(arg).perPass {
			_ = attempt(func() { fitted.values[name] = fittedFrame(caller, perPass).eval(arg) }) // an expression that needs the name will fail itself
		}
	}
	return fitted
}

// fittedValue is the value that e has in the fitted model, or nil if it has none there.
func (p predictor) fittedValue(e ast.Expr, u usage) (v value) {
	if attempt(func() { blockedBy(func() { v = fittedFrame(p.at, u.perPass).eval(e) }) }) != nil {
		p.at.session().poll()
	}
	return v
}

// fittedShape is the shape of a fitted array, or the number of rows of a table.
func (p predictor) fittedShape(e ast.Expr, u usage) (shape ops.Shape, isArray bool) {
	switch v := p.fittedValue(e, u).(type) {
	case *array:
		return v.shape, true
	case record:
		return ops.Shape{v.rowCount()}, false
	}
	return nil, false
}

func (p predictor) builtinCalled(e *ast.Call) (b *builtin) {
	if name, ok := e.Function.(*ast.Name); ok && p.at.scope.find(name.Name) == nil {
		b, _ = p.at.function(name.Name).(*builtin)
	}
	return b
}

// fixedByFit gives the value of an expression that a prediction may not simply work out again, and else nil.
func (p predictor) fixedByFit(e ast.Expr) value {
	switch e := e.(type) {
	case *ast.Name:
		p.usesRows = p.usesRows || p.given[e.Name] && !p.reports
	case *ast.Call:
		if b := p.builtinCalled(e); b != nil {
			return p.keptCall(e, b.overRows(len(e.Args)))
		}
	case *ast.Index:
		return p.keptElement(e)
	case *ast.Binary:
		switch e.Op {
		case "@":
			return p.keptProduct(e)
		case ":":
			return inIndex(p.at).dispatch(e)
		case "+", "-", "*", "/", "<", "<=", ">", ">=":
			return p.withKeptLength(e)
		}
	}
	return nil
}

func (p predictor) keptCall(e *ast.Call, effect rowEffect) value {
	if effect == rowByRow || len(e.Args) == 0 {
		return nil
	}
	args := resolve.Children(e)[1:]
	u, rows := p.usageOfAll(args), p.rows
	switch {
	case effect == flagsRows:
		if e.Args[0].Name == "" && slices.ContainsFunc(e.Args, func(arg ast.Arg) bool { return arg.Name == "left" || arg.Name == "right" }) {
			return p.at.eval(args[0]) // a new draw is not censored
		}
	case !u.affected, effect == measures && (!u.rows || !u.perPass || p.inIndex):
	case effect == listsLevels:
		return p.keptLevels(e, u)
	case effect == mixesRows:
		if u.rows && rows.other && rows.count != rows.fitted && !p.reports {
			panic(diag.Errorf(e.Pos, "%s makes each row depend on the others, so new rows cannot be predicted by themselves", sourceOf(e)).
				Hintf("put the new rows after the fitted ones, as in x = concat(x, new)"))
		}
	case u.rows || p.changesLayout(args[0], u):
		return p.keptSummary(e, u, effect)
	}
	return nil
}

// changesLayout reports whether an array has other elements than were fitted, as group effects do if a group is new.
func (p predictor) changesLayout(e ast.Expr, u usage) bool {
	was, _ := p.fittedValue(e, u).(*array)
	if was == nil {
		return false
	}
	now, _ := p.at.eval(e).(*array)
	return now != nil && (!now.shape.Equal(was.shape) || !slices.Equal(now.firstLabels(), was.firstLabels()))
}

// firstLabels names the elements along the first axis of an array that is labelled, or is itself levels.
func (a *array) firstLabels() []string {
	switch {
	case a.levels && a.node.IsConst():
		return labelsOf(a).names
	case len(a.shape) > 0 && a.axis(0) != nil:
		return a.axes[0].names
	}
	return nil
}

// keptSummary is the fitted value of e, in each of the frame's passes.
func (p predictor) keptSummary(e ast.Expr, u usage, effect rowEffect) value {
	source := sourceOf(e)
	if p.reports && !p.kept[source] {
		return nil
	}
	p.kept[source] = true
	if u.ownRow && u.rows {
		panic(diag.Errorf(e.Position(), "%s summarises the fitted rows in another way for each row, so it has no fitted value for a new one", source).
			Hintf("work it out for each group, as in for k in levels(g) { m[k] = mean(x[g == k]) }, and use m[g]"))
	}
	v := p.fittedValue(e, u)
	if v != nil && u.perPass {
		return take(v, p.fittedPasses(e), p.at.passes.orShared())
	}
	a, ok := v.(*array)
	if !ok || len(a.shape) > 0 {
		return v
	}
	if a = p.at.inst.known(e.Position(), a); a == nil {
		return v
	}
	fitted := a.node.Values[0]
	own := a.with(graph.Scalar(fitted))
	f := p.at
	f.predicted = nil
	p.lengths[own.node] = func() float64 {
		length := f.asScalar(e.Position(), f.eval(e), "a length")
		if effect == findsLargest {
			return max(length, fitted)
		}
		return length
	}
	return own
}

// followingNewRows lets a kept summary, such as max(g), follow the new rows where it sets the length of an array.
func followingNewRows(f frame, a *array) *array {
	if f.predicted != nil && f.predicted.lengths[a.node] != nil {
		return scalar(f.predicted.lengths[a.node]())
	}
	return a
}

// inIndex is the frame for an index or the ends of a range.
func inIndex(f frame) frame {
	if f.predicted != nil {
		k := *f.predicted
		k.inIndex, f.predicted = true, &k
	}
	return f
}

// withKeptLength uses the fitted number of rows where that number enters a row's value, as in sum(x) / length(x) or t / T.
func (p predictor) withKeptLength(e *ast.Binary) value {
	operands := resolve.Children(e)
	if p.inIndex {
		return nil
	}
	usages := []usage{p.usageOf(e.Left), p.usageOf(e.Right)}
	for i, u := range usages {
		other := usages[1-i]
		// A comparison with a loop's variable may guard an index, as in if i < N then x[i + 1] else 0.
		isValue := other.rows || other.ownRow || other.summary || other.perPass && !p.isPosition && comparison(e.Op) == nil
		if !u.length || u.rows || u.ownRow || u.summary || u.perPass || !isValue || p.reports && !p.kept[sourceOf(operands[1-i])] {
			continue
		}
		length, _ := p.fittedValue(operands[i], u).(*array)
		if length == nil || len(length.shape) > 0 {
			continue
		}
		values := []value{length, length}
		values[1-i] = p.at.eval(operands[1-i])
		return p.at.uniformly(values, func(f frame, v []value) value { return f.binary(e, v[0], v[1]) })
	}
	return nil
}

// fittedPasses finds each of the frame's passes among those of the fitted loops, by the values of their variables.
func (p predictor) fittedPasses(e ast.Expr) []int32 {
	now, was := p.inst.frame(p.space), p.inst.fitted.frame(p.space)
	isRowLoop := was.passes.len() == p.rows.fitted && now.passes.len() == p.rows.count && p.rows.count != p.rows.fitted
	position := map[string]int32{}
	for i, label := range passLabels(was).names {
		position[label] = int32(i)
	}
	now.passes = p.at.passes
	positions := make([]int32, p.at.passes.len())
	for i, label := range passLabels(now).names {
		at, found := position[label]
		if positions[i] = at; !found || isRowLoop && p.rows.other {
			panic(diag.Errorf(e.Position(), "%s summarises the fitted rows, and has no fitted value where the loop is at %s", sourceOf(e), label).
				Hintf("give these values to the model as data, so that predict can be given new ones"))
		}
	}
	return positions
}

// keptLevels is the fitted levels, with any that only the new rows have.
func (p predictor) keptLevels(e *ast.Call, u usage) value {
	was, _ := p.fittedValue(e, u).(*array)
	if was == nil || u.perPass || p.reports {
		return nil
	}
	now := p.at.call(e).(*array)
	if p.ownLevels == ofAll || p.ownLevels == ofKeys && p.isKey(e.Args[0].Value, u, was) {
		if now.size() == was.size() && now.size() != p.rows.count && !slices.Contains(p.groupCounts, now.size()) && !slices.Equal(now.firstLabels(), was.firstLabels()) {
			panic(diag.Errorf(e.Pos, "%s has other levels than were fitted, and what is known of the old groups does not hold for them", sourceOf(e)))
		}
		return now
	}
	both := p.at.join(e.Pos, []*array{was, now})
	all := vector(distinct(both.node.Values))
	all.words, all.levels, all.sortedKey = both.words, true, now.sortedKey
	return all
}

// isKey reports whether a fitted column has each of its levels once.
func (p predictor) isKey(column ast.Expr, u usage, levels *array) bool {
	shape, _ := p.fittedShape(column, u)
	return shape.Equal(levels.shape)
}

// keptProduct keeps a product such as w @ x, which sums over the rows.
func (p predictor) keptProduct(e *ast.Binary) value {
	u, rows := p.usageOf(e), p.rows
	if !u.affected || !u.rows || u.ownRow {
		return nil
	}
	right, _ := p.fittedShape(e.Right, u)
	if product, _ := p.fittedShape(e, u); rows.axisIn(right) != 0 || rows.hasRows(product) {
		return nil
	}
	return p.keptSummary(e, u, summarises)
}

// keptElement keeps an element that is picked by its position among the fitted rows or levels, such as x[1].
func (p predictor) keptElement(e *ast.Index) value {
	source := p.usageOf(e.Array)
	index := e.Index[0]
	if source.rows {
		if index = p.rowIndex(e, source); index == nil {
			return nil
		}
	}
	u := p.usageOf(index)
	if u.rows || u.ownRow {
		return p.pickedByColumn(e)
	}
	_, isLiteral := index.(*ast.Array)
	isFixed := !u.perPass && !source.ownRow && (isLiteral || p.isScalar(index, u))
	switch {
	case source.rows && isFixed && source.affected && !p.setsRow && (p.rows.other || p.isData(e.Array, source)):
		return p.keptSummary(e, p.usageOf(e), summarises)
	case source.rows && !isFixed && u.affected && p.rows.other:
		p.checkFollowsRows(e, index)
	case !source.rows && source.affected && p.shiftsPositions(e, source):
		if isFixed {
			return p.keptSummary(e, p.usageOf(e), summarises)
		}
		panic(diag.Errorf(e.Pos, "%s goes by position among the levels, which a new level has changed", sourceOf(e)).
			Hintf("index the effects by label, as in u[levels(g)] and u[g]"))
	}
	return nil
}

func (p predictor) isData(e ast.Expr, u usage) bool {
	a, ok := p.fittedValue(e, u).(*array)
	return ok && a.node.IsConst()
}

// pickedByColumn notes that the unknowns in an array such as u[g] belong to groups, and gives nil.
func (p predictor) pickedByColumn(e *ast.Index) value {
	source, isArray := p.at.eval(e.Array).(*array)
	if !isArray {
		return nil
	}
	for _, index := range evalIndexes(p.at, e.Index) {
		if a, ok := index.(*array); ok && a.mask != nil {
			return nil
		}
	}
	for _, leaf := range graph.Leaves(source.node) {
		p.grouped[leaf] = true
	}
	return nil
}

// shiftsPositions reports whether an index goes by position along levels that are no longer where they were fitted.
func (p predictor) shiftsPositions(e *ast.Index, source usage) bool {
	was, _ := p.fittedValue(e.Array, source).(*array)
	if _, all := e.Index[0].(*ast.All); all || was == nil || was.firstLabels() == nil {
		return false
	}
	now, _ := p.at.eval(e.Array).(*array)
	index, _ := p.at.eval(e.Index[0]).(*array)
	if now == nil || index == nil || index.levels || index.condition || now.axis(0).finder(index) != nil {
		return false
	}
	before, after := was.firstLabels(), now.firstLabels()
	return len(after) < len(before) || !slices.Equal(before, after[:len(before)])
}

// checkFollowsRows refuses to give new rows the first values of a column that still has the fitted rows.
func (p predictor) checkFollowsRows(e *ast.Index, index ast.Expr) {
	rows := p.rows
	source, _ := p.at.eval(e.Array).(*array)
	at, _ := p.at.eval(index).(*array)
	axis := slices.Index(e.Index, index)
	if source == nil || at == nil || rows.count == rows.fitted || axis >= len(source.shape) || source.shape[axis] != rows.fitted || source.axis(axis) != nil {
		return
	}
	if at.node.IsConst() && at.node.Size > 0 && slices.Max(at.node.Values) != float64(rows.fitted) {
		name := subject(e.Array, "this array")
		panic(diag.Errorf(e.Pos, "%s still has the %d fitted rows, whose values do not belong to the %d new ones", name, rows.fitted, rows.count).
			Hintf("give predict the new values of every column that the model uses"))
	}
}
