package likelihood

import (
	"context"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/sparse"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// effects is the joint log density of θ and of u, the unconstrained continuous latent values.
// It finds the mode of u given θ, and the curvature there.
type effects struct {
	ctx   context.Context
	model *latentModel
	sites []*model.Site
	point *graph.Node // u
	rows  *graph.Node // the addends of the density
	joint *compile.Machine
	*structure
	cost, evaluations int // of joint

	// quadratic says that u is normal given θ, so that differences of any length are exact.
	quadratic bool
	mode      []float64
	scale     []float64 // of each element of u, given the others
	factor    *sparse.Factor
	hessian   []float64 // negated, by slot
}

func (m *latentModel) newEffects(p *model.Posterior) (*effects, error) {
	latent := model.Unconstrain(p.Unknowns)
	rows := addends(latent.LogJacobian)
	for _, term := range p.AllTerms() {
		rows = append(rows, addends(term.Weighted(term.LogPDF()))...)
	}
	e := &effects{ctx: m.Context, model: m, sites: p.Unknowns, point: latent.Point, rows: graph.Concat(latent.At(analysis.Linearize(rows...)...)...)}
	total := graph.Sum(analysis.Linearize(p.LogDensity())[0], latent.LogJacobian)
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{m.space.Point, e.point}, Outputs: m.space.At(latent.At(total)...)})
	if err != nil {
		return nil, err
	}
	e.joint, e.structure = program.Machine(), newStructure(e.point, e.rows)
	e.joint.Prepare()
	e.cost = program.Cost()
	e.mode, e.scale = make([]float64, e.point.Size), slices.Repeat([]float64{1}, e.point.Size)
	return e, nil
}

// addends splits a sum into nodes whose elements have the same total.
func addends(n *graph.Node) []*graph.Node {
	if n.Size == 1 && n.Kind == graph.KindSumRows || n.Kind == graph.KindConcat || n.Size == 1 && n.Kind == graph.KindMap && n.Op == ops.Add {
		var parts []*graph.Node
		for _, arg := range n.Args {
			parts = append(parts, addends(arg)...)
		}
		return parts
	}
	return []*graph.Node{n}
}

// analyze prepares the sparse Hessian, which findMode needs.
func (e *effects) analyze() error {
	if !e.findPattern() {
		return needsDraws("%s too many and too entangled for %s", model.Subject(e.sites), e.model.Method)
	}
	e.factor, e.hessian = e.pattern.NewFactor(), make([]float64, e.pattern.Slots())
	return nil
}

// at gives the density and its gradients, which last until the next call.
func (e *effects) at(theta, u []float64) (value float64, byTheta, byU []float64) {
	copy(e.joint.Input(0), theta)
	copy(e.joint.Input(1), u)
	value = e.joint.Gradient()
	e.evaluations++
	return compile.Possible(value + 0*vec.Sum(e.joint.Slope(1))), e.joint.Slope(0), e.joint.Slope(1)
}

// findMode sets the mode and factors the curvature there. It starts from the last mode, and failing that afresh.
func (e *effects) findMode(theta []float64) bool {
	mode, scale := slices.Clone(e.mode), slices.Clone(e.scale)
	if e.newton(theta) {
		return true
	}
	for i := range e.mode {
		e.mode[i], e.scale[i] = 0, 1
	}
	if e.newton(theta) {
		return true
	}
	e.mode, e.scale = mode, scale
	return false
}

// narrowerThan reports whether some effect's scale is under that share of its size, or of floor.
// Toward a variance of 0, rounding error swamps the density.
func (e *effects) narrowerThan(share, floor float64) bool {
	for i, s := range e.scale {
		if s < share*max(math.Abs(e.mode[i]), floor) {
			return true
		}
	}
	return false
}

// atKink reports whether the narrowest effect only seems so, because its curvature was measured across a kink.
// Two of its scales to one side would cost a normal's log density 2 or more.
func (e *effects) atKink(theta []float64) bool {
	const leastFall = 0.5
	e.findMode(theta)
	u, i := slices.Clone(e.mode), slices.Index(e.scale, slices.Min(e.scale))
	top, _, _ := e.at(theta, u)
	return i >= 0 && !slices.ContainsFunc([]float64{-2, 2}, func(side float64) bool {
		u[i] = e.mode[i] + side*e.scale[i]
		value, _, _ := e.at(theta, u)
		return !(top-value < leastFall)
	})
}

func (e *effects) newton(theta []float64) bool {
	const mostSteps, arrived, near = 100, 1e-16, 1e-6
	trial, last := make([]float64, len(e.mode)), math.Inf(1)
	for steps := 0; steps < mostSteps && e.ctx.Err() == nil; steps++ {
		value, _, byU := e.at(theta, e.mode)
		if !vec.Finite(value) {
			return false
		}
		grad := slices.Clone(byU)
		damping, ok := e.measure(theta)
		if !ok {
			return false
		}
		step := e.solve(grad)
		decrement := vec.Dot(step, grad)
		// Near the mode a step that gains little on the last has met rounding error.
		if steps > 0 && (decrement < arrived || decrement < near && decrement > last/4) {
			return damping == 0 && !e.narrowerThan(1e-9, 0)
		}
		last = decrement
		for length := 1.0; ; length /= 2 {
			for i := range trial {
				trial[i] = e.mode[i] + length*step[i]
			}
			if next, _, _ := e.at(theta, trial); next >= value || decrement < near && vec.Finite(next) {
				break
			} else if length < 1e-12 {
				return false
			}
		}
		copy(e.mode, trial)
	}
	return false
}

// measure factors the negated Hessian at the mode, from differences of the gradient along each colour.
// If it is not positive definite, a multiple of its diagonal is added.
func (e *effects) measure(theta []float64) (damping float64, ok bool) {
	length := 1e-4
	if e.quadratic {
		length = 1
	}
	clear(e.hessian)
	u, steps := slices.Clone(e.mode), make([]float64, len(e.mode))
	for i, x := range e.mode {
		steps[i] = (x + max(length*e.scale[i], 1e-13*math.Abs(x))) - x
	}
	for _, colour := range e.colours {
		for _, side := range []float64{-1, 1} {
			for _, j := range colour {
				u[j] = e.mode[j] + side*steps[j]
			}
			value, _, grad := e.at(theta, u)
			if !vec.Finite(value) || e.ctx.Err() != nil {
				return 0, false
			}
			for _, j := range colour {
				u[j] = e.mode[j]
				for _, link := range e.links[j] {
					if link.other <= j {
						e.hessian[link.slot] -= side * grad[link.other] / (2 * steps[j])
					}
				}
			}
		}
	}
	for j := range e.scale {
		if curvature := math.Abs(e.hessian[e.links[j][0].slot]); curvature > 0 && vec.Finite(curvature) {
			e.scale[j] = 1 / math.Sqrt(curvature)
		}
	}
	for ; damping < 1e6; damping = max(1e-3, 4*damping) {
		copy(e.factor.Values, e.hessian)
		for j, s := range e.scale {
			e.factor.Values[e.links[j][0].slot] += damping / (s * s)
		}
		if e.factor.Decompose() == len(u) {
			return damping, true
		}
	}
	return 0, false
}

// solve multiplies by the covariance, the inverse of what measure has factored.
func (e *effects) solve(x []float64) []float64 { return e.inOrder(x, e.factor.Solve) }

// inOrder applies one of the factor's operations, whose vectors go by position, to a copy of x.
func (e *effects) inOrder(x []float64, operation func([]float64)) []float64 {
	ordered, out := make([]float64, len(x)), make([]float64, len(x))
	for position, i := range e.pattern.Order {
		ordered[position] = x[i]
	}
	operation(ordered)
	for position, i := range e.pattern.Order {
		out[i] = ordered[position]
	}
	return out
}
