/* A recorded number is a plain double: a signalling NaN whose payload is its
 * place on the tape. So R can move it anywhere, and it has no class to lose.
 * Arithmetic that escapes the recorder changes its upper half, which shows.
 * So does a processor that quietens it on a copy, and nothing is then recorded.
 */
#ifndef LC_MARKS_H
#define LC_MARKS_H

#include "bridge/sexp.h"
#include "tape/tape.h"

enum {
  LC_MARK = 0x7FF1C0DE,
  LC_MARK_MASK = 0x7FF7FFFF, /* leaves out the sign, and the quiet bit */
  LC_MARK_OFFSET = 2048      /* beyond the lower half of NA, which is 1954 */
};

/* Bits are copied, since some processors quieten a NaN that they load. */
static inline uint64_t lc_bits(const double *x) {
  uint64_t bits = 0;
  memcpy(&bits, x, sizeof bits);
  return bits;
}

static inline void lc_mark(double *x, int place) {
  const uint64_t bits =
      (uint64_t)LC_MARK << 32 | ((uint64_t)place + LC_MARK_OFFSET);
  memcpy(x, &bits, sizeof bits);
}

static inline bool lc_is_marked(const double *x) {
  return (lc_bits(x) >> 32 & LC_MARK_MASK) == LC_MARK;
}

/* The place of a number, which must be below `limit`, or -1 if it is plain. */
static inline int lc_marked_place(const double *x, int limit) {
  if (!lc_is_marked(x)) return -1;
  const uint32_t place = (uint32_t)lc_bits(x) - LC_MARK_OFFSET;
  if (lc_bits(x) >> 32 != LC_MARK || place >= (uint32_t)limit)
    lc_refuse("it computes with the parameters out of the recorder's sight");
  return (int)place;
}

static inline lc_tape *lc_tape_of(SEXP handle) {
  lc_tape *tape = R_ExternalPtrAddr(handle);
  if (tape == NULL) lc_refuse("there is no tape to record on");
  return tape;
}

#endif
