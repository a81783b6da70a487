package eval

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/lang/ast"
)

// value is what an expression gives. Values never change once made.
type value interface {
	// kind names the sort of value for a message, with its article.
	kind() string
}

// array is a scalar or an array, of numbers or of text, constant or not.
type array struct {
	shape ops.Shape
	node  *graph.Node
	// over is nil if node holds one value, which all passes of a loop share.
	// Else node holds the value of each of those passes in turn.
	over *passes
	// axes is nil, or has for each axis its labels, or nil if it is indexed by position.
	axes []*labels
	// words is set for text. It is sorted, and node holds positions in it, from 1.
	words []string
	// whyText names the cell that kept a column of a file from being numbers, or, for numbers, one that may be
	// a different label from another of the same value.
	whyText string
	// levels marks values that come from levels(), which label the axis that they define.
	levels bool
	// sortedKey names the unsorted key column from whose levels the array was worked out. See checkPairing.
	sortedKey string
	// condition marks true and false, which as an index select elements. Arithmetic gives plain numbers.
	condition bool
	// mask is set for the positions at which a condition holds. It is the shape of that condition.
	mask *ops.Shape
}

// list is an array of values that do not make one block of numbers or of text.
type list []value

// record is named values in order.
type record []field

type field struct {
	name  string
	value value
}

// closure is a function that the user wrote, with the names that it sees.
type closure struct {
	name   string
	params []string
	body   ast.Expr
	scope  *scope
	inst   *instance
}

// outcome is an estimate, an optimum or a table.
type outcome struct{ result.Result }

// nothing is the value of an assertion that holds.
type nothing struct{}

func (a *array) kind() string {
	switch {
	case a.isText():
		return "text"
	case len(a.shape) == 0:
		return "a number"
	}
	return "an array of " + describeShape(a.shape)
}

func (list) kind() string     { return "a list" }
func (record) kind() string   { return "a record" }
func (*closure) kind() string { return "a function" }
func (nothing) kind() string  { return "an assertion" }

func (o outcome) kind() string {
	switch o.Result.(type) {
	case *result.Estimate:
		return "an estimate"
	case *result.Optimum:
		return "an optimum"
	case *result.Value:
		return "a picture"
	}
	return "a table"
}

func scalar(x float64) *array { return &array{node: graph.Scalar(x)} }

func vector(values []float64) *array {
	return &array{shape: ops.Shape{len(values)}, node: graph.Const(values)}
}

func (a *array) size() int    { return a.shape.Size() }
func (a *array) isText() bool { return a.words != nil }

// with is a with other values of the same layout.
func (a *array) with(node *graph.Node) *array {
	changed := *a
	changed.node = node
	return &changed
}

func (a *array) axis(i int) *labels {
	if a.axes == nil {
		return nil
	}
	return a.axes[i]
}

// spread holds the value of each of the passes in turn, which may be nil for a single one.
func (a *array) spread(p *passes) *graph.Node {
	if a.over != nil || p.len() == 1 {
		return a.node
	}
	return graph.Tile(a.node, p.len())
}

// broadcast is spread for a value that has that many elements in a pass, or is a scalar and is repeated.
func (a *array) broadcast(p *passes, size int) *graph.Node {
	switch {
	case a.size() == size:
		return a.spread(p)
	case a.over == nil:
		return graph.Broadcast(a.node, p.len()*size)
	}
	return graph.Stretch(a.node, size)
}

// quantity gives a a name. In a loop it has a first axis for the passes.
func (a *array) quantity(name string, pos ast.Pos) *model.Quantity {
	q := &model.Quantity{Name: name, Shape: a.shape, Value: a.node, Pos: pos}
	if anyLabelled(a.axes) {
		q.Labels = make([][]string, len(a.shape))
		for i, l := range a.axes {
			if l != nil {
				q.Labels[i] = l.names
			}
		}
	}
	return q
}

// asArray demands numbers or text. An estimate stands for its value.
func (f frame) asArray(pos ast.Pos, v value, role string) *array {
	switch v := v.(type) {
	case *array:
		return v
	case outcome:
		if estimate, ok := v.Result.(*result.Estimate); ok {
			f.session().inherit(estimate.Warnings)
			return &array{shape: estimate.Shape, node: graph.Const(estimate.Value)}
		}
	case *distribution:
		panic(diag.Errorf(pos, "%s must be a number or an array, but it is a distribution", role).
			Hintf("write name ~ %s(…) for a random variable, or draw(…) for a simulated value", v.family.Name))
	case list:
		panic(diag.Errorf(pos, "%s must be a number or an array, but it is a list of unlike things", role))
	}
	panic(diag.Errorf(pos, "%s must be a number or an array, but it is %s", role, v.kind()))
}

// asNumbers is asArray without text.
func (f frame) asNumbers(pos ast.Pos, v value, role string) *array {
	a := f.asArray(pos, v, role)
	if a.isText() {
		panic(a.explainText(diag.Errorf(pos, "%s must be a number or an array of numbers, but it is text", role).
			Hintf("compare text with ==, or use it as an index of an axis made by levels()")))
	}
	return a
}

// asScalar demands one constant number.
func (f frame) asScalar(pos ast.Pos, v value, role string) float64 {
	a := f.constant(pos, f.asNumbers(pos, v, role), role)
	if !a.isScalarLike() {
		panic(diag.Errorf(pos, "%s must be a single number, but it has %s", role, describeShape(a.shape)))
	}
	return a.node.Values[0]
}

// asCount demands a whole number that is not below least, and could be the size of an array.
func (f frame) asCount(pos ast.Pos, v value, role string, least int) int {
	return f.limiter().wholeCount(pos, f.asScalar(pos, v, role), role, least)
}

func (lim *limiter) wholeCount(pos ast.Pos, x float64, role string, least int) int {
	checkWhole(pos, x, role, least)
	lim.limitValue(pos, limits.Elements, x, role)
	return int(x)
}

func checkWhole(pos ast.Pos, x float64, role string, least int) {
	if !isWhole(x) || x < float64(least) {
		panic(diag.Errorf(pos, "%s must be a whole number of at least %d, but it is %s", role, least, number(x)))
	}
}

// asString demands one piece of text.
func (f frame) asString(pos ast.Pos, v value, role string) string {
	if a, ok := v.(*array); ok && a.isText() && a.isScalarLike() {
		return a.word(f.constant(pos, a, role).node.Values[0])
	}
	panic(diag.Errorf(pos, "%s must be one piece of text in quotes, but it is %s", role, v.kind()))
}

// asFlag demands true or false.
func (f frame) asFlag(pos ast.Pos, v value, role string) bool {
	x := f.asScalar(pos, v, role)
	if x != 0 && x != 1 {
		panic(diag.Errorf(pos, "%s must be true or false, but it is %s", role, number(x)))
	}
	return x == 1
}

func isWhole(x float64) bool { return x == math.Trunc(x) && !math.IsInf(x, 0) }

// isUndefined tells the NaN of an undefined operation from a missing value.
func isUndefined(x float64) bool { return math.IsNaN(x) && !result.IsNA(x) }
