package plan

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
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

func (s *search) newFit(method string, posterior *model.Posterior, space *model.Space) *Fit {
	replacements := func(n *graph.Node) *graph.Node {
		if value := space.Values[n]; value != nil {
			return value
		}
		return posterior.Removed[n]
	}
	return &Fit{problem: s.problem, env: s.env, request: s.request, method: method,
		posterior: posterior, space: space, recovery: graph.NewRewriter(replacements)}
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

// resolve rewrites a node of the model as written in terms of the sample's points.
func (f *Fit) resolve(n *graph.Node) *graph.Node {
	f.lock.Lock()
	defer f.lock.Unlock()
	return f.recovery.Node(n)
}

// columns has the draws of each element of a node.
func (f *Fit) columns(env Env, n *graph.Node) ([][]float64, error) {
	const block, line = 128, 8 // a cache line of each column is written at a time
	if err := env.checkHeld(f.sample.Count, n.Size, 8*n.Size); err != nil {
		return nil, err
	}
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{f.space.Point}, Outputs: []*graph.Node{f.resolve(n)}})
	if err != nil {
		return nil, err
	}
	count, dim, key := f.sample.Count, f.sample.Dim, f.env.Key.Named("afterwards")
	flat := vec.Make(n.Size * count)
	machines := parallel.NewScratch(env.Threads, func() *compile.Machine {
		m := program.Machine()
		if f.mirrored {
			m.Mirror()
		}
		return m
	})
	tiles := parallel.NewScratch(env.Threads, func() [][line]float64 { return make([][line]float64, n.Size) })
	parallel.For(env.Context, env.Threads, (count+block-1)/block, func(worker, b int) {
		m, tile := machines.Of(worker), tiles.Of(worker)
		for start := b * block; start < min(count, (b+1)*block) && env.Context.Err() == nil; start += line {
			width := min(line, count-start)
			for i := range width {
				copy(m.Input(0), f.sample.Points[(start+i)*dim:][:dim])
				m.Seed(key.Split(start + i))
				m.Run()
				for j, v := range m.Output(0) {
					tile[j][i] = v
				}
			}
			for j := range tile {
				if column := flat[j*count+start:]; width == line {
					*(*[line]float64)(column) = tile[j]
				} else {
					copy(column[:width], tile[j][:])
				}
			}
		}
	})
	return slices.Collect(slices.Chunk(flat, max(count, 1))), env.Context.Err()
}

// eachColumn calls visit with the draws of each element of a node, in parallel. A large node is
// worked out a part at a time, to bound the memory.
func (f *Fit) eachColumn(env Env, n *graph.Node, design stats.Design, visit func(s *stats.Summarizer, element int, draws []float64)) error {
	const mostAtOnce = 1 << 24
	summarizers := parallel.NewScratch(env.Threads, func() *stats.Summarizer { return stats.NewSummarizer(f.sample.Count, design) })
	width := max(1, mostAtOnce/f.sample.Count)
	for start := 0; start < n.Size; start += width {
		columns, err := f.columns(env, graph.Slice(n, start, min(width, n.Size-start)))
		if err != nil {
			return err
		}
		parallel.For(env.Context, env.Threads, len(columns), func(worker, j int) { visit(summarizers.Of(worker), start+j, columns[j]) })
	}
	return env.Context.Err()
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

// uninterrupted lets the work that follows an interruption finish.
func (e Env) uninterrupted() Env {
	e.Context = context.WithoutCancel(e.Context)
	return e
}
