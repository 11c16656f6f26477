/* Lays out a mesh's arrays, and fills the tables of its geometry and of the streaming along z. */
#include "base/error.h"
#include "base/numbers.h"
#include "grid/mesh/subdomain.h"
#include "parallel/ranks.h"
#include "problem/physics.h"

#include <stdatomic.h>

void *add_table(mesh_subdomain *sub, mesh_table which, size_t count, size_t size) {
  void *table = arena_alloc(&sub->memory, count, size);
  sub->mesh.layout.table[which] = table, sub->mesh.table_bytes[which] = count * size;
  return table;
}

static void *add_reals(mesh_subdomain *sub, mesh_table which, int64_t count) {
  return add_table(sub, which, (size_t)count, plan_value_size(&sub->plan));
}

icosa_status for_each_index(const mesh_subdomain *sub, int count, indexed_work work, void *context,
                            icosa_error *error) {
  _Atomic int first_failure = count;
#pragma omp parallel for num_threads(sub->plan.threads)                                            \
    schedule(dynamic, 1 + count / 1024) if (count > 1)
  for (int index = 0; index < count; index++) {
    icosa_error own;
    if (index > first_failure || work(sub, index, context, &own) == ICOSA_OK) continue;
#pragma omp critical(icosa_first_failure)
    if (index < first_failure) {
      first_failure = index;
      *error = own;
    }
  }
  return first_failure == count ? ICOSA_OK : error->status;
}

int list_directions(const icosa_set *set, int *direction_of, int *velocity_of) {
  int count = 0;
  for (int i = 0; i < set->count; i++) {
    const double *xi = set->velocity[i];
    int d = 0;
    while (d < count && fabs(set->velocity[velocity_of[d]][0] - xi[0]) +
                                fabs(set->velocity[velocity_of[d]][1] - xi[1]) >
                            1e-13)
      d++;
    if (d == count) velocity_of[count++] = i;
    direction_of[i] = d;
  }
  return count;
}

static double mixing_factor(const mesh_subdomain *sub, double spacing) {
  return pow(subgrid_constant(sub->domain) * spacing / lattice_length(sub->domain),
             2.0 / sub->plan.dimensions);
}

static icosa_status measure_cell(const mesh_subdomain *sub, int cell, void *metrics,
                                 icosa_error *error) {
  (void)error;
  const cell_space *space = &sub->grid->space;
  const quad *q = &sub->grid->mesh.cells[cell];
  const quad_map map = map_of(q);
  double *areas = sub->areas + (int64_t)cell * space->nodes;
  node_areas(space, q, areas);
  for (int node = 0; node < space->nodes; node++) {
    const mapped_point p = map_point(&map, node_in_cell(space, node));
    const double scale = lattice_length(sub->domain) / jacobian_at(p);
    const double values[METRICS] = {
        areas[node] / quad_area(q),
        areas[node] / sub->domain->grid->area,
        scale * p.along_s.y,
        -scale * p.along_s.x,
        -scale * p.along_r.y,
        scale * p.along_r.x,
        pow(mixing_factor(sub, sqrt(quad_area(q)) / space->line.points), 2)};
    for (int i = 0; i < METRICS; i++)
      plan_put(&sub->plan, metrics, ((int64_t)cell * METRICS + i) * sub->mesh.layout.pitch + node,
               values[i]);
  }
  return ICOSA_OK;
}

static icosa_status plan_metrics(mesh_subdomain *sub, icosa_error *error) {
  const mesh_layout *mesh = &sub->mesh.layout;
  const basis *line = &sub->grid->space.line;
  const int n = line->points;
  void *metrics = add_reals(sub, NODE_METRICS, (int64_t)mesh->cells * METRICS * mesh->pitch),
       *layers = add_reals(sub, LAYER_METRICS, mesh->layers * LAYER_METRIC_COUNT),
       *slopes = add_reals(sub, LINE_SLOPES, (n + 2) * n);
  sub->areas = ARENA_NEW(&sub->memory, double, (int64_t)mesh->cells * mesh->nodes);
  if (!metrics || !layers || !slopes || !sub->areas) return OUT_OF_MEMORY(error);
  for (int i = 0; i < n; i++) {
    double row[MAX_POINTS];
    basis_slopes(line, line->point[i], row);
    for (int k = 0; k < n; k++)
      plan_put(&sub->plan, slopes, i * n + k, row[k]);
    plan_put(&sub->plan, slopes, n * n + i, line->highest[i]);
    plan_put(&sub->plan, slopes, (n + 1) * n + i, line->weight[i]);
  }
  for (int layer = 0; layer < mesh->layers; layer++) {
    const double width = axis_width(&sub->z, layer / n);
    const double values[LAYER_METRIC_COUNT] = {
        axis_node_share(&sub->grid->z, sub->z.first_node + layer),
        lattice_length(sub->domain) / width, mesh->layers > 1 ? mixing_factor(sub, width / n) : 1};
    for (int i = 0; i < LAYER_METRIC_COUNT; i++)
      plan_put(&sub->plan, layers, layer * LAYER_METRIC_COUNT + i, values[i]);
  }
  return for_each_index(sub, mesh->cells, measure_cell, metrics, error);
}

typedef struct {
  double speeds[ICOSA_MAX_VELOCITIES + 1];
  banded ops[ICOSA_MAX_VELOCITIES + 1]; /* the first is unused */
} z_shifts;

/* Damped streaming damps the velocities that have no part along z too. */
static icosa_status find_z_shifts(mesh_subdomain *sub, z_shifts *found, icosa_error *error) {
  mesh_layout *mesh = &sub->mesh.layout;
  const bool damped =
      sub->domain->problem.scheme.streaming == ICOSA_DAMPED && sub->plan.dimensions == 3;
  int *shift_of = add_table(sub, Z_SHIFT_OF, (size_t)mesh->velocities, sizeof(int));
  if (!shift_of) return OUT_OF_MEMORY(error);
  double reach = 0;
  mesh->z_shifts = 1;
  for (int i = 0; i < mesh->velocities; i++) {
    int s = damped;
    while (s < mesh->z_shifts && found->speeds[s] != sub->plan.set.velocity[i][2])
      s++;
    if ((shift_of[i] = s) < mesh->z_shifts) continue;
    banded *op = &found->ops[mesh->z_shifts++];
    TRY(streaming_operator(sub->domain, 2, &sub->z, found->speeds[s] = sub->plan.set.velocity[i][2],
                           &sub->memory, op, error));
    mesh->z_width = max_int(mesh->z_width, op->width);
    reach = fmax(reach, max_int(-op->lowest, op->highest + 1 - op->rows));
  }
  TRY(ranks_max(&reach, 1, error));
  sub->mesh.z_reach = (int)reach, mesh->ghosts = mesh->wraps ? 0 : (int)reach;
  if (mesh->ghosts <= mesh->layers) return ICOSA_OK;
  return BAD_INPUT(error, "time.step = %g: too long for the %d cells of axis z",
                   sub->domain->unit.time, sub->z.cells);
}

/* What enters through an end is what the projection takes from ghosts that are all 1. By symmetry,
 * the same weights give the flux of the opposite velocity into the end. */
static icosa_status weigh_end_fluxes(mesh_subdomain *sub, int shift, double speed, void *fluxes,
                                     icosa_error *error) {
  const mesh_layout *mesh = &sub->mesh.layout;
  const int end = speed < 0;
  banded op;
  if (speed == 0 || !mesh->has_end[end]) return ICOSA_OK;
  TRY(shift_operator(&sub->z, BY_PROJECTION, domain_shift(sub->domain, 2, speed), &sub->memory, &op,
                     error));
  for (int depth = 0; depth < mesh->ghosts; depth++) {
    const int row = end ? mesh->layers - 1 - depth : depth;
    double sum = 0;
    for (int k = 0; k < op.width; k++)
      if (end ? op.start[row] + k >= mesh->layers : op.start[row] + k < 0)
        sum += op.weight[row * op.width + k];
    plan_put(&sub->plan, fluxes, (end * mesh->z_shifts + shift) * mesh->ghosts + depth,
             sum * axis_node_share(&sub->grid->z, sub->z.first_node + row) * axis_length(&sub->z) /
                 lattice_length(sub->domain));
  }
  return ICOSA_OK;
}

static icosa_status plan_z(mesh_subdomain *sub, icosa_error *error) {
  const mesh_layout *mesh = &sub->mesh.layout;
  z_shifts found = {0};
  TRY(find_z_shifts(sub, &found, error));
  int *widths = add_table(sub, Z_WIDTHS, (size_t)mesh->z_shifts, sizeof(int)),
      *starts =
          add_table(sub, Z_STARTS, (size_t)mesh->z_shifts * (size_t)sub->z.cells, sizeof(int));
  void *weights = add_reals(sub, Z_WEIGHTS, (int64_t)mesh->z_shifts * mesh->layers * mesh->z_width),
       *fluxes = add_reals(sub, END_FLUXES, 2 * mesh->z_shifts * mesh->ghosts),
       *traces = add_reals(sub, END_TRACES, mesh->points);
  if (!widths || !starts || !weights || !fluxes || !traces) return OUT_OF_MEMORY(error);
  for (int s = 1; s < mesh->z_shifts; s++) {
    const banded *op = &found.ops[s];
    widths[s] = op->width;
    for (int layer = 0; layer < op->rows; layer++) {
      starts[s * sub->z.cells + layer / mesh->points] = op->start[layer];
      for (int k = 0; k < op->width; k++)
        plan_put(&sub->plan, weights, ((int64_t)s * mesh->layers + layer) * mesh->z_width + k,
                 op->weight[layer * op->width + k]);
    }
    TRY(weigh_end_fluxes(sub, s, found.speeds[s], fluxes, error));
  }
  double on_end[MAX_POINTS];
  line_polynomials(&sub->grid->space, 0, on_end);
  for (int k = 0; k < mesh->points; k++)
    plan_put(&sub->plan, traces, k, on_end[k]);
  return ICOSA_OK;
}

icosa_status plan_mesh(mesh_subdomain *sub, int lanes, icosa_error *error) {
  step_plan *plan = &sub->plan;
  const mesh_grid *grid = sub->grid;
  mesh_layout *mesh = &sub->mesh.layout;
  plan_physics(sub->domain, plan);
  plan->mesh = &sub->mesh;
  sub->z = axis_part(&grid->z, icosa_rank(), ranks_count());
  *mesh = (mesh_layout){grid->mesh.cell_count,
                        grid->mesh.edge_count,
                        grid->space.line.points,
                        grid->space.nodes,
                        round_up(grid->space.nodes, lanes),
                        round_up(grid->space.line.points, lanes),
                        sub->z.nodes,
                        .wraps = sub->z.wraps,
                        .has_end = {!grid->z.periodic && icosa_rank() == 0,
                                    !grid->z.periodic && icosa_rank() == ranks_count() - 1},
                        .velocities = plan->set.count,
                        .populations = plan->populations,
                        .time_levels = plan->time_levels};
  sub->mesh.has_places = plan->shock_capturing;
  FOR_EACH_BOUNDARY (b, sub->domain)
    sub->mesh.has_places |= b->sponge.strength > 0;
  sub->mesh.field_arrays = first_place_array(plan) + sub->mesh.has_places * AXIS_FIELDS;
  TRY(plan_z(sub, error));
  /* Odd counts keep the arrays of one node out of each other's cache sets. */
  mesh->cell_stride = (int64_t)((mesh->layers + 2 * mesh->ghosts) | 1) * mesh->pitch;
  mesh->array_stride = (mesh->cells | 1) * mesh->cell_stride;
  mesh->boundary_stride = end_patch(mesh, grid->z.periodic ? 0 : 2, 0);
  return plan_metrics(sub, error);
}
