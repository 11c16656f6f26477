/* Sets the populations on a mesh from the initial flow. */
#include "base/error.h"
#include "base/numbers.h"
#include "grid/initial_departure.h"
#include "grid/initial_limiter.h"
#include "grid/mesh/subdomain.h"
#include "kernels/physics/flow.h"
#include "problem/states.h"

#include <omp.h>

/* A stream of the first Mach number that meets a wall with the second would start with a shock on
 * one side of the body and a vacuum on the other, within a single cell. */
static const double STRIKING_MACH = 0.8, CROSSING_MACH = 0.1;

static icosa_status struck_width(const flow_domain *domain, const domain_boundary *b, int edge,
                                 double *width, icosa_error *error) {
  const mesh_grid *grid = mesh_grid_of(domain->grid);
  for (int j = 0; j < grid->space.line.points; j++) {
    const edge_node on = node_of_edge(grid, edge, j);
    const double z = axis_position(&grid->z, grid->z.nodes / 2);
    const boundary_point at = {b, {on.at.x, on.at.y, z}, {on.at.x, on.at.y, z}, {0}};
    const boundary_condition *condition;
    icosa_state state;
    TRY(condition_at(&at, &condition, error));
    TRY(initial_state_at(domain, at.node, &state, error));
    const double crossing =
        fabs(point_dot(on.normal, (vector2){state.velocity[0], state.velocity[1]}));
    if (condition->type == ICOSA_WALL && state_mach(domain, &state) >= STRIKING_MACH &&
        crossing >= CROSSING_MACH * state_sound_speed(domain, &state))
      *width += on.length * crossing / state_speed(&state);
  }
  return ICOSA_OK;
}

/* The depth is the walls' width across the stream. A body shows that width twice. */
icosa_status find_struck_walls(const flow_domain *domain, arena *memory, edge_set *struck,
                               double *depth, icosa_error *error) {
  const mesh_grid *grid = mesh_grid_of(domain->grid);
  mesh_edge *edges = ARENA_NEW(memory, mesh_edge, grid->mesh.edge_count);
  if (!edges) return OUT_OF_MEMORY(error);
  int count = 0;
  *depth = 0;
  FOR_EACH_BOUNDARY (b, domain)
    for (int i = 0; i < grid->boundaries[b->number].edges && boundary_kinds(domain, b) & WALL_FACES;
         i++) {
      double width = 0;
      TRY(struck_width(domain, b, first_edge_of(grid, b->number) + i, &width, error));
      if (width > 0) edges[count++] = grid->edges_of[b->number].edges[i], *depth += width / 2;
    }
  return edge_set_create(&grid->mesh, edges, count, memory, struck, error);
}

/* Takes out the velocity towards the nearest struck wall. The velocity along it stays, since gas
 * that began at rest on a wall that slips would linger there. */
static void soften(const mesh_subdomain *sub, vector2 x, icosa_state *state) {
  const mesh_edge *edge;
  double u;
  const double distance = edge_set_distance(&sub->struck, x, &edge, &u);
  const quad *cell = &sub->grid->mesh.cells[edge->cell];
  const vector2 away = distance > 1e-9 * sub->softening_depth
                           ? unit_along(point_minus(x, side_position(cell, edge->side, u)))
                           : left_of(unit_along(side_tangent(cell, edge->side, u)));
  const double excess = (1 - tanh(distance / sub->softening_depth)) *
                        point_dot(away, (vector2){state->velocity[0], state->velocity[1]});
  state->velocity[0] -= excess * away.x, state->velocity[1] -= excess * away.y;
}

icosa_status starting_moments(const mesh_subdomain *sub, const double position[3], bool in_frame,
                              double moments[STATE_MOMENTS], icosa_error *error) {
  icosa_state state;
  TRY(initial_state_at(sub->domain, position, &state, error));
  if (sub->softening_depth > 0) soften(sub, (vector2){position[0], position[1]}, &state);
  state_to_moments(sub->domain, &state, in_frame, moments);
  return ICOSA_OK;
}

typedef struct {
  model physics;
  int first, count; /* the cells of this batch */
  void *populations;
  double *moments; /* of one cell for each thread */
} start_job;

static icosa_status evaluate_z_cell(const mesh_subdomain *sub, int cell, int z_cell, double *out,
                                    icosa_error *error) {
  enum { MAX_NODES = MAX_POINTS * MAX_CELL_NODES };
  const mesh_layout *mesh = &sub->mesh.layout;
  const int layers = sub->z.cell.points;
  const double area = quad_area(&sub->grid->mesh.cells[cell]);
  double moments[MAX_NODES][STATE_MOMENTS] = {{0}}, shares[MAX_NODES] = {0};
  for (int j = 0; j < mesh->nodes; j++) {
    const vector2 at = node_position(sub->grid, cell, j);
    for (int k = 0, i = j; k < layers; k++, i += mesh->nodes) {
      shares[i] = sub->areas[(int64_t)cell * mesh->nodes + j] / area * sub->z.cell.weight[k];
      TRY(starting_moments(sub, (double[]){at.x, at.y, layer_position(sub, z_cell * layers + k)},
                           false, moments[i], error));
    }
  }
  if (sub->plan.positivity) limit_initial_cell(&sub->plan, shares, moments);
  for (int i = 0; i < layers * mesh->nodes; i++)
    for (int field = 0; field < STATE_MOMENTS; field++)
      out[field * mesh->cell_stride + layer_offset(mesh, 0, z_cell * layers + i / mesh->nodes) +
          i % mesh->nodes] = moments[i][field];
  return ICOSA_OK;
}

static void start_node(const mesh_subdomain *sub, const start_job *job, const cell_moments *moments,
                       int layer, int at) {
  const step_plan *plan = &sub->plan;
  const mesh_layout *mesh = &sub->mesh.layout;
  const int cell = moments->first;
  double populations[MAX_ARRAYS], fields[MAX_NODE_FIELDS] = {0};
  memset(populations, 0, (size_t)plan->populations * sizeof *populations);
  for (int a = plan->force_field; a >= 0 && a < plan->force_field + 3; a++)
    fields[a] =
        plan_get(plan, sub->fields, a * mesh->array_stride + layer_offset(mesh, cell, layer) + at);
  load_equilibrium(&job->physics, node_at(populations, 1), node_at(fields, 1),
                   (const double *)moments->values + layer_offset(mesh, 0, layer) + at,
                   mesh->cell_stride, kind_of(plan->dimensions, plan->compressible));
  if (sub->domain->problem.scheme.consistent_start) {
    const local_flow flow = flow_at_point(sub, moments, point_of_node(sub, cell, layer, at), true);
    add_initial_departure(&job->physics, plan, &flow, populations);
  }
  for (int array = 0; array < plan->populations; array++)
    plan_put(plan, job->populations,
             layer_offset(mesh, array * job->count + cell - job->first, layer) + at,
             populations[array]);
}

static icosa_status start_cell(const mesh_subdomain *sub, int index, void *context,
                               icosa_error *error) {
  const start_job *job = context;
  const mesh_layout *mesh = &sub->mesh.layout;
  const cell_moments moments = {job->first + index, 1, true,
                                job->moments +
                                    omp_get_thread_num() * (MAX_MOMENTS * mesh->cell_stride)};
  for (int z_cell = 0; z_cell < sub->z.cells; z_cell++)
    TRY(evaluate_z_cell(sub, moments.first, z_cell, moments.values, error));
  for (int layer = 0; layer < mesh->layers; layer++)
    for (int at = 0; at < mesh->nodes; at++)
      start_node(sub, job, &moments, layer, at);
  return ICOSA_OK;
}

static icosa_status start_in_batches(mesh_subdomain *sub, arena *scratch, icosa_error *error) {
  enum { VALUES_AT_ONCE = 1 << 20 };
  const mesh_layout *mesh = &sub->mesh.layout;
  const int64_t a_cell = mesh->populations * mesh->cell_stride;
  const int most = min_int(mesh->cells, max_int(sub->plan.threads, (int)(VALUES_AT_ONCE / a_cell)));
  start_job *job = ARENA_NEW(scratch, start_job, 1);
  if (!job) return OUT_OF_MEMORY(error);
  set_up_model(&sub->plan, &job->physics);
  job->populations = arena_alloc(scratch, (size_t)(most * a_cell), plan_value_size(&sub->plan));
  job->moments = ARENA_NEW(scratch, double, sub->plan.threads *(MAX_MOMENTS * mesh->cell_stride));
  if (!job->populations || !job->moments) return OUT_OF_MEMORY(error);
  for (; job->first < mesh->cells; job->first += most) {
    job->count = min_int(most, mesh->cells - job->first);
    TRY(for_each_index(sub, job->count, start_cell, job, error));
    TRY(copy_runs(sub,
                  (value_runs){MESH_POPULATIONS, job->first * mesh->cell_stride,
                               job->count * mesh->cell_stride, mesh->populations,
                               mesh->array_stride},
                  job->populations, FROM_HOST, error));
  }
  return ICOSA_OK;
}

icosa_status write_start(mesh_subdomain *sub, icosa_error *error) {
  arena scratch = {0};
  const icosa_status status = start_in_batches(sub, &scratch, error);
  arena_free(&scratch);
  return status;
}
