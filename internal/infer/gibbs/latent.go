package gibbs

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/analysis"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/pass/gaussian"
)

// Each trial takes one latent value. Beyond freeTrials, plus trialsPerRow for each row, slice steps are cheaper.
const freeTrials, trialsPerRow = 5000, 30

// The kinds of latent value, as users read of them.
const (
	truncatedNormals = "truncated normals"
	polyaGammas      = "Pólya-gamma values"
)

// normalForm is a term rewritten as a normal term, given some latent values if it needs them.
type normalForm struct {
	normal model.Term
	// fixed are the nodes that must not move while the normal term stands for the original.
	fixed  []*graph.Node
	latent *latent
}

// latent is values that the model does not mention. A chain keeps them beyond the end of its unknowns.
type latent struct {
	kind, of string
	leaf     *graph.Node
	// draw fills the leaf from the values of the nodes given, in that many scalar draws.
	given []*graph.Node
	draw  func(r *rng.Stream, leaf []float64, given [][]float64)
	count int
}

// normalFormOf is nil if no latent values make the term normal.
func normalFormOf(t model.Term) *normalForm {
	switch family := t.Dist.Family; {
	case family == nil:
		return nil
	case family.IsFlat() || gaussian.IsNormal(t.Dist):
		return &normalForm{normal: t}
	case family.OfLog.IsNormal():
		normal := t
		normal.Value, normal.Dist.Family = graph.Map(ops.Log, t.Value), family.OfLog
		return &normalForm{normal: normal, fixed: []*graph.Node{t.Value}}
	}
	return normalFormOfTrials(t)
}

func normalTerm(value, mean, sd *graph.Node) model.Term {
	return model.Term{Value: value, Dist: model.Dist{Family: dist.Normal, Params: []*graph.Node{mean, sd}}}
}

func nameOf(t model.Term) string {
	if t.Site == nil {
		return "the data"
	}
	return t.Site.Variable.Name
}

// linkOf finds the linear predictor of a bernoulli or a binomial, and the kind of latent value that suits its link.
func linkOf(d model.Dist) (predictor *graph.Node, kind string) {
	if d.Family.Response != dist.Binary && d.Family.Response != dist.Trials {
		return nil, ""
	}
	switch chance := d.Params[len(d.Params)-1]; {
	case d.Family.Link == dist.Logit:
		return chance, polyaGammas
	case d.Family.Link == dist.Probit:
		return chance, truncatedNormals
	case chance.Op == ops.InvLogit:
		return chance.Args[0], polyaGammas
	}
	return nil, ""
}

// trialsOf counts the trials behind each row. It is nil if they vary, or are too many.
func trialsOf(t model.Term) []float64 {
	each := graph.Scalar(1)
	if len(t.Dist.Params) == 2 {
		each = t.Dist.Params[0]
	}
	if !each.IsConst() {
		return nil
	}
	trials, total := make([]float64, t.Count()), 0.0
	for i := range trials {
		if weight := t.Weight(i); weight != math.Floor(weight) {
			return nil
		}
		trials[i] = t.Weight(i) * graph.At(each.Values, i)
		total += trials[i]
	}
	if !(total > 0 && total <= float64(freeTrials+trialsPerRow*len(trials))) {
		return nil
	}
	return trials
}

func normalFormOfTrials(t model.Term) *normalForm {
	predictor, kind := linkOf(t.Dist)
	if predictor == nil || analysis.MayBeInfinite(predictor) {
		return nil
	}
	trials := trialsOf(t)
	if trials == nil {
		return nil
	}
	if slices.Contains(trials, 0) {
		return normalFormOfTrials(t.Select(slices.DeleteFunc(graph.Range(0, len(trials)), func(i int32) bool { return trials[i] == 0 })))
	}
	rows, successes := len(trials), t.Weighted(t.Value)
	l := &latent{kind: kind, of: nameOf(t), given: []*graph.Node{graph.Broadcast(predictor, rows), successes}}
	for _, n := range trials {
		l.count += int(n)
	}
	d := &normalForm{fixed: []*graph.Node{t.Value}, latent: l}
	if kind == truncatedNormals {
		l.leaf, l.draw = graph.NewLeaf(rows), probitDraw(trials)
		d.normal = normalTerm(l.leaf, predictor, graph.Scalar(1))
		d.normal.Weights = trials
	} else {
		l.leaf, l.draw = graph.NewLeaf(2*rows), logitDraw(trials)
		d.normal = normalTerm(graph.Slice(l.leaf, 0, rows), predictor, graph.Slice(l.leaf, rows, rows))
	}
	return d
}

// probitDraw gives each row the mean of its trials' normals, which are positive for the successes (Albert and Chib, 1993).
func probitDraw(trials []float64) func(*rng.Stream, []float64, [][]float64) {
	return func(r *rng.Stream, means []float64, given [][]float64) {
		for i, n := range trials {
			predictor, successes, sum := given[0][i], given[1][i], 0.0
			for trial := 0.0; trial < n; trial++ {
				if trial < successes {
					sum += dist.TruncatedStandardNormal(r, -predictor, math.Inf(1))
				} else {
					sum += dist.TruncatedStandardNormal(r, math.Inf(-1), -predictor)
				}
			}
			means[i] = predictor + sum/n
		}
	}
}

// logitDraw gives each row a pseudo-observation, and then each an sd. The Pólya-gamma value is the precision.
func logitDraw(trials []float64) func(*rng.Stream, []float64, [][]float64) {
	return func(r *rng.Stream, leaf []float64, given [][]float64) {
		for i, n := range trials {
			precision := polyaGamma(r, int(n), given[0][i])
			leaf[i], leaf[len(trials)+i] = (given[1][i]-n/2)/precision, 1/math.Sqrt(precision)
		}
	}
}

// imputing draws latent values given the unknowns.
type imputing struct {
	*latent
	program program
	start   int
}

func (p *planner) imputing(l *latent) *imputing {
	p.starts[l.leaf] = p.size
	p.size += l.leaf.Size
	return &imputing{l, p.compile(l.given), p.starts[l.leaf]}
}

func (u *imputing) cost() int {
	const perDraw = 60
	return u.program.Cost() + perDraw*u.count
}

func (u *imputing) bind(state []float64) mover {
	return &imputer{u, u.program.bind(state), make([][]float64, len(u.given))}
}

type imputer struct {
	*imputing
	machine machine
	values  [][]float64
}

func (m *imputer) move(r *rng.Stream, _ bool) {
	m.machine.run()
	for i := range m.values {
		m.values[i] = m.machine.Output(i)
	}
	m.draw(r, m.machine.state[m.start:][:m.leaf.Size], m.values)
}
