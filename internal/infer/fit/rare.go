package fit

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/stats"
)

// RareFloor is the least error of a mean from that many effective draws, if a rare value lies a step from the usual one.
func RareFloor(step, draws float64) float64 {
	return step * unseenDraws / draws
}

// RareValues judges quantities that have one value in nearly every draw. The sample variance of such a quantity rests
// on the few other draws, and says nothing of those that the run happened to miss.
type RareValues struct {
	fit                      *Fit
	design                   stats.Design
	discrete, stepped, drawn *graph.Dependence
}

// NewRareValues is for the fit's draws under a design.
func NewRareValues(f *Fit, design stats.Design) *RareValues {
	var counts []*graph.Node
	for _, site := range f.Problem.Model.Sites {
		if site.Dist.Family.Discrete && !f.Resolve(site.Leaf).IsConst() {
			counts = append(counts, site.Leaf)
		}
	}
	return &RareValues{fit: f, design: design, discrete: graph.DependenceOn(counts...),
		stepped: graph.NewDependence(isThreshold),
		drawn:   graph.NewDependence(func(n *graph.Node) bool { return n.Kind == graph.KindDraw })}
}

func isThreshold(n *graph.Node) bool { return isStep(n) || n.Op == ops.Max || n.Op == ops.Min }

func isStep(n *graph.Node) bool { return n.Kind == graph.KindMap && n.Op.Partials == nil }

// stepsByOne reports whether each element of a node is a random variable itself, or a comparison or a rounding.
func stepsByOne(n *graph.Node) bool {
	if n.Kind == graph.KindGather || n.Kind == graph.KindConcat {
		return !slices.ContainsFunc(n.Args, func(a *graph.Node) bool { return !stepsByOne(a) })
	}
	return n.Kind == graph.KindLeaf || n.IsConst() || isStep(n)
}

// Step is how far an unseen value of an element of n may lie from the usual one. It is 0 if the draws' own error holds,
// and a guess if they show no other value.
func (r *RareValues) Step(n *graph.Node, atom *stats.Atom) float64 {
	switch {
	case atom == nil:
		return 0
	case atom.Rest > 0 && r.mayFallOnAnyDraw(n):
		return atom.Step
	case atom.Rest > 0 || !r.discrete.Has(n) && !r.stepped.Has(r.fit.Resolve(n)):
		return 0
	case atom.Value == math.Round(atom.Value):
		return 1
	}
	return math.Abs(atom.Value)
}

// mayFallOnAnyDraw reports whether a rare value may fall on a draw of the usual weight, so that many light draws with
// it prove little. Laplace's proposal is fitted to the bulk, and covers the tails unevenly. The prior covers them,
// and a user's own proposal may be aimed at the rare values.
func (r *RareValues) mayFallOnAnyDraw(n *graph.Node) bool {
	if r.design.Weights == nil || r.design.IslandSize > 1 || r.fit.Traits.AroundMode {
		return true
	}
	aimed := r.fit.Request.Proposal != nil || r.design.MeanWeight != 0
	return !aimed && (r.discrete.Has(n) || r.drawn.Has(r.fit.Resolve(n)))
}

// effectiveDraws is the number of plain draws that the least certain part of the fit is worth, under a design.
func effectiveDraws(f *Fit, design stats.Design) float64 {
	worth := min(f.LeastESS.Value, float64(f.Sample.Count))
	if design.Weights != nil {
		worth = min(worth, stats.KishESS(design.Weights))
	}
	return worth
}

func anyAtom(atoms []*stats.Atom) bool {
	return slices.ContainsFunc(atoms, func(atom *stats.Atom) bool { return atom != nil })
}

// widenRowsForAtoms raises the error of each row that has an atom to what a few more rare draws would do to its mean.
func widenRowsForAtoms(f *Fit, reports []problem.Report, rows []result.Summary, atoms []*stats.Atom, design stats.Design) {
	if !anyAtom(atoms) {
		return
	}
	rare, worth := NewRareValues(f, design), effectiveDraws(f, design)
	for _, row := range rows {
		if (design.Chains > 0 || design.IslandSize > 1) && row.ESSBulk < worth {
			worth = row.ESSBulk
		}
	}
	for _, r := range reports {
		for i, atom := range atoms[:r.Node.Size] {
			if step := rare.Step(r.Node, atom); step > 0 && atom.Rest == 0 && !stepsByOne(r.Node) {
				rows[i].MCSE = result.NA() // a table has no warning to say that the step is a guess
			} else if step > 0 {
				rows[i].MCSE = max(rows[i].MCSE, RareFloor(step, worth))
			}
		}
		rows, atoms = rows[r.Node.Size:], atoms[r.Node.Size:]
	}
}

// widenForAtoms does the same for an estimate, and lowers each element's count of hits to what its rare draws are worth.
func widenForAtoms(f *Fit, n *graph.Node, atoms []*stats.Atom, errors, hits []float64) {
	if !anyAtom(atoms) {
		return
	}
	rare, worth := NewRareValues(f, f.Design()), effectiveDraws(f, f.Design())
	for i, atom := range atoms {
		if step := rare.Step(n, atom); step > 0 {
			hits[i], errors[i] = min(hits[i], atom.Rest*worth), max(errors[i], RareFloor(step, worth))
		}
	}
}

func isEvent(f *Fit, draws []float64) bool {
	for i, x := range draws {
		if x != 0 && x != 1 && (f.Weights == nil || f.Weights[i] > 0) {
			return false
		}
	}
	return true
}

// eventError counts the effective draws on an event's rarer side. With none, the error is that of one.
func eventError(f *Fit, p, se float64) (hits, honestSE float64) {
	rarer := max(0, min(p, 1-p))
	if f.MeanWeight != 0 {
		rarer = p // a plain estimate rests on the hits alone, and may pass 1
	}
	if se == 0 || rarer == 0 {
		return 0, 1 / min(f.LeastESS.Value, float64(f.Sample.Count))
	}
	hits = (rarer / se) * (rarer / se) // the squares of a far tail would underflow
	// A run that is short of its few large weights, or long visits to a tail, understates the chance and its error
	// together. So the error is that of a chance two errors larger.
	if f.Traits.AroundMode || f.Sample.Chains > 0 {
		se *= 1 + 2*(1-2*rarer)/math.Sqrt(max(hits, 1))
	}
	return hits, se
}
