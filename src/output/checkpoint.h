/* checkpoint.h5: all that a run needs to continue. docs/output.md gives the format. */
#ifndef OUTPUT_CHECKPOINT_H
#define OUTPUT_CHECKPOINT_H

#include "output/statistics.h"

enum { CHECKPOINT_FORMAT = 2, WATCHED_NUMBERS = 8 };

/* What a run keeps beside its solver. */
typedef struct {
  flow_statistics *statistics;
  double *watched; /* WATCHED_NUMBERS of them, which format 1 lacks and leaves as they are */
  bool interrupted;
} run_record;

/* The last checkpoint stays whole until the new one is. */
icosa_status checkpoint_write(const folder *out, icosa_solver *solver, const run_record *record,
                              icosa_error *error);

/* Refuses a damaged checkpoint, and one of another problem, with the reason. */
icosa_status checkpoint_read(const folder *out, icosa_solver *solver, run_record *record,
                             icosa_error *error);

/* Fills in what `choice` leaves to the automatic scheme with what the checkpoint's run had. Returns
 * false if that cannot be read; checkpoint_read then says why. */
bool checkpoint_recall_choice(const folder *out, const flow_domain *domain, scheme_choice *choice);

#endif
