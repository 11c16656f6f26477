/* checkpoint.h5: all that a run needs to continue. docs/output.md gives the format. */
#ifndef OUTPUT_CHECKPOINT_H
#define OUTPUT_CHECKPOINT_H

#include "output/statistics.h"

enum { CHECKPOINT_FORMAT = 1 };

/* The last checkpoint stays whole until the new one is. */
icosa_status checkpoint_write(const folder *out, icosa_solver *solver,
                              const flow_statistics *statistics, bool interrupted,
                              icosa_error *error);

/* Refuses a damaged checkpoint, and one of another problem, with the reason. */
icosa_status checkpoint_read(const folder *out, icosa_solver *solver, flow_statistics *statistics,
                             bool *interrupted, icosa_error *error);

#endif
