package fit

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// unseenCheck looks for values of a quantity that are too rare for the fit's draws and yet large enough to move its
// mean. The draws cannot show them, but the model states their chance, so importance sampling can measure them.
// A nil check finds nothing.
type unseenCheck struct {
	fit      *Fit
	elements []int32 // those of the node that can jump, in order
	probes   []probe
	tails    []*stats.Tails // for each of elements, once noted
	errors   []float64
}

// probe is another way to draw the elements, with the log of the weight that it needs.
type probe struct{ value, logWeight *graph.Node }

// newUnseenCheck covers the elements of n that depend on a discrete draw, a mixture or a threshold.
func newUnseenCheck(f *Fit, n *graph.Node) *unseenCheck {
	if f.Request.Proposal != nil || f.MeanWeight != 0 {
		return nil // the user has aimed the draws
	}
	// A method that the user names may have sampled unknowns that no data depend on. They can still be drawn afresh.
	if f.Request.Method != "" && f.Closed == nil && f.Generator == "" {
		n = f.Problem.Informed().Recover().Node(n)
	}
	informed := informedChoices(f, n)
	drawn := graph.NewDependence(func(n *graph.Node) bool { return n.Kind == graph.KindDraw && drawnFamily(n) != nil })
	jumps := graph.NewDependence(func(n *graph.Node) bool { return isChoice(n) || isThreshold(n) && drawn.Has(n) })
	c, resolved := &unseenCheck{fit: f}, f.Resolve(n)
	if jumps.Has(resolved) {
		c.probes = append(c.probes, probe{resolved, graph.Scalar(0)})
	}
	if informed != nil {
		c.probes = append(c.probes, redrawn(f, n, informed))
	}
	for i := 0; c.probes != nil && i < n.Size; i++ {
		if slices.ContainsFunc(c.probes, func(p probe) bool { return canJump(p.value, i, jumps) }) {
			c.elements = append(c.elements, int32(i))
		}
	}
	if c.elements == nil {
		return nil
	}
	c.tails, c.errors = make([]*stats.Tails, len(c.elements)), make([]float64, len(c.elements))
	return c
}

// canJump is false of an event, and of a plain count: their unseen values are near the others.
func canJump(n *graph.Node, i int, jumps *graph.Dependence) bool {
	if n, _ = analysis.Source(n, i); isChoice(n) {
		return drawnFamily(n).IsMixture() || jumps.Has(n.Args...)
	}
	return !isStep(n) && jumps.Has(n)
}

// informedChoices are the discrete or mixed unknowns under n that the data depend on, if they are few.
func informedChoices(f *Fit, n *graph.Node) (sites []*model.Site) {
	p := f.Problem.Posterior
	chooses := func(s *model.Site) bool {
		return (s.Dist.Family.Discrete || s.Dist.Family.IsMixture()) && s.Dist.Drawable()
	}
	if f.Generator != "" || len(p.Terms) == 0 || !slices.ContainsFunc(p.Unknowns, chooses) {
		return nil
	}
	informed := f.Problem.Informed()
	under, size := graph.Leaves(informed.Recover().Node(n)), 0
	for _, site := range informed.Unknowns {
		if chooses(site) && slices.Contains(under, site.Leaf) && size+site.Leaf.Size <= mostRedrawn {
			sites, size = append(sites, site), size+site.Leaf.Size
		}
	}
	return sites
}

// redrawn puts draws from their priors in the place of some sites, weighted by how much better the rest then fits.
// Where the data say much of those sites the weights usually sum to too little, so it understates what is unseen.
func redrawn(f *Fit, n *graph.Node, sites []*model.Site) probe {
	p := *f.Problem.Informed()
	draws := map[*graph.Node]*graph.Node{}
	for _, site := range sites {
		draws[site.Leaf] = site.Dist.Draw("redrawn "+site.ElementName(0), site.Leaf.Size)
	}
	p.Unknowns = slices.DeleteFunc(slices.Clone(p.Unknowns), func(s *model.Site) bool { return draws[s.Leaf] != nil })
	fresh, rest := graph.Substitute(draws), p.LogDensity()
	return probe{f.Resolve(fresh.Node(p.Recover().Node(n))), f.Resolve(graph.Sub(fresh.Node(rest), rest))}
}

// note records the tails of the draws of element i, and the error of their mean. Elements may be noted in parallel.
func (c *unseenCheck) note(i int, draws, weights []float64, se float64) {
	if c == nil {
		return
	}
	if at, ok := slices.BinarySearch(c.elements, int32(i)); ok && se > 0 && vec.Finite(se) {
		c.tails[at], c.errors[at] = stats.FindTails(draws, weights, FewestHits), se
	}
}

// run calls widen with an error that allows for what is unseen, for each element that needs one, and warns of them.
func (c *unseenCheck) run(env problem.Env, names []string, widen func(i int, se float64)) []result.Warning {
	// A short first look is noisy, so only a longer one with other random numbers may warn.
	if c == nil || !slices.ContainsFunc(c.tails, func(t *stats.Tails) bool { return t != nil }) {
		return nil
	}
	shifts, count := make([]float64, len(c.elements)), min(max(c.fit.Sample.Count/tiltedPart, fewestTilted), mostTilted)
	for _, p := range c.probes {
		first := c.missed(env, p, "first look", count)
		if slices.EqualFunc(first, c.errors, func(shift, se float64) bool { return !(shift > mostUnseenErrors*se) }) {
			continue
		}
		for at, shift := range c.missed(env, p, "second look", secondLookFactor*count) {
			shifts[at] = max(shifts[at], shift)
		}
	}
	var warnings []result.Warning
	for at, i := range c.elements {
		if !(shifts[at] > mostUnseenErrors*c.errors[at]) {
			continue
		}
		if widen(int(i), math.Hypot(c.errors[at], shifts[at])); warnings == nil {
			warnings = append(warnings, result.Warning{Code: result.RareEvent, Message: fmt.Sprintf(
				"%s has large values that are too rare for these draws, and that would move its mean by about %.2g; "+
					"its error allows for that, but use importance with a proposal that makes them common", names[i], shifts[at])})
		}
	}
	return warnings
}

// missed is how much more of each element's mean lies in its tails than the fit's draws have there.
func (c *unseenCheck) missed(env problem.Env, p probe, name string, count int) []float64 {
	f, shifts := c.fit, make([]float64, len(c.elements))
	t, nodes := newTilt(graph.Gather(p.value, c.elements), p.logWeight)
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{f.Space.Point}, Outputs: nodes})
	if err != nil {
		return shifts
	}
	m, key, dim := program.Machine(), f.Env.Key.Named(name), f.Sample.Dim
	weights := f.EveryWeight()
	below, above := make([]float64, len(shifts)), make([]float64, len(shifts))
	for i, draw := range stats.Resample(key.Stream().Uniform(), weights, count) {
		if env.Context.Err() != nil {
			return shifts
		}
		m.Seed(key.Split(i))
		t.begin(i)
		m.RunAt(f.Sample.Points[draw*dim:][:dim])
		weight := t.weight() * math.Exp(m.Output(1)[0]) / float64(count)
		for at, x := range m.Output(0) {
			if tails := c.tails[at]; tails != nil && vec.Finite(weight*x) {
				below[at] += weight * max(tails.Low-x, 0)
				above[at] += weight * max(x-tails.High, 0)
			}
		}
	}
	for at, tails := range c.tails {
		if tails != nil {
			shifts[at] = max(below[at]-tails.Below, above[at]-tails.Above, 0)
		}
	}
	return shifts
}
