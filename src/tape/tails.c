#include "tape/tails.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>

#include <Rmath.h>

/* The fractions need about the root of the larger shape in terms. Past this
 * many, the derivative is NaN. */
enum { MOST_FRACTION_TERMS = 100000 };

/* Below this, qbeta() may be inaccurate, and warn. */
static const double LEAST_BETA_SHAPE = 0.01;

/* A number with its first and second derivatives in the shapes p and q. */
typedef struct {
  double f, p, q, pp, pq, qq;
} jet;

/* u + factor v */
static jet plus(jet u, double factor, jet v) {
  return (jet){u.f + factor * v.f,   u.p + factor * v.p,
               u.q + factor * v.q,   u.pp + factor * v.pp,
               u.pq + factor * v.pq, u.qq + factor * v.qq};
}

static jet shifted(jet u, double by) {
  u.f += by;
  return u;
}

static jet scaled(jet u, double factor) {
  return plus((jet){0}, factor, u);
}

static jet times(jet u, jet v) {
  return (jet){u.f * v.f,
               u.p * v.f + u.f * v.p,
               u.q * v.f + u.f * v.q,
               u.pp * v.f + 2 * u.p * v.p + u.f * v.pp,
               u.pq * v.f + u.p * v.q + u.q * v.p + u.f * v.pq,
               u.qq * v.f + 2 * u.q * v.q + u.f * v.qq};
}

/* g(u), given the value and two derivatives of g there. */
static jet composed(jet u, double g, double slope, double bend) {
  return (jet){g,
               slope * u.p,
               slope * u.q,
               slope * u.pp + bend * u.p * u.p,
               slope * u.pq + bend * u.p * u.q,
               slope * u.qq + bend * u.q * u.q};
}

static jet over(jet u, jet v) {
  const double r = 1 / v.f;
  return times(u, composed(v, r, -r * r, 2 * r * r * r));
}

static jet log_of(jet u) {
  return composed(u, log(u.f), 1 / u.f, -1 / (u.f * u.f));
}

static jet log_gamma(jet u) {
  return composed(u, lgammafn(u.f), digamma(u.f), trigamma(u.f));
}

/* Term k of 1 + d_1 / (1 + d_2 / (1 + ...)). The fractions are Abramowitz and
 * Stegun's 26.5.8, its limit for large q, and 6.5.31. */
typedef jet (*fraction_term)(int k, double x, jet p, jet q);

static jet beta_term(int k, double x, jet p, jet q) {
  const int m = k / 2;
  const jet top =
      k % 2 == 0 ? scaled(shifted(q, -m), m * x)
                 : scaled(times(shifted(p, m), shifted(plus(p, 1, q), m)), -x);
  return over(top, times(shifted(p, k - 1), shifted(p, k)));
}

static jet gamma_below_term(int k, double x, jet p, jet q) {
  const int m = k / 2;
  (void)q;
  const jet top = k % 2 == 0 ? (jet){.f = m * x} : scaled(shifted(p, m), -x);
  return over(top, times(shifted(p, k - 1), shifted(p, k)));
}

/* The even part of 6.5.31, whose partial denominators are x + 2 k + 1 - p. */
static jet gamma_above_term(int k, double x, jet p, jet q) {
  (void)q;
  const jet base = shifted(scaled(p, -1), x + 2 * k);
  return over(scaled(shifted(p, -k), k),
              times(shifted(base, -1), shifted(base, 1)));
}

static double extent(jet u) {
  return fabs(u.f) + fabs(u.p) + fabs(u.q) + fabs(u.pp) + fabs(u.pq) +
         fabs(u.qq);
}

/* By Steed's method, which sums the differences of the convergents. */
static jet fraction(fraction_term term, double x, jet p, jet q) {
  const jet one = {.f = 1};
  jet ratio = one, change = term(1, x, p, q), sum = shifted(change, 1);
  for (int k = 2; k < MOST_FRACTION_TERMS; k++) {
    ratio = over(one, shifted(times(term(k, x, p, q), ratio), 1));
    change = times(shifted(ratio, -1), change);
    sum = plus(sum, 1, change);
    if (!(extent(change) > DBL_EPSILON * extent(sum))) return sum;
  }
  return scaled(sum, NAN);
}

static bool is_gamma(lc_tail tail) {
  return tail == LC_GAMMA_BELOW || tail == LC_GAMMA_ABOVE;
}

static bool is_below(lc_tail tail) {
  return tail == LC_GAMMA_BELOW || tail == LC_BETA_BELOW;
}

static jet log_density(lc_tail tail, double x, jet p, jet q) {
  const jet kernel = plus(scaled(shifted(p, -1), log(x)), -1, log_gamma(p));
  if (is_gamma(tail)) return shifted(kernel, -x);
  return plus(plus(kernel, log1p(-x), shifted(q, -1)), 1,
              plus(log_gamma(plus(p, 1, q)), -1, log_gamma(q)));
}

/* The tail that a fraction gives quickly is the density times a ratio. The
 * other is its complement. */
static jet log_tail(lc_tail tail, double x, jet p, jet q, jet density) {
  const bool takes_below =
      x < (is_gamma(tail) ? p.f + 1 : (p.f + 1) / (p.f + q.f + 2));
  const jet divisor =
      !is_gamma(tail) ? takes_below ? times(p, fraction(beta_term, x, p, q))
                                    : times(q, fraction(beta_term, 1 - x, q, p))
      : takes_below ? times(p, fraction(gamma_below_term, x, p, q))
                      : times(shifted(scaled(p, -1), x + 1),
                              fraction(gamma_above_term, x, p, q));
  const double spread = is_gamma(tail) ? x : x * (1 - x);
  const jet near = plus(shifted(density, log(spread)), -1, log_of(divisor));
  if (takes_below == is_below(tail)) return near;
  const double odds = 1 / expm1(-near.f);
  return composed(near, log1p(-exp(near.f)), -odds, -odds * (1 + odds));
}

static double tail_value(lc_tail tail, double x, double p, double q) {
  return is_gamma(tail) ? pgamma(x, p, 1, is_below(tail), 1)
                        : pbeta(x, p, q, is_below(tail), 1);
}

/* Sets every entry of `out` but the value, by lc_derivative. */
static void derive(lc_tail tail, double x, double shape_p, double shape_q,
                   double *out) {
  const double end = is_gamma(tail) ? INFINITY : 1;
  if (!(x > 0 && x < end)) {
    for (int k = LC_FA; k <= LC_FCC; k++) out[k] = 0;
    if (x == 0 || x == 1) out[LC_FA] = is_below(tail) ? INFINITY : -INFINITY;
    return;
  }
  const jet p = {.f = shape_p, .p = 1}, q = {.f = shape_q, .q = 1};
  const jet density = log_density(tail, x, p, q);
  const jet y = log_tail(tail, x, p, q, density);
  const double slope = (is_below(tail) ? 1 : -1) * exp(density.f - y.f);
  const double density_slope =
      (p.f - 1) / x - (is_gamma(tail) ? 1 : (q.f - 1) / (1 - x));
  out[LC_FA] = slope;
  out[LC_FB] = y.p;
  out[LC_FC] = y.q;
  out[LC_FAA] = slope * (density_slope - slope);
  out[LC_FAB] = slope * (density.p - y.p);
  out[LC_FAC] = slope * (density.q - y.q);
  out[LC_FBB] = y.pp;
  out[LC_FBC] = y.pq;
  out[LC_FCC] = y.qq;
}

double lc_log_tail(lc_tail tail, lc_derivative which, double x, double p,
                   double q) {
  if (which == LC_F) return tail_value(tail, x, p, q);
  if (which == LC_FA && x > 0 && x < (is_gamma(tail) ? INFINITY : 1)) {
    const double density =
        is_gamma(tail) ? dgamma(x, p, 1, 1) : dbeta(x, p, q, 1);
    return (is_below(tail) ? 1 : -1) * exp(density - tail_value(tail, x, p, q));
  }
  double all[LC_FCC + 1];
  derive(tail, x, p, q, all);
  return all[which];
}

/* Differentiates T(x, p, q) = level, in which argument 0 is the level. */
double lc_quantile(lc_tail tail, lc_derivative which, double level, double p,
                   double q, double x) {
  if (!is_gamma(tail) && fmin(p, q) < LEAST_BETA_SHAPE) return NAN;
  if (which == LC_F) {
    return is_gamma(tail) ? qgamma(level, p, 1, is_below(tail), 1)
                          : qbeta(level, p, q, is_below(tail), 1);
  }
  double T[LC_FCC + 1];
  derive(tail, x, p, q, T);
  const double slope[] = {1 / T[LC_FA], -T[LC_FB] / T[LC_FA],
                          -T[LC_FC] / T[LC_FA]};
  for (int j = 0; j < LC_MOST_OPERANDS; j++) {
    if (which == lc_first_in(j)) return slope[j];
    for (int i = 0; i <= j; i++) {
      if (which != lc_second_in(i, j)) continue;
      double rest = T[LC_FAA] * slope[i] * slope[j];
      if (j > 0) rest += T[lc_second_in(0, j)] * slope[i];
      if (i > 0) rest += T[lc_second_in(0, i)] * slope[j] + T[which];
      return -rest / T[LC_FA];
    }
  }
  return NAN;
}
