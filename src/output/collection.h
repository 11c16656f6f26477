/* fields.pvd, which lists the steps whose fields are whole. Rank 0 alone makes these calls. */
#pragma once

#include "storage/folder.h"

#define WHOLE_NAME "fields_%08lld.%s"

void print_vtk_opening(FILE *file, const char *type);

/* The ending of a step's fields: "vtr", "pvtr" or "vtu". NULL if it has none. */
const char *fields_ending(const folder *out, long long step);

/* From the files that are there, so that it is right after any restart. */
icosa_status collection_rebuild(const folder *out, double time_step, icosa_error *error);

/* Adds a step at the end. A failure leaves the list as it was. */
icosa_status collection_append(const folder *out, double time_step, long long step,
                               icosa_error *error);
