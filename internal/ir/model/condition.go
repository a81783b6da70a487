package model

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Condition puts the data in its place. Missing elements become unknowns of their own.
func Condition(m *Model) (*Posterior, error) {
	p := &Posterior{}
	data := map[*graph.Node]*graph.Node{}
	for _, site := range m.Sites {
		switch {
		case site.Leaf.Size == 0:
			data[site.Leaf] = graph.Const(nil)
		case site.Data == nil:
			p.addUnknown(site)
		case !slices.ContainsFunc(site.Data, math.IsNaN):
			data[site.Leaf] = graph.Const(site.Data)
			p.Terms = append(p.Terms, site.Term())
		default:
			value, err := p.splitMissing(site)
			if err != nil {
				return nil, err
			}
			data[site.Leaf] = value
		}
	}
	for _, factor := range m.Factors {
		term := Term{Value: factor.Value, Event: factor.Observe, Pos: factor.Pos}
		if factor.Observe {
			term.Value = graph.Map(ops.Require, factor.Value)
		}
		p.Terms = append(p.Terms, term)
	}
	p = p.uncensorUnknowns().Replace(data)
	p.Terms = splitCensored(p.Terms)
	return p, nil
}

// addUnknown writes a flat density between finite bounds as a uniform one times its width,
// so that every proper prior is normalised and can be drawn from.
func (p *Posterior) addUnknown(site *Site) {
	if site.Dist.Family.Improper && site.Dist.Proper() {
		_, lower, upper := site.Dist.Untruncated()
		uniform := *site
		uniform.Dist = Dist{Family: dist.Uniform, Params: []*graph.Node{lower, upper}}
		site = &uniform
		logWidth := graph.WeightedSum(graph.Map(ops.Log, graph.Sub(upper, lower)), site.Leaf.Size, nil)
		p.Terms = append(p.Terms, Term{Value: logWidth, Site: site, Pos: site.Pos})
	}
	p.Unknowns = append(p.Unknowns, site)
}

// splitMissing adds an unknown for the missing draws of a site and a term for the others,
// and returns the site's value.
func (p *Posterior) splitMissing(site *Site) (*graph.Node, error) {
	width := site.Dist.Event.Size()
	var missing, seen, gaps []int32
	for draw := range site.Dist.Count(site.Leaf.Size) {
		var absent []int32
		for i := draw * width; i < (draw+1)*width; i++ {
			if math.IsNaN(site.Data[i]) {
				absent = append(absent, int32(i))
			}
		}
		if len(absent) == width {
			missing = append(missing, int32(draw))
		} else {
			seen, gaps = append(seen, int32(draw)), append(gaps, absent...)
		}
	}
	parts, index := []*graph.Node{graph.Const(site.Data)}, graph.Range(0, site.Leaf.Size)
	add := func(unknown *Site, elements []int32) {
		start := graph.Concat(parts...).Size
		for i, element := range elements {
			index[element] = int32(start + i)
		}
		unknown.Data = nil
		parts = append(parts, unknown.Leaf)
		p.addUnknown(unknown)
	}
	if missing != nil {
		add(site.Select(missing), graph.Expand(missing, width))
	}
	if gaps != nil && site.isMultinomial() {
		if err := site.checkPartialCounts(); err != nil {
			return nil, err
		}
		p.Terms, gaps, seen = append(p.Terms, site.splitCounts(seen, add)), nil, nil
	}
	if gaps != nil {
		if support := site.Dist.Family.Support; support.Kind != dist.Interval && support.Kind != dist.Ascending || site.Dist.Family.Discrete {
			return nil, diag.Errorf(site.Pos, "%s is missing, but other elements of the same %s draw are not",
				site.ElementName(int(gaps[0])), site.Dist.Family.Name).Hintf("make the whole draw NA, or fill it in")
		}
		add(&Site{Variable: site.Variable, Elements: graph.Take(site.Elements, gaps), Leaf: graph.NewLeaf(len(gaps)),
			Dist: site.gapDist(gaps), Gap: true, Pos: site.Pos}, gaps)
	}
	if seen != nil {
		observed := site.Select(seen)
		term := observed.Term()
		term.Value = graph.Gather(site.Leaf, graph.Expand(seen, width))
		p.Terms = append(p.Terms, term)
	}
	return graph.Gather(graph.Concat(parts...), index), nil
}
