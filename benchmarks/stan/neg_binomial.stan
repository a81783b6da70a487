data {
  int<lower=1> N;
  int<lower=1> K;
  matrix[N, K] X;
  vector<lower=0>[N] exposure;
  int<lower=0> y[N];
}
transformed data {
  vector[N] log_exposure = log(exposure);
}
parameters {
  real alpha;
  vector[K] beta;
  real<lower=0> phi;
}
model {
  alpha ~ normal(0, 5);
  beta ~ std_normal();
  phi ~ gamma(2, 0.1);
  y ~ neg_binomial_2_log_glm(X, alpha + log_exposure, beta, phi);
}
