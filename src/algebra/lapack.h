/* R's LAPACK, with the hidden lengths of character arguments passed. */
#ifndef LC_LAPACK_H
#define LC_LAPACK_H

#define USE_FC_LEN_T
#include <Rconfig.h>

#include <R_ext/Lapack.h>

#endif
