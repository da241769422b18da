/* The functions of one to three numbers that a tape knows, with their first and
 * second derivatives. */
#ifndef LC_OPERATIONS_H
#define LC_OPERATIONS_H

#include "tape/tape.h"

/* `count` arguments of each operand, and the values y, once they are known. */
typedef struct {
  int count;
  const double *operand[LC_MOST_OPERANDS], *y;
} lc_strip;

typedef enum {
  LC_ADDITIVE,   /* affine in all its operands at once */
  LC_BILINEAR,   /* in either, if the other is constant */
  LC_QUOTIENT,   /* in the first, if the second is constant */
  LC_POWER,      /* in the first, if the second is a constant one */
  LC_CURVED,     /* in none */
  LC_CHOICE,     /* one of its later operands, as the first says */
  LC_COMPARISON, /* constant, but for a jump where its operands are equal */
  LC_PROPERTY    /* constant wherever its operand is finite */
} lc_form;

typedef struct lc_operation {
  const char *name;
  int arity;
  lc_form form;
  void (*apply)(const lc_strip *strip, lc_derivative which, double *out);
} lc_operation;

/* NULL if there is none. */
const lc_operation *lc_operation_named(const char *name);

/* f may be NULL. */
bool lc_is_root_or_log(const lc_operation *f);

#endif
