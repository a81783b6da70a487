package query

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/posterior"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/internal/pass"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// Mode is the joint posterior mode on the scale that the model is written in, so it has no Jacobian.
func Mode(p *problem.Problem, env problem.Env) (*result.Optimum, error) {
	if len(p.Posterior.Unknowns) == 0 {
		return nil, problem.Refuse("the model has no unknowns")
	}
	if site := p.Posterior.Discrete(); site != nil {
		return nil, problem.Refuse("mode needs continuous unknowns, but %s is discrete", site.Variable.Name).Hintf("use infer()")
	}
	form := pass.Simplify.Apply(env.Context, p.Posterior)
	space := model.Unconstrain(form.Unknowns)
	compiled, err := posterior.NewDensity(p, env, form, space, form.LogDensity())
	if err != nil {
		return nil, err
	}
	mode := compiled.Mode(env)
	if err := env.Context.Err(); err != nil {
		return nil, err
	}
	if mode.Failure != "" {
		return nil, problem.Refuse("the posterior has no interior mode: %s", mode.Failure).
			Hintf("its highest point may be on a boundary, as when a scale goes to 0; use infer() instead")
	}
	data := *form
	data.Terms = slices.DeleteFunc(slices.Clone(data.Terms), model.Term.OfPrior)
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{space.Point},
		Outputs: space.At(form.Recover().Node(problem.NodeOf(p.Unknowns)), data.LogLikelihood())})
	if err != nil {
		return nil, err
	}
	m := program.Machine()
	errors := deltaErrors(m, mode)
	m.RunAt(mode.Point)
	optimum := &result.Optimum{Method: "mode", LogLikelihood: m.Output(1)[0], Iterations: mode.Iterations}
	for i, name := range problem.NamesOf(p.Unknowns) {
		optimum.Variables = append(optimum.Variables, result.Parameter{Name: name, Value: m.Output(0)[i], SE: errors[i]})
	}
	if compiled.OtherModes() > 0 {
		optimum.Warnings = []result.Warning{{Code: result.Multimodal,
			Message: "the posterior has other modes, and this is only the highest found; use infer() to weigh them"}}
	}
	return optimum, nil
}

// deltaErrors carries a mode's covariance over to the machine's first output, a smooth function of the point.
func deltaErrors(m *compile.Machine, mode samplers.Mode) []float64 {
	dim, size := len(mode.Point), len(m.Output(0))
	if mode.Covariance == nil {
		return slices.Repeat([]float64{result.NA()}, size)
	}
	slopes := make([]float64, size*dim)
	for j := range dim {
		step := 1e-4 * min(1, math.Sqrt(mode.Covariance[j*dim+j]))
		for _, side := range []float64{-1, 1} {
			copy(m.Input(0), mode.Point)
			m.Input(0)[j] += side * step
			m.Run()
			for i, v := range m.Output(0) {
				slopes[i*dim+j] += side * v
			}
		}
		for i := range size {
			slopes[i*dim+j] /= 2 * step
		}
	}
	errors := make([]float64, size)
	for i := range errors {
		slope := slopes[i*dim:][:dim]
		for j, s := range slope {
			if s != 0 {
				errors[i] += s * vec.Dot(mode.Covariance[j*dim:][:dim], slope)
			}
		}
		errors[i] = math.Sqrt(errors[i])
	}
	return errors
}
