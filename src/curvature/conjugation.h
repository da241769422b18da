/* Turns probes into conjugate directions. With M = Q'H Q diagonalised as W'M W,
 * the columns of Q W, scaled to unit curvature, are the new T. */
#ifndef LC_CONJUGATION_H
#define LC_CONJUGATION_H

#include "curvature/frame.h"

typedef struct {
  lc_frame *frame;
  double *M, *W; /* n by n each, or NULL until needed. M is the input. */
  double *value; /* n: the diagonal of W'M W */
  bool *idle;    /* n: the columns of T with neither curvature nor slope */
  double *work;

  /* As in lc_newton. */
  double *doubtful, unseen;
  bool has_doubt, may_be_erased;
} lc_conjugation;

lc_conjugation lc_conjugation_new(lc_frame *frame);

/* Makes room for the input. */
double *lc_conjugation_input(lc_conjugation *self);

/* Replaces the free part of the frame's factor by T, makes the rest conjugate
 * to it, and sets the model's Hessian diagonal. A curvature below `zero` is
 * known to be none. Returns false if probing the new T would resolve more. */
bool lc_conjugate_probes(lc_conjugation *self, const lc_iterate *at,
                         double zero);

#endif
