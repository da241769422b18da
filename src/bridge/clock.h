/* Wall-clock time. C99's own clock() counts processor time, which stands still
 * while fn waits for a cluster or another program. */
#ifndef LC_CLOCK_H
#define LC_CLOCK_H

#include <stddef.h>
#include <sys/time.h>

static inline double lc_seconds(void) {
  struct timeval now;
  gettimeofday(&now, NULL);
  return (double)now.tv_sec + 1e-6 * (double)now.tv_usec;
}

#endif
