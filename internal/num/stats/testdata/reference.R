# Prints the reference numbers of the Go tests, by the posterior and loo packages.
# Run with: Rscript reference.R

# Uniforms from the Lehmer generator that the tests also use; doubles hold its products exactly.
uniforms <- function(n, state = 12345) {
  vapply(seq_len(n), function(i) (state <<- (state * 48271) %% 2147483647) / 2147483647, 0)
}

# A first-order autoregression with logistic innovations.
series <- function(n, phi) as.numeric(stats::filter(qlogis(uniforms(n)), phi, "recursive"))

# One row: mean, mcse, sd, three quantiles, bulk ESS, tail ESS, R-hat.
describe <- function(name, x, chains) {
  m <- matrix(x, ncol = chains)
  row <- c(mean(m), posterior::mcse_mean(m), sd(m), quantile(m, c(0.05, 0.5, 0.95)),
           posterior::ess_bulk(m), posterior::ess_tail(m), posterior::rhat(m))
  cat(name, ":", paste(signif(row, 8), collapse = ", "), "\n")
}
describe("correlated", series(4000, 0.7), 4)
describe("antithetic", series(4000, -0.6), 4)
describe("slow", series(4000, 0.999), 2)
describe("odd length", series(303, 0.5), 3)
describe("ties", floor(series(4000, 0.5)), 4)
describe("skewed", exp(3 * series(4000, 0.5)), 4)
describe("one wide chain", series(4000, 0.2) * rep(c(3, 1, 1, 1), each = 1000), 4)
describe("short", series(14, 0.2), 2)

# Pareto k and the log of the sum of the smoothed weights.
for (spread in c(0.1, 0.6, 1.5)) {
  fit <- suppressWarnings(loo::psis(spread * series(4000, 0), r_eff = 1))
  cat(spread, ":", signif(c(fit$diagnostics$pareto_k, log(sum(exp(fit$log_weights)))), 9), "\n")
}
