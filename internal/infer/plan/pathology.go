package plan

import (
	"math"
	"slices"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// usualUnderflow is a size that only the limits of arithmetic stop an unknown at.
const usualUnderflow = 1e-100

// underflow is smaller than usual for a model whose own
// constants, or draws from its prior, are of an extreme size, since its variances may be as small as their squares.
func underflow(p *model.Posterior) float64 {
	const margin, draws = 1e-20, 5
	least := 1.0
	graph.Walk(func(n *graph.Node) {
		if n.IsConst() && n.Size > 0 {
			if size := max(slices.Max(n.Values), -slices.Min(n.Values)); size > 0 && !notFinite(size) {
				least = min(least, size, 1/size)
			}
		}
	}, p.Nodes()...)
	if g, err := newGuesser(p, graph.Concat(p.Leaves()...)); err == nil {
		// A vague prior has some tiny draws too, but they are not all of one size.
		all := g.priorDraws(0, draws)
		for j := 0; len(all) == draws && j < len(all[0]); j++ {
			low, high := math.Inf(1), 0.0
			for _, draw := range all {
				low, high = min(low, math.Abs(draw[j])), max(high, math.Abs(draw[j]))
			}
			if low > high*margin {
				least = min(least, high)
			}
		}
	}
	return min(usualUnderflow, least*least*margin)
}

// peaksAtUnderflow reports whether the highest search ran down a funnel until the numbers gave out. What
// look like modes there are rounding errors.
func (s *surface) peaksAtUnderflow() bool {
	top := s.modes[0]
	if top.Failure == "" {
		return false
	}
	values, err := compile.Eval(s.space.At(graph.Concat(s.posterior.Leaves()...))[0], map[*graph.Node][]float64{s.space.Point: top.Point})
	values = slices.DeleteFunc(values, func(v float64) bool { return !(v > 0) })
	return err == nil && len(values) > 0 && slices.Min(values) < usualUnderflow && slices.Min(values) < underflow(s.posterior)
}

// collapsedOnto names a continuous unknown whose draws are one number to within rounding, or is empty. Chains end
// so where the density has no upper bound, and may then agree perfectly.
func (f *Fit) collapsedOnto() string {
	const rounding, fewestDraws = 1e-14, 40
	// One draw that has all the weight has no spread either.
	if f.sample.Dim == 0 || f.sample.Count < fewestDraws || f.sample.Chains == 0 && f.leastESS.value < fewestDraws {
		return ""
	}
	rows, floor := f.summaries, sync.OnceValue(func() float64 { return underflow(f.problem.posterior) })
	for _, r := range f.problem.reports() {
		own, variable := rows[:r.node.Size], f.problem.model.Variables[r.order]
		rows = rows[r.node.Size:]
		at := slices.IndexFunc(own, func(row result.Summary) bool {
			within := func(floor float64) bool {
				grain := floor + rounding*math.Abs(row.Q50)
				return row.Q95-row.Q5 <= grain && row.SD <= 1e4*grain
			}
			return within(usualUnderflow) && within(floor())
		})
		if at < 0 {
			continue
		}
		sites := slices.DeleteFunc(slices.Clone(f.problem.posterior.Unknowns), func(s *model.Site) bool { return s.Variable != variable })
		// A count may be certain, and so is the diagonal of a correlation matrix.
		if len(sites) > 0 && !slices.ContainsFunc(sites, func(s *model.Site) bool { return s.Dist.Family.Discrete || s.Dist.Family.Joint != nil }) {
			return own[at].Name
		}
	}
	return ""
}

// remark adds the warnings that are about the model, whatever the method.
func (s *search) remark(fit *Fit) *Fit {
	fit.warnOfRoundedDensity()
	if name := fit.collapsedOnto(); name != "" {
		fit.warnings = slices.Insert(fit.warnings, 0, result.Warning{Code: result.Improper, Message: "the draws of " + name +
			" have collapsed onto one value, so the posterior is probably improper, as when a model can fit its data exactly; " +
			"give each scale a prior that keeps it from 0, such as lognormal"})
	}
	if !fit.warns(result.Improper, result.Interrupted) && fit.closed == nil {
		if way := s.endlessTail(); way != "" {
			fit.warnings = slices.Insert(fit.warnings, 0, result.Warning{Code: result.Improper, Message: improperTail(way) +
				"; the draws describe only a part of it, so give that unknown a proper prior"})
		}
	}
	if advice := s.symmetryAdvice(); advice != "" {
		fit.warn(result.LabelSwitching, "%s", advice)
	}
	return fit
}
