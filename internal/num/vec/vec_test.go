package vec

import (
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"testing"
)

var specials = []float64{
	0, math.Copysign(0, -1), 1, -1, -2, 5e-324, -5e-324, 1e-310, 0x1p-1022, 1e-17, -1e-17, 40, -40, 709.7, 709.79,
	-708.5, -745, -745.2, 1e300, -1e300, math.MaxFloat64, -math.MaxFloat64, math.Inf(1), math.Inf(-1), math.NaN(),
}

func normals(r *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = 3 * r.NormFloat64()
	}
	return x
}

func near(got, want, tolerance float64) bool {
	if math.IsNaN(want) || math.IsInf(want, 0) {
		return got == want || math.IsNaN(got) && math.IsNaN(want)
	}
	return math.Abs(got-want) <= tolerance*(1+math.Abs(want))
}

func expectNear(t *testing.T, name string, got, want []float64) {
	t.Helper()
	for i := range want {
		if !near(got[i], want[i], 1e-12) {
			t.Fatalf("%s: element %d of %d is %g, want %g", name, i, len(want), got[i], want[i])
		}
	}
}

type loop func(dst, x, y []float64)

func ofOne(f func(dst, x []float64)) loop { return func(dst, x, _ []float64) { f(dst, x) } }

func withScalar(f func(dst, x []float64, c float64)) loop {
	return func(dst, x, _ []float64) { f(dst, x, 0.7) }
}

var twins = []struct {
	name        string
	fast, plain loop
}{
	{"Add", Add, addGo}, {"Sub", Sub, subGo}, {"Mul", Mul, mulGo}, {"Div", Div, divGo},
	{"MulAdd", MulAdd, mulAddGo}, {"ChainMul", ChainMul, chainMulGo}, {"ChainDiv", ChainDiv, chainDivGo},
	{"AddScalar", withScalar(AddScalar), withScalar(addScalarGo)},
	{"Scale", withScalar(Scale), withScalar(scaleGo)},
	{"Axpy", func(dst, x, _ []float64) { Axpy(dst, 0.7, x) }, withScalar(axpyGo)},
	{"Accumulate", ofOne(Accumulate), func(dst, x, _ []float64) { axpyGo(dst, x, 1) }},
	{"Fill", func(dst, _, _ []float64) { Fill(dst, 3) }, func(dst, _, _ []float64) { fillGo(dst, 3) }},
	{"Sqrt", ofOne(Sqrt), ofOne(sqrtGo)}, {"Exp", ofOne(Exp), ofOne(expGo)},
	{"Log", ofOne(Log), ofOne(logGo)}, {"Log1p", ofOne(Log1p), ofOne(log1pGo)},
	{"Softplus", ofOne(Softplus), ofOne(softplusGo)}, {"InvLogit", ofOne(InvLogit), ofOne(invLogitGo)},
	{"LogAddExp", LogAddExp, logAddExpGo},
}

// Comparing the whole buffers also shows that nothing is written beyond either end.
func TestTwinsAgreeAtEveryLengthAndAlignment(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, twin := range twins {
		for n := range 70 {
			for start := range 4 {
				got, x, y := normals(r, n+8), normals(r, n+8), normals(r, n+8)
				want, end := slices.Clone(got), start+n
				twin.fast(got[start:end], x[3-start:], y[1:])
				twin.plain(want[start:end], x[3-start:], y[1:])
				expectNear(t, twin.name, got, want)

				copy(want, x)
				twin.fast(x[start:end], x[start:], y)
				twin.plain(want[start:end], want[start:], y)
				expectNear(t, twin.name+" in place", x, want)
			}
		}
	}
}

func TestTwinsAgreeOnSpecialValues(t *testing.T) {
	for _, twin := range twins {
		for _, v := range specials {
			y := slices.Repeat([]float64{v}, len(specials))
			got, want := slices.Repeat([]float64{2}, len(y)), slices.Repeat([]float64{2}, len(y))
			twin.fast(got, specials, y)
			twin.plain(want, specials, y)
			expectNear(t, twin.name, got, want)
		}
	}
}

func TestResultsDoNotDependOnPosition(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for _, twin := range twins {
		whole, x, y := normals(r, 103), normals(r, 103), normals(r, 103)
		single := slices.Clone(whole)
		twin.fast(whole, x, y)
		for i := range single {
			twin.fast(single[i:i+1], x[i:], y[i:])
			if !near(single[i], whole[i], 0) {
				t.Fatalf("%s: %g alone, but %g at %d", twin.name, single[i], whole[i], i)
			}
		}
	}
}

func TestElementaryFunctionsToTheLastPlaces(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	x := slices.Clone(specials)
	for range 50000 {
		x = append(x, math.Float64frombits(r.Uint64()), 1500*r.Float64()-750, 2*r.NormFloat64(), 1+1e-4*r.NormFloat64())
	}
	got, want := make([]float64, len(x)), make([]float64, len(x))
	for _, twin := range twins {
		// The twins have errors of their own, which are greatest where they chain two functions.
		allowed, ok := map[string]float64{"Sqrt": 0, "Exp": 2, "Log": 2, "Log1p": 2, "Softplus": 4, "InvLogit": 4}[twin.name]
		if !ok {
			continue
		}
		twin.fast(got, x, nil)
		twin.plain(want, x, nil)
		for i, w := range want {
			ulp := math.Abs(w - math.Nextafter(w, 0))
			if !near(got[i], w, 1e-12) || math.Abs(got[i]-w) > allowed*max(ulp, 5e-324) {
				t.Fatalf("%s(%g) = %g, want %g", twin.name, x[i], got[i], w)
			}
		}
	}
}

func TestKnownValuesAndPayloads(t *testing.T) {
	missing := math.Float64frombits(0x7ff80000000007a2)
	got := make([]float64, 2)
	for _, c := range []struct {
		f       func(dst, x []float64)
		x, want float64
	}{
		{Exp, 709.7, 1.6549840276802644e308}, {Exp, -745, 5e-324}, {Log, 5e-324, -1074 * math.Ln2}, {Sqrt, 9, 3},
		{Log1p, 1e-300, 1e-300}, {Softplus, 0, math.Ln2}, {Softplus, 1e300, 1e300}, {InvLogit, math.Log(3), 0.75},
	} {
		c.f(got, []float64{c.x, missing})
		if !near(got[0]/c.want, 1, 1e-15) || math.Float64bits(got[1]) != math.Float64bits(missing) {
			t.Errorf("at %g: got %g and %x, want %g and the payload", c.x, got[0], math.Float64bits(got[1]), c.want)
		}
	}
	LogAddExp(got, []float64{math.Inf(-1), math.Inf(-1)}, []float64{math.Inf(-1), 3})
	expectNear(t, "LogAddExp", got, []float64{math.Inf(-1), 3})
}

func TestReductions(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for n := range 70 {
		x, y := normals(r, n+1)[1:], normals(r, n)
		check := func() {
			expectNear(t, "Sum, Dot, SumSquares, Max",
				[]float64{Sum(x), Dot(x, y), SumSquares(x), Max(x)}, []float64{sumGo(x), dotGo(x, y), dotGo(x, x), maxGo(x)})
			if Within(x, -50, -1) != withinGo(x, -50, -1) {
				t.Fatalf("Within is wrong for %v", x)
			}
		}
		AddScalar(x, x, -20)
		check()
		for i, kept := range x {
			for _, x[i] = range []float64{math.NaN(), math.Inf(1), math.Inf(-1), -1, -50, 7, kept} {
				check()
			}
		}
	}
}

func TestColumns(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for _, n := range []int{0, 1, 3, 4, 7, 16, 23, 61, rowsInBlock, 2*rowsInBlock + 5} {
		for count := range 10 {
			x, weights, dots := normals(r, n), normals(r, count), normals(r, count)
			columns, wantDots, want := make([][]float64, count), make([]float64, count), slices.Clone(x)
			for j := range columns {
				columns[j] = normals(r, n)
				wantDots[j] = dotGo(x, columns[j])
				axpyGo(want, columns[j], weights[j])
			}
			Dots(dots, columns, x)
			expectNear(t, "Dots", dots, wantDots)
			Combine(x, columns, weights)
			expectNear(t, "Combine", x, want)
		}
	}
}

func TestGathersAndScatters(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	for _, n := range []int{0, 1, 5, 255, 258, 3001} {
		for _, groups := range []int{1, 3, bankSize, bankSize + 1} {
			rows, coef, effects, index := normals(r, n), normals(r, n), normals(r, groups), make([]int32, n)
			wantRows, wantEffects := make([]float64, n), slices.Clone(effects)
			for i := range index {
				index[i] = r.Int32N(int32(groups))
				wantRows[i] = effects[index[i]] * (2 + coef[i])
				wantEffects[index[i]] += wantRows[i] * (1 + coef[i])
			}
			Gather(rows, effects, index)
			GatherAdd(rows, effects, index)
			GatherMulAdd(rows, effects, index, coef)
			expectNear(t, "gathers", rows, wantRows)
			ScatterAdd(effects, rows, index)
			ScatterMulAdd(effects, rows, index, coef)
			expectNear(t, "scatters", effects, wantEffects)
		}
	}
}

func TestLogitLikelihoods(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 7))
	lengths := []int{LogitBlock, 5003}
	for n := range 40 {
		lengths = append(lengths, n)
	}
	for _, n := range lengths {
		for _, scale := range []float64{0, 1, 500} {
			logit, y, other, slope := normals(r, n), make([]float64, n), make([]float64, n), make([]float64, n)
			want, wantSlope := 0.0, make([]float64, n)
			for i := range logit {
				logit[i] *= scale
				y[i] = float64(r.IntN(2))
				other[i] = 1 - y[i]
				want -= softplus((other[i] - y[i]) * logit[i])
				wantSlope[i] = y[i] - invLogit(logit[i])
			}
			expectNear(t, "values", []float64{
				BernoulliLogit(nil, logit, y), BinomialLogit(nil, logit, y, other),
				BinomialLogit(slope, logit, y, other), BernoulliLogit(logit, logit, y),
			}, []float64{want, want, want, want})
			expectNear(t, "binomial slope", slope, wantSlope)
			expectNear(t, "Bernoulli slope", logit, wantSlope)
		}
	}
}

// When it runs short of registers, avo takes those that only AVX-512 has, and says nothing.
func TestAssemblyKeepsToSixteenRegisters(t *testing.T) {
	text, err := os.ReadFile("kernels_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	if found := regexp.MustCompile(`\b[XY](1[6-9]|[23]\d)\b|Requires:.*AVX512`).Find(text); found != nil {
		t.Errorf("the assembly needs AVX-512: %s", found)
	}
}
