/* Curvature that is learnt from the changes in slopes.
 *
 * A function of few variables keeps a matrix of its own, which does not depend
 * on its multiplier, and is exact for a quadratic after a step for each
 * variable (Griewank and Toint's partitioned updates). The other functions
 * share a diagonal and the last few updates. */
#ifndef LC_SECANT_H
#define LC_SECANT_H

#include "algebra/entries.h"
#include "model/model.h"

enum { LC_SECANT_MEMORY = 6 };

typedef struct {
  int n, functions;
  struct lc_element *element;
  /* The shared part is diag(diagonal) + sum sign_k v_k v_k'. */
  bool is_shared; /* by any function */
  double *diagonal, *v;
  int count;
  double *s, *y;  /* n by the memory: the last moves, and the changes in them */
  double *change; /* n: in the slopes of the Lagrangian, over this move */
  double *ratio;  /* n: of that to the last move */
  double *work;
} lc_secant;

static inline double lc_secant_sign(int k) {
  return k % 2 == 0 ? -1 : 1;
}

lc_secant *lc_secant_new(int n, int functions);

/* The slopes of a function, and their relative error. */
typedef struct {
  int count;
  const int *index; /* increasing, and never with fewer entries than before */
  const double *value;
  double error;
} lc_slope_row;

typedef struct {
  const double *s; /* or NULL, if it says nothing of the curvature */
  const double *extent;
  bool is_probe; /* the next move starts from the same point */
} lc_secant_move;

/* Takes in the slopes of function i after a move. */
void lc_secant_learn(lc_secant *self, int i, lc_slope_row slopes,
                     double multiplier, lc_secant_move move);

/* Ends a move, once every function has been taken in. `seed` is the diagonal
 * to begin from. */
void lc_secant_share(lc_secant *self, const double *s, const double *seed,
                     const double *extent);

/* Empties the matrices of the first few functions, or everything. */
void lc_secant_forget_own(lc_secant *self, int functions);
void lc_secant_forget(lc_secant *self);

/* Appends a multiple of the lower triangle of function i's own matrix. */
void lc_secant_add(const lc_secant *self, int i, double multiplier,
                   lc_entries *H);

#endif
