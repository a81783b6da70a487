package relations

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

type support int

const (
	reals support = iota // these alone have an identity link, and so units
	positives
	counts
	successes
	ranks
)

// family is a response's distribution. In its texts, ETA is the linear predictor and TRIALS a row's trials.
type family struct {
	name    string
	support support
	// linked and inverse are two spellings of one distribution.
	linked, inverse string
	// thinned are spellings of it that give zero for certain where LABEL is 0, and zero is one that always does.
	thinned []string
	zero    string
	// extra is the name of its other parameter, and prior the statement for that.
	extra, prior string
	draw         func(r random, eta, trials float64) float64
}

const scalePrior = "s ~ lognormal(log(0.6 * U), 0.4)"

func families() []family {
	chances := func(r random, eta, trials float64) float64 {
		return distuv.Binomial{N: trials, P: 1 / (1 + math.Exp(-eta)), Src: r}.Rand()
	}
	events := func(r random, eta, _ float64) float64 { return distuv.Poisson{Lambda: math.Exp(eta), Src: r}.Rand() }
	errors := func(r random, eta, _ float64) float64 { return eta + 0.6*r.NormFloat64() }
	waits := func(r random, eta, _ float64) float64 { return math.Exp(eta) * math.Pow(r.ExpFloat64(), 0.7) }
	return []family{
		{name: "normal", linked: "normal(ETA, s)", inverse: "normal(ETA, var = s^2)", extra: "s", prior: scalePrior, draw: errors},
		{name: "normal, known sd", linked: "normal(ETA, 0.6 * U)", inverse: "normal(ETA, precision = 1 / (0.6 * U)^2)", draw: errors},
		{name: "student_t", linked: "student_t(5, ETA, s)", inverse: "student_t(scale = s, location = ETA, df = 5)", extra: "s", prior: scalePrior, draw: errors},
		{name: "bernoulli", support: successes, linked: "bernoulli(logit = ETA)", inverse: "bernoulli(inv_logit(ETA))", zero: "bernoulli(0)", draw: chances,
			thinned: []string{"bernoulli(LABEL * inv_logit(ETA))", "bernoulli(if LABEL then inv_logit(ETA) else 0)", "bernoulli(logit = log(LABEL) + ETA)"}},
		{name: "binomial", support: successes, linked: "binomial(TRIALS, logit = ETA)", inverse: "binomial(TRIALS, 1 / (1 + exp(-(ETA))))", zero: "binomial(TRIALS, 0)", draw: chances,
			thinned: []string{"binomial(TRIALS, LABEL * inv_logit(ETA))", "binomial(LABEL * TRIALS, logit = ETA)", "binomial(TRIALS, logit = log(LABEL) + ETA)"}},
		{name: "poisson", support: counts, linked: "poisson(log = ETA)", inverse: "poisson(exp(ETA))", zero: "poisson(0)", draw: events,
			thinned: []string{"poisson(LABEL * exp(ETA))", "poisson(if LABEL then exp(ETA) else 0)", "poisson(log = log(LABEL) + ETA)"}},
		{name: "neg_binomial", support: counts, linked: "neg_binomial(log = ETA, dispersion = s)", inverse: "neg_binomial(exp(ETA), s)", extra: "s", prior: "s ~ gamma(8, 1.5)",
			draw: func(r random, eta, _ float64) float64 { return events(r, eta+0.4*r.NormFloat64(), 0) }},
		{name: "lognormal", support: positives, linked: "lognormal(ETA, s)", inverse: "lognormal(log(exp(ETA)), s)", extra: "s", prior: scalePrior,
			draw: func(r random, eta, _ float64) float64 { return math.Exp(errors(r, eta, 0)) }},
		{name: "weibull", support: positives, linked: "weibull(s, exp(ETA))", inverse: "weibull(scale = 1 / exp(-(ETA)), shape = s)", extra: "s", prior: "s ~ lognormal(0.3, 0.3)", draw: waits},
		{name: "exponential", support: positives, linked: "exponential(exp(-(ETA)))", inverse: "exponential(scale = exp(ETA))", draw: waits},
		{name: "gamma", support: positives, linked: "gamma(s, s * exp(-(ETA)))", inverse: "gamma(s, scale = exp(ETA) / s)", extra: "s", prior: "s ~ gamma(8, 4)", draw: waits},
		{name: "ordinal", support: ranks, linked: "ordered_logistic(ETA, cut)", inverse: "ordered_logistic((ETA) + 1, cut + 1)", prior: "cut[1:2] ~ ordered(normal([-1, 1], 0.7))",
			draw: func(r random, eta, _ float64) float64 {
				latent := eta + 1.7*r.NormFloat64()
				return 1 + indicator(latent > -1) + indicator(latent > 1)
			}},
	}
}
