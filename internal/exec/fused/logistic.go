package fused

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Logistic prepares the Bernoulli log likelihood of y, each 0 or 1, with logit offset + sum of beta[j]*columns[j].
// A column of length 1 is broadcast, and offset may be nil. Its result makes one worker's evaluator.
func Logistic(columns [][]float64, offset, y []float64) func() *Regression {
	model := Regression{columns: columns, offset: offset, y: y}
	for j, column := range columns {
		if len(column) == 1 {
			model.levels = append(model.levels, j)
		} else {
			model.places, model.varying = append(model.places, j), append(model.varying, column)
		}
	}
	return func() *Regression {
		worker := model
		worker.logits = make([]float64, min(len(y), vec.LogitBlock))
		worker.weights, worker.dots = make([]float64, len(model.varying)), make([]float64, len(model.varying))
		return &worker
	}
}

// Regression evaluates a logistic likelihood, for one goroutine.
type Regression struct {
	columns, varying [][]float64
	levels, places   []int // where the broadcast and the varying columns are among all
	offset, y        []float64

	logits, weights, dots []float64
}

// Evaluate is the log likelihood. It adds the gradient to grad unless that is nil.
// It finishes one block of rows before the next, so that the data come from memory only once.
func (r *Regression) Evaluate(beta, grad []float64) float64 {
	var total, slopeSum float64
	level := r.load(beta)
	clear(r.dots)
	for start := 0; start < len(r.y); start += len(r.logits) {
		value, slopes := r.block(level, start, grad != nil)
		if total += value; grad == nil {
			continue
		}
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

// EvaluateEach gives what Evaluate would at each of betas, and fetches the data only once for them all.
func (r *Regression) EvaluateEach(totals []float64, betas [][]float64) {
	clear(totals)
	for start := 0; start < len(r.y); start += len(r.logits) {
		for i, beta := range betas {
			value, _ := r.block(r.load(beta), start, false)
			totals[i] += value
		}
	}
}

// block gives the log likelihood of the block that begins at a row, and if asked its slopes by the logits.
func (r *Regression) block(level float64, start int, sloped bool) (total float64, slopes []float64) {
	logits, y := r.predict(level, start), r.y[start:]
	if sloped {
		slopes = logits
	}
	if total = vec.BernoulliLogit(slopes, logits, y); vec.Finite(total) {
		return total, slopes
	}
	// The kernel has no room for an infinite logit. One that agrees with its outcome is as good as a vast one.
	logits = r.predict(level, start)
	for i, logit := range logits {
		if sign := 2*y[i] - 1; math.IsInf(sign*logit, 1) {
			logits[i] = sign * huge
		}
	}
	return vec.BernoulliLogit(slopes, logits, y), slopes
}

// load sets the weights of the varying columns, and returns what the others add to every row.
func (r *Regression) load(beta []float64) (level float64) {
	for _, j := range r.levels {
		level += beta[j] * r.columns[j][0]
	}
	for i, j := range r.places {
		r.weights[i] = beta[j]
	}
	return level
}

// predict gives the logits of the block that begins at a row.
func (r *Regression) predict(level float64, start int) []float64 {
	logits := r.logits[:min(len(r.logits), len(r.y)-start)]
	if r.offset == nil {
		vec.Fill(logits, level)
	} else {
		vec.AddScalar(logits, r.offset[start:], level)
	}
	vec.CombineFrom(logits, r.varying, r.weights, start)
	return logits
}
