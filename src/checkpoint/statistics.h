/* The statistics in a checkpoint. They may begin or begin anew at a restart, but dropping or
 * reshaping them is refused. */
#pragma once

#include "checkpoint/checkpoint.h"
#include "storage/archive.h"

/* `o` is the run's output of statistics. */
double statistics_bytes(const output *o);
icosa_status statistics_save(const output *o, const flow_view *view, archive *file,
                             icosa_error *error);
icosa_status statistics_restore(run_record *record, const flow_view *view, archive *file,
                                icosa_error *error);

/* For a checkpoint that has statistics. */
bool statistics_stored_favre(archive *file);
