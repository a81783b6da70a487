package plan

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/optim"
)

// searched is the smooth form with its modes. It is nil if there is none, or it has too many dimensions to search.
func (s *forms) searched() *surface {
	if s.smoothObstacle() != nil {
		return nil
	}
	surface, err := s.smooth()
	if err != nil || surface.target.Dim > mostLaplaceDim && (surface.target.Dim > optim.MaxHessianDim || !s.choosesOnce(surface)) {
		return nil
	}
	surface.mode(s.env)
	return surface
}

// choosesOnce holds if one label, or one sum of wells, chooses between alternatives. That is worth a search even
// in many dimensions, where the alternatives lie further apart.
func (s *forms) choosesOnce(surface *surface) bool {
	isLabel := func(site *model.Site) bool { return site.Dist.Family.Discrete && site.Leaf.Size == 1 }
	isSum := func(f fork) bool {
		return f.node.Size == 1 && (f.node.Op == ops.LogAddExp || f.node.Op == ops.Log || f.node.Array == ops.LogSumExp)
	}
	return slices.ContainsFunc(s.written.Unknowns, isLabel) || slices.ContainsFunc(forksOf(surface.logDensity), isSum)
}

// hasSeveralModes is false in too many dimensions to tell.
func (s *forms) hasSeveralModes() bool {
	surface := s.searched()
	return surface != nil && surface.rivals() > 0 && !surface.peaksAtUnderflow()
}

// hasRoundPeak reports whether every search ends at one mode, whose covariance is known.
func (s *forms) hasRoundPeak() bool {
	if s.smoothObstacle() != nil {
		return false
	}
	surface, err := s.smooth()
	return err == nil && surface.mode(s.env).Covariance != nil && len(surface.modes) == 1
}

// hasOnePeak also holds in too many dimensions to tell, where rejection has no hope.
func (s *forms) hasOnePeak() bool {
	if s.smoothObstacle() != nil {
		return false
	}
	surface, err := s.smooth()
	return err == nil && (surface.target.Dim > mostLaplaceDim || surface.mode(s.env).Failure == "" && surface.rivals() == 0)
}

// knownModes gives the modes of the smooth form as points of another space, if they fix such points.
func (s *forms) knownModes(space *model.Space) (points [][]float64) {
	surface := s.searched()
	if surface == nil || surface.peaksAtUnderflow() {
		return nil
	}
	inverse := recoveryFrom(surface.posterior, surface.space).Node(space.Inverse)
	if !slices.Equal(graph.Leaves(inverse), []*graph.Node{surface.space.Point}) {
		return nil
	}
	for _, mode := range surface.modes {
		if point, err := compile.Eval(inverse, map[*graph.Node][]float64{surface.space.Point: mode.Point}); err == nil {
			points = append(points, point)
		}
	}
	return points
}
