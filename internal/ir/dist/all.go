package dist

// All returns every family but the truncated ones.
func All() []*Family {
	return []*Family{
		Normal, HalfNormal, HalfCauchy, LogNormal, StudentT, Cauchy, Laplace, Logistic, Gumbel, Uniform, Beta,
		ChiSquare, InvGamma, Weibull, LogLogistic, Pareto, Slash, Exponential, Gamma, Flat,
		Bernoulli, BernoulliLogit, BernoulliProbit, Binomial, BinomialLogit, BinomialProbit, Poisson, PoissonLog,
		NegBinomial, NegBinomialLog, Geometric, DiscreteUniform, BetaBinomial,
		Categorical, CategoricalLogit, OrderedLogistic, Multinomial, MultinomialLogit,
		MVNormal, MVNormalChol, MVNormalPrecision, Dirichlet, LKJ, Wishart, InvWishart,
	}
}
