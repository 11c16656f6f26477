/* Arrays in HDF5, as h5py and xarray write them. */
#include "base/error.h"
#include "base/hdf5_files.h"
#include "base/text.h"
#include "input/flow_files.h"

#include <fnmatch.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { SPELLINGS = 9, COMPONENT = 3, UNKNOWN = -1, MAX_TAKEN = 16 };

static const char *const NAMES[ICOSA_STATE_ARRAYS][SPELLINGS] = {
    {"density", "rho", "Density", "Rho", "RHO"},
    {"velocity_x", "u", "ux", "U", "vx", "u_x", "v_x", "Ux", "Vx"},
    {"velocity_y", "v", "uy", "V", "vy", "u_y", "v_y", "Uy", "Vy"},
    {"velocity_z", "w", "uz", "W", "vz", "u_z", "v_z", "Uz", "Vz"},
    {"pressure", "p", "P", "Pressure"},
    {"temperature", "T", "Temperature"}};
static const char *const VECTOR_NAMES[SPELLINGS] = {"velocity", "Velocity", "vel"};
static const char *const AXIS_NAMES[3][SPELLINGS] = {{"x", "X"}, {"y", "Y"}, {"z", "Z"}};

typedef struct {
  hid_t file;
  bool is_xyz;
  arena *memory;
  icosa_arrays *arrays;
  int positions[3]; /* how many the file has along each axis; 0 for none */
  int told[3]; /* the axis that positions given as grids run along in each dimension, or UNKNOWN */
  const char *first; /* the array that has set the counts */
  const char *taken[MAX_TAKEN];
  int taken_count;
  icosa_error *error;
  icosa_status status; /* of the look at the other arrays */
} array_reader;

typedef struct {
  char text[96];
} shape_text;

static shape_text text_of(const hdf5_shape *shape) {
  shape_text s = {"("};
  for (int i = 0; i < shape->rank; i++)
    text_append(s.text, sizeof s.text, "%s%llu", i ? ", " : "",
                (unsigned long long)shape->extent[i]);
  text_append(s.text, sizeof s.text, ")");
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

static const char *find_name(const array_reader *r, const char *const spellings[SPELLINGS]) {
  for (int i = 0; i < SPELLINGS && spellings[i]; i++)
    if (hdf5_shape_of(r->file, spellings[i]).rank >= 0) return spellings[i];
  return NULL;
}

static int64_t stride_of(const hdf5_shape *shape, int dimension) {
  int64_t stride = 1;
  for (int i = dimension + 1; i < shape->rank; i++)
    stride *= (int64_t)shape->extent[i];
  return stride;
}

/* A list, a row or a column, or a grid in which the positions change along one dimension alone. */
static icosa_status read_positions(array_reader *r, int a, icosa_error *error) {
  const char *name = find_name(r, AXIS_NAMES[a]);
  if (!name) return ICOSA_OK;
  r->taken[r->taken_count++] = name;
  const hdf5_shape shape = hdf5_shape_of(r->file, name);
  double *values;
  TRY(read_all(r, name, &shape, r->memory, &values, error));
  int along = 0, long_ones = 0;
  for (int i = 0; i < shape.rank; i++) {
    long_ones += shape.extent[i] > 1;
    if (shape.extent[i] > 1 && shape.count > 0 &&
        (long_ones == 1 || values[stride_of(&shape, i)] != values[0]))
      along = i;
  }
  const int64_t count = shape.rank > 0 ? (int64_t)shape.extent[along] : 1,
                stride = stride_of(&shape, along);
  bool rectilinear = shape.count > 0 && shape.rank <= 3 && count <= INT_MAX, all_zero = count > 1;
  for (int64_t i = 0; rectilinear && i < (int64_t)shape.count; i++) {
    const double own = values[i / stride % count * stride];
    rectilinear = long_ones < 2 ||
                  fabs(values[i] - own) <= 1e-6 * fabs(values[(count - 1) * stride] - values[0]);
    all_zero &= values[i] == 0;
  }
  if (!rectilinear)
    return BAD_INPUT(error,
                     "'%s' has the shape %s; it must be the list of positions along that axis, or "
                     "a rectilinear grid of them",
                     name, text_of(&shape).text);
  if (all_zero) return ICOSA_OK; /* netCDF writes this for a dimension without positions */
  for (int64_t i = 0; i < count; i++)
    values[i] = values[i * stride];
  if (long_ones > 1 && values[0] == values[count - 1]) return ICOSA_OK;
  if (long_ones > 1) r->told[along] = a;
  r->positions[a] = (int)count, r->arrays->positions[a] = values;
  return ICOSA_OK;
}

/* Where an array's values lie: along the three axes, and from component to component. */
typedef struct {
  int counts[4];
  int64_t strides[4];
} array_layout;

/* Assigns the remaining axes to the dimensions that have no role yet, in one order or the other.
 * One surplus leading dimension of length 1, such as the time, is ignored. */
static bool lay_out(const array_reader *r, const hdf5_shape *shape, const int *known, bool is_xyz,
                    array_layout *layout) {
  int roles[HDF5_MAX_RANK], spatial = 0, first = 0;
  unsigned used = 0;
  for (int i = 0; i < shape->rank; i++) {
    roles[i] = known[i], spatial += known[i] != COMPONENT;
    if (known[i] != UNKNOWN && used >> known[i] & 1) return false;
    if (known[i] != UNKNOWN) used |= 1U << known[i];
  }
  for (; spatial > 2 && shape->extent[first] == 1 && roles[first] == UNKNOWN; first++)
    spatial--;
  if (spatial < 2 || spatial > 3) return false;
  *layout = (array_layout){.counts = {1, 1, 1, 1}};
  for (int k = first, a = 0; k < shape->rank; k++) {
    const int i = is_xyz ? k : shape->rank - 1 - (k - first);
    while (roles[i] == UNKNOWN && used >> a & 1)
      a++;
    if (roles[i] == UNKNOWN) roles[i] = a++;
    if (shape->extent[i] == 0 || shape->extent[i] > INT_MAX) return false;
    layout->counts[roles[i]] = (int)shape->extent[i],
    layout->strides[roles[i]] = stride_of(shape, i);
  }
  for (int a = 0; a < 3; a++)
    if (r->positions[a] != 0 && r->positions[a] != layout->counts[a]) return false;
  return !r->first || memcmp(layout->counts, r->arrays->counts, sizeof r->arrays->counts) == 0;
}

/* The file's own names of the dimensions come first. A vector has its components along the last
 * other one, or else along the first. */
static icosa_status find_roles(const array_reader *r, const char *name, const hdf5_shape *shape,
                               bool is_vector, int *roles, icosa_error *error) {
  int component = UNKNOWN;
  for (int i = 0; i < shape->rank; i++) {
    roles[i] = name_index(hdf5_axis_name(r->file, name, i).text,
                          (const char *const[]){"x", "y", "z", NULL});
    const bool fits = roles[i] == UNKNOWN && shape->extent[i] >= 2 && shape->extent[i] <= 3;
    if (is_vector && fits && (component == UNKNOWN || i == shape->rank - 1)) component = i;
  }
  if (is_vector && component == UNKNOWN)
    return BAD_INPUT(error,
                     "'%s' has the shape %s; its first or last axis must hold 2 or 3 components",
                     name, text_of(shape).text);
  if (is_vector) roles[component] = COMPONENT;
  for (int i = 0, spatial = 0; i < shape->rank && spatial < 3; i++)
    if (roles[i] != COMPONENT && r->told[spatial++] != UNKNOWN && roles[i] == UNKNOWN)
      roles[i] = r->told[spatial - 1];
  return ICOSA_OK;
}

/* If the positions differ in length, they decide the order of the axes, whatever the case says. */
static icosa_status find_layout(array_reader *r, const char *name, const hdf5_shape *shape,
                                bool is_vector, array_layout *layout, icosa_error *error) {
  int roles[HDF5_MAX_RANK];
  TRY(find_roles(r, name, shape, is_vector, roles, error));
  if (!r->first && !lay_out(r, shape, roles, r->is_xyz, layout)) r->is_xyz = !r->is_xyz;
  if (lay_out(r, shape, roles, r->is_xyz, layout)) {
    memcpy(r->arrays->counts, layout->counts, sizeof r->arrays->counts);
    r->first = r->first ? r->first : name;
    return ICOSA_OK;
  }
  if (r->first)
    return BAD_INPUT(error, "'%s' has the shape %s, which is not that of '%s'", name,
                     text_of(shape).text, r->first);
  if (shape->rank - is_vector != 2 && shape->rank - is_vector != 3)
    return BAD_INPUT(error, "'%s' has the shape %s; it must be [y, x] or [z, y, x]", name,
                     text_of(shape).text);
  return BAD_INPUT(error, "'%s' has the shape %s, and x, y and z have %d, %d and %d positions",
                   name, text_of(shape).text, r->positions[0], r->positions[1], r->positions[2]);
}

/* Puts x fastest. */
static icosa_status read_array(array_reader *r, const char *name, int array, bool is_vector,
                               arena *scratch, icosa_error *error) {
  const hdf5_shape shape = hdf5_shape_of(r->file, name);
  array_layout layout;
  double *read;
  r->taken[r->taken_count++] = name;
  TRY(find_layout(r, name, &shape, is_vector, &layout, error));
  arena_free(scratch);
  TRY(read_all(r, name, &shape, scratch, &read, error));
  const int64_t nx = layout.counts[0], ny = layout.counts[1], count = nx * ny * layout.counts[2],
                *strides = layout.strides;
  for (int c = 0; c < layout.counts[COMPONENT]; c++) {
    double *values = ARENA_NEW(r->memory, double, count);
    if (!values) return OUT_OF_MEMORY(error);
    for (int64_t i = 0; i < count; i++)
      values[i] = read[c * strides[COMPONENT] + i % nx * strides[0] + i / nx % ny * strides[1] +
                       i / nx / ny * strides[2]];
    r->arrays->values[array + c] = values;
  }
  return ICOSA_OK;
}

/* A lone u is the whole velocity if it has one dimension more than the flow. */
static bool is_whole_velocity(const array_reader *r, const char *name) {
  const hdf5_shape shape = hdf5_shape_of(r->file, name);
  if (strcasecmp(name, "u") != 0 || find_name(r, NAMES[ICOSA_VELOCITY_Y]) || shape.rank < 3)
    return false;
  const int last = shape.rank - 1;
  const bool has_components = (shape.extent[0] >= 2 && shape.extent[0] <= 3) ||
                              (shape.extent[last] >= 2 && shape.extent[last] <= 3);
  const char *scalar = find_name(r, NAMES[ICOSA_DENSITY]) ? find_name(r, NAMES[ICOSA_DENSITY])
                                                          : find_name(r, NAMES[ICOSA_PRESSURE]);
  if (scalar) return has_components && hdf5_shape_of(r->file, scalar).rank == last;
  return has_components &&
         (shape.rank > 3 || (r->positions[0] && r->positions[1] && !r->positions[2]));
}

static bool is_known_as_other(const array_reader *r, const char *path) {
  for (int i = 0; i < r->taken_count; i++)
    if (strcmp(path, r->taken[i]) == 0) return true;
  for (icosa_quantity q = ICOSA_MACH; q < ICOSA_QUANTITIES; q++)
    if (strcasecmp(path, icosa_quantity_name(q)) == 0) return true;
  return strcmp(path, "t") == 0 || strcasecmp(path, "time") == 0;
}

/* Refuses the file if an ignored array could be the missing velocity or the missing positions. */
static bool judge_other_array(const char *path, void *context) {
  array_reader *r = context;
  const int *counts = r->arrays->counts;
  const hdf5_shape shape = hdf5_shape_of(r->file, path);
  const double fields = shape.count / counts[0] / counts[1] / counts[2];
  if (is_known_as_other(r, path)) return true;
  const bool is_field = fields == 1 || fields == 2 || fields == 3;
  for (int a = 0; a < 3 && r->status == ICOSA_OK; a++) {
    const bool may_be_positions = shape.count == counts[a] || shape.count == counts[a] + 1 ||
                                  (is_field && fnmatch("@(*@(coord|grid|mesh|pos|/[xyz])*|[xyz]*)",
                                                       path, FNM_EXTMATCH | FNM_CASEFOLD) == 0);
    if (counts[a] > 1 && !r->positions[a] && may_be_positions)
      r->status = BAD_INPUT(r->error,
                            "it has no positions '%c', and icosa cannot tell whether '%.200s' "
                            "holds them; rename that array, or remove it",
                            "xyz"[a], path);
    else if (counts[a] > 1 && !r->arrays->values[ICOSA_VELOCITY_X + a] && is_field)
      r->status = BAD_INPUT(r->error,
                            "it has no array '%s', and icosa cannot tell whether '%.200s' holds "
                            "that; rename it, or remove it",
                            NAMES[ICOSA_VELOCITY_X + a][0], path);
  }
  return r->status == ICOSA_OK;
}

static bool name_other_array(const char *path, void *context) {
  char *names = context;
  text_append(names, 200, "%s'%s'", *names ? ", " : "", path);
  return strlen(names) < 150;
}

static icosa_status read_arrays(array_reader *r, arena *scratch, icosa_error *error) {
  const char *vector = find_name(r, VECTOR_NAMES);
  if (vector) TRY(read_array(r, vector, ICOSA_VELOCITY_X, true, scratch, error));
  for (int array = 0; array < ICOSA_STATE_ARRAYS; array++) {
    const char *name = find_name(r, NAMES[array]);
    if (name && !r->arrays->values[array])
      TRY(read_array(r, name, array, is_whole_velocity(r, name), scratch, error));
  }
  return ICOSA_OK;
}

icosa_status hdf5_arrays_read(int64_t file, bool is_xyz, arena *memory, icosa_arrays *arrays,
                              icosa_error *error) {
  array_reader r = {.file = file,
                    .is_xyz = is_xyz,
                    .memory = memory,
                    .arrays = arrays,
                    .told = {UNKNOWN, UNKNOWN, UNKNOWN},
                    .error = error};
  for (int a = 0; a < 3; a++)
    TRY(read_positions(&r, a, error));
  arena scratch = {0};
  const icosa_status status = read_arrays(&r, &scratch, error);
  arena_free(&scratch);
  TRY(status);
  if (r.first) return hdf5_visit(file, judge_other_array, &r), r.status;
  char names[200] = "";
  hdf5_visit(file, name_other_array, names);
  return BAD_INPUT(error,
                   "it has none of the arrays density, velocity, velocity_x, velocity_y, "
                   "velocity_z, pressure and temperature, "
                   "nor rho, u, v, w, p or T; it holds %s",
                   *names ? names : "no array");
}
