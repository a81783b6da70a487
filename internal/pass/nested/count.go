package nested

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
)

// count is a term of counts whose only unknown parameter is a predictor, in which it is log-concave.
type count struct {
	at        int // among the posterior's terms
	term      model.Term
	slot      int // of the predictor among the parameters
	predictor *graph.Node
	// Each row's likelihood is taken to be normal in its predictor, with this centre and sd.
	centre, sd []float64
	expansion  []float64 // where it was last fitted
}

func findCounts(p *model.Posterior) (counts []*count) {
	for at, term := range p.Terms {
		slot, ok := term.Dist.Family.Predictor()
		if !ok {
			continue
		}
		c := &count{at: at, term: term, slot: slot}
		c.predictor = graph.Broadcast(term.Dist.Params[c.slot], term.Count())
		others := slices.Delete(term.Nodes(), 1+c.slot, 2+c.slot)
		if c.predictor.IsConst() {
			continue
		} else if !graph.Concat(others...).IsConst() {
			return nil
		}
		counts = append(counts, c)
	}
	return counts
}

// firstGuess is the link of each count, moved off the ends of its range.
func (c *count) firstGuess() []float64 {
	guess := make([]float64, c.term.Count())
	for i, y := range c.term.Value.Values {
		trials := 1.0
		if c.term.Dist.Family.Response == dist.Trials {
			trials = graph.At(c.term.Dist.Params[0].Values, i)
		}
		switch odds := math.Log((y + 0.5) / (trials - y + 0.5)); c.term.Dist.Family.Link {
		case dist.Log:
			guess[i] = math.Log(y + 0.5)
		case dist.Probit:
			guess[i] = odds / 1.7
		default:
			guess[i] = odds
		}
	}
	return guess
}

// expandAt matches the slope of each row's log likelihood one sd either side of its predictor's mean.
// It returns the root mean square of the moves of those means, each in sds of its pseudo-observation.
func (c *count) expandAt(mean, sd []float64) (change float64) {
	// A little less curvature gives the proposal heavier tails than it would have.
	const caution, leastStep, leastPrecision = 0.97, 1e-3, 1e-8
	logPDF, nodes := c.term.Dist.Family.LogPDF, c.term.Nodes()
	args, partials := make([]float64, len(nodes)), make([]float64, len(nodes))
	slope := func(eta float64) float64 {
		args[1+c.slot] = eta
		logPDF.Partials(args, 0, 1<<(1+c.slot), partials)
		return partials[1+c.slot]
	}
	c.centre, c.sd = make([]float64, len(mean)), make([]float64, len(mean))
	for i, eta := range mean {
		for j, n := range nodes {
			if n.IsConst() {
				args[j] = graph.At(n.Values, i)
			}
		}
		step := min(max(sd[i], leastStep), 1)
		below, above := c.term.Weight(i)*slope(eta-step), c.term.Weight(i)*slope(eta+step)
		precision := max(caution*(below-above)/(2*step), leastPrecision)
		if c.centre[i], c.sd[i] = eta+(below+above)/2/precision, 1/math.Sqrt(precision); c.expansion != nil {
			change += precision * (eta - c.expansion[i]) * (eta - c.expansion[i])
		}
	}
	c.expansion = mean
	return math.Sqrt(change / float64(len(mean)))
}

func (c *count) pseudoObservations() model.Term {
	return model.Term{Value: graph.Const(c.centre), Site: c.term.Site, Pos: c.term.Pos,
		Dist: model.Dist{Family: dist.Normal, Params: []*graph.Node{c.predictor, graph.Const(c.sd)}}}
}
