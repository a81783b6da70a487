package eval

import (
	"math"
	"math/big"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/generator"
	"github.com/mcl-lang/mcl/internal/num/goodness"
	"github.com/mcl-lang/mcl/lang/ast"
)

// teachingGenerator is the value of lcg, polynomial_generator and lfsr.
type teachingGenerator struct{ generator.Generator }

func (*teachingGenerator) kind() string { return "a generator" }

func generatorBuiltins() []*builtin {
	return []*builtin{
		{
			signature: "lcg(a, b, m, seed)", run: eachPass(func(c *invocation) value {
				return polynomialGenerator(c, integerArgument(c, "b"), integerArgument(c, "a"))
			}),
			doc:     "The linear congruential generator x -> (a * x + b) % m, in exact integers. Write an integer above 2^53 in quotes.",
			example: "uniforms(lcg(106, 1283, 6075, 1), 3)",
		},
		{
			signature: "polynomial_generator(coefficients, m, seed)", workspace: 128, run: eachPass(func(c *invocation) value { return polynomialGenerator(c, integersArgument(c, "coefficients")...) }),
			doc:     "The generator x -> (c0 + c1 * x + c2 * x^2 + …) % m, in exact integers.",
			example: "period(polynomial_generator([1, 3, 2], 1024, 0))",
		},
		{
			signature: "lfsr(taps, seed)", workspace: 64, run: eachPass(runShiftRegister),
			doc:     "A Fibonacci shift register, as wide as its largest tap, which moves one bit at each step.",
			example: "period(lfsr([16, 14, 13, 11], 1))",
		},
		{
			signature: "period(g)", run: eachPass(runPeriod),
			doc:     "The length of the cycle that a generator reaches. One that no number holds exactly is given as text.",
			example: "period(lcg(16807, 0, 2^31 - 1, 1))",
		},
		{
			signature: "uniforms(g, n)", run: eachPass(runUniforms),
			doc:     "The n states of a generator that follow its seed, scaled to lie from 0 to 1.",
			example: "uniforms(lcg(65539, 0, 2^31, 1), 5)",
		},
		{
			signature: "ks_test(x, d)", workspace: 24, run: eachPass(runKolmogorovSmirnov),
			doc:     "The two-sided Kolmogorov–Smirnov test that x is a sample from the continuous distribution d: a record of statistic and p_value, which is exact for up to 5,000 values.",
			example: "ks_test(draw(normal(0, 1), 50), normal(0, 1))",
		},
		{
			signature: "chisq_test(u, bins = 10)", run: eachPass(func(c *invocation) value { return cellTest(c, 1) }),
			doc:     "The chi-square test that u falls evenly into equal bins from 0 to 1: a record of statistic and p_value. Aim at 5 or more values for each bin.",
			example: "chisq_test(draw(uniform(0, 1), 1000), bins = 20)",
		},
		{
			signature: "serial_test(u, dimension = 2, bins = 10)", run: eachPass(func(c *invocation) value { return cellTest(c, c.count("dimension", 1, 2)) }),
			doc:     "chisq_test for the non-overlapping tuples of u, with so many bins along each axis.",
			example: "serial_test(uniforms(lcg(65539, 0, 2^31, 1), 150000), dimension = 3, bins = 20)",
		},
	}
}

// integersArgument reads whole numbers exactly. Above 2^53 a number has probably been rounded, unless it is a power of two.
func integersArgument(c *invocation, name string) []*big.Int {
	a, pos := c.constants(name), c.arg(name).pos
	integers := make([]*big.Int, a.size())
	for i, x := range a.node.Values {
		fraction, _ := math.Frexp(math.Abs(x))
		switch {
		case !isWhole(x):
		case a.isText():
			integers[i], _ = new(big.Int).SetString(a.word(x), 10)
		case math.Abs(x) > 1<<53 && fraction != 0.5:
			panic(diag.Errorf(pos, "%s is above 2^53, where a number is not exact", c.role(name)).Hintf(`write its digits in quotes, as in "6364136223846793005"`))
		default:
			integers[i], _ = big.NewFloat(x).Int(nil)
		}
		if integers[i] == nil {
			panic(diag.Errorf(pos, "%s must be a whole number, but it is %s", c.role(name), a.word(x)))
		}
	}
	return integers
}

func integerArgument(c *invocation, name string) *big.Int {
	if a := c.array(name); !a.isScalarLike() {
		panic(diag.Errorf(c.arg(name).pos, "%s must be a single number, but it has %s", c.role(name), describeShape(a.shape)))
	}
	if a := c.constants(name); !a.isText() && math.Abs(a.node.Values[0]) >= 1<<53 {
		if exact := exactInteger(c.frame, c.arg(name).expr); exact != nil {
			return exact
		}
	}
	return integersArgument(c, name)[0]
}

// exactInteger works out sums, products and powers of whole numbers without rounding, so that 2^61 - 1 is not 2^61.
// It gives nil for any other expression.
func exactInteger(f frame, e ast.Expr) *big.Int {
	if name, ok := e.(*ast.Name); ok && f.scope.find(name.Name) == nil && f.inst.settings[name.Name] == nil {
		if d := f.inst.space.variables[name.Name]; d != nil && d.whole(false) != nil {
			return exactInteger(f.inst.frame(d.space), d.whole(false).right)
		}
	}
	switch e := e.(type) {
	case *ast.Number, *ast.Name:
		if a, ok := f.eval(e).(*array); ok && !a.isText() && a.node.IsConst() && a.node.Size == 1 {
			if x := a.node.Values[0]; isWhole(x) && math.Abs(x) < 1<<53 {
				return big.NewInt(int64(x))
			}
		}
	case *ast.Binary:
		switch a, b := exactInteger(f, e.Left), exactInteger(f, e.Right); {
		case a == nil || b == nil || a.BitLen() > 1024:
		case e.Op == "+":
			return a.Add(a, b)
		case e.Op == "-":
			return a.Sub(a, b)
		case e.Op == "*":
			return a.Mul(a, b)
		case e.Op == "^" && b.Sign() >= 0 && b.BitLen() <= 10:
			return a.Exp(a, b, nil)
		}
	}
	return nil
}

func polynomialGenerator(c *invocation, coefficients ...*big.Int) value {
	g, err := generator.Polynomial(coefficients, integerArgument(c, "m"), integerArgument(c, "seed"))
	check(c.pos, err)
	return &teachingGenerator{g}
}

func runShiftRegister(c *invocation) value {
	pos := c.arg("taps").pos
	taps := each.Map(sampleArgument(c, "taps"), func(tap float64) int { return c.limiter().wholeCount(pos, tap, "a tap", 1) })
	g, err := generator.ShiftRegister(taps, integerArgument(c, "seed"))
	check(c.pos, err)
	return &teachingGenerator{g}
}

func generatorArgument(c *invocation) generator.Generator {
	pos, v, role := c.described("g")
	g, ok := v.(*teachingGenerator)
	if !ok {
		panic(diag.Errorf(pos, "%s must be a generator, such as lcg(106, 1283, 6075, 1), but it is %s", role, v.kind()))
	}
	return g
}

func runUniforms(c *invocation) value {
	g, n := generatorArgument(c), c.count("n", 0, 0)
	c.checkSize(c.pos, n)
	return vector(g.Uniforms(n))
}

func runPeriod(c *invocation) value {
	period, err := generatorArgument(c).Period(c.session().ctx)
	c.session().checkRun(c.pos, err)
	if x, accuracy := period.Float64(); accuracy == big.Exact {
		return scalar(x)
	}
	return text(period.String())
}

// sampleArgument demands one or more constant numbers, with none missing.
func sampleArgument(c *invocation, name string) []float64 {
	values := c.constant(c.arg(name).pos, c.numbers(name), c.role(name)).node.Values
	if len(values) == 0 || slices.ContainsFunc(values, math.IsNaN) {
		panic(diag.Errorf(c.arg(name).pos, "%s must have one or more values, with none missing", c.role(name)))
	}
	return values
}

func testRecord(test goodness.Test) record {
	return record{{"statistic", scalar(test.Statistic)}, {"p_value", scalar(test.PValue)}}
}

func runKolmogorovSmirnov(c *invocation) value {
	x, d := sampleArgument(c, "x"), c.distribution("d")
	if univariate(c, d); d.family.Discrete {
		panic(diag.Errorf(c.arg("d").pos, "ks_test needs a continuous distribution, but %s is discrete", d.family.Name))
	}
	u := c.constant(c.arg("d").pos, c.invoke(c.pos, c.session().builtins["cdf"], d, c.numbers("x")).(*array), c.role("d"))
	if u.size() != len(x) || slices.ContainsFunc(u.node.Values, math.IsNaN) {
		panic(diag.Errorf(c.arg("d").pos, "%s must give one probability for each value of x", c.role("d")))
	}
	if len(distinct(x)) < len(x) {
		c.session().inherit([]result.Warning{{Code: result.Approximate, Message: "x has ties, which a continuous distribution never gives, so the p-value is rough; use values that are not rounded"}})
	}
	return testRecord(goodness.KolmogorovSmirnov(u.node.Values))
}

func cellTest(c *invocation, dimension int) value {
	u := sampleArgument(c, "u")
	if low, high := slices.Min(u), slices.Max(u); low < 0 || high > 1 {
		panic(diag.Errorf(c.arg("u").pos, "%s must lie from 0 to 1, but it runs from %s to %s", c.role("u"), number(low), number(high)).
			Hintf("to test x against a distribution d, pass cdf(d, x)"))
	}
	test, err := goodness.Serial(u, dimension, c.count("bins", 2, 10))
	check(c.pos, err)
	return testRecord(test)
}
