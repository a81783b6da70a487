package fit

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/stats"
)

// tilt makes the rare values of a graph's draws common, and keeps the importance weight of one evaluation.
// It is a mixture of schemes, each of which tilts a share of the draws: a loss may need one failure among many,
// or all of a few. It belongs to one machine.
type tilt struct {
	schemes []scheme
	current scheme
}

type scheme struct {
	share float64 // the chance that a draw is tilted
	up    float64 // the chance that a tilted draw goes to the upper tail
	ratio float64 // of the scheme's density to the model's, for the draws so far
}

// A tilted draw's tail probability is a uniform to this power, so that one in 1e9 comes 7% of the time.
const tiltPower = 8

// drawnFamily is that of a draw from a distribution, and nil for any other node.
func drawnFamily(n *graph.Node) *dist.Family {
	if n.Kind != graph.KindDraw {
		return nil
	}
	return cmp.Or(n.Sampler.Family, n.Sampler.Joint)
}

// isChoice holds for a draw that is discrete or comes from a mixture.
func isChoice(n *graph.Node) bool {
	family := drawnFamily(n)
	return family != nil && (family.Discrete || family.IsMixture())
}

// newTilt rewrites the roots. It tilts the choices, and the continuous draws that meet a threshold.
func newTilt(roots ...*graph.Node) (*tilt, []*graph.Node) {
	var thresholds []*graph.Node
	graph.Walk(func(n *graph.Node) {
		if isThreshold(n) {
			thresholds = append(thresholds, n)
		}
	}, roots...)
	compared := map[*graph.Node]bool{}
	graph.Walk(func(n *graph.Node) { compared[n] = true }, thresholds...)
	t, tilted, count := &tilt{}, map[*graph.Node]*graph.Node{}, 1.0
	graph.Walk(func(n *graph.Node) {
		if isChoice(n) || drawnFamily(n) != nil && compared[n] {
			tilted[n], count = t.rewrite(n), count+float64(n.Batch)
		}
	}, roots...)
	for _, share := range []float64{1 / count, min(0.5, 4/count), min(0.5, 16/count), min(1, 64/count)} {
		for _, up := range []float64{0, 0.5, 1} {
			t.schemes = append(t.schemes, scheme{share: share, up: up})
		}
	}
	return t, graph.Substitute(tilted).Nodes(roots)
}

// rewrite returns nil for a draw that it has no way to tilt.
func (t *tilt) rewrite(n *graph.Node) *graph.Node {
	family, sampler := drawnFamily(n), &graph.Sampler{Name: "tilted " + n.Sampler.Name}
	switch {
	case family.IsMixture():
		k := len(family.Parts)
		sampler.Scalar = t.pick
		label, args := graph.Random(sampler, n.Batch, make([]ops.Shape, k), n.Batch, n.Args[:k]...), slices.Clone(n.Args)
		for j := range k {
			args[j] = graph.Map(ops.Equal, label, graph.Scalar(float64(j+1)))
		}
		return n.With(args)
	case family.Response == dist.Classes && family.Joint.Rank == 0:
		sampler.New = func() func(*rng.Stream, []float64, [][]float64) {
			return func(r *rng.Stream, out []float64, args [][]float64) {
				chances := args[0]
				if family.Link == dist.Logit {
					chances = stats.Weights(chances)
				}
				out[0] = t.pick(r, chances)
			}
		}
	case family.Quantile != nil && family.LogCDF != nil && family.LogCCDF != nil:
		buffer := make([]float64, 1+len(n.Args))
		sampler.Scalar = func(r *rng.Stream, params []float64) float64 {
			copy(buffer[1:], params)
			return t.invert(r, family, buffer)
		}
	default:
		return nil
	}
	return graph.Random(sampler, n.Size, n.Shapes, n.Batch, n.Args...)
}

// begin starts evaluation number i.
func (t *tilt) begin(i int) {
	t.current = t.schemes[i%len(t.schemes)]
	for j := range t.schemes {
		t.schemes[j].ratio = 1
	}
}

func (t *tilt) weight() float64 {
	sum := 0.0
	for _, s := range t.schemes {
		sum += s.ratio
	}
	return float64(len(t.schemes)) / sum
}

// record takes how many times more likely a draw is when it is tilted down, and up.
func (t *tilt) record(down, up float64) {
	for j, s := range t.schemes {
		t.schemes[j].ratio *= 1 - s.share + s.share*(s.up*up+(1-s.up)*down)
	}
}

// pick gives a category, from 1. Tilted, it is equally likely to be any that is possible.
func (t *tilt) pick(r *rng.Stream, chances []float64) float64 {
	possible := 0.0
	for _, p := range chances {
		if p > 0 {
			possible++
		}
	}
	tilted, u, picked := r.Uniform() < t.current.share, r.Uniform(), -1
	for k := 0; k < len(chances) && u >= 0; k++ {
		if p := chances[k]; p > 0 && tilted {
			picked, u = k, u-1/possible
		} else if p > 0 {
			picked, u = k, u-p
		}
	}
	if picked < 0 {
		return math.NaN()
	}
	t.record(1/(possible*chances[picked]), 1/(possible*chances[picked]))
	return float64(picked + 1)
}

// invert draws by the quantile function. args has a free place and then the parameters.
func (t *tilt) invert(r *rng.Stream, family *dist.Family, args []float64) float64 {
	const least, root = 1e-15, 1.0 / tiltPower
	at := func(op *ops.Elementwise, x float64) float64 { args[0] = x; return op.Value(args) }
	var x float64
	u := r.Uniform()
	switch {
	case r.Uniform() < t.current.share:
		if u = max(math.Pow(u, tiltPower), least); r.Uniform() < t.current.up {
			u = 1 - u
		}
		x = at(family.Quantile, u)
	case family.Discrete:
		x = family.Draw(r, args[1:])
	default:
		x = at(family.Quantile, u)
	}
	if !family.Discrete {
		t.record(root*math.Pow(u, root-1), root*math.Pow(1-u, root-1))
		return x
	}
	// The tilted chance of a count is the rise in the root of a tail probability.
	logChance := at(family.LogPDF, x)
	ratio := func(logTail float64) float64 {
		return -math.Exp(root*logTail-logChance) * math.Expm1(root*math.Log1p(-min(1, math.Exp(logChance-logTail))))
	}
	t.record(ratio(at(family.LogCDF, x)), ratio(at(family.LogCCDF, x-1)))
	return x
}
