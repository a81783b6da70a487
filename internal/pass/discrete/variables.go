package discrete

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// mostStates bounds the values of one unknown. A sum that is too large is left to Gibbs sampling.
const mostStates = 1 << 20

// variables numbers the elements of the discrete unknowns. State s of a variable is the value lowest + s.
type variables struct {
	sites  []*model.Site
	first  map[*graph.Node]int32 // the variable of the first element of each leaf
	lowest []float64
	states []int32
}

func findVariables(p *model.Posterior) (*variables, *Obstacle) {
	v := &variables{first: map[*graph.Node]int32{}}
	ranges := newRanges(p.Unknowns)
	for _, site := range p.Unknowns {
		if !site.Dist.Family.Discrete {
			continue
		}
		if site.Dist.Family.Support.Kind != dist.Interval {
			return nil, &Obstacle{Reason: fmt.Sprintf("the elements of %s share a total", site.Variable.Name)}
		}
		v.sites, v.first[site.Leaf] = append(v.sites, site), int32(len(v.states))
		r := ranges.Of(site.Leaf)
		for i := range site.Leaf.Size {
			low, high := math.Ceil(graph.At(r.Low.Values, i)), math.Floor(graph.At(r.High.Values, i))
			if !vec.Finite(high - low) {
				return nil, &Obstacle{Reason: site.Variable.Name + " is a count with no fixed bound"}
			}
			if high-low >= mostStates {
				return nil, tooLarge([]*model.Site{site})
			}
			v.lowest, v.states = append(v.lowest, low), append(v.states, int32(max(high-low, 0))+1)
		}
	}
	return v, nil
}

// Finite reports, for any of the sites, whether it is discrete with finitely many values.
func Finite(sites []*model.Site) func(*model.Site) bool {
	ranges := newRanges(sites)
	return func(site *model.Site) bool {
		if !site.Dist.Family.Discrete {
			return false
		}
		r := ranges.Of(site.Leaf)
		return slices.Max(r.High.Values)-slices.Min(r.Low.Values) < mostStates
	}
}

// newRanges bounds nodes by the supports of the sites.
func newRanges(sites []*model.Site) *analysis.Intervals {
	siteOf := map[*graph.Node]*model.Site{}
	for _, site := range sites {
		siteOf[site.Leaf] = site
	}
	return analysis.NewIntervals(func(leaf *graph.Node) (lower, upper *graph.Node) {
		if site := siteOf[leaf]; site != nil && site.Dist.Family.Support.Kind == dist.Interval {
			return site.Dist.Bounds(leaf.Size)
		}
		return nil, nil
	})
}
