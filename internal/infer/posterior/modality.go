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
	smooth, err := s.Smooth()
	if err != nil || smooth.Target.Dim > MostLaplaceDim && (smooth.Target.Dim > optim.MaxHessianDim || !s.hasSingleChoice(smooth)) {
		return nil
	}
	smooth.Mode(s.Env)
	return smooth
}

// hasSingleChoice holds if one label, or one log of a sum of exps, chooses between alternatives. That is worth a search even
// in many dimensions, where the alternatives lie further apart.
func (s *Forms) hasSingleChoice(smooth *Density) bool {
	isLabel := func(site *model.Site) bool { return site.Dist.Family.Discrete && site.Leaf.Size == 1 }
	isSum := func(f Fork) bool {
		return f.node.Size == 1 && (f.node.Op == ops.LogAddExp || f.node.Op == ops.Log || f.node.Array == ops.LogSumExp)
	}
	return slices.ContainsFunc(s.Written.Unknowns, isLabel) || slices.ContainsFunc(ForksOf(smooth.logDensity), isSum)
}

// HasSeveralModes is false in too many dimensions to tell.
func (s *Forms) HasSeveralModes() bool {
	smooth := s.WithModes()
	return smooth != nil && smooth.OtherModes() > 0 && !smooth.peaksAtUnderflow()
}

// HasOneRegularMode reports whether every search ends at one mode, whose covariance is known.
func (s *Forms) HasOneRegularMode() bool {
	if s.SmoothObstacle() != nil {
		return false
	}
	smooth, err := s.Smooth()
	return err == nil && smooth.Mode(s.Env).Covariance != nil && len(smooth.Modes) == 1
}

// HasOneMode also holds in too many dimensions to tell, where rejection has no hope.
func (s *Forms) HasOneMode() bool {
	if s.SmoothObstacle() != nil {
		return false
	}
	smooth, err := s.Smooth()
	return err == nil && (smooth.Target.Dim > MostLaplaceDim || smooth.Mode(s.Env).Failure == "" && smooth.OtherModes() == 0)
}

// KnownModes gives the modes of the smooth form as points of another space, if they fix such points.
func (s *Forms) KnownModes(space *model.Space) (points [][]float64) {
	smooth := s.WithModes()
	if smooth == nil || smooth.peaksAtUnderflow() {
		return nil
	}
	inverse := RecoveryFrom(smooth.Posterior, smooth.Space).Node(space.Inverse)
	if !slices.Equal(graph.Leaves(inverse), []*graph.Node{smooth.Space.Point}) {
		return nil
	}
	for _, mode := range smooth.Modes {
		if point, err := compile.Eval(inverse, map[*graph.Node][]float64{smooth.Space.Point: mode.Point}); err == nil {
			points = append(points, point)
		}
	}
	return points
}
