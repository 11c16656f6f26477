/* Watches a run for what makes it wrong without making it diverge. */
#ifndef RUN_WATCH_H
#define RUN_WATCH_H

#include "icosa/run.h"
#include "output/checkpoint.h"

typedef enum {
  WATCH_NOISE,
  WATCH_RESTORED,
  WATCH_MASS,
  WATCH_ENERGY,
  WATCH_MACH,
  WATCH_UNDERSHOOT,
  WATCH_FLUX,
  WATCHES
} watch_kind;

/* Starts as {review}. */
typedef struct {
  icosa_review *review;
  double numbers[WATCHED_NUMBERS]; /* what a checkpoint keeps */
  int warning_of[WATCHES];         /* its place in the review plus 1, or 0 */
} flow_watch;

/* Adds warnings to the review, and keeps their figures current. */
void watch_flow(flow_watch *watch, const icosa_solver *solver, const icosa_diagnostics *now);

#endif
