package model

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
)

// UnconstrainContinuous is the Space whose point has free numbers for the continuous sites, and then the
// values of the discrete ones. It also returns how many those values are.
func UnconstrainContinuous(sites []*Site) (space *Space, integers int) {
	var continuous, discrete []*Site
	for _, site := range sites {
		if site.Dist.Family.Discrete {
			discrete, integers = append(discrete, site), integers+site.Leaf.Size
		} else {
			continuous = append(continuous, site)
		}
	}
	size := func(s *Site) int {
		if s.Dist.Family.Discrete {
			return s.Leaf.Size
		}
		return s.FreeSize()
	}
	return layOut(slices.Concat(continuous, discrete), size, func(s *Site, part *graph.Node) Transform {
		if s.Dist.Family.Discrete {
			return Transform{part, graph.Scalar(0), s.Leaf}
		}
		return s.Constrain(part)
	}), integers
}
