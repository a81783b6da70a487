package plan

import (
	"cmp"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// ExpectOptions are the arguments of expect and prob.
type ExpectOptions struct {
	Probability bool
	Reduction
	Draws int // a new run of exactly that size, if not 0
}

// Expect estimates the mean of each element of q.
func (f *Fit) Expect(env Env, q *model.Quantity, options ExpectOptions) (*result.Estimate, error) {
	if f.generator == "predict" && (options.Draws > 0 || options.RaoBlackwell || options.Antithetic) {
		return nil, refuse("a prediction has the draws of its fit, so it takes no draws, antithetic or rao_blackwell").
			Hintf("for more draws, write infer(draws = 20000).predict(…)")
	}
	if err := env.checkComputed(cmp.Or(options.Draws, f.sample.Count), q.Value.Size); err != nil {
		return nil, err
	}
	if options.Draws > 0 && !options.Antithetic {
		request := f.request
		request.Draws, options.Draws = options.Draws, 0
		fresh, err := f.problem.Infer(env, request)
		if err != nil {
			return nil, err
		}
		if fresh.warns(result.Interrupted) {
			env = env.uninterrupted()
			fresh.shorten(q.Value.Size)
		}
		return fresh.Expect(env, q, options)
	}
	if options.Reduction != (Reduction{}) {
		if err := env.checkComputed(options.Draws, widthOf(f.problem.unknowns)); err != nil {
			return nil, err
		}
		return f.expectReduced(env, q, options)
	}
	estimate, _, err := f.mean(env, q, options.Probability)
	return estimate, err
}
