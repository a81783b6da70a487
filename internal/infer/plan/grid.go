package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/infer/posterior"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/pass"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

func gridObstacle(s *Search) *diag.Error {
	if obstacle := s.UnknownsObstacle(); obstacle != nil && !s.Forced {
		return obstacle
	}
	p, dim := s.GridForm(), 0
	if site := p.Discrete(); site != nil {
		return problem.Refuse("%s is discrete and cannot be summed out, and a grid is for continuous unknowns", site.Variable.Name)
	}
	for _, site := range p.Unknowns {
		dim += site.FreeSize()
	}
	if dim > samplers.MaxGridDim {
		return problem.Refuse("a grid in %d dimensions has too many points, and the limit is %d dimensions", dim, samplers.MaxGridDim)
	}
	return nil
}

func runGrid(s *Search) (*fit.Fit, error) {
	if len(s.GridForm().Unknowns) == 0 {
		return s.drawJointly("grid")
	}
	smooth, err := posterior.Unconstrained(s.Problem, s.Env, pass.Simplify.Apply(s.Env.Context, s.GridForm()))
	if err != nil {
		return nil, err
	}
	dim := smooth.Target.Dim
	// A costly density gets a coarser grid by default.
	affordable := int(math.Pow(forcedBudget/10/float64(smooth.Program.Cost()+1), 1/float64(dim)))
	points := cmp.Or(s.Request.Points, min(samplers.GridPoints(dim), max(affordable, 16)))
	if most := float64(s.Env.Limits.Of(limits.Grid)); math.Pow(float64(points), float64(dim)) > most {
		err := s.Env.Limits.Refuse(limits.Grid, "the grid has %d points on each of %d axes", points, dim)
		return nil, err.Hintf("ask for at most points = %d, or %s", int(math.Pow(most, 1/float64(dim))), err.Hint)
	}
	smooth.Mode(s.Env)
	sampler, err := samplers.NewGrid(s.Env.Run("grid"), smooth.Target, smooth.Modes, points)
	switch {
	case errors.Is(err, samplers.ErrNoRange):
		return nil, Decline("%s, so the posterior may be improper", err)
	case errors.Is(err, samplers.ErrEmptyGrid):
		return nil, Decline("%s", err)
	case err != nil:
		return nil, err
	}
	f := s.NewFit("grid", smooth.Posterior, smooth.Space)
	if err := s.sampleToTarget(f, sampler); err != nil {
		return nil, err
	}
	// The shape of the tail of nearly equal weights says nothing.
	fraction := stats.KishESS(f.Weights) / float64(f.Sample.Count)
	if fraction > evenGridFraction {
		f.Note("ess_fraction", fraction)
	} else {
		f.CheckWeights()
	}
	f.Note("points", float64(points))
	f.SetReason(fmt.Sprintf("draws from a grid of %d points on each axis are weighted to undo its coarseness, and keep %s of their worth", points, FormatRate(fraction)))
	return f, nil
}
