package eval

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/lang/ast"
)

// checkDomain faults a constant parameter that its distribution does not allow.
// One that is missing is left for checkPresent, which can name the datum.
func checkDomain(f frame, pos ast.Pos, family string, param dist.Param, a *array) {
	if !a.node.IsConst() || a.node.Size == 0 {
		return
	}
	if _, ok := param.Domain.Holds(a.node.Values); ok && param.Domain < dist.Simplex {
		return
	}
	size := a.shape[max(len(a.shape)-param.Rank, 0):].Size()
	for start := 0; start < a.node.Size; start += size {
		item := a.node.Values[start : start+size]
		bad, ok := param.Domain.Holds(item)
		if ok || slices.ContainsFunc(item, math.IsNaN) {
			continue
		}
		err := diag.Errorf(pos, "the %s of %s must be %v", param.Name, family, param.Domain)
		switch {
		case bad < 0 && param.Domain == dist.Simplex:
			err.Message += ", but they sum to " + number(graph.Sum(graph.Const(item)).Values[0])
			err = err.Hintf("divide them by their sum")
		case bad < 0:
		case len(a.shape) == 0:
			err.Message += ", but it is " + number(item[bad])
		default:
			err.Message += ", but " + a.quantity(param.Name, pos).ElementName((start+bad)%a.size()) + " is " + number(item[bad])
		}
		f.fault(err)
		return
	}
}

// checkBounds faults constant bounds that leave a distribution no values.
func checkBounds(f frame, pos ast.Pos, d *distribution) {
	n := len(d.params)
	if n < 2 || d.family.Params[n-2].Name != "lower" || !d.params[n-2].node.IsConst() || !d.params[n-1].node.IsConst() {
		return
	}
	over := firstOver(d.params)
	draws := over.len() * d.batch.size()
	params := d.spread(over, d.batch.size()).Params
	for i := range draws {
		if lower, upper := graph.At(params[n-2].Values, i), graph.At(params[n-1].Values, i); lower > upper || lower == upper && !d.family.Discrete {
			f.fault(diag.Errorf(pos, "the lower bound of %s must be below its upper bound, but they are %s and %s", d.family.Name, number(lower), number(upper)))
			return
		}
	}
	hasNaN := func(n *graph.Node) bool { return slices.ContainsFunc(n.Values, math.IsNaN) }
	if d.family.LogMass == nil || d.family.Improper || !graph.AllConst(params) || slices.ContainsFunc(params, hasNaN) {
		return
	}
	if i := slices.IndexFunc(graph.Map(d.family.LogMass, params...).Values, func(x float64) bool { return !(x > math.Inf(-1)) }); i >= 0 {
		f.fault(diag.Errorf(pos, "this %s has no probability between its lower bound %s and its upper bound %s",
			d.family.Name, number(graph.At(params[n-2].Values, i)), number(graph.At(params[n-1].Values, i))))
	}
}
