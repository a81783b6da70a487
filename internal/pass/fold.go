package pass

import (
	"context"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// foldRecurrences works out the recurrences that depend on data alone.
func foldRecurrences(_ context.Context, p *model.Posterior, _ Options) Result {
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
		return Result{Posterior: p, Err: failure}
	}
	return Result{Posterior: p.Replace(folded)}
}
