#include "output/spectrum.h"

#include "base/error.h"
#include "base/fourier.h"
#include "base/numbers.h"
#include "output/series.h"
#include "solver/whole_fields.h"

enum { TIME, WAVENUMBER, ENERGY, SOLENOIDAL, DILATATIONAL, COLUMNS };

/* The transform is in single precision, so it takes the velocity less one of its values. */
typedef struct {
  kiss_fft_cpx *modes[3];
  double offset[3], unit;
} velocity_modes;

file_path spectrum_path(const folder *out) { return path_in(out, "spectrum.csv"); }

static void keep_velocity(const field_request *request, int64_t first, int64_t points,
                          const double *values) {
  velocity_modes *v = request->context;
  for (int a = 0; a < request->count && v->modes[a]; a++, values += points) {
    if (first == 0) v->offset[a] = values[0];
    for (int64_t i = 0; i < points; i++)
      v->modes[a][first + i].r = (float)((values[i] - v->offset[a]) / v->unit);
  }
}

/* `per_period` is each axis's least wavenumber, in widths of a shell. */
static void sum_shells(const velocity_modes *v, const box *all, const double per_period[3],
                       double (*rows)[COLUMNS]) {
  const double scale = v->unit / (double)box_nodes(all);
  int64_t index = 0;
  FOR_EACH_NODE (mode, *all) {
    double k2 = 0, energy = 0, along[2] = {0};
    for (int a = 0; a < 3 && v->modes[a]; a++) {
      const double k = per_period[a] * periods_of(mode[a], all->to[a]);
      const double u[2] = {scale * v->modes[a][index].r + (index ? 0 : v->offset[a]),
                           scale * v->modes[a][index].i};
      k2 += k * k, energy += (u[0] * u[0] + u[1] * u[1]) / 2;
      along[0] += k * u[0], along[1] += k * u[1];
    }
    const double dilatational =
        index++ ? fmin(energy, (along[0] * along[0] + along[1] * along[1]) / (2 * k2)) : 0;
    double *row = rows[lround(sqrt(k2))];
    row[ENERGY] += energy, row[DILATATIONAL] += dilatational,
        row[SOLENOIDAL] += energy - dilatational;
  }
}

static icosa_status append_shells(const folder *out, const icosa_solver *solver,
                                  const velocity_modes *v, const box *all, arena *memory,
                                  icosa_error *error) {
  static const char *const names[COLUMNS] = {"time", "k", "energy", "solenoidal", "dilatational"};
  const grid_axis *axes = solver->domain.axes;
  double longest = 0, per_period[3] = {0}, corner2 = 0;
  for (int a = 0; a < solver->plan.dimensions; a++)
    longest = fmax(longest, axis_length(&axes[a]));
  for (int a = 0; a < solver->plan.dimensions; a++) {
    per_period[a] = longest / axis_length(&axes[a]);
    corner2 += pow(per_period[a] * floor(all->to[a] / 2.0), 2);
  }
  const int64_t shells = lround(sqrt(corner2)) + 1;
  double(*rows)[COLUMNS] = arena_alloc(memory, (size_t)shells + 1, sizeof *rows);
  if (!rows) return OUT_OF_MEMORY(error);
  for (int64_t shell = 0; shell < shells; shell++)
    rows[shell][TIME] = solver_time(solver),
    rows[shell][WAVENUMBER] = 2 * M_PI * (double)shell / longest;
  sum_shells(v, all, per_period, rows);
  const file_path path = spectrum_path(out);
  return series_append(&path, &(series_rows){names, COLUMNS, solver->state.step, rows[0], shells},
                       error);
}

static icosa_status find_spectrum(const folder *out, icosa_solver *solver, arena *memory,
                                  icosa_error *error) {
  static const icosa_quantity velocity[] = {ICOSA_VELOCITY_X, ICOSA_VELOCITY_Y, ICOSA_VELOCITY_Z};
  const int *nodes = solver->info.derived.nodes, dimensions = solver->plan.dimensions == 3 ? 3 : 2;
  const box all = {{0}, {nodes[0], nodes[1], nodes[2]}};
  velocity_modes v = {.unit = solver->domain.unit.speed};
  for (int a = 0; a < dimensions && icosa_rank() == 0; a++) {
    v.modes[a] = ARENA_NEW(memory, kiss_fft_cpx, box_nodes(&all));
    if (!v.modes[a]) return OUT_OF_MEMORY(error);
  }
  TRY(read_whole_fields(solver,
                        &(field_request){ICOSA_EQUALLY_SPACED,
                                         {nodes[0], nodes[1], nodes[2]},
                                         dimensions,
                                         velocity,
                                         keep_velocity,
                                         &v},
                        error));
  if (icosa_rank() != 0) return ICOSA_OK;
  for (int a = 0; a < dimensions; a++)
    TRY(fourier_transform(v.modes[a], nodes, false, solver->plan.threads, error));
  return append_shells(out, solver, &v, &all, memory, error);
}

icosa_status spectrum_append(const folder *out, icosa_solver *solver, icosa_error *error) {
  arena memory = {0};
  const icosa_status status = find_spectrum(out, solver, &memory, error);
  arena_free(&memory);
  return status;
}
