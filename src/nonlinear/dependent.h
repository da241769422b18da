/* Linearised rows that depend on others but for the error of their slopes. As
 * they stand, they would meet the others in a wedge at some arbitrary place. */
#ifndef LC_DEPENDENT_H
#define LC_DEPENDENT_H

#include "nonlinear/linearised.h"

/* Leaves out such an equality, and makes such an inequality exactly dependent.
 * It follows each renewal, and leaves sparse rows alone. */
void lc_settle_dependent_rows(lc_linearised *self, const double *extent);

#endif
