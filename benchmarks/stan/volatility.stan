// Non-centred and vectorised, with only the recurrence left in a loop.
data {
  int<lower=2> T;
  vector[T] y;
}
transformed data {
  vector[T] squares = square(y);
}
parameters {
  real mu;
  real<lower=-1, upper=1> phi;
  real<lower=0> sigma;
  vector[T] shock;
}
transformed parameters {
  vector[T] h = sigma * shock;
  h[1] /= sqrt(1 - square(phi));
  for (t in 2:T) h[t] += phi * h[t - 1];
  h += mu;
}
model {
  mu ~ cauchy(0, 10);
  sigma ~ cauchy(0, 5);
  shock ~ std_normal();
  target += -0.5 * (sum(h) + dot_product(squares, exp(-h)));  // y ~ normal(0, exp(h / 2))
}
