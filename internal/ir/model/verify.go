package model

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
)

// Verify returns the first fault in the structure of a posterior, or nil. Its graphs must verify and its distributions
// fit their values. Its density must be a function of its unknowns alone, and every removed leaf one of those and of
// other removed leaves. Both may also depend on the given leaves, as a likelihood does on its parameters.
func (p *Posterior) Verify(given ...*graph.Node) error {
	known := map[*graph.Node]bool{}
	for _, site := range p.Unknowns {
		err := site.verify()
		if err == nil && (known[site.Leaf] || p.Removed[site.Leaf] != nil) {
			err = errors.New("it is listed twice, or removed as well")
		}
		if err != nil {
			return fmt.Errorf("unknown %s: %w", site.Variable.Name, err)
		}
		known[site.Leaf] = true
	}
	for i, term := range p.Terms {
		if err := term.verify(); err != nil {
			return fmt.Errorf("term %d: %w", i+1, err)
		}
	}
	for _, leaf := range given {
		known[leaf] = true
	}
	isStray := func(n *graph.Node) bool { return n.Kind == graph.KindDraw || n.Kind == graph.KindLeaf && !known[n] }
	if graph.NewDependence(isStray).Has(p.Nodes()...) {
		return errors.New("the density depends on a draw, or on a leaf that is not an unknown")
	}
	values := slices.Collect(maps.Values(p.Removed))
	if err := graph.Verify(values...); err != nil {
		return fmt.Errorf("a removed leaf: %w", err)
	}
	for leaf, value := range p.Removed {
		if value.Size != leaf.Size {
			return errors.New("a removed leaf has a value of another size")
		}
	}
	if slices.ContainsFunc(graph.Leaves(values...), func(leaf *graph.Node) bool { return !known[leaf] && p.Removed[leaf] == nil }) {
		return errors.New("a removed leaf depends on one that is neither an unknown nor removed")
	}
	return nil
}

func (s *Site) verify() error {
	switch {
	case s.Leaf == nil || s.Leaf.Kind != graph.KindLeaf || s.Dist.Family == nil:
		return errors.New("it lacks a leaf or a distribution")
	case len(s.Elements) != s.Leaf.Size || !graph.InRange(s.Elements, s.Variable.Shape.Size()):
		return errors.New("its elements do not fit its leaf and its variable")
	}
	return s.Term().verify()
}

func (t Term) verify() error {
	if err := graph.Verify(t.Nodes()...); err != nil {
		return err
	}
	d, count := t.Dist, t.Count()
	switch {
	case t.Weights != nil && len(t.Weights) != count:
		return fmt.Errorf("%d draws have %d weights", count, len(t.Weights))
	case d.Family == nil:
		return nil
	case count*d.Event.Size() != t.Value.Size:
		return errors.New("its value is not a whole number of draws")
	case len(d.Params) != len(d.Family.Params) || d.Family.Joint != nil && len(d.Shapes) != len(d.Params):
		return fmt.Errorf("%s has the wrong number of parameters or shapes", d.Family.Name)
	}
	for i, param := range d.Params {
		if size := d.ParamShape(i).Size(); param.Size != size && param.Size != count*size {
			return fmt.Errorf("%s has size %d, for %d draws", d.Family.Params[i].Name, param.Size, count)
		}
	}
	return nil
}
