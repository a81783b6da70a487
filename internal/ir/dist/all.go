package dist

// All returns every family but the truncated ones.
func All() []*Family {
	return []*Family{
		Normal, HalfNormal, HalfCauchy, LogNormal, StudentT, Cauchy, Laplace, Logistic, Gumbel, Uniform, Beta,
		ChiSquare, InvGamma, Weibull, Pareto, Slash, Exponential, Gamma, Flat,
		Bernoulli, BernoulliLogit, BernoulliProbit, Binomial, BinomialLogit, BinomialProbit, Poisson, PoissonLog,
		NegBinomial, NegBinomialLog, Geometric, DiscreteUniform, BetaBinomial,
		Categorical, CategoricalLogit, OrderedLogistic, Multinomial, MultinomialLogit,
		MVNormal, MVNormalChol, MVNormalPrecision, Dirichlet, LKJ, Wishart, InvWishart,
	}
}

// LocationScale gives the positions of the parameters that shift and stretch the draw, if there are both.
func (f *Family) LocationScale() (location, scale int, ok bool) {
	switch f {
	case Normal, Cauchy, Laplace, Logistic, Gumbel:
		return 0, 1, true
	case StudentT:
		return 1, 2, true
	}
	return 0, 0, false
}
