// Package query answers the questions that may need more than the draws of one fit: expectations with variance
// reduction, differences, cross-validation, sensitivity, calibration, modes and maximum likelihood.
package query

import (
	"cmp"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// ExpectOptions are the arguments of expect and prob.
type ExpectOptions struct {
	Probability bool
	Reduction
	Draws int // a new run of exactly that size, if not 0
}

// Expect estimates the mean of each element of q.
func Expect(f *fit.Fit, env problem.Env, q *model.Quantity, options ExpectOptions) (*result.Estimate, error) {
	if f.Generator == "predict" && (options.Draws > 0 || options.RaoBlackwell || options.Antithetic) {
		return nil, problem.Refuse("a prediction has the draws of its fit, so it takes no draws, antithetic or rao_blackwell").
			Hintf("for more draws, write infer(draws = 20000).predict(…)")
	}
	if err := env.CheckComputed(cmp.Or(options.Draws, f.Sample.Count), q.Value.Size); err != nil {
		return nil, err
	}
	if options.Draws > 0 && !options.Antithetic {
		request := f.Request
		request.Draws, options.Draws = options.Draws, 0
		fresh, err := plan.Infer(f.Problem, env, request)
		if err != nil {
			return nil, err
		}
		if fresh.Warns(result.Interrupted) {
			env = env.Uninterrupted()
			fresh.Shorten(q.Value.Size)
		}
		return Expect(fresh, env, q, options)
	}
	if options.Reduction != (Reduction{}) {
		if err := env.CheckComputed(options.Draws, problem.WidthOf(f.Problem.Unknowns)); err != nil {
			return nil, err
		}
		return expectReduced(f, env, q, options)
	}
	estimate, _, err := f.Mean(env, q, options.Probability)
	return estimate, err
}
