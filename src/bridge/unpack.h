/* Reads the problem and the controls, which R has already checked. */
#ifndef LC_UNPACK_H
#define LC_UNPACK_H

#include "bridge/sexp.h"
#include "solver/problem.h"

/* The rows of A come first, then those of Aeq. */
lc_problem lc_unpack_problem(SEXP problem, SEXP scale);

/* All of that but the rows and their senses, for a prepared solver. */
lc_problem lc_unpack_limits(SEXP problem, SEXP scale);

lc_settings lc_unpack_settings(SEXP control, const lc_problem *problem);

/* The entries stay in R's memory. */
lc_triplets lc_unpack_triplets(SEXP matrix);

/* Reads a square matrix of doubles, or the commonest classes of Matrix. False
 * for anything else, which R must then convert. */
bool lc_unpack_symmetric(SEXP matrix, lc_symmetric *H);

/* Reads what R has converted: such a matrix of doubles, or triplets. */
void lc_unpack_converted(SEXP matrix, lc_symmetric *H);

/* The name that R uses for a solver. */
const char *lc_projector_name(lc_projector_kind kind);

#endif
