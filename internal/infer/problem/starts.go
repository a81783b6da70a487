package problem

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// ErrNoStart says that the search for a starting point failed. WhyNoStart can often say more.
var ErrNoStart = errors.New("no values of the unknowns were found that make the data possible")

// Guesser proposes values of the unknowns that lie within their supports.
type Guesser struct {
	prior, box *compile.Machine
}

// NewGuesser compiles guesses of output, a node in the posterior's leaves.
func NewGuesser(p *model.Posterior, output *graph.Node) (*Guesser, error) {
	spread := graph.NewLeaf(1)
	fromPrior, fromBox := map[*graph.Node]*graph.Node{}, map[*graph.Node]*graph.Node{}
	for _, site := range p.Unknowns {
		fromBox[site.Leaf] = boxGuess(site, spread)
		if fromPrior[site.Leaf] = fromBox[site.Leaf]; site.Dist.Drawable() {
			fromPrior[site.Leaf] = site.Draw()
		}
	}
	var machines [2]*compile.Machine
	for i, guesses := range []map[*graph.Node]*graph.Node{fromPrior, fromBox} {
		program, err := compile.New(compile.Spec{Inputs: []*graph.Node{spread}, Outputs: []*graph.Node{graph.Substitute(guesses).Node(output)}})
		if err != nil {
			return nil, err
		}
		machines[i] = program.Machine()
	}
	return &Guesser{prior: machines[0], box: machines[1]}, nil
}

// boxGuess is uniform within ±spread on the unconstrained scale. A discrete site is drawn from its
// distribution and moved by a random amount that grows with the spread.
func boxGuess(site *model.Site, spread *graph.Node) *graph.Node {
	box := model.Dist{Family: dist.Uniform, Params: []*graph.Node{graph.Scalar(-1), graph.Scalar(1)}}
	name := "box " + site.ElementName(0)
	switch {
	case !site.Dist.Family.Discrete:
		return site.Constrain(graph.Mul(spread, box.Draw(name, site.FreeSize()))).Value
	case site.Dist.Family.Joint != nil:
		return site.Draw()
	}
	lower, upper := site.Dist.Bounds(site.Leaf.Size)
	shift := graph.Map(ops.Round, graph.Mul(graph.Map(ops.Square, spread), box.Draw(name, 1)))
	return graph.Map(ops.Min, graph.Map(ops.Max, graph.Add(site.Draw(), shift), lower), upper)
}

// Guess makes try number i: the origin first, and then by turns a draw from the prior and one from a box,
// which is small at first and then of any size.
func (g *Guesser) Guess(key rng.Key, i int) []float64 {
	const plainTries, sizes = 32, 24
	m, spread := g.box, float64(plainSpread)
	switch {
	case i == 0:
		spread = 0
	case i >= plainTries:
		spread = math.Pow(2, float64(i/2%sizes)*0.75)
	}
	if i%2 == 1 {
		m = g.prior
	}
	m.Seed(key.Split(i))
	return m.RunAt([]float64{spread})
}

// FindStarts returns up to that many points of the space at which the density is finite, best first.
func FindStarts(env Env, p *model.Posterior, space *model.Space, density *compile.Program, wanted int) ([][]float64, error) {
	g, err := NewGuesser(p, space.Inverse)
	if err != nil {
		return nil, err
	}
	type start struct {
		point []float64
		value float64
	}
	var found []start
	evaluator := density.Density()
	tries := min(mostTries, max(fewestTries, searchBudget/(density.Cost()+1)))
	try := func(point []float64) {
		if !vec.AllFinite(point) {
			return
		}
		if value := evaluator.LogDensity(point); !math.IsInf(value, -1) {
			found = append(found, start{slices.Clone(point), value})
		}
	}
	for i := 0; i < tries && len(found) < wanted && env.Context.Err() == nil; i++ {
		try(g.Guess(env.Key.Named("starts"), i))
	}
	if found == nil {
		descent, err := newDescent(p, space)
		if err != nil {
			return nil, err
		}
		r := env.Key.Named("descent").Stream()
		for i := 0; i < tries/4 && descent.left > 0 && len(found) < wanted && env.Context.Err() == nil; i++ {
			// The possible states may be few and far apart. Chains that start at different ones will show it.
			point := descent.from(g.Guess(env.Key.Named("starts"), i), r)
			if point != nil && !slices.ContainsFunc(found, func(s start) bool { return slices.Equal(s.point, point) }) {
				try(point)
			}
		}
	}
	if err := env.Context.Err(); err != nil {
		return nil, err
	}
	if found == nil {
		return nil, ErrNoStart
	}
	slices.SortStableFunc(found, func(a, b start) int { return cmp.Compare(b.value, a.value) })
	points := make([][]float64, len(found))
	for i, s := range found {
		points[i] = s.point
	}
	return points, nil
}

// WhyNoStart names the draw of the model, as it is written, that is impossible most often.
func (p *Problem) WhyNoStart(env Env) error {
	const tries = 64
	posterior := p.Posterior
	terms, outputs := termsOf(posterior), posterior.Leaves()
	for _, term := range terms {
		outputs = append(outputs, term.LogPDF())
	}
	g, err := NewGuesser(posterior, graph.Concat(outputs...))
	if err != nil {
		return err
	}
	var failures []int
	for i := range tries {
		densities := g.Guess(env.Key, i)[posterior.Dim():]
		failures = append(failures, make([]int, len(densities)-len(failures))...)
		for j, v := range densities {
			if !vec.Finite(v) {
				failures[j]++
			}
		}
	}
	if len(failures) == 0 || slices.Max(failures) == 0 {
		return ErrNoStart
	}
	worst := slices.Index(failures, slices.Max(failures))
	when := " for nearly all the values of the unknowns that were tried"
	if failures[worst] == tries {
		when = " for all the values of the unknowns that were tried"
	} else if failures[worst] < tries/2 {
		when = " for many values of the unknowns, and none were found that suit all the data"
	}
	leaves := graph.SplitValues(g.Guess(env.Key, 2), posterior.Leaves())
	for i, term := range terms {
		size := outputs[len(posterior.Unknowns)+i].Size
		if worst < size {
			return impossibleDraw(term, worst, when+undefinedParameter(term, worst, leaves))
		}
		worst -= size
	}
	return ErrNoStart
}

// FindState gives values of the unknowns, end to end, at which the density is finite.
func FindState(env Env, p *model.Posterior) ([]float64, error) {
	space := model.Flatten(p.Unknowns)
	density, err := compile.New(compile.Spec{Inputs: []*graph.Node{space.Point}, Outputs: space.At(p.LogDensity())})
	if err != nil {
		return nil, err
	}
	starts, err := FindStarts(env, p, space, density, 4)
	if err != nil {
		return nil, err
	}
	return starts[0], nil
}

// PriorDraws come from the prior, or from a small box where the prior has no draws. It leaves out those that are
// not finite on the unconstrained scale.
func (g *Guesser) PriorDraws(key rng.Key, count int) (draws [][]float64) {
	for i := range count {
		g.prior.Seed(key.Split(i))
		if draw := g.prior.RunAt([]float64{plainSpread}); vec.AllFinite(draw) {
			draws = append(draws, slices.Clone(draw))
		}
	}
	return draws
}
