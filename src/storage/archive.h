/* Checksummed arrays in an HDF5 file. Rank 0 writes, taking one rank's part at a time; every rank
 * reads its own part. */
#pragma once

#include "storage/folder.h"

#include <stdint.h>

/* After the first failure the calls do nothing but keep the ranks in step. */
typedef struct {
  int64_t file; /* HDF5's handle, or -1 */
  file_path path;
  char damage[64]; /* the first array that failed, or "" */
} archive;

/* `bytes` is an upper bound on the size. The file keeps its old contents until archive_commit. */
icosa_status archive_create(archive *a, file_path path, double bytes, icosa_error *error);
icosa_status archive_commit(archive *a, icosa_error *error);
icosa_status archive_open(archive *a, file_path path, icosa_error *error);

/* Bad input if a read has failed. */
icosa_status archive_check(const archive *a, icosa_error *error);

/* Call it even if the archive did not open. One is open at a time. */
void archive_close(archive *a);

/* A short list of numbers that all ranks share. Its length is 0 if it is not there. */
void archive_put(archive *a, const char *name, const double *numbers, size_t count);
size_t archive_length(archive *a, const char *name);
void archive_get(archive *a, const char *name, double *numbers, size_t count);

/* An array [z, y, x] that rank 0 holds whole. */
void archive_put_field(archive *a, const char *name, const int counts[3], const double *values);

/* `count` numbers from `first` on, of a list of `length`. Put the first range first. */
typedef struct {
  size_t first, count, length;
} list_range;

void archive_put_range(archive *a, const char *name, list_range range, const double *numbers);
void archive_get_range(archive *a, const char *name, list_range range, double *numbers);

/* One rank's part of one layer of an array of `layers` x all[2] x all[1] x all[0] values. A part
 * that runs past the end continues at the start. */
typedef struct {
  int layers, layer;
  int all[3], first[3], count[3];
  int pitch; /* of the rows in memory */
  bool single;
} array_part;

/* Call it on all ranks, after ranks_meet; `values` is NULL on one that has no part. It may be
 * overwritten, and on rank 0 `spare` must have room for any rank's part. */
void archive_put_part(archive *a, const char *name, const array_part *part, void *values,
                      void *spare);
void archive_get_part(archive *a, const char *name, const array_part *part, void *values);
