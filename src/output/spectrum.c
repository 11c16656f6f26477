/* spectrum.csv: the energy of the velocity in a periodic box, by shells of wavenumber. Rank 0 holds
 * the whole velocity meanwhile, in 24 bytes a node. */
#include "base/error.h"
#include "base/fourier.h"
#include "base/numbers.h"
#include "output/series.h"

enum { WAVENUMBER, ENERGY, SOLENOIDAL, DILATATIONAL, COLUMNS };

/* The transform is in single precision, so one value of the velocity is subtracted from all first.
 */
typedef struct {
  fourier_value *modes[3];
  double offset[3], unit;
} velocity_modes;

static bool find(const flow_domain *domain, int number, output *o) {
  (void)domain;
  return single_output(o->wanted->spectrum_every > 0, o->wanted->spectrum_every, number, o);
}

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
static void sum_shells(const velocity_modes *v, const node_range *all, const double per_period[3],
                       double (*rows)[COLUMNS]) {
  const double scale = v->unit / (double)count_nodes(all);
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

static icosa_status append_shells(const output *o, const flow_view *view, const velocity_modes *v,
                                  const node_range *all, arena *memory, icosa_error *error) {
  static const char *const names[COLUMNS] = {"k", "energy", "solenoidal", "dilatational"};
  const flow_grid *grid = view->domain->grid;
  double longest = 0, per_period[3] = {0}, corner2 = 0;
  for (int a = 0; a < grid->dimensions; a++)
    longest = fmax(longest, grid->length[a]);
  for (int a = 0; a < grid->dimensions; a++) {
    per_period[a] = longest / grid->length[a];
    corner2 += pow(per_period[a] * floor(all->to[a] / 2.0), 2);
  }
  const int64_t shells = lround(sqrt(corner2)) + 1;
  double(*rows)[COLUMNS] = arena_alloc(memory, (size_t)shells + 1, sizeof *rows);
  if (!rows) return OUT_OF_MEMORY(error);
  for (int64_t shell = 0; shell < shells; shell++)

    rows[shell][WAVENUMBER] = 2 * M_PI * (double)shell / longest;
  sum_shells(v, all, per_period, rows);
  return series_append(o, view, &(series_rows){names, COLUMNS, rows[0], shells, COLUMNS}, error);
}

static icosa_status append(const output *o, const flow_view *view, arena *memory,
                           icosa_error *error) {
  static const icosa_quantity velocity[] = {ICOSA_VELOCITY_X, ICOSA_VELOCITY_Y, ICOSA_VELOCITY_Z};
  const int *nodes = view->info->derived.nodes,
            dimensions = view->domain->grid->dimensions == 3 ? 3 : 2;
  const node_range all = {{0}, {nodes[0], nodes[1], nodes[2]}};
  velocity_modes v = {.unit = view->domain->unit.speed};
  for (int a = 0; a < dimensions && icosa_rank() == 0; a++) {
    v.modes[a] = ARENA_NEW(memory, fourier_value, count_nodes(&all));
    if (!v.modes[a]) return OUT_OF_MEMORY(error);
  }
  TRY(view_whole_fields(view,
                        &(field_request){ICOSA_EQUALLY_SPACED,
                                         {nodes[0], nodes[1], nodes[2]},
                                         dimensions,
                                         velocity,
                                         keep_velocity,
                                         &v},
                        error));
  if (icosa_rank() != 0) return ICOSA_OK;
  for (int a = 0; a < dimensions; a++)
    TRY(fourier_transform(v.modes[a], nodes, false, view->info->threads, error));
  return append_shells(o, view, &v, &all, memory, error);
}

const output_kind spectrum_output = {STAGE_SERIES, "spectrum.csv", 0, find, .write = append};
