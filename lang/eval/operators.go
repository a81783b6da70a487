package eval

import (
	"math"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/lang/ast"
)

func (f frame) unary(e *ast.Unary, v value) value {
	operand := f.asNumbers(e.Operand.Position(), v, "the operand of "+e.Op)
	if e.Op == "not" {
		return f.elementwise(e.Pos, e.Op, ops.Not, operand).asCondition()
	}
	return f.elementwise(e.Pos, e.Op, ops.Neg, operand)
}

func comparison(operator string) *ops.Elementwise {
	for _, op := range []*ops.Elementwise{ops.Equal, ops.NotEqual, ops.Less, ops.LessEqual, ops.Greater, ops.GreaterEqual} {
		if op.Name == operator {
			return op
		}
	}
	return nil
}

var arithmetic = map[string]*ops.Elementwise{
	"+": ops.Add, "-": ops.Sub, "*": ops.Mul, "/": ops.Div, "%": ops.Mod, "^": ops.Pow, "and": ops.And, "or": ops.Or,
}

func (f frame) binary(e *ast.Binary, left, right value) value {
	leftRole, rightRole := "the left side of "+e.Op, "the right side of "+e.Op
	if op := comparison(e.Op); op != nil {
		a, b := f.asArray(e.Pos, left, leftRole), f.asArray(e.Pos, right, rightRole)
		sides, ok := shareWords([]*array{a, b})
		if !ok {
			panic(a.explainText(b.explainText(diag.Errorf(e.Pos, "%s cannot compare text with a number", e.Op))))
		}
		return f.elementwise(e.Pos, e.Op, op, sides...).asCondition()
	}
	a, b := f.asNumbers(e.Pos, left, leftRole), f.asNumbers(e.Pos, right, rightRole)
	switch e.Op {
	case ":":
		return rangeOf(f, e.Pos, a, b)
	case "@":
		return f.apply(e.Pos, ops.MatMul, a, b)
	case "and", "or":
		return f.elementwise(e.Pos, e.Op, arithmetic[e.Op], a, b).asCondition()
	}
	return f.elementwise(e.Pos, e.Op, arithmetic[e.Op], a, b)
}

// rangeOf makes the range from:to. Passes whose ranges have one length go together.
func rangeOf(f frame, pos ast.Pos, from, to *array) value {
	from, to = rangeEnd(f, pos, from), rangeEnd(f, pos, to)
	length := func(from, to *array, pass int) int {
		n := math.Floor(graph.At(to.node.Values, pass)-graph.At(from.node.Values, pass)+1e-10) + 1
		f.limiter().checkCount(pos, n)
		return int(max(n, 0))
	}
	build := func(_ frame, ends []value) value {
		from := ends[0].(*array)
		n := length(from, ends[1].(*array), 0)
		f.checkSize(pos, from.node.Size, n)
		values := make([]float64, 0, from.node.Size*n)
		for _, start := range from.node.Values {
			for i := range n {
				values = append(values, start+float64(i))
			}
		}
		return &array{shape: ops.Shape{n}, node: graph.Const(values), over: from.over}
	}
	if from.over == nil && to.over == nil {
		return build(f, []value{from, to})
	}
	total := 0
	groups := groupBy(f.passes.len(), func(pass int) int {
		n := length(from, to, pass)
		total += n
		return n
	})
	f.checkSize(pos, total)
	return f.inGroups(groups, []value{from, to}, build)
}

func rangeEnd(f frame, pos ast.Pos, end *array) *array {
	if !end.isScalarLike() {
		panic(diag.Errorf(pos, "each end of a range must be a single number, but one has %s", describeShape(end.shape)))
	}
	end = f.constant(pos, followingNewRows(f, end), "the end of a range")
	for _, x := range end.node.Values {
		if !vec.Finite(x) {
			panic(diag.Errorf(pos, "each end of a range must be finite, but one is %s", number(x)))
		}
	}
	return end
}

// commonShape returns the operand whose shape and labels the result has.
func (f frame) commonShape(pos ast.Pos, name string, operands []*array) *array {
	widest := operands[0]
	for _, a := range operands[1:] {
		switch {
		case len(a.shape) == 0, !widest.isScalarLike() && broadcasts(f, a, widest.shape):
		case widest.isSingle() && !a.isSingle() && broadcasts(f, widest, a.shape):
			widest = a
		case len(widest.shape) > 0 && !a.shape.Equal(widest.shape):
			panic(diag.Errorf(pos, "the shapes in %s do not match: %s and %s", name, describeShape(widest.shape), describeShape(a.shape)).
				Hintf("only a scalar broadcasts"))
		case widest.axes == nil:
			widest = a
		}
	}
	return widest
}

// elementwise applies op element by element.
func (f frame) elementwise(pos ast.Pos, name string, op *ops.Elementwise, operands ...*array) *array {
	widest, over := f.commonShape(pos, name, operands), firstOver(operands)
	size := widest.size()
	checkPairing(f, pos, operands)
	f.checkSize(pos, over.len(), size)
	nodes := make([]*graph.Node, len(operands))
	for i, a := range operands {
		if nodes[i] = a.node; a.node.Size != 1 {
			nodes[i] = a.broadcast(over, size)
		}
	}
	node := graph.Broadcast(graph.Map(op, nodes...), over.len()*size)
	if node.IsConst() && slices.ContainsFunc(node.Values, isUndefined) && graph.AllConst(nodes) {
		node = explainElements(f, pos, name, node.Values, nodes)
	}
	return &array{shape: widest.shape, axes: widest.axes, over: over, node: node, sortedKey: firstKey(operands)}
}

// explainElements makes each NaN that came from a missing value NA, and faults one that came from numbers.
func explainElements(f frame, pos ast.Pos, name string, values []float64, operands []*graph.Node) *graph.Node {
	values = slices.Clone(values)
	inputs, faulted := make([]float64, len(operands)), false
	for i, x := range values {
		if !isUndefined(x) {
			continue
		}
		for j, operand := range operands {
			inputs[j] = graph.At(operand.Values, i)
		}
		switch {
		case slices.ContainsFunc(inputs, isUndefined):
		case slices.ContainsFunc(inputs, result.IsNA):
			values[i] = result.NA()
		case !faulted:
			faulted = true
			err := diag.Errorf(pos, "%s is not a number (NaN)", application(name, inputs))
			if len(values) > 1 && f.passes.len() == 1 {
				err = diag.Errorf(pos, "%s, at element %d", err.Message, i+1)
			}
			f.fault(err)
		}
	}
	return graph.Const(values)
}

// application writes an operator or a function with its operands.
func application(name string, inputs []float64) string {
	words := each.Map(inputs, number)
	if len(name) == 1 && len(words) == 2 {
		return words[0] + " " + name + " " + words[1]
	}
	return name + "(" + strings.Join(words, ", ") + ")"
}

// apply calls a function of whole arrays, in each pass.
func (f frame) apply(pos ast.Pos, op *ops.Array, operands ...*array) *array {
	shapes, nodes := make([]ops.Shape, len(operands)), make([]*graph.Node, len(operands))
	work := 0
	for i, a := range operands {
		shapes[i], nodes[i], work = a.shape, a.node, work+a.node.Size
	}
	shape, err := resultShape(op, shapes)
	check(pos, err)
	over := firstOver(operands)
	f.checkSize(pos, over.len(), shape.Size())
	node, _ := interruptibly(f.session(), work+over.len()*shape.Size(), func() (*graph.Node, error) { return graph.Apply(op, shapes, over.len(), nodes...), nil })
	if node.IsConst() && slices.ContainsFunc(node.Values, isUndefined) && graph.AllConst(nodes) {
		node = explainItems(f, pos, op, node.Values, over.len(), operands)
	}
	return &array{shape: shape, over: over, node: node}
}

// explainItems is explainElements for a batch of calls of a function of whole arrays.
func explainItems(f frame, pos ast.Pos, op *ops.Array, values []float64, batch int, operands []*array) *graph.Node {
	values = slices.Clone(values)
	for b := range batch {
		item := graph.Item(values, len(values)/batch, b)
		given := func(test func(float64) bool) bool {
			return slices.ContainsFunc(operands, func(a *array) bool {
				return slices.ContainsFunc(graph.Item(a.node.Values, a.size(), b), test)
			})
		}
		switch {
		case !slices.ContainsFunc(item, isUndefined) || given(isUndefined):
		case given(result.IsNA):
			for i, x := range item {
				if math.IsNaN(x) {
					item[i] = result.NA()
				}
			}
		case op.Undefined != "":
			f.fault(diag.Errorf(pos, "%s is undefined here: %s", op.Name, op.Undefined))
		default:
			f.fault(diag.Errorf(pos, "%s of these values is not a number (NaN)", op.Name))
		}
	}
	return graph.Const(values)
}
