/* Tells the files that icosa has written in a folder from the user's own. Only icosa's are ever
 * replaced, cut or removed. Rank 0 alone makes these calls. */
#pragma once

#include "output/output.h"

typedef enum { FOLDER_FRESH, FOLDER_OVERWRITE, FOLDER_RESTART } folder_use;

/* Refuses a folder in which the run would replace a file of the user's, and a fresh run's folder
 * that holds results. An overwrite removes the results, except those that the run itself reads. */
icosa_status results_prepare(const folder *out, folder_use use, const icosa_setup *setup,
                             const output_list *outputs, icosa_error *error);

bool is_result(const folder *out, const file_path *path);

/* The sorted steps of the files PREFIX_STEP.EXTENSION, where `extension` is a pattern that starts
 * with the dot. Free `*steps` even if it fails. */
icosa_status folder_list_steps(const folder *out, const char *prefix, const char *extension,
                               long long **steps, int *count, icosa_error *error);

/* Removes the files PREFIX_STEP.* whose step is greater than `last_kept`. */
icosa_status folder_remove_after(const folder *out, const char *prefix, long long last_kept,
                                 icosa_error *error);
