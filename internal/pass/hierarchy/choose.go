package hierarchy

import (
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/optim"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Form is a posterior whose effects are standardised.
type Form struct {
	Posterior *model.Posterior
	// Source is the posterior before they were.
	Source *model.Posterior
	// Effects are the sites that were replaced.
	Effects []*model.Site

	evidence []evidence // for each effect; nil in the non-centred form
}

// Starter returns a point of the space at which a posterior's density, compiled as the program, is finite.
type Starter func(p *model.Posterior, space *model.Space, density *compile.Program) ([]float64, error)

// Standardize rewrites the effects of a posterior whose unknowns are all continuous. It measures the
// data's information at the mode of the non-centred form, and again at the mode of the form that gives,
// where the scales are near their marginal mode. If a search fails it keeps the form that it has.
func Standardize(ctx context.Context, p *model.Posterior, start Starter) Form {
	const rounds = 2
	effects := childrenFirst(p)
	form := Form{Posterior: p, Effects: effects, Source: p}
	if effects == nil {
		return form
	}
	for _, effect := range effects {
		form.Posterior, _, _ = standardize(form.Posterior, siteOf(form.Posterior, effect.Leaf), noEvidence(effect.Leaf.Size))
	}
	var at values
	for range rounds {
		mode, ok := climb(ctx, form.Posterior, at, start)
		if !ok {
			break
		}
		if at, ok = mode.of(p.Leaves(), form.Posterior.Recover()); !ok {
			break
		}
		informed, moved, ok := form.inform(at)
		if !ok {
			break
		}
		form, at = informed, moved
	}
	return form
}

// Revisit measures the data's information again, at a typical point of the form's unconstrained space. A mode
// can be far from typical, as when two scales trade off. If the form was much misled, it returns a better one,
// with that point in the new form's unconstrained space.
func (f Form) Revisit(typical []float64) (better Form, point []float64, ok bool) {
	const tolerable = 0.7 // the mean error in the log of an effect's precision
	space := model.Unconstrain(f.Posterior.Unknowns)
	at, ok := values{space.Point: typical}.of(f.Posterior.Leaves(), graph.Substitute(space.Values))
	if ok {
		at, ok = at.of(f.Source.Leaves(), f.Posterior.Recover())
	}
	if ok {
		better, at, ok = f.inform(at)
	}
	if !ok {
		return f, nil, false
	}
	misled := f.evidence == nil
	for i, old := range f.evidence {
		misled = misled || old.distance(better.evidence[i]) > tolerable
	}
	point, ok = at.eval(model.Unconstrain(better.Posterior.Unknowns).Inverse)
	return better, point, ok && misled
}

// distance is the mean gap between the logs of two measurements of the precision.
func (e evidence) distance(other evidence) (gap float64) {
	floor := 0.01*vec.Sum(other.precision)/float64(len(other.precision)) + math.SmallestNonzeroFloat64
	for i, precision := range e.precision {
		gap += math.Abs(math.Log(math.Abs(precision)+math.Abs(floor)) - math.Log(math.Abs(other.precision[i])+math.Abs(floor)))
	}
	return gap / float64(len(e.precision))
}

func siteOf(p *model.Posterior, leaf *graph.Node) *model.Site {
	return p.Unknowns[slices.Index(p.Leaves(), leaf)]
}

// childrenFirst lists the effects so that each comes before those that its distribution depends on.
// An upper level is then informed by the data through the levels below it.
func childrenFirst(p *model.Posterior) (effects []*model.Site) {
	sites := map[*graph.Node]*model.Site{}
	for _, site := range p.Unknowns {
		sites[site.Leaf] = site
	}
	var visit func(leaf *graph.Node)
	visit = func(leaf *graph.Node) {
		site := sites[leaf]
		if site == nil {
			return
		}
		delete(sites, leaf)
		for _, parent := range graph.Leaves(site.Dist.Params...) {
			visit(parent)
		}
		if isEffect(site) {
			effects = append(effects, site)
		}
	}
	for _, leaf := range p.Leaves() {
		visit(leaf)
	}
	slices.Reverse(effects)
	return effects
}

// values has a value for each of some leaves.
type values map[*graph.Node][]float64

// eval reports false if the node is not finite.
func (v values) eval(n *graph.Node) ([]float64, bool) {
	out, err := compile.Eval(n, v)
	return out, err == nil && vec.AllFinite(out)
}

// of works out other leaves, which rewriter expresses in terms of these.
func (v values) of(leaves []*graph.Node, rewriter *graph.Rewriter) (values, bool) {
	flat, ok := v.eval(graph.Concat(rewriter.Nodes(leaves)...))
	if !ok {
		return nil, false
	}
	return graph.SplitValues(flat, leaves), true
}

// climb goes some way to the mode, from the given values if there are any.
func climb(ctx context.Context, p *model.Posterior, from values, start Starter) (values, bool) {
	const steps = 60
	space := model.Unconstrain(p.Unknowns)
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{space.Point}, Outputs: space.At(graph.Sum(p.LogDensity(), space.LogJacobian))})
	if err != nil {
		return nil, false
	}
	var point []float64
	if from != nil {
		point, _ = from.eval(space.Inverse)
	} else if point, err = start(p, space, program); err != nil {
		return nil, false
	}
	top := optim.Maximize(ctx, program.Density().Gradient, point, optim.Options{MaxIterations: steps})
	if top.Status == optim.BadStart || top.Status == optim.Unbounded {
		return nil, false
	}
	return values{space.Point: top.Point}.of(p.Leaves(), graph.Substitute(space.Values))
}

// inform standardises each effect by its evidence at the given values, which it carries over to the new leaves.
func (f Form) inform(at values) (Form, values, bool) {
	at = maps.Clone(at)
	f.Posterior, f.evidence = f.Source, nil
	for _, effect := range f.Effects {
		site := siteOf(f.Posterior, effect.Leaf)
		e := measure(f.Posterior, site, at)
		changed, leaf, inverse := standardize(f.Posterior, site, e)
		var ok bool
		if at[leaf], ok = at.eval(inverse); !ok {
			return Form{}, nil, false
		}
		f.Posterior, f.evidence = changed, append(f.evidence, e)
	}
	return f, at, true
}

// measure finds the slope and the curvature, in each element of a site, of all the densities but its own.
// Random signs give the diagonal of the Hessian in a few gradients, and exactly if nothing lies off it.
// A short multivariate draw, such as a group's intercept and slope, gets its whole block.
func measure(p *model.Posterior, site *model.Site, at values) evidence {
	const probes, relativeStep, widestBlock = 6, 1e-5, 8
	size, logScale := site.Leaf.Size, site.Dist.Family.OfLog != nil
	others := *p
	others.Unknowns = slices.DeleteFunc(slices.Clone(p.Unknowns), func(s *model.Site) bool { return s == site })
	inputs := append([]*graph.Node{site.Leaf}, others.Leaves()...)
	program, err := compile.New(compile.Spec{Inputs: inputs, Outputs: []*graph.Node{others.LogDensity()}, Varying: inputs[:1]})
	if err != nil {
		return noEvidence(size)
	}
	m := program.Machine()
	for i, leaf := range inputs {
		copy(m.Input(i), at[leaf])
	}
	m.Prepare()
	x := slices.Clone(at[site.Leaf])
	for i := range x {
		if logScale {
			x[i] = math.Log(x[i])
		}
	}
	slopeAt := func(shift []float64) []float64 {
		for i := range x {
			if m.Input(0)[i] = x[i] + shift[i]; logScale {
				m.Input(0)[i] = math.Exp(x[i] + shift[i])
			}
		}
		m.Gradient()
		slope := slices.Clone(m.Slope(0))
		for i := 0; logScale && i < size; i++ {
			slope[i] *= m.Input(0)[i]
		}
		return slope
	}
	step := relativeStep * (slices.Max(x) - slices.Min(x) + 1e-3*math.Abs(x[0]))
	if step == 0 {
		step = relativeStep
	}
	width := 1
	if k := site.Dist.Event.Size(); k > 1 && k <= widestBlock {
		width = k
	}
	e := evidence{precision: make([]float64, size*width), pull: slopeAt(make([]float64, size))}
	r := rng.Key(0).Stream()
	for probe := range probes * width {
		column, shift := probe%width, make([]float64, size)
		for i := column; i < size; i += width {
			shift[i] = math.Copysign(step, r.Uniform()-0.5)
		}
		for i, moved := range slopeAt(shift) {
			e.precision[i*width+column] -= (moved - e.pull[i]) / shift[i-i%width+column] / probes
		}
	}
	for i := 0; i < size; i += width {
		completeBlock(e.precision[i*width:][:width*width], e.pull[i:][:width], x[i:][:width])
	}
	return e
}

// completeBlock turns a measured curvature and slope at x into a precision and a pull,
// or clears both if no normal likelihood has them.
func completeBlock(precision, pull, x []float64) {
	// A group with one row has a singular block, which rounding must not make indefinite.
	const shrinkage = 0.999
	k := len(x)
	for i := range k {
		for j := range i {
			mean := shrinkage * (precision[i*k+j] + precision[j*k+i]) / 2
			precision[i*k+j], precision[j*k+i] = mean, mean
		}
	}
	for i := range pull {
		pull[i] += vec.Dot(precision[i*k:][:k], x)
	}
	positive := precision[0] > 0
	if k > 1 {
		padded := mat.NewSymDense(k, slices.Clone(precision))
		for i := range k { // an element that the data never see has a row of zeros
			padded.SetSym(i, i, padded.At(i, i)+1e-12*mat.Trace(padded))
		}
		positive = new(mat.Cholesky).Factorize(padded)
	}
	if !positive || !vec.Finite(vec.Sum(pull)) {
		clear(precision)
		clear(pull)
	}
}
