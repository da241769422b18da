/* The matrix G'W G, for a sparse G and a sparse symmetric W. The first n rows
 * of G are the identity, and each later one is a sum of earlier ones. */
#ifndef LC_GRAM_H
#define LC_GRAM_H

#include "algebra/entries.h"
#include "algebra/symmetric.h"
#include "algebra/watch.h"

/* Adding to an entry that must be looked up is worth this many of a dense
 * product's multiplications. */
#define LC_SCATTER_WORK 10.0

/* A sparse vector that is being summed. */
typedef struct {
  double *value; /* n: zero outside its entries */
  bool *is_listed;
  int *index, count;
} lc_sum;

/* Room for a sparse matrix whose size varies. */
typedef struct {
  lc_buffer start, index, value;
} lc_row_space;

typedef struct {
  lc_watch *watch; /* the caller sets this, and zeroes the rest */
  lc_rows G;
  double *own;      /* the diagonal of W */
  lc_entries pairs; /* its other entries, from either triangle */
  double work;      /* since the start, in dense multiplications */
  int order;        /* the product is zero beyond this many rows and columns */
  bool is_dense;    /* the product is */

  lc_sum sum;
  lc_entries upper; /* of a sparse product */
  lc_row_space for_rows, for_pairs, for_columns;
  lc_buffer diagonal, lengths, square;
} lc_gram;

/* Leaves G with only the identity, and W zero. It may come to have about this
 * many `entries`. */
void lc_gram_start(lc_gram *self, int n, size_t entries);

/* Adds a multiple of a row to the next one. */
void lc_gram_add(lc_gram *self, int row, double multiple);

/* Ends that, and returns its number. */
int lc_gram_end_row(lc_gram *self);

/* Adds to the entries of W for two rows, or for one. */
void lc_gram_weigh(lc_gram *self, int row, int other, double weight);

/* Adds what the product will cost to the work, and returns that. */
double lc_gram_plan(lc_gram *self);

/* After the plan. False if time runs out. */
bool lc_gram_multiply(lc_gram *self, lc_symmetric *H);

#endif
