package samplers

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/mcl-lang/mcl/internal/base/rng"
)

// known is a density whose moments and integral have closed forms.
type known struct {
	name     string
	f        func(x, grad []float64) float64
	start    []float64
	mean, sd []float64
	logMass  float64
}

type funcDensity struct {
	f       func(x, grad []float64) float64
	scratch []float64
}

func (d *funcDensity) LogDensity(x []float64) float64 { return d.Gradient(x, d.scratch) }

func (d *funcDensity) Gradient(x, grad []float64) float64 {
	if v := d.f(x, grad); !math.IsNaN(v) {
		return v
	}
	return math.Inf(-1)
}

func targetOf(f func(x, grad []float64) float64, starts ...[]float64) Target {
	dim := len(starts[0])
	return Target{Dim: dim, Starts: starts, New: func() Density { return &funcDensity{f, make([]float64, dim, dim+16)} }}
}

func (k known) target() Target { return targetOf(k.f, k.start) }

func testRun(seed, threads int) Run {
	return Run{Context: context.Background(), Key: rng.Key(seed), Threads: threads}
}

func filled(n int, v float64) []float64 { return slices.Repeat([]float64{v}, n) }

var logTwoPi = math.Log(2 * math.Pi)

// chainedNormal has correlation rho between neighbours, and scales from 1/spread to spread.
func chainedNormal(name string, dim int, rho, spread float64) known {
	k := known{name: name, start: make([]float64, dim), mean: make([]float64, dim), sd: make([]float64, dim)}
	k.logMass = (float64(dim)*logTwoPi + float64(dim-1)*math.Log(1-rho*rho)) / 2
	for i := range dim {
		k.sd[i] = math.Pow(spread, 2*float64(i)/float64(max(dim-1, 1))-1)
		k.mean[i] = 1 + 3*k.sd[i]
		k.logMass += math.Log(k.sd[i])
	}
	k.f = func(x, grad []float64) float64 {
		previous := (x[0] - k.mean[0]) / k.sd[0]
		sum := -previous * previous / 2
		grad[0] = -previous / k.sd[0]
		for i := 1; i < dim; i++ {
			z := (x[i] - k.mean[i]) / k.sd[i]
			pull := (z - rho*previous) / (1 - rho*rho)
			sum -= pull * (z - rho*previous) / 2
			grad[i] = -pull / k.sd[i]
			grad[i-1] += rho * pull / k.sd[i-1]
			previous = z
		}
		return sum
	}
	return k
}

// logGamma is the logs of independent gamma variables, which have an exponential left tail.
func logGamma(name string, dim int, shape float64) known {
	logMass, _ := math.Lgamma(shape)
	return known{name, func(x, grad []float64) (sum float64) {
		for i, v := range x {
			e := math.Exp(v)
			sum, grad[i] = sum+shape*v-e, shape-e
		}
		return sum
	}, filled(dim, -2), filled(dim, mathext.Digamma(shape)), filled(dim, math.Sqrt(mathext.Zeta(2, shape))), float64(dim) * logMass}
}

func studentT(dim int, df float64) known {
	d := float64(dim)
	above, _ := math.Lgamma(df / 2)
	below, _ := math.Lgamma((df + d) / 2)
	return known{"student", func(x, grad []float64) float64 {
		q := df
		for _, v := range x {
			q += v * v
		}
		for i, v := range x {
			grad[i] = -(df + d) * v / q
		}
		return -(df + d) / 2 * math.Log(q/df)
	}, filled(dim, 30), filled(dim, 0), filled(dim, math.Sqrt(df/(df-2))), above - below + d/2*math.Log(df*math.Pi)}
}

// banana is x ~ N(0, 1), y ~ N(bend·x², 1).
func banana(bend float64) known {
	return known{"banana", func(x, grad []float64) float64 {
		e := x[1] - bend*x[0]*x[0]
		grad[0], grad[1] = -x[0]+2*bend*x[0]*e, -e
		return -(x[0]*x[0] + e*e) / 2
	}, []float64{2, -1}, []float64{0, bend}, []float64{1, math.Sqrt(1 + 2*bend*bend)}, logTwoPi}
}

// truncated is a standard normal that is impossible below -1.
func truncated() known {
	mass := math.Erfc(-1/math.Sqrt2) / 2
	mean := math.Exp(-(1+logTwoPi)/2) / mass
	return known{"truncated", func(x, grad []float64) float64 {
		if grad[0] = -x[0]; x[0] < -1 {
			return math.Inf(-1)
		}
		return -x[0] * x[0] / 2
	}, []float64{5}, []float64{mean}, []float64{math.Sqrt(1 - mean - mean*mean)}, logTwoPi/2 + math.Log(mass)}
}

// regression is the posterior of a normal regression: log precision ~ log gamma(shape), coefficients ~ N(0, shape/precision).
func regression(dim int, shape float64) known {
	k := known{name: "regression", start: filled(dim, 1), mean: filled(dim, 0), sd: filled(dim, math.Sqrt(shape/(shape-1)))}
	scale, p := logGamma("", 1, shape), float64(dim-1)
	k.mean[0], k.sd[0], k.logMass = scale.mean[0], scale.sd[0], scale.logMass+p/2*(logTwoPi+math.Log(shape))
	k.f = func(x, grad []float64) float64 {
		precision, rate := math.Exp(x[0]), 1.0
		for i := 1; i < dim; i++ {
			rate += x[i] * x[i] / (2 * shape)
			grad[i] = -precision * x[i] / shape
		}
		grad[0] = shape + p/2 - precision*rate
		return (shape+p/2)*x[0] - precision*rate
	}
	return k
}

func knownTargets() []known {
	return []known{
		chainedNormal("correlated", 6, 0.99, 1e4), chainedNormal("normal100", 100, 0.5, 10),
		logGamma("loggamma1", 1, 1), logGamma("loggamma3", 3, 1.5), logGamma("loggamma25", 25, 20),
		studentT(3, 8), banana(0.3), truncated(), regression(25, 100),
	}
}

// wideProposer proposes from independent logistic distributions around a known target.
type wideProposer struct {
	known
	density Density
}

func (k known) proposal() Proposal {
	return Proposal{Dim: len(k.mean), New: func() Proposer { return wideProposer{k, k.target().New()} }}
}

func (p wideProposer) Propose(r *rng.Stream, points, logRatio []float64) {
	for i := range logRatio {
		x, logProposal := points[i*len(p.mean):][:len(p.mean)], 0.0
		for j := range x {
			u := r.Uniform()
			x[j] = p.mean[j] + p.sd[j]*math.Log(u/(1-u))
			logProposal += math.Log(u * (1 - u) / p.sd[j])
		}
		logRatio[i] = p.density.LogDensity(x) - logProposal
	}
}

// sliceSweep updates each coordinate in turn.
type sliceSweep struct {
	density Density
	x       []float64
	widths  []float64
}

func (k known) sweep(int) Kernel {
	return &sliceSweep{k.target().New(), slices.Clone(k.start), filled(len(k.start), 1)}
}

// update draws each width toward a few times the move, on the log scale, at that rate.
func (s *sliceSweep) update(r *rng.Stream, rate float64) {
	logDensity := s.density.LogDensity(s.x)
	for j, from := range s.x {
		s.x[j], logDensity = sliceStep(r, from, logDensity, s.widths[j], func(v float64) float64 {
			s.x[j] = v
			return s.density.LogDensity(s.x)
		})
		if move := math.Abs(s.x[j] - from); move > 0 {
			s.widths[j] *= math.Pow(5*move/s.widths[j], rate)
		}
	}
}

func (s *sliceSweep) Warmup(ctx context.Context, r *rng.Stream) {
	for i := 0; i < 200 && ctx.Err() == nil; i++ {
		s.update(r, 1/math.Sqrt(float64(i+1)))
	}
}

func (s *sliceSweep) Step(r *rng.Stream, point []float64) {
	s.update(r, 0)
	copy(point, s.x)
}
