package stdlib

import "github.com/mcl-lang/mcl/internal/ir/dist"

func realDistributions() []*Distribution {
	return []*Distribution{
		{
			Name: "normal", Params: required("mean", "sd"), Family: dist.Normal,
			Alternatives: []Alternative{
				{Name: "var", Replaces: 1, Domain: dist.Positive, Power: 0.5},
				{Name: "precision", Replaces: 1, Domain: dist.Positive, Power: -0.5},
			},
			Doc:     "The bell curve. The second argument is the standard deviation; give a variance or a precision by name.",
			Example: "cdf(normal(0, 1), 1.96)",
		},
		{
			Name: "student_t", Params: []Param{{Name: "df"}, {Name: "location", Default: "0"}, {Name: "scale", Default: "1"}}, Family: dist.StudentT,
			Doc:     "A bell curve whose tails are heavier the fewer its degrees of freedom, df. It has a mean if df > 1 and a variance if df > 2.",
			Example: "quantile(student_t(4), 0.975)",
		},
		{
			Name: "cauchy", Params: required("location", "scale"), Family: dist.Cauchy,
			Doc:     "Student's t with one degree of freedom, so heavy-tailed that it has no mean. Half of it lies within one scale of the location.",
			Example: "cdf(cauchy(0, 1), 1)",
		},
		{
			Name: "laplace", Params: required("location", "scale"), Family: dist.Laplace,
			Doc:     "The double exponential, with density exp(-abs(x - location) / scale) / (2 * scale).",
			Example: "logpdf(laplace(0, 1), 2)",
		},
		{
			Name: "logistic", Params: required("location", "scale"), Family: dist.Logistic,
			Doc:     "The distribution whose cdf is inv_logit((x - location) / scale).",
			Example: "cdf(logistic(0, 1), 2)",
		},
		{
			Name: "gumbel", Params: required("location", "scale"), Family: dist.Gumbel,
			Doc:     "A distribution of maxima, with cdf exp(-exp(-(x - location) / scale)).",
			Example: "quantile(gumbel(0, 1), 0.99)",
		},
		{
			Name: "slash", Family: dist.Slash,
			Doc:     "A standard normal divided by an independent uniform on (0, 1). It has no mean.",
			Example: "logpdf(slash(), 1)",
		},
		{
			Name: "flat", Family: dist.Flat,
			Doc:     "An improper prior with density 1 everywhere, or between lower= and upper=. It can be drawn from only if both bounds are finite.",
			Example: "logpdf(flat(lower = 0), 3)",
		},
	}
}

func boundedDistributions() []*Distribution {
	return []*Distribution{
		{
			Name: "half_normal", Params: required("sd"), Family: dist.HalfNormal,
			Doc:     "The absolute value of a normal(0, sd): a common prior for a scale.",
			Example: "quantile(half_normal(1), 0.95)",
		},
		{
			Name: "half_cauchy", Params: required("scale"), Family: dist.HalfCauchy,
			Doc:     "The absolute value of a cauchy(0, scale): a heavy-tailed prior for a scale. Its median is scale.",
			Example: "quantile(half_cauchy(5), 0.5)",
		},
		{
			Name: "lognormal", Params: required("meanlog", "sdlog"), Family: dist.LogNormal,
			Doc:     "A positive number whose logarithm is normal(meanlog, sdlog).",
			Example: "quantile(lognormal(0, 1), 0.5)",
		},
		{
			Name: "uniform", Params: required("lower", "upper"), Family: dist.Uniform,
			Doc:     "Equal density everywhere between lower and upper.",
			Example: "cdf(uniform(0, 4), 1)",
		},
		{
			Name: "beta", Params: required("a", "b"), Family: dist.Beta,
			Doc:     "A number between 0 and 1, with density in proportion to x^(a - 1) * (1 - x)^(b - 1) and mean a / (a + b).",
			Example: "quantile(beta(2, 8), 0.5)",
		},
		{
			Name: "exponential", Params: required("rate"), Family: dist.Exponential,
			Alternatives: []Alternative{
				{Name: "scale", Replaces: 0, Domain: dist.Positive, Power: -1},
			},
			Doc:     "A waiting time with mean 1 / rate. The alternative scale= is that mean.",
			Example: "cdf(exponential(2), 1)",
		},
		{
			Name: "gamma", Params: required("shape", "rate"), Family: dist.Gamma,
			Alternatives: []Alternative{
				{Name: "scale", Replaces: 1, Domain: dist.Positive, Power: -1},
			},
			Doc:     "A positive number with density in proportion to x^(shape - 1) * exp(-rate * x) and mean shape / rate. The alternative scale= is 1 / rate.",
			Example: "quantile(gamma(2, 3), 0.5)",
		},
		{
			Name: "inv_gamma", Params: required("shape", "scale"), Family: dist.InvGamma,
			Doc:     "The reciprocal of a gamma, with density in proportion to x^(-shape - 1) * exp(-scale / x).",
			Example: "quantile(inv_gamma(3, 2), 0.5)",
		},
		{
			Name: "chi_square", Params: required("df"), Family: dist.ChiSquare,
			Doc:     "The sum of the squares of df independent standard normals, which is gamma(df / 2, 1 / 2).",
			Example: "quantile(chi_square(1), 0.95)",
		},
		{
			Name: "weibull", Params: required("shape", "scale"), Family: dist.Weibull,
			Doc:     "A lifetime that exceeds x with probability exp(-(x / scale)^shape).",
			Example: "cdf(weibull(2, 10), 5)",
		},
		{
			Name: "loglogistic", Params: required("shape", "scale"), Family: dist.LogLogistic,
			Doc:     "A lifetime with cdf 1 / (1 + (x / scale)^-shape), whose median is scale. It has a mean if shape > 1 and a variance if shape > 2.",
			Example: "cdf(loglogistic(3, 2), 1.5)",
		},
		{
			Name: "pareto", Params: required("minimum", "shape"), Family: dist.Pareto,
			Doc:     "A power law from minimum upwards, which exceeds x with probability (minimum / x)^shape.",
			Example: "cdf(pareto(1, 3), 2)",
		},
	}
}

func discreteDistributions() []*Distribution {
	return []*Distribution{
		{
			Name: "bernoulli", Params: required("p"), Family: dist.Bernoulli,
			Alternatives: []Alternative{
				{Name: "logit", Replaces: 0, Domain: dist.Extended, Family: dist.BernoulliLogit},
				{Name: "probit", Replaces: 0, Domain: dist.Extended, Family: dist.BernoulliProbit},
			},
			Doc:     "1 with probability p, and otherwise 0. Give the log odds as logit=, or the normal quantile of p as probit=.",
			Example: "logpdf(bernoulli(logit = 2), 1)",
		},
		{
			Name: "binomial", Params: required("n", "p"), Family: dist.Binomial,
			Alternatives: []Alternative{
				{Name: "logit", Replaces: 1, Domain: dist.Extended, Family: dist.BinomialLogit},
				{Name: "probit", Replaces: 1, Domain: dist.Extended, Family: dist.BinomialProbit},
			},
			Doc:     "The number of successes in n independent trials, each with probability p. As for bernoulli, logit= or probit= can stand for p.",
			Example: "cdf(binomial(10, 0.5), 3)",
		},
		{
			Name: "poisson", Params: required("mean"), Family: dist.Poisson,
			Alternatives: []Alternative{
				{Name: "log", Replaces: 0, Domain: dist.Extended, Family: dist.PoissonLog},
			},
			Doc:     "A count of independent events, whose variance equals its mean. Give the log of the mean as log=.",
			Example: "cdf(poisson(3), 2)",
		},
		{
			Name: "neg_binomial", Params: required("mean", "dispersion"), Family: dist.NegBinomial,
			Alternatives: []Alternative{
				{Name: "log", Replaces: 0, Domain: dist.Extended, Family: dist.NegBinomialLog},
			},
			Doc:     "A count with variance mean + mean^2 / dispersion, so a large dispersion is close to a Poisson. Give the log of the mean as log=.",
			Example: "cdf(neg_binomial(3, 2), 2)",
		},
		{
			Name: "geometric", Params: required("p"), Family: dist.Geometric,
			Doc:     "The number of failures before the first success, from 0 upwards, where each trial succeeds with probability p.",
			Example: "cdf(geometric(0.25), 2)",
		},
		{
			Name: "discrete_uniform", Params: required("lower", "upper"), Family: dist.DiscreteUniform,
			Doc:     "Equal probability for each whole number from lower to upper, both included.",
			Example: "cdf(discrete_uniform(1, 6), 3)",
		},
		{
			Name: "beta_binomial", Params: required("n", "a", "b"), Family: dist.BetaBinomial,
			Doc:     "The number of successes in n trials that share one probability, itself drawn from beta(a, b).",
			Example: "cdf(beta_binomial(10, 2, 2), 3)",
		},
		{
			Name: "categorical", Params: required("p"), Family: dist.Categorical,
			Alternatives: []Alternative{
				{Name: "logit", Replaces: 0, Domain: dist.Extended, Family: dist.CategoricalLogit},
			},
			Doc:     "One of 1 to K, with the K probabilities p, which sum to 1. With logit= the probabilities are softmax(logit).",
			Example: "logpdf(categorical([0.2, 0.3, 0.5]), 3)",
		},
		{
			Name: "ordered_logistic", Params: required("eta", "cutpoints"), Family: dist.OrderedLogistic,
			Doc:     "One of 1 to K, given K - 1 increasing cutpoints. It is at most k with probability inv_logit(cutpoints[k] - eta).",
			Example: "logpdf(ordered_logistic(0.5, [-1, 1]), 2)",
		},
	}
}

func arrayDistributions() []*Distribution {
	return []*Distribution{
		{
			Name: "multinomial", Params: required("n", "p"), Family: dist.Multinomial,
			Alternatives: []Alternative{
				{Name: "logit", Replaces: 1, Domain: dist.Extended, Family: dist.MultinomialLogit},
			},
			Doc:     "The count in each category after n independent draws from categorical(p). With logit= the probabilities are softmax(logit).",
			Example: "logpdf(multinomial(4, [0.2, 0.3, 0.5]), [1, 1, 2])",
		},
		{
			Name: "mvnormal", Params: required("mean", "cov"), Family: dist.MVNormal,
			Alternatives: []Alternative{
				{Name: "chol", Replaces: 1, Domain: dist.CholeskyFactor, Family: dist.MVNormalChol},
				{Name: "precision", Replaces: 1, Domain: dist.PositiveDefinite, Family: dist.MVNormalPrecision},
			},
			Doc:     "A normal vector with a covariance matrix. Give its lower Cholesky factor as chol=, or its inverse as precision=.",
			Example: "logpdf(mvnormal([0, 0], [[1, 0.5], [0.5, 1]]), [1, 1])",
		},
		{
			Name: "dirichlet", Params: required("alpha"), Family: dist.Dirichlet,
			Doc:     "A vector of probabilities that sum to 1, with mean alpha / sum(alpha).",
			Example: "draw(dirichlet([1, 1, 1]))",
		},
		{
			Name: "lkj", Params: required("size", "eta"), Family: dist.LKJ,
			Doc:     "A correlation matrix with size rows, and density in proportion to its determinant to the power eta - 1. It is uniform at eta = 1, and a larger eta favours weak correlations.",
			Example: "draw(lkj(3, 2))",
		},
		{
			Name: "wishart", Params: required("df", "scale"), Family: dist.Wishart,
			Doc:     "A positive definite matrix with mean df * scale.",
			Example: "draw(wishart(4, identity(2)))",
		},
		{
			Name: "inv_wishart", Params: required("df", "scale"), Family: dist.InvWishart,
			Doc:     "A covariance matrix whose inverse is Wishart, with the inverse of scale for its scale. With K rows and df > K + 1, its mean is scale / (df - K - 1).",
			Example: "draw(inv_wishart(4, identity(2)))",
		},
	}
}
