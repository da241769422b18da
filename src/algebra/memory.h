/* Zeroed work space. R owns it and reclaims it when the .Call ends, however it
 * ends, so nothing is freed here and nothing leaks on an error or interrupt. */
#ifndef LC_MEMORY_H
#define LC_MEMORY_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <R_ext/Error.h>
#include <R_ext/Memory.h>

#ifdef LC_GUARD_MEMORY
#include <sanitizer/asan_interface.h>
#endif

/* Entries are indexed by int. A sum or product of sizes is formed in a wider
 * type and passed through here, which like an allocation may end the call. */
static inline int lc_entry_count(size_t count) {
  if (count > INT_MAX) Rf_error("a matrix has more than %d entries", INT_MAX);
  return (int)count;
}

static inline size_t lc_bytes(size_t count, size_t size) {
  if (count > PTRDIFF_MAX / 2 / size) Rf_error("too much memory is needed");
  return count * size;
}

static inline void *lc_allocate(size_t count, size_t size) {
  const size_t bytes = lc_bytes(count > 0 ? count : 1, size);
#ifdef LC_GUARD_MEMORY
  /* R pools small blocks, where a sanitizer would miss an overrun. */
  char *block = R_alloc(bytes + 256, 1);
  ASAN_POISON_MEMORY_REGION(block + bytes, 256);
  return memset(block, 0, bytes);
#else
  return memset(R_alloc(bytes, 1), 0, bytes);
#endif
}

static inline double *lc_doubles(size_t count) {
  return lc_allocate(count, sizeof(double));
}

static inline int *lc_ints(size_t count) {
  return lc_allocate(count, sizeof(int));
}

static inline bool *lc_flags(size_t count) {
  return lc_allocate(count, sizeof(bool));
}

static inline void *lc_clone(const void *from, size_t count, size_t size) {
  void *to = lc_allocate(count, size);
  return count > 0 ? memcpy(to, from, lc_bytes(count, size)) : to;
}

/* Points each of a list of addresses at `count` numbers of its own, with one
 * allocation for them all. */
#define LC_VECTORS(count, ...)                                                 \
  lc_vectors(count, (double **const[]){__VA_ARGS__, NULL})

static inline void lc_vectors(size_t count, double **const *vector) {
#ifdef LC_GUARD_MEMORY
  for (; *vector != NULL; vector++) **vector = lc_doubles(count);
#else
  size_t total = 0;
  while (vector[total] != NULL) total++;
  double *block = lc_doubles(total * count);
  for (size_t k = 0; k < total; k++) *vector[k] = block + k * count;
#endif
}

static inline double *lc_copy_of(size_t count, const double *from) {
  return lc_clone(from, count, sizeof(double));
}

/* R's heap grows by a fifth at a time, after a full collection each. Asking for
 * what is about to be needed, untouched, saves all but one of those. */
static inline void lc_expect_memory(double bytes) {
  const void *watermark = vmaxget();
  R_alloc((size_t)bytes, 1);
  vmaxset(watermark);
}

/* Space whose need varies. It at least doubles when it grows, so that all the
 * blocks left behind are no larger than the last. */
typedef struct {
  void *data;
  size_t bytes;
} lc_buffer;

/* Room for `count` items, keeping what the buffer held. */
static inline void *lc_reserve(lc_buffer *buffer, size_t count, size_t size) {
  const size_t needed = lc_bytes(count + 1, size), had = buffer->bytes;
  if (needed <= had) return buffer->data;
  buffer->bytes = needed > 2 * had ? needed : 2 * had;
  void *larger = lc_allocate(buffer->bytes, 1);
  buffer->data = had > 0 ? memcpy(larger, buffer->data, had) : larger;
  return buffer->data;
}

#endif
