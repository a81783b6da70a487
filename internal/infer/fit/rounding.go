package fit

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/pass/conjugate"
)

// A small shape piles mass closer to a bound than numbers can tell. Draws this near to 0 or 1 stand for all of it.
const (
	nearZero = 1e-300
	nearOne  = 1 - 0x1p-50
)

// offBound takes a draw and its upper bound. It moves a draw that has rounded at a bound away from it, by about as
// much on the log scale as its true value may lie beyond.
var offBound = &ops.Elementwise{Name: "off_bound", Arity: 2, Value: func(x []float64) float64 {
	switch draw, upper := x[0], x[1]; {
	case draw < nearZero:
		return 1e-200
	case draw > 1/nearZero:
		return 1e200
	case upper == 1 && draw > nearOne:
		return 1 - 1e-10
	default:
		return draw
	}
}}

// upperIfPiled gives the upper bound of a distribution whose draws may round at a bound, and otherwise nil.
func upperIfPiled(d model.Dist) *graph.Node {
	base, _, _ := d.Untruncated()
	for i, safe := range base.Family.SafeShapes {
		if shape := base.Params[i]; !shape.IsConst() || slices.Min(shape.Values) < safe {
			if upper := base.Family.Support.Upper; upper != nil {
				return graph.Scalar(upper[0].Value)
			}
			return graph.Scalar(math.Inf(1))
		}
	}
	return nil
}

// meansOf gives the mean of each element of a node.
func meansOf(f *Fit, env problem.Env, n *graph.Node, design stats.Design) ([]float64, error) {
	means := make([]float64, n.Size)
	return means, f.EachColumn(env, n, design, func(s *stats.Summarizer, i int, draws []float64) { means[i], _, _ = s.Mean(draws) })
}

// hasRounded reports whether more than a trace of the draws of an unknown have rounded at a bound.
func hasRounded(f *Fit, env problem.Env, site *model.Site, design stats.Design) bool {
	upper := upperIfPiled(site.Dist)
	if upper == nil {
		return false
	}
	// One column serves for all the elements.
	rounded := graph.Map(ops.NotEqual, site.Leaf, graph.Map(offBound, site.Leaf, upper))
	count, err := meansOf(f, env, graph.Sum(rounded), design)
	return err == nil && count[0] > leastRoundedShare
}

// roundingWarnings finds an element of n, such as the log odds of a chance near 1, whose mean depends by more than
// its error on where the draws that have rounded at a bound truly lie.
func roundingWarnings(f *Fit, env problem.Env, n *graph.Node, names []string, design stats.Design, estimate func(i int) (mean, se float64)) []result.Warning {
	var derived []int32
	for i := range n.Size {
		source, _ := analysis.Source(n, i)
		if _, se := estimate(i); se > 0 && source.Kind != graph.KindLeaf {
			derived = append(derived, int32(i))
		}
	}
	n = graph.Select(n, derived)
	uses := graph.Leaves(f.Problem.Posterior.Recover().Node(n))
	for _, site := range f.Problem.Posterior.Unknowns {
		if !slices.Contains(uses, site.Leaf) || !hasRounded(f, env, site, design) {
			continue
		}
		// A rewriter would take a leaf in its own replacement for a recurrence, so the move takes two steps.
		placeholder := graph.NewLeaf(site.Leaf.Size)
		moved := graph.Substitute(map[*graph.Node]*graph.Node{site.Leaf: placeholder}).Node(f.Problem.Posterior.Recover().Node(n))
		moved = graph.Substitute(map[*graph.Node]*graph.Node{placeholder: graph.Map(offBound, site.Leaf, upperIfPiled(site.Dist))}).Node(moved)
		means, err := meansOf(f, env, moved, design)
		for j, i := range derived {
			if mean, se := estimate(int(i)); err == nil && math.Abs(means[j]-mean) > se {
				return []result.Warning{{Code: result.Approximate, Message: fmt.Sprintf(
					"some draws of %s are too close to a bound for numbers to tell them from it, which biases the mean of %s; "+
						"rely on its median, or give %[1]s a prior with less mass at the bound", site.Variable.Name, names[i])}}
			}
		}
	}
	return nil
}

// WarnOfRoundedDensity is for a method that has worked out the density of draws that rounded at a bound,
// where that density is wrong. Draws from the prior or from a closed form need none.
func (f *Fit) WarnOfRoundedDensity() {
	if f.Sample.Dim == 0 || f.Request.Proposal == nil && f.Traits.FromProposal {
		return
	}
	for _, site := range f.Posterior.Unknowns {
		if hasRounded(f, f.Env, site, f.Design()) && !drawsDirectly(f, site) {
			f.Warn(result.Approximate, "some draws of %s are too close to a bound for numbers to tell them from it, which may bias the fit; "+
				"give %[1]s a prior with less mass at the bound, or model its log or log odds", site.Variable.Name)
			return
		}
	}
}

// drawsDirectly reports whether sweeps draw a site from its conditional, and update no unknown by its density.
func drawsDirectly(f *Fit, site *model.Site) bool {
	if !f.Traits.Gibbs || graph.Leaves(site.Dist.Params...) != nil {
		return false
	}
	_, ok := conjugate.Find(f.Posterior, site)
	return ok
}
