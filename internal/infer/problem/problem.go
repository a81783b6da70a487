// Package problem checks a model against its data, and finds values of the unknowns that make the data possible.
// It also has what every query runs with: random streams, threads and limits.
package problem

import (
	"context"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass"
	"github.com/mcl-lang/mcl/lang/ast"
)

// Problem is a checked model with its data in place. It never changes, so queries may share it.
type Problem struct {
	Model *model.Model
	// Posterior has every unknown of the model, as it is written.
	Posterior *model.Posterior
	// Unknowns are the variables, or parts of them, that every fit reports and is judged by.
	// Extras are the scalar discrete and derived quantities that it reports as well.
	Unknowns, Extras []Report
}

// Prepare checks a model against its data.
func Prepare(ctx context.Context, m *model.Model) (*Problem, error) {
	if err := checkCycles(m); err != nil {
		return nil, err
	}
	conditioned, err := model.Condition(m)
	if err != nil {
		return nil, err
	}
	folded := pass.FoldRecurrences.Run(ctx, conditioned, pass.Options{})
	if folded.Err != nil {
		return nil, folded.Err
	}
	p := &Problem{Model: m, Posterior: folded.Posterior}
	for _, term := range p.Posterior.Terms {
		if err := checkData(term); err != nil {
			return nil, err
		}
	}
	// A variable that is drawn afterwards rules nothing out: a draw of it that fails is an error.
	if err := CheckParameters(p.Informed()); err != nil {
		return nil, err
	}
	p.ListReports()
	return p, nil
}

// Refuse makes an error that the evaluator places at the query.
func Refuse(format string, args ...any) *diag.Error { return diag.Errorf(ast.Pos{}, format, args...) }

// Informed has only the unknowns that the data depend on.
func (p *Problem) Informed() *model.Posterior {
	return pass.DrawAfterwards.Apply(context.Background(), p.Posterior) // a question about the model, which no dump shows
}

// HasEvents reports whether the model has an `observe`.
func HasEvents(p *model.Posterior) bool {
	return slices.ContainsFunc(p.Terms, func(t model.Term) bool { return t.Event })
}

// Extent bounds element i of a node of the model as it is written, as far as the supports of unknowns tell.
func (p *Problem) Extent(n *graph.Node, i int) (lower, upper float64) {
	if n, i = analysis.Source(n, i); n.IsConst() {
		return n.Values[i], n.Values[i]
	}
	for _, site := range p.Posterior.Unknowns {
		if site.Leaf != n {
			continue
		}
		switch site.Dist.Family.Support.Kind {
		case dist.OnSimplex:
			return 0, 1
		case dist.Correlations:
			return -1, 1
		case dist.Interval:
			if least, most := site.Dist.Bounds(n.Size); least.IsConst() && most.IsConst() {
				return graph.At(least.Values, i), graph.At(most.Values, i)
			}
		default:
		}
	}
	return math.Inf(-1), math.Inf(1)
}
