package stdlib

import "github.com/mcl-lang/mcl/internal/ir/ops"

func scalarFunctions() []*Function {
	return []*Function{
		{
			Name: "exp", Params: required("x"), Elementwise: ops.Exp,
			Doc:     "e to the power x.",
			Example: "exp(1)",
		},
		{
			Name: "expm1", Params: required("x"), Elementwise: ops.Expm1,
			Doc:     "exp(x) - 1, accurate when x is near 0.",
			Example: "expm1(1e-10)",
		},
		{
			Name: "log", Params: required("x"), Elementwise: ops.Log,
			Doc:     "The natural logarithm.",
			Example: "log(10)",
		},
		{
			Name: "log1p", Params: required("x"), Elementwise: ops.Log1p,
			Doc:     "log(1 + x), accurate when x is near 0.",
			Example: "log1p(1e-10)",
		},
		{
			Name: "log10", Params: required("x"), Elementwise: ops.Log10,
			Doc:     "The logarithm to base 10.",
			Example: "log10(1000)",
		},
		{
			Name: "sqrt", Params: required("x"), Elementwise: ops.Sqrt,
			Doc:     "The square root.",
			Example: "sqrt([4, 9])",
		},
		{
			Name: "abs", Params: required("x"), Elementwise: ops.Abs,
			Doc:     "The absolute value.",
			Example: "abs([-2, 3])",
		},
		{
			Name: "sin", Params: required("x"), Elementwise: ops.Sin,
			Doc:     "The sine of an angle in radians.",
			Example: "sin(pi / 2)",
		},
		{
			Name: "cos", Params: required("x"), Elementwise: ops.Cos,
			Doc:     "The cosine of an angle in radians.",
			Example: "cos(pi)",
		},
		{
			Name: "tan", Params: required("x"), Elementwise: ops.Tan,
			Doc:     "The tangent of an angle in radians.",
			Example: "tan(pi / 4)",
		},
		{
			Name: "tanh", Params: required("x"), Elementwise: ops.Tanh,
			Doc:     "The hyperbolic tangent, which lies between -1 and 1.",
			Example: "tanh(0.5)",
		},
		{
			Name: "floor", Params: required("x"), Elementwise: ops.Floor,
			Doc:     "The greatest whole number that is at most x.",
			Example: "floor([-1.5, 1.5])",
		},
		{
			Name: "ceil", Params: required("x"), Elementwise: ops.Ceil,
			Doc:     "The least whole number that is at least x.",
			Example: "ceil([-1.5, 1.5])",
		},
		{
			Name: "round", Params: required("x"), Elementwise: ops.Round,
			Doc:     "The nearest whole number. A half goes to the even neighbour.",
			Example: "round([1.5, 2.5, 2.6])",
		},
		{
			Name: "lgamma", Params: required("x"), Elementwise: ops.Lgamma,
			Doc:     "The log of the absolute value of the gamma function, so lgamma(n + 1) is the log of n factorial.",
			Example: "lgamma(5)",
		},
		{
			Name: "logit", Params: required("p"), Elementwise: ops.Logit,
			Doc:     "The log odds, log(p / (1 - p)).",
			Example: "logit(0.75)",
		},
		{
			Name: "inv_logit", Params: required("x"), Elementwise: ops.InvLogit,
			Doc:     "The probability whose log odds are x: 1 / (1 + exp(-x)).",
			Example: "inv_logit(0)",
		},
	}
}

func summaryFunctions() []*Function {
	return []*Function{
		{
			Name: "min", Params: []Param{{Name: "x"}, {Name: "y", Optional: true}}, Elementwise: ops.Min, Array: ops.MinOf,
			Doc:     "The least element of x. Given y too, the lesser of the two, element by element.",
			Example: "min([3, 1, 2])",
		},
		{
			Name: "max", Params: []Param{{Name: "x"}, {Name: "y", Optional: true}}, Elementwise: ops.Max, Array: ops.MaxOf,
			Doc:     "The greatest element of x. Given y too, the greater of the two, element by element.",
			Example: "max([-1, 2], 0)",
		},
		{
			Name: "sum", Params: required("x"), Array: ops.Sum,
			Doc:     "The sum of all the elements, or 0 if there are none.",
			Example: "sum(1:10)",
		},
		{
			Name: "prod", Params: required("x"), Array: ops.Prod,
			Doc:     "The product of all the elements, or 1 if there are none.",
			Example: "prod(1:5)",
		},
		{
			Name: "mean", Params: required("x"), Array: ops.Mean,
			Doc:     "The average of all the elements.",
			Example: "mean([1, 2, 6])",
		},
		{
			Name: "var", Params: required("x"), Array: ops.Var,
			Doc:     "The sample variance of all the elements, dividing by n - 1.",
			Example: "var([1, 2, 6])",
		},
		{
			Name: "sd", Params: required("x"), Array: ops.SD,
			Doc:     "The sample standard deviation: the square root of var(x).",
			Example: "sd([1, 2, 6])",
		},
		{
			Name: "median", Params: required("x"), Array: ops.Median,
			Doc:     "The middle element in sorted order, or the average of the middle two.",
			Example: "median([1, 2, 6])",
		},
		{
			Name: "quantile", Params: required("x", "p"), Array: ops.Quantile,
			Doc:     "The value below which a fraction p of x lies, where x is data or a distribution. Data are interpolated between neighbours, as by R's type 7.",
			Example: "quantile(1:9, [0.25, 0.75])",
		},
		{
			Name: "cor", Params: required("x", "y"), Array: ops.Cor,
			Doc:     "Pearson's correlation between two vectors.",
			Example: "cor([1, 2, 3], [1, 3, 2])",
		},
		{
			Name: "log_sum_exp", Params: required("x"), Array: ops.LogSumExp,
			Doc:     "log(sum(exp(x))), worked out without overflow.",
			Example: "log_sum_exp([1000, 1000])",
		},
	}
}

func arrayFunctions() []*Function {
	return []*Function{
		{
			Name: "softmax", Params: required("x"), Array: ops.Softmax,
			Doc:     "Turns a vector into probabilities in proportion to exp(x).",
			Example: "softmax([0, 1, 2])",
		},
		{
			Name: "cumsum", Params: required("x"), Array: ops.CumSum,
			Doc:     "The running totals of a vector.",
			Example: "cumsum([1, 2, 3])",
		},
		{
			Name: "sort", Params: required("x"), Array: ops.Sort,
			Doc:     "A vector in increasing order, with missing values last. Text sorts by code point.",
			Example: "sort([3, 1, 2])",
		},
		{
			Name: "length", Params: required("x"),
			Doc:     "The number of elements, over all axes.",
			Example: "length([4, 5, 6])",
		},
		{
			Name: "size", Params: required("x"),
			Doc:     "The length of each axis: for a matrix, its rows and then its columns.",
			Example: "size([[1, 2, 3], [4, 5, 6]])",
		},
		{
			Name: "rep", Params: required("x", "times"),
			Doc:     "Repeats x. One count repeats the whole of it, and a count for each element repeats each in turn.",
			Example: "rep([1, 2], [2, 3])",
		},
		{
			Name: "seq", Params: []Param{{Name: "from"}, {Name: "to"}, {Name: "by", Default: "1"}, {Name: "length", Optional: true, NameOnly: true}},
			Doc:     "Evenly spaced numbers between two ends. Give either the step, by, or the number of elements, length.",
			Example: "seq(0, 1, length = 5)",
		},
		{
			Name: "concat", Params: required("x"), Variadic: true,
			Doc:     "Joins its arguments end to end.",
			Example: "concat([1, 2], 3, [4, 5])",
		},
		{
			Name: "levels", Params: required("x"),
			Doc:     "The distinct values of x, sorted. On the left of a definition, alpha[levels(g)] makes one labelled element for each.",
			Example: `levels(["b", "a", "b"])`,
		},
		{
			Name: "is_na", Params: required("x"),
			Doc:     "1 for each element that is missing, and 0 for the others.",
			Example: "is_na([1, NA, 3])",
		},
	}
}

func matrixFunctions() []*Function {
	return []*Function{
		{
			Name: "dot", Params: required("x", "y"), Array: ops.Dot,
			Doc:     "The sum of the products of two vectors of the same length.",
			Example: "dot([1, 2], [3, 4])",
		},
		{
			Name: "transpose", Params: required("x"),
			Doc:     "A matrix with its rows and columns exchanged.",
			Example: "transpose([[1, 2], [3, 4]])",
		},
		{
			Name: "diag", Params: required("x"),
			Doc:     "The diagonal matrix made from a vector, or the diagonal of a matrix.",
			Example: "diag([1, 2])",
		},
		{
			Name: "identity", Params: required("n"),
			Doc:     "The identity matrix with n rows.",
			Example: "identity(2)",
		},
		{
			Name: "outer", Params: required("a", "b"),
			Doc:     "The matrix whose element [i, j] is a[i] * b[j].",
			Example: "outer([1, 2], [3, 4, 5])",
		},
		{
			Name: "cholesky", Params: required("x"), Array: ops.Cholesky,
			Doc:     "The lower triangular L for which L @ transpose(L) is x. The matrix must be symmetric and positive definite.",
			Example: "cholesky([[4, 2], [2, 10]])",
		},
		{
			Name: "solve", Params: required("a", "b"), Array: ops.Solve,
			Doc:     "The vector or matrix x for which a @ x is b. For the inverse of a, let b be the identity matrix.",
			Example: "solve([[2, 1], [1, 3]], [3, 4])",
		},
		{
			Name: "log_det", Params: required("x"), Array: ops.LogDet,
			Doc:     "The log of the absolute value of the determinant of a square matrix.",
			Example: "log_det([[2, 1], [1, 3]])",
		},
		{
			Name: "cov_exp_quad", Params: required("x", "amplitude", "length_scale"), Array: ops.CovExpQuad,
			Doc:     "The covariance matrix of a Gaussian process: amplitude^2 * exp(-d^2 / (2 * length_scale^2)) for points a distance d apart. The points are the elements of a vector or the rows of a matrix.",
			Example: "cov_exp_quad([0, 1, 2], 1, 2)",
		},
	}
}

func scriptFunctions() []*Function {
	return []*Function{
		{
			Name: "logpdf", Params: required("d", "x"),
			Doc:     "The log density of the distribution d at x, or the log probability if d is discrete. Every constant is kept.",
			Example: "logpdf(normal(0, 1), 0)",
		},
		{
			Name: "cdf", Params: required("d", "x"),
			Doc:     "The probability that a draw from d is at most x.",
			Example: "cdf(normal(0, 1), 1.96)",
		},
		{
			Name: "logcdf", Params: required("d", "x"),
			Doc:     "The log of cdf(d, x), accurate far into the lower tail.",
			Example: "logcdf(normal(0, 1), -40)",
		},
		{
			Name: "logccdf", Params: required("d", "x"),
			Doc:     "The log of the probability that a draw from d is greater than x, accurate far into the upper tail.",
			Example: "logccdf(normal(0, 1), 40)",
		},
		{
			Name: "draw", Params: []Param{{Name: "d"}, {Name: "n", Optional: true}},
			Doc:     "One random draw from the distribution d, or n of them. The result is a constant, so it can serve as simulated data.",
			Example: "draw(normal(3, 1), 5)",
		},
		{
			Name: "assert", Params: []Param{{Name: "condition"}, {Name: "message", Optional: true}},
			Doc:     "Stops the script with the message unless the condition holds. When it holds, nothing is printed.",
			Example: `n = 3; assert(n > 0, "n must be positive"); n`,
		},
	}
}
