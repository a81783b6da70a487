package fit

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// findValues gives each leaf its data, its fitted value or a new draw, and notes those that can have none.
func (p *predictor) findValues() {
	if p.Fitted != nil {
		for _, site := range p.Fitted.Sites {
			p.values[site.Leaf] = graph.Gather(p.fit.Resolve(p.old(site).Value), site.Elements)
		}
	}
	for _, site := range p.Model.Sites {
		p.values[site.Leaf] = p.valueOf(site)
	}
	p.redrawChanged()
	for _, site := range p.drawn {
		if err := problem.CheckDrawable(site); err != nil {
			p.Faults[site.Leaf] = err
		}
	}
	for _, site := range p.Model.Sites {
		if p.keepsData(site) && p.hasNewData(site) {
			p.refuseInformed(site, site.Variable.Name)
		}
	}
}

// old is the fitted variable of the site's name, or nil.
func (p *predictor) old(site *model.Site) *model.Quantity {
	return p.fit.Problem.Model.Variable(site.Variable.Name)
}

// isPredicted reports whether a site is one whose new draws are asked for.
func (p *predictor) isPredicted(site *model.Site) bool {
	name := site.Variable.Name
	wasObserved := slices.ContainsFunc(p.fit.Problem.Model.Sites, func(s *model.Site) bool { return s.Variable.Name == name && s.Data != nil })
	return slices.Contains(p.Names, name) && (!p.GivenRows || wasObserved || p.fit.Generated())
}

func (p *predictor) isByRow(site *model.Site) bool {
	return slices.Contains(p.ByRow, site.Variable.Name)
}

// isLengthened reports whether an observed variable has the fitted rows, and then more.
func (p *predictor) isLengthened(site *model.Site) bool {
	old := p.old(site)
	return site.Data != nil && old != nil && !p.NewRows && site.Variable.Value.Size > old.Value.Size
}

// keepsData reports whether a site takes its data where it has any. One that is predicted does so only if it is
// a series to be continued: later values depend on it, and it is lengthened or is given with gaps.
func (p *predictor) keepsData(site *model.Site) bool {
	if site.Data == nil || p.fit.Generated() || !p.isPredicted(site) {
		return site.Data != nil && !p.fit.Generated()
	}
	var leaves, params []*graph.Node
	hasGaps := false
	for _, other := range p.Model.Sites {
		if params = append(params, other.Dist.Params...); other.Variable == site.Variable {
			leaves, hasGaps = append(leaves, other.Leaf), hasGaps || slices.ContainsFunc(other.Data, math.IsNaN)
		}
	}
	isOpen := p.isLengthened(site) || hasGaps && slices.Contains(p.Given, site.Variable.Name)
	return isOpen && graph.DependenceOn(leaves...).Has(params...)
}

// fittedElements has, for each element of a site, its position in the fitted variable or -1, and its data there or NaN.
func (p *predictor) fittedElements(site *model.Site) (positions []int32, data []float64) {
	old, size := p.old(site), site.Leaf.Size
	positions, data = slices.Repeat([]int32{-1}, size), slices.Repeat([]float64{math.NaN()}, size)
	if old == nil || p.NewRows && p.isByRow(site) {
		return positions, data
	}
	byName, oldData := make(map[string]int32, old.Value.Size), p.fit.Problem.Model.DataOf(old)
	for i := range old.Value.Size {
		byName[old.ElementName(i)] = int32(i)
	}
	for i := range size {
		if at, found := byName[site.ElementName(i)]; found {
			positions[i], data[i] = at, oldData[at]
		}
	}
	return positions, data
}

// hasNewData reports whether a site has a value that the fit has not seen.
func (p *predictor) hasNewData(site *model.Site) bool {
	old := p.old(site)
	if site.Data == nil || old == site.Variable {
		return false
	}
	var before []float64
	if old != nil && old.Shape.Equal(site.Variable.Shape) {
		all := p.fit.Problem.Model.DataOf(old)
		for _, at := range site.Elements {
			before = append(before, all[at])
		}
	} else {
		_, before = p.fittedElements(site)
	}
	for i, x := range site.Data {
		if !math.IsNaN(x) && x != before[i] {
			return true
		}
	}
	return false
}

func (p *predictor) draw(site *model.Site) *graph.Node {
	p.drawn = append(p.drawn, site)
	return site.Dist.Draw("predicted "+site.ElementName(0), site.Leaf.Size)
}

// valueOf takes each element from the data, or else from the fitted element of that name, or else from a new draw.
func (p *predictor) valueOf(site *model.Site) *graph.Node {
	old, size, keepsData := p.old(site), site.Leaf.Size, p.keepsData(site)
	if p.isPredicted(site) && !keepsData {
		if p.isLengthened(site) && isOneDraw(site) {
			p.refuseJoint(site)
		}
		return p.draw(site)
	}
	if old == site.Variable {
		return p.fit.Resolve(site.Leaf)
	}
	positions, oldData := p.fittedElements(site)
	data, index, isDrawn := make([]float64, size), graph.Range(0, size), make([]bool, size)
	for i, at := range positions {
		switch {
		case keepsData && !math.IsNaN(site.Data[i]):
			data[i] = site.Data[i]
		case at >= 0 && (!keepsData || math.IsNaN(oldData[i])):
			index[i] = int32(2*size) + at
		default:
			index[i], isDrawn[i] = int32(size+i), true
		}
	}
	parts := []*graph.Node{graph.Const(data), graph.Const(data)}
	if slices.Contains(isDrawn, true) {
		parts[1] = p.draw(site)
		for event := range slices.Chunk(isDrawn, site.Dist.Event.Size()) {
			if slices.Contains(event, true) && (slices.Contains(event, false) || isOneDraw(site) && p.isByRow(site)) {
				p.refuseJoint(site)
			}
		}
	}
	if old != nil {
		parts = append(parts, p.fit.Resolve(old.Value))
	}
	return graph.Gather(graph.Concat(parts...), index)
}

// isOneDraw reports whether the rows of a site are the elements of one joint draw, as in a Gaussian process.
func isOneDraw(site *model.Site) bool {
	return site.Leaf.Size > 1 && len(site.Variable.Shape) == 1 && site.Dist.Count(site.Leaf.Size) == 1 && site.Dist.Family.Support.Kind == dist.Interval
}

func (p *predictor) refuseJoint(site *model.Site) {
	p.Faults[site.Leaf] = problem.Refuse("the new constants change %s, which is one joint draw, so its fitted values do not carry over", site.Variable.Name).
		Hintf("add the new rows to the data with NA for %s, and fit again", p.Names[0])
}

// redrawChanged draws afresh each row's own unknown if the new constants enter its distribution, since its
// fitted value would ignore them.
func (p *predictor) redrawChanged() {
	was, leaves := map[*model.Site]*model.Site{}, map[*graph.Node]*graph.Node{}
	for _, site := range p.Model.Sites {
		for _, old := range p.fit.Problem.Model.Sites {
			if old.Variable.Name == site.Variable.Name && slices.Equal(old.Elements, site.Elements) {
				was[site], leaves[site.Leaf] = old, old.Leaf
			}
		}
	}
	renamed := graph.Substitute(leaves)
	for _, site := range p.Model.Sites {
		old := was[site]
		if old != nil && old.Leaf != site.Leaf && site.Data == nil && p.isByRow(site) && !slices.Contains(p.drawn, site) &&
			graph.Leaves(site.Dist.Params...) != nil && !slices.EqualFunc(old.Dist.Params, renamed.Nodes(site.Dist.Params), graph.Equal) {
			if p.values[site.Leaf] = p.draw(site); isOneDraw(site) {
				p.refuseJoint(site)
			}
		}
	}
}

// refuseInformed marks the unknowns of single rows and of new groups that new data would say something about.
func (p *predictor) refuseInformed(site *model.Site, data string) {
	for _, leaf := range graph.Leaves(site.Dist.Params...) {
		parent := p.Model.SiteOf(leaf)
		if parent == nil || p.Faults[leaf] != nil || parent.Variable.Name == data {
			continue
		}
		if slices.Contains(p.drawn, parent) || parent.Data == nil && p.isByRow(parent) {
			p.Faults[leaf] = problem.Refuse("the new values of %s would inform %s, but predict does not fit again", data, parent.Variable.Name).
				Hintf("add the new rows to the data, with NA for %s, and fit again", p.Names[0])
			p.refuseInformed(parent, data)
		}
	}
}
