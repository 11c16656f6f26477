#include "lattice/velocity_set.h"

#include "base/csv.h"
#include "base/error.h"
#include "base/text.h"
#include "lattice/builtin_sets.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { ALL_AXES = 7, HIGHEST_DEGREE = 21 };

/* Relative. Ten digits in a file are enough, and a wrong moment is off by far more. */
static const double TOLERANCE = 1e-8;

const char *icosa_set_name(int index) {
  return index >= 0 && index < MAX_BUILTIN_SETS ? builtin_sets[index].name : NULL;
}

static const builtin_set *find_builtin(const char *name) {
  for (int i = 0; builtin_sets[i].name; i++)
    if (strcasecmp(name, builtin_sets[i].name) == 0) return &builtin_sets[i];
  return NULL;
}

bool set_is_builtin(const char *name) { return name && find_builtin(name) != NULL; }

static int find_velocity(const icosa_set *set, const double velocity[3]) {
  for (int i = 0; i < set->count; i++) {
    double distance = 0;
    for (int a = 0; a < 3; a++)
      distance += fabs(set->velocity[i][a] - velocity[a]);
    if (distance < TOLERANCE) return i;
  }
  return -1;
}

int set_reflection(const icosa_set *set, int index, unsigned axes) {
  double image[3];
  for (int a = 0; a < 3; a++)
    image[a] = axes >> a & 1 ? -set->velocity[index][a] : set->velocity[index][a];
  const int found = find_velocity(set, image);
  const double weight = set->weight[index];
  return found >= 0 && fabs(set->weight[found] - weight) <= TOLERANCE * fabs(weight) ? found : -1;
}

double set_reach(const icosa_set *set, int axis) {
  double reach = 0;
  for (int i = 0; i < set->count; i++)
    reach = fmax(reach, fabs(set->velocity[i][axis]));
  return reach;
}

static void append(icosa_set *set, double weight, const double velocity[3], double sign) {
  set->weight[set->count] = weight;
  for (int a = 0; a < 3; a++)
    set->velocity[set->count][a] = velocity[a] == 0 ? 0 : sign * velocity[a];
  set->count++;
}

static void expand_orbit(const builtin_set *builtin, const orbit *seed, icosa_set *set) {
  static const int permutations[6][3] = {{0, 1, 2}, {1, 2, 0}, {2, 0, 1},
                                         {1, 0, 2}, {0, 2, 1}, {2, 1, 0}};
  const int used = builtin->symmetry == MIRRORS ? 1 : builtin->symmetry == CYCLIC ? 3 : 6;
  for (int p = 0; p < used; p++)
    for (int signs = 0; signs <= ALL_AXES; signs += builtin->symmetry == TRIGONAL ? ALL_AXES : 1) {
      if (builtin->dimensions == 2 && permutations[p][2] != 2) continue;
      double image[3];
      for (int a = 0; a < 3; a++)
        image[a] = (signs >> a & 1 ? -1 : 1) * seed->velocity[permutations[p][a]];
      if (find_velocity(set, image) < 0) append(set, seed->weight, image, 1);
    }
}

static void expand_builtin(const builtin_set *builtin, icosa_set *set) {
  snprintf(set->name, sizeof set->name, "%s", builtin->name);
  set->dimensions = builtin->dimensions;
  set->scale = 1;
  for (int i = 0; i < builtin->orbit_count; i++)
    expand_orbit(builtin, &builtin->orbits[i], set);
}

static double moment(const icosa_set *set, const int powers[3], double *magnitude) {
  double sum = 0;
  *magnitude = 0;
  for (int i = 0; i < set->count; i++) {
    double term = set->weight[i];
    for (int a = 0; a < 3; a++)
      term *= pow(set->velocity[i][a], powers[a]);
    sum += term, *magnitude += fabs(term);
  }
  return sum;
}

static double gaussian_moment(int power) {
  return power == 0 ? 1 : power == 1 ? 0 : (power - 1) * gaussian_moment(power - 2);
}

static int degree_of(const icosa_set *set) {
  for (int degree = 0; degree <= HIGHEST_DEGREE; degree++)
    for (int z = 0; z <= (set->dimensions == 3 ? degree : 0); z++)
      for (int y = 0; y + z <= degree; y++) {
        const int powers[3] = {degree - y - z, y, z};
        const double exact = gaussian_moment(powers[0]) * gaussian_moment(y) * gaussian_moment(z);
        double magnitude;
        const double found = moment(set, powers, &magnitude);
        if (!(fabs(found - exact) <= TOLERANCE * fmax(magnitude, 1))) return degree - 1;
      }
  return HIGHEST_DEGREE;
}

static double spacing_of(const icosa_set *set) {
  double smallest = INFINITY;
  for (int i = 0; i < set->count; i++)
    for (int a = 0; a < 3; a++)
      if (fabs(set->velocity[i][a]) > TOLERANCE)
        smallest = fmin(smallest, fabs(set->velocity[i][a]));
  for (int i = 0; i < set->count; i++)
    for (int a = 0; a < 3; a++)
      if (fabs(remainder(set->velocity[i][a], smallest)) > TOLERANCE) return 0;
  return smallest;
}

/* Makes the weights sum to 1 and the sound speed 1. */
static icosa_status normalise(icosa_set *set, icosa_error *error) {
  double unused;
  const double total = moment(set, (int[]){0, 0, 0}, &unused);
  set->scale = sqrt(moment(set, (int[]){2, 0, 0}, &unused) / total);
  if (!(total > 0 && set->scale > 0 && isfinite(set->scale)))
    return BAD_INPUT(error,
                     "the weights sum to %g and give the sound speed %g; both must be positive",
                     total, set->scale);
  for (int i = 0; i < set->count; i++) {
    set->weight[i] /= total;
    for (int a = 0; a < 3; a++)
      set->velocity[i][a] /= set->scale;
  }
  return ICOSA_OK;
}

static icosa_status read_columns(const csv_table *table, arena *memory, icosa_set *set,
                                 icosa_error *error) {
  static const char *const names[] = {"w", "x", "y", "z"};
  if (table->rows > ICOSA_MAX_VELOCITIES)
    return BAD_INPUT(error, "%d velocities; the limit is %d", table->rows, ICOSA_MAX_VELOCITIES);
  set->dimensions = name_index("z", table->names) >= 0 ? 3 : 2;
  set->count = table->rows;
  for (int c = 0; c <= set->dimensions; c++) {
    int column;
    double *numbers;
    TRY(csv_find(table, names[c], &column, error));
    TRY(csv_numbers(table, column, memory, &numbers, error));
    for (int i = 0; i < set->count; i++) {
      if (isnan(numbers[i]))
        return BAD_INPUT(error, "line %d has no value for '%s'", table->lines[i], names[c]);
      *(c == 0 ? &set->weight[i] : &set->velocity[i][c - 1]) = numbers[i];
    }
  }
  return normalise(set, error);
}

static icosa_status read_file(const char *path, icosa_set *set, icosa_error *error) {
  const char *slash = strrchr(path, '/');
  snprintf(set->name, sizeof set->name, "%s", slash ? slash + 1 : path);
  icosa_make_printable(set->name);
  arena memory = {0};
  csv_table table;
  icosa_status status = csv_read(path, &memory, &table, error);
  if (status == ICOSA_OK) {
    status = read_columns(&table, &memory, set, error);
    if (status != ICOSA_OK) error_add_context(error, "%s", path);
  }
  arena_free(&memory);
  return status;
}

static icosa_status order_in_pairs(const icosa_set *listed, icosa_set *set, icosa_error *error) {
  *set = *listed;
  set->count = 0;
  int at_rest = -1;
  for (int i = 0; i < listed->count; i++) {
    const double *xi = listed->velocity[i], scale = listed->scale;
    const int opposite = set_reflection(listed, i, ALL_AXES);
    const bool repeated = find_velocity(listed, xi) != i;
    if (repeated || opposite < 0 || set_reflection(listed, opposite, ALL_AXES) != i)
      return BAD_INPUT(error, "%s: the velocity (%g, %g, %g) %s", listed->name, xi[0] * scale,
                       xi[1] * scale, xi[2] * scale,
                       repeated ? "stands twice" : "has no opposite of the same weight");
    if (opposite == i) at_rest = i;
    if (opposite <= i) continue;
    append(set, listed->weight[i], xi, 1);
    append(set, listed->weight[i], xi, -1);
  }
  if (at_rest >= 0) append(set, listed->weight[at_rest], (double[3]){0}, 1);
  return ICOSA_OK;
}

static icosa_status refuse_name(const char *name, icosa_error *error) {
  const char *names[MAX_BUILTIN_SETS + 1];
  for (int i = 0; i <= MAX_BUILTIN_SETS; i++)
    names[i] = icosa_set_name(i);
  return BAD_INPUT(error, "'%s' is neither a built-in set nor a file; %s", name,
                   hint_for(name, names).text);
}

icosa_status icosa_set_load(const char *name_or_path, icosa_set *set, icosa_error *error) {
  icosa_set listed = {0};
  const builtin_set *builtin = find_builtin(name_or_path);
  if (builtin)
    expand_builtin(builtin, &listed);
  else if (access(name_or_path, F_OK) != 0)
    return refuse_name(name_or_path, error);
  else
    TRY(read_file(name_or_path, &listed, error));
  TRY(order_in_pairs(&listed, set, error));
  set->degree = degree_of(set);
  set->spacing = spacing_of(set);
  return ICOSA_OK;
}
