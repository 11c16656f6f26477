/* The output folder, which one run holds at a time, and files that appear whole or not at all. */
#pragma once

#include "icosa/status.h"

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct {
  const char *path;
  int descriptor; /* holds the lock; -1 if this rank does not */
} folder;

#define CHECKPOINT_NAME "checkpoint.h5"

/* Creates and locks it. It removes nothing. */
icosa_status folder_open(folder *out, bool restart, icosa_error *error);
void folder_close(folder *out);

typedef icosa_status (*entry_visitor)(const folder *out, const char *name, void *context,
                                      icosa_error *error);
icosa_status visit_folder(const folder *out, entry_visitor visit, void *context,
                          icosa_error *error);

typedef struct {
  char text[PATH_MAX];
} file_path;

file_path path_in(const folder *out, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Where a file is written before it takes its name. */
#define TEMPORARY_ENDING ".icosa-draft"
file_path temporary_of(const file_path *path);

/* Flushes the temporary file to the disk, and then renames it. */
icosa_status publish_temporary(const file_path *path, icosa_error *error);

/* Says that `path` could not be written, with errno as the reason. */
icosa_status write_failure(const char *path, icosa_error *error);

/* Writes through a temporary file. A failure of the stream is noticed, so `fill` need not check. */
icosa_status write_file(file_path path, void (*fill)(FILE *file, const void *context),
                        const void *context, icosa_error *error);

/* A file that is not there is no failure. */
icosa_status remove_file(file_path path, icosa_error *error);

/* The names of the files that icosa has written into the folder, one a line. Rank 0 lists each file
 * before it is created. The second call does that on rank 0 alone, unless the file exists. */
#define WRITTEN_LIST "case_as_run_outputs.txt"
icosa_status list_as_written(const file_path *path, icosa_error *error);
icosa_status list_if_new(const file_path *path, icosa_error *error);
