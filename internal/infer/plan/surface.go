package plan

import (
	"errors"
	"fmt"
	"math"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/pass/hierarchy"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// A second mode matters if it holds more than this share of the first one's mass.
const negligibleMass = 1e-4

// surface is a log density over a space of a posterior's unknowns, with points to start from.
type surface struct {
	posterior *model.Posterior
	form      hierarchy.Form // zero unless the posterior is one
	space     *model.Space
	// logDensity is what program computes, in terms of the leaves and the point.
	logDensity *graph.Node
	program    *compile.Program
	target     samplers.Target
	modes      []samplers.Mode // nil until they are searched for
	// priorDraws is nil until fromPrior is called.
	priorDraws [][]float64
	// searchLength is the mean number of gradients that a search for a mode took.
	searchLength int
	// suspect says that the model is of a kind that often has several modes.
	suspect, surveyed bool
	// hasEvents says that the model has an `observe`.
	hasEvents bool
	// branched says that some mode was found only by way of a branch.
	branched bool
	// countless says that the modes have more combinations than could be searched for.
	countless bool
}

// newSurface compiles logDensity, a node in the posterior's leaves and the space's point.
func (p *Problem) newSurface(env Env, posterior *model.Posterior, space *model.Space, logDensity *graph.Node) (*surface, error) {
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{space.Point}, Outputs: space.At(logDensity)})
	if err != nil {
		return nil, err
	}
	starts, err := findStarts(env, posterior, space, program, startsFor(program))
	if errors.Is(err, errNoStart) {
		return nil, p.whyNoStart(env)
	} else if err != nil {
		return nil, err
	}
	target := samplers.Target{Dim: space.Point.Size, New: func() samplers.Density { return program.Density() }, Starts: starts}
	return &surface{posterior: posterior, space: space, logDensity: logDensity, program: program, target: target,
		suspect: invitesModes(p.posterior), hasEvents: hasEvents(p.posterior)}, nil
}

// unconstrained is the posterior density of the free numbers that stand for continuous unknowns.
func (p *Problem) unconstrained(env Env, posterior *model.Posterior) (*surface, error) {
	space := model.Unconstrain(posterior.Unknowns)
	return p.newSurface(env, posterior, space, graph.Sum(posterior.LogDensity(), space.LogJacobian))
}

// startsFor spends more starts on the search for other modes where evaluations are cheap.
func startsFor(program *compile.Program) int {
	switch cost := program.Cost(); {
	case cost < 2e3:
		return 16
	case cost < 1e6:
		return 8
	default:
		return 4
	}
}

// mode is the highest point that searches from all the starts reach.
func (s *surface) mode(env Env) samplers.Mode {
	if s.modes == nil {
		s.modes, s.searchLength = findModes(env.run("modes"), s.target)
		s.findStrayModes(env)
		if len(s.modes) > 1 || s.suspect {
			s.survey(env)
		}
		s.searchBranches(env)
		s.recombine(env)
	}
	return s.modes[0]
}

const priorDrawCount = 32

// fromPrior gives up to priorDrawCount points, the same ones each time.
func (s *surface) fromPrior(env Env) [][]float64 {
	if s.priorDraws == nil {
		if g, err := newGuesser(s.posterior, s.space.Inverse); err == nil {
			s.priorDraws = g.priorDraws(env.Key.Named("scouts"), priorDrawCount)
		}
	}
	return s.priorDraws
}

// rivals counts the modes found so far, beside the one with most mass, that hold enough to matter.
func (s *surface) rivals() int {
	most := math.Inf(-1)
	for _, mode := range s.modes {
		most = max(most, mode.LogMass)
	}
	count := 0
	for _, mode := range s.modes {
		if mode.Covariance != nil && mode.LogMass-most > math.Log(negligibleMass) {
			count++
		}
	}
	return max(count-1, 0)
}

func (s *surface) multimodalWarning() result.Warning {
	return result.Warning{Code: result.Multimodal, Message: fmt.Sprintf(
		"the posterior has at least %d modes, which this method may weigh wrongly; "+
			"use method = \"smc\", or constrain the model so that it has one", s.rivals()+1)}
}

const (
	// In more dimensions than this, importance weights seldom hold and the pilot is dear.
	mostLaplaceDim = 200
	// Up to this dimension the thorough searches, and second tries, are cheap.
	mostRetriedDim = 16
)
