/* The routine behind inst/include/lcoptim.h. */
#ifndef LC_API_H
#define LC_API_H

#include <lcoptim.h>

lcoptim_status lc_api_solve(int version, const lcoptim_problem *problem,
                            double *x, lcoptim_result *result);

#endif
