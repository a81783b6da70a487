// Package pass is the table of the transformations that turn one posterior into another with the same evidence.
// Inference runs them only through this table, so each can be dumped, and one test holds them all to that promise.
package pass

import (
	"cmp"
	"context"

	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass/discrete"
	"github.com/mcl-lang/mcl/internal/pass/gaussian"
	"github.com/mcl-lang/mcl/internal/pass/hierarchy"
	"github.com/mcl-lang/mcl/internal/pass/simplify"
)

// Pass is a row of the table.
type Pass int

// The passes, in the order in which they run. Each method runs those that it needs. NonCentre may also come
// before SumOut, since an effect whose scale depends on a label cannot be rewritten once the label is summed out.
const (
	FoldRecurrences Pass = iota
	DrawAfterwards
	SplitDraws
	Augment
	Recentre
	SumOut
	Simplify
	Integrate
	NonCentre
	Standardise
	Restandardise
	HeavyTails
	Count // of the passes
)

var table = [Count]struct {
	name, description string
	run               func(ctx context.Context, p *model.Posterior, o Options) Result
}{
	FoldRecurrences: {"fold-recurrences", "works out the recurrences that depend on data alone", foldRecurrences},
	DrawAfterwards:  {"draw-afterwards", "removes the unknowns that no data depend on", drawAfterwards},
	SplitDraws:      {"split-draws", "gives each draw of an array an unknown or a term of its own", splitDraws},
	Augment:         {"augment", "adds unknowns for censored values and the labels of mixtures", augment},
	Recentre:        {"recentre", "makes unknowns of the effects that are written as mu + tau * z", recentre},
	SumOut:          {"sum-out", "sums out the finite discrete unknowns", sumOut},
	Simplify:        {"simplify", "finds linear predictors and sufficient statistics, and merges equal rows", simplifyLikelihood},
	Integrate:       {"integrate", "integrates out the unknowns that are jointly normal given the others", integrate},
	NonCentre:       {"non-centre", "writes each group effect in terms of a standard draw of its family", nonCentre},
	Standardise:     {"standardise", "standardises each group effect by its approximate conditional posterior", standardise},
	Restandardise:   {"restandardise", "standardises the effects again, at a typical draw rather than the mode", restandardise},
	HeavyTails:      {"heavy-tails", "gives standardised effects a t prior, and the likelihood the difference", heavyTails},
}

// Options are what some passes need besides the posterior.
type Options struct {
	// Keep picks the unknowns that DrawAfterwards must leave. Nil picks none.
	Keep func(*model.Site) bool
	// Only lists the unknowns that Recentre and HeavyTails may change.
	Only []*model.Site
	// Start gives Standardise a point from which to search for the mode.
	Start hierarchy.Starter
	// Form is what Standardise made of the posterior, and Typical a point of its unconstrained space, for Restandardise.
	Form    hierarchy.Form
	Typical []float64
}

// Result is the new posterior, and what the pass found on the way.
type Result struct {
	// Posterior is the one that was given if the pass cannot apply.
	Posterior *model.Posterior
	// Sum or Obstacle is set by SumOut, unless there is no discrete unknown.
	Sum      *discrete.Sum
	Obstacle *discrete.Obstacle
	// Effects are the unknowns that NonCentre replaced.
	Effects []*model.Site
	// Form is set by Standardise, and by Restandardise if it finds a better one. Typical is then the given point in that form.
	Form    hierarchy.Form
	Typical []float64
	// Latents are the unknowns that Augment added.
	Latents []*model.Site
	// Err is a fault in the model that FoldRecurrences met.
	Err error
}

// String is the name that --dump takes.
func (pass Pass) String() string { return table[pass].name }

// Run runs the pass, and leaves p unchanged.
func (pass Pass) Run(ctx context.Context, p *model.Posterior, o Options) Result {
	result := table[pass].run(ctx, p, o)
	dumpOf(ctx).record(pass, p, result)
	return result
}

// Apply is Run for a caller that has no options and wants only the posterior.
func (pass Pass) Apply(ctx context.Context, p *model.Posterior) *model.Posterior {
	return pass.Run(ctx, p, Options{}).Posterior
}

func splitDraws(_ context.Context, p *model.Posterior, _ Options) Result {
	return Result{Posterior: p.ByDraw()}
}

func augment(_ context.Context, p *model.Posterior, _ Options) Result {
	augmented, latents := p.Augment()
	return Result{Posterior: augmented, Latents: latents}
}

func recentre(_ context.Context, p *model.Posterior, o Options) Result {
	return Result{Posterior: cmp.Or(hierarchy.Recentre(p, model.LeavesOf(o.Only)), p)}
}

func sumOut(_ context.Context, p *model.Posterior, _ Options) Result {
	if p.Discrete() == nil {
		return Result{Posterior: p}
	}
	sum, obstacle := discrete.SumOut(p)
	if obstacle != nil {
		return Result{Posterior: p, Obstacle: obstacle}
	}
	return Result{Posterior: sum.Posterior, Sum: sum}
}

func simplifyLikelihood(_ context.Context, p *model.Posterior, _ Options) Result {
	return Result{Posterior: simplify.Likelihood(p)}
}

func integrate(_ context.Context, p *model.Posterior, _ Options) Result {
	integrated, _ := gaussian.Integrate(p)
	return Result{Posterior: integrated}
}

func nonCentre(_ context.Context, p *model.Posterior, _ Options) Result {
	changed, effects := hierarchy.NonCentre(p)
	return Result{Posterior: changed, Effects: effects}
}

func standardise(ctx context.Context, p *model.Posterior, o Options) Result {
	form := hierarchy.Standardize(ctx, p, o.Start)
	return Result{Posterior: form.Posterior, Form: form}
}

func restandardise(_ context.Context, p *model.Posterior, o Options) Result {
	form, typical, better := o.Form.Revisit(o.Typical)
	if !better {
		return Result{Posterior: p}
	}
	return Result{Posterior: form.Posterior, Form: form, Typical: typical}
}

func heavyTails(_ context.Context, p *model.Posterior, o Options) Result {
	return Result{Posterior: hierarchy.WithHeavyTails(p, o.Only)}
}
