package query

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/evidence"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// refitter finds the joint density of some observations given the rest, by fitting the model without them.
// That is the ratio of two evidences. The constant of an improper prior cancels in it.
type refitter struct {
	*pointwise
	fit *fit.Fit
	// exact and estimated give the log evidence of all the data, or nil.
	exact, estimated func() *evidence.Estimate
	// spent is the work so far, in units of Program.Cost.
	spent float64
}

// heldOut is the log density of some observations given the rest. Its error has three independent parts.
type heldOut struct {
	logDensity float64
	// influences are each draw's part of the error that comes from the fit to all the data. They may be nil.
	influences []float64
	// ownSE comes from the refit, and sharedSE from the evidence of all the data, which every refit has alike.
	ownSE, sharedSE float64
}

func newRefitter(f *fit.Fit, env problem.Env, w *pointwise) *refitter {
	r := &refitter{pointwise: w, fit: f}
	env.Share, env.Key = nil, env.Key.Named("all the data")
	r.exact = sync.OnceValue(func() *evidence.Estimate { return r.evidence(env, f.Problem, "exact") })
	r.estimated = sync.OnceValue(func() *evidence.Estimate { return r.evidence(env, f.Problem, "auto") })
	return r
}

// heldOutDensity takes the positions of the observations. It returns a *Declined if it has no answer that can be trusted.
func (r *refitter) heldOutDensity(env problem.Env, rows []int32) (heldOut, error) {
	env.Share = nil
	rest, err := r.without(rows)
	if err != nil {
		return heldOut{}, err
	}
	if whole := r.exact(); whole != nil {
		if part := r.evidence(env, rest, "exact"); part != nil {
			return heldOut{logDensity: whole.Value - part.Value}, nil
		}
	}
	refit, err := plan.Infer(rest, env, fit.Request{Draws: longRun(r.fit)})
	if err := env.Context.Err(); err != nil {
		return heldOut{}, err
	}
	if refusal := (*diag.Error)(nil); errors.As(err, &refusal) {
		return heldOut{}, plan.Decline("%s", refusal.Message)
	} else if err != nil {
		return heldOut{}, err
	}
	r.spent += work(refit)
	for _, w := range refit.Warnings {
		// The bridge averages bounded terms, whatever the tails of the unknowns are.
		if w.Code != result.HeavyTails && w.Code != result.Undefined && w.Code != result.RareEvent && !r.fit.Warns(w.Code) {
			fault, _, _ := strings.Cut(w.Message, ";")
			return heldOut{}, plan.Decline("%s", fault)
		}
	}
	bridged := heldOut{ownSE: math.Inf(1)}
	if !slices.ContainsFunc(rows, func(row int32) bool { return r.observations[row].HasGaps() }) {
		if bridged, err = r.bridge(env, refit, rows); err != nil || bridged.ownSE <= wantedRefitSE {
			return bridged, err
		}
	}
	if whole := r.estimated(); whole != nil {
		if part := r.evidence(env, rest, "auto"); part != nil && math.Hypot(whole.SE, part.SE) < bridged.ownSE {
			return heldOut{logDensity: whole.Value - part.Value, ownSE: part.SE, sharedSE: whole.SE}, nil
		}
	}
	if math.IsInf(bridged.ownSE, 1) {
		return heldOut{}, cmp.Or(env.Context.Err(), plan.Decline("the two posteriors have too little in common"))
	}
	return bridged, env.Context.Err()
}

// longRun is the number of draws that the user asked for, if that is more than the default, and else 0.
func longRun(f *fit.Fit) int {
	if f.Request.Draws > fit.DefaultDraws {
		return min(f.Request.Draws, fit.DrawsCap)
	}
	return 0
}

// without is the problem that lacks the densities of some observations. Where other densities depend on
// their values, as in a time series, those stay.
func (r *refitter) without(rows []int32) (*problem.Problem, error) {
	dropped := map[int]map[int32]bool{}
	for _, row := range rows {
		o := r.observations[row]
		if dropped[o.Term] == nil {
			dropped[o.Term] = map[int32]bool{}
		}
		dropped[o.Term][o.Draw] = true
	}
	whole := r.fit.Problem
	rest := *whole.Posterior
	rest.Terms = nil
	for i, term := range whole.Posterior.Terms {
		if dropped[i] == nil {
			rest.Terms = append(rest.Terms, term)
		} else if kept := slices.DeleteFunc(graph.Range(0, term.Count()), func(draw int32) bool { return dropped[i][draw] }); len(kept) > 0 {
			if term = term.Select(kept); term.Site != nil {
				term.Site = term.Site.Select(kept)
			}
			rest.Terms = append(rest.Terms, term)
		}
	}
	for _, site := range r.posterior.Unknowns {
		if err := r.closeGaps(&rest, site, rows); err != nil {
			return nil, err
		}
	}
	return &problem.Problem{Model: whole.Model, Posterior: &rest, Unknowns: whole.Unknowns}, nil
}

// closeGaps deals with the elements of an improper site that only the held-out observations inform. The missing parts
// of a joint draw go with it. A density that integrates to 1 takes its place, so that the evidence is that of the rest.
func (r *refitter) closeGaps(rest *model.Posterior, site *model.Site, rows []int32) error {
	if site.Dist.Proper() {
		return nil
	}
	var freed []int32
	for _, u := range r.unitsOf(site) {
		lost := 0
		for _, row := range u.rows[:u.observed] {
			if slices.Contains(rows, row) {
				lost++
			}
		}
		name := site.ElementName(int(u.draw) * site.Dist.Event.Size())
		switch isolated := lost > 0 && lost+1 == len(u.rows); {
		case isolated && site.Gap:
			freed = append(freed, u.draw)
		case isolated:
			return plan.Decline("nothing else informs %s, whose prior is improper", name)
		case site.Gap && slices.ContainsFunc(rows, func(row int32) bool { return r.holdsGap(row, u) }):
			return plan.Decline("more of the model depends on the missing value %s", name)
		}
	}
	if freed != nil {
		lower, upper := site.Dist.Select(freed).Bounds(len(freed))
		rest.Terms = append(rest.Terms, model.Term{Value: graph.Gather(site.Leaf, freed), Pos: site.Pos,
			Dist: standardNormalWithin(lower, upper)})
	}
	return nil
}

func standardNormalWithin(lower, upper *graph.Node) model.Dist {
	d := model.Dist{Family: dist.Normal, Params: []*graph.Node{graph.Scalar(0), graph.Scalar(1)}}
	if !lower.Is(math.Inf(-1)) || !upper.Is(math.Inf(1)) {
		d.Family, d.Params = d.Family.Truncated(), append(d.Params, lower, upper)
	}
	return d
}

// holdsGap reports whether the unit is a missing part of that observation.
func (r *refitter) holdsGap(row int32, gap *unit) bool {
	o := r.observations[row]
	site, width := r.posterior.Terms[o.Term].Site, len(o.Values)
	return site != nil && site.Variable == gap.site.Variable && slices.Contains(site.Elements[int(o.Draw)*width:][:width], gap.site.Elements[gap.draw])
}

// bridge joins the draws of the two fits, whose densities differ by the likelihood of the held-out observations.
// Its ownSE is infinite if they overlap too little for the error to be known.
func (r *refitter) bridge(env problem.Env, refit *fit.Fit, rows []int32) (heldOut, error) {
	logLikelihood := graph.Sum(graph.Select(r.densities, rows))
	var sides [2]stats.WeightedDraws
	for i, f := range []*fit.Fit{r.fit, refit} {
		columns, err := f.Columns(env, logLikelihood)
		if err != nil {
			return heldOut{}, err
		}
		for d, v := range columns[0] {
			columns[0][d] = compile.Possible(v)
		}
		sides[i] = stats.WeightedDraws{Values: columns[0], Weights: f.Weights}
	}
	joined := stats.BridgeRatio(sides[0], sides[1])
	if !(joined.Shared >= evidence.LeastESS) {
		return heldOut{ownSE: math.Inf(1)}, nil
	}
	return heldOut{logDensity: joined.LogRatio, influences: joined.With, ownSE: errorOfTotal(refit, joined.Without)}, nil
}

// evidence is nil if the method gives none, or warns.
func (r *refitter) evidence(env problem.Env, p *problem.Problem, method string) *evidence.Estimate {
	const fitsEach = 3
	if r.spent += setUpWork(p); method != "exact" {
		r.spent += fitsEach * work(r.fit)
	}
	e, err := evidence.LogIntegral(p, env, evidence.Request{Method: method, WantedSE: refitEvidenceSE})
	if err != nil || e.Warnings != nil || !vec.Finite(e.Value) {
		return nil
	}
	return e
}

// setUpWork is a rough count of the work of the passes over a model.
func setUpWork(p *problem.Problem) (work float64) {
	const eachModel, eachNumber = 1e6, 500
	graph.Walk(func(n *graph.Node) { work += eachNumber * float64(n.Size) }, p.Posterior.Nodes()...)
	return eachModel + work
}

// work is a rough count of what went into a fit, in units of Program.Cost.
func work(f *fit.Fit) float64 {
	const searches, overhead, eachSummarised, eachSweep = 2000, 300, 200, 10
	evaluations, cost := float64(f.Sample.Count), 0
	if f.Sample.Chains > 0 {
		evaluations *= eachSweep
	}
	for _, d := range f.Diagnostics {
		if d.Name == "evaluations" || d.Name == "trials" {
			evaluations = d.Value
		}
	}
	if program, err := compile.New(compile.Spec{Inputs: f.Posterior.Leaves(), Outputs: []*graph.Node{f.Posterior.LogDensity()}}); err == nil {
		cost = program.Cost()
	}
	return setUpWork(f.Problem) + (evaluations+searches)*float64(2*cost+overhead) + eachSummarised*float64(f.Sample.Count*problem.WidthOf(f.Problem.Unknowns))
}
