#include "tape/operations.h"

#include <math.h>
#include <string.h>

#include <Rmath.h>

#include "tape/tails.h"
#include "tolerances.h"

static const double LARGEST_BESSEL_ARGUMENT = 1e5;

/* A formula may use the operands a, b and c, and a derivative the value y. */
#define EACH(formula)                                                          \
  for (int k = 0; k < strip->count; k++) {                                     \
    const double a = strip->operand[0][k], b = strip->operand[1][k],           \
                 c = strip->operand[2][k], y = strip->y[k];                    \
    (void)a, (void)b, (void)c, (void)y;                                        \
    out[k] = (formula);                                                        \
  }

#define RULE(name)                                                             \
  static void name##_rule(const lc_strip *strip, lc_derivative which,          \
                          double *out)

#define UNARY(name, form, f, fa, faa)                                          \
  RULE(name) {                                                                 \
    if (which == LC_F) EACH(f)                                                 \
    if (which == LC_FA) EACH(fa)                                               \
    if (which == LC_FAA) EACH(faa)                                             \
  }

#define BINARY(name, form, f, fa, fb, faa, fab, fbb)                           \
  RULE(name) {                                                                 \
    if (which == LC_F) EACH(f)                                                 \
    if (which == LC_FA) EACH(fa)                                               \
    if (which == LC_FB) EACH(fb)                                               \
    if (which == LC_FAA) EACH(faa)                                             \
    if (which == LC_FAB) EACH(fab)                                             \
    if (which == LC_FBB) EACH(fbb)                                             \
  }

#define GENERAL(name, form, arity, formula)                                    \
  RULE(name) {                                                                 \
    (void)which;                                                               \
    EACH(formula)                                                              \
  }

static double power(double a, double b) {
  return b == 2 ? a * a : b == 1 ? a : R_pow(a, b);
}

static double logistic(double a) {
  return 1 / (1 + exp(-a));
}

static double normal(double a) {
  return M_1_SQRT_2PI * exp(-a * a / 2);
}

/* The slope of log Phi(a), given that. */
static double mills(double a, double log_phi) {
  return exp(-a * a / 2 - M_LN_SQRT_2PI - log_phi);
}

/* 1 / (d log Phi / dy), for the y at which log Phi is a. */
static double quantile_slope(double a, double y) {
  return 1 / mills(y, a);
}

/* exp(-x) I(x) or exp(x) K(x), of order v. R's would warn outside this range.
 */
static double bessel(int sign, double x, double v) {
  const bool underflows =
      x > 0 &&
      fabs(v) * log(x / 2) - lgammafn(fabs(v) + 1) < log(LC_UNDERFLOWING);
  if (!(x >= 0 && x <= LARGEST_BESSEL_ARGUMENT) || underflows) return NAN;
  return sign > 0 ? bessel_i(x, v, 2) : bessel_k(x, v, 2);
}

/* The mean of those whose orders are `gap` either side of v. */
static double bessels(int sign, double x, double v, int gap) {
  return (bessel(sign, x, v - gap) + bessel(sign, x, v + gap)) / 2;
}

static double compared(double a, double b, bool outcome) {
  return isnan(a) || isnan(b) ? NAN : (double)outcome;
}

static double chosen(lc_derivative which, double a, double b, double c) {
  if (which == LC_F) return isnan(a) ? a : a != 0 ? b : c;
  return which == (a != 0 ? LC_FB : LC_FC);
}

/* clang-format off */

/* The name, the form, f, f' and f''. */
#define UNARY_RULES(X)                                                         \
  X(negate, ADDITIVE, -a, -1, 0)                                               \
  X(positive, CURVED, a > 0 && isfinite(a) ? a : NAN, 1, 0)                    \
  X(sqrt, CURVED, sqrt(a), 0.5 / y, -0.25 / (a * y))                           \
  X(exp, CURVED, exp(a), y, y)                                                 \
  X(expm1, CURVED, expm1(a), exp(a), exp(a))                                   \
  X(log, CURVED, log(a), 1 / a, -1 / (a * a))                                  \
  X(log2, CURVED, log2(a), 1 / (M_LN2 * a), -1 / (M_LN2 * a * a))              \
  X(log10, CURVED, log10(a), 1 / (M_LN10 * a), -1 / (M_LN10 * a * a))          \
  X(log1p, CURVED, log1p(a), 1 / (1 + a), -1 / ((1 + a) * (1 + a)))            \
  X(sin, CURVED, sin(a), cos(a), -y)                                           \
  X(cos, CURVED, cos(a), -sin(a), -y)                                          \
  X(tan, CURVED, tan(a), 1 + y * y, 2 * y * (1 + y * y))                       \
  X(asin, CURVED, asin(a), 1 / sqrt(1 - a * a), a / pow(1 - a * a, 1.5))       \
  X(acos, CURVED, acos(a), -1 / sqrt(1 - a * a), -a / pow(1 - a * a, 1.5))     \
  X(atan, CURVED, atan(a), 1 / (1 + a * a), -2 * a / power(1 + a * a, 2))      \
  X(sinh, CURVED, sinh(a), cosh(a), y)                                         \
  X(cosh, CURVED, cosh(a), sinh(a), y)                                         \
  X(tanh, CURVED, tanh(a), 1 / power(cosh(a), 2), -2 * y / power(cosh(a), 2))  \
  X(asinh, CURVED, asinh(a), 1 / hypot(a, 1), -a / pow(hypot(a, 1), 3))        \
  X(acosh, CURVED, acosh(a), 1 / sqrt(a * a - 1), -a / pow(a * a - 1, 1.5))    \
  X(atanh, CURVED, atanh(a), 1 / (1 - a * a), 2 * a / power(1 - a * a, 2))     \
  X(gamma, CURVED, gammafn(a), y * digamma(a),                                 \
    y * (power(digamma(a), 2) + trigamma(a)))                                  \
  X(lgamma, CURVED, lgammafn(a), digamma(a), trigamma(a))                      \
  X(logistic, CURVED, logistic(a), y * logistic(-a),                           \
    -y * logistic(-a) * tanh(a / 2))                                           \
  X(softplus, CURVED, log1pexp(a), logistic(a), logistic(a) * logistic(-a))    \
  X(normal_below, CURVED, pnorm(a, 0, 1, 1, 0), normal(a), -a * normal(a))     \
  X(log_normal_below, CURVED, pnorm(a, 0, 1, 1, 1), mills(a, y),               \
    -mills(a, y) * (a + mills(a, y)))                                          \
  X(normal_quantile, CURVED, qnorm(a, 0, 1, 1, 0), 1 / normal(y),              \
    y / power(normal(y), 2))                                                   \
  X(normal_quantile_of_log, CURVED, qnorm(a, 0, 1, 1, 1), quantile_slope(a, y),\
    quantile_slope(a, y) * (1 + y * quantile_slope(a, y)))

/* The name, the form, f, and its derivatives in a, b, aa, ab and bb. */
#define BINARY_RULES(X)                                                        \
  X(add, ADDITIVE, a + b, 1, 1, 0, 0, 0)                                       \
  X(subtract, ADDITIVE, a - b, 1, -1, 0, 0, 0)                                 \
  X(multiply, BILINEAR, a * b, b, a, 0, 1, 0)                                  \
  X(divide, QUOTIENT, a / b, 1 / b, -y / b, 0, -1 / (b * b), 2 * y / (b * b))  \
  X(power, POWER, power(a, b), lc_chain(b, power(a, b - 1)),                   \
    lc_chain(y, log(a)), lc_chain(b * (b - 1), power(a, b - 2)),               \
    lc_chain(power(a, b - 1), 1 + b * log(a)), lc_chain(y, log(a) * log(a)))   \
  X(times_log, CURVED, b < 0 ? NAN : lc_chain(a, log(b)), log(b),              \
    lc_chain(a, 1 / b), 0, 1 / b, lc_chain(a, -1 / (b * b)))                   \
  X(times_log1p, CURVED, b < -1 ? NAN : lc_chain(a, log1p(b)), log1p(b),       \
    lc_chain(a, 1 / (1 + b)), 0, 1 / (1 + b),                                  \
    lc_chain(a, -1 / power(1 + b, 2)))                                         \
  X(atan2, CURVED, atan2(a, b), b / (a * a + b * b), -a / (a * a + b * b),     \
    -2 * a * b / power(a * a + b * b, 2),                                      \
    (a * a - b * b) / power(a * a + b * b, 2),                                 \
    2 * a * b / power(a * a + b * b, 2))                                       \
  X(log_beta, CURVED, lbeta(a, b), digamma(a) - digamma(a + b),                \
    digamma(b) - digamma(a + b), trigamma(a) - trigamma(a + b),                \
    -trigamma(a + b), trigamma(b) - trigamma(a + b))                           \
  X(polygamma, CURVED, psigamma(a, b), psigamma(a, b + 1), NAN,                \
    psigamma(a, b + 2), NAN, NAN)                                              \
  X(scaled_bessel_i, CURVED, bessel(1, a, b), bessels(1, a, b, 1) - y, NAN,    \
    bessels(1, a, b, 2) / 2 - 2 * bessels(1, a, b, 1) + 1.5 * y, NAN, NAN)     \
  X(scaled_bessel_k, CURVED, bessel(-1, a, b), y - bessels(-1, a, b, 1), NAN,  \
    bessels(-1, a, b, 2) / 2 - 2 * bessels(-1, a, b, 1) + 1.5 * y, NAN, NAN)

/* The name, the form, the number of operands, and a formula in `which`. */
#define GENERAL_RULES(X)                                                       \
  X(select, CHOICE, 3, chosen(which, a, b, c))                                 \
  X(less, COMPARISON, 2, compared(a, b, a < b))                                \
  X(at_most, COMPARISON, 2, compared(a, b, a <= b))                            \
  X(equal, COMPARISON, 2, compared(a, b, a == b))                              \
  X(unequal, COMPARISON, 2, compared(a, b, a != b))                            \
  X(is_finite, PROPERTY, 1, isfinite(a) != 0)                                  \
  X(is_nan, PROPERTY, 1, isnan(a) != 0)                                        \
  X(log_gamma_below, CURVED, 2, lc_log_tail(LC_GAMMA_BELOW, which, a, b, c))   \
  X(log_gamma_above, CURVED, 2, lc_log_tail(LC_GAMMA_ABOVE, which, a, b, c))   \
  X(log_beta_below, CURVED, 3, lc_log_tail(LC_BETA_BELOW, which, a, b, c))     \
  X(log_beta_above, CURVED, 3, lc_log_tail(LC_BETA_ABOVE, which, a, b, c))     \
  X(gamma_quantile_below, CURVED, 2,                                           \
    lc_quantile(LC_GAMMA_BELOW, which, a, b, c, y))                            \
  X(gamma_quantile_above, CURVED, 2,                                           \
    lc_quantile(LC_GAMMA_ABOVE, which, a, b, c, y))                            \
  X(beta_quantile_below, CURVED, 3,                                            \
    lc_quantile(LC_BETA_BELOW, which, a, b, c, y))                             \
  X(beta_quantile_above, CURVED, 3,                                            \
    lc_quantile(LC_BETA_ABOVE, which, a, b, c, y))

UNARY_RULES(UNARY)
BINARY_RULES(BINARY)
GENERAL_RULES(GENERAL)

#define LIST_UNARY(name, form, ...) {#name, 1, LC_##form, name##_rule},
#define LIST_BINARY(name, form, ...) {#name, 2, LC_##form, name##_rule},
#define LIST_GENERAL(name, form, arity, ...)                                   \
  {#name, arity, LC_##form, name##_rule},

static const lc_operation operations[] = {
  BINARY_RULES(LIST_BINARY)
  UNARY_RULES(LIST_UNARY)
  GENERAL_RULES(LIST_GENERAL)
};

/* clang-format on */

const lc_operation *lc_operation_named(const char *name) {
  for (size_t k = 0; k < sizeof operations / sizeof *operations; k++) {
    const char *known = operations[k].name;
    if (known[0] == name[0] && strcmp(known, name) == 0) return operations + k;
  }
  return NULL;
}

bool lc_is_root_or_log(const lc_operation *f) {
  return f != NULL && (f->apply == sqrt_rule || f->apply == log_rule);
}
