package gibbs

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// conditional is the log density of a site given the rest, as rows that each depend on few of its units.
// The units are the free coordinates of a continuous site, and the elements of a discrete one.
type conditional struct {
	// density takes the units, and gives the rows and then the site's value. inverse gives the units of the state.
	density, inverse program
	colours          []colour
	start, units     int
}

func (p *planner) conditionalOf(site *model.Site, terms []model.Term) *conditional {
	units, transform := coordinatesOf(site)
	at := graph.Substitute(map[*graph.Node]*graph.Node{site.Leaf: transform.Value})
	c := &conditional{start: p.starts[site.Leaf], units: units.Size}
	var rows *graph.Node
	if units.Size > 1 {
		pieces := summands(transform.LogJacobian)
		for _, term := range terms {
			pieces = append(pieces, at.Nodes(rowsOf(term))...)
		}
		rows, c.colours = colourRows(units, pieces)
	}
	if c.colours == nil {
		rows, c.colours = graph.Sum(at.Node(logDensityOf(terms)), transform.LogJacobian), oneByOne(units.Size)
	}
	c.density, c.inverse = p.compile([]*graph.Node{rows, transform.Value}, units), p.compile([]*graph.Node{transform.Inverse})
	return c
}

// coordinatesOf leaves a site on its own scale if it is discrete, or if its elements bound one another:
// a transform would then tie them all together.
func coordinatesOf(site *model.Site) (*graph.Node, model.Transform) {
	lower, upper := site.Dist.Bounds(site.Leaf.Size)
	if site.Dist.Family.Discrete || graph.DependenceOn(site.Leaf).Has(lower, upper) {
		units := graph.NewLeaf(site.Leaf.Size)
		return units, model.Transform{Value: units, LogJacobian: graph.Scalar(0), Inverse: site.Leaf}
	}
	units := graph.NewLeaf(site.FreeSize())
	return units, site.Constrain(units)
}

// rowsOf returns arrays whose elements add up to a term's log density.
func rowsOf(term model.Term) []*graph.Node {
	if term.Dist.Family == nil && term.Weights == nil {
		return summands(term.Value)
	}
	rows := term.Value
	if term.Dist.Family != nil {
		rows = logPDF(term.Dist, term.Value)
	}
	return []*graph.Node{term.Weighted(rows)}
}

// logPDF keeps the mass of a truncation apart, since it seldom changes from one evaluation to the next.
func logPDF(d model.Dist, x *graph.Node) *graph.Node {
	base, lower, upper := d.Untruncated()
	if lower == nil {
		return d.LogPDF(x)
	}
	within := graph.Map(ops.Within, x, lower, upper)
	if base.Family.IsFlat() {
		return within
	}
	return graph.Add(graph.Sub(logPDF(base, x), graph.Map(d.Family.LogMass, d.Params...)), within)
}

// summands returns arrays whose elements add up to those of n, with sums undone.
func summands(n *graph.Node) []*graph.Node {
	switch {
	case n.Kind == graph.KindSumRows:
		return summands(n.Args[0])
	case n.Kind == graph.KindConcat:
		var parts []*graph.Node
		for _, a := range n.Args {
			parts = append(parts, summands(a)...)
		}
		return parts
	case n.Size == 1 && n.Op == ops.Neg:
		return scaledSummands(n.Args[0], graph.Scalar(-1))
	case n.Size == 1 && n.Op == ops.Mul && n.Args[0].IsConst():
		return scaledSummands(n.Args[1], n.Args[0])
	}
	return []*graph.Node{n}
}

func scaledSummands(n, factor *graph.Node) []*graph.Node {
	parts := summands(n)
	for i, part := range parts {
		parts[i] = graph.Mul(part, factor)
	}
	return parts
}

// colourRows joins the rows that depend on the units, and colours the units. Both are nil if nothing is gained.
func colourRows(units *graph.Node, pieces []*graph.Node) (*graph.Node, []colour) {
	pieces = analysis.Linearize(graph.Share(pieces...)...) // as they will be compiled
	reach := analysis.Reach(units, pieces)
	if reach == nil {
		return nil, nil
	}
	var kept []*graph.Node
	var sets [][]int32
	for _, piece := range pieces {
		own := reach[piece]
		used := slices.DeleteFunc(graph.Range(0, len(own)), func(row int32) bool { return own[row] == nil })
		if 2*len(used) > piece.Size {
			kept, sets = append(kept, piece), append(sets, own...)
			continue
		}
		kept, sets = append(kept, graph.Select(piece, used)), append(sets, graph.Take(own, used)...)
	}
	return graph.Concat(kept...), colourUnits(units.Size, sets)
}

// costOf is the work of a move that evaluates the density that many times for each colour.
func (c *conditional) costOf(evaluations int) int {
	return c.inverse.Cost() + evaluations*len(c.colours)*c.density.Cost()
}

// widest is the number of units in the largest colour.
func (c *conditional) widest() (units int) {
	for _, colour := range c.colours {
		units = max(units, len(colour.units))
	}
	return units
}

// evaluator is one chain's view of a conditional. Between open and close, its user moves the units.
type evaluator struct {
	density, inverse machine
	units, value     []float64
	each             []float64
}

func (c *conditional) evaluator(state []float64) *evaluator {
	e := &evaluator{density: c.density.bind(state), inverse: c.inverse.bind(state), each: make([]float64, c.widest())}
	e.units = e.density.Input(0)
	e.value = state[c.start:][:len(e.density.Output(1))]
	return e
}

func (e *evaluator) open() {
	readUnits(e.units, e.inverse.run())
	e.density.load()
}

// readUnits copies coordinates, making them finite.
func readUnits(units, coordinates []float64) {
	const edge = 36 // the free coordinate that stands for a value on a bound: exp(-36) is about one rounding error
	for i, u := range coordinates {
		if math.IsInf(u, 0) {
			u = math.Copysign(edge, u)
		} else if math.IsNaN(u) { // the bounds meet, or a simplex has nothing left to share
			u = 0
		}
		units[i] = u
	}
}

// logDensities has the conditional log density of each unit of a colour, until the next call.
func (e *evaluator) logDensities(c *colour) []float64 {
	e.density.Rerun()
	rows, from := e.density.Output(0), int32(0)
	for i, to := range c.ends {
		sum := 0.0
		for _, row := range c.rows[from:to] {
			sum += rows[row]
		}
		e.each[i], from = compile.Possible(sum), to
	}
	return e.each[:len(c.units)]
}

// close writes the units to the state. Those of a transformed site must be as they were last evaluated.
func (e *evaluator) close() { copy(e.value, e.density.Output(1)) }
