package conjugate

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Averager finds E[h | rest] for scalars h, where the rest is all but one unknown, or one element of it.
// Under the posterior the result has the mean of h, and no more variance.
type Averager struct {
	posterior *model.Posterior
	fulls     map[*model.Site]*Full
	budget    int // of density terms that enumeration may still spend on each draw
}

// NewAverager prepares for functions of p's unknowns.
func NewAverager(p *model.Posterior) *Averager {
	return &Averager{posterior: p, fulls: map[*model.Site]*Full{}, budget: 200_000}
}

// Of returns nil if no such expectation has a closed form. It prefers the unknowns that others do not depend on.
func (a *Averager) Of(h *graph.Node) *graph.Node {
	leaves := graph.Leaves(h)
	sites := slices.DeleteFunc(slices.Clone(a.posterior.Unknowns), func(s *model.Site) bool { return !slices.Contains(leaves, s.Leaf) })
	slices.SortStableFunc(sites, func(s, t *model.Site) int { return len(Children(a.posterior, s)) - len(Children(a.posterior, t)) })
	for _, site := range sites {
		if full := a.full(site); full != nil {
			if mean := newExpectation(*full).of(h); mean != nil {
				return mean
			}
		}
		if mean := a.enumerate(h, site); mean != nil {
			return mean
		}
	}
	return nil
}

func (a *Averager) full(site *model.Site) *Full {
	if known, ok := a.fulls[site]; ok {
		return known
	}
	full, ok := Full{Site: site, Shift: graph.Scalar(0), Dist: site.Dist}, true
	if len(Children(a.posterior, site)) > 0 || graph.DependenceOn(site.Leaf).Has(site.Dist.Params...) {
		full, ok = Find(a.posterior, site)
	}
	if a.fulls[site] = nil; ok && full.Dist.Family.Joint == nil && full.Dist.Family.LogCDF != nil && full.Dist.Proper() {
		a.fulls[site] = &full
	}
	return a.fulls[site]
}

// enumerate sums over the values of the first element of a finite site that h reads.
func (a *Averager) enumerate(h *graph.Node, site *model.Site) *graph.Node {
	at := firstRead(h, site.Leaf)
	if !site.Dist.Family.Discrete || site.Dist.Family.Support.Kind != dist.Interval || at < 0 {
		return nil
	}
	lower, upper := site.Dist.Bounds(site.Leaf.Size)
	if !lower.IsConst() || !upper.IsConst() {
		return nil
	}
	low, high := math.Ceil(graph.At(lower.Values, at)), math.Floor(graph.At(upper.Values, at))
	var parts []*graph.Node
	size := 0
	for _, term := range append(Children(a.posterior, site), site.Term()) {
		parts, size = append(parts, term.LogDensity()), size+term.Value.Size
	}
	if !((high-low+1)*float64(size) <= float64(a.budget)) {
		return nil
	}
	a.budget -= int(high-low+1) * size
	stand := graph.NewLeaf(site.Leaf.Size)
	both := graph.Substitute(map[*graph.Node]*graph.Node{site.Leaf: stand}).Nodes([]*graph.Node{graph.Sum(parts...), h})
	var logWeights, values []*graph.Node
	for state := low; state <= high; state++ {
		index := graph.Range(0, site.Leaf.Size)
		index[at] = int32(site.Leaf.Size)
		set := graph.Substitute(map[*graph.Node]*graph.Node{stand: graph.Gather(graph.Concat(site.Leaf, graph.Scalar(state)), index)})
		logWeights, values = append(logWeights, set.Node(both[0])), append(values, set.Node(both[1]))
	}
	weights := graph.Apply(ops.Softmax, []ops.Shape{{len(values)}}, 1, graph.Concat(logWeights...))
	return graph.Sum(graph.Mul(weights, graph.Concat(values...)))
}

// firstRead is an element of leaf that h reads by itself, or -1.
func firstRead(h, leaf *graph.Node) int {
	if leaf.Size == 1 {
		return 0
	}
	at := -1
	graph.Walk(func(n *graph.Node) {
		if at < 0 && n.Kind == graph.KindGather && n.Args[0] == leaf {
			at = int(n.Index[0])
		}
	}, h)
	return at
}

// expectation takes means over one site, whose elements are independent given the rest.
type expectation struct {
	Full
	depends *graph.Dependence
	affine  *analysis.AffineFinder
}

func newExpectation(full Full) expectation {
	return expectation{full, graph.DependenceOn(full.Site.Leaf), analysis.AffineIn(full.Site.Leaf)}
}

// moment is the mean or the variance of each draw from d, and NaN where it has none.
func moment(d model.Dist, ofVariance bool) *graph.Node {
	return graph.Map(&ops.Elementwise{Name: "moment", Arity: len(d.Params), Value: func(params []float64) float64 {
		mean, variance, ok := d.Family.Moments(params)
		switch {
		case !ok:
			return math.NaN()
		case ofVariance:
			return variance
		}
		return mean
	}}, d.Params...)
}

func (e expectation) of(h *graph.Node) *graph.Node {
	if !e.depends.Has(h) {
		return h
	}
	if form := e.affine.Of(h); form != nil {
		means := graph.Broadcast(graph.Add(e.Shift, moment(e.Dist, false)), e.Site.Leaf.Size)
		sum := form.Offset
		for _, term := range form.Terms {
			sum = graph.Add(sum, graph.Mul(term.Coef, graph.Gather(means, term.Index)))
		}
		return sum
	}
	if h.Kind != graph.KindMap {
		return nil
	}
	a, b := h.Args[0], h.Args[len(h.Args)-1]
	switch op := h.Op; {
	case op == ops.Add, op == ops.Sub, op == ops.Neg, op == ops.Div && !e.depends.Has(b),
		op == ops.Mul && (!e.depends.Has(a) || !e.depends.Has(b)):
		means := make([]*graph.Node, len(h.Args))
		for i, arg := range h.Args {
			if means[i] = e.of(arg); means[i] == nil {
				return nil
			}
		}
		return graph.Map(op, means...)
	case op == ops.Square, op == ops.Exp && e.Dist.Family.IsNormal():
		return e.ofCurve(op, a)
	case op == ops.Less, op == ops.LessEqual, op == ops.Equal:
		return e.chance(op, graph.Sub(a, b))
	case op == ops.Greater:
		return e.chance(ops.Less, graph.Sub(b, a))
	case op == ops.GreaterEqual:
		return e.chance(ops.LessEqual, graph.Sub(b, a))
	}
	return nil
}

// line writes h as offset + slope * x, where x is one draw from d. The slope is nil if it cannot.
func (e expectation) line(h *graph.Node) (offset, slope *graph.Node, d model.Dist) {
	form := e.affine.Of(h)
	if form == nil || len(form.Terms) != 1 {
		return nil, nil, d
	}
	term := form.Terms[0]
	shift := graph.Gather(graph.Broadcast(e.Shift, e.Site.Leaf.Size), term.Index)
	return graph.Add(form.Offset, graph.Mul(term.Coef, shift)), term.Coef, e.Dist.Select(term.Index)
}

func (e expectation) ofCurve(op *ops.Elementwise, h *graph.Node) *graph.Node {
	offset, slope, d := e.line(h)
	if slope == nil {
		return nil
	}
	mean, variance := graph.Add(offset, graph.Mul(slope, moment(d, false))), graph.Mul(graph.Map(ops.Square, slope), moment(d, true))
	if op == ops.Square {
		return graph.Add(graph.Map(ops.Square, mean), variance)
	}
	return graph.Map(ops.Exp, graph.Add(mean, graph.Div(variance, graph.Scalar(2))))
}

// chance is the probability that h is below zero, not above it, or equal to it.
func (e expectation) chance(op *ops.Elementwise, h *graph.Node) *graph.Node {
	offset, slope, d := e.line(h)
	if slope == nil || !slope.IsConst() || slope.Is(0) || op == ops.Equal && !d.Family.Discrete ||
		d.Family.Discrete && math.Abs(slope.Values[0]) != 1 { // a division could round across a whole number
		return nil
	}
	root, tail := graph.Div(graph.Map(ops.Neg, offset), slope), d.Family.LogCDF
	rising := slope.Values[0] > 0
	if op == ops.Equal {
		tail = d.Family.LogPDF
	} else if d.Family.Discrete && rising == (op == ops.Less) {
		root = graph.Sub(graph.Map(ops.Ceil, root), graph.Scalar(1))
	}
	if op != ops.Equal && !rising {
		tail = d.Family.LogCCDF
	}
	return graph.Map(ops.Exp, graph.Map(tail, append([]*graph.Node{root}, d.Params...)...))
}
