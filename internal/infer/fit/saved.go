package fit

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/files/fitfile"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// savedElement is one number of the model as written.
type savedElement struct {
	name string
	at   int // among the leaves of the unknowns, end to end
}

// savedElements are in the order of the source, whatever sites the variables were cut into.
func savedElements(p *problem.Problem) []savedElement {
	type placed struct {
		savedElement
		variable, position int
	}
	order := map[*model.Quantity]int{}
	for i, q := range p.Model.Variables {
		order[q] = i
	}
	var all []placed
	for _, site := range p.Posterior.Unknowns {
		for i, position := range site.Elements {
			all = append(all, placed{savedElement{site.ElementName(i), len(all)}, order[site.Variable], int(position)})
		}
	}
	slices.SortStableFunc(all, func(a, b placed) int { return cmp.Or(a.variable-b.variable, a.position-b.position) })
	elements := make([]savedElement, len(all))
	for i, e := range all {
		elements[i] = e.savedElement
	}
	return elements
}

// Saved is the fit in terms of the model as written, with no trace of the form that was sampled.
func (f *Fit) Saved(env problem.Env) (fitfile.Fit, error) {
	if f.Generator != "" && f.Generator != "simulate" {
		return fitfile.Fit{}, problem.Refuse("what %s gives cannot be saved", f.Generator).
			Hintf("save the fit that it came from, and ask that again after load")
	}
	elements, count := savedElements(f.Problem), f.Sample.Count
	if err := env.CheckKept(count, len(elements)); err != nil {
		return fitfile.Fit{}, err
	}
	columns, err := f.Columns(env, graph.Concat(f.Problem.Posterior.Leaves()...))
	if err != nil {
		return fitfile.Fit{}, err
	}
	saved := fitfile.Fit{
		Query: cmp.Or(f.Generator, "infer"), Method: f.Method, Reason: f.Reason, Seed: f.Env.Seed, Stream: uint64(f.Env.Key),
		Settings: settingsOf(f.Request), Draws: count, Chains: f.Sample.Chains, IslandSize: f.Sample.IslandSize,
	}
	saved.LogWeights.Values, saved.LeastESS.Values = f.Sample.LogWeights, []float64{f.LeastESS.Value}
	saved.Values.Values = make([]float64, count*len(elements))
	for j, e := range elements {
		saved.Unknowns = append(saved.Unknowns, e.name)
		for i, x := range columns[e.at] {
			saved.Values.Values[i*len(elements)+j] = x
		}
	}
	for _, s := range f.summaries {
		addRow(&saved.Summary, s.Name, s.Mean, s.MCSE, s.SD, s.Q5, s.Q50, s.Q95, s.ESSBulk, s.ESSTail, s.RHat)
	}
	for _, d := range f.Diagnostics {
		addRow(&saved.Diagnostics, d.Name, d.Value)
	}
	for _, w := range f.Warnings {
		saved.Warnings = append(saved.Warnings, fitfile.Warning{Code: w.Code, Message: w.Message})
	}
	return saved, nil
}

func addRow(t *fitfile.Table, name string, values ...float64) {
	t.Names, t.Values.Values = append(t.Names, name), append(t.Values.Values, values...)
}

// settingsOf leaves out a proposal, and with it the bound that only holds for that proposal.
func settingsOf(r Request) fitfile.Settings {
	if r.Proposal != nil {
		r.Bound = 0
	}
	return fitfile.Settings{Method: r.Method, Draws: r.Draws, Chains: r.Chains, Imputations: r.Imputations, Trials: r.Trials,
		Pool: r.Pool, Points: r.Points, Bound: r.Bound, Empirical: r.Empirical, Uncorrected: r.Plain,
		Unnormalized: r.Unnormalized, WithoutReplacement: r.WithoutReplacement}
}

func requestOf(s fitfile.Settings) Request {
	return Request{Method: s.Method, Draws: s.Draws, Chains: s.Chains, Imputations: s.Imputations, Plain: s.Uncorrected,
		Tuning: Tuning{Trials: s.Trials, Pool: s.Pool, Points: s.Points, Bound: s.Bound, Empirical: s.Empirical,
			Unnormalized: s.Unnormalized, WithoutReplacement: s.WithoutReplacement}}
}

// FromSaved makes a fit of saved draws, which have passed fitfile's checks.
func FromSaved(p *problem.Problem, env problem.Env, saved fitfile.Fit) (*Fit, error) {
	env.Seed, env.Key = saved.Seed, rng.Key(saved.Stream)
	p, err := askedBy(p, saved.Query)
	if err != nil {
		return nil, err
	}
	f, err := withDraws(p, env, saved, saved.Draws)
	if err != nil {
		return nil, err
	}
	f.Method, f.Reason, f.Request = saved.Method, saved.Reason, requestOf(saved.Settings)
	f.Sample.Chains, f.Sample.IslandSize, f.Sample.LogWeights = saved.Chains, saved.IslandSize, saved.LogWeights.Values
	f.storeSample(f.Sample)
	f.LeastESS.Value, f.WorstRHat.Value = saved.LeastESS.Values[0], 1
	if saved.Query != "infer" {
		f.Generator = saved.Query
	}
	for i, name := range saved.Summary.Names {
		x := saved.Summary.Values.Values[i*fitfile.SummaryWidth:]
		f.summaries = append(f.summaries, result.Summary{Name: name, Mean: x[0], MCSE: x[1], SD: x[2],
			Q5: x[3], Q50: x[4], Q95: x[5], ESSBulk: x[6], ESSTail: x[7], RHat: x[8]})
	}
	for i, name := range saved.Diagnostics.Names {
		f.Diagnostics = append(f.Diagnostics, result.Diagnostic{Name: name, Value: saved.Diagnostics.Values.Values[i]})
	}
	for _, w := range saved.Warnings {
		f.Warnings = append(f.Warnings, result.Warning{Code: w.Code, Message: w.Message})
	}
	return f, nil
}

// askedBy is the problem whose unknowns a query draws.
func askedBy(p *problem.Problem, query string) (*problem.Problem, error) {
	if query != "simulate" {
		return p, nil
	}
	return p.WithoutData()
}

// withDraws is a bare fit of the first so many saved draws. Elements that share a name are matched in order.
func withDraws(p *problem.Problem, env problem.Env, saved fitfile.Fit, count int) (*Fit, error) {
	dim := len(saved.Unknowns)
	if p.Posterior.Dim() != dim {
		return nil, problem.Refuse("its model has %d unknowns, but it holds draws of %d", p.Posterior.Dim(), dim)
	}
	columns := map[string][]int{}
	for j, name := range saved.Unknowns {
		columns[name] = append(columns[name], j)
	}
	points := make([]float64, count*dim)
	for _, e := range savedElements(p) {
		left := columns[e.name]
		if len(left) == 0 {
			return nil, problem.Refuse("it holds no draws of %s", e.name)
		}
		for i := range count {
			points[i*dim+e.at] = saved.Values.Values[i*dim+left[0]]
		}
		columns[e.name] = left[1:]
	}
	f := New(p, env, p.Posterior, model.Flatten(p.Posterior.Unknowns))
	f.Sample = samplers.Sample{Dim: dim, Count: count, Points: points}
	return f, nil
}

// ErrOtherModel says that a model rebuilt from a saved fit is not the one that was fitted.
var ErrOtherModel = errors.New("the model would not be the same when loaded")

// CheckRebuilt compares the density and every variable of two models, at the first saved draws.
func (f *Fit) CheckRebuilt(env problem.Env, rebuilt *problem.Problem, saved fitfile.Fit) error {
	rebuilt, err := askedBy(rebuilt, saved.Query)
	if err != nil {
		return err
	}
	var values [2][]float64
	for i, p := range []*problem.Problem{f.Problem, rebuilt} {
		probe, err := withDraws(p, env, saved, min(saved.Draws, 2))
		if err != nil {
			return ErrOtherModel
		}
		nodes := []*graph.Node{p.Posterior.LogDensity()}
		byName := func(a, b *model.Quantity) int { return cmp.Compare(a.Name, b.Name) }
		for _, q := range slices.SortedStableFunc(slices.Values(p.Model.Variables), byName) {
			// A REPL may have gained derived quantities since the fit was made.
			if slices.ContainsFunc(f.Problem.Model.Variables, func(own *model.Quantity) bool { return own.Name == q.Name }) {
				nodes = append(nodes, q.Value)
			}
		}
		columns, err := probe.Columns(env, graph.Concat(nodes...))
		if err != nil {
			return err
		}
		values[i] = slices.Concat(columns...)
	}
	agree := func(a, b float64) bool {
		return a == b || math.IsNaN(a) && math.IsNaN(b) || vec.Finite(a) && math.Abs(a-b) <= 1e-10*math.Abs(a)
	}
	if !slices.EqualFunc(values[0], values[1], agree) {
		return ErrOtherModel
	}
	return nil
}
