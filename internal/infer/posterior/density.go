package posterior

import (
	"errors"
	"fmt"
	"math"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass/hierarchy"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// Density is a log density over a space of a posterior's unknowns, with points to start from.
type Density struct {
	Posterior *model.Posterior
	Form      hierarchy.Form // zero unless the posterior is one
	Space     *model.Space
	// logDensity is what program computes, in terms of the leaves and the point.
	logDensity *graph.Node
	Program    *compile.Program
	Target     samplers.Target
	Modes      []samplers.Mode // nil until they are searched for
	// priorDraws is nil until fromPrior is called.
	priorDraws [][]float64
	// searchLength is the mean number of gradients that a search for a mode took.
	searchLength int
	// OftenMultimodal says that the model is of a kind that often has several modes.
	OftenMultimodal, multistarted bool
	// hasEvents says that the model has an `observe`.
	hasEvents bool
	// branched says that some mode was found only by way of a branch.
	branched bool
	// TooManyModes says that the modes have more combinations than could be searched for.
	TooManyModes bool
}

// NewDensity compiles logDensity, a node in the posterior's leaves and the space's point.
func NewDensity(p *problem.Problem, env problem.Env, posterior *model.Posterior, space *model.Space, logDensity *graph.Node) (*Density, error) {
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{space.Point}, Outputs: space.At(logDensity)})
	if err != nil {
		return nil, err
	}
	starts, err := problem.FindStarts(env, posterior, space, program, startsFor(program))
	if errors.Is(err, problem.ErrNoStart) {
		return nil, p.WhyNoStart(env)
	} else if err != nil {
		return nil, err
	}
	target := samplers.Target{Dim: space.Point.Size, New: func() samplers.Density { return program.Density() }, Starts: starts}
	return &Density{Posterior: posterior, Space: space, logDensity: logDensity, Program: program, Target: target,
		OftenMultimodal: oftenMultimodal(p.Posterior), hasEvents: problem.HasEvents(p.Posterior)}, nil
}

// Unconstrained is the posterior density of the free numbers that stand for continuous unknowns.
func Unconstrained(p *problem.Problem, env problem.Env, posterior *model.Posterior) (*Density, error) {
	space := model.Unconstrain(posterior.Unknowns)
	return NewDensity(p, env, posterior, space, graph.Sum(posterior.LogDensity(), space.LogJacobian))
}

// startsFor spends more starts on the search for other modes where evaluations are cheap.
func startsFor(program *compile.Program) int {
	switch cost := program.Cost(); {
	case cost < tinyCost:
		return mostStarts
	case cost < hugeCost:
		return mostStarts / 2
	default:
		return mostStarts / 4
	}
}

// Mode is the highest point that searches from all the starts reach.
func (s *Density) Mode(env problem.Env) samplers.Mode {
	if s.Modes == nil {
		s.Modes, s.searchLength = findModes(env.Run("modes"), s.Target)
		s.findDistantModes(env)
		if len(s.Modes) > 1 || s.OftenMultimodal {
			s.Multistart(env)
		}
		s.searchBranches(env)
		s.recombine(env)
	}
	return s.Modes[0]
}

// FromPrior gives up to priorDrawCount points, the same ones each time.
func (s *Density) FromPrior(env problem.Env) [][]float64 {
	if s.priorDraws == nil {
		if g, err := problem.NewGuesser(s.Posterior, s.Space.Inverse); err == nil {
			s.priorDraws = g.PriorDraws(env.Key.Named("scouts"), priorDrawCount)
		}
	}
	return s.priorDraws
}

// OtherModes counts the modes found so far, beside the one with most mass, that hold enough to matter.
func (s *Density) OtherModes() int {
	most := math.Inf(-1)
	for _, mode := range s.Modes {
		most = max(most, mode.LogMass)
	}
	count := 0
	for _, mode := range s.Modes {
		if mode.Covariance != nil && mode.LogMass-most > math.Log(negligibleMass) {
			count++
		}
	}
	return max(count-1, 0)
}

// MultimodalWarning is for a method that may not pass between the modes.
func (s *Density) MultimodalWarning() result.Warning {
	return result.Warning{Code: result.Multimodal, Message: fmt.Sprintf(
		"the posterior has at least %d modes, which this method may weigh wrongly; "+
			"use method = \"smc\", or constrain the model so that it has one", s.OtherModes()+1)}
}

// searchWith searches again, from the known modes and some more starts.
func (s *Density) searchWith(run samplers.Run, starts [][]float64) []samplers.Mode {
	wider := s.Target
	wider.Starts = append(pointsOf(s.Modes), starts...)
	return samplers.FindModes(run, wider)
}

func pointsOf(modes []samplers.Mode) (points [][]float64) {
	for _, mode := range modes {
		points = append(points, mode.Point)
	}
	return points
}
