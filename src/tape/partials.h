/* Names for the partial derivatives of a function of up to three numbers. */
#ifndef LC_PARTIALS_H
#define LC_PARTIALS_H

enum { LC_MOST_OPERANDS = 3 };

/* The value of f(a, b, c), or one of its derivatives. */
typedef enum {
  LC_F,
  LC_FA,
  LC_FB,
  LC_FC,
  LC_FAA,
  LC_FAB,
  LC_FBB,
  LC_FAC,
  LC_FBC,
  LC_FCC
} lc_derivative;

static inline lc_derivative lc_first_in(int i) {
  return (lc_derivative)(LC_FA + i);
}

static inline lc_derivative lc_second_in(int i, int j) {
  const int low = i < j ? i : j, high = i + j - low;
  return (lc_derivative)(LC_FAA + high * (high + 1) / 2 + low);
}

#endif
