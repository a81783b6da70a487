package stats

import "github.com/mcl-lang/mcl/internal/num/vec"

// plainMean is the importance estimate that does not divide by the sum of the weights.
type plainMean struct {
	weights, products []float64
	equal             *Summarizer
}

// newPlainMean is nil for a self-normalised design.
func newPlainMean(d Design) *plainMean {
	if d.MeanWeight == 0 {
		return nil
	}
	n := len(d.Weights)
	p := &plainMean{make([]float64, n), make([]float64, n), NewSummarizer(n, Design{Chains: d.Chains, IslandSize: d.IslandSize})}
	vec.Scale(p.weights, d.Weights, d.MeanWeight*float64(n))
	return p
}

func (p *plainMean) of(x []float64) (mean, se, ess float64) {
	vec.Mul(p.products, p.weights, x)
	return p.equal.Mean(p.products)
}
