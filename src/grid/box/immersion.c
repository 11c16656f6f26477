#include "grid/box/subdomain.h"

#include "base/error.h"
#include "base/numbers.h"
#include "grid/box/evaluate.h"
#include "parallel/ranks.h"
#include "problem/bodies.h"

/* The solid fraction rises from 0 to 1 over this many node spacings to each side of a surface. */
static const double HALF_WIDTH = 2;

/* Exact distances are sought up to this many times that far, so that the next nodes need no search.
 */
static const double LOOK_AHEAD = 4;

/* The nearest body. No surface lies within `clear` of the point `from`. */
typedef struct {
  int body;
  double distance;
  vector from;
  double clear;
} nearest_body;

static double widest_of(vector spacing) {
  return fmax(fmax(spacing.at[0], spacing.at[1]), spacing.at[2]);
}

/* The greatest distance from a surface at which the solid fraction lies between 0 and 1. */
static double band_of(const flow_domain *domain, vector spacing) {
  return (HALF_WIDTH + 0.3) * widest_of(spacing) + domain->unit.speed * domain->unit.time / 3;
}

static icosa_status find_nearest(const flow_domain *domain, vector p, double band,
                                 nearest_body *last, icosa_error *error) {
  if (length_of(minus(p, last->from)) + band < last->clear) return ICOSA_OK;
  *last = (nearest_body){0, INFINITY, p, INFINITY};
  for (int i = 0; i < domain->problem.body_count; i++) {
    double distance;
    TRY(body_distance(domain, i, p, LOOK_AHEAD * band, &distance, error));
    if (distance < last->distance) last->body = i, last->distance = distance;
    last->clear =
        fmin(last->clear, domain->problem.bodies[i].shape == ICOSA_DISTANCE ? 0 : fabs(distance));
  }
  return ICOSA_OK;
}

/* A long step makes a body seem larger, and a long mean free path smaller. The factors are fitted
 * on plane channels, at order 4 with projection. */
static double apparent_growth(const flow_domain *domain, double spacing) {
  const double jump = domain->unit.speed * domain->unit.time / spacing;
  const double free_path = domain_viscosity(domain) * jump;
  return spacing * (0.21 * jump * fmin(jump, 1.6) - 0.05 - 0.22 * fmin(free_path, 1));
}

/* A distance function need only have the right sign, so its value is divided by its slope. */
static icosa_status find_penalty(const flow_domain *domain, vector p, vector spacing,
                                 const nearest_body *seen, double *penalty, icosa_error *error) {
  const double widest = widest_of(spacing);
  const bool formula = domain->problem.bodies[seen->body].shape == ICOSA_DISTANCE;
  *penalty = seen->distance < 0 ? MAX_PENALTY : 0;
  if (!formula && fabs(seen->distance) >= band_of(domain, spacing)) return ICOSA_OK;
  vector slope = {{1, 0, 0}};
  const double narrowest = fmin(fmin(spacing.at[0], spacing.at[1]),
                                domain->set.dimensions == 3 ? spacing.at[2] : widest);
  if (formula || narrowest < 0.99 * widest)
    TRY(body_slope(domain, seen->body, p, widest, &slope, error));
  const double steepness = length_of(slope);
  for (int a = 0; a < 3; a++)
    slope.at[a] *= spacing.at[a];
  if (!(steepness > 0 && isfinite(steepness))) return ICOSA_OK;
  const double across = length_of(slope) / steepness,
               distance =
                   seen->distance / (formula ? steepness : 1) + apparent_growth(domain, across);
  const double solid = fmax(0, fmin(1, 0.5 - distance / (2 * HALF_WIDTH * across)));
  const double ratio = surface_ratio(domain, seen->body, across) * solid * solid;
  *penalty = MAX_PENALTY * (ratio / (ratio + (1 - solid) * (1 - solid)));
  if (fabs(*penalty - 1) < PENALTY_GAP) *penalty = *penalty < 1 ? 1 - PENALTY_GAP : 1 + PENALTY_GAP;
  return ICOSA_OK;
}

/* Gives the back end's fields, and after them the body's number. */
static icosa_status body_at(const evaluated_node *node, double *fields, icosa_error *error) {
  const flow_domain *domain = node->sub->domain;
  const vector p = vector_of(node->position), spacing = grid_spacing(domain->grid, p);
  const double band = band_of(domain, spacing);
  nearest_body *seen = node->notes;
  _Static_assert(sizeof *seen <= ROW_NOTES, "a sighting must fit");
  TRY(find_nearest(domain, p, band, seen, error));
  TRY(find_penalty(domain, p, spacing, seen, fields, error));
  const bool varies = node->sub->plan.surface_field >= 0;
  if (varies && fields[0] > 0) surface_in_lattice(domain, seen->body, p, fields + 1);
  fields[1 + varies * SURFACE_FIELDS] = seen->body;
  return ICOSA_OK;
}

vector place_of_node(const box_subdomain *sub, const int node[3], double *volume) {
  vector p = {{0}};
  *volume = 1;
  for (int a = 0; a < 3; a++) {
    const grid_axis *axis = &axes_of(sub->domain->grid)[a];
    const int whole = (sub->plan.axis[a].grid.first_node + node[a]) % axis->nodes;
    p.at[a] = axis_position(axis, whole);
    *volume *= axis_node_share(axis, whole) * axis_length(axis);
  }
  return p;
}

int body_of_node(const box_subdomain *sub, const int node[3]) {
  const node_range all = plan_range(&sub->plan);
  return sub->bodies.owners ? sub->bodies.owners[range_index(&all, node[0], node[1], node[2])] : 0;
}

static void note_node(box_subdomain *sub, const int node[3], int body, double penalty) {
  immersed_bodies *bodies = &sub->bodies;
  const node_range all = plan_range(&sub->plan);
  if (bodies->owners) bodies->owners[range_index(&all, node[0], node[1], node[2])] = (uint8_t)body;
  for (int a = 0; a < 3; a++)
    if (node[a] >= axis_own_nodes(&sub->plan.axis[a].grid)) return;
  node_range *reach = &bodies->reach[body];
  const bool first = count_nodes(reach) == 0;
  for (int a = 0; a < 3; a++) {
    reach->from[a] = first ? node[a] : min_int(reach->from[a], node[a]);
    reach->to[a] = max_int(reach->to[a], node[a] + 1);
  }
  double volume;
  place_of_node(sub, node, &volume);
  const double rest =
      sub->plan.precision == ICOSA_SINGLE ? (float)MAX_PENALTY - penalty : MAX_PENALTY - penalty;
  bodies->volumes[body] +=
      volume * sqrt(penalty) / (sqrt(penalty) + sqrt(sub->plan.surface_ratio * rest));
}

static icosa_status take_layers(box_subdomain *sub, const evaluation *done, icosa_error *error) {
  const step_plan *plan = &sub->plan;
  int64_t index = 0;
  FOR_EACH_NODE (node, done->nodes) {
    const double penalty = plan_get(plan, done->values, index);
    const int body =
        (int)plan_get(plan, done->values, index++ + (done->fields - 1) * done->field_stride);
    if (penalty > 0) note_node(sub, node, body, penalty);
  }
  return send_evaluated(sub, done, plan->body_field, done->fields - 1, error);
}

icosa_status immerse_bodies(box_subdomain *sub, icosa_error *error) {
  immersed_bodies *bodies = &sub->bodies;
  const int count = sub->domain->problem.body_count;
  const node_range all = plan_range(&sub->plan);
  bodies->fluid_share = 1;
  if (count == 0) return ICOSA_OK;
  bodies->reach = ARENA_NEW(&sub->memory, node_range, count);
  bodies->volumes = ARENA_NEW(&sub->memory, double, count);
  if (count > 1) bodies->owners = ARENA_NEW(&sub->memory, uint8_t, count_nodes(&all));
  if (!bodies->reach || !bodies->volumes || (count > 1 && !bodies->owners))
    return OUT_OF_MEMORY(error);
  TRY(evaluate_range(sub, plan_range(&sub->plan), body_at, NULL,
                     2 + (sub->plan.surface_field >= 0) * SURFACE_FIELDS, take_layers, error));
  TRY(ranks_sum(bodies->volumes, (size_t)count, error));
  double whole = 1;
  for (int a = 0; a < sub->plan.dimensions; a++)
    whole *= axis_length(&axes_of(sub->domain->grid)[a]);
  for (int i = 0; i < count; i++) {
    if (bodies->volumes[i] == 0)
      return BAD_INPUT(error, "body %s holds no node: it lies outside the box or within another",
                       sub->domain->problem.bodies[i].name);
    bodies->fluid_share -= bodies->volumes[i] / whole;
  }
  return bodies->fluid_share > 1e-9 ? ICOSA_OK : BAD_INPUT(error, "the bodies fill the box");
}
