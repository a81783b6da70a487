package model

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/lang/ast"
)

// Posterior is a model with its data in place. Passes return a new one and leave theirs unchanged.
type Posterior struct {
	// Unknowns are what is left to sample. The product of their distributions is the prior.
	Unknowns []*Site
	// Terms make the likelihood.
	Terms []Term
	// Removed says what stands for each leaf that is no longer an unknown: data, a function of other
	// leaves, or a draw given them. It may mention other removed leaves; Recover resolves them all.
	Removed map[*graph.Node]*graph.Node
	// Notes say what the passes did, each as a clause such as "z is summed out".
	Notes []string
}

// Term is one factor of the likelihood.
type Term struct {
	// Value is draws from Dist. If Dist has no family, Value is log densities to be summed.
	Value *graph.Node
	Dist  Dist
	// Weights says how many times each draw counts. Nil is once.
	Weights []float64
	// Site is the site that the term comes from, or nil.
	Site *Site
	// Event marks an `observe` statement, whose log density is 0 or -Inf.
	Event bool
	Pos   ast.Pos
}

// OfPrior reports whether the term is part of an unknown's density rather than of the data's.
func (t Term) OfPrior() bool { return t.Site != nil && t.Site.Data == nil }

// Count is the number of draws in the term.
func (t Term) Count() int { return t.Dist.Count(t.Value.Size) }

// Weight is how many times draw i counts.
func (t Term) Weight(i int) float64 {
	if t.Weights == nil {
		return 1
	}
	return t.Weights[i]
}

// Weighted multiplies a value for each draw by how many times that draw counts.
func (t Term) Weighted(x *graph.Node) *graph.Node {
	if t.Weights == nil {
		return x
	}
	return graph.Mul(x, graph.Const(t.Weights))
}

// Nodes are the term's value and parameters.
func (t Term) Nodes() []*graph.Node { return append([]*graph.Node{t.Value}, t.Dist.Params...) }

// LogPDF has the unweighted log density of each draw.
func (t Term) LogPDF() *graph.Node {
	if t.Dist.Family == nil {
		return t.Value
	}
	return t.Dist.LogPDF(t.Value)
}

// LogDensity is the term's part of the log likelihood.
func (t Term) LogDensity() *graph.Node {
	if t.Dist.Family == nil {
		return graph.WeightedSum(t.Value, t.Value.Size, t.Weights)
	}
	return t.Dist.LogDensity(t.Value, t.Weights)
}

// Select is the term of only some of the draws.
func (t Term) Select(draws []int32) Term {
	t.Value = graph.Select(t.Value, graph.Expand(draws, t.Dist.Event.Size()))
	if t.Dist.Family != nil {
		t.Dist = t.Dist.Select(draws)
	}
	if t.Weights != nil {
		t.Weights = graph.Take(t.Weights, draws)
	}
	return t
}

// Term is the site's own density.
func (s *Site) Term() Term { return Term{Value: s.Leaf, Dist: s.Dist, Site: s, Pos: s.Pos} }

// Select is a site, with a new leaf, for only some of the draws.
func (s *Site) Select(draws []int32) *Site {
	elements := graph.Expand(draws, s.Dist.Event.Size())
	part := *s
	part.Elements, part.Leaf, part.Dist = graph.Take(s.Elements, elements), graph.NewLeaf(len(elements)), s.Dist.Select(draws)
	part.Raw = nil
	if s.Data != nil {
		part.Data = graph.Take(s.Data, elements)
	}
	return &part
}

// LogPrior is the log density of the unknowns, for values within their supports' bounds.
func (p *Posterior) LogPrior() *graph.Node {
	parts := make([]*graph.Node, len(p.Unknowns))
	for i, site := range p.Unknowns {
		parts[i] = site.Dist.logDensityWithin(site.Leaf, nil)
	}
	return graph.Sum(parts...)
}

// LogLikelihood is the sum of the terms.
func (p *Posterior) LogLikelihood() *graph.Node {
	parts := make([]*graph.Node, len(p.Terms))
	for i, term := range p.Terms {
		parts[i] = term.LogDensity()
	}
	return graph.Sum(parts...)
}

// LogDensity is the log prior plus the log likelihood.
func (p *Posterior) LogDensity() *graph.Node { return graph.Sum(p.LogPrior(), p.LogLikelihood()) }

// Priors are the unknowns' own densities, as terms.
func (p *Posterior) Priors() []Term {
	terms := make([]Term, len(p.Unknowns))
	for i, site := range p.Unknowns {
		terms[i] = site.Term()
	}
	return terms
}

// AllTerms make the joint density, with the bounds of every unknown: the likelihood, and then the priors.
func (p *Posterior) AllTerms() []Term { return slices.Concat(p.Terms, p.Priors()) }

// Nodes are the values and parameters of all the unknowns and terms.
func (p *Posterior) Nodes() (nodes []*graph.Node) {
	for _, term := range append(p.Priors(), p.Terms...) {
		nodes = append(nodes, term.Nodes()...)
	}
	return nodes
}

// Ancestors holds for the roots and for all that they depend on, even through the priors of unknowns.
func (p *Posterior) Ancestors(roots ...*graph.Node) map[*graph.Node]bool {
	params := make(map[*graph.Node][]*graph.Node, len(p.Unknowns))
	for _, site := range p.Unknowns {
		params[site.Leaf] = site.Dist.Params
	}
	reached := map[*graph.Node]bool{}
	for stack := slices.Clone(roots); len(stack) > 0; {
		n := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; !reached[n] {
			reached[n], stack = true, append(append(stack, n.Args...), params[n]...)
		}
	}
	return reached
}

// Descendants holds for what depends on the leaves, even through the priors of unknowns.
func (p *Posterior) Descendants(leaves ...*graph.Node) *graph.Dependence {
	for family := slices.Clone(leaves); ; {
		dependence, known := graph.DependenceOn(family...), len(family)
		for _, site := range p.Unknowns {
			if !dependence.Has(site.Leaf) && dependence.Has(site.Dist.Params...) {
				family = append(family, site.Leaf)
			}
		}
		if len(family) == known {
			return dependence
		}
	}
}

// Leaves are the leaves of the unknowns, in order.
func (p *Posterior) Leaves() []*graph.Node { return LeavesOf(p.Unknowns) }

// LeavesOf has the leaf of each site.
func LeavesOf(sites []*Site) []*graph.Node {
	leaves := make([]*graph.Node, len(sites))
	for i, site := range sites {
		leaves[i] = site.Leaf
	}
	return leaves
}

// Dim is the number of unknown elements.
func (p *Posterior) Dim() (dim int) {
	for _, site := range p.Unknowns {
		dim += site.Leaf.Size
	}
	return dim
}

// Improper returns an unknown whose prior is improper, or nil.
func (p *Posterior) Improper() *Site {
	return p.find(func(s *Site) bool { return !s.Dist.Proper() })
}

// Undrawable returns an unknown whose prior is improper or has no sampler, or nil.
func (p *Posterior) Undrawable() *Site {
	return p.find(func(s *Site) bool { return !s.Dist.Drawable() })
}

// ImproperPrior is Improper without the gaps, whose densities are among the terms.
func (p *Posterior) ImproperPrior() *Site {
	return p.find(func(s *Site) bool { return !s.Gap && !s.Dist.Proper() })
}

// Discrete returns a discrete unknown, or nil.
func (p *Posterior) Discrete() *Site {
	return p.find(func(s *Site) bool { return s.Dist.Family.Discrete })
}

func (p *Posterior) find(test func(*Site) bool) *Site {
	if at := slices.IndexFunc(p.Unknowns, test); at >= 0 {
		return p.Unknowns[at]
	}
	return nil
}

// Recover rewrites a node of the model as written in terms of the unknowns.
func (p *Posterior) Recover() *graph.Rewriter { return graph.Substitute(p.Removed) }

// Replace puts other nodes in the place of some leaves, everywhere. Unknowns with those leaves are dropped,
// their densities with them. The caller adds any new unknowns beforehand.
func (p *Posterior) Replace(replacements map[*graph.Node]*graph.Node) *Posterior {
	changed := &Posterior{Removed: map[*graph.Node]*graph.Node{}, Notes: slices.Clip(p.Notes)}
	maps.Copy(changed.Removed, p.Removed)
	maps.Copy(changed.Removed, replacements)
	rewriter := graph.Substitute(replacements)
	for _, site := range p.Unknowns {
		if replacements[site.Leaf] == nil {
			kept := *site
			kept.Dist = RewriteDist(rewriter, site.Dist)
			changed.Unknowns = append(changed.Unknowns, &kept)
		}
	}
	for _, term := range p.Terms {
		term.Value, term.Dist = rewriter.Node(term.Value), RewriteDist(rewriter, term.Dist)
		changed.Terms = append(changed.Terms, term)
	}
	return changed
}

// Names lists the variables of some sites, each once.
func Names(sites []*Site) []string {
	var names []string
	for _, site := range sites {
		if !slices.Contains(names, site.Variable.Name) {
			names = append(names, site.Variable.Name)
		}
	}
	return names
}

// Subject is List with its verb: "a is", or "a and b are".
func Subject(sites []*Site) string {
	if len(Names(sites)) > 1 {
		return List(sites) + " are"
	}
	return List(sites) + " is"
}

// List joins the names of some sites as prose does, and counts those beyond the first few.
func List(sites []*Site) string {
	const shown = 4
	names := Names(sites)
	if len(names) > shown {
		names = append(names[:shown-1], fmt.Sprintf("%d others", len(names)-shown+1))
	}
	return JoinNames(names)
}

// JoinNames writes "a", "a and b", or "a, b and c".
func JoinNames(names []string) string {
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
}
