package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/pass/simplify"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

func gridObstacle(s *search) *diag.Error {
	if obstacle := s.unknownsObstacle(); obstacle != nil && !s.forced {
		return obstacle
	}
	p, dim := s.gridForm(), 0
	if site := p.Discrete(); site != nil {
		return refuse("%s is discrete and cannot be summed out, and a grid is for continuous unknowns", site.Variable.Name)
	}
	for _, site := range p.Unknowns {
		dim += site.FreeSize()
	}
	if dim > samplers.MaxGridDim {
		return refuse("a grid in %d dimensions has too many points, and the limit is %d dimensions", dim, samplers.MaxGridDim)
	}
	return nil
}

func runGrid(s *search) (*Fit, error) {
	if len(s.gridForm().Unknowns) == 0 {
		return s.drawJointly("grid")
	}
	surface, err := s.problem.unconstrained(s.env, simplify.Likelihood(s.gridForm()))
	if err != nil {
		return nil, err
	}
	dim := surface.target.Dim
	// A dear density gets a coarser grid by default.
	affordable := int(math.Pow(forcedBudget/10/float64(surface.program.Cost()+1), 1/float64(dim)))
	points := cmp.Or(s.request.Points, min(samplers.GridPoints(dim), max(affordable, 16)))
	if most := float64(s.env.Limits.Of(limits.Grid)); math.Pow(float64(points), float64(dim)) > most {
		err := s.env.Limits.Refuse(limits.Grid, "the grid has %d points on each of %d axes", points, dim)
		return nil, err.Hintf("ask for at most points = %d, or %s", int(math.Pow(most, 1/float64(dim))), err.Hint)
	}
	surface.mode(s.env)
	sampler, err := samplers.NewGrid(s.env.run("grid"), surface.target, surface.modes, points)
	switch {
	case errors.Is(err, samplers.ErrNoRange):
		return nil, decline("%s, so the posterior may be improper", err)
	case errors.Is(err, samplers.ErrEmptyGrid):
		return nil, decline("%s", err)
	case err != nil:
		return nil, err
	}
	fit := s.newFit("grid", surface.posterior, surface.space)
	if err := s.sampleToTarget(fit, sampler); err != nil {
		return nil, err
	}
	// The shape of the tail of nearly equal weights says nothing.
	fraction := stats.KishESS(fit.weights) / float64(fit.sample.Count)
	if fraction > 0.5 {
		fit.note("ess_fraction", fraction)
	} else {
		fit.checkWeights()
	}
	fit.note("points", float64(points))
	fit.explain(fmt.Sprintf("draws from a grid of %d points on each axis are weighted to undo its coarseness, and keep %s of their worth", points, rate(fraction)))
	return fit, nil
}
