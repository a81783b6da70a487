package optim

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
)

func scalar(f func(x float64) (value, slope float64)) Func {
	return func(x, grad []float64) (value float64) {
		value, grad[0] = f(x[0])
		return value
	}
}

func rosenbrock(x, grad []float64) float64 {
	e := x[1] - x[0]*x[0]
	grad[0], grad[1] = 400*x[0]*e+2*(1-x[0]), -200*e
	return -100*e*e - (1-x[0])*(1-x[0])
}

// scaled is a correlated normal with mode 3·sd, and sd from 1e-6 to 1e6.
func scaled(n int) (f Func, mode, sd []float64) {
	mode, sd = make([]float64, n), make([]float64, n)
	for i := range sd {
		sd[i] = math.Pow(1e6, 2*float64(i)/float64(n-1)-1)
		mode[i] = 3 * sd[i]
	}
	return func(x, grad []float64) (sum float64) {
		previous := 0.0
		for i := range x {
			z := (x[i] - mode[i]) / sd[i]
			e := z - 0.9*previous
			sum, grad[i], previous = sum-e*e/2, -e/sd[i], z
			if i > 0 {
				grad[i-1] += 0.9 * e / sd[i-1]
			}
		}
		return sum
	}, mode, sd
}

// yearTrend is a regression on uncentred years, with large responses and an unknown log sd.
// Its mode is the least-squares fit.
func yearTrend() (f Func, mode, sd []float64) {
	const n = 500
	r := rng.Key(1).Stream()
	var years, y [n]float64
	var meanYear, meanY, sxx, sxy, syy float64
	for i := range y {
		years[i] = 2000 + 10*r.Uniform()
		y[i] = 5e4*years[i] + 1e5*r.Normal()
		meanYear, meanY = meanYear+years[i]/n, meanY+y[i]/n
	}
	for i := range y {
		dx, dy := years[i]-meanYear, y[i]-meanY
		sxx, sxy, syy = sxx+dx*dx, sxy+dx*dy, syy+dy*dy
	}
	slope := sxy / sxx
	sigma := math.Sqrt((syy - slope*sxy) / n)
	return func(x, grad []float64) float64 {
			precision, squares := math.Exp(-2*x[2]), 0.0
			clear(grad)
			for i := range y {
				e := y[i] - x[0] - x[1]*years[i]
				squares, grad[0], grad[1] = squares+e*e, grad[0]+precision*e, grad[1]+precision*e*years[i]
			}
			grad[2] = precision*squares - n
			return -n*x[2] - precision*squares/2
		}, []float64{meanY - slope*meanYear, slope, math.Log(sigma)},
		[]float64{sigma * meanYear / math.Sqrt(sxx), sigma / math.Sqrt(sxx), 1 / math.Sqrt(2*n)}
}

func TestMaximizeFindsModes(t *testing.T) {
	check := func(name string, f Func, mode, sd []float64, starts ...[]float64) {
		for _, start := range starts {
			r := Maximize(context.Background(), f, start, Options{})
			if r.Status != Converged {
				t.Errorf("%s from %g: the search %v", name, start[0], r.Status)
			}
			for i := range mode {
				if miss := math.Abs(r.Point[i]-mode[i]) / sd[i]; !(miss < 1e-7) {
					t.Errorf("%s from %g: coordinate %d misses by %g sd", name, start[0], i, miss)
					break
				}
			}
		}
	}
	check("rosenbrock", rosenbrock, []float64{1, 1}, []float64{1, 1}, []float64{-1.2, 1}, []float64{30, -50}, []float64{1, 1})
	for _, n := range []int{2, 10, 200} {
		f, mode, sd := scaled(n)
		check("scaled", f, mode, sd, make([]float64, n), slices.Repeat([]float64{-2}, n))
	}
	f, mode, sd := yearTrend()
	check("trend", f, mode, sd, []float64{0, 0, 0}, []float64{2, -2, -2}, []float64{-1, 1, 40})
	check("tight data", func(x, grad []float64) float64 { // 50 values of mean 3 and sd 1e-6
		e, precision := x[0]-3, math.Exp(-2*x[1])
		grad[0], grad[1] = -50*e*precision, 50*(e*e+1e-12)*precision-50
		return -50*x[1] - 25*(e*e+1e-12)*precision
	}, []float64{3, math.Log(1e-6)}, []float64{1e-7, 0.1}, []float64{0, 0}, []float64{2.9, -1})
	check("log gamma", scalar(func(x float64) (float64, float64) { return 0.01*x - math.Exp(x), 0.01 - math.Exp(x) }),
		[]float64{math.Log(0.01)}, []float64{10}, []float64{-500}, []float64{100})
	check("bounded", scalar(func(x float64) (float64, float64) { return math.Log(x) - 1e5*x, 1/x - 1e5 }),
		[]float64{1e-5}, []float64{1e-5}, []float64{10}, []float64{1e-12})
	check("far and wide", scalar(func(x float64) (float64, float64) { return -1e6 - (x-1e9)*(x-1e9)/2e12, (1e9 - x) / 1e12 }),
		[]float64{1e9}, []float64{1e6}, []float64{0})
	check("cauchy", scalar(func(x float64) (float64, float64) { return -math.Log1p(x * x), -2 * x / (1 + x*x) }),
		[]float64{0}, []float64{1}, []float64{1e7})
	check("behind a wall", func(x, grad []float64) float64 {
		if x[0] < 0 {
			return math.Inf(-1)
		}
		e := x[0] - x[1]
		grad[0], grad[1] = -e, e-0.1*(x[1]-5)
		return -e*e/2 - 0.05*(x[1]-5)*(x[1]-5)
	}, []float64{5, 5}, []float64{3, 3}, []float64{0.01, -20})
}

func TestMaximizeExplainsFailures(t *testing.T) {
	for _, c := range []struct {
		name  string
		f     Func
		start []float64
		want  Status
	}{
		{"constant", scalar(func(float64) (float64, float64) { return 1, 0 }), []float64{1}, Flat},
		{"separation", scalar(func(x float64) (float64, float64) { return -math.Log1p(math.Exp(-x)), 1 / (1 + math.Exp(x)) }), []float64{0}, Flat},
		{"boundary", func(x, grad []float64) float64 {
			grad[0], grad[1] = -math.Exp(x[0]), 1-x[1]
			return -20 - math.Exp(x[0]) - (x[1]-1)*(x[1]-1)/2
		}, []float64{0, 0}, Flat},
		{"ridge", func(x, grad []float64) float64 {
			e := 2 - x[0] - 0.3*x[1]
			grad[0], grad[1] = 3*e, 0.9*e
			return -1.5 * e * e
		}, []float64{0, 0}, Flat},
		{"linear", scalar(func(x float64) (float64, float64) { return x, 1 }), []float64{0}, Unbounded},
		{"funnel", func(x, grad []float64) float64 {
			e, precision := x[1]-1, math.Exp(-2*x[0])
			grad[0], grad[1] = e*e*precision-1, -e*precision-x[1]
			return -x[0] - e*e*precision/2 - x[1]*x[1]/2
		}, []float64{0, 0}, Unbounded},
		{"cliff", scalar(func(x float64) (float64, float64) { return -x + 0*math.Sqrt(x-100), -1 }), []float64{150}, Stalled},
		{"kink", scalar(func(x float64) (float64, float64) { return -math.Abs(x - 0.3), -math.Copysign(1, x-0.3) }), []float64{5}, Stalled},
		{"impossible", scalar(func(float64) (float64, float64) { return math.NaN(), 0 }), []float64{0}, BadStart},
	} {
		r := Maximize(context.Background(), c.f, c.start, Options{})
		if r.Status != c.want || r.Hessian != nil {
			t.Errorf("%s: the search %v at %v, want %v", c.name, r.Status, r.Point, c.want)
		}
	}
}

func TestMaximizeLeavesAStationaryPointThatIsNoPeak(t *testing.T) {
	wells := scalar(func(x float64) (float64, float64) { return x*x/2 - x*x*x*x/4, x - x*x*x })
	if r := Maximize(context.Background(), wells, []float64{0}, Options{}); r.Status != Converged || math.Abs(math.Abs(r.Point[0])-1) > 1e-8 {
		t.Errorf("the search %v at %v", r.Status, r.Point)
	}
}

func TestMaximizeObeysLimits(t *testing.T) {
	start := []float64{-1.2, 1}
	if r := Maximize(context.Background(), rosenbrock, start, Options{MaxIterations: 3}); r.Status != OutOfIterations || r.Iterations != 3 {
		t.Errorf("the search %v after %d iterations", r.Status, r.Iterations)
	}
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if r := Maximize(ctx, rosenbrock, start, Options{}); r.Status != Stopped {
		t.Errorf("the search %v", r.Status)
	}
}

func TestMaximizeWithoutAHessian(t *testing.T) {
	const n = MaxHessianDim + 1
	r := Maximize(context.Background(), func(x, grad []float64) (sum float64) {
		for i, v := range x {
			precision := float64(i + 1)
			sum, grad[i] = sum-precision*(v-1)*(v-1)/2, precision*(1-v)
		}
		return sum
	}, make([]float64, n), Options{})
	if r.Status != Converged || r.Value < -1e-9 {
		t.Errorf("the search %v at value %g", r.Status, r.Value)
	}
}

func TestHessianAdaptsToScale(t *testing.T) {
	for _, scale := range []float64{1e-8, 1, 1e8} {
		f := scalar(func(x float64) (float64, float64) { return -math.Cosh(x / scale), -math.Sinh(x/scale) / scale })
		if got := Hessian(f, []float64{scale / 2})[0] * scale * scale; !(math.Abs(got+math.Cosh(0.5)) < 1e-5) {
			t.Errorf("at scale %g the curvature is %g, want %g", scale, got, -math.Cosh(0.5))
		}
	}
}

func TestCovarianceInvertsTheHessian(t *testing.T) {
	got, logDet := Covariance([]float64{-4e12, -1, -1, -1e-12}, 2)
	for i, want := range []float64{1e-12 / 3, -1.0 / 3, -1.0 / 3, 4e12 / 3} {
		if math.Abs(got[i]/want-1) > 1e-12 || math.Abs(logDet+math.Log(3)) > 1e-12 {
			t.Fatalf("got %v with log determinant %g", got, logDet)
		}
	}
	if got, _ := Covariance([]float64{-1e12, -1, -1, -1e-12}, 2); got != nil {
		t.Errorf("a singular matrix has inverse %v", got)
	}
}
