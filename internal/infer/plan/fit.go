package plan

import (
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// Fit is draws from a posterior. It stores only what was sampled. Everything else is worked out when it
// is asked for, with random streams numbered by draw, so every query sees the same values.
type Fit struct {
	problem *Problem
	env     Env
	request Request
	// posterior is the form that was sampled, and space is what the sample's points mean.
	posterior    *model.Posterior
	space        *model.Space
	sample       samplers.Sample
	weights      []float64 // nil if equal
	closed       *closedForm
	meanWeight   float64 // 0 unless means are plain importance estimates
	severalModes bool    // its particles started around more modes than one, or one that they had missed
	mirrored     bool    // its draws are the antithetic twins of the usual ones

	// generator is "simulate" or "predict" for the fits that those give, and else empty.
	generator string
	predictor *predictor // set by predict

	method, reason string
	summaries      []result.Summary
	diagnostics    []result.Diagnostic
	warnings       []result.Warning
	// leastESS and worstRHat are over the unknowns.
	leastESS, worstRHat extreme

	lock     sync.Mutex
	recovery *graph.Rewriter
}

// extreme is the worst value of a diagnostic, and the element that has it.
type extreme struct {
	value float64
	name  string
}

// emptyFit has no draws yet. They will be points of the space, which stand for the unknowns of a form of p's posterior.
func emptyFit(p *Problem, env Env, form *model.Posterior, space *model.Space) *Fit {
	return &Fit{problem: p, env: env, posterior: form, space: space, recovery: recoveryFrom(form, space)}
}

// Result is the fit as it is printed.
func (f *Fit) Result() *result.Fit {
	return &result.Fit{Method: f.method, Reason: f.reason, Seed: f.env.Seed, Draws: f.sample.Count,
		Variables: f.summaries, Diagnostics: f.diagnostics, Warnings: f.warnings}
}

func (f *Fit) explain(reason string) { f.reason = sentence(reason, f.posterior.Notes) }

func (f *Fit) note(name string, value float64) {
	f.diagnostics = append(f.diagnostics, result.Diagnostic{Name: name, Value: value})
}

func (f *Fit) design() stats.Design {
	return stats.Design{Chains: f.sample.Chains, WrittenChains: f.writtenChains(), Weights: f.weights, IslandSize: f.sample.IslandSize, MeanWeight: f.meanWeight}
}

// summarize has a row for each element, and warnings about elements whose rows cannot be trusted.
func (f *Fit) summarize(env Env, reports []report, design stats.Design) ([]result.Summary, []result.Warning, error) {
	if err := env.checkComputed(f.sample.Count, widthOf(reports)); err != nil {
		return nil, nil, err
	}
	node, names := nodeOf(reports), namesOf(reports)
	rows, troubles := make([]result.Summary, node.Size), make([]trouble, node.Size)
	sampled := graph.Range(0, node.Size)
	if f.closed != nil && design.Weights == nil {
		sampled = f.closed.summarize(node, rows)
	}
	atoms, unseen := make([]*stats.Atom, node.Size), f.newUnseenCheck(node)
	err := f.eachColumn(env, graph.Gather(node, sampled), design, func(s *stats.Summarizer, j int, draws []float64) {
		row := s.Summarize(draws)
		i, t := int(sampled[j]), troubleWith(draws, design.Weights, row.Mean, row.SD)
		rows[i], troubles[i] = row, f.problem.withinBounds(t, node, i, row.Mean, row.MCSE, row.SD*row.SD/(row.MCSE*row.MCSE))
		if unseen != nil && troubles[i] == sound && slices.Equal(design.Weights, f.weights) {
			unseen.note(i, draws, f.weights, row.MCSE)
		}
		if row.Q5 == row.Q95 {
			atoms[i] = stats.FindAtom(draws, design.Weights)
		}
	})
	f.allowForUnseen(reports, rows, atoms, design)
	for i := range rows {
		rows[i].Name = names[i]
	}
	rounding := f.roundingWarnings(env, node, names, design, func(i int) (mean, se float64) { return rows[i].Mean, rows[i].MCSE })
	rare := unseen.run(env, names, func(i int, se float64) { rows[i].MCSE = max(rows[i].MCSE, se) })
	return rows, slices.Concat(warnAbout(names, troubles), rounding, rare), err
}

// hold makes sample the fit's own, with its weights.
func (f *Fit) hold(sample samplers.Sample) {
	f.sample, f.weights = sample, stats.Weights(sample.LogWeights)
	if f.request.Proposal == nil {
		dropNegligible(f.weights)
	}
	if f.request.Unnormalized {
		f.meanWeight = max(math.Exp(stats.LogMeanExp(sample.LogWeights)), math.SmallestNonzeroFloat64)
	}
}

// dropNegligible zeroes weights that are lost in the rounding of their sum. They belong to a proposal's farthest draws,
// where a prediction may overflow, and no run of any length would meet such a point.
func dropNegligible(weights []float64) {
	const negligible = 1e-20
	for i, w := range weights {
		if w < negligible {
			weights[i] = 0
		}
	}
}

// take is hold, and summarises the sample too.
func (f *Fit) take(env Env, sample samplers.Sample) (err error) {
	f.hold(sample)
	f.leastESS, f.worstRHat = extreme{value: math.Inf(1)}, extreme{value: 1}
	if f.weights != nil {
		f.leastESS = extreme{stats.KishESS(f.weights), "the weights"}
	}
	reports := f.problem.reports()
	if f.summaries, f.warnings, err = f.summarize(env, reports, f.design()); err != nil {
		return err
	}
	rows := f.summaries
	for _, r := range reports {
		own := rows[:r.node.Size]
		if rows = rows[r.node.Size:]; slices.ContainsFunc(f.problem.unknowns, func(u report) bool { return u.order == r.order }) {
			if err := f.judge(own, f.problem.model.Variables[r.order]); err != nil {
				return err
			}
		}
	}
	return nil
}

// sentence joins a reason and what the passes did. It keeps its first letter, which may be a user's name.
func sentence(reason string, notes []string) string {
	return strings.Join(append([]string{reason}, notes...), "; ")
}

// Generated reports whether the fit comes from Simulate or Predict.
func (f *Fit) Generated() bool { return f.generator != "" }

// needPosterior refuses, for a query that works on the posterior, a fit that simulate or predict gave.
func (f *Fit) needPosterior(query string) error {
	if f.generator == "" {
		return nil
	}
	return refuse("%s needs draws from the posterior, but these come from %s", query, f.generator).Hintf("ask the model, or a fit made by infer")
}
