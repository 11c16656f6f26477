#include "storage/archive.h"

#include "base/error.h"
#include "base/hdf5_files.h"
#include "base/numbers.h"
#include "parallel/ranks.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { RANK = 4, CHUNK_VALUES = 1 << 17 };

static void note(archive *a, const char *name, bool worked) {
  if (!worked && !*a->damage) snprintf(a->damage, sizeof a->damage, "%s", name);
}

static bool usable(const archive *a) { return a->file >= 0 && !*a->damage; }

/* HDF5 copes badly with a disk that fills up, so find out beforehand. */
static bool disk_has_room(const char *path, double bytes) {
  const int descriptor = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (descriptor < 0) return false;
  const bool room = fallocate(descriptor, 0, 0, (off_t)bytes) == 0 || errno == EOPNOTSUPP;
  const int reason = errno;
  close(descriptor);
  unlink(path);
  errno = reason;
  return room;
}

icosa_status archive_create(archive *a, file_path path, double bytes, icosa_error *error) {
  *a = (archive){.file = -1, .path = path};
  if (icosa_rank() != 0) return ICOSA_OK;
  const file_path temporary = temporary_of(&path);
  TRY(list_if_new(&path, error));
  if (!disk_has_room(temporary.text, bytes)) return write_failure(path.text, error);
  a->file = hdf5_create(temporary.text);
  return a->file >= 0 ? ICOSA_OK : write_failure(path.text, error);
}

void archive_close(archive *a) {
  note(a, "the index", hdf5_close(a->file));
  a->file = -1;
}

icosa_status archive_commit(archive *a, icosa_error *error) {
  archive_close(a);
  if (icosa_rank() != 0) return ICOSA_OK;
  if (!*a->damage) return publish_temporary(&a->path, error);
  const icosa_status status = write_failure(a->path.text, error);
  unlink(temporary_of(&a->path).text);
  return status;
}

icosa_status archive_open(archive *a, file_path path, icosa_error *error) {
  *a = (archive){.file = hdf5_open(path.text), .path = path};
  return a->file >= 0 ? ICOSA_OK : BAD_INPUT(error, "it is damaged, truncated or no HDF5 file");
}

icosa_status archive_check(const archive *a, icosa_error *error) {
  return *a->damage
             ? BAD_INPUT(error, "it is damaged: '%s' is missing or fails its checksum", a->damage)
             : ICOSA_OK;
}

static hid_t create_array(archive *a, const char *name, hid_t type, int rank, const hsize_t *shape,
                          const hsize_t *chunk) {
  const hid_t space = H5Screate_simple(rank, shape, NULL),
              properties = H5Pcreate(H5P_DATASET_CREATE);
  H5Pset_chunk(properties, rank, chunk);
  H5Pset_fletcher32(properties);
  H5Pset_obj_track_times(properties, false);
  const hid_t array = H5Dcreate2(a->file, name, type, space, H5P_DEFAULT, properties, H5P_DEFAULT);
  H5Pclose(properties);
  H5Sclose(space);
  return array;
}

/* Writes if `written` is not NULL, and else reads. Closes the array. */
static void move_range(archive *a, const char *name, hid_t array, list_range range,
                       const double *written, double *read) {
  const hsize_t first = range.first, count = range.count;
  const hid_t in_file = H5Dget_space(array), in_memory = H5Screate_simple(1, &count, NULL);
  note(a, name,
       H5Sget_simple_extent_ndims(in_file) == 1 &&
           H5Sselect_hyperslab(in_file, H5S_SELECT_SET, &first, NULL, &count, NULL) >= 0 &&
           (written
                ? H5Dwrite(array, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, written)
                : H5Dread(array, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, read)) >= 0);
  H5Sclose(in_memory);
  H5Sclose(in_file);
  note(a, name, H5Dclose(array) >= 0);
}

void archive_put_range(archive *a, const char *name, list_range range, const double *numbers) {
  if (!usable(a)) return;
  const hsize_t length = range.length, chunk = length < CHUNK_VALUES ? length : CHUNK_VALUES;
  const hid_t array = range.first ? H5Dopen2(a->file, name, H5P_DEFAULT)
                                  : create_array(a, name, H5T_IEEE_F64LE, 1, &length, &chunk);
  move_range(a, name, array, range, numbers, NULL);
}

void archive_put(archive *a, const char *name, const double *numbers, size_t count) {
  archive_put_range(a, name, (list_range){0, count, count}, numbers);
}

void archive_put_field(archive *a, const char *name, const int counts[3], const double *values) {
  if (!usable(a)) return;
  const hsize_t shape[] = {(hsize_t)counts[2], (hsize_t)counts[1], (hsize_t)counts[0]};
  const hid_t array =
      create_array(a, name, H5T_IEEE_F64LE, 3, shape, (hsize_t[]){1, shape[1], shape[2]});
  note(a, name, H5Dwrite(array, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0);
  note(a, name, H5Dclose(array) >= 0);
}

size_t archive_length(archive *a, const char *name) {
  if (!usable(a)) return 0;
  const htri_t exists = H5Lexists(a->file, name, H5P_DEFAULT);
  if (exists == 0) return 0;
  const hid_t array = H5Dopen2(a->file, name, H5P_DEFAULT), space = H5Dget_space(array);
  const hssize_t count = H5Sget_simple_extent_npoints(space);
  H5Sclose(space);
  H5Dclose(array);
  note(a, name, count > 0);
  return count > 0 ? (size_t)count : 0;
}

void archive_get_range(archive *a, const char *name, list_range range, double *numbers) {
  note(a, name, archive_length(a, name) == range.length);
  if (usable(a)) move_range(a, name, H5Dopen2(a->file, name, H5P_DEFAULT), range, NULL, numbers);
}

void archive_get(archive *a, const char *name, double *numbers, size_t count) {
  archive_get_range(a, name, (list_range){0, count, count}, numbers);
}

/* Moves the slice of a part that has run past the end along the axes in the mask `wrapped`. */
static bool transfer(hid_t array, const array_part *part, unsigned wrapped, void *values,
                     bool writing) {
  hsize_t in_file[RANK] = {(hsize_t)part->layer}, in_memory[RANK] = {0}, count[RANK] = {1};
  for (int axis = 0; axis < 3; axis++) {
    const int within = min_int(part->count[axis], part->all[axis] - part->first[axis]);
    const bool beyond = wrapped >> axis & 1;
    in_file[3 - axis] = beyond ? 0 : (hsize_t)part->first[axis];
    in_memory[3 - axis] = beyond ? (hsize_t)within : 0;
    count[3 - axis] = (hsize_t)(beyond ? part->count[axis] - within : within);
    if (count[3 - axis] == 0) return true;
  }
  const hid_t type = part->single ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE,
              file_space = H5Dget_space(array);
  const hid_t memory_space = H5Screate_simple(
      RANK, (hsize_t[]){1, (hsize_t)part->count[2], (hsize_t)part->count[1], (hsize_t)part->pitch},
      NULL);
  const bool worked =
      H5Sget_simple_extent_ndims(file_space) == RANK &&
      H5Sselect_hyperslab(file_space, H5S_SELECT_SET, in_file, NULL, count, NULL) >= 0 &&
      H5Sselect_hyperslab(memory_space, H5S_SELECT_SET, in_memory, NULL, count, NULL) >= 0 &&
      (writing ? H5Dwrite(array, type, memory_space, file_space, H5P_DEFAULT, values)
               : H5Dread(array, type, memory_space, file_space, H5P_DEFAULT, values)) >= 0;
  H5Sclose(memory_space);
  H5Sclose(file_space);
  return worked;
}

static hid_t array_for(archive *a, const char *name, const array_part *part) {
  if (part->layer > 0) return H5Dopen2(a->file, name, H5P_DEFAULT);
  const hsize_t shape[RANK] = {(hsize_t)part->layers, (hsize_t)part->all[2], (hsize_t)part->all[1],
                               (hsize_t)part->all[0]};
  hsize_t chunk[RANK] = {1, 1, 1, shape[3]};
  /* Chunks that divide the array waste no space. */
  for (int d = 2; d > 0 && chunk[d + 1] == shape[d + 1]; d--)
    for (hsize_t rows = 1, row = chunk[2] * chunk[3];
         rows <= shape[d] && rows * row <= CHUNK_VALUES; rows++)
      if (shape[d] % rows == 0) chunk[d] = rows;
  return create_array(a, name, part->single ? H5T_IEEE_F32LE : H5T_IEEE_F64LE, RANK, shape, chunk);
}

static size_t part_bytes(const array_part *part) {
  return (size_t)part->pitch * (size_t)part->count[1] * (size_t)part->count[2] *
         (part->single ? sizeof(float) : sizeof(double));
}

void archive_put_part(archive *a, const char *name, const array_part *part, void *values,
                      void *spare) {
  const message none = {NO_RANK, NULL, 0};
  array_part own = *part;
  if (!values) own.count[1] = 0;
  if (icosa_rank() != 0) {
    ranks_swap((message){0, &own, sizeof own}, none);
    ranks_swap((message){0, values, part_bytes(&own)}, none);
    return;
  }
  const hid_t array = usable(a) ? array_for(a, name, part) : -1;
  note(a, name, array >= 0 && transfer(array, &own, 0, values, true));
  for (int rank = 1; rank < ranks_count(); rank++) {
    ranks_swap(none, (message){rank, &own, sizeof own});
    ranks_swap(none, (message){rank, spare, part_bytes(&own)});
    note(a, name, usable(a) && transfer(array, &own, 0, spare, true));
  }
  if (array >= 0) note(a, name, H5Dclose(array) >= 0);
}

void archive_get_part(archive *a, const char *name, const array_part *part, void *values) {
  if (!usable(a)) return;
  const hid_t array = H5Dopen2(a->file, name, H5P_DEFAULT);
  for (unsigned wrapped = 0; wrapped < 8; wrapped++)
    note(a, name, array >= 0 && transfer(array, part, wrapped, values, false));
  H5Dclose(array);
}
