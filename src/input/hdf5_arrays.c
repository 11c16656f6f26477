/* Arrays in HDF5, as h5py and xarray write them. */
#include "base/error.h"
#include "base/hdf5_files.h"
#include "base/numbers.h"
#include "input/flow_files.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

static const char *const NAMES[ICOSA_STATE_ARRAYS][4] = {{"density", "rho"},
                                                         {"velocity_x", "u", "ux", "U"},
                                                         {"velocity_y", "v", "uy", "V"},
                                                         {"velocity_z", "w", "uz", "W"},
                                                         {"pressure", "p", "P"},
                                                         {"temperature", "T"}};

typedef struct {
  hid_t file;
  bool is_xyz;
  arena *memory;
  icosa_arrays *arrays;
  int positions[3];  /* how many the file has along each axis; 0 for none */
  const char *first; /* the array that has set the counts */
} array_reader;

typedef struct {
  char text[96];
} shape_text;

static shape_text text_of(const hdf5_shape *shape) {
  shape_text s = {"("};
  for (int i = 0; i < shape->rank; i++)
    snprintf(s.text + strlen(s.text), sizeof s.text - strlen(s.text), "%s%llu", i ? ", " : "",
             (unsigned long long)shape->extent[i]);
  snprintf(s.text + strlen(s.text), sizeof s.text - strlen(s.text), ")");
  return s;
}

static icosa_status read_all(const array_reader *r, const char *name, const hdf5_shape *shape,
                             arena *memory, double **values, icosa_error *error) {
  if (shape->count * sizeof **values > memory_available())
    return BAD_INPUT(error, "'%s' has the shape %s, and does not fit into memory", name,
                     text_of(shape).text);
  *values = ARENA_NEW(memory, double, shape->count);
  if (!*values) return OUT_OF_MEMORY(error);
  return hdf5_read(r->file, name, -1, *values)
             ? ICOSA_OK
             : BAD_INPUT(error,
                         "cannot read '%s': it is damaged, holds no real numbers, or has a "
                         "compression other than gzip",
                         name);
}

static icosa_status read_positions(array_reader *r, int a, icosa_error *error) {
  const char name[] = {"xyz"[a], 0};
  const hdf5_shape shape = hdf5_shape_of(r->file, name);
  if (shape.rank < 0) return ICOSA_OK;
  if (shape.rank > 1 || shape.count > INT_MAX)
    return BAD_INPUT(error,
                     "'%s' has the shape %s; it must be the list of positions along that axis",
                     name, text_of(&shape).text);
  r->positions[a] = (int)shape.count;
  return read_all(r, name, &shape, r->memory, (double **)&r->arrays->positions[a], error);
}

static bool take_counts(const array_reader *r, const hdf5_shape *shape, bool is_xyz,
                        int counts[3]) {
  bool fits = shape->rank == 2 || shape->rank == 3;
  for (int a = 0; a < 3 && fits; a++) {
    const hsize_t count = a < shape->rank ? shape->extent[is_xyz ? a : shape->rank - 1 - a] : 1;
    counts[a] = (int)count;
    fits = count > 0 && count <= INT_MAX && (r->positions[a] == 0 || r->positions[a] == counts[a]);
  }
  return fits;
}

/* Positions of different lengths tell the order of the axes, whatever was said. */
static icosa_status check_shape(array_reader *r, const char *name, const hdf5_shape *shape,
                                icosa_error *error) {
  int counts[3], *known = r->arrays->counts;
  if (!r->first && !take_counts(r, shape, r->is_xyz, counts)) r->is_xyz = !r->is_xyz;
  if (take_counts(r, shape, r->is_xyz, counts) &&
      (!r->first || memcmp(counts, known, sizeof counts) == 0)) {
    memcpy(known, counts, sizeof counts);
    r->first = r->first ? r->first : name;
    return ICOSA_OK;
  }
  if (r->first)
    return BAD_INPUT(error, "'%s' has the shape %s, which is not that of '%s'", name,
                     text_of(shape).text, r->first);
  if (shape->rank != 2 && shape->rank != 3)
    return BAD_INPUT(error, "'%s' has the shape %s; it must be [y, x] or [z, y, x]", name,
                     text_of(shape).text);
  return BAD_INPUT(error, "'%s' has the shape %s, and x, y and z have %d, %d and %d positions",
                   name, text_of(shape).text, r->positions[0], r->positions[1], r->positions[2]);
}

/* Takes every `stride`th value, and puts x fastest. */
static icosa_status keep_array(const array_reader *r, int array, const double *read, int stride,
                               icosa_error *error) {
  const int64_t nx = r->arrays->counts[0], ny = r->arrays->counts[1], nz = r->arrays->counts[2];
  double *values = ARENA_NEW(r->memory, double, nx *ny *nz);
  if (!values) return OUT_OF_MEMORY(error);
  for (int64_t i = 0; i < nx * ny * nz; i++)
    values[i] = read[stride * (r->is_xyz ? (i % nx * ny + i / nx % ny) * nz + i / nx / ny : i)];
  r->arrays->values[array] = values;
  return ICOSA_OK;
}

/* A vector has its components along the last axis, or else along the first. */
static icosa_status read_array(array_reader *r, const char *name, int array, bool is_vector,
                               arena *scratch, icosa_error *error) {
  const hdf5_shape whole = hdf5_shape_of(r->file, name);
  hdf5_shape shape = whole;
  if (whole.rank < 0) return ICOSA_OK;
  const bool interleaved = is_vector && whole.rank > 0 && whole.extent[whole.rank - 1] <= 3;
  const hsize_t components = !is_vector ? 1 : whole.extent[interleaved ? whole.rank - 1 : 0];
  if (is_vector && (components < 2 || components > 3))
    return BAD_INPUT(error,
                     "'%s' has the shape %s; its first or last axis must hold 2 or 3 components",
                     name, text_of(&whole).text);
  shape.rank -= is_vector;
  if (is_vector && !interleaved)
    memmove(shape.extent, whole.extent + 1, (size_t)shape.rank * sizeof *shape.extent);
  TRY(check_shape(r, name, &shape, error));
  double *read;
  TRY(read_all(r, name, &whole, scratch, &read, error));
  for (int c = 0; c < (int)components; c++)
    TRY(keep_array(r, array + c,
                   read + c * (interleaved ? 1 : (int64_t)whole.count / (int64_t)components),
                   interleaved ? (int)components : 1, error));
  return ICOSA_OK;
}

icosa_status hdf5_arrays_read(int64_t file, bool is_xyz, arena *memory, icosa_arrays *arrays,
                              icosa_error *error) {
  array_reader r = {.file = file, .is_xyz = is_xyz, .memory = memory, .arrays = arrays};
  for (int a = 0; a < 3; a++)
    TRY(read_positions(&r, a, error));
  arena scratch = {0};
  icosa_status status = read_array(&r, "velocity", ICOSA_VELOCITY_X, true, &scratch, error);
  for (int array = 0; array < ICOSA_STATE_ARRAYS; array++)
    for (int i = 0;
         i < COUNT_OF(NAMES[0]) && NAMES[array][i] && !arrays->values[array] && status == ICOSA_OK;
         i++) {
      arena_free(&scratch);
      status = read_array(&r, NAMES[array][i], array, false, &scratch, error);
    }
  arena_free(&scratch);
  TRY(status);
  return r.first ? ICOSA_OK
                 : BAD_INPUT(error,
                             "it has none of the arrays density, velocity, velocity_x, velocity_y, "
                             "velocity_z, pressure and temperature, nor rho, u, v, w, p or T");
}
