# Compares mcl's diagnostics with those of R's posterior and loo packages, on the same draws.
# Usage: Rscript tools/crosscheck.R [path to mcl]. It needs posterior, loo and jsonlite,
# and fails unless every figure agrees to three digits.

arguments <- commandArgs(trailingOnly = TRUE)
mcl <- if (length(arguments) > 0) arguments[1] else "mcl"

set.seed(1)
x <- round(rnorm(30), 2)
y <- round(1 + 2 * x + c(rnorm(29), 6), 2) # the outlier has a high k
model <- c(
  sprintf("x = [%s]; y = [%s]", toString(x), toString(y)),
  "y ~ normal(a + b * x, sigma); a ~ normal(0, 5); b ~ normal(0, 5); sigma ~ half_normal(2)"
)

# Fits the model by a method (character). Gives a list: the fit, its loo by observation, and its draws.
run <- function(method) {
  script <- tempfile(fileext = ".mcl")
  output <- tempfile(fileext = ".csv")
  writeLines(c(model, sprintf('infer(method = "%s")', method), "loo(pointwise = true)"), script)
  results <- lapply(system2(mcl, c("run", script, "--json", "--output", output), stdout = TRUE), jsonlite::fromJSON)
  draws <- posterior::as_draws_df(read.csv(output, check.names = FALSE))
  list(fit = results[[1]], points = results[[2]]$rows, draws = draws)
}

# Prints the largest difference between two numeric vectors, relative where they pass 1. TRUE if it is small.
agree <- function(label, ours, theirs) {
  gap <- max(abs(as.numeric(ours) - as.numeric(theirs)) / pmax(1, abs(as.numeric(theirs))))
  cat(sprintf("  %-9s largest of mcl %11.5f, of R %11.5f; largest difference %.1e\n", label, max(ours), max(theirs), gap))
  gap < 5e-4
}

# Compares every figure for a method (character) whose draws have no weights. chained (logical) is for MCMC.
check <- function(method, chained) {
  cat(method, "\n")
  ours <- run(method)
  summary <- posterior::summarise_draws(ours$draws, "rhat", "ess_bulk", "ess_tail")
  d <- ours$draws
  log_lik <- sapply(seq_along(y), function(i) dnorm(y[i], d$a + d$b * x[i], d$sigma, log = TRUE))
  # This is loo::relative_eff, which in loo 2.5 is off by a little unless the chain length has only the factors 2, 3 and 5.
  efficiency <- function(l) posterior::ess_basic(matrix(exp(l), ncol = max(d$.chain)), split = FALSE) / length(l)
  r_eff <- if (chained) apply(log_lik, 2, efficiency) else rep(1, length(y))
  theirs <- suppressWarnings(loo::loo(log_lik, r_eff = r_eff))
  reweighted <- ours$points$method == "psis" # mcl refits for the outlier, and R does not
  all(
    agree("rhat", ours$fit$variables$rhat, summary$rhat),
    agree("ess_bulk", ours$fit$variables$ess_bulk, summary$ess_bulk),
    agree("ess_tail", ours$fit$variables$ess_tail, summary$ess_tail),
    agree("elpd", ours$points$elpd[reweighted], theirs$pointwise[reweighted, "elpd_loo"]),
    agree("p_loo", ours$points$p_loo[reweighted], theirs$pointwise[reweighted, "p_loo"]),
    agree("k", ours$points$pareto_k, theirs$diagnostics$pareto_k)
  )
}

passed <- c(check("nuts", TRUE), check("metropolis", TRUE), check("rejection", FALSE))
quit(status = as.integer(!all(passed)))
