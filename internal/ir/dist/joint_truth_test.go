package dist

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

func jointNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= tolerance*min(math.Abs(want), math.MaxFloat64)) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func jointInverse(t *testing.T, matrix []float64) []float64 {
	t.Helper()
	var inverse mat.Dense
	if err := inverse.Inverse(mat.NewDense(3, 3, matrix)); err != nil {
		t.Fatal(err)
	}
	return inverse.RawMatrix().Data
}

func jointLowerSquared() []float64 {
	var product mat.Dense
	lower := mat.NewDense(3, 3, jointLower)
	product.Mul(lower, lower.T())
	return product.RawMatrix().Data
}

func TestJointDensitiesMatchReferences(t *testing.T) {
	x, matrix := jointV(0.2, 0.5, 0.3), jointLowerSquared()
	logDet := func(a []float64) float64 { return math.Log(mat.Det(mat.NewDense(3, 3, a))) }
	normal := func(cov []float64) float64 {
		residual := mat.NewVecDense(3, jointV(x[0]-jointMean[0], x[1]-jointMean[1], x[2]-jointMean[2]))
		return -(mat.Inner(residual, mat.NewDense(3, 3, jointInverse(t, cov)), residual) + logDet(cov) + 3*math.Log(2*math.Pi)) / 2
	}
	wishart := func(scale, x []float64) float64 {
		const df = 4.5
		return ((df-4)*logDet(x)-jointDot(jointInverse(t, scale), x)-df*logDet(scale)-3*df*math.Ln2)/2 - mathext.MvLgamma(df/2, 3)
	}
	inversionJacobian := -4 * logDet(matrix)
	for _, test := range []struct {
		jointCase
		x    []float64
		want float64
	}{
		{jointOf(Categorical, x), jointV(3), math.Log(0.3)},
		{jointOf(CategoricalLogit, jointV(1000, 1000+math.Log(3))), jointV(1), math.Log(0.25)},
		{jointOf(CategoricalLogit, jointV(0, -50)), jointV(1), -math.Exp(-50)},
		{jointOf(OrderedLogistic, jointV(0.5), jointV(-1, 1)), jointV(2), math.Log(1/(1+math.Exp(-0.5)) - 1/(1+math.Exp(1.5)))},
		{jointOf(OrderedLogistic, jointV(-900), jointV(0, 1)), jointV(2), -900 + math.Log(1-1/math.E)},
		{jointOf(Multinomial, jointV(4), x), jointV(1, 1, 2), math.Log(12 * 0.2 * 0.5 * 0.09)},
		{jointOf(Multinomial, jointV(2), jointV(0.5, 0, 0.5)), jointV(1, 0, 1), math.Log(0.5)},
		{jointOf(MultinomialLogit, jointV(3), jointV(7, 7)), jointV(1, 2), math.Log(3.0 / 8)},
		{jointOf(MVNormal, jointMean, jointCov), x, normal(jointCov)},
		{jointOf(MVNormalChol, jointMean, jointLower), x, normal(matrix)},
		{jointOf(MVNormalPrecision, jointMean, jointCov), x, normal(jointInverse(t, jointCov))},
		{jointOf(Dirichlet, jointV(0.3, 2, 5)), x, math.Log(math.Pow(0.2, -0.7) * 0.5 * 0.0081 * math.Gamma(7.3) / (math.Gamma(0.3) * 24))},
		{jointOf(Dirichlet, jointV(1, 1, 1)), jointV(0, 0, 1), math.Ln2},
		{jointOf(LKJ, jointV(2), jointV(2)), jointV(1, 0.5, 0.5, 1), math.Log(0.75 * 0.75)},
		// The correlation matrices of size 4 fill a volume of 32π²/27.
		{jointOf(LKJ, jointV(4), jointV(1)), jointV(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1), -math.Log(32 * math.Pi * math.Pi / 27)},
		{jointOf(Wishart, jointV(4.5), jointCov), matrix, wishart(jointCov, matrix)},
		{jointOf(InvWishart, jointV(4.5), jointCov), matrix, wishart(jointInverse(t, jointCov), jointInverse(t, matrix)) + inversionJacobian},
	} {
		jointNear(t, fmt.Sprint(test.jointCase, test.params), test.logPDF(test.x...), test.want, 1e-12)
	}
}

func TestJointDensitiesAreNormalised(t *testing.T) {
	for _, c := range []jointCase{jointOf(Multinomial, jointV(9), jointV(0.2, 0.3, 0.5)), jointOf(MultinomialLogit, jointV(9), jointMean)} {
		total := 0.0
		for a := range 10 {
			for b := range 10 {
				total += math.Exp(c.logPDF(float64(a), float64(b), float64(9-a-b)))
			}
		}
		jointNear(t, c.String(), total, 1, 1e-13)
	}
	integrate := func(from, to float64, f func(float64) float64) float64 { return quad.Fixed(f, from, to, 24, nil, 0) }
	dirichlet, lkj := jointOf(Dirichlet, jointV(2, 1, 4)), jointOf(LKJ, jointV(3), jointV(3))
	jointNear(t, "dirichlet", integrate(0, 1, func(a float64) float64 {
		return integrate(0, 1-a, func(b float64) float64 { return math.Exp(dirichlet.logPDF(a, b, 1-a-b)) })
	}), 1, 1e-12)
	jointNear(t, "lkj", integrate(-1, 1, func(a float64) float64 {
		return integrate(-1, 1, func(b float64) float64 {
			reach := math.Sqrt((1 - a*a) * (1 - b*b))
			return integrate(a*b-reach, a*b+reach, func(c float64) float64 { return math.Exp(lkj.logPDF(1, a, b, a, 1, c, b, c, 1)) })
		})
	}), 1, 1e-7)
}

func TestJointCategoriesAgreeWithTheirCDFs(t *testing.T) {
	for _, c := range jointCases()[:3] {
		joint, draws, below := c.family.Joint, c.draws(20000), 0.0
		for k := 1.0; k <= 4; k++ {
			what, mass := fmt.Sprint(c, " at ", k), math.Exp(c.logPDF(k))
			jointNear(t, what+": quantile inside its step", c.at(joint.Quantile, below+1e-9), k, 0)
			below += mass
			cdf := math.Exp(c.at(joint.LogCDF, k+0.5))
			jointNear(t, what+": cdf", cdf, below, 1e-14)
			jointNear(t, what+": cdf + ccdf", cdf+math.Exp(c.at(joint.LogCCDF, k)), 1, 1e-14)
			jointNear(t, what+": quantile of cdf", c.at(joint.Quantile, cdf), k, 0)
			jointCheckMean(t, what, draws, mass, func(x []float64) float64 { return 1 - min(1, math.Abs(x[0]-k)) })
		}
		jointNear(t, "total mass", below, 1, 1e-14)
		jointNear(t, "logcdf below the support", c.at(joint.LogCDF, math.Inf(-1)), math.Inf(-1), 0)
		jointNear(t, "logccdf above the support", c.at(joint.LogCCDF, math.Inf(1)), math.Inf(-1), 0)
		jointNear(t, "quantile of 0", c.at(joint.Quantile, 0), 1, 0)
	}
	far := jointOf(CategoricalLogit, jointV(0, -2000, -2000))
	jointNear(t, "far tail", far.at(far.family.Joint.LogCCDF, 1), math.Ln2-2000, 1e-14)
}

func jointCheckMean(t *testing.T, what string, draws [][]float64, want float64, f func(x []float64) float64) {
	t.Helper()
	values := make([]float64, len(draws))
	for i, x := range draws {
		values[i] = f(x)
	}
	mean, sd := stat.MeanStdDev(values, nil)
	if se := sd / math.Sqrt(float64(len(draws))); !(math.Abs(mean-want) <= 4.5*se+1e-12) {
		t.Errorf("%s is %v ± %v, want %v", what, mean, se, want)
	}
}

func TestJointDrawsMatchMoments(t *testing.T) {
	check := func(c jointCase, mean func(i int) float64, cov func(i, j int) float64) {
		draws := c.draws(20000)
		for i := range draws[0] {
			jointCheckMean(t, fmt.Sprint(c, c.params, ": mean ", i), draws, mean(i), func(x []float64) float64 { return x[i] })
			for j := range i + 1 {
				jointCheckMean(t, fmt.Sprint(c, c.params, ": covariance ", i, j), draws, cov(i, j),
					func(x []float64) float64 { return (x[i] - mean(i)) * (x[j] - mean(j)) })
			}
		}
	}
	same := func(i, j int) float64 { return 1 - min(1, math.Abs(float64(i-j))) }
	normal := func(c jointCase, cov []float64) {
		check(c, func(i int) float64 { return jointMean[i] }, func(i, j int) float64 { return cov[3*i+j] })
	}
	normal(jointOf(MVNormal, jointMean, jointCov), jointCov)
	normal(jointOf(MVNormalChol, jointMean, jointLower), jointLowerSquared())
	normal(jointOf(MVNormalPrecision, jointMean, jointCov), jointInverse(t, jointCov))

	p := jointV(0.2, 0.5, 0.3)
	shares := func(c jointCase, total, spread float64) {
		check(c, func(i int) float64 { return total * p[i] }, func(i, j int) float64 { return spread * p[i] * (same(i, j) - p[j]) })
	}
	for _, n := range jointV(0, 1, 12, 1e9) {
		shares(jointOf(Multinomial, jointV(n), p), n, n)
		shares(jointOf(MultinomialLogit, jointV(n), jointV(math.Log(2), math.Log(5), math.Log(3))), n, n)
	}
	for _, total := range jointV(1e-315, 1e-13, 0.01, 0.5, 20) {
		shares(jointOf(Dirichlet, jointV(total*p[0], total*p[1], total*p[2])), 1, 1/(total+1))
	}

	for _, eta := range jointV(0.3, 1, 4) {
		check(jointOf(LKJ, jointV(4), jointV(eta)), func(i int) float64 { return same(i/4, i%4) },
			func(i, j int) float64 {
				return (1 - same(i/4, i%4)) * max(same(i, j), same(i%4*4+i/4, j)) / (2*eta + 3)
			})
	}

	s := jointCov
	crossed := func(i, j int) float64 { return s[i/3*3+j/3]*s[i%3*3+j%3] + s[i/3*3+j%3]*s[i%3*3+j/3] }
	check(jointOf(Wishart, jointV(2.5), s), func(i int) float64 { return 2.5 * s[i] }, func(i, j int) float64 { return 2.5 * crossed(i, j) })
	const m = 17.0 // df less the size
	check(jointOf(InvWishart, jointV(m+3), s), func(i int) float64 { return s[i] / (m - 1) },
		func(i, j int) float64 { return (2*s[i]*s[j] + (m-1)*crossed(i, j)) / (m * (m - 1) * (m - 1) * (m - 3)) })
}

func TestJointDrawsHaveFiniteDensity(t *testing.T) {
	for _, c := range append(jointCases(),
		jointOf(Dirichlet, jointV(1e-8, 1e-8, 2)), jointOf(Multinomial, jointV(5), jointV(0, 0.4, 0.6, 0)),
		jointOf(Categorical, jointV(0, 1, 0)), jointOf(LKJ, jointV(20), jointV(1)), jointOf(LKJ, jointV(1), jointV(1)),
	) {
		if slices.ContainsFunc(c.draws(200), func(x []float64) bool { return !vec.Finite(c.logPDF(x...)) }) {
			t.Errorf("%v with %v draws a value whose density is not finite", c, c.params)
		}
	}
}
