package main

import (
	"strings"

	"github.com/mcl-lang/mcl/lang/eval"
)

// queries are the entries of help for what can be asked of a model.
func queries() []topic {
	const coin = "k = 7; k ~ binomial(10, p); p ~ beta(a, a); a = 1; "
	return []topic{
		{"draws", "draws(x, …)", "A table of equally weighted posterior draws of any quantities.", coin + "draws(p)"},
		{"expect", "expect(x, draws=)", "The posterior mean of x with its Monte Carlo error, for each element of an array. " +
			"With draws=, it comes from a new run of that size.", coin + "expect(p / (1 - p))"},
		{"explain", "explain()", "A table of the methods of infer: whether each applies to the model, and why it was or was not chosen.",
			coin + "explain()"},
		{"infer", `infer(method = "auto", draws=, chains = 4, …)`, "Fits the model, and summarises each unknown. " +
			"The methods are " + strings.Join(eval.Methods(), ", ") + "; auto takes the cheapest that passes its own checks. " +
			"draws counts all chains together. Without it, the run takes at least 4000, and goes on if their effective number is too low. " +
			"rejection takes bound= and trials=, and laplace takes correct = false for the plain normal approximation.",
			coin + `infer(method = "rejection")`},
		{"mode", "mode()", "The joint posterior mode, on the scale that the model is written in.", coin + "mode()"},
		{"prob", "prob(event, draws=)", "The posterior probability of an event with its Monte Carlo error, for each element of an array. " +
			"With draws=, it comes from a new run of that size.", coin + "prob(p > 0.5)"},
		{"sensitivity", "sensitivity(name = values, …)", "The posterior of each unknown under each value of a constant; several names give every combination. " +
			"It reweights the draws of the latest fit, and fits again where the weights cannot be trusted.", coin + "sensitivity(a = [2, 5])"},
		{"summary", "summary(x, …)", "The columns of a fit, for each element of any quantities.", coin + "summary(p, logit(p))"},
		{"with", "with(name = value, …)", "The model with some constants replaced. A query follows it after a dot.", coin + "with(a = 20).expect(p)"},
	}
}
