package samplers

import (
	"context"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// window is one chain's record of a stretch of warm-up.
type window struct {
	xs, grads    [][]float64 // less their means, so that a chain that is elsewhere does not inflate the metric
	logDensities []float64
	steps        int
	diverged     bool // at a possible point: no step size avoids the impossible ones
}

// warmTogether runs the chains through lengthening windows, and fits one metric to all their
// draws after each, until it settles. A last window tunes the step size alone.
func (s *NUTS) warmTogether() {
	ctx, dim := s.runner.run.Context, s.target.Dim
	var earlier []window
	cost := math.Inf(1)
	// With fewer chains each must run longer to give the metric as many draws.
	stretch := math.Sqrt(max(1, defaultChains/float64(len(s.chains))))
	for round, length := range windowLengths {
		iterations := int(length * stretch)
		windows := s.runWindow(round, iterations, min(earlyDepth+1+round, maxTreeDepth), windowDamping)
		if ctx.Err() != nil {
			return
		}
		var xs, grads [][]float64
		for _, w := range slices.Concat(earlier, windows) {
			xs, grads = append(xs, w.xs...), append(grads, w.grads...)
		}
		before, costBefore := s.chains[0].dynamics.metric, cost
		s.metric, cost = fitMetric(before, xs, grads), stepsPerIteration(windows)
		for _, c := range s.chains {
			c.dynamics.metric = s.metric
		}
		if earlier = windows; drifting(windows, dim) {
			earlier = nil
		} else if cost > settledCost*costBefore && s.metric.distance(before) < settledDistance+settledPerWindow*float64(round) {
			break
		}
	}
	s.settleStep(int(finalWindow * stretch))
}

// settleStep tunes the step size for the final metric, and again more cautiously if chains diverge.
func (s *NUTS) settleStep(iterations int) {
	for attempt := 1; ; attempt++ {
		windows := s.runWindow(-attempt, iterations, maxTreeDepth, finalDamping)
		s.shareStep()
		if attempt == finalWindowTries || !slices.ContainsFunc(windows, func(w window) bool { return w.diverged }) {
			return
		}
		s.options.TargetAccept = max(s.options.TargetAccept, min((1+s.options.TargetAccept)/2, maxAccept))
	}
}

func (s *NUTS) runWindow(round, iterations, maxDepth int, damping float64) []window {
	windows := make([]window, len(s.chains))
	s.runner.each(s.runner.run.Key.Named("window").Split(round), func(chain int, r *rng.Stream) {
		c := s.chains[chain]
		if round >= 0 {
			c.findStep(r)
		}
		windows[chain] = c.tune(s.runner.run.Context, r, iterations, maxDepth, damping)
	})
	return windows
}

// shareStep averages away the noise in the chains' step sizes. A chain that needs a far smaller one keeps it.
func (s *NUTS) shareStep() {
	steps := make([]float64, len(s.chains))
	for i, c := range s.chains {
		steps[i] = c.step
	}
	slices.Sort(steps)
	median := math.Sqrt(steps[(len(steps)-1)/2] * steps[len(steps)/2])
	for _, c := range s.chains {
		if c.step > median/ownStepFactor {
			c.step = median
		}
	}
}

func stepsPerIteration(windows []window) float64 {
	steps := 0
	for _, w := range windows {
		steps += w.steps
	}
	return float64(steps) / float64(len(windows)*len(windows[0].xs))
}

// drifting reports whether some chain is still climbing toward the bulk of the target.
func drifting(windows []window, dim int) bool {
	return slices.ContainsFunc(windows, func(w window) bool {
		third := len(w.logDensities) / 3
		last := w.logDensities[len(w.logDensities)-third:]
		mean := vec.Sum(last) / float64(third)
		squares := 0.0
		for _, v := range last {
			squares += (v - mean) * (v - mean)
		}
		sd := math.Sqrt(max(squares/float64(third), float64(dim)/2))
		return mean-vec.Sum(w.logDensities[:third])/float64(third) > driftSDs*sd+1
	})
}

// tune runs the chain while it adapts the step size by dual averaging (Hoffman and Gelman, 2014).
func (c *nutsChain) tune(ctx context.Context, r *rng.Stream, iterations, maxDepth int, damping float64) window {
	dim := len(c.at.x)
	w := window{xs: newRows(iterations, dim), grads: newRows(iterations, dim), logDensities: make([]float64, iterations)}
	anchor := math.Log(c.step)
	logStep, average, shortfall := anchor, anchor, 0.0
	for i := 0; i < iterations && ctx.Err() == nil; i++ {
		t := c.tree.move(r, &c.at, math.Exp(logStep), maxDepth)
		n := float64(i + 1)
		shortfall += c.sampler.options.TargetAccept - t.acceptance
		logStep = anchor - math.Sqrt(n)/damping*shortfall/(n+10)
		average += (logStep - average) * 2 / (n + 1)
		copy(w.xs[i], c.at.x)
		copy(w.grads[i], c.at.grad)
		w.logDensities[i] = c.at.logDensity
		w.steps += t.steps
		w.diverged = w.diverged || t.divergent && vec.Finite(c.tree.moving.logDensity) && i >= iterations/5
	}
	c.step = min(max(math.Exp(average), minStep), maxStep)
	centre(w.xs)
	centre(w.grads)
	return w
}

// findStep halves or doubles the step size until single steps just keep their energy as well as is asked.
func (c *nutsChain) findStep(r *rng.Stream) {
	const probes = 3
	p := &c.tree.ends[0]
	acceptable := func(step float64) bool {
		acceptance := 0.0
		for range probes {
			c.dynamics.drawMomentum(r, p, &c.at)
			before := p.energy()
			acceptance += math.Exp(-math.Abs(c.dynamics.leapfrog(p, step) - before))
		}
		return acceptance/probes > 1-2*min(1-c.sampler.options.TargetAccept, 0.3)
	}
	if !acceptable(c.step / 1.5) {
		for c.step /= 2; c.step > minStep && !acceptable(c.step/1.5); {
			c.step /= 2
		}
		return
	}
	for c.step < maxStep && acceptable(3*c.step) {
		c.step *= 2
	}
}

func centre(rows [][]float64) {
	origin, mean := slices.Clone(rows[0]), make([]float64, len(rows[0]))
	for _, row := range rows {
		vec.Sub(row, row, origin) // exactly zero for a chain that has not moved
		vec.Axpy(mean, 1/float64(len(rows)), row)
	}
	for _, row := range rows {
		vec.Sub(row, row, mean)
	}
}
