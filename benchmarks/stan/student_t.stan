// With thirty rows to a group, the centred form mixes better than the non-centred one.
data {
  int<lower=1> N;
  int<lower=1> J;
  int<lower=1, upper=J> group[N];
  vector[N] x;
  vector[N] y;
}
parameters {
  vector[J] a;
  vector[J] b;
  real mu_a;
  real mu_b;
  real<lower=0> tau_a;
  real<lower=0> tau_b;
  real<lower=0> sigma;
  real<lower=0> nu;
}
model {
  a ~ normal(mu_a, tau_a);
  b ~ normal(mu_b, tau_b);
  mu_a ~ normal(0, 5);
  mu_b ~ normal(0, 5);
  tau_a ~ normal(0, 2);
  tau_b ~ normal(0, 2);
  sigma ~ normal(0, 2);
  nu ~ gamma(2, 0.1);
  y ~ student_t(nu, a[group] + b[group] .* x, sigma);
}
