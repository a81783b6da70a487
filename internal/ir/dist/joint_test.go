package dist

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// jointCase is one member of a family. Shapes follow from the ranks of the parameters.
type jointCase struct {
	family *Family
	params [][]float64
}

func jointOf(family *Family, params ...[]float64) jointCase { return jointCase{family, params} }

func jointV(values ...float64) []float64 { return values }

var (
	jointCov   = jointV(2, 0.6, -0.3, 0.6, 1, 0.2, -0.3, 0.2, 0.5)
	jointLower = jointV(1.5, 0, 0, 0.4, 0.7, 0, -0.9, 0.3, 1.1)
	jointMean  = jointV(1, -2, 0.5)
)

func jointCases() []jointCase {
	return []jointCase{
		jointOf(Categorical, jointV(0.1, 0.2, 0.3, 0.4)),
		jointOf(CategoricalLogit, jointV(0.3, -1, 2, 2)),
		jointOf(OrderedLogistic, jointV(0.4), jointV(-1, 0.2, 1.5)),
		jointOf(Multinomial, jointV(7), jointV(0.2, 0.3, 0.5)),
		jointOf(MultinomialLogit, jointV(90), jointMean),
		jointOf(MVNormal, jointMean, jointCov),
		jointOf(MVNormalChol, jointMean, jointLower),
		jointOf(MVNormalPrecision, jointMean, jointCov),
		jointOf(Dirichlet, jointV(2, 1, 3.5)),
		jointOf(LKJ, jointV(4), jointV(2.5)),
		jointOf(Wishart, jointV(7.5), jointCov),
		jointOf(InvWishart, jointV(14), jointCov),
	}
}

func (c jointCase) String() string { return c.family.Joint.LogPDF.Name }

func jointSide(matrix []float64) int { return int(math.Sqrt(float64(len(matrix)))) }

func (c jointCase) shapes() (event ops.Shape, params []ops.Shape) {
	for i, param := range c.family.Params {
		n := jointSide(c.params[i])
		params = append(params, []ops.Shape{nil, {len(c.params[i])}, {n, n}}[param.Rank])
	}
	event, err := c.family.Joint.Shape(params, c.params)
	if err != nil {
		panic(err)
	}
	return event, params
}

func (c jointCase) kernel(array *ops.Array) ops.Kernel {
	event, params := c.shapes()
	return array.New(append([]ops.Shape{event}, params...))
}

func (c jointCase) args(x []float64) [][]float64 {
	args := [][]float64{slices.Clone(x)}
	for _, param := range c.params {
		args = append(args, slices.Clone(param))
	}
	return args
}

func jointForward(kernel ops.Kernel, args [][]float64) float64 {
	out := jointV(0)
	kernel.Forward(out, args)
	return out[0]
}

func (c jointCase) at(array *ops.Array, x ...float64) float64 {
	return jointForward(c.kernel(array), c.args(x))
}

func (c jointCase) logPDF(x ...float64) float64 { return c.at(c.family.Joint.LogPDF, x...) }

func (c jointCase) draws(count int) [][]float64 {
	event, params := c.shapes()
	draw, r := c.family.Joint.NewDraw(params), rng.Key(1).Named(c.String()).Stream()
	draws := make([][]float64, count)
	for i := range draws {
		draws[i] = make([]float64, event.Size())
		draw(r, draws[i], c.params)
	}
	return draws
}

func jointZeros(like [][]float64) [][]float64 {
	zeros := make([][]float64, len(like))
	for i := range like {
		zeros[i] = make([]float64, len(like[i]))
	}
	return zeros
}

// directions span the ways in which argument i can move and stay valid.
func (c jointCase) directions(i int, at []float64) (directions [][]float64) {
	domain, correlation := Real, i == 0 && c.family == LKJ
	switch {
	case i > 0:
		domain = c.family.Params[i-1].Domain
	case c.family.Discrete:
		domain = Count
	case c.family == Dirichlet:
		domain = Simplex
	case c.family.Joint.Rank == 2:
		domain = PositiveDefinite
	}
	n := jointSide(at)
	for k := range at {
		row, column, direction := k/n, k%n, make([]float64, len(at))
		direction[k] = 1
		switch {
		case domain == Count, domain == CholeskyFactor && column > row, correlation && row == column:
			continue
		case domain == Simplex:
			direction[(k+1)%len(at)] = -1
		case domain == PositiveDefinite:
			direction[column*n+row] = 1
		}
		directions = append(directions, direction)
	}
	return directions
}

func (c jointCase) checkGradient(t *testing.T, array *ops.Array, x []float64) {
	t.Helper()
	const step, weight = 1e-6, -1.7
	kernel, args := c.kernel(array), c.args(x)
	value := jointForward(kernel, args)
	if math.IsInf(value, -1) {
		return
	}
	all := jointZeros(args)
	kernel.Backward(all, jointV(weight), jointV(value), args)
	for i := range args {
		for _, direction := range c.directions(i, args[i]) {
			up, down := c.args(x), c.args(x)
			jointAdd(up[i], step, direction)
			jointAdd(down[i], -step, direction)
			want := weight * (jointForward(kernel, up) - jointForward(kernel, down)) / (2 * step)
			if got := jointDot(all[i], direction); !(math.Abs(got-want) <= 1e-5*(1+math.Abs(want))) {
				t.Errorf("%s at %v: slope by argument %d along %v is %v, want %v", array.Name, x, i, direction, got, want)
			}
		}
		// The kernel last saw other arguments, only one gradient is wanted, and it is added to what is there.
		alone := make([][]float64, len(args))
		alone[i] = slices.Clone(all[i])
		kernel.Backward(alone, jointV(-weight), jointV(value), args)
		if left := jointDot(alone[i], alone[i]); !(left < 1e-20) {
			t.Errorf("%s: the gradient by argument %d alone differs by %v", array.Name, i, alone[i])
		}
	}
}

func TestJointGradients(t *testing.T) {
	for _, c := range jointCases() {
		joint := c.family.Joint
		for _, x := range c.draws(20) {
			c.checkGradient(t, joint.LogPDF, x)
			if joint.Rank == 0 {
				c.checkGradient(t, joint.LogCDF, x)
				c.checkGradient(t, joint.LogCCDF, x)
			}
		}
	}
}

func TestJointEvaluationsDoNotAllocate(t *testing.T) {
	for _, c := range jointCases() {
		_, shapes := c.shapes()
		kernel, args, out := c.kernel(c.family.Joint.LogPDF), c.args(c.draws(1)[0]), jointV(0)
		grads, adjoint, draw, r := jointZeros(args), jointV(1), c.family.Joint.NewDraw(shapes), rng.Key(2).Stream()
		if n := testing.AllocsPerRun(10, func() {
			draw(r, args[0], c.params)
			kernel.Forward(out, args)
			kernel.Backward(grads, adjoint, out, args)
		}); n > 0 {
			t.Errorf("%v allocates %v times", c, n)
		}
	}
}

func TestJointInvalidParametersGiveNaN(t *testing.T) {
	for _, c := range jointCases() {
		_, shapes := c.shapes()
		x := c.draws(1)[0]
		kernel, draw, r := c.kernel(c.family.Joint.LogPDF), c.family.Joint.NewDraw(shapes), rng.Key(3).Stream()
		want := jointForward(kernel, c.args(x))
		for i, param := range c.family.Params {
			infinite := math.Inf(1)
			if param.Domain == Extended { // which takes its limit
				infinite = math.NaN()
			}
			values := append(jointV(math.NaN(), infinite), map[Domain][]float64{
				Positive: {0, -1}, Count: {-1, 2.5}, Simplex: {-0.1, c.params[i][0] + 1e-7},
				Increasing: {0.2, 9}, PositiveDefinite: {0, -1}, CholeskyFactor: {-1},
			}[param.Domain]...)
			for k := range c.params[i] {
				for _, bad := range values {
					args := c.args(x)
					args[i+1][k] = bad
					got := jointForward(kernel, args)
					if draw(r, args[0], args[1:]); !math.IsNaN(got) || !math.IsNaN(args[0][0]) {
						t.Errorf("%v with %s = %v gives %v and draws %v", c, param.Name, args[i+1], got, args[0])
					}
					if again := jointForward(kernel, c.args(x)); again != want {
						t.Errorf("%v gives %v after a bad parameter, want %v", c, again, want)
					}
				}
				values = values[:2] // the others are sure to be wrong only in the first place
			}
		}
	}
	for _, c := range []jointCase{
		jointOf(MVNormal, jointV(0, 0), jointV(1, 0.5, 0.4, 1)),
		jointOf(MVNormalPrecision, jointV(0, 0), jointV(1, 1, 1, 1)),
		jointOf(MVNormalChol, jointV(0, 0), jointV(1, 0.5, 0.5, 1)),
	} {
		if got := c.logPDF(0, 0); !math.IsNaN(got) {
			t.Errorf("%v with %v gives %v", c, c.params, got)
		}
	}
}

func TestJointValuesOffTheSupport(t *testing.T) {
	identity := jointV(1, 0, 0, 1)
	for _, test := range []struct {
		jointCase
		values [][]float64
	}{
		{jointOf(Categorical, jointV(0.5, 0, 0.5)), [][]float64{{0}, {2}, {4}, {1.5}, {1e300}}},
		{jointOf(CategoricalLogit, jointV(0, math.Inf(-1))), [][]float64{{0}, {2}, {3}}},
		{jointOf(OrderedLogistic, jointV(0), jointV(0)), [][]float64{{0}, {1.5}, {3}}},
		{jointOf(Multinomial, jointV(2), jointV(0.5, 0, 0.5)), [][]float64{{1, 1, 0}, {1, 0, 0}, {3, 0, -1}, {0.5, 0, 1.5}}},
		{jointOf(MVNormal, jointV(0, 0), identity), [][]float64{{math.Inf(1), 0}, {1e200, 0}}},
		{jointOf(Dirichlet, jointV(0.5, 2, 2)), [][]float64{{0.3, 0.3, 0.3}, {-0.1, 0.6, 0.5}, {0, 0, 1}}},
		{jointOf(LKJ, jointV(2), jointV(1)), [][]float64{{2, 0, 0, 1}, {1, 1.1, 1.1, 1}, {1, 0.1, 0.2, 1}}},
		{jointOf(Wishart, jointV(3), identity), [][]float64{{1, 2, 2, 1}, {1, 0.1, 0.2, 1}}},
		{jointOf(InvWishart, jointV(3), identity), [][]float64{{-1, 0, 0, -1}}},
	} {
		for _, x := range test.values {
			if got := test.logPDF(x...); !math.IsInf(got, -1) {
				t.Errorf("%v at %v is %v, want -Inf", test.jointCase, x, got)
			}
		}
	}
}

func TestJointShapeErrors(t *testing.T) {
	for _, test := range []struct {
		family *Family
		params []ops.Shape
		first  []float64
		want   string
	}{
		{Categorical, []ops.Shape{nil}, nil, "for p, but got a scalar"},
		{CategoricalLogit, []ops.Shape{{0}}, nil, "at least one element for logit"},
		{OrderedLogistic, []ops.Shape{nil, {2, 2}}, nil, "for cutpoints"},
		{Multinomial, []ops.Shape{{2}, {2}}, nil, "a scalar for n"},
		{MVNormal, []ops.Shape{{3}, {2, 2}}, nil, "mean has length 3, but cov is a 2 by 2 matrix"},
		{MVNormalChol, []ops.Shape{{2}, {2, 3}}, nil, "a square matrix for chol"},
		{LKJ, []ops.Shape{nil, nil}, nil, "must be a constant"},
		{LKJ, []ops.Shape{nil, nil}, jointV(2.5), "whole number"},
		{LKJ, []ops.Shape{nil, nil}, jointV(2, 3), "single size"},
		{Wishart, []ops.Shape{nil, {3, 3}}, jointV(2), "greater than 2"},
	} {
		if _, err := test.family.Joint.Shape(test.params, [][]float64{test.first, nil}); !strings.Contains(fmt.Sprint(err), test.want) {
			t.Errorf("%s with %v: got %v, want %q", test.family.Name, test.params, err, test.want)
		}
	}
}

func BenchmarkJointLogPDFWithGradient(b *testing.B) {
	for _, c := range jointCases() {
		b.Run(c.String(), func(b *testing.B) {
			kernel, draws, out, adjoint := c.kernel(c.family.Joint.LogPDF), c.draws(64), jointV(0), jointV(1)
			args := c.args(draws[0])
			grads := jointZeros(args)
			for i := 0; b.Loop(); i++ {
				args[0] = draws[i%len(draws)]
				kernel.Forward(out, args)
				kernel.Backward(grads, adjoint, out, args)
			}
		})
	}
}
