# The data of each model, as a function that returns a named list. The caller sets the seed.
simulators <- list(
  neg_binomial = function(N = 2000, K = 10) {
    X <- matrix(rnorm(N * K), N) %*% chol(0.3 + diag(0.7, K))
    exposure <- runif(N, 0.5, 3)
    mean <- exposure * exp(1 + drop(X %*% rnorm(K, 0, 0.25)))
    list(N = N, K = K, X = X, exposure = exposure, y = rnbinom(N, size = 2.5, mu = mean))
  },
  student_t = function(N = 1500, J = 50) {
    group <- sample(J, N, replace = TRUE)
    x <- rnorm(N)
    y <- rnorm(J, 1, 1)[group] + rnorm(J, 0.5, 0.5)[group] * x + 0.8 * rt(N, 4)
    list(N = N, J = J, group = group, x = x, y = y)
  },
  volatility = function(T = 500) {
    h <- -1 + as.numeric(arima.sim(list(ar = 0.95), T, sd = 0.25))
    list(T = T, y = rnorm(T, 0, exp(h / 2)))
  }
)
