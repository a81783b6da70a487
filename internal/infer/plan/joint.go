package plan

import (
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// Joint is the log density of a model's unknowns and data, with every constant, for use outside mcl.
// It is in this package because the exported API names it as plan.Joint.
type Joint struct {
	Names []string // of the elements of the unknowns
	Dim   int      // of a point
	// LogDensity and Values take a point. Point takes the values of Names.
	LogDensity, Values, Point *compile.Program
}

// NewJoint compiles the density on the scale that the model is written in, or else on the free scale, with its Jacobian.
func NewJoint(p *problem.Problem, free bool) (*Joint, error) {
	unknowns := p.Posterior.Unknowns
	if len(unknowns) == 0 {
		return nil, problem.Refuse("the model has no unknowns")
	}
	if site := p.Posterior.Discrete(); site != nil {
		return nil, problem.Refuse("a density needs continuous unknowns, but %s is discrete", site.Variable.Name).Hintf("sum it out with mixture, or give it a value")
	}
	written := model.Flatten(unknowns)
	space, parts := written, []*graph.Node{p.Posterior.LogLikelihood()}
	if free {
		space = model.Unconstrain(unknowns)
	}
	joint := &Joint{Dim: space.Point.Size}
	for _, site := range unknowns {
		parts = append(parts, site.Term().LogDensity())
		for i := range site.Leaf.Size {
			joint.Names = append(joint.Names, site.ElementName(i))
		}
	}
	var failure error
	program := func(from *model.Space, output *graph.Node) *compile.Program {
		made, err := compile.New(compile.Spec{Inputs: []*graph.Node{from.Point}, Outputs: from.At(output)})
		if err != nil {
			failure = err
		}
		return made
	}
	joint.LogDensity = program(space, graph.Sum(append(parts, space.LogJacobian)...))
	joint.Values, joint.Point = program(space, written.Inverse), program(written, space.Inverse)
	return joint, failure
}
