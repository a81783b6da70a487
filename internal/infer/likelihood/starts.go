package likelihood

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/optim"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// guesser proposes values of θ without looking at the parameters' priors.
type guesser struct {
	*latentModel
	inverse *compile.Machine        // from the written values to θ
	places  map[*graph.Node][]int32 // where each leaf's elements stand among those values
	data    [][]float64
}

func (m *latentModel) newGuesser() (*guesser, error) {
	leaves := graph.Leaves(m.Values)
	// Evaluating Values at the positions of its leaves' elements shows where it puts each.
	positions, count := map[*graph.Node][]float64{}, 0
	for _, leaf := range leaves {
		for range leaf.Size {
			positions[leaf], count = append(positions[leaf], float64(count)), count+1
		}
	}
	order, err := compile.Eval(m.Values, positions)
	if err != nil {
		return nil, err
	}
	places := make([]int32, count)
	for place, position := range order {
		places[int(position)] = int32(place)
	}
	g := &guesser{latentModel: m, places: map[*graph.Node][]int32{}}
	values, parts := graph.NewLeaf(count), map[*graph.Node]*graph.Node{}
	for _, leaf := range leaves {
		g.places[leaf], places = places[:leaf.Size], places[leaf.Size:]
		parts[leaf] = graph.Gather(values, g.places[leaf])
	}
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{values}, Outputs: []*graph.Node{graph.Substitute(parts).Node(m.space.Inverse)}})
	if err != nil {
		return nil, err
	}
	g.inverse = program.Machine()
	for _, term := range m.complete.Terms {
		if term.Site != nil && len(term.Site.Data) > 0 {
			g.data = append(g.data, term.Site.Data)
		}
	}
	return g, nil
}

// given is θ at the user's start.
func (g *guesser) given() ([]float64, error) {
	if len(g.Start) != len(g.Names) {
		return nil, refuse("start has %d values, but the named unknowns have %d", len(g.Start), len(g.Names)).
			Hintf("give one for each element, in the order of the names")
	}
	theta := slices.Clone(g.inverse.RunAt(g.Start))
	back := g.written.RunAt(theta)
	for i, value := range g.Start {
		if !(math.Abs(back[i]-value) <= 1e-3*(1e-3+math.Abs(value))) {
			return nil, refuse("the start %s = %g is not inside its range", g.Names[i], value).Hintf("a start may not lie on a bound")
		}
	}
	if slices.ContainsFunc(theta, func(x float64) bool { return !vec.Finite(x) }) {
		return nil, refuse("the start %s lies on a bound", g.describe(theta)).Hintf("move it inside the range")
	}
	return theta, nil
}

// guess makes try number i: the origin, and then points in a box, which widens in time.
// In most of them some parameters take values from the data, as the means of a mixture should.
func (g *guesser) guess(i int) []float64 {
	const plainTries = 64
	theta := make([]float64, g.space.Point.Size)
	if i == 0 {
		return theta
	}
	r, spread := g.Key.Named("starts").Split(i).Stream(), 1.0
	if i >= plainTries {
		spread = math.Pow(2, float64(i/2%8))
	}
	for j := range theta {
		theta[j] = spread * (2*r.Uniform() - 1)
	}
	if i%4 == 1 || g.data == nil {
		return theta
	}
	values := make([]float64, len(g.Names))
	for _, site := range g.parameters {
		column, picked := g.data[r.IntN(len(g.data))], make([]float64, site.Leaf.Size)
		for j := range picked {
			picked[j] = column[r.IntN(len(column))] * (1 + 1e-3*r.Normal())
		}
		slices.Sort(picked) // as an ordered parameter needs
		for j, place := range g.places[site.Leaf] {
			values[place] = picked[j]
		}
	}
	free, at := g.inverse.RunAt(values), 0
	for _, site := range g.parameters {
		fromData := r.Uniform() < 0.6
		for range site.FreeSize() {
			if fromData && vec.Finite(free[at]) {
				theta[at] = free[at]
			}
			at++
		}
	}
	return theta
}

// starts is the user's start, or else up to that many guesses at which f is finite, best first.
func (m *latentModel) starts(f optim.Func, wanted int) ([][]float64, error) {
	const mostTries = 256
	g, err := m.newGuesser()
	if err != nil {
		return nil, err
	}
	grad := make([]float64, m.space.Point.Size)
	if m.Start != nil {
		theta, err := g.given()
		if err == nil && !vec.Finite(f(theta, grad)) {
			err = refuse("the likelihood is 0 or undefined at the start, %s", m.describe(theta)).Hintf("try another start, or none")
		}
		return [][]float64{theta}, err
	}
	var found []candidate
	for i := 0; i < mostTries && len(found) < wanted && m.Context.Err() == nil; i++ {
		theta := g.guess(i)
		if value := f(theta, grad); vec.Finite(value) {
			found = append(found, candidate{theta, value})
		}
	}
	if found == nil {
		return nil, refuse("no values of %s were found at which the likelihood is positive and finite", model.List(m.parameters)).
			Hintf("give some with start = […]")
	}
	points := make([][]float64, len(found))
	for i, s := range bestFirst(found) {
		points[i] = s.theta
	}
	return points, nil
}
