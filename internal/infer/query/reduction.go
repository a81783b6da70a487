package query

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/internal/pass/conjugate"
)

// Reduction is the ways to lower the variance of an estimate. They may be combined.
type Reduction struct {
	RaoBlackwell, Antithetic bool
	// Control, if not nil, is a scalar whose mean is ControlMean.
	Control     *model.Quantity
	ControlMean float64
}

// expectReduced improves on the plain estimate, which finds the errors in the query and the elements that are exact.
func expectReduced(f *fit.Fit, env problem.Env, q *model.Quantity, options ExpectOptions) (*result.Estimate, error) {
	r := options.Reduction
	if f.Request.Unnormalized {
		return nil, problem.Refuse("variance reduction needs weights that sum to 1").Hintf("leave out normalize = false")
	}
	if err := env.CheckComputed(f.Sample.Count, q.Value.Size); err != nil {
		return nil, err
	}
	estimate, leastErrors, err := f.Mean(env, q, options.Probability)
	if err != nil {
		return nil, err
	}
	var sampled []int32
	for i, se := range estimate.SE {
		if se != 0 {
			sampled = append(sampled, int32(i))
		}
	}
	if sampled == nil {
		return estimate, nil
	}
	estimate.Diagnostics = slices.Clip(estimate.Diagnostics)
	plain := graph.Gather(q.Value, sampled)
	nodes := []*graph.Node{plain, plain}
	if r.RaoBlackwell {
		nodes[1] = conditionalMeans(f, plain, estimate)
	}
	if r.Control != nil {
		nodes = append(nodes, r.Control.Value)
	}
	columns, design, err := reducedDraws(f, env, graph.Concat(nodes...), options, estimate)
	if err != nil {
		return nil, err
	}
	count := len(columns[0])
	s, faults, rare := stats.NewSummarizer(count, design), make([]fit.MeanFault, len(estimate.Value)), false
	unseen, worth := fit.NewRareValues(f, design), float64(count)
	if design.Weights != nil {
		worth = stats.KishESS(design.Weights)
	}
	var control *control
	if r.Control != nil {
		if control, err = newControl(s, design, columns[len(columns)-1], r); err != nil {
			return nil, err
		}
	}
	for j, i := range sampled {
		draws := columns[len(sampled)+j]
		if mean, _, _ := s.Mean(draws); !vec.Finite(mean) {
			draws = columns[j]
		}
		averaged := !slices.Equal(draws, columns[j])
		atom := stats.FindAtom(columns[j], design.Weights)
		control.adjust(draws)
		mean, se, ess := s.Mean(draws)
		faults[i] = fit.FaultOfMean(draws, design.Weights, mean, se, ess)
		if options.Probability {
			if !averaged {
				se = max(se, 1/float64(count)) // an event may differ from its partner or its control too seldom to be seen
			}
			rare = rare || !(se*math.Sqrt(fit.FewestHits) < min(mean, 1-mean))
		} else if step := unseen.Step(q.Value, atom); step > 0 && !averaged {
			se, rare = max(se, fit.RareFloor(step, worth)), rare || atom.Rest*worth < fit.FewestHits
		}
		estimate.Value[i], estimate.SE[i] = mean, max(se, leastErrors[int(i)])
	}
	// No variance reduction reveals the values that are too rare for the draws.
	kept := slices.DeleteFunc(estimate.Warnings, func(w result.Warning) bool { return w.Code != result.RareEvent || len(leastErrors) == 0 })
	estimate.Warnings = f.WithWarnings(slices.Concat(fit.MeanWarnings(estimate.Names, faults), kept, control.warnings()))
	if rare {
		estimate.Warnings = append(estimate.Warnings, result.Warning{Code: result.RareEvent,
			Message: "the event, or its opposite, is so rare that the estimate is only a rough bound; ask for more draws"})
	}
	return estimate, nil
}

// conditionalMeans replaces each element whose expectation given the other unknowns has a closed form by that.
func conditionalMeans(f *fit.Fit, n *graph.Node, estimate *result.Estimate) *graph.Node {
	p := f.Problem.Posterior
	averager, withData := conjugate.NewAverager(p), p.Recover().Node(n)
	elements, replaced := make([]*graph.Node, n.Size), 0.0
	for i := range elements {
		elements[i] = graph.Select(withData, []int32{int32(i)})
		if mean := averager.Of(elements[i]); mean != nil {
			elements[i], replaced = mean, replaced+1
		}
	}
	estimate.Diagnostics = append(estimate.Diagnostics, result.Diagnostic{Name: "rao_blackwellised", Value: replaced})
	return graph.Concat(elements...)
}

// reducedDraws are the fit's own, or new antithetic pairs, each of which counts as one draw.
func reducedDraws(f *fit.Fit, env problem.Env, n *graph.Node, options ExpectOptions, estimate *result.Estimate) ([][]float64, stats.Design, error) {
	if !options.Antithetic {
		if err := env.CheckKept(f.Sample.Count, n.Size); err != nil {
			return nil, stats.Design{}, err
		}
		columns, err := f.Columns(env, n)
		return columns, f.Design(), err
	}
	s, err := plan.NewSearch(f.Problem, env, fit.Request{})
	if err != nil {
		return nil, stats.Design{}, err
	}
	unfit := problem.Refuse("antithetic pairs need exact draws or a posterior that is near normal, and this model has neither").
		Hintf("leave out antithetic, or try a control variate")
	t := newTransport(s)
	if t == nil {
		return nil, stats.Design{}, unfit
	}
	pairs := max(2, (cmp.Or(options.Draws, fit.DefaultDraws)+1)/2)
	var halves [2]weightedColumns
	for i := range halves {
		if halves[i], err = t.run(env, n, i == 1, pairs); err != nil {
			return nil, stats.Design{}, err
		}
	}
	joined := halves[0].pairedWith(halves[1])
	if !joined.holds() {
		return nil, stats.Design{}, unfit
	}
	estimate.Method = t.method
	estimate.Diagnostics = append(slices.DeleteFunc(slices.Clone(estimate.Diagnostics), func(d result.Diagnostic) bool { return d.Name != "rao_blackwellised" }),
		result.Diagnostic{Name: "pairs", Value: float64(pairs)})
	return joined.columns, stats.Design{Weights: stats.Weights(joined.logWeights)}, nil
}

// control is the draws of a control variate. A nil one changes nothing.
type control struct {
	Reduction
	draws, weights []float64
	mean, se       float64
}

func newControl(s *stats.Summarizer, design stats.Design, draws []float64, r Reduction) (*control, error) {
	c := &control{Reduction: r, draws: draws, weights: design.Weights}
	if c.mean, c.se, _ = s.Mean(draws); !vec.Finite(c.mean) {
		return nil, problem.Refuse("the control %s is infinite or undefined in some draws", r.Control.Name)
	}
	if c.weights == nil {
		c.weights = slices.Repeat([]float64{1 / float64(len(draws))}, len(draws))
	}
	return c, nil
}

// adjust subtracts from x its regression on the control's distance from its known mean.
func (c *control) adjust(x []float64) {
	// A control that antithetic pairs have made constant varies only by rounding.
	if c == nil || c.se <= 1e-13*(1+math.Abs(c.mean)) {
		return
	}
	mean, cross, squares := 0.0, 0.0, 0.0
	for i, w := range c.weights {
		if w > 0 {
			mean += w * x[i]
		}
	}
	for i, w := range c.weights {
		if d := c.draws[i] - c.mean; w > 0 {
			cross, squares = cross+w*w*d*(x[i]-mean), squares+w*w*d*d
		}
	}
	for i, y := range c.draws {
		x[i] -= cross / squares * (y - c.ControlMean)
	}
}

func (c *control) warnings() []result.Warning {
	if c == nil || math.Abs(c.mean-c.ControlMean) <= controlErrors*c.se+1e-9*(1+math.Abs(c.mean)) {
		return nil
	}
	return []result.Warning{{Code: result.ControlMean, Message: fmt.Sprintf(
		"the draws of %s have mean %.4g ± %.2g, not %v, so the estimate is biased; control_mean must be its mean given the data",
		c.Control.Name, c.mean, c.se, c.ControlMean)}}
}
