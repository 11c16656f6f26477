/* Small integer helpers and the clock. */
#pragma once

#include <stdint.h>
#include <time.h>

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

static inline uint64_t bits_of(double x) {
  const union {
    double number;
    uint64_t bits;
  } both = {x};
  return both.bits;
}

static inline int min_int(int a, int b) { return a < b ? a : b; }
static inline int max_int(int a, int b) { return a > b ? a : b; }
static inline int divide_up(int n, int unit) { return (n + unit - 1) / unit; }
static inline int round_up(int n, int unit) { return divide_up(n, unit) * unit; }
static inline int modulo(int n, int period) { return (n % period + period) % period; }

/* The SplitMix64 generator of Steele, Lea and Flood. */
static inline uint64_t random_bits(uint64_t *state) {
  uint64_t z = *state += 0x9e3779b97f4a7c15U;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
  return z ^ (z >> 31);
}

/* In [0, 1). */
static inline double random_unit(uint64_t *state) {
  return (double)(random_bits(state) >> 11) / 9007199254740992.0;
}

static inline int compare_doubles(const void *a, const void *b) {
  const double x = *(const double *)a, y = *(const double *)b;
  return (x > y) - (x < y);
}

static inline double seconds_on(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static inline double seconds_now(void) { return seconds_on(CLOCK_MONOTONIC); }
