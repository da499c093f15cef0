// Compartments joined by saturable flows, with doses into the first. The data say which system, and which solver.
functions {
  // Doses are infusions or, if is_smooth, bell curves.
  vector change(
    real t, vector y, vector rate, real inflow, real dose_rate, real lag, data array[] int source,
    data array[] int sink, data vector saturation, data vector start, data real duration, data int is_smooth
  ) {
    vector[size(y)] slope = rep_vector(0, size(y));
    slope[1] = inflow;
    for (d in 1:size(start)) {
      real since = t - lag - start[d];
      if (is_smooth) slope[1] += dose_rate * exp(-square((since - duration / 2) / (duration / 8)));
      else if (since >= 0 && since < duration) slope[1] += dose_rate;
    }
    for (f in 1:size(rate)) {
      real flow = rate[f] * y[source[f]] / (1 + saturation[f] * y[source[f]]);
      slope[source[f]] -= flow;
      if (sink[f] > 0) slope[sink[f]] += flow;
    }
    return slope;
  }
}
data {
  int<lower=0, upper=3> solver; // The reference, ode_rk45, ode_bdf or ode_adams.
  int<lower=1> N, F, T, K;
  int<lower=0> D;
  array[F] int source, sink;
  vector[F] typical_rate, saturation;
  vector[N] typical_initial;
  vector[D] start;
  real inflow, typical_dose_rate, duration;
  int<lower=0, upper=1> is_smooth, has_lag;
  array[T] real time;
  array[T] vector[N] weight;

  // The reference starts again at each knot: an observation, numbered from one, or a dose's start, middle or end.
  vector[K] knot;
  array[K] int observation;
  array[K] int<lower=0, upper=1> ends_infusing;
}
transformed data {
  vector[is_smooth * D] smooth_start = head(start, is_smooth * D);
}
parameters {
  vector[F] log_rate;
  real log_dose_rate, initial_shift, lag_shift;
}
model {
  vector[F] rate = typical_rate .* exp(log_rate);
  real dose_rate = typical_dose_rate * exp(log_dose_rate);
  real lag = has_lag * lag_shift;
  vector[N] y = typical_initial;
  y[1] += initial_shift;
  array[T] vector[N] path;
  if (solver == 1) {
    path = ode_rk45(
      change, y, 0, time, rate, inflow, dose_rate, lag, source, sink, saturation, start, duration, is_smooth
    );
  } else if (solver == 2) {
    path = ode_bdf(
      change, y, 0, time, rate, inflow, dose_rate, lag, source, sink, saturation, start, duration, is_smooth
    );
  } else if (solver == 3) {
    path = ode_adams(
      change, y, 0, time, rate, inflow, dose_rate, lag, source, sink, saturation, start, duration, is_smooth
    );
  } else {
    real from = 0;
    for (k in 1:K) {
      real to = knot[k] + (observation[k] == 0) * lag;
      real level = inflow + ends_infusing[k] * dose_rate;
      y = ode_bdf_tol(
        change, y, from, {to}, 1e-12, 1e-12, 1000000,
        rate, level, dose_rate, lag, source, sink, saturation, smooth_start, duration, is_smooth
      )[1];
      if (observation[k] > 0) path[observation[k]] = y;
      from = to;
    }
  }
  for (j in 1:T) target += dot_product(weight[j], path[j]);
}
