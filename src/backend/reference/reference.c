/* The reference back end: plain loops in double precision, on one thread. */
#include "backend/host.h"
#include "backend/reference/mesh.h"
#include "base/error.h"
#include "base/numbers.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  host_store store;
  double *line;
  macroscopic *states;
  populations *cell;
} reference;

static double *array_at(const host_store *store, const int node[3], int array) {
  return (double *)store->origin + host_offset(store, node[0], node[1], node[2]) +
         array * store->array_stride;
}

/* The store holds f and g minus their equilibria at rest. */
static void read_node(const host_store *store, const int node[3], populations *p) {
  const step_plan *plan = store->head.plan;
  for (int i = 0; i < plan->set.count; i++) {
    const double w = plan->set.weight[i], g_at_rest = (plan->two_cv - plan->dimensions) * w;
    p->f[i] = *array_at(store, node, i) + w;
    p->g[i] = plan->compressible ? *array_at(store, node, plan->set.count + i) + g_at_rest : 0;
  }
}

static void write_node(const host_store *store, const int node[3], const populations *p) {
  const step_plan *plan = store->head.plan;
  for (int i = 0; i < plan->set.count; i++) {
    const double w = plan->set.weight[i], g_at_rest = (plan->two_cv - plan->dimensions) * w;
    *array_at(store, node, i) = p->f[i] - w;
    if (plan->compressible) *array_at(store, node, plan->set.count + i) = p->g[i] - g_at_rest;
  }
}

static macroscopic from_moments(const step_plan *plan, const double *moments, int64_t stride) {
  macroscopic s = {.rho = 1 + moments[MOMENT_DENSITY * stride], .theta = 1};
  for (int a = 0; a < 3; a++)
    s.u[a] = moments[(MOMENT_VELOCITY + a) * stride];
  if (plan->compressible) s.theta += moments[MOMENT_TEMPERATURE * stride];
  return s;
}

static surroundings surroundings_of(const host_store *store, const int node[3]) {
  const step_plan *plan = store->head.plan;
  surroundings here = {.spacing = plan->node_spacing, .conductivity = 1};
  for (int a = 0; a < 3; a++) {
    const double *table = plan->axis[a].table;
    here.acceleration[a] = plan->acceleration[a];
    if (plan->force_field >= 0)
      here.acceleration[a] += *array_at(store, node, plan->stepped_arrays + plan->force_field + a);
    for (int field = 0; field <= SPONGE_RATE && table; field++)
      here.sponge[field] += table[field * table_pitch(plan, a) + node[a]];
    if (table)
      here.spacing = fmin(here.spacing, table[AXIS_SPACING * table_pitch(plan, a) + node[a]]);
  }
  for (int field = 0; field < STATE_MOMENTS && plan->sponge_field >= 0; field++)
    here.sponge[field] += *array_at(store, node, plan->stepped_arrays + plan->sponge_field + field);
  if (plan->subgrid) here.eddy = *array_at(store, node, plan->stepped_arrays + plan->eddy_field);
  if (plan->body_field < 0) return here;
  here.depth = *array_at(store, node, plan->stepped_arrays + plan->body_field + BODY_DEPTH);
  for (int a = 0; a < plan->dimensions; a++)
    here.normal[a] =
        *array_at(store, node, plan->stepped_arrays + plan->body_field + BODY_NORMAL + a);
  for (int field = 0; field < SURFACE_FIELDS; field++)
    here.surface[field] =
        plan->surface_field < 0
            ? plan->surface[field]
            : *array_at(store, node, plan->stepped_arrays + plan->surface_field + field);
  describe_body(plan, &here);
  return here;
}

static double *kick_at(const host_store *store, const int node[3], int which) {
  return array_at(store, node,
                  store->head.plan->stepped_arrays + store->head.plan->kick_field + which);
}

static macroscopic flow_at(const host_store *store, const int node[3]) {
  populations p;
  read_node(store, node, &p);
  const surroundings here = surroundings_of(store, node);
  const step_plan *plan = store->head.plan;
  macroscopic s = macroscopic_of(plan, &p);
  for (int i = 0; i < plan->dimensions + plan->compressible && here.depth > 0; i++)
    *(i < plan->dimensions ? &s.u[i] : &s.theta) -= *kick_at(store, node, i) / 2;
  for (int a = 0; a < 3; a++)
    s.u[a] += store->head.plan->frame[a] - here.acceleration[a] / 2;
  return s;
}

static double sensor_at(const host_store *store, const int node[3]) {
  return store->head.plan->shock_capturing ? *array_at(store, node, store->head.plan->populations)
                                           : 0;
}

static void fill_column(const host_store *store, stage now, int side, int64_t step,
                        const int edge[3]) {
  const step_plan *plan = store->head.plan;
  const int a = now.filled, outward = side ? 1 : -1;
  const face_plan *face = &plan->axis[a].face[side];
  const face_shape shape = plan_face_shape(plan, a);
  const int64_t size = shape.field_size;
  double *held = (double *)store->face[a][side] + edge[shape.along] +
                 (int64_t)edge[shape.across] * shape.pitch;
  const double *given = held + first_given_field(face, step) * size;
  populations cell[MAX_POINTS], inner, ghost;
  for (int layer = 0, node[3] = {edge[0], edge[1], edge[2]}; layer < plan->axis[a].grid.cell.points;
       layer++, node[a] -= outward)
    read_node(store, node, &cell[layer]);
  face_node here = {a,
                    side,
                    now.streamed,
                    (face_kind)given[GIVEN_KIND * size],
                    macroscopic_of(plan, cell),
                    from_moments(plan, given, size),
                    given[GIVEN_HEAT_FLUX * size],
                    .distance = face->distance};
  if (here.kind == FACE_OUTFLOW) {
    const double pressure = pressure_of(&here.given);
    here.given = from_moments(plan, held, size);
    here.given.rho = pressure / here.given.theta;
  }
  bool plausible = true;
  for (int layer = 0; layer < plan->axis[a].grid.cell.points && plan->positivity && now.streamed;
       layer++) {
    const macroscopic s = macroscopic_of(plan, &cell[layer]);
    plausible &= s.rho > 0 && s.theta > 0 && dot(s.u, s.u) + s.theta < MAX_PLAUSIBLE_ENERGY;
  }
  if (1U << here.kind & OPEN_FACES && plausible) look_inwards(plan, cell, held, size, &here);
  const surroundings around = surroundings_of(store, edge);
  memcpy(here.acceleration, around.acceleration, sizeof here.acceleration);
  for (int layer = 0; layer < plan->axis[a].ghosts; layer++) {
    int node[3] = {edge[0], edge[1], edge[2]};
    if (1U << here.kind & MIRRORING_FACES) node[a] -= layer * outward;
    read_node(store, node, &inner);
    copy_image(plan, &here, &inner, &ghost);
    if (plausible) apply_rule(plan, &here, face->distance[layer], &ghost);
    const double passing =
        plausible && fabs(around.surface[a] + plan->frame[a]) > 1e-7 ? around.solid : 0;
    read_node(store, edge, &inner);
    for (int i = 0; i < plan->set.count; i++) { /* a body that moves through the boundary */
      ghost.f[i] += passing * (inner.f[i] - ghost.f[i]);
      ghost.g[i] += passing * (inner.g[i] - ghost.g[i]);
    }
    node[a] = edge[a] + (layer + 1) * outward;
    write_node(store, node, &ghost);
  }
}

static void fill_ghosts(const host_store *store, stage now, int64_t step) {
  const int axis = now.filled;
  for (int side = 0; side < 2; side++) {
    if (!store->head.plan->axis[axis].face[side].kinds) continue;
    node_range face = plan_range(store->head.plan);
    face.from[axis] = side ? face.to[axis] - 1 : 0;
    face.to[axis] = face.from[axis] + 1;
    FOR_EACH_NODE (edge, face)
      fill_column(store, now, side, step, edge);
  }
}

static void limit(const reference *self) {
  const axis_plan *axis = self->store.head.plan->axis;
  const node_range cells = {{0}, {axis[0].grid.cells, axis[1].grid.cells, axis[2].grid.cells}};
  FOR_EACH_NODE (cell, cells) {
    node_range nodes;
    double shares[MAX_POINTS * MAX_POINTS * MAX_POINTS];
    for (int a = 0; a < 3; a++)
      nodes.from[a] = cell[a] * axis[a].grid.cell.points,
      nodes.to[a] = nodes.from[a] + axis[a].grid.cell.points;
    FOR_EACH_NODE (node, nodes) {
      const int64_t n = range_index(&nodes, node[0], node[1], node[2]);
      read_node(&self->store, node, &self->cell[n]);
      shares[n] = 1;
      for (int a = 0; a < 3; a++)
        shares[n] *= axis[a].grid.cell.weight[node[a] - nodes.from[a]];
    }
    limit_cell(self->store.head.plan, (int)count_nodes(&nodes), shares, self->cell);
    FOR_EACH_NODE (node, nodes)
      write_node(&self->store, node, &self->cell[range_index(&nodes, node[0], node[1], node[2])]);
  }
}

static void stream(const reference *self, int axis, int array) {
  const step_plan *plan = self->store.head.plan;
  const grid_axis *grid = &plan->axis[axis].grid;
  const banded *op = plan_shift(plan, axis, array);
  const int64_t stride = self->store.stride[axis];
  node_range starts = plan_range(plan);
  starts.to[axis] = 1;
  FOR_EACH_NODE (node, starts) {
    double *f = array_at(&self->store, node, array);
    for (int i = 0; i < grid->nodes; i++) {
      self->line[i] = 0;
      for (int k = 0; k < op->width; k++) {
        const int source = grid->wraps ? modulo(op->start[i] + k, grid->nodes) : op->start[i] + k;
        self->line[i] += op->weight[i * op->width + k] * f[source * stride];
      }
    }
    for (int i = 0; i < grid->nodes; i++)
      f[i * stride] = self->line[i];
  }
}

static void collide(const host_store *store) {
  const step_plan *plan = store->head.plan;
  const node_range all = plan_range(plan);
  FOR_EACH_NODE (node, all) {
    const surroundings here = surroundings_of(store, node);
    populations p;
    read_node(store, node, &p);
    const double sensor = collide_node(plan, &here, &p);
    double kick[4] = {0};
    if (here.depth > 0) penalise_node(plan, &here, &p, kick);
    for (int i = 0; i < plan->dimensions + plan->compressible && here.depth > 0; i++)
      *kick_at(store, node, i) = kick[i];
    write_node(store, node, &p);
    if (plan->shock_capturing) *array_at(store, node, plan->populations) = sensor;
  }
}

static void visit_layer(const host_store *store, int a, int side, bool absorbing) {
  const step_plan *plan = store->head.plan;
  const layer_shape shape = plan_layer_shape(plan, a, side);
  FOR_EACH_NODE (node, shape.nodes) {
    const layer_place place = {&shape, a, node, store->face[a][side]};
    populations p;
    read_node(store, node, &p);
    if (absorbing) {
      absorb_node(plan, &place, surroundings_of(store, node).acceleration[a], &p);
      write_node(store, node, &p);
    } else {
      note_mean_flux(plan, &place, &p);
    }
  }
}

static icosa_status run_stage(reference *self, stage now, int64_t step, icosa_error *error) {
  backend *head = &self->store.head;
  if (now.filled >= 0) {
    fill_ghosts(&self->store, now, step);
    TRY(host_send_halo(head, now.filled, error));
    TRY(host_receive_halo(head, now.filled, error));
  }
  for (int array = 0; array < head->plan->populations; array++) {
    if (now.filled >= 0) stream(self, now.filled, array);
    for (int a = 0; a < 3; a++)
      if (now.axes >> a & 1 && a != now.filled) stream(self, a, array);
  }
  return ICOSA_OK;
}

static icosa_status advance(backend *self, int64_t first_step, int64_t steps, icosa_error *error) {
  for (int64_t step = first_step; step < first_step + steps; step++) {
    host_place_bodies((host_store *)self, step - first_step);
    stage stages[3];
    const int count = stages_of_step(self->plan, step, stages);
    for (int i = 0; i < count; i++)
      TRY(run_stage((reference *)self, stages[i], step, error));
    if (self->plan->positivity) limit((reference *)self);
    collide((const host_store *)self);
    for (int i = 0; i < 12; i++)
      if (self->plan->axis[i % 6 / 2].face[i % 2].layer_nodes)
        visit_layer((const host_store *)self, i % 6 / 2, i % 2, i >= 6);
  }
  return ICOSA_OK;
}

static icosa_status write_equilibrium(backend *self, const node_range *rows, const void *moments,
                                      icosa_error *error) {
  (void)error;
  const double *next = moments;
  FOR_EACH_NODE (node, *rows) {
    macroscopic s = from_moments(self->plan, next++, count_nodes(rows));
    const surroundings here = surroundings_of((const host_store *)self, node);
    for (int a = 0; a < 3; a++)
      s.u[a] -= self->plan->frame[a];
    s = start_in_body(self->plan, &here, s);
    for (int a = 0; a < 3; a++)
      s.u[a] += here.acceleration[a] / 2;
    populations eq;
    equilibrium_of(self->plan, &s, &eq);
    write_node((const host_store *)self, node, &eq);
  }
  return ICOSA_OK;
}

static icosa_status read_moments(backend *self, const node_range *nodes, void *moments,
                                 icosa_error *error) {
  (void)error;
  const host_store *store = (const host_store *)self;
  const step_plan *plan = self->plan;
  double *next = moments;
  FOR_EACH_NODE (node, *nodes) {
    const macroscopic s = flow_at(store, node);
    const double all[MAX_MOMENTS] = {s.rho - 1,
                                     s.u[0],
                                     s.u[1],
                                     s.u[2],
                                     s.theta - 1,
                                     sensor_at(store, node),
                                     surroundings_of(store, node).solid,
                                     surroundings_of(store, node).eddy};
    for (int field = 0; field < plan->moments && field < MAX_MOMENTS; field++)
      next[field * count_nodes(nodes)] = all[field];
    next++;
  }
  return ICOSA_OK;
}

static icosa_status grow_mass(backend *self, double growth, icosa_error *error) {
  (void)error;
  const node_range all = plan_range(self->plan);
  FOR_EACH_NODE (node, all) {
    populations p;
    read_node((const host_store *)self, node, &p);
    for (int i = 0; i < self->plan->set.count; i++)
      p.f[i] *= 1 + growth, p.g[i] *= 1 + growth;
    write_node((const host_store *)self, node, &p);
  }
  return ICOSA_OK;
}

static icosa_status update_mean(backend *self, mean_task task, icosa_error *error) {
  (void)error;
  const host_store *store = (const host_store *)self;
  const step_plan *plan = self->plan;
  const node_range all = plan_range(plan);
  FOR_EACH_NODE (node, all) {
    populations p;
    read_node(store, node, &p);
    average_node(plan, task, array_at(store, node, plan->stepped_arrays + plan->mean_field),
                 store->array_stride, &p);
    write_node(store, node, &p);
  }
  return ICOSA_OK;
}

/* The state at a quadrature point, or at node k of that point's cell along `axis`. */
static const macroscopic *state_near(const reference *self, const int point[3], int axis, int k) {
  int64_t index = 0;
  for (int a = 2; a >= 0; a--) {
    const axis_plan *along = &self->store.head.plan->axis[a];
    const int node =
        a == axis ? along->rule.slope.start[point[a]] + k : along->rule.value.start[point[a]];
    index = index * along->grid.nodes + node % along->grid.nodes;
  }
  return &self->states[index];
}

static void gradient_at(const reference *self, const int point[3], double du[3][3]) {
  for (int b = 0; b < 3; b++) {
    const banded *slope = &self->store.head.plan->axis[b].rule.slope;
    for (int k = 0; k < slope->width; k++)
      for (int a = 0; a < 3; a++)
        du[a][b] +=
            slope->weight[point[b] * slope->width + k] * state_near(self, point, b, k)->u[a];
  }
}

static void add_point(const reference *self, const int point[3], double totals[TOTALS]) {
  const step_plan *plan = self->store.head.plan;
  const macroscopic *s = state_near(self, point, -1, 0);
  double share = 1, cell_share = 1, du[3][3] = {{0}}, highest[3][3] = {{0}};
  int node[3];
  for (int b = 0; b < 3; b++) {
    share *= plan->axis[b].rule.share[point[b]];
    const basis *cell = &plan->axis[b].grid.cell;
    cell_share *=
        point[b] % cell->points ? 0 : plan->axis[b].rule.share[point[b]] / cell->weight[0];
    node[b] = plan->axis[b].rule.value.start[point[b]] % plan->axis[b].grid.nodes;
    for (int k = 0; k < cell->points; k++)
      for (int a = 0; a < 3; a++)
        highest[a][b] += cell->highest[k] * state_near(self, point, b, k)->u[a];
  }
  gradient_at(self, point, du);
  const double curl2 =
      pow(du[2][1] - du[1][2], 2) + pow(du[0][2] - du[2][0], 2) + pow(du[1][0] - du[0][1], 2);
  const double div2 = pow(du[0][0] + du[1][1] + du[2][2], 2), mu = viscosity_ratio(plan, s);
  const double *u = s->u, uu = u[0] * u[0] + u[1] * u[1] + u[2] * u[2];
  const double rho = s->rho, theta = s->theta, rho1 = rho - 1, theta1 = theta - 1;
  const double heat_capacity = plan->compressible ? plan->two_cv / 2 : 0;
  const double added = sensor_at(&self->store, node) * rho * theta;
  const double eddy = rho * surroundings_of(&self->store, node).eddy;
  double out[TOTALS] = {0}, stretching = -2 * div2 / 3;
  for (int i = 0; i < 9; i++)
    stretching += pow(du[i / 3][i % 3] + du[i % 3][i / 3], 2) / 2;
  ALL_TOTALS(TOTAL_AT_POINT)
  const double solid = surroundings_of(&self->store, node).solid;
  for (int i = 0; i < TOTALS; i++)
    add_to_total(totals, i,
                 i < MEANS                  ? share * (1 - solid) * out[i]
                 : solid < 0.5 && share > 0 ? out[i]
                                            : -1);
  totals[MEAN_SOLID] += share * solid;
  for (int a = 0; a < 3; a++)
    totals[MEAN_NOISE2] += cell_share * dot(highest[a], highest[a]);
}

/* Returns the quadrature's points. */
static node_range find_states(const reference *self) {
  node_range all = plan_range(self->store.head.plan);
  macroscopic *next = self->states;
  FOR_EACH_NODE (node, all)
    *next++ = flow_at(&self->store, node);
  for (int a = 0; a < 3; a++)
    all.to[a] = self->store.head.plan->axis[a].rule.value.rows;
  return all;
}

static icosa_status measure(backend *head, double totals[TOTALS], icosa_error *error) {
  (void)error;
  const node_range points = find_states((const reference *)head);
  clear_totals(totals);
  FOR_EACH_NODE (point, points)
    add_point((const reference *)head, point, totals);
  return ICOSA_OK;
}

static icosa_status update_subgrid(backend *head, icosa_error *error) {
  (void)error;
  const reference *self = (const reference *)head;
  const step_plan *plan = head->plan;
  const node_range all = plan_range(plan);
  find_states(self);
  FOR_EACH_NODE (node, all) {
    int point[3];
    double du[3][3] = {{0}}, length2 = 1;
    for (int a = 0, cell; a < 3; a++) {
      axis_locate_node(&plan->axis[a].grid, node[a], &cell, &point[a]);
      point[a] += cell * plan->axis[a].grid.cell.points;
      length2 *= plan->axis[a].mixing[point[a]];
    }
    gradient_at(self, point, du);
    *array_at(&self->store, node, plan->stepped_arrays + plan->eddy_field) =
        length2 * subgrid_rate(plan->subgrid, du);
  }
  return ICOSA_OK;
}

static const backend_ops ops = {HOST_OPS,
                                .write_equilibrium = write_equilibrium,
                                .read_moments = read_moments,
                                .advance = advance,
                                .grow_mass = grow_mass,
                                .update_mean = update_mean,
                                .measure = measure,
                                .update_subgrid = update_subgrid};

static const char *path_name(int index) { return index == 0 ? "plain" : NULL; }

static icosa_status create(const step_plan *plan, const char *path, backend **created,
                           icosa_error *error) {
  (void)path;
  reference *self = heap_new(sizeof *self);
  if (!self) return OUT_OF_MEMORY(error);
  *created = &self->store.head;
  TRY(host_store_create(&self->store, &ops, plan, error));
  const node_range all = plan_range(plan);
  self->line = ARENA_NEW(&self->store.memory, double, all.to[0] + all.to[1] + all.to[2]);
  self->states = ARENA_NEW(&self->store.memory, macroscopic, count_nodes(&all));
  self->cell = ARENA_NEW(&self->store.memory, populations,
                         plan->positivity * pow(plan->axis[0].grid.cell.points, plan->dimensions));
  if (!self->line || !self->states || !self->cell) return OUT_OF_MEMORY(error);
  snprintf((*created)->device, sizeof(*created)->device, "one CPU core");
  snprintf((*created)->path, sizeof(*created)->path, "%s", path_name(0));
  (*created)->bytes_held = self->store.memory.bytes;
  return ICOSA_OK;
}

static int mesh_lanes(icosa_precision precision, const char *path) {
  (void)precision, (void)path;
  return 1;
}

const backend_kind reference_backend = {HOST_KIND, .path = path_name, .create = create,
                                        .mesh_lanes = mesh_lanes,
                                        .create_on_mesh = reference_create_on_mesh};
