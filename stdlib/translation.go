package stdlib

import (
	"slices"
	"strings"
)

// advice is what to write in place of any of some names, which are separated by spaces.
type advice struct{ names, text string }

// Translation gives advice for a name that comes from JAGS, Stan, R or Python, or "" if it has none.
func Translation(name string) string {
	for _, a := range slices.Concat(distributionAdvice, functionAdvice, constantAdvice) {
		if slices.Contains(strings.Fields(a.names), name) {
			return a.text
		}
	}
	return ""
}

var distributionAdvice = []advice{
	{"dnorm", "write normal(mean, sd); JAGS's second argument is a precision, so use normal(mean, precision = …)"},
	{"dlnorm", "write lognormal(meanlog, sdlog); JAGS's second argument is a precision, so use 1 / sqrt(precision)"},
	{"dt", "write student_t(df, location, scale); JAGS's dt(mu, tau, k) is student_t(k, mu, 1 / sqrt(tau))"},
	{"dlogis", "write logistic(location, scale); JAGS's second argument is 1 / scale"},
	{"ddexp", "write laplace(location, scale); JAGS's second argument is 1 / scale"},
	{"dweib", "write weibull(shape, scale); JAGS's dweib(v, lambda) is weibull(v, lambda^(-1 / v))"},
	{"dpar", "write pareto(minimum, shape); JAGS puts the shape first"},
	{"dbin dbinom binom", "write binomial(n, p); JAGS's dbin puts p first"},
	{"dnegbin dnbinom nbinom", "write neg_binomial(mean, dispersion); JAGS's dnegbin(p, r) is neg_binomial(r * (1 - p) / p, r)"},
	{"dmulti dmultinom", "write multinomial(n, p); JAGS puts p first"},
	{"dmnorm", "write mvnormal(mean, cov); JAGS's second argument is a precision, so use mvnormal(mean, precision = …)"},
	{"dwish", "write wishart(df, scale); JAGS's dwish(R, k) has df = k, and the inverse of R for its scale"},
	{"dinterval", "write censored(d, lower = …, upper = …) or censored(d, right = flags)"},
	{"T truncated", "to truncate a distribution, give it lower = … or upper = …"},
	{"dgamma", "write gamma(shape, rate)"},
	{"dbeta", "write beta(a, b)"},
	{"dunif", "write uniform(lower, upper)"},
	{"dexp expon", "write exponential(rate)"},
	{"dbern", "write bernoulli(p)"},
	{"dpois", "write poisson(mean)"},
	{"dcat", "write categorical(p)"},
	{"ddirch ddirich", "write dirichlet(alpha)"},
	{"dchisq dchisqr chi2", "write chi_square(df)"},
	{"dcauchy", "write cauchy(location, scale)"},
	{"dweibull", "write weibull(shape, scale)"},
	{"dgeom", "write geometric(p)"},
	{"dflat", "write flat()"},
	{"gaussian", "write normal(mean, sd)"},
	{"std_normal", "write normal(0, 1)"},
	{"double_exponential", "write laplace(location, scale)"},
	{"bernoulli_logit", "write bernoulli(logit = …)"},
	{"binomial_logit", "write binomial(n, logit = …)"},
	{"categorical_logit", "write categorical(logit = …)"},
	{"poisson_log", "write poisson(log = …)"},
	{"neg_binomial_2 negative_binomial", "write neg_binomial(mean, dispersion)"},
	{"neg_binomial_2_log", "write neg_binomial(log = …, dispersion = …)"},
	{"multi_normal multivariate_normal dmvnorm", "write mvnormal(mean, cov)"},
	{"multi_normal_cholesky", "write mvnormal(mean, chol = …)"},
	{"multi_normal_prec", "write mvnormal(mean, precision = …)"},
	{"lkj_corr lkj_corr_cholesky", "write lkj(size, eta), which gives the correlation matrix; cholesky(…) gives its factor"},
	{"rnorm normal_rng randn", "write draw(normal(mean, sd), n)"},
	{"runif uniform_rng rand", "write draw(uniform(lower, upper), n)"},
	{"rbinom rpois rgamma rbeta rexp sample", "write draw(d, n) for a distribution d, as in draw(poisson(3), 10)"},
	{"pnorm Phi phi normal_cdf", "the normal cdf is cdf(normal(0, 1), x)"},
	{"qnorm inv_Phi probit", "the normal quantile is quantile(normal(0, 1), p)"},
	{"pbinom ppois pgamma pbeta pexp pchisq pt", "write cdf(d, x) for a distribution d, as in cdf(poisson(3), 2)"},
	{"qbinom qpois qgamma qbeta qexp qchisq qt", "write quantile(d, p) for a distribution d, as in quantile(beta(2, 2), 0.9)"},
	{"normal_lpdf", "write logpdf(normal(mean, sd), x)"},
	{"pdf pmf", "write exp(logpdf(d, x))"},
	{"target", "to add to the log likelihood, write: factor expr"},
}

var functionAdvice = []advice{
	{"c append append_row concatenate", "write an array as [1, 2, 3], and join arrays with concat(a, b)"},
	{"ifelse where if_else", "write: if condition then a else b"},
	{"pow power", "write x ^ y"},
	{"square", "write x ^ 2"},
	{"mod fmod", "write x % y"},
	{"plogis ilogit expit sigmoid invlogit", "write inv_logit(x)"},
	{"qlogis", "write logit(p)"},
	{"ln", "write log(x)"},
	{"log2", "write log(x) / log(2)"},
	{"fabs", "write abs(x)"},
	{"ceiling", "write ceil(x)"},
	{"pmin fmin minimum", "write min(x, y)"},
	{"pmax fmax maximum", "write max(x, y)"},
	{"step", "write x >= 0"},
	{"equals", "write x == y"},
	{"loggam gammaln", "write lgamma(x)"},
	{"logfact lfactorial", "write lgamma(n + 1)"},
	{"factorial", "write exp(lgamma(n + 1))"},
	{"logsumexp logSumExp", "write log_sum_exp(x)"},
	{"cumulative_sum", "write cumsum(x)"},
	{"std stdev", "write sd(x), which divides by n - 1"},
	{"variance", "write var(x)"},
	{"nrow rows", "write size(x)[1]"},
	{"ncol cols", "write size(x)[2]"},
	{"dim dims", "write size(x)"},
	{"len num_elements numel", "write length(x)"},
	{"unique", "write levels(x), which also sorts"},
	{"isna isnan", "write is_na(x)"},
	{"range arange seq_len", "write a:b or seq(from, to, by); both ends are included"},
	{"linspace", "write seq(from, to, length = n)"},
	{"rep_vector rep_array zeros ones", "write rep(value, n)"},
	{"t", "write transpose(x) for a matrix, or student_t(df, location, scale) for the distribution"},
	{"inprod dot_product", "write dot(x, y)"},
	{"matmul", "write a @ b"},
	{"inverse inv", "write solve(a, identity(n)), or solve(a, b) for the inverse times b"},
	{"chol cholesky_decompose", "write cholesky(x), which is the lower factor; R's chol is the upper one"},
	{"logdet log_determinant", "write log_det(x)"},
	{"eye", "write identity(n)"},
	{"diag_matrix diagonal", "write diag(x)"},
	{"gp_exp_quad_cov", "write cov_exp_quad(x, amplitude, length_scale)"},
	{"print cat", "an expression on a line of its own prints its value"},
	{"stopifnot", "write assert(condition, message)"},
	{"read_csv", `write data "file.csv", or read("file.csv")`},
}

var constantAdvice = []advice{
	{"TRUE True", "write true"},
	{"FALSE False", "write false"},
	{"Inf Infinity", "write inf"},
	{"NULL None null NaN nan", "a missing value is written NA"},
}
