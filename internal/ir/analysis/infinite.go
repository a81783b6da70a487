package analysis

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// MayBeInfinite reports whether n is of a form that is infinite by design, as the log of an indicator is.
func MayBeInfinite(n *graph.Node) bool {
	found := false
	graph.Walk(func(part *graph.Node) {
		switch {
		case part.IsConst():
			found = found || HasInfinity(part)
		case part.Op == ops.Log || part.Op == ops.Logit || part.Op == ops.Log1p:
			found = true
		}
	}, n)
	return found
}

// HasInfinity reports whether n is a constant with an infinite element.
func HasInfinity(n *graph.Node) bool {
	return slices.ContainsFunc(n.Values, func(v float64) bool { return n.IsConst() && math.IsInf(v, 0) })
}
