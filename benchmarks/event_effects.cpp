// natmort's default tag model, with its curves and event effects, as a user would write it in TMB.
#include <TMB.hpp>

template <class Type> Type objective_function<Type>::operator()() {
  // A shoal is the fish of one block that take one route. `place` is [shoal, substep].
  DATA_VECTOR(tagged); DATA_IVECTOR(block); DATA_IMATRIX(place); DATA_IVECTOR(steps_observed);
  DATA_IVECTOR(event); DATA_MATRIX(returns); DATA_IMATRIX(seen);
  // Log M and log F alternate in these rows, place by place.
  DATA_VECTOR(offset); DATA_SPARSE_MATRIX(level_design); DATA_SPARSE_MATRIX(random_design);
  DATA_SPARSE_MATRIX(penalty); DATA_SPARSE_MATRIX(loss_design); DATA_MATRIX(loss_penalty);
  DATA_SCALAR(reporting); DATA_SCALAR(substep_years); DATA_SCALAR(fading);
  PARAMETER_VECTOR(levels); PARAMETER_VECTOR(loss); PARAMETER(excess); PARAMETER_VECTOR(log_sd);
  // `curves` holds the knots of M and F, and F's effects of time.
  PARAMETER_VECTOR(curves); PARAMETER_VECTOR(log_mixing_f); PARAMETER_MATRIX(effects);
  PARAMETER_VECTOR(survivors);

  int steps = returns.cols(), substeps = place.cols() / steps, later = steps - 1;
  vector<Type> rate = exp(offset + level_design * levels + random_design * curves);
  vector<Type> kept = exp(loss_design * loss), of_curves = penalty * curves, of_loss = loss_penalty * loss;
  vector<Type> variance = exp(2 * log_sd), mean(later);
  matrix<Type> covariance(later, later);
  for (int j = 0; j < later; j++) {
    mean(j) = excess * pow(fading, j) - variance.head(3).sum() / 2;
    for (int k = 0; k < later; k++)
      covariance(j, k) = variance(0) + variance(1) * pow(fading, abs(j - k)) + variance(2) * (j == k);
  }
  density::MVNORM_t<Type> prior(covariance);
  Type nll = -dnorm(excess, Type(0), Type(0.5), true) - dnorm(of_curves, Type(0), Type(1), true).sum();
  nll -= dnorm(of_loss, Type(0), Type(1), true).sum();
  nll -= dnorm(log_mixing_f, Type(0), Type(7), true).sum();
  nll -= dnorm(survivors, -variance(3) / 2, exp(log_sd(3)), true).sum();
  for (int e = 0; e < effects.rows(); e++) nll += prior(vector<Type>(effects.row(e)) - mean);

  matrix<Type> expected(returns.rows(), steps), factor = effects.array().exp();
  expected.setZero();
  for (int shoal = 0; shoal < tagged.size(); shoal++) {
    int b = block(shoal);
    Type alive = tagged(shoal) * kept(shoal);
    for (int now = 0; now < steps_observed(shoal) * substeps; now++) {
      int step = now / substeps, at = place(shoal, now);
      Type own_f = step == 0 ? exp(log_mixing_f(b)) : rate(2 * at + 1) * factor(event(b), step - 1);
      if (now == substeps) alive *= exp(survivors(event(b)));
      Type z = rate(2 * at) + own_f, left = alive * exp(-z * substep_years);
      expected(b, step) += reporting * own_f / z * (alive - left);
      alive = left;
    }
  }
  for (int b = 0; b < returns.rows(); b++)
    for (int step = 0; step < steps; step++)
      if (seen(b, step)) nll -= dpois(returns(b, step), expected(b, step), true);
  return nll;
}
