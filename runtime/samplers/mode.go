package samplers

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/num/optim"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Mode is where a search for the maximum of a density ended.
type Mode struct {
	Point      []float64
	LogDensity float64
	// Covariance is the inverse of the negative Hessian, Dim by Dim. At a kink or an edge, which is a
	// Failure, it is a rough measure of the peak's width. It is nil after other failures, and in over a thousand dimensions.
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
// Searches that failed in the same way, and found no peak, count as one result. There is always at least one.
func FindModes(run Run, target Target) []Mode {
	densities := parallel.NewScratch(run.Threads, target.New)
	spread := func(n int, work func(f optim.Func, i int)) {
		parallel.For(run.Context, run.Threads, n, func(worker, i int) { work(densities.Of(worker).Gradient, i) })
	}
	first := newPeak(optim.Maximize(run.Context, densities.Of(0).Gradient, target.Starts[0], optim.Options{Spread: spread}))
	rest := make([]optim.Result, len(target.Starts)-1)
	done := parallel.For(run.Context, run.Threads, len(rest), func(worker, i int) {
		rest[i] = optim.Maximize(run.Context, densities.Of(worker).Gradient, target.Starts[i+1], optim.Options{Stop: first.inQuadraticBasin})
	})
	d := densities.Of(0)
	peaks := []*peak{first.withSecantWidth(d)}
	for _, result := range rest[:done] {
		at := 0
		if !foundNothing(result.Status) {
			at = slices.IndexFunc(peaks, func(p *peak) bool { return p.sameAs(d, result) })
		}
		switch {
		case at < 0:
			peaks = append(peaks, newPeak(result).withSecantWidth(d))
		case peaks[at].yieldsTo(result):
			result.Evaluations += peaks[at].evaluations
			peaks[at] = newPeak(result).withSecantWidth(d)
		default:
			peaks[at].evaluations += result.Evaluations
		}
	}
	modes := rank(peaks)
	for i := 1; i < len(modes); i++ {
		// An edge can stop a search on a slope, as on the wall of a funnel. Such a point is not a mode, and gets no
		// mass.
		if m := &modes[i]; m.Failure != "" && m.Covariance != nil && risesNearby(d, m) {
			m.Covariance, m.LogMass = nil, math.Inf(-1)
		}
	}
	return modes
}

// rank orders the peaks, and drops a failed first search that a later one completed.
func rank(peaks []*peak) []Mode {
	for _, p := range peaks[1:] {
		if first := peaks[0]; first.Failure != "" && p.inQuadraticBasin(first.Point, first.LogDensity) {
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

// foundNothing reports whether a search stopped in the first search's basin, or could not begin.
func foundNothing(status optim.Status) bool {
	return status == optim.Stopped || status == optim.BadStart
}

// isNonsmooth reports that a search may have ended at a peak that has no Hessian.
func isNonsmooth(status optim.Status) bool { return status == optim.Stalled || status == optim.Flat }

// withSecantWidth gives a nonsmooth peak a covariance and a mass, so that it can be compared with the others.
func (p *peak) withSecantWidth(d Density) *peak {
	n := len(p.Point)
	if !isNonsmooth(p.status) || n > maxSecantDim {
		return p
	}
	p.Covariance = secantCovariance(d, p.Point, p.LogDensity)
	factor := p.factor()
	if factor == nil {
		p.Covariance = nil
		return p
	}
	p.LogMass = p.LogDensity + float64(n)*math.Log(2*math.Pi)/2
	for i := range n {
		p.LogMass += math.Log(factor[i*n+i])
	}
	return p
}

// yieldsTo reports whether another search that reached the peak describes it better.
func (p *peak) yieldsTo(r optim.Result) bool {
	switch {
	case foundNothing(r.Status):
		return false
	case p.status == optim.Converged:
		return r.Status != optim.Converged && r.Value > p.LogDensity+sameHeight
	}
	return r.Value > p.LogDensity || r.Status == optim.Converged && r.Value > p.LogDensity-sameHeight
}

// inQuadraticBasin reports whether x is near the peak, and as far below it as its curvature predicts.
func (p *peak) inQuadraticBasin(x []float64, logDensity float64) bool {
	n := len(x)
	fall := p.LogDensity - logDensity
	if p.hessian == nil || fall > 0.5+float64(n)/8 || fall < -sameHeight {
		return false
	}
	offset := slices.Clone(x)
	vec.Axpy(offset, -1, p.Point)
	predicted := 0.0
	for i, d := range offset {
		predicted -= d * vec.Dot(p.hessian[i*n:][:n], offset) / 2
	}
	return math.Abs(fall-predicted) < basinSlack+basinShare*predicted
}

func (p *peak) sameAs(d Density, r optim.Result) bool {
	switch {
	case p.Covariance != nil && (isNonsmooth(r.Status) || isNonsmooth(p.status) && r.Status == optim.Converged):
		return noValley(d, p.Point, r.Point, min(p.LogDensity, r.Value))
	case p.status != optim.Converged:
		return p.status == r.Status
	case p.hessian != nil:
		return p.inQuadraticBasin(r.Point, r.Value)
	}
	for i, x := range r.Point {
		if math.Abs(x-p.Point[i]) > samePoint*(1+math.Abs(x)) {
			return false
		}
	}
	return true
}
