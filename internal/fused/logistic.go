package fused

import "github.com/mcl-lang/mcl/internal/vec"

// Logistic prepares the Bernoulli log likelihood of y, each 0 or 1, with logit offset + sum of beta[j]*columns[j].
// A column of length 1 is broadcast, and offset may be nil.
//
// Its result makes one worker's evaluator, which adds the gradient to grad unless that is nil.
// The likelihood is NaN or -Inf if a logit is not finite.
func Logistic(columns [][]float64, offset, y []float64) func() func(beta, grad []float64) float64 {
	model := regression{columns: columns, offset: offset, y: y}
	for j, column := range columns {
		if len(column) == 1 {
			model.levels = append(model.levels, j)
		} else {
			model.places, model.varying = append(model.places, j), append(model.varying, column)
		}
	}
	return func() func(beta, grad []float64) float64 {
		worker := model
		worker.logits = make([]float64, min(len(y), vec.LogitBlock))
		worker.weights, worker.dots = make([]float64, len(model.varying)), make([]float64, len(model.varying))
		return worker.evaluate
	}
}

type regression struct {
	columns, varying [][]float64
	levels, places   []int // where the broadcast and the varying columns are among all
	offset, y        []float64

	logits, weights, dots []float64
}

// evaluate finishes one block of rows before the next, so that the data come from memory only once.
func (r *regression) evaluate(beta, grad []float64) float64 {
	var level, total, slopeSum float64
	for _, j := range r.levels {
		level += beta[j] * r.columns[j][0]
	}
	for i, j := range r.places {
		r.weights[i], r.dots[i] = beta[j], 0
	}
	for start := 0; start < len(r.y); start += len(r.logits) {
		logits := r.logits[:min(len(r.logits), len(r.y)-start)]
		if r.offset == nil {
			vec.Fill(logits, level)
		} else {
			vec.AddScalar(logits, r.offset[start:], level)
		}
		vec.CombineFrom(logits, r.varying, r.weights, start)
		if grad == nil {
			total += vec.BernoulliLogit(nil, logits, r.y[start:])
			continue
		}
		slopes := logits
		total += vec.BernoulliLogit(slopes, logits, r.y[start:])
		slopeSum += vec.Sum(slopes)
		vec.AddDotsFrom(r.dots, r.varying, slopes, start)
	}
	if grad != nil {
		for _, j := range r.levels {
			grad[j] += slopeSum * r.columns[j][0]
		}
		for i, j := range r.places {
			grad[j] += r.dots[i]
		}
	}
	return total
}
