package posterior

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/optim"
)

// WithModes is the smooth form with its modes. It is nil if there is none, or it has too many dimensions to search.
func (s *Forms) WithModes() *Density {
	if s.SmoothObstacle() != nil {
		return nil
	}
	surface, err := s.Smooth()
	if err != nil || surface.Target.Dim > MostLaplaceDim && (surface.Target.Dim > optim.MaxHessianDim || !s.hasSingleChoice(surface)) {
		return nil
	}
	surface.Mode(s.Env)
	return surface
}

// hasSingleChoice holds if one label, or one sum of wells, chooses between alternatives. That is worth a search even
// in many dimensions, where the alternatives lie further apart.
func (s *Forms) hasSingleChoice(surface *Density) bool {
	isLabel := func(site *model.Site) bool { return site.Dist.Family.Discrete && site.Leaf.Size == 1 }
	isSum := func(f fork) bool {
		return f.node.Size == 1 && (f.node.Op == ops.LogAddExp || f.node.Op == ops.Log || f.node.Array == ops.LogSumExp)
	}
	return slices.ContainsFunc(s.Written.Unknowns, isLabel) || slices.ContainsFunc(ForksOf(surface.logDensity), isSum)
}

// HasSeveralModes is false in too many dimensions to tell.
func (s *Forms) HasSeveralModes() bool {
	surface := s.WithModes()
	return surface != nil && surface.OtherModes() > 0 && !surface.peaksAtUnderflow()
}

// HasOneRegularMode reports whether every search ends at one mode, whose covariance is known.
func (s *Forms) HasOneRegularMode() bool {
	if s.SmoothObstacle() != nil {
		return false
	}
	surface, err := s.Smooth()
	return err == nil && surface.Mode(s.Env).Covariance != nil && len(surface.Modes) == 1
}

// HasOneMode also holds in too many dimensions to tell, where rejection has no hope.
func (s *Forms) HasOneMode() bool {
	if s.SmoothObstacle() != nil {
		return false
	}
	surface, err := s.Smooth()
	return err == nil && (surface.Target.Dim > MostLaplaceDim || surface.Mode(s.Env).Failure == "" && surface.OtherModes() == 0)
}

// KnownModes gives the modes of the smooth form as points of another space, if they fix such points.
func (s *Forms) KnownModes(space *model.Space) (points [][]float64) {
	surface := s.WithModes()
	if surface == nil || surface.peaksAtUnderflow() {
		return nil
	}
	inverse := RecoveryFrom(surface.Posterior, surface.Space).Node(space.Inverse)
	if !slices.Equal(graph.Leaves(inverse), []*graph.Node{surface.Space.Point}) {
		return nil
	}
	for _, mode := range surface.Modes {
		if point, err := compile.Eval(inverse, map[*graph.Node][]float64{surface.Space.Point: mode.Point}); err == nil {
			points = append(points, point)
		}
	}
	return points
}
