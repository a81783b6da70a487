package plan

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
	model *model.Model
	// posterior has every unknown of the model, as it is written.
	posterior *model.Posterior
	// unknowns are the variables, or parts of them, that every fit reports and is judged by.
	// extras are the scalar discrete and derived quantities that it reports as well.
	unknowns, extras []report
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

// refuse is an error that the evaluator places at the query.
func refuse(format string, args ...any) *diag.Error { return diag.Errorf(ast.Pos{}, format, args...) }

// informed has only the unknowns that the data depend on.
func (p *Problem) informed() *model.Posterior {
	return p.posterior.DrawAfterwards(func(*model.Site) bool { return false })
}

func hasEvents(p *model.Posterior) bool {
	return slices.ContainsFunc(p.Terms, func(t model.Term) bool { return t.Event })
}
