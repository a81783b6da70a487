package pass

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// generator builds a random posterior: a predictor of one or two parts, a likelihood of it, and perhaps
// unknowns that no data depend on. It has few enough discrete states to list.
type generator struct {
	model.Posterior
	r *rng.Stream
}

// generate returns a posterior and its description. Consecutive seeds go through every pair of a predictor and a likelihood.
func generate(seed int) (*generator, string) {
	g := &generator{r: rng.Key(seed).Stream()}
	first, likelihood := predictors[seed%len(predictors)], likelihoods[seed/len(predictors)%len(likelihoods)]
	rows := likelihood.rows
	predictor, name := g.spread(first.build(g), rows), first.name
	if second := pick(g, predictors); g.r.IntN(3) == 0 && g.Discrete() == nil {
		predictor, name = graph.Add(predictor, g.spread(second.build(g), rows)), name+" + "+second.name
	}
	y, d := likelihood.build(g, predictor)
	site := g.site(rows, d)
	site.Data = y.Values
	term := model.Term{Value: y, Dist: d, Site: site}
	if g.r.IntN(5) == 0 {
		term.Weights = graph.Add(g.counts(rows, 3), graph.Scalar(1)).Values
	}
	g.Terms = append(g.Terms, term)
	switch g.r.IntN(6) {
	case 0:
		g.unknown(1, law(dist.Normal, g.unknown(1, law(dist.BernoulliLogit, graph.Slice(predictor, 0, 1))), graph.Scalar(2)))
	case 1:
		g.unknown(1, law(dist.Gamma, graph.Scalar(4), graph.Map(ops.Exp, graph.Slice(predictor, 0, 1))))
	}
	return g, name + ", " + likelihood.name
}

func pick[T any](g *generator, options []T) T { return options[g.r.IntN(len(options))] }

func law(family *dist.Family, params ...*graph.Node) model.Dist {
	return model.Dist{Family: family, Params: params}
}

func categorical(logits *graph.Node, states int) model.Dist {
	return model.Dist{Family: dist.CategoricalLogit, Params: []*graph.Node{logits}, Shapes: []ops.Shape{{states}}}
}

func (g *generator) site(size int, d model.Dist) *model.Site {
	leaf := graph.NewLeaf(size)
	variable := &model.Quantity{Name: fmt.Sprint("x", len(g.Unknowns)), Shape: ops.Shape{size}, Value: leaf}
	return &model.Site{Variable: variable, Elements: graph.Range(0, size), Leaf: leaf, Dist: d}
}

func (g *generator) unknown(size int, d model.Dist) *graph.Node {
	g.Unknowns = append(g.Unknowns, g.site(size, d))
	return g.Unknowns[len(g.Unknowns)-1].Leaf
}

// series is an unknown whose distribution depends on its own earlier elements.
func (g *generator) series(size int, d func(self *graph.Node) model.Dist) *graph.Node {
	leaf := g.unknown(size, model.Dist{})
	site := g.Unknowns[len(g.Unknowns)-1]
	site.Dist = d(leaf)
	return leaf
}

func (g *generator) real(size int) *graph.Node {
	return g.unknown(size, law(dist.Normal, graph.Scalar(0), graph.Scalar(1)))
}

func (g *generator) scale(size int) *graph.Node {
	if g.r.IntN(2) == 0 {
		return g.unknown(size, law(dist.Gamma, graph.Scalar(4), graph.Scalar(4)))
	}
	return graph.Map(ops.Exp, g.real(size))
}

func (g *generator) constants(n int, value func() float64) *graph.Node {
	values := make([]float64, n)
	for i := range values {
		values[i] = value()
	}
	return graph.Const(values)
}

func (g *generator) noise(n int) *graph.Node {
	return g.constants(n, func() float64 { return g.r.Normal() / 2 })
}

// counts repeat often, so that rows merge.
func (g *generator) counts(n, limit int) *graph.Node {
	return g.constants(n, func() float64 { return float64(g.r.IntN(limit)) })
}

// spread gives each row a random element.
func (g *generator) spread(source *graph.Node, rows int) *graph.Node {
	return graph.Gather(source, graph.MapIndex(make([]int32, rows), func(int) int { return g.r.IntN(source.Size) }))
}

func choose(source, label *graph.Node) *graph.Node {
	return graph.Pick(source, label, make([]int32, label.Size), 1, source.Size)
}

func lag(first, x *graph.Node) *graph.Node { return graph.Concat(first, graph.Slice(x, 0, x.Size-1)) }

// recurrence is level[t] = slope * level[t-1] + input[t].
func recurrence(slope, input *graph.Node) *graph.Node {
	level := graph.NewRef(input.Size)
	level.Bind(graph.Add(input, graph.Mul(slope, lag(graph.Scalar(1), level))))
	return level
}

// multivariate is two draws of two elements, in any parameterisation.
func (g *generator) multivariate() *graph.Node {
	family, square := pick(g, []*dist.Family{dist.MVNormal, dist.MVNormalPrecision, dist.MVNormalChol}), ops.Shape{2, 2}
	matrix := graph.Gather(graph.Concat(graph.Scalar(0), g.scale(2), g.real(1)), []int32{1, 0, 3, 2})
	if family != dist.MVNormalChol {
		matrix = graph.Apply(ops.MatMul, []ops.Shape{square, square}, 1, matrix, graph.Gather(matrix, []int32{0, 2, 1, 3}))
	}
	mean := g.real(2 + 2*g.r.IntN(2))
	return g.unknown(4, model.Dist{Family: family, Params: []*graph.Node{mean, matrix}, Shapes: []ops.Shape{{2}, square}, Event: ops.Shape{2}})
}

var predictors = []struct {
	name  string
	build func(g *generator) *graph.Node
}{
	{"regression", func(g *generator) *graph.Node {
		return graph.Add(g.real(1), graph.Apply(ops.MatMul, []ops.Shape{{6, 2}, {2}}, 1, g.noise(12), g.real(2)))
	}},
	{"normal effects", func(g *generator) *graph.Node { return g.unknown(3, law(dist.Normal, g.real(1), g.scale(1))) }},
	{"other effects", func(g *generator) *graph.Node {
		family := pick(g, []*dist.Family{dist.LogNormal, dist.Cauchy, dist.Laplace, dist.Logistic, dist.Gumbel})
		return g.unknown(3, law(family, g.real(1+2*g.r.IntN(2)), g.scale(1+2*g.r.IntN(2))))
	}},
	{"t effects", func(g *generator) *graph.Node {
		return g.unknown(3, law(dist.StudentT, g.scale(1), g.real(1), g.scale(1)))
	}},
	{"nested effects", func(g *generator) *graph.Node {
		upper := g.unknown(2, law(dist.Normal, g.real(1), g.scale(1)))
		return g.unknown(4, law(dist.Normal, graph.Stretch(upper, 2), g.unknown(1, law(dist.LogNormal, graph.Scalar(0), g.scale(1)))))
	}},
	{"multivariate effects", (*generator).multivariate},
	{"non-centred effects", func(g *generator) *graph.Node { return graph.Add(g.real(1), graph.Mul(g.scale(1), g.real(4))) }},
	{"non-centred levels", func(g *generator) *graph.Node {
		upper := graph.Add(g.real(1), graph.Mul(g.scale(1), g.real(3)))
		heavy := g.unknown(4, law(dist.StudentT, graph.Scalar(5), graph.Scalar(0), graph.Scalar(1)))
		return graph.Add(g.spread(upper, 4), graph.Mul(g.scale(1), heavy))
	}},
	{"autoregression", func(g *generator) *graph.Node {
		mean, slope, scale, family := g.real(1), g.real(1), g.scale(1), pick(g, []*dist.Family{dist.Normal, dist.Normal, dist.Cauchy})
		return g.series(4, func(x *graph.Node) model.Dist {
			return law(family, graph.Add(mean, graph.Mul(slope, graph.Sub(lag(mean, x), mean))), scale)
		})
	}},
	{"coupled series", func(g *generator) *graph.Node {
		scale, zero, y := g.scale(1), graph.Scalar(0), graph.NewRef(3)
		x := g.series(3, func(x *graph.Node) model.Dist { return law(dist.Normal, graph.Add(lag(zero, x), lag(zero, y)), scale) })
		y.Bind(g.series(3, func(y *graph.Node) model.Dist { return law(dist.Normal, graph.Sub(lag(zero, y), lag(zero, x)), scale) }))
		return x
	}},
	{"recurrence of data", func(g *generator) *graph.Node { return graph.Mul(g.real(1), recurrence(graph.Scalar(0.5), g.noise(4))) }},
	{"recurrence of unknowns", func(g *generator) *graph.Node { return recurrence(graph.Scalar(0.5), g.real(3)) }},
	{"labels", func(g *generator) *graph.Node { return choose(g.real(3), g.unknown(2, categorical(g.real(3), 3))) }},
	{"effects with labels", func(g *generator) *graph.Node {
		return g.unknown(3, law(dist.Normal, g.real(1), choose(g.scale(2), g.unknown(3, categorical(g.real(2), 2)))))
	}},
	{"hidden chain", func(g *generator) *graph.Node {
		stay := g.real(1)
		z := g.series(4, func(z *graph.Node) model.Dist {
			return law(dist.BernoulliLogit, graph.Mul(stay, lag(graph.Scalar(1), z)))
		})
		return graph.Mul(z, g.real(1))
	}},
	{"change point", func(g *generator) *graph.Node {
		at := g.unknown(1, law(dist.DiscreteUniform, graph.Scalar(0), graph.Scalar(5)))
		return graph.Map(ops.Where, graph.Map(ops.Less, g.counts(8, 6), at), g.real(1), g.real(1))
	}},
}

var likelihoods = []struct {
	name  string
	rows  int
	build func(g *generator, predictor *graph.Node) (*graph.Node, model.Dist)
}{
	{"normal", 40, func(g *generator, mean *graph.Node) (*graph.Node, model.Dist) {
		return g.noise(mean.Size), law(dist.Normal, mean, g.scale(1))
	}},
	{"precise normal", 12, func(g *generator, mean *graph.Node) (*graph.Node, model.Dist) {
		return g.noise(mean.Size), law(dist.Normal, mean, graph.Scalar(0.3))
	}},
	{"logistic", 300, func(g *generator, logit *graph.Node) (*graph.Node, model.Dist) {
		return g.counts(logit.Size, 2), law(dist.BernoulliLogit, logit)
	}},
	{"poisson", 30, func(g *generator, log *graph.Node) (*graph.Node, model.Dist) {
		return g.counts(log.Size, 3), law(dist.Poisson, graph.Map(ops.Exp, log))
	}},
	{"mixture", 3, func(g *generator, mean *graph.Node) (*graph.Node, model.Dist) {
		params := []*graph.Node{graph.Scalar(0.3), graph.Scalar(0.7), graph.Scalar(math.Inf(-1)), graph.Scalar(math.Inf(1))}
		params = append(params, mean, graph.Scalar(1), g.real(1), graph.Scalar(2))
		return g.noise(mean.Size), law(dist.Mixture(slices.Repeat([]*dist.Family{dist.Normal}, 2)), params...)
	}},
	{"censored", 2, func(g *generator, mean *graph.Node) (*graph.Node, model.Dist) {
		left, right := graph.Const([]float64{1, 0}), graph.Const([]float64{0, 1})
		return g.noise(mean.Size), law(dist.Normal.Censored(dist.ByFlags), mean, graph.Scalar(1), left, right)
	}},
}
