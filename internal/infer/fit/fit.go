// Package fit holds draws from a posterior, and summarises them with errors and warnings that can be trusted.
// It also predicts from them and saves them. It does not know how they were made.
package fit

import (
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/posterior"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// Fit is draws from a posterior. It stores only what was sampled. Everything else is worked out when it
// is asked for, with random streams numbered by draw, so every query sees the same values.
type Fit struct {
	Problem *problem.Problem
	Env     problem.Env
	Request Request
	// Posterior is the form that was sampled, and Space is what the sample's points mean.
	Posterior    *model.Posterior
	Space        *model.Space
	Sample       samplers.Sample
	Weights      []float64 // nil if equal
	Closed       *posterior.ClosedForm
	MeanWeight   float64 // 0 unless means are plain importance estimates
	SeveralModes bool    // its particles started around more modes than one, or one that they had missed
	mirrored     bool    // its draws are the antithetic partners of the usual ones

	// Generator is "simulate" or "predict" for the fits that those give, and else empty.
	Generator string
	predictor *predictor // set by predict

	Method, Reason string
	Traits         Traits
	summaries      []result.Summary
	Diagnostics    []result.Diagnostic
	Warnings       []result.Warning
	// LeastESS and WorstRHat are over the unknowns.
	LeastESS, WorstRHat extreme

	lock     sync.Mutex
	recovery *graph.Rewriter
}

// Traits are what the checks of a fit need to know of its method.
type Traits struct {
	FromProposal bool // it weighs or thins draws from the prior, or from the user's proposal
	AroundMode   bool // its proposal is fitted to the bulk of one mode, and covers the tails unevenly
	Gibbs        bool // it draws an unknown from its full conditional, where that is a known distribution
}

// extreme is the worst value of a diagnostic, and the element that has it.
type extreme struct {
	Value float64
	Name  string
}

// New has no draws yet. They will be points of the space, which stand for the unknowns of a form of p's posterior.
func New(p *problem.Problem, env problem.Env, form *model.Posterior, space *model.Space) *Fit {
	return &Fit{Problem: p, Env: env, Posterior: form, Space: space, recovery: posterior.RecoveryFrom(form, space)}
}

// Result is the fit as it is printed.
func (f *Fit) Result() *result.Fit {
	return &result.Fit{Method: f.Method, Reason: f.Reason, Seed: f.Env.Seed, Draws: f.Sample.Count,
		Variables: f.summaries, Diagnostics: f.Diagnostics, Warnings: f.Warnings}
}

// SetReason says why the method was chosen, and what the passes did.
func (f *Fit) SetReason(reason string) { f.Reason = Sentence(reason, f.Posterior.Notes) }

// Note adds a diagnostic.
func (f *Fit) Note(name string, value float64) {
	f.Diagnostics = append(f.Diagnostics, result.Diagnostic{Name: name, Value: value})
}

// Design says how the draws are weighted and depend on each other.
func (f *Fit) Design() stats.Design {
	return stats.Design{Chains: f.Sample.Chains, WrittenChains: f.writtenChains(), Weights: f.Weights, IslandSize: f.Sample.IslandSize, MeanWeight: f.MeanWeight}
}

// Summarize has a row for each element, and warnings about elements whose rows cannot be trusted.
func (f *Fit) Summarize(env problem.Env, reports []problem.Report, design stats.Design) ([]result.Summary, []result.Warning, error) {
	if err := env.CheckComputed(f.Sample.Count, problem.WidthOf(reports)); err != nil {
		return nil, nil, err
	}
	node, names := problem.NodeOf(reports), problem.NamesOf(reports)
	rows, faults := make([]result.Summary, node.Size), make([]MeanFault, node.Size)
	sampled := graph.Range(0, node.Size)
	if f.Closed != nil && design.Weights == nil {
		sampled = f.Closed.Summarize(node, rows)
	}
	atoms, unseen := make([]*stats.Atom, node.Size), newUnseenCheck(f, node)
	err := f.EachColumn(env, graph.Gather(node, sampled), design, func(s *stats.Summarizer, j int, draws []float64) {
		row := s.Summarize(draws)
		i, t := int(sampled[j]), faultOf(draws, design.Weights, row.Mean, row.SD)
		rows[i], faults[i] = row, faultWithinBounds(f.Problem, t, node, i, row.Mean, row.MCSE, row.SD*row.SD/(row.MCSE*row.MCSE))
		if unseen != nil && faults[i] == NoFault && slices.Equal(design.Weights, f.Weights) {
			unseen.note(i, draws, f.Weights, row.MCSE)
		}
		if row.Q5 == row.Q95 {
			atoms[i] = stats.FindAtom(draws, design.Weights)
		}
	})
	widenRowsForAtoms(f, reports, rows, atoms, design)
	for i := range rows {
		rows[i].Name = names[i]
	}
	rounding := roundingWarnings(f, env, node, names, design, func(i int) (mean, se float64) { return rows[i].Mean, rows[i].MCSE })
	rare := unseen.run(env, names, func(i int, se float64) { rows[i].MCSE = max(rows[i].MCSE, se) })
	return rows, slices.Concat(MeanWarnings(names, faults), rounding, rare), err
}

// storeSample makes sample the fit's own, with its weights.
func (f *Fit) storeSample(sample samplers.Sample) {
	f.Sample, f.Weights = sample, stats.Weights(sample.LogWeights)
	if f.Request.Proposal == nil {
		dropNegligible(f.Weights)
	}
	if f.Request.Unnormalized {
		f.MeanWeight = max(math.Exp(stats.LogMeanExp(sample.LogWeights)), math.SmallestNonzeroFloat64)
	}
}

// EveryWeight is Weights, written out even if they are equal.
func (f *Fit) EveryWeight() []float64 {
	if f.Weights != nil {
		return f.Weights
	}
	return slices.Repeat([]float64{1 / float64(f.Sample.Count)}, f.Sample.Count)
}

// dropNegligible zeroes weights that are lost in the rounding of their sum. They belong to a proposal's farthest draws,
// where a prediction may overflow, and no run of any length would meet such a point.
func dropNegligible(weights []float64) {
	for i, w := range weights {
		if w < negligibleWeight {
			weights[i] = 0
		}
	}
}

// SetSample is storeSample, and summarises the sample too.
func (f *Fit) SetSample(env problem.Env, sample samplers.Sample) (err error) {
	f.storeSample(sample)
	f.LeastESS, f.WorstRHat = extreme{Value: math.Inf(1)}, extreme{Value: 1}
	if f.Weights != nil {
		f.LeastESS = extreme{stats.KishESS(f.Weights), "the weights"}
	}
	reports := f.Problem.Reports()
	if f.summaries, f.Warnings, err = f.Summarize(env, reports, f.Design()); err != nil {
		return err
	}
	rows := f.summaries
	for _, r := range reports {
		own := rows[:r.Node.Size]
		if rows = rows[r.Node.Size:]; slices.ContainsFunc(f.Problem.Unknowns, func(u problem.Report) bool { return u.Order == r.Order }) {
			if err := f.noteWorst(own, f.Problem.Model.Variables[r.Order]); err != nil {
				return err
			}
		}
	}
	return nil
}

// Sentence joins a reason and what the passes did. It keeps its first letter, which may be a user's name.
func Sentence(reason string, notes []string) string {
	return strings.Join(append([]string{reason}, notes...), "; ")
}

// Generated reports whether the fit comes from Simulate or Predict.
func (f *Fit) Generated() bool { return f.Generator != "" }

// NeedPosterior refuses, for a query that works on the posterior, a fit that simulate or predict gave.
func (f *Fit) NeedPosterior(query string) error {
	if f.Generator == "" {
		return nil
	}
	return problem.Refuse("%s needs draws from the posterior, but these come from %s", query, f.Generator).Hintf("ask the model, or a fit made by infer")
}
