// Package fused holds fast sums of log densities over whole arrays, with their gradients.
//
// A fast form covers ordinary arguments only. It declines at the edges, and the family's own LogPDF
// takes over, so that the two cannot disagree there. A row of weight zero counts for nothing.
package fused

import (
	"cmp"
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// blockRows keeps a block's intermediate arrays in the nearest caches.
const blockRows = 1008

// A form is a Total over one block. If it declines, it has not touched grads.
type form func(args, grads [][]float64) (total float64, ok bool)

// Total returns the fast form of the weighted sum of f.LogPDF, or nil if f has none.
func Total(f *dist.Family) ops.NewTotal {
	newForm := formOf(f)
	if newForm == nil {
		return nil
	}
	return func(sizes []int, fixed [][]float64, weights []float64) ops.Total {
		if slices.Contains(sizes, 0) {
			return nil
		}
		rows := max(slices.Max(sizes), len(weights))
		width := min(rows, blockRows)
		scratch := make([]float64, 3*width)
		var parts []ops.Total
		for start := 0; start < rows; start += blockRows {
			b := newBlock(start, min(start+blockRows, rows), sizes, fixed, weights, scratch)
			parts = append(parts, b.orPlain(newForm(b), f.LogPDF))
		}
		if len(parts) == 1 {
			return parts[0]
		}
		return joined(parts, len(sizes), rows)
	}
}

// formOf finds the function that prepares a family's form. That gives nil for a block that it cannot help.
func formOf(f *dist.Family) func(*block) form {
	switch linked := f.Link != dist.Identity; f.Fused {
	case dist.FusedLocationScale:
		unlogged := cmp.Or(f.OfLog, f)
		return locationScale{unlogged.DF, unlogged.Location, unlogged.Scale, unlogged.Student, f.OfLog != nil}.form
	case dist.FusedExponential:
		return exponential
	case dist.FusedGamma:
		return gamma
	case dist.FusedTrials:
		if linked {
			return trialsByLogit
		}
		return trialsByProbability
	case dist.FusedPoisson:
		if linked {
			return poissonByLog
		}
		return poissonByMean
	case dist.FusedNegBinomial:
		return negBinomialByLog
	}
	return nil
}

// joined adds up the totals of consecutive blocks.
func joined(parts []ops.Total, arity, rows int) ops.Total {
	partArgs, partGrads := make([][]float64, arity), make([][]float64, arity)
	return func(args, grads [][]float64) float64 {
		total := 0.0
		for i, part := range parts {
			start, end := i*blockRows, min((i+1)*blockRows, rows)
			for j := range args {
				partArgs[j] = window(args[j], start, end)
			}
			for j := range grads {
				partGrads[j] = window(grads[j], start, end)
			}
			if grads == nil {
				total += part(partArgs, nil)
			} else {
				total += part(partArgs, partGrads)
			}
		}
		return total
	}
}

// window is some rows of an array, or the whole of one that is nil or broadcast.
func window(x []float64, start, end int) []float64 {
	if len(x) <= 1 {
		return x
	}
	return x[start:end]
}

// orPlain makes a Total that tries fast, if there is one, before it takes the rows one by one.
func (b *block) orPlain(fast form, logPDF *ops.Elementwise) ops.Total {
	x, d := make([]float64, logPDF.Arity), make([]float64, logPDF.Arity)
	quick := b.quickTotal(logPDF)
	return func(args, grads [][]float64) float64 {
		if fast != nil {
			if total, ok := fast(args, grads); ok {
				return total
			}
		}
		var wanted uint64
		for j, grad := range grads {
			if grad != nil {
				wanted |= 1 << j
			}
		}
		if wanted == 0 && quick != nil {
			if total, ok := quick(args, nil); ok {
				return total
			}
		}
		total := 0.0
		for i := range b.rows {
			weight := at(b.weights, i)
			if weight == 0 {
				continue
			}
			for j := range x {
				x[j] = at(args[j], i)
			}
			value := logPDF.Value(x)
			total += weight * value
			if wanted != 0 {
				logPDF.Partials(x, value, wanted, d)
			}
			for j, grad := range grads {
				if grad != nil {
					grad[min(i, len(grad)-1)] += weight * d[j]
				}
			}
		}
		return total
	}
}

// quickTotal sums a density's vector form, and gives no gradient. It is nil if there is none, or few rows.
func (b *block) quickTotal(logPDF *ops.Elementwise) form {
	const fewRows = 8
	if logPDF.QuickForward == nil || b.rows < fewRows {
		return nil
	}
	var rows []float64 // most blocks never need them
	var scratch ops.Scratch
	return func(args, _ [][]float64) (total float64, ok bool) {
		if rows == nil {
			rows = make([]float64, b.rows)
		}
		if !logPDF.QuickForward(rows, args, &scratch) {
			return 0, false
		}
		for i, value := range rows {
			if weight := at(b.weights, i); weight != 0 {
				total += weight * value
			}
		}
		return total, true
	}
}

func at(x []float64, i int) float64 { return x[min(i, len(x)-1)] }
