package fused

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/ops"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// edgesOf pairs each edge of a domain with a value just inside it.
func edgesOf(domain dist.Domain) [][2]float64 {
	inf := math.Inf(1)
	switch domain {
	case dist.Real:
		return [][2]float64{{-inf, -1e50}, {inf, 1e50}}
	case dist.Extended:
		return [][2]float64{{-inf, -300}, {inf, 300}}
	case dist.Positive, dist.NonNegative, dist.PositiveDefinite, dist.CholeskyFactor:
		return [][2]float64{{0, 1e-100}, {inf, 1e50}}
	case dist.Probability, dist.Simplex:
		return [][2]float64{{0, 1e-100}, {1, 1 - 1e-15}}
	case dist.Count:
		return [][2]float64{{0, 0}}
	default:
		return nil
	}
}

// ordinary is a valid value of the i-th parameter. Later ones are greater, as bounds must be.
func ordinary(param dist.Param, i int) (ops.Shape, []float64) {
	switch {
	case param.Rank == 2:
		return ops.Shape{2, 2}, []float64{1, 0, 0, 2}
	case param.Rank == 1:
		return ops.Shape{2}, []float64{0.25, 0.75}
	case param.Domain == dist.Probability:
		return nil, []float64{0.3}
	}
	return nil, []float64{float64(2 + i)}
}

// eachEdge calls test with one element of one parameter at an edge, and just inside it.
func eachEdge(t *testing.T, joint bool, test func(t *testing.T, f *dist.Family, shapes []ops.Shape, at, near [][]float64, allowed bool)) {
	t.Helper()
	for _, f := range dist.All() {
		if (f.Joint != nil) != joint {
			continue
		}
		for i, param := range f.Params {
			if param.Name == "size" { // which sets the shape
				continue
			}
			for _, edge := range edgesOf(param.Domain) {
				shapes, params := make([]ops.Shape, len(f.Params)), [2][][]float64{}
				for side, x := range edge {
					for j, other := range f.Params {
						var values []float64
						shapes[j], values = ordinary(other, j)
						params[side] = append(params[side], values)
					}
					if params[side][i][0] = x; param.Domain == dist.Simplex {
						params[side][i][1] = 1 - x
					}
				}
				_, allowed := param.Domain.Holds(params[0][i])
				t.Run(fmt.Sprintf("%s %s=%v", f.Name, param.Name, edge[0]), func(t *testing.T) {
					if _, found := f.Inward(params[0], 1e-50); !allowed && (found == nil || found.Param != i) {
						t.Errorf("the edge that is found is %v", found)
					}
					test(t, f, shapes, params[0], params[1], allowed)
				})
			}
		}
	}
}

// checkLimit demands the limit of a log probability at an edge that is allowed, and NaN at any other.
func checkLimit(t *testing.T, what string, at, near float64, allowed bool) {
	t.Helper()
	if allowed && !(math.Abs(math.Exp(at)-math.Exp(near)) < 1e-12) || !allowed && !math.IsNaN(at) {
		t.Errorf("%s is %v at the edge, and %v near it", what, at, near)
	}
}

func alike(a, b float64) bool {
	return a == b || math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) < 1e-9*(1+math.Abs(b)) && vec.Finite(b)
}

func TestScalarFamiliesAtEdges(t *testing.T) {
	eachEdge(t, false, func(t *testing.T, f *dist.Family, _ []ops.Shape, at, near [][]float64, allowed bool) {
		params := slices.Concat(at...)
		for _, x := range []float64{0, 1, 2, 3} {
			args, inside := append([]float64{x}, params...), append([]float64{x}, slices.Concat(near...)...)
			for _, op := range []*ops.Elementwise{f.LogPDF, f.LogCDF, f.LogCCDF} {
				checkLimit(t, fmt.Sprintf("%s(%v)", op.Name, x), op.Value(args), op.Value(inside), allowed)
				checkForms(t, f, op, args)
			}
		}
		draw, median := f.Draw(rng.Key(1).Stream(), params), f.Quantile.Value(append([]float64{0.5}, params...))
		for _, x := range []float64{draw, median} {
			// Where the mass has gone off to infinity, so has a draw.
			if possible := math.IsInf(x, 1) || vec.Finite(f.LogPDF.Value(append([]float64{x}, params...))); allowed && !possible || !allowed && !math.IsNaN(x) {
				t.Errorf("a draw and the median are %v and %v", draw, median)
			}
		}
	})
}

// checkForms compares the vector and fused forms of an operation with the scalar one, in value and gradient.
func checkForms(t *testing.T, f *dist.Family, op *ops.Elementwise, x []float64) {
	t.Helper()
	const rows = 40
	value, slopes := op.Value(x), make([]float64, len(x))
	op.Partials(x, value, 1<<len(x)-2, slopes)
	if vec.Finite(value) && slices.ContainsFunc(slopes[1:], func(d float64) bool { return !vec.Finite(d) }) {
		t.Errorf("%s%v has the gradient %v", op.Name, x, slopes)
	}
	for _, width := range []int{1, rows} {
		args, fixed, sizes := [][]float64{slices.Repeat(x[:1], rows)}, make([][]float64, len(x)), []int{rows}
		fixed[0] = args[0]
		for j, param := range f.Params {
			if args, sizes = append(args, slices.Repeat(x[j+1:j+2], width)), append(sizes, width); param.Domain == dist.Count {
				fixed[j+1] = args[j+1]
			}
		}
		compare := func(form string, run func(grads [][]float64) float64) {
			grads := make([][]float64, len(x))
			for j := range grads {
				if fixed[j] == nil {
					grads[j] = make([]float64, width)
				}
			}
			if got := run(grads); !alike(got, value) {
				t.Errorf("the %s %s%v is %v, not %v", form, op.Name, x, got, value)
			}
			for j, grad := range grads {
				if grad != nil && vec.Finite(value) && !alike(grad[0]*float64(width)/rows, slopes[j]) {
					t.Errorf("the %s %s%v has the slope %v by argument %d, not %v", form, op.Name, x, grad[0], j, slopes[j])
				}
			}
		}
		compare("vector", func(grads [][]float64) float64 {
			kernel, out := op.Kernel(), make([]float64, rows)
			kernel.Forward(out, args)
			kernel.Backward(grads, slices.Repeat([]float64{1}, rows), out, args)
			return out[0]
		})
		if newTotal := Total(f); newTotal != nil && op == f.LogPDF {
			compare("fused", func(grads [][]float64) float64 { return newTotal(sizes, fixed, nil)(args, grads) / rows })
		}
	}
}

func TestJointFamiliesAtEdges(t *testing.T) {
	eachEdge(t, true, func(t *testing.T, f *dist.Family, shapes []ops.Shape, at, near [][]float64, allowed bool) {
		usual := make([][]float64, len(at))
		for j, param := range f.Params {
			_, usual[j] = ordinary(param, j)
		}
		event, err := f.Joint.Shape(shapes, usual)
		if err != nil {
			t.Fatal(err)
		}
		for source, params := range [][][]float64{usual, at} {
			x, value, limit := make([]float64, event.Size()), []float64{0}, []float64{0}
			f.Joint.NewDraw(shapes)(rng.Key(1).Stream(), x, params)
			for _, op := range []*ops.Array{f.Joint.LogCCDF, f.Joint.LogCDF, f.Joint.LogPDF} {
				if op == nil {
					continue
				}
				kernel, args := op.New(append([]ops.Shape{event}, shapes...)), append([][]float64{x}, at...)
				kernel.Forward(limit, append([][]float64{x}, near...))
				kernel.Forward(value, args)
				checkLimit(t, fmt.Sprintf("%s(%v)", op.Name, x), value[0], limit[0], allowed)
				grads := [][]float64{nil}
				for _, param := range at {
					grads = append(grads, make([]float64, len(param)))
				}
				if kernel.Backward(grads, []float64{1}, value, args); slices.ContainsFunc(slices.Concat(grads...), math.IsNaN) {
					t.Errorf("%s(%v) has the gradient %v", op.Name, x, grads)
				}
			}
			if source == 1 && (allowed && !vec.Finite(value[0]) || !allowed && !slices.ContainsFunc(x, math.IsNaN)) {
				t.Errorf("a draw is %v, with the log density %v", x, value[0])
			}
		}
	})
}
