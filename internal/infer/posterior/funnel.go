package posterior

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/internal/pass"
	"github.com/mcl-lang/mcl/internal/pass/hierarchy"
)

// AvoidFunnel makes the effects non-centred before the labels are summed out, if that is the only way out of a funnel.
// An effect with a label in its distribution cannot be standardised afterwards. Left centred, it suits data that say
// much of it; if they say little, every search for a mode ends at a scale of zero.
func (s *Forms) AvoidFunnel() {
	labelled := hierarchy.Labelled(s.Written)
	if !slices.ContainsFunc(CentredEffects(s.Written), func(site *model.Site) bool { return labelled.Has(site.Dist.Params...) }) {
		return
	}
	if smooth := s.WithModes(); smooth == nil || countPeaks(smooth.Modes) > 0 && !smooth.peaksAtUnderflow() {
		return
	}
	nonCentred := pass.NonCentre.Run(s.Env.Context, s.Written, pass.Options{})
	changed, effects := nonCentred.Posterior, nonCentred.Effects
	if effects == nil {
		return
	}
	if pass.SumOut.Run(s.Env.Context, changed, pass.Options{}).Obstacle == nil {
		changed.Notes = append(changed.Notes, model.Subject(effects)+" non-centred")
		s.Written, s.Compiled = changed, nil
		s.derive()
	}
}

// CentredEffects lists the continuous unknowns whose spread may depend on other unknowns, if there are enough for a funnel.
func CentredEffects(p *model.Posterior) []*model.Site {
	var group model.Posterior
	for _, site := range p.Unknowns {
		base, _, _ := site.Dist.Untruncated()
		spread := site.Dist.Params
		if _, scale, ok := base.Family.LocationScale(); ok {
			spread = spread[scale : scale+1]
		}
		if !base.Family.Discrete && graph.Leaves(spread...) != nil {
			group.Unknowns = append(group.Unknowns, site)
		}
	}
	if group.Dim() < hierarchy.FewestEffects {
		return nil
	}
	return group.Unknowns
}

// Underflow is smaller than usual for a model whose own
// constants, or draws from its prior, are of an extreme size, since its variances may be as small as their squares.
func Underflow(p *model.Posterior) float64 {
	const margin, draws = 1e-20, 5
	least := 1.0
	graph.Walk(func(n *graph.Node) {
		if n.IsConst() && n.Size > 0 {
			if size := max(slices.Max(n.Values), -slices.Min(n.Values)); size > 0 && vec.Finite(size) {
				least = min(least, size, 1/size)
			}
		}
	}, p.Nodes()...)
	if g, err := problem.NewGuesser(p, graph.Concat(p.Leaves()...)); err == nil {
		// A vague prior has some tiny draws too, but they are not all of one size.
		all := g.PriorDraws(0, draws)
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
	return min(UsualUnderflow, least*least*margin)
}

// peaksAtUnderflow reports whether the highest search ran down a funnel until its scale underflowed. What
// look like modes there are rounding errors.
func (s *Density) peaksAtUnderflow() bool {
	top := s.Modes[0]
	if top.Failure == "" {
		return false
	}
	values, err := compile.Eval(s.Space.At(graph.Concat(s.Posterior.Leaves()...))[0], map[*graph.Node][]float64{s.Space.Point: top.Point})
	values = slices.DeleteFunc(values, func(v float64) bool { return !(v > 0) })
	return err == nil && len(values) > 0 && slices.Min(values) < UsualUnderflow && slices.Min(values) < Underflow(s.Posterior)
}
