package stdlib

import "cmp"

// Translation gives advice for a name that comes from JAGS, Stan, R or Python, or "" if it has none.
func Translation(name string) string {
	return cmp.Or(distributionAdvice(name), functionAdvice(name), constantAdvice(name))
}

func distributionAdvice(name string) string {
	switch name {
	case "dnorm":
		return "write normal(mean, sd); JAGS's second argument is a precision, so use normal(mean, precision = …)"
	case "dlnorm":
		return "write lognormal(meanlog, sdlog); JAGS's second argument is a precision, so use 1 / sqrt(precision)"
	case "dt":
		return "write student_t(df, location, scale); JAGS's dt(mu, tau, k) is student_t(k, mu, 1 / sqrt(tau))"
	case "dlogis":
		return "write logistic(location, scale); JAGS's second argument is 1 / scale"
	case "ddexp":
		return "write laplace(location, scale); JAGS's second argument is 1 / scale"
	case "dweib":
		return "write weibull(shape, scale); JAGS's dweib(v, lambda) is weibull(v, lambda^(-1 / v))"
	case "dpar":
		return "write pareto(minimum, shape); JAGS puts the shape first"
	case "dbin", "dbinom", "binom":
		return "write binomial(n, p); JAGS's dbin puts p first"
	case "dnegbin", "dnbinom", "nbinom":
		return "write neg_binomial(mean, dispersion); JAGS's dnegbin(p, r) is neg_binomial(r * (1 - p) / p, r)"
	case "dmulti", "dmultinom":
		return "write multinomial(n, p); JAGS puts p first"
	case "dmnorm":
		return "write mvnormal(mean, cov); JAGS's second argument is a precision, so use mvnormal(mean, precision = …)"
	case "dwish":
		return "write wishart(df, scale); JAGS's dwish(R, k) has df = k, and the inverse of R for its scale"
	case "dinterval":
		return "write censored(d, lower = …, upper = …) or censored(d, right = flags)"
	case "T", "truncated":
		return "to truncate a distribution, give it lower = … or upper = …"
	case "dgamma":
		return "write gamma(shape, rate)"
	case "dbeta":
		return "write beta(a, b)"
	case "dunif":
		return "write uniform(lower, upper)"
	case "dexp", "expon":
		return "write exponential(rate)"
	case "dbern":
		return "write bernoulli(p)"
	case "dpois":
		return "write poisson(mean)"
	case "dcat":
		return "write categorical(p)"
	case "ddirch", "ddirich":
		return "write dirichlet(alpha)"
	case "dchisq", "dchisqr", "chi2":
		return "write chi_square(df)"
	case "dcauchy":
		return "write cauchy(location, scale)"
	case "dweibull":
		return "write weibull(shape, scale)"
	case "dgeom":
		return "write geometric(p)"
	case "dflat":
		return "write flat()"
	case "gaussian":
		return "write normal(mean, sd)"
	case "std_normal":
		return "write normal(0, 1)"
	case "double_exponential":
		return "write laplace(location, scale)"
	case "bernoulli_logit":
		return "write bernoulli(logit = …)"
	case "binomial_logit":
		return "write binomial(n, logit = …)"
	case "categorical_logit":
		return "write categorical(logit = …)"
	case "poisson_log":
		return "write poisson(log = …)"
	case "neg_binomial_2", "negative_binomial":
		return "write neg_binomial(mean, dispersion)"
	case "neg_binomial_2_log":
		return "write neg_binomial(log = …, dispersion = …)"
	case "multi_normal", "multivariate_normal", "dmvnorm":
		return "write mvnormal(mean, cov)"
	case "multi_normal_cholesky":
		return "write mvnormal(mean, chol = …)"
	case "multi_normal_prec":
		return "write mvnormal(mean, precision = …)"
	case "lkj_corr", "lkj_corr_cholesky":
		return "write lkj(size, eta), which gives the correlation matrix; cholesky(…) gives its factor"
	case "rnorm", "normal_rng", "randn":
		return "write draw(normal(mean, sd), n)"
	case "runif", "uniform_rng", "rand":
		return "write draw(uniform(lower, upper), n)"
	case "rbinom", "rpois", "rgamma", "rbeta", "rexp", "sample":
		return "write draw(d, n) for a distribution d, as in draw(poisson(3), 10)"
	case "pnorm", "Phi", "phi", "normal_cdf":
		return "the normal cdf is cdf(normal(0, 1), x)"
	case "qnorm", "inv_Phi", "probit":
		return "the normal quantile is quantile(normal(0, 1), p)"
	case "pbinom", "ppois", "pgamma", "pbeta", "pexp", "pchisq", "pt":
		return "write cdf(d, x) for a distribution d, as in cdf(poisson(3), 2)"
	case "qbinom", "qpois", "qgamma", "qbeta", "qexp", "qchisq", "qt":
		return "write quantile(d, p) for a distribution d, as in quantile(beta(2, 2), 0.9)"
	case "normal_lpdf":
		return "write logpdf(normal(mean, sd), x)"
	case "pdf", "pmf":
		return "write exp(logpdf(d, x))"
	case "target":
		return "to add to the log likelihood, write: factor expr"
	}
	return ""
}

func functionAdvice(name string) string {
	switch name {
	case "c", "append", "append_row", "concatenate":
		return "write an array as [1, 2, 3], and join arrays with concat(a, b)"
	case "ifelse", "where", "if_else":
		return "write: if condition then a else b"
	case "pow", "power":
		return "write x ^ y"
	case "square":
		return "write x ^ 2"
	case "mod", "fmod":
		return "write x % y"
	case "plogis", "ilogit", "expit", "sigmoid", "invlogit":
		return "write inv_logit(x)"
	case "qlogis":
		return "write logit(p)"
	case "ln":
		return "write log(x)"
	case "log2":
		return "write log(x) / log(2)"
	case "fabs":
		return "write abs(x)"
	case "ceiling":
		return "write ceil(x)"
	case "pmin", "fmin", "minimum":
		return "write min(x, y)"
	case "pmax", "fmax", "maximum":
		return "write max(x, y)"
	case "step":
		return "write x >= 0"
	case "equals":
		return "write x == y"
	case "loggam", "gammaln":
		return "write lgamma(x)"
	case "logfact", "lfactorial":
		return "write lgamma(n + 1)"
	case "factorial":
		return "write exp(lgamma(n + 1))"
	case "logsumexp", "logSumExp":
		return "write log_sum_exp(x)"
	case "cumulative_sum":
		return "write cumsum(x)"
	case "std", "stdev":
		return "write sd(x), which divides by n - 1"
	case "variance":
		return "write var(x)"
	case "nrow", "rows":
		return "write size(x)[1]"
	case "ncol", "cols":
		return "write size(x)[2]"
	case "dim", "dims":
		return "write size(x)"
	case "len", "num_elements", "numel":
		return "write length(x)"
	case "unique":
		return "write levels(x), which also sorts"
	case "isna", "isnan":
		return "write is_na(x)"
	case "range", "arange", "seq_len":
		return "write a:b or seq(from, to, by); both ends are included"
	case "linspace":
		return "write seq(from, to, length = n)"
	case "rep_vector", "rep_array", "zeros", "ones":
		return "write rep(value, n)"
	case "t":
		return "write transpose(x) for a matrix, or student_t(df, location, scale) for the distribution"
	case "inprod", "dot_product":
		return "write dot(x, y)"
	case "matmul":
		return "write a @ b"
	case "inverse", "inv":
		return "write solve(a, identity(n)), or solve(a, b) for the inverse times b"
	case "chol", "cholesky_decompose":
		return "write cholesky(x), which is the lower factor; R's chol is the upper one"
	case "logdet", "log_determinant":
		return "write log_det(x)"
	case "eye":
		return "write identity(n)"
	case "diag_matrix", "diagonal":
		return "write diag(x)"
	case "gp_exp_quad_cov":
		return "write cov_exp_quad(x, amplitude, length_scale)"
	case "print", "cat":
		return "an expression on a line of its own prints its value"
	case "stopifnot":
		return "write assert(condition, message)"
	case "read_csv":
		return `write data "file.csv", or read("file.csv")`
	}
	return ""
}

func constantAdvice(name string) string {
	switch name {
	case "TRUE", "True":
		return "write true"
	case "FALSE", "False":
		return "write false"
	case "Inf", "Infinity":
		return "write inf"
	case "NULL", "None", "null", "NaN", "nan":
		return "a missing value is written NA"
	}
	return ""
}
