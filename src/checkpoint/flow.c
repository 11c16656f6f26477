/* The flow in a checkpoint, from the moments of its populations. */
#include "base/error.h"
#include "base/hdf5_files.h"
#include "base/node_range.h"
#include "checkpoint/format.h"
#include "icosa/sets.h"
#include "input/flow_files.h"
#include "lattice/axis.h"

#include <math.h>

typedef struct {
  double format_version, order, projection, compressible, gamma, unit_density, unit_speed;
  double periodic[3], frame[3], layer_cells[3][2], state[STATE_SIZE],
      velocities[ICOSA_MAX_VELOCITIES][3];
  hdf5_shape populations;
  int velocity_count;
  node_range box; /* among the stored nodes */
} checkpoint;

static icosa_status damaged(const char *name, icosa_error *error) {
  return BAD_INPUT(error, "the checkpoint is damaged: '%s' is missing or fails its checksum", name);
}

static icosa_status get(hid_t file, const char *name, double count, double *numbers,
                        icosa_error *error) {
  return hdf5_shape_of(file, name).count == count && hdf5_read(file, name, -1, numbers)
             ? ICOSA_OK
             : damaged(name, error);
}

static icosa_status describe(hid_t file, checkpoint *c, icosa_error *error) {
#define GET(member, count) TRY(get(file, #member, count, (double *)&c->member, error))
  GET(format_version, 1);
  if (c->format_version > CHECKPOINT_FORMAT)
    return BAD_INPUT(error, "its format version is %g; use a newer icosa", c->format_version);
  GET(order, 1);
  GET(projection, 1);
  GET(compressible, 1);
  GET(gamma, 1);
  GET(unit_density, 1);
  GET(unit_speed, 1);
  GET(periodic, 3);
  GET(state, STATE_SIZE);
  if (c->format_version >= 2) GET(frame, 3);
  if (H5Lexists(file, "layer_cells", H5P_DEFAULT) > 0) GET(layer_cells, 6);
  c->populations = hdf5_shape_of(file, "populations");
  const hsize_t count = c->populations.extent[0] / (c->compressible != 0 ? 2 : 1);
  if (c->populations.rank != 4 || count > ICOSA_MAX_VELOCITIES)
    return damaged("populations", error);
  c->velocity_count = (int)count;
  GET(velocities, 3.0 * c->velocity_count);
#undef GET
  return c->order >= 1 && c->order <= ICOSA_MAX_ORDER ? ICOSA_OK : damaged("order", error);
}

static icosa_status find_nodes(hid_t file, checkpoint *c, int a, arena *memory,
                               icosa_arrays *arrays, icosa_error *error) {
  const char *name = (const char *[]){"edges_x", "edges_y", "edges_z"}[a];
  const double cells = hdf5_shape_of(file, name).count - 1;
  if (cells < 1 || cells > ICOSA_MAX_CELLS) return damaged(name, error);
  arrays->counts[a] = 1;
  if (c->populations.extent[3 - a] == 1) return ICOSA_OK;
  double *edges = ARENA_NEW(memory, double, cells + 1),
         *positions = ARENA_NEW(memory, double, (cells + 1) * MAX_POINTS);
  if (!edges || !positions) return OUT_OF_MEMORY(error);
  TRY(get(file, name, cells + 1, edges, error));
  grid_axis axis;
  TRY(axis_create(&(icosa_axis){.cells = (int)cells, .edges = edges},
                  (c->projection != 0 ? gauss_basis : lobatto_basis)((int)c->order),
                  c->periodic[a] != 0, memory, &axis, error));
  const double before = c->layer_cells[a][0] * axis.cell.stride,
               after = c->layer_cells[a][1] * axis.cell.stride;
  if (!(before >= 0 && after >= 0) ||
      before + axis.nodes + after != (double)c->populations.extent[3 - a])
    return damaged("populations", error);
  c->box.from[a] = (int)before;
  for (int node = 0; node < axis.nodes; node++)
    positions[node] = axis_position(&axis, node);
  arrays->counts[a] = axis.nodes, arrays->positions[a] = positions;
  return ICOSA_OK;
}

/* Moves the values of the box to the front, over those of the absorbing layers. */
static void keep_box(const checkpoint *c, double *values) {
  const hsize_t *extent = c->populations.extent;
  const node_range all = {{0}, {(int)extent[3], (int)extent[2], (int)extent[1]}};
  double *next = values;
  FOR_EACH_NODE (node, c->box)
    *next++ = values[range_index(&all, node[0], node[1], node[2])];
}

/* Sums the mass, the momentum and twice the energy, each minus its value at rest, into the arrays
 * of the density, the velocity and the pressure. */
static icosa_status sum_populations(hid_t file, const checkpoint *c, int64_t nodes,
                                    double *const sums[], double *layer, icosa_error *error) {
  for (int population = 0; population < (int)c->populations.extent[0]; population++) {
    if (!hdf5_read(file, "populations", population, layer)) return damaged("populations", error);
    keep_box(c, layer);
    const double *xi = c->velocities[population % c->velocity_count],
                 is_f = population < c->velocity_count;
    const double factors[] = {is_f, is_f * xi[0], is_f * xi[1], is_f * xi[2],
                              is_f != 0 ? xi[0] * xi[0] + xi[1] * xi[1] + xi[2] * xi[2] : 1};
    for (int array = 0; array <= ICOSA_PRESSURE; array++)
      for (int64_t i = 0; i < nodes && factors[array] != 0; i++)
        sums[array][i] += factors[array] * layer[i];
  }
  return ICOSA_OK;
}

static void to_state(const checkpoint *c, double *const sums[], int64_t i) {
  const double rho = 1 + sums[ICOSA_DENSITY][i];
  double internal = sums[ICOSA_PRESSURE][i];
  for (int a = 0; a < 3; a++) {
    double *u = &sums[ICOSA_VELOCITY_X + a][i];
    internal -= *u * *u / rho;
    *u = c->unit_speed * (*u / rho - c->state[STATE_ACCELERATION + a] / 2) + c->frame[a];
  }
  sums[ICOSA_DENSITY][i] = c->unit_density * rho;
  sums[ICOSA_PRESSURE][i] = c->unit_density * c->unit_speed * c->unit_speed *
                            (c->compressible != 0 ? 1 + internal * (c->gamma - 1) / 2 : rho);
}

icosa_status checkpoint_flow_read(int64_t file, arena *memory, icosa_arrays *arrays,
                                  stored_mesh *mesh, icosa_error *error) {
  checkpoint c = {0};
  TRY(describe(file, &c, error));
  const bool of_mesh = H5Lexists(file, "mesh_cells", H5P_DEFAULT) > 0;
  if (of_mesh) TRY(hdf5_mesh_read(file, "populations", memory, arrays, mesh, error));
  for (int a = 0; a < 3; a++) {
    if (!of_mesh) TRY(find_nodes(file, &c, a, memory, arrays, error));
    c.box.to[a] = c.box.from[a] + arrays->counts[a];
  }
  const int64_t nodes = (int64_t)arrays->counts[0] * arrays->counts[1] * arrays->counts[2];
  double *sums[ICOSA_PRESSURE + 1];
  for (int array = 0; array <= ICOSA_PRESSURE; array++) {
    arrays->values[array] = sums[array] = ARENA_NEW(memory, double, nodes);
    if (!sums[array]) return OUT_OF_MEMORY(error);
  }
  arena scratch = {0};
  double *layer =
      ARENA_NEW(&scratch, double, c.populations.count / (double)c.populations.extent[0]);
  const icosa_status status =
      layer ? sum_populations(file, &c, nodes, sums, layer, error) : OUT_OF_MEMORY(error);
  arena_free(&scratch);
  for (int64_t i = 0; i < nodes && status == ICOSA_OK; i++)
    to_state(&c, sums, i);
  return status;
}
