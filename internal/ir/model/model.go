// Package model is a probabilistic model over a graph: its variables and their distributions, the posterior
// that data make of it, and the densities and transforms of both.
package model

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/lang/ast"
)

// Model is a model as it is written. Every random variable, observed or not, is made of the leaves of sites.
type Model struct {
	// Variables are the random variables and the derived quantities, in the order of the source.
	Variables []*Quantity
	Sites     []*Site
	Factors   []*Factor
}

// Quantity is a named array: a variable of a model, or an expression that a query asks about.
type Quantity struct {
	Name  string
	Shape ops.Shape
	// Labels, if not nil, has for each axis its labels, or nil if it is indexed by position.
	Labels [][]string
	Value  *graph.Node
	Pos    ast.Pos
}

// ElementName names element i as results do: mu, theta[1], P[1,2] or alpha[Aitkin].
func (q *Quantity) ElementName(i int) string {
	if len(q.Shape) == 0 {
		return q.Name
	}
	subscripts := make([]string, len(q.Shape))
	for axis := len(q.Shape) - 1; axis >= 0; axis-- {
		at := i % q.Shape[axis]
		i /= q.Shape[axis]
		if q.Labels != nil && q.Labels[axis] != nil {
			subscripts[axis] = q.Labels[axis][at]
		} else {
			subscripts[axis] = strconv.Itoa(at + 1)
		}
	}
	return q.Name + "[" + strings.Join(subscripts, ",") + "]"
}

// Site is the elements of a random variable that one `~` covers, over all the passes of its loops.
type Site struct {
	Variable *Quantity
	// Elements gives, for each element of Leaf, its flat position in the variable.
	Elements []int32
	Leaf     *graph.Node
	Dist     Dist
	// Data is nil if the variable has no constant value. Else it has a value, or NA, for each element of Leaf.
	Data []float64
	// Gap marks the missing elements of partly observed joint draws. Their density is in that term.
	Gap bool
	// Raw, if not nil, is the leaf of the model as written that is this one less its location, over its scale.
	Raw *graph.Node
	Pos ast.Pos
}

// ElementName names element i of the site's leaf.
func (s *Site) ElementName(i int) string { return s.Variable.ElementName(int(s.Elements[i])) }

// Factor is a `factor` statement, whose Value is summed into the log likelihood,
// or an `observe` statement, every element of whose Value must be true.
type Factor struct {
	Value   *graph.Node
	Observe bool
	Pos     ast.Pos
}

// Dist is a run of independent draws from one family. How many there are follows from the size of the
// value that it is used with.
type Dist struct {
	Family *dist.Family
	// Each of Params holds one draw's parameter, which all draws then share, or that of every draw in turn.
	Params []*graph.Node
	// For a Joint family, Shapes are those of one draw's parameters, and Event is that of one draw.
	Shapes []ops.Shape
	Event  ops.Shape
}

// Variable returns the variable of that name, or nil.
func (m *Model) Variable(name string) *Quantity {
	if at := slices.IndexFunc(m.Variables, func(q *Quantity) bool { return q.Name == name }); at >= 0 {
		return m.Variables[at]
	}
	return nil
}

// SiteOf returns the site of a leaf, or nil if it is not one of the model's.
func (m *Model) SiteOf(leaf *graph.Node) *Site {
	if at := slices.IndexFunc(m.Sites, func(s *Site) bool { return s.Leaf == leaf }); at >= 0 {
		return m.Sites[at]
	}
	return nil
}

// Ancestors are the leaves that the roots depend on, themselves or through the distributions of others.
func (m *Model) Ancestors(roots ...*graph.Node) (ancestors []*graph.Node) {
	seen := map[*graph.Node]bool{}
	for pending := graph.Leaves(roots...); len(pending) > 0; pending = pending[1:] {
		if leaf := pending[0]; !seen[leaf] {
			seen[leaf], ancestors = true, append(ancestors, leaf)
			if site := m.SiteOf(leaf); site != nil {
				pending = append(pending, graph.Leaves(site.Dist.Params...)...)
			}
		}
	}
	return ancestors
}

// DataOf has the observed value of each element of a variable, or NaN.
func (m *Model) DataOf(q *Quantity) []float64 {
	data := slices.Repeat([]float64{math.NaN()}, q.Value.Size)
	for _, site := range m.Sites {
		if site.Variable == q {
			for i, x := range site.Data {
				data[site.Elements[i]] = x
			}
		}
	}
	return data
}
