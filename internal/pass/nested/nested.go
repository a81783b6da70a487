// Package nested approximates a latent Gaussian model by a wholly Gaussian one, whose effects can be integrated out.
//
// Each count with a linear predictor is replaced by a normal pseudo-observation of that predictor. The stand-in
// model is only a proposal: the ratio of the true likelihood to its own is an importance weight that corrects it.
package nested

import (
	"context"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/optim"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/internal/pass/gaussian"
)

// StandIn is a posterior with pseudo-observations for its counts, and its effects integrated out.
type StandIn struct {
	Posterior *model.Posterior
	// LogRatio is the log of the true likelihood over the stand-in's, in the leaves of the original.
	LogRatio *graph.Node
	// Effects are the unknowns that were integrated out.
	Effects []*model.Site
}

// Starter returns a point of the space at which a posterior's density, compiled as the program, is finite.
type Starter func(p *model.Posterior, space *model.Space, density *compile.Program) ([]float64, error)

// Approximate returns nil unless p has counts whose predictors are linear in normal effects, with a few
// hyperparameters. It fits the pseudo-observations by reweighted least squares, at the hyperparameters' mode.
func Approximate(ctx context.Context, p *model.Posterior, start Starter) *StandIn {
	const mostRounds, settled = 10, 0.02 // it gives up unless a round changes the expansion by less than settled
	counts := findCounts(p)
	if counts == nil || p.Discrete() != nil || !hasHyperparameters(p, counts) {
		return nil
	}
	for _, c := range counts {
		c.expandAt(c.firstGuess(), make([]float64, c.term.Count()))
	}
	var point []float64
	for round, change := 0, math.Inf(1); ; round++ {
		standIn := replace(p, counts)
		if standIn == nil || change < settled {
			return standIn
		}
		if round == mostRounds {
			return nil
		}
		var space *model.Space
		if space, point = climb(ctx, standIn.Posterior, point, start); point == nil {
			return nil
		}
		change = 0
		for _, c := range counts {
			mean, sd := moments(space.At(standIn.Posterior.Recover().Node(c.predictor))[0], space.Point, point)
			if mean == nil {
				return nil
			}
			change = max(change, c.expandAt(mean, sd))
		}
	}
}

// hasHyperparameters looks for them in a prior, or in a product such as a non-centred effect.
func hasHyperparameters(p *model.Posterior, counts []*count) bool {
	linear := analysis.AffineIn(p.Leaves()...)
	return slices.ContainsFunc(p.Unknowns, func(site *model.Site) bool { return !graph.Concat(site.Dist.Params...).IsConst() }) ||
		slices.ContainsFunc(counts, func(c *count) bool { return linear.Of(c.predictor) == nil })
}

// replace returns nil if the predictors are not linear in what can be integrated out.
func replace(p *model.Posterior, counts []*count) *StandIn {
	// They are drawn by importance sampling, whose weights degrade as the dimension grows.
	const mostHyperparameters = 12
	normal := *p
	normal.Terms = slices.Clone(p.Terms)
	var ratios []*graph.Node
	for _, c := range counts {
		pseudo := c.pseudoObservations()
		normal.Terms[c.at], ratios = pseudo, append(ratios, graph.Sub(c.term.LogDensity(), pseudo.LogDensity()))
	}
	integrated, ok := gaussian.Integrate(&normal)
	if !ok || integrated.Dim() == 0 || integrated.Dim() > mostHyperparameters {
		return nil
	}
	integrated.Notes = p.Notes
	left := integrated.Leaves()
	effects := slices.DeleteFunc(slices.Clone(p.Unknowns), func(s *model.Site) bool { return slices.Contains(left, s.Leaf) })
	return &StandIn{Posterior: integrated, LogRatio: graph.Sum(ratios...), Effects: effects}
}

// climb goes toward the mode, from the given point if there is one. Its point is nil if it fails.
func climb(ctx context.Context, p *model.Posterior, from []float64, start Starter) (*model.Space, []float64) {
	const steps = 12
	space := model.Unconstrain(p.Unknowns)
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{space.Point}, Outputs: space.At(graph.Sum(p.LogDensity(), space.LogJacobian))})
	if err == nil && len(from) != space.Point.Size {
		from, err = start(p, space, program)
	}
	if err != nil {
		return nil, nil
	}
	top := optim.Maximize(ctx, program.Density().Gradient, from, optim.Options{MaxIterations: steps})
	if top.Status == optim.BadStart || top.Status == optim.Unbounded || top.Status == optim.Stopped {
		return nil, nil
	}
	return space, top.Point
}

// moments gives the mean and a rough sd of a node that is normal given the point. A draw and its mirror
// image have the exact mean.
func moments(n, input *graph.Node, point []float64) (mean, sd []float64) {
	const draws = 16
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{input}, Outputs: []*graph.Node{n}})
	if err != nil {
		return nil, nil
	}
	m := program.Machine()
	draw := func(i int) []float64 {
		m.Seed(rng.Key(i))
		return m.RunAt(point)
	}
	mean, sd = slices.Clone(draw(0)), make([]float64, n.Size)
	m.Mirror()
	vec.Accumulate(mean, draw(0))
	vec.Scale(mean, mean, 0.5)
	deviation := make([]float64, n.Size)
	for i := range draws {
		vec.Sub(deviation, draw(i), mean)
		vec.MulAdd(sd, deviation, deviation)
	}
	vec.Scale(sd, sd, 1.0/draws)
	vec.Sqrt(sd, sd)
	if !vec.Finite(vec.Sum(sd)) {
		return nil, nil
	}
	return mean, sd
}
