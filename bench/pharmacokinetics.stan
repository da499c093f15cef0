// examples/pharmacokinetics, in the older interface that Debian's rstan has.
functions {
  real[] amounts(real t, real[] a, real[] theta, real[] x_r, int[] x_i) {
    real concentration = a[2] / theta[2];
    real absorbed = theta[1] * a[1];
    return {-absorbed, absorbed - theta[3] * concentration / (theta[4] + concentration)};
  }
}
data {
  int<lower=1> J;
  int<lower=1> T;
  real<lower=0> dose;
  real<lower=0> time[T];
  vector<lower=0>[T] y[J];
}
transformed data {
  real x_r[0];
  int x_i[0];
}
parameters {
  vector[3] mu;
  vector<lower=0>[3] omega;
  real<lower=0> half_saturation;
  real<lower=0> sigma;
  vector[3] b[J];
}
model {
  mu ~ normal([0, 3, 2.5], 1);
  omega ~ lognormal(-1.2, 0.5);
  half_saturation ~ lognormal(1, 0.5);
  sigma ~ lognormal(-2, 1);
  for (j in 1:J) {
    vector[3] own = exp(b[j]);
    real a[T, 2] = integrate_ode_rk45(amounts, {dose, 0}, 0, time, {own[1], own[2], own[3], half_saturation}, x_r, x_i);
    b[j] ~ normal(mu, omega);
    y[j] ~ lognormal(log(to_vector(a[ : , 2]) / own[2]), sigma);
  }
}
