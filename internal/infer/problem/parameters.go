package problem

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// CheckParameters finds a parameter that would rule out values of the unknowns where the model does not: one that
// breaks an equality, such as weights that do not sum to 1, or one that a discrete unknown or a step puts on the
// edge of its range. It probes the prior, with the same draws whatever the seed.
func CheckParameters(p *model.Posterior) error {
	stepped := steppedIn(p)
	terms := slices.DeleteFunc(termsOf(p), func(t model.Term) bool { return !stepped.Has(t.Dist.Params...) && !hasEquality(t.Dist) })
	if len(terms) == 0 {
		return nil
	}
	probes := smoothProbes
	if slices.ContainsFunc(terms, func(t model.Term) bool { return stepped.Has(t.Dist.Params...) }) {
		if probes = steppedProbes; p.Dim() <= fewUnknowns {
			probes *= 2
		}
	}
	points, err := probePrior(p, probes)
	if err != nil {
		return err
	}
	some, err := newInspector(p, terms, stepped)
	if err != nil {
		return err
	}
	var suspects [][]float64
	breaches := make([]int, len(terms))
	for _, point := range points {
		some.load(point)
		for i, term := range terms {
			switch fault := some.firstFault(i); {
			case fault == nil:
			case stepped.Has(term.Dist.Params...):
				suspects = append(suspects, point)
			default:
				// A smooth function meets an equality everywhere or almost nowhere.
				if breaches[i]++; breaches[i] == probes || fault.beyondRounding {
					return fault.error("")
				}
			}
		}
	}
	return confirmFault(p, stepped, suspects)
}

// termsOf lists the densities of the unknowns, and then the likelihood.
func termsOf(p *model.Posterior) []model.Term { return append(p.Priors(), p.Terms...) }

// steppedIn finds the nodes that can have one value, such as 0, with a positive chance.
func steppedIn(p *model.Posterior) *graph.Dependence {
	discrete := map[*graph.Node]bool{}
	for _, site := range p.Unknowns {
		discrete[site.Leaf] = site.Dist.Family.Discrete
	}
	return graph.NewDependence(func(n *graph.Node) bool {
		return discrete[n] || n.Kind == graph.KindMap && (n.Op.Partials == nil || n.Op == ops.Max || n.Op == ops.Min)
	})
}

func hasEquality(d model.Dist) bool {
	for i, param := range d.Params {
		if !param.IsConst() && d.Family.Params[i].HasEquality() {
			return true
		}
	}
	return false
}

// moderate keeps the draws of a vague prior from underflowing or overflowing in the parameters that they enter.
var moderate = &ops.Elementwise{Name: "moderate", Arity: 1, Value: func(x []float64) float64 {
	if x[0] == 0 {
		return 0
	}
	return math.Copysign(min(max(math.Abs(x[0]), 1e-30), 1e6), x[0])
}}

// probePrior gives values of the unknowns, end to end. They are draws from the prior, but that in every other
// one the discrete unknowns are moved, to reach their rare values: all down, all up, and then at random.
func probePrior(p *model.Posterior, count int) (points [][]float64, err error) {
	const far = 64
	reach, push, draws := graph.NewLeaf(1), graph.NewLeaf(1), map[*graph.Node]*graph.Node{}
	for _, site := range p.Unknowns {
		switch size := site.Leaf.Size; {
		case !site.Dist.Drawable():
			draws[site.Leaf] = boxGuess(site, graph.Scalar(plainSpread))
		case site.Dist.Family.Support.Kind != dist.Interval:
			draws[site.Leaf] = site.Draw()
		case !site.Dist.Family.Discrete:
			draws[site.Leaf] = graph.Map(moderate, site.Draw())
		default:
			box := model.Dist{Family: dist.Uniform, Params: []*graph.Node{graph.Scalar(-1), graph.Scalar(1)}}
			shift := graph.Map(ops.Round, graph.Add(push, graph.Mul(reach, box.Draw("shift "+site.ElementName(0), size))))
			lower, upper := site.Dist.Bounds(size)
			draws[site.Leaf] = graph.Map(ops.Min, graph.Map(ops.Max, graph.Add(site.Draw(), shift), lower), upper)
		}
	}
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{reach, push}, Outputs: graph.Substitute(draws).Nodes(p.Leaves())})
	if err != nil {
		return nil, err
	}
	m := program.Machine()
	for i := range count {
		m.Input(0)[0], m.Input(1)[0] = float64(i%2*max(i-3, 0)), map[int]float64{1: -far, 3: far}[i]
		m.Seed(rng.Key(0).Split(i))
		m.Run()
		point := make([]float64, 0, p.Dim())
		for j := range p.Unknowns {
			point = append(point, m.Output(j)...)
		}
		points = append(points, point)
	}
	return points, nil
}

// confirmFault looks for a state in which a fault is all that is wrong, since values that the rest of the model
// rules out do no harm. It walks from a possible state toward each suspect one, a draw at a time.
func confirmFault(p *model.Posterior, stepped *graph.Dependence, suspects [][]float64) error {
	if suspects == nil {
		return nil
	}
	start, err := FindState(Env{Context: context.Background()}, p)
	if errors.Is(err, ErrNoStart) {
		return nil // the query will say why
	} else if err != nil {
		return err
	}
	all, err := newInspector(p, termsOf(p), stepped)
	if err != nil {
		return err
	}
	type move struct {
		site            *model.Site
		first, from, to int // the site's first element that moves, and the place in a point
	}
	order, budget := rng.Key(0).Stream(), max(fewestTries, searchBudget/(all.cost+1))
	for _, suspect := range suspects {
		var moves []move
		all.load(suspect)
		at := 0
		for i, site := range p.Unknowns {
			width := site.Dist.Event.Size()
			for draw, density := range all.densities(i) {
				m := move{site, draw * width, at + draw*width, at + (draw+1)*width}
				likely := !site.Dist.Family.Discrete || density > negligibleLogChance
				if values := suspect[m.from:m.to]; likely && vec.AllFinite(values) && !slices.Equal(values, start[m.from:m.to]) {
					moves = append(moves, m)
				}
			}
			at += site.Leaf.Size
		}
		order.Shuffle(len(moves), func(i, j int) { moves[i], moves[j] = moves[j], moves[i] })
		state := slices.Clone(start)
		for _, m := range moves[:min(len(moves), budget)] {
			budget--
			copy(state[m.from:m.to], suspect[m.from:m.to])
			all.load(state)
			if fault, possible := all.onlyFault(); !possible {
				copy(state[m.from:m.to], start[m.from:m.to])
			} else if fault != nil {
				return fault.error(fmt.Sprintf(", as happens when %s is %.4g", m.site.ElementName(m.first), state[m.from]))
			}
		}
	}
	return nil
}

// parameterFault is a parameter that leaves the density of a draw undefined.
type parameterFault struct {
	term           model.Term
	draw           int
	param, words   string
	hint           string
	beyondRounding bool
}

func (f *parameterFault) error(when string) error {
	name := f.term.Site.ElementName(f.draw * f.term.Dist.Event.Size())
	if f.term.Count() == 1 && f.term.Value.Size == f.term.Site.Variable.Shape.Size() {
		name = f.term.Site.Variable.Name
	}
	return diag.Errorf(f.term.Pos, "the %s of the %s distribution of %s %s%s", f.param, f.term.Dist.Family.Name, name, f.words, when).Hintf("%s", f.hint)
}
