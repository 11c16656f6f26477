/* The reference back end on a mesh: plain loops in double precision, on one thread. Its arrays have
 * no padding. */
#include "backend/reference/mesh.h"

#include "backend/mesh_host.h"
#include "base/error.h"
#include "base/numbers.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  mesh_store store;
  const step_plan *plan;
  const mesh_layout *mesh;
  populations *cell;
} mesh_reference;

static double *stored_at(const mesh_reference *self, mesh_buffer buffer, int array,
                         int64_t offset) {
  return (double *)self->store.buffers[buffer] +
         array *
             (buffer == MESH_BOUNDARY ? self->mesh->boundary_stride : self->mesh->array_stride) +
         offset;
}

static double *population_at(const mesh_reference *self, int array, int cell, int layer) {
  return stored_at(self, MESH_POPULATIONS, array, layer_offset(self->mesh, cell, layer));
}

static double *of_array(const step_plan *plan, populations *p, int array) {
  return array < plan->set.count ? &p->f[array] : &p->g[array - plan->set.count];
}

static double at_rest(const step_plan *plan, int array) {
  return plan->set.weight[array % plan->set.count] *
         (array < plan->set.count ? 1 : plan->two_cv - plan->dimensions);
}

static void move_node(const mesh_reference *self, int64_t offset, populations *p,
                      copy_direction direction) {
  if (direction == TO_HOST) memset(p, 0, sizeof *p);
  for (int array = 0; array < self->mesh->populations; array++)
    if (direction == TO_HOST)
      *of_array(self->plan, p, array) =
          *stored_at(self, MESH_POPULATIONS, array, offset) + at_rest(self->plan, array);
    else
      *stored_at(self, MESH_POPULATIONS, array, offset) =
          *of_array(self->plan, p, array) - at_rest(self->plan, array);
}

static macroscopic state_in(const mesh_reference *self, int first_array, int64_t offset) {
  const double *m = stored_at(self, MESH_BOUNDARY, first_array, offset);
  const int64_t stride = self->mesh->boundary_stride;
  return (macroscopic){
      1 + m[0], {m[stride], m[2 * stride], m[3 * stride]}, 1 + m[MOMENT_TEMPERATURE * stride]};
}

/* `met` has the node's MET values, less those at rest. */
static void meet_node(const mesh_reference *self, int64_t offset, const double *met, int64_t step,
                      bool in_step) {
  const step_plan *plan = self->plan;
  const mesh_layout *mesh = self->mesh;
#define AT(array) (*stored_at(self, MESH_BOUNDARY, array, offset))
  boundary_node b = {(int)AT(PATCH_RULE),
                     {AT(PATCH_NORMAL), AT(PATCH_NORMAL + 1), AT(PATCH_NORMAL + 2)},
                     AT(PATCH_RATE),
                     AT(first_given(mesh, step) + GIVEN_HEAT_FLUX),
                     .given = state_in(self, first_given(mesh, step), offset),
                     .held = state_in(self, PATCH_HELD, offset)};
  if ((b.rule & RULE_KIND) == FACE_SYMMETRY) return;
  for (int i = 0; i < plan->set.count / 2 * 2; i++)
    b.entering[i] = (AT(FIRST_CROSSING + i / 2) + dot(plan->set.velocity[i], b.normal)) / 2;
  for (int array = 0; array < mesh->populations; array++)
    *of_array(plan, &b.met, array) =
        met[array] +
        at_rest(plan, array) * (rule_reflects(b.rule) ? b.entering[array % plan->set.count] : 1);
  apply_mesh_rule(plan, &b);
  for (int array = 0; array < mesh->populations; array++)
    AT(first_added(mesh) + array) =
        *of_array(plan, &b.added, array) - (rule_reflects(b.rule) ? 0 : at_rest(plan, array));
  for (int a = 0; a < 3; a++)
    AT(PATCH_STRESS + a) = b.momentum_flux[a] - b.normal[a];
  AT(PATCH_HEAT) = b.heat;
  const double held[STATE_MOMENTS] = {b.held.rho - 1, b.held.u[0], b.held.u[1], b.held.u[2],
                                      b.held.theta - 1};
  for (int i = 0; i < STATE_MOMENTS && in_step && !(b.rule & RULE_IS_IDLE); i++)
    AT(PATCH_HELD + i) = held[i];
#undef AT
}

/* One row of the product of a target's blocks. `first_table` is the first of their three tables. */
static double product(const mesh_reference *self, mesh_table first_table, int target, int array,
                      int layer, int row) {
  const mesh_layout *mesh = self->mesh;
  const int *first =
      TABLE(int, mesh, first_table) +
      (first_table == DAMPING_FIRST
           ? target
           : target * mesh->directions + TABLE(int, mesh, DIRECTION_OF)[array % mesh->velocities]);
  const int rows = first_table == GATHER_FIRST ? mesh->points : mesh->nodes;
  double sum = 0;
  for (int i = first[0]; i < first[1]; i++) {
    const mesh_block block = TABLE(mesh_block, mesh, first_table + 1)[i];
    const int source = turned_array(mesh, block.turn, array);
    const double *values = block.source < 0
                               ? stored_at(self, MESH_BOUNDARY, first_added(mesh) + source,
                                           edge_patch(mesh, ~block.source, layer))
                               : population_at(self, source, block.source, layer);
    for (int column = 0; column < (block.source < 0 ? mesh->points : mesh->nodes); column++)
      sum += TABLE(double, mesh, first_table + 2)[block.weights + column * rows + row] *
             values[column];
  }
  return sum;
}

static void meet_edges(const mesh_reference *self, int64_t step, bool in_step) {
  const mesh_layout *mesh = self->mesh;
  const node_range all = {{0}, {mesh->points, mesh->layers, mesh->edges}};
  FOR_EACH_NODE (i, all) {
    double met[2 * ICOSA_MAX_VELOCITIES];
    for (int array = 0; array < mesh->populations; array++)
      met[array] = product(self, GATHER_FIRST, i[2], array, i[1], i[0]);
    meet_node(self, edge_patch(mesh, i[2], i[1]) + i[0], met, step, in_step);
  }
}

static void meet_end_node(const mesh_reference *self, int end, int cell, int node, int64_t step,
                          bool in_step) {
  const mesh_layout *mesh = self->mesh;
  const int64_t offset = end_patch(mesh, end, cell) + node;
  const int rule = (int)*stored_at(self, MESH_BOUNDARY, PATCH_RULE, offset),
            last = end ? mesh->layers - 1 : 0, inwards = end ? -1 : 1;
  double met[2 * ICOSA_MAX_VELOCITIES] = {0};
  for (int array = 0; array < mesh->populations; array++) {
    const double *fluxes =
        TABLE(double, mesh, END_FLUXES) +
        (end * mesh->z_shifts + TABLE(int, mesh, Z_SHIFT_OF)[array % mesh->velocities]) *
            mesh->ghosts;
    for (int k = 0; k < mesh->ghosts && rule_reflects(rule); k++)
      met[array] += fluxes[k] * population_at(self, turned_array(mesh, BOUNCE_BACK, array), cell,
                                              last + k * inwards)[node];
    for (int k = 0; k < mesh->points && !rule_reflects(rule); k++) {
      const double on_end = TABLE(double, mesh, END_TRACES)[k], nearest = k == 0;
      met[array] +=
          (on_end + nearest) / 2 * population_at(self, array, cell, last + k * inwards)[node] +
          (on_end - nearest) / 2 *
              population_at(self, turned_array(mesh, BOUNCE_BACK, array), cell,
                            last + k * inwards)[node];
    }
  }
  meet_node(self, offset, met, step, in_step);
  for (int array = 0; array < mesh->populations; array++) {
    const int velocity = array % mesh->velocities,
              image = (rule & RULE_KIND) == FACE_SYMMETRY
                          ? array - velocity + self->plan->mirror[2][velocity]
                          : turned_array(mesh, BOUNCE_BACK, array);
    for (int k = 0; k < mesh->ghosts; k++)
      population_at(self, array, cell, last - (k + 1) * inwards)[node] =
          *stored_at(self, MESH_BOUNDARY, first_added(mesh) + array, offset) +
          (rule_reflects(rule) ? population_at(self, image, cell, last + k * inwards)[node] : 0);
  }
}

static void meet_ends(const mesh_reference *self, int64_t step, bool in_step) {
  const node_range all = {{0}, {self->mesh->nodes, self->mesh->cells, 2}};
  FOR_EACH_NODE (i, all)
    if (self->mesh->has_end[i[2]]) meet_end_node(self, i[2], i[1], i[0], step, in_step);
}

static double along_z(const mesh_reference *self, int array, int cell, int layer, int node) {
  const mesh_layout *mesh = self->mesh;
  const int shift = TABLE(int, mesh, Z_SHIFT_OF)[array % mesh->velocities],
            start = TABLE(int, mesh, Z_STARTS)[(shift * mesh->layers + layer) / mesh->points];
  double sum = shift ? 0 : population_at(self, array, cell, layer)[node];
  for (int k = 0; k < TABLE(int, mesh, Z_WIDTHS)[shift]; k++)
    sum += TABLE(double, mesh, Z_WEIGHTS)[(shift * mesh->layers + layer) * mesh->z_width + k] *
           population_at(self, array, cell,
                         mesh->wraps ? modulo(start + k, mesh->layers) : start + k)[node];
  return sum;
}

/* `table` says which: STREAM_FIRST, DAMPING_FIRST or Z_WEIGHTS. */
static icosa_status stream(mesh_reference *self, mesh_table table, int64_t step,
                           icosa_error *error) {
  const mesh_layout *mesh = self->mesh;
  const mesh_plan *plan = self->plan->mesh;
  const bool in_plane = table != Z_WEIGHTS;
  if (!in_plane && plan->exchange) TRY(plan->exchange(plan->context, error));
  if (table != DAMPING_FIRST) (in_plane ? meet_edges : meet_ends)(self, step, true);
  const node_range all = {{0}, {mesh->nodes, mesh->layers, mesh->cells}};
  for (int array = 0; array < mesh->populations; array++)
    FOR_EACH_NODE (i, all) {
      const int cell = TABLE(int, mesh, CELL_ORDER)[i[2]];
      ((double *)
           self->store.spare)[array * mesh->array_stride + layer_offset(mesh, cell, i[1]) + i[0]] =
          in_plane ? population_at(self, array, cell, i[1])[i[0]] +
                         product(self, table, i[2], array, i[1], i[0])
                   : along_z(self, array, cell, i[1], i[0]);
    }
  swap_populations(&self->store);
  return ICOSA_OK;
}

static surroundings surroundings_at(const mesh_reference *self, int64_t offset) {
  const step_plan *plan = self->plan;
  surroundings here = {.spacing = plan->node_spacing, .conductivity = 1};
  for (int a = 0; a < 3; a++)
    here.acceleration[a] =
        plan->acceleration[a] +
        (plan->force_field < 0 ? 0 : *stored_at(self, MESH_FIELDS, plan->force_field + a, offset));
  if (plan->subgrid) here.eddy = *stored_at(self, MESH_FIELDS, plan->eddy_field, offset);
  if (!plan->mesh->has_places) return here;
  for (int field = 0; field <= SPONGE_RATE; field++)
    here.sponge[field] = *stored_at(self, MESH_FIELDS, first_place_array(plan) + field, offset);
  here.spacing = fmin(
      here.spacing, *stored_at(self, MESH_FIELDS, first_place_array(plan) + AXIS_SPACING, offset));
  return here;
}

static void collide_cell(const mesh_reference *self, int cell, int first_layer, int layers) {
  const mesh_layout *mesh = self->mesh;
  const int64_t offset = layer_offset(mesh, cell, first_layer);
  const int count = layers * mesh->nodes;
  double shares[MAX_POINTS * MAX_POINTS * MAX_POINTS] = {0};
  for (int i = 0; i < count; i++) {
    move_node(self, offset + i, &self->cell[i], TO_HOST);
    shares[i] =
        TABLE(double, mesh,
              NODE_METRICS)[(cell * METRICS + SHARE_OF_CELL) * mesh->nodes + i % mesh->nodes] *
        (layers > 1 ? self->plan->cell.weight[i / mesh->nodes] : 1);
  }
  if (self->plan->positivity) limit_cell(self->plan, count, shares, self->cell);
  for (int i = 0; i < count; i++) {
    const surroundings here = surroundings_at(self, offset + i);
    const double sensor = collide_node(self->plan, &here, &self->cell[i]);
    move_node(self, offset + i, &self->cell[i], FROM_HOST);
    if (self->plan->shock_capturing)
      *stored_at(self, MESH_POPULATIONS, mesh->populations, offset + i) = sensor;
  }
}

static icosa_status advance(backend *head, int64_t first_step, int64_t steps, icosa_error *error) {
  mesh_reference *self = (mesh_reference *)head;
  const mesh_layout *mesh = self->mesh;
  const int layers = min_int(mesh->layers, mesh->points);
  for (int64_t step = first_step; step < first_step + steps; step++) {
    if (z_comes_first(mesh, step)) TRY(stream(self, Z_WEIGHTS, step, error));
    if (self->plan->mesh->damps) TRY(stream(self, DAMPING_FIRST, step, error));
    TRY(stream(self, STREAM_FIRST, step, error));
    if (z_comes_last(mesh, step)) TRY(stream(self, Z_WEIGHTS, step, error));
    for (int cell = 0; cell < mesh->cells; cell++)
      for (int layer = 0; layer < mesh->layers; layer += layers)
        collide_cell(self, cell, layer, layers);
  }
  return ICOSA_OK;
}

static icosa_status read_cells(backend *head, int first, int count, void *moments,
                               icosa_error *error) {
  (void)error;
  const mesh_reference *self = (mesh_reference *)head;
  const mesh_layout *mesh = self->mesh;
  const node_range all = {{0}, {mesh->nodes, mesh->layers, count}};
  FOR_EACH_NODE (i, all) {
    const int64_t offset = layer_offset(mesh, first + i[2], i[1]) + i[0];
    populations p;
    move_node(self, offset, &p, TO_HOST);
    const macroscopic s = macroscopic_of(self->plan, &p);
    const surroundings here = surroundings_at(self, offset);
    const double *g = here.acceleration,
                 sensor = self->plan->shock_capturing
                              ? *stored_at(self, MESH_POPULATIONS, mesh->populations, offset)
                              : 0,
                 values[MAX_MOMENTS] = {s.rho - 1,
                                        s.u[0] - g[0] / 2,
                                        s.u[1] - g[1] / 2,
                                        s.u[2] - g[2] / 2,
                                        s.theta - 1,
                                        sensor,
                                        0,
                                        here.eddy};
    for (int field = 0; field < self->plan->moments && field < MAX_MOMENTS; field++)
      ((double *)moments)[layer_offset(mesh, field * count + i[2], i[1]) + i[0]] = values[field];
  }
  return ICOSA_OK;
}

static icosa_status meet_boundaries(backend *head, int64_t step, icosa_error *error) {
  (void)error;
  meet_edges((mesh_reference *)head, step, false);
  meet_ends((mesh_reference *)head, step, false);
  return ICOSA_OK;
}

static icosa_status update_mean(backend *head, mean_task task, icosa_error *error) {
  (void)error;
  const mesh_reference *self = (mesh_reference *)head;
  const mesh_layout *mesh = self->mesh;
  const node_range all = {{0}, {mesh->nodes, mesh->layers, mesh->cells}};
  FOR_EACH_NODE (i, all) {
    const int64_t offset = layer_offset(mesh, i[2], i[1]) + i[0];
    populations p;
    move_node(self, offset, &p, TO_HOST);
    average_node(self->plan, task, stored_at(self, MESH_FIELDS, self->plan->mean_field, offset),
                 mesh->array_stride, &p);
    move_node(self, offset, &p, FROM_HOST);
  }
  return ICOSA_OK;
}

static const mesh_ops ops = {MESH_HOST_OPS(double, advance, update_mean), read_cells,
                             meet_boundaries};

icosa_status reference_create_on_mesh(const step_plan *plan, const char *path, backend **created,
                                      icosa_error *error) {
  (void)path;
  mesh_reference *self = heap_new(sizeof *self);
  if (!self) return OUT_OF_MEMORY(error);
  *created = &self->store.head;
  TRY(mesh_store_create(&self->store, &ops, plan, error));
  self->plan = plan, self->mesh = &plan->mesh->layout;
  self->cell = ARENA_NEW(&self->store.memory, populations, self->mesh->nodes * self->mesh->points);
  snprintf((*created)->device, sizeof(*created)->device, "one CPU core");
  snprintf((*created)->path, sizeof(*created)->path, "plain");
  return self->cell ? ICOSA_OK : OUT_OF_MEMORY(error);
}
