package samplers

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/optim"
	"github.com/mcl-lang/mcl/internal/parallel"
	"github.com/mcl-lang/mcl/internal/vec"
)

// Mode is where a search for the maximum of a density ended.
type Mode struct {
	Point      []float64
	LogDensity float64
	// Covariance is the inverse of the negative Hessian, Dim by Dim. It is nil if the search failed,
	// and in over a thousand dimensions, where it is not computed.
	Covariance []float64
	// LogMass is Laplace's approximation to the log of the integral. It is -Inf without a Covariance.
	LogMass float64
	// Failure is empty for a proper interior mode, and otherwise says what went wrong.
	Failure string
	// Iterations counts the steps of the search that found the mode.
	// evaluations counts the gradients of all the searches that ended there.
	Iterations, evaluations int
}

// FindModes searches from every start, and returns the distinct results, highest density first.
// Searches that failed in the same way count as one result. There is always at least one.
func FindModes(run Run, target Target) []Mode {
	densities := parallel.NewScratch(run.Threads, target.New)
	spread := func(n int, work func(f optim.Func, i int)) {
		parallel.For(run.Context, run.Threads, n, func(worker, i int) { work(densities.Of(worker).Gradient, i) })
	}
	first := newPeak(optim.Maximize(run.Context, densities.Of(0).Gradient, target.Starts[0], optim.Options{Spread: spread}))
	rest := make([]optim.Result, len(target.Starts)-1)
	done := parallel.For(run.Context, run.Threads, len(rest), func(worker, i int) {
		rest[i] = optim.Maximize(run.Context, densities.Of(worker).Gradient, target.Starts[i+1], optim.Options{Stop: first.inBowl})
	})
	peaks := []*peak{first}
	for _, result := range rest[:done] {
		at := slices.IndexFunc(peaks, func(p *peak) bool { return p.sameAs(result) })
		if result.Status == optim.Stopped {
			at = 0
		}
		switch {
		case at < 0:
			peaks = append(peaks, newPeak(result))
		case peaks[at].status != optim.Converged && peaks[at].status == result.Status && result.Value > peaks[at].LogDensity:
			result.Evaluations += peaks[at].evaluations
			peaks[at] = newPeak(result)
		default:
			peaks[at].evaluations += result.Evaluations
		}
	}
	return rank(peaks)
}

// rank orders the peaks, and drops a failed first search that a later one completed.
func rank(peaks []*peak) []Mode {
	for _, p := range peaks[1:] {
		if first := peaks[0]; first.Failure != "" && p.inBowl(first.Point, first.LogDensity) {
			p.evaluations += first.evaluations
			peaks = peaks[1:]
			break
		}
	}
	modes := make([]Mode, len(peaks))
	for i, p := range peaks {
		modes[i] = p.Mode
	}
	slices.SortStableFunc(modes, func(a, b Mode) int { return cmp.Compare(b.LogDensity, a.LogDensity) })
	return modes
}

// peak is a mode with what is needed to recognise it again.
type peak struct {
	Mode
	status  optim.Status
	hessian []float64
}

func newPeak(r optim.Result) *peak {
	p := &peak{status: r.Status, hessian: r.Hessian, Mode: Mode{
		Point: r.Point, LogDensity: r.Value, LogMass: math.Inf(-1), Iterations: r.Iterations, evaluations: r.Evaluations,
	}}
	if r.Status != optim.Converged {
		p.Failure = "the search for the mode " + r.Status.String()
	} else if r.Hessian != nil {
		var logDet float64
		p.Covariance, logDet = optim.Covariance(r.Hessian, len(r.Point))
		p.LogMass = r.Value + (logDet+float64(len(r.Point))*math.Log(2*math.Pi))/2
	}
	return p
}

// inBowl reports whether x is near the peak, and as far below it as its curvature predicts.
func (p *peak) inBowl(x []float64, logDensity float64) bool {
	n := len(x)
	fall := p.LogDensity - logDensity
	if p.hessian == nil || fall > 0.5+float64(n)/8 || fall < -1e-3 {
		return false
	}
	offset := slices.Clone(x)
	vec.Axpy(offset, -1, p.Point)
	predicted := 0.0
	for i, d := range offset {
		predicted -= d * vec.Dot(p.hessian[i*n:][:n], offset) / 2
	}
	return math.Abs(fall-predicted) < 0.01+0.1*predicted
}

func (p *peak) sameAs(r optim.Result) bool {
	switch {
	case p.status != optim.Converged:
		return p.status == r.Status
	case p.hessian != nil:
		return p.inBowl(r.Point, r.Value)
	}
	for i, x := range r.Point {
		if math.Abs(x-p.Point[i]) > 1e-3*(1+math.Abs(x)) {
			return false
		}
	}
	return true
}
