// Package problem checks a model against its data, and finds values of the unknowns that make the data possible.
// It also has what every query runs with: random streams, threads and limits.
package problem

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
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
	if err := CheckParameters(posterior.DrawAfterwards(func(*model.Site) bool { return false })); err != nil {
		return nil, err
	}
	p := &Problem{Model: m, Posterior: posterior}
	p.ListReports()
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

// Refuse is an error that the evaluator places at the query.
func Refuse(format string, args ...any) *diag.Error { return diag.Errorf(ast.Pos{}, format, args...) }

// Informed has only the unknowns that the data depend on.
func (p *Problem) Informed() *model.Posterior {
	return p.Posterior.DrawAfterwards(func(*model.Site) bool { return false })
}

func HasEvents(p *model.Posterior) bool {
	return slices.ContainsFunc(p.Terms, func(t model.Term) bool { return t.Event })
}
