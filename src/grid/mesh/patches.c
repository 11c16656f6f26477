/* The rule of each patch of a mesh's boundary, and the values that it is given. */
#include "base/error.h"
#include "grid/mesh/subdomain.h"
#include "problem/physics.h"
#include "problem/states.h"

static boundary_point point_on_edge(const domain_boundary *b, vector2 at, vector2 inwards,
                                    double z) {
  return (boundary_point){b, {at.x, at.y, z}, {at.x, at.y, z}, {-inwards.x, -inwards.y, 0}};
}

static boundary_point point_on_end(const mesh_subdomain *sub, const domain_boundary *b,
                                   vector2 at) {
  const double z = b->side ? sub->domain->grid->to[2] : sub->domain->grid->from[2];
  return (boundary_point){b, {at.x, at.y, z}, {at.x, at.y, z}, {0, 0, b->side ? 1 : -1}};
}

boundary_point patch_point(const mesh_subdomain *sub, const patch *p, int node, double *area) {
  if (p->edge < 0) {
    *area = sub->areas[(int64_t)p->cell * p->nodes + node];
    return point_on_end(sub, p->boundary, node_position(sub->grid, p->cell, node));
  }
  const edge_node on = node_of_edge(sub->grid, p->edge, node);
  *area = on.length * axis_node_share(&sub->grid->z, sub->z.first_node + p->layer) *
          axis_length(&sub->z);
  return point_on_edge(p->boundary, on.at, on.normal, layer_position(sub, p->layer));
}

/* An inflow that is supersonic at any time imposes its whole state, as a far field does. */
static icosa_status is_supersonic(const flow_domain *domain, const boundary_condition *c,
                                  const boundary_point *at, bool *supersonic, icosa_error *error) {
  enum { TIMES = 8 };
  boundary_values values;
  TRY(boundary_values_at(domain, c, at, 0, &values, error));
  *supersonic = state_mach(domain, &values.state) >= 1;
  for (int i = 1; i <= TIMES && condition_changes(c); i++)
    if (boundary_values_at(domain, c, at,
                           (double)domain->derived.steps * domain->unit.time *
                               sqrt((double)i / TIMES),
                           &values, &(icosa_error){0}) == ICOSA_OK)
      *supersonic |= state_mach(domain, &values.state) >= 1;
  return ICOSA_OK;
}

/* A plane of symmetry is a wall that slips unless it `mirrors` the velocity set. */
static icosa_status choose_rule(const flow_domain *domain, const boundary_point *at, bool mirrors,
                                patch *p, icosa_error *error) {
  TRY(condition_at(at, &p->condition, error));
  face_kind kind = rule_of(domain, p->condition);
  bool supersonic = false;
  if (kind == FACE_INFLOW) TRY(is_supersonic(domain, p->condition, at, &supersonic, error));
  if (supersonic) kind = FACE_FAR_FIELD;
  p->rule = (int)kind | (p->condition->slip ? RULE_SLIPS : 0);
  if (kind == FACE_SYMMETRY && !mirrors) p->rule = FACE_WALL | RULE_SLIPS;
  if (p->rule == FACE_SYMMETRY || p->rule == FACE_WALL ||
      (kind == FACE_FAR_FIELD && !condition_changes(p->condition)))
    p->rule |= RULE_IS_IDLE;
  return ICOSA_OK;
}

static int mirror_of_edge(mesh_subdomain *sub, const domain_boundary *b, const quad *cell,
                          int side) {
  const vector2 start = cell->node[side], chord = point_minus(cell->node[(side + 1) % 4], start);
  const bool is_straight =
      fabs(point_cross(chord, point_minus(cell->node[FIRST_MIDDLE + side], start))) <
      1e-9 * point_dot(chord, chord);
  return is_straight && boundary_kinds(sub->domain, b) & 1U << FACE_SYMMETRY
             ? mirror_turn(&sub->plan.set, chord, &sub->turns)
             : -1;
}

/* The middle of an edge decides for all its nodes. All layers, on every rank, share its blocks. */
static icosa_status find_edge_patches(mesh_subdomain *sub, const domain_boundary *b, int edge,
                                      icosa_error *error) {
  const mesh_layout *mesh = &sub->mesh.layout;
  const mesh_edge *e = &sub->grid->mesh.edges[edge];
  const quad *cell = &sub->grid->mesh.cells[e->cell];
  const vector2 middle = cell->node[FIRST_MIDDLE + e->side],
                inwards = left_of(unit_along(side_tangent(cell, e->side, 0.5)));
  const int mirror = mirror_of_edge(sub, b, cell, e->side);
  for (int whole = 0; whole < sub->grid->z.nodes; whole++) {
    const int layer = whole - sub->z.first_node;
    const boundary_point at =
        point_on_edge(b, middle, inwards, axis_position(&sub->grid->z, whole));
    patch p = {b,
               .edge = edge,
               .cell = e->cell,
               .layer = layer,
               .nodes = mesh->points,
               .offset = edge_patch(mesh, edge, layer)};
    TRY(choose_rule(sub->domain, &at, mirror >= 0, &p, error));
    const int turn = (p.rule & RULE_KIND) == FACE_SYMMETRY ? mirror
                     : rule_reflects(p.rule)               ? BOUNCE_BACK
                                                           : NO_TURN;
    if (whole > 0 && turn != sub->edge_turn[edge])
      return BAD_INPUT(
          error,
          "boundaries.%s: at (%g, %g) it changes its kind along z. On a mesh, only walls and "
          "subsonic inflows can follow each other along z, or else the open types",
          b->name, middle.x, middle.y);
    sub->edge_turn[edge] = (uint8_t)turn;
    sub->edge_adds[edge] |= turn == NO_TURN || !(p.rule & RULE_IS_IDLE);
    sub->mesh.edges_work |= !(p.rule & RULE_IS_IDLE);
    if (layer >= 0 && layer < mesh->layers) sub->patches[sub->patch_count++] = p;
  }
  return ICOSA_OK;
}

static icosa_status find_end_patches(mesh_subdomain *sub, const domain_boundary *b,
                                     icosa_error *error) {
  const mesh_layout *mesh = &sub->mesh.layout;
  for (int cell = 0; cell < mesh->cells && mesh->has_end[b->side]; cell++) {
    const boundary_point at = point_on_end(sub, b, sub->grid->mesh.cells[cell].node[CENTRE]);
    patch *p = &sub->patches[sub->patch_count++];
    *p = (patch){b, .edge = -1, .cell = cell, .nodes = mesh->nodes,
                 .offset = end_patch(mesh, b->side, cell)};
    TRY(choose_rule(sub->domain, &at, true, p, error));
  }
  return ICOSA_OK;
}

icosa_status find_patches(mesh_subdomain *sub, icosa_error *error) {
  const mesh_layout *mesh = &sub->mesh.layout;
  turns_create(&sub->plan.set, &sub->turns);
  sub->edge_turn = ARENA_NEW(&sub->memory, uint8_t, mesh->edges);
  sub->edge_adds = ARENA_NEW(&sub->memory, bool, mesh->edges);
  sub->patches = ARENA_NEW(&sub->memory, patch,
                           (int64_t)mesh->edges * mesh->layers +
                               (int64_t)(mesh->has_end[0] + mesh->has_end[1]) * mesh->cells);
  sub->boundary = arena_alloc(&sub->memory, (size_t)buffer_size(&sub->plan, MESH_BOUNDARY),
                              plan_value_size(&sub->plan));
  if (!sub->edge_turn || !sub->edge_adds || !sub->patches || !sub->boundary)
    return OUT_OF_MEMORY(error);
  FOR_EACH_BOUNDARY (b, sub->domain) {
    for (int i = 0; i < sub->grid->boundaries[b->number].edges; i++)
      TRY(find_edge_patches(sub, b, first_edge_of(sub->grid, b->number) + i, error));
    if (b->axis != NO_AXIS) TRY(find_end_patches(sub, b, error));
  }
  return ICOSA_OK;
}

static void put_at(const mesh_subdomain *sub, const patch *p, int node, int first_array,
                   const double *values, int count) {
  for (int i = 0; i < count; i++)
    plan_put(&sub->plan, sub->boundary,
             (first_array + i) * sub->mesh.layout.boundary_stride + p->offset + node, values[i]);
}

/* The values are those of the middle of the step. */
static icosa_status give_values(const mesh_subdomain *sub, const patch *p, int64_t step,
                                icosa_error *error) {
  const double time =
      condition_changes(p->condition) ? ((double)step + 0.5) * sub->domain->unit.time : 0;
  for (int node = 0; node < p->nodes; node++) {
    const boundary_point at = patch_point(sub, p, node, &(double){0});
    double given[GIVEN_FIELDS];
    TRY(boundary_given_at(sub->domain, p->condition, &at, time, given, error));
    if (p->condition->type == ICOSA_SYMMETRY) given[GIVEN_HEAT_FLUX] = 0;
    put_at(sub, p, node, first_given(&sub->mesh.layout, step), given, STATE_MOMENTS);
  }
  return ICOSA_OK;
}

/* An inflow or an outflow remembers for some crossings of the domain. A boundary that extrapolates
 * forgets as fast as sound crosses a cell. */
static double rate_of(const mesh_subdomain *sub, const patch *p, const double normal[3]) {
  const double *length = sub->domain->grid->length;
  if ((p->rule & RULE_KIND) != FACE_EXTRAPOLATE)
    return outflow_averaging_rate(
        sub->domain,
        length_of((vector){{normal[0] * length[0], normal[1] * length[1], normal[2] * length[2]}}));
  const double depth = p->edge < 0 ? sub->domain->grid->boundary_cell[2]
                                   : quad_length(&sub->grid->mesh.cells[p->cell]);
  return fmin(0.5, lattice_length(sub->domain) / depth);
}

static icosa_status start_patch(const mesh_subdomain *sub, int index, void *context,
                                icosa_error *error) {
  (void)context;
  const patch *p = &sub->patches[index];
  const icosa_set *set = &sub->plan.set;
  for (int node = 0; node < p->nodes; node++) {
    const boundary_point at = patch_point(sub, p, node, &(double){0});
    const vector inwards = times(-1, vector_of(at.normal));
    double held[STATE_MOMENTS];
    TRY(starting_moments(sub, at.node, true, held, error));
    const double crossing =
        rule_reflects(p->rule) ? inner(inwards, vector_of(held + MOMENT_VELOCITY)) : 0;
    for (int a = 0; a < 3; a++)
      held[MOMENT_VELOCITY + a] -= crossing * inwards.at[a];
    put_at(sub, p, node, PATCH_RULE, (double[]){p->rule, rate_of(sub, p, at.normal)}, 2);
    put_at(sub, p, node, PATCH_NORMAL, inwards.at, 3);
    put_at(sub, p, node, PATCH_HELD, held, STATE_MOMENTS);
    for (int pair = 0; pair < set->count / 2 && p->edge < 0; pair++)
      put_at(sub, p, node, FIRST_CROSSING + pair, &(double){fabs(set->velocity[2 * pair][2])}, 1);
  }
  for (int step = 0; step < (condition_changes(p->condition) ? 1 : sub->plan.time_levels); step++)
    TRY(give_values(sub, p, step, error));
  return ICOSA_OK;
}

static icosa_status send_arrays(const mesh_subdomain *sub, int first, int count,
                                icosa_error *error) {
  const int64_t stride = sub->mesh.layout.boundary_stride;
  return copy_runs(sub,
                   (value_runs){MESH_BOUNDARY, first * stride, count * stride, 1, count * stride},
                   (char *)sub->boundary + (size_t)(first * stride) * plan_value_size(&sub->plan),
                   FROM_HOST, error);
}

/* The idle rules run here once, and their additions then stay. */
icosa_status send_patches(mesh_subdomain *sub, icosa_error *error) {
  TRY(for_each_index(sub, sub->patch_count, start_patch, NULL, error));
  TRY(send_arrays(sub, 0, boundary_arrays(&sub->mesh.layout), error));
  return mesh_ops_of(sub->head.engine)->meet_boundaries(sub->head.engine, 0, error);
}

static icosa_status renew_patch(const mesh_subdomain *sub, int index, void *steps,
                                icosa_error *error) {
  const patch *p = &sub->patches[index];
  for (int64_t step = ((int64_t *)steps)[0];
       step < ((int64_t *)steps)[1] && condition_changes(p->condition); step++)
    TRY(give_values(sub, p, step, error));
  return ICOSA_OK;
}

/* The steps must not pass a multiple of the plan's time levels. */
icosa_status prepare_patches(mesh_subdomain *sub, int64_t first_step, int steps,
                             icosa_error *error) {
  if (sub->plan.time_levels == 1) return ICOSA_OK;
  TRY(for_each_index(sub, sub->patch_count, renew_patch,
                     (int64_t[]){first_step, first_step + steps}, error));
  return send_arrays(sub, first_given(&sub->mesh.layout, first_step), steps * STATE_MOMENTS, error);
}
