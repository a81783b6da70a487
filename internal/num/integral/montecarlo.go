package integral

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Proposal is a continuous distribution of points. Several points lie end to end in one slice.
type Proposal struct {
	// Draw gives the n points of a numbered block.
	Draw   func(block, n int) []float64
	LogPDF func(points []float64) []float64
}

const (
	drawsAtOnce = 4096
	// With fewer effective draws than this, the standard error is itself too uncertain.
	minEffectiveDraws = 10
	// Above this Pareto k the ratios have no variance, beyond the noise in k.
	maxParetoK = 0.6
)

// MonteCarlo is the mean of f/g over draws from the proposal g.
func MonteCarlo(ctx context.Context, f Integrand, box Box, g Proposal, draws int) (*result.Estimate, error) {
	t := newTask(ctx, f, box)
	peak := t.peak()
	if err := t.checkCover(g, peak); err != nil {
		return nil, err
	}
	d, ratios, highest := len(peak), make([]float64, 0, draws), 0.0
	for block := 0; len(ratios) < draws; block++ {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		points := g.Draw(block, min(drawsAtOnce, draws-len(ratios)))
		for i, logDensity := range g.LogPDF(points) {
			x, ratio := points[i*d:][:d], 0.0
			if t.contains(x) {
				value := t.at(x)
				if ratio = math.Copysign(math.Exp(math.Log(math.Abs(value))-logDensity), value); !vec.Finite(ratio) {
					return nil, notFinite(ratio, x...)
				}
				highest = max(highest, math.Abs(value))
			}
			ratios = append(ratios, ratio)
		}
	}
	mean, sd := stat.MeanStdDev(ratios, nil)
	se, k := sd/math.Sqrt(float64(draws)), stats.TailK(ratios, nil)
	for i, ratio := range ratios {
		ratios[i] = math.Abs(ratio)
	}
	switch {
	case highest == 0:
		se = result.NA()
		t.warn(result.RareEvent, "the function was 0 at every draw, so the error is unknown; use a proposal that is close to the function")
	case k > maxParetoK:
		t.warn(result.HeavyTails, "the function over the proposal has heavy tails (Pareto k = %.2f), so the error is not to be trusted and the integral may diverge; use a proposal with heavier tails", k)
	case stats.KishESS(ratios) < minEffectiveDraws:
		t.warn(result.RareEvent, "a few draws make up the whole estimate; use more draws, or a proposal that is close to the function")
	default:
		t.checkPeakSeen(peak, highest, se)
	}
	estimate := t.estimate("monte_carlo", mean, se)
	if vec.Finite(k) {
		estimate.Diagnostics = append(estimate.Diagnostics, result.Diagnostic{Name: "pareto_k", Value: k})
	}
	return estimate, nil
}

func (b Box) contains(x []float64) bool {
	for i, at := range x {
		if at <= b.Lower[i] || at >= b.Upper[i] {
			return false
		}
	}
	return true
}

// checkPeakSeen warns if no draw came near a peak whose mass is more than the error.
func (t *task) checkPeakSeen(peak []float64, highest, se float64) {
	top := math.Abs(t.at(peak))
	mass := top
	for _, width := range t.widths(peak) {
		mass *= width / 2
	}
	if highest < top/math.Exp2(float64(len(peak))) && mass > se {
		t.warn(result.RareEvent, "no draw came near the function's peak at %.4g, so the estimate may be far off; use a proposal that covers it", peak)
	}
}

// checkCover looks along each axis through the peak for a point where f is not negligible but g has no density.
func (t *task) checkCover(g Proposal, peak []float64) error {
	top := math.Abs(t.at(peak))
	for axis := range peak {
		along := t.probePoints(t.Lower[axis], t.Upper[axis])
		points := slices.Repeat(peak, len(along))
		for i, at := range along {
			points[i*len(peak)+axis] = at
		}
		densities := g.LogPDF(points)
		for i := 1; i < len(along); i++ { // one point alone may be a zero of the density
			x := points[i*len(peak):][:len(peak)]
			if !math.IsInf(densities[i-1], -1) || !math.IsInf(densities[i], -1) {
				continue
			}
			if max(math.Abs(t.at(x)), math.Abs(t.at(points[(i-1)*len(peak):][:len(peak)]))) > 1e-12*top {
				return fmt.Errorf("the proposal does not cover the range: it has no density near %.4g, where the function is not 0", x)
			}
		}
	}
	return nil
}
