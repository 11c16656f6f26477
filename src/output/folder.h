/* The output folder, which one run holds at a time, and files that appear whole or not at all. */
#ifndef OUTPUT_FOLDER_H
#define OUTPUT_FOLDER_H

#include "icosa/status.h"

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct {
  const char *path;
  int descriptor; /* holds the lock; -1 if this rank does not */
} folder;

typedef enum { FOLDER_FRESH, FOLDER_OVERWRITE, FOLDER_RESTART } folder_use;

/* Creates and locks it. It removes nothing. */
icosa_status folder_open(folder *out, folder_use use, icosa_error *error);
icosa_status folder_remove_results(const folder *out, icosa_error *error);
void folder_close(folder *out);

/* Whether `path` is the folder itself, or one of a run's files in it. */
bool folder_holds(const folder *out, const char *path);

typedef struct {
  char text[PATH_MAX];
} file_path;

file_path path_in(const folder *out, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Where a file is written before it takes its name. */
file_path draft_of(const file_path *path);

/* Puts the draft on the disk, then gives it its name. */
icosa_status publish_draft(const file_path *path, icosa_error *error);

/* Says that `path` could not be written, with errno as the reason. */
icosa_status write_failure(const char *path, icosa_error *error);

/* Writes through a draft. A failure of the stream is noticed, so `fill` need not check. */
icosa_status write_file(file_path path, void (*fill)(FILE *file, const void *context),
                        const void *context, icosa_error *error);

/* The sorted steps of the files PREFIX_STEP.EXTENSION, where `extension` is a pattern that starts
 * with the dot. Free `*steps` even if it fails. */
icosa_status folder_list_steps(const folder *out, const char *prefix, const char *extension,
                               long long **steps, int *count, icosa_error *error);

/* Removes the files PREFIX_STEP.* whose step is greater than `last_kept`. */
icosa_status folder_remove_after(const folder *out, const char *prefix, long long last_kept,
                                 icosa_error *error);

#endif
