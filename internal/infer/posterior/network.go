package posterior

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/internal/pass"
	"github.com/mcl-lang/mcl/internal/pass/discrete"
)

// networkForm applies where every unknown is discrete and finite, and the sum over them can be done.
func (s *Forms) networkForm() *ClosedForm {
	all := s.Problem.Posterior
	finite := discrete.Finite(all.Unknowns)
	if slices.ContainsFunc(s.Written.Unknowns, func(site *model.Site) bool { return !finite(site) }) {
		return nil
	}
	// Unobserved leaves that are finite too stay in the sum, so that questions about them have exact answers.
	network := pass.DrawAfterwards.Run(s.Env.Context, all, pass.Options{Keep: finite}).Posterior
	if len(network.Unknowns) == 0 {
		return nil
	}
	sum := pass.SumOut.Run(s.Env.Context, network, pass.Options{}).Sum
	if sum == nil || len(sum.Posterior.Unknowns) > 0 {
		return nil
	}
	total, err := compile.Eval(sum.Posterior.LogLikelihood(), nil)
	if err != nil || !vec.Finite(total[0]) {
		return nil // the data are impossible, which the search for a start explains
	}
	before := network.Recover()
	return &ClosedForm{
		Posterior:   sum.Posterior,
		Reason:      "the unknowns take finitely many values, so their posterior is worked out exactly",
		LogEvidence: total[0],
		Summarize: func(n *graph.Node, rows []result.Summary) (left []int32) {
			for i, atoms := range sum.Distributions(before.Node(n)) {
				if atoms == nil {
					left = append(left, int32(i))
				} else {
					rows[i] = atomsSummary(atoms)
				}
			}
			return left
		},
	}
}

func atomsSummary(atoms []discrete.Atom) result.Summary {
	mean, variance := 0.0, 0.0
	for _, atom := range atoms {
		mean += atom.Probability * atom.Value
	}
	for _, atom := range atoms {
		variance += atom.Probability * (atom.Value - mean) * (atom.Value - mean)
	}
	return exactSummary(mean, math.Sqrt(variance), func(p float64) float64 {
		const rounding = 1e-12
		for _, atom := range atoms {
			if p -= atom.Probability; p <= rounding {
				return atom.Value
			}
		}
		return atoms[len(atoms)-1].Value
	})
}
