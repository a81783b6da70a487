// Package plan picks a strategy for a model, runs it, checks it, and says why.
package plan

import (
	"context"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/base/shard"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// Env is what a query runs with.
type Env struct {
	Context context.Context
	Seed    uint64 // as the user gave it, for the record
	Key     rng.Key
	Threads int
	Limits  limits.Set
	// Share is set in a shard or a merge. It is for the first run of at least sharedDraws draws.
	Share       *shard.Offer
	sharedDraws int
}

func (e Env) run(name string) samplers.Run {
	return samplers.Run{Context: e.samplerContext(name), Key: e.Key.Named(name), Threads: e.Threads}
}

// Problem is a checked model with its data in place. It never changes, so queries may share it.
type Problem struct {
	model *model.Model
	// posterior has every unknown of the model, as it is written.
	posterior *model.Posterior
	// unknowns are the variables, or parts of them, that every fit reports and is judged by.
	// extras are the scalar discrete and derived quantities that it reports as well.
	unknowns, extras []report
}

// report is elements that a fit lists. Its node is in terms of the model as it is written.
type report struct {
	node  *graph.Node
	name  func(i int) string
	order int // of its variable in the source
}

func reportOf(q *model.Quantity) report { return report{node: q.Value, name: q.ElementName} }

// Prepare checks a model against its data.
func Prepare(m *model.Model) (*Problem, error) {
	if err := checkCycles(m); err != nil {
		return nil, err
	}
	posterior, err := model.Condition(m)
	if err != nil {
		return nil, err
	}
	if posterior, err = foldRecurrences(posterior); err != nil {
		return nil, err
	}
	for _, term := range posterior.Terms {
		if err := checkData(term); err != nil {
			return nil, err
		}
	}
	// A variable that is drawn afterwards rules nothing out: a draw of it that fails is an error.
	if err := checkParameters(posterior.DrawAfterwards(func(*model.Site) bool { return false })); err != nil {
		return nil, err
	}
	p := &Problem{model: m, posterior: posterior}
	p.listReports()
	return p, nil
}

// foldRecurrences works out the recurrences that depend on data alone.
func foldRecurrences(p *model.Posterior) (*model.Posterior, error) {
	folded := map[*graph.Node]*graph.Node{}
	var failure error
	graph.Walk(func(n *graph.Node) {
		if n.Kind != graph.KindRef || failure != nil {
			return
		}
		var value *graph.Node
		if value, failure = compile.Fold(n); failure == nil && value != n {
			folded[n] = value
		}
	}, p.Nodes()...)
	if len(folded) == 0 || failure != nil {
		return p, failure
	}
	return p.Replace(folded), nil
}

func (p *Problem) listReports() {
	sites := map[*model.Quantity][]*model.Site{}
	for _, site := range p.posterior.Unknowns {
		sites[site.Variable] = append(sites[site.Variable], site)
	}
	observed := map[*model.Quantity]bool{}
	for _, site := range p.model.Sites {
		observed[site.Variable] = observed[site.Variable] || site.Data != nil
	}
	withData := p.posterior.Recover()
	for order, q := range p.model.Variables {
		var elements []int32
		for _, site := range sites[q] {
			if observed[q] || !site.Dist.Family.Discrete {
				elements = append(elements, site.Elements...)
			}
		}
		slices.Sort(elements)
		switch {
		case elements != nil:
			name := func(i int) string { return q.ElementName(int(elements[i])) }
			p.unknowns = append(p.unknowns, report{graph.Gather(q.Value, elements), name, order})
		case len(q.Shape) == 0 && graph.Leaves(withData.Node(q.Value)) != nil:
			scalar := report{q.Value, q.ElementName, order}
			if sites[q] != nil {
				p.unknowns = append(p.unknowns, scalar)
			} else {
				p.extras = append(p.extras, scalar)
			}
		}
	}
}

// reports are all that a fit lists, in the order of the source.
func (p *Problem) reports() []report {
	all := slices.Concat(p.unknowns, p.extras)
	slices.SortStableFunc(all, func(a, b report) int { return a.order - b.order })
	return all
}

func nodeOf(reports []report) *graph.Node {
	nodes := make([]*graph.Node, len(reports))
	for i, r := range reports {
		nodes[i] = r.node
	}
	return graph.Concat(nodes...)
}

func namesOf(reports []report) (names []string) {
	for _, r := range reports {
		for i := range r.node.Size {
			names = append(names, r.name(i))
		}
	}
	return names
}
