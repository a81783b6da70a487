package query

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/likelihood"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// Maximize is the maximum likelihood estimate of some whole variables, with all other unknowns integrated out.
// The method is one of likelihood.Methods, and start may be nil.
func Maximize(p *problem.Problem, env problem.Env, named []*model.Quantity, method string, start []float64) (*result.Optimum, error) {
	var reports []problem.Report
	for i, q := range named {
		if slices.ContainsFunc(named[:i], func(earlier *model.Quantity) bool { return graph.Equal(earlier.Value, q.Value) }) {
			return nil, diag.Errorf(q.Pos, "%s is named twice", q.Name)
		}
		r, ok := unknownElements(p, q)
		if !ok {
			return nil, diag.Errorf(q.Pos, "maximize takes the names of whole unknowns, but %s is not one", q.Name).
				Hintf("name a variable that has a ~ and no data")
		}
		reports = append(reports, r)
	}
	return likelihood.Maximize(p.Posterior, likelihood.Request{
		Context: env.Context, Key: env.Key, Method: method, Values: problem.NodeOf(reports), Names: problem.NamesOf(reports), Start: start,
		FindState: func(given *model.Posterior) ([]float64, error) { return problem.FindState(env, given) },
	})
}

// unknownElements reports the elements of the variable q that a ~ covers, in order and in terms of their leaves.
func unknownElements(p *problem.Problem, q *model.Quantity) (problem.Report, bool) {
	var variable *model.Quantity
	var leaves []*graph.Node
	var elements []int32
	for _, site := range p.Model.Sites {
		if site.Data == nil && site.Leaf.Size > 0 && graph.Equal(site.Variable.Value, q.Value) {
			variable, leaves, elements = site.Variable, append(leaves, site.Leaf), append(elements, site.Elements...)
		}
	}
	if variable == nil {
		return problem.Report{}, false
	}
	order := graph.Range(0, len(elements))
	slices.SortFunc(order, func(a, b int32) int { return int(elements[a] - elements[b]) })
	name := func(i int) string { return variable.ElementName(int(elements[order[i]])) }
	return problem.Report{Node: graph.Gather(graph.Concat(leaves...), order), Name: name}, true
}
