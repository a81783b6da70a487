package eval

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/syntax/resolve"
	"github.com/mcl-lang/mcl/lang/ast"
)

// frame is where an expression is evaluated.
type frame struct {
	scope *scope    // has the local names
	inst  *instance // has the others
	// model is the instance that the value is for. It differs from inst in a function of the file
	// that a named model calls, which then sees only constants.
	model  *instance
	asker  *instance // within the arguments of a query, the instance that it is written in
	passes *passes
	path   rng.Key // the key of the random streams, derived from the calls that led here
	// deferredFault is set in the branches of an elementwise `if`. It holds the first error that made an element NaN,
	// which is reported only if that element is chosen.
	deferredFault **diag.Error
	// tracing is set within the functions of distribution(), where draw gives a random node and not a constant.
	tracing bool
	// replicates is the prediction or the simulation that a query asks about, if it does.
	replicates *fitValue
	// predicted is set in the definitions of a prediction that replaces rows.
	predicted *predictedStatement
}

func (f frame) session() *Session { return f.inst.session }

// fault stops at an undefined element, unless an enclosing `if` may discard it. Then it defers the error.
func (f frame) fault(err *diag.Error) {
	if f.deferredFault == nil {
		panic(err)
	}
	if *f.deferredFault == nil {
		*f.deferredFault = err
	}
}

// eval gives the value of e for all the frame's passes.
func (f frame) eval(e ast.Expr) value {
	s := f.session()
	s.poll()
	s.at = e.Position()
	s.limiter.descend(s.at)
	defer func() { s.limiter.depth-- }()
	if f.predicted != nil {
		if v := predictorAt(f).fixedByFit(e); v != nil {
			return v
		}
	}
	return f.dispatch(e)
}

func (f frame) dispatch(e ast.Expr) value {
	switch e := e.(type) {
	case *ast.Number:
		return scalar(e.Value)
	case *ast.Text:
		return text(e.Value)
	case *literal:
		return e.value
	case *ast.Name:
		return f.lookup(e)
	case *ast.Array:
		return f.uniformly(each.Map(e.Elements, f.eval), func(f frame, items []value) value { return f.stack(e.Pos, items) })
	case *ast.Unary:
		return f.uniformly([]value{f.eval(e.Operand)}, func(f frame, v []value) value { return f.unary(e, v[0]) })
	case *ast.Binary:
		operands := []value{f.eval(e.Left), f.eval(e.Right)}
		return f.uniformly(operands, func(f frame, v []value) value { return f.binary(e, v[0], v[1]) })
	case *ast.If:
		return f.uniformly([]value{f.eval(e.Condition)}, func(f frame, v []value) value { return evalIf(f, e, v[0]) })
	case *ast.Lambda:
		return &closure{name: "the function", params: e.Params, body: e.Body, scope: f.scope, inst: f.inst}
	case *ast.Call:
		return f.call(e)
	case *ast.Index:
		operands := append([]value{f.eval(e.Array)}, evalIndexes(f, e.Index)...)
		return f.uniformly(operands, func(f frame, v []value) value { return indexValue(f, e, v[0], v[1:]) })
	case *ast.Field:
		return f.uniformly([]value{f.eval(e.Value)}, func(f frame, v []value) value { return f.field(e, v[0]) })
	}
	panic(diag.Errorf(e.Position(), "a bare : stands only among indexes"))
}

// builtinConstants are the names that have a value unless the user defines them.
var builtinConstants = map[string]float64{"true": 1, "false": 0, "pi": math.Pi, "inf": math.Inf(1), "NA": result.NA()}

func (f frame) lookup(e *ast.Name) value {
	if v := f.scope.find(e.Name); v != nil {
		return f.lift(v)
	}
	if v := presentValue(f, e); v != nil {
		return v
	}
	if v := f.inst.find(e.Name, f.model); v != nil {
		return v
	}
	if x, ok := builtinConstants[e.Name]; ok {
		constant := scalar(x)
		constant.condition = e.Name == "true" || e.Name == "false"
		return constant
	}
	if function := f.function(e.Name); function != nil {
		f.session().files.checkNotFileBuiltin(e.Pos, function)
		return function
	}
	if f.inst.space.variable(e.Name) != nil {
		panic(unseenVariable(e.Pos, e.Name))
	}
	if v := scriptName(f, e); v != nil {
		return v
	}
	panic(resolve.UnknownName(e, append(f.scope.names(), f.inst.space.names()...)))
}

// stack makes the array whose rows are the items.
func (f frame) stack(pos ast.Pos, items []value) value {
	if len(items) == 0 {
		return vector(nil)
	}
	rows := make([]*array, len(items))
	for i, item := range items {
		if !isArrayLike(item) {
			return f.limiter().checkItems(pos, items)
		}
		rows[i] = f.asArray(pos, item, "an element")
		if !rows[i].shape.Equal(rows[0].shape) {
			panic(diag.Errorf(pos, "the elements of an array must have one shape, but the first has %s and number %d has %s",
				describeShape(rows[0].shape), i+1, describeShape(rows[i].shape)).Hintf("concat() joins arrays end to end"))
		}
	}
	stacked := f.join(pos, rows)
	stacked.shape = append(ops.Shape{len(rows)}, rows[0].shape...)
	if rows[0].axes != nil {
		stacked.axes = append([]*labels{nil}, rows[0].axes...)
	}
	return stacked
}

func isArrayLike(v value) bool {
	if o, ok := v.(outcome); ok {
		_, ok = o.Result.(*result.Estimate)
		return ok
	}
	_, ok := v.(*array)
	return ok
}

// join makes one vector of the elements of the parts, in each pass.
func (f frame) join(pos ast.Pos, parts []*array) *array {
	parts, ok := shareWords(parts)
	if !ok {
		panic(diag.Errorf(pos, "an array cannot hold both text and numbers"))
	}
	over, size, pieces := firstOver(parts), 0, 0
	nodes := make([]*graph.Node, len(parts))
	for i, part := range parts {
		nodes[i], size = part.node, size+part.size()
		if part.node.Kind == graph.KindConcat {
			pieces += len(part.node.Args)
		}
	}
	f.limiter().limit(pos, limits.Items, float64(pieces), "this array is joined from %s separate pieces")
	f.checkSize(pos, over.len(), size)
	joined := &array{shape: ops.Shape{size}, node: graph.Concat(nodes...), over: over, words: parts[0].words, condition: allConditions(parts)}
	if over == nil {
		return joined
	}
	index := make([]int32, 0, over.len()*size)
	for pass := range over.len() {
		start := 0
		for _, part := range parts {
			for j := range part.size() {
				index = append(index, int32(start+part.offset(pass)+j))
			}
			start += part.node.Size
		}
	}
	return joined.with(graph.Gather(joined.node, index))
}

// offset is where the value of a pass begins in the node.
func (a *array) offset(pass int) int {
	if a.over == nil {
		return 0
	}
	return pass * a.size()
}

// evalIf evaluates an `if`.
func evalIf(f frame, e *ast.If, v value) value {
	pos := e.Condition.Position()
	condition := f.asNumbers(pos, v, "the condition")
	condition = condition.with(f.inst.fold(pos, condition.node))
	if len(condition.shape) == 0 && condition.node.IsConst() {
		return evalBranch(f, e, condition)
	}
	var deferred *diag.Error
	lenient := f
	lenient.deferredFault = &deferred
	operands := []value{condition, lenient.eval(e.Then), lenient.eval(e.Else)}
	return f.uniformly(operands, func(f frame, v []value) value {
		if !isArrayLike(v[1]) || !isArrayLike(v[2]) {
			return chooseOther(f, e, v[0].(*array), v[1], v[2])
		}
		chosen := chooseElements(f, e.Pos, v[0].(*array), f.asArray(e.Pos, v[1], "a branch"), f.asArray(e.Pos, v[2], "a branch"))
		if deferred != nil && f.inst.reachesUndefined(chosen.node) {
			f.fault(deferred)
		}
		return chosen
	})
}

// evalBranch evaluates, for each pass, only the branch that a constant scalar condition chooses.
func evalBranch(f frame, e *ast.If, condition *array) value {
	values := condition.node.Values
	groups := groupBy(f.passes.len(), func(i int) [2]bool {
		x := graph.At(values, i)
		return [2]bool{x == 0, math.IsNaN(x)}
	})
	return f.inGroups(groups, []value{condition}, func(f frame, v []value) value {
		switch x := v[0].(*array).node.Values[0]; {
		case math.IsNaN(x):
			f.fault(diag.Errorf(e.Condition.Position(), "the condition is %s, so neither branch can be chosen", number(x)).
				Hintf("test for a missing value with is_na()"))
			return scalar(math.NaN())
		case x == 0:
			return f.eval(e.Else)
		}
		return f.eval(e.Then)
	})
}

func chooseElements(f frame, pos ast.Pos, condition, a, b *array) *array {
	branches, ok := shareWords([]*array{a, b})
	if !ok {
		panic(diag.Errorf(pos, "one branch of this if gives text and the other numbers"))
	}
	chosen := f.elementwise(pos, "if", ops.Where, condition, branches[0], branches[1])
	chosen.words, chosen.condition = branches[0].words, allConditions(branches)
	return chosen
}

// chooseOther chooses between values that are not arrays, by a condition that is not a constant scalar.
func chooseOther(f frame, e *ast.If, condition *array, a, b value) value {
	first, _ := a.(*distribution)
	second, _ := b.(*distribution)
	if first != nil && second != nil && first.family == second.family && (first.family.Joint == nil || len(condition.shape) == 0) {
		params := slices.Clone(first.params)
		for i := range params {
			params[i] = chooseElements(f, e.Pos, condition, params[i], second.params[i])
		}
		return f.newDistribution(e.Pos, first.family, params)
	}
	if known := f.inst.known(e.Pos, condition); known != nil && known.isScalarLike() {
		return evalBranch(f, e, known)
	}
	panic(diag.Errorf(e.Pos, "this if cannot choose between %s and %s, because its condition is an array or depends on unknowns", a.kind(), b.kind()).
		Hintf("choose between numbers, or between distributions of one family"))
}
