/* Samples each moving body's distance on a lattice in its own frame, and lays out the tables of
 * kernels/physics/motion_tables.h. */
#include "grid/box/subdomain.h"

#include "base/error.h"
#include "base/numbers.h"
#include "problem/skin.h"

#include <stdatomic.h>

/* A lattice has no more points than the grid has nodes, or than this. */
enum { POINTS_ALWAYS_ALLOWED = 1 << 21 };

/* In the case's units. */
typedef struct {
  int points[3];
  vector first;
  double spacing;
  bool ends[3][2];
  bounds extent; /* of the body, which is infinite where it goes on */
} distance_lattice;

/* A body that reaches far beyond the box is taken to go on as it is there. An outline that stands
 * upright in 3-D needs only one layer of points. */
static distance_lattice lay_out_lattice(const flow_domain *domain, int body) {
  const flow_grid *grid = domain->grid;
  const solid_shape *s = &domain->solids[body];
  const double margin =
      (skin_spacings(domain) + 1) * fmax(widest_of(grid_spacing(grid, s->extent.low)),
                                         widest_of(grid_spacing(grid, s->extent.high)));
  const bool upright =
      s->body->shape == ICOSA_OUTLINE && s->body->rotate[0] == 0 && s->body->rotate[1] == 0;
  distance_lattice l = {{1, 1, 1}, s->centre, INFINITY, .extent = s->whole};
  vector width = {{0}};
  double volume = 1;
  int spanned = 0;
  for (int a = 0; a < grid->dimensions; a++) {
    const double length = grid->length[a], beyond = length / (s->repeats[a] ? 2 : 1),
                 low = s->repeats[a] ? s->centre.at[a] - beyond : grid->from[a] - beyond,
                 high = s->repeats[a] ? s->centre.at[a] + beyond : grid->to[a] + beyond;
    l.ends[a][0] = s->whole.low.at[a] - margin > low,
    l.ends[a][1] = s->whole.high.at[a] + margin < high;
    if (s->whole.low.at[a] < low) l.extent.low.at[a] = -INFINITY;
    if (s->whole.high.at[a] > high) l.extent.high.at[a] = INFINITY;
    l.spacing = fmin(l.spacing,
                     grid->smallest_cell[a] / grid->cell.stride / (grid->dimensions == 2 ? 2 : 1));
    if (a == 2 && upright) continue;
    l.first.at[a] = fmax(low, s->whole.low.at[a] - margin);
    volume *= width.at[a] = fmin(high, s->whole.high.at[a] + margin) - l.first.at[a];
    spanned++;
  }
  const double most =
      fmin(INT32_MAX / 8.0, fmax(POINTS_ALWAYS_ALLOWED, (double)domain->derived.node_count));
  l.spacing = fmax(l.spacing, pow(volume / most, 1.0 / spanned));
  /* It is centred, so that a symmetric body stays so. */
  for (int a = 0; a < grid->dimensions; a++) {
    l.points[a] = 1 + (int)ceil(width.at[a] / l.spacing);
    l.first.at[a] -= ((l.points[a] - 1) * l.spacing - width.at[a]) / 2;
  }
  return l;
}

static int64_t count_values(const distance_lattice *l) {
  return (int64_t)POINT_VALUES * l->points[0] * l->points[1] * l->points[2];
}

double motion_values(const flow_domain *domain) {
  double values = 0;
  for (int i = 0; i < domain->problem.body_count; i++) {
    if (!body_moves(&domain->problem.bodies[i])) continue;
    const distance_lattice l = lay_out_lattice(domain, i);
    values += (double)count_values(&l);
  }
  return values;
}

/* A point just beyond a side stands for the nodes just within it, so that a body may slide along.
 */
static icosa_status sample_point(const box_subdomain *sub, int body, const distance_lattice *l,
                                 int64_t point, int64_t first_value, icosa_error *error) {
  const flow_grid *grid = sub->domain->grid;
  vector p = l->first;
  for (int64_t a = 0, rest = point; a < grid->dimensions; rest /= l->points[a++]) {
    const double x = p.at[a] + (double)(rest % l->points[a]) * l->spacing,
                 slack = 1e-3 * l->spacing,
                 within = fmax(grid->from[a] + slack, fmin(grid->to[a] - slack, x));
    p.at[a] = !grid->periodic[a] && fabs(x - within) < l->spacing &&
                      fabs((x < within ? l->extent.low : l->extent.high).at[a] - within) < 2 * slack
                  ? within
                  : x;
  }
  surface_offset offset;
  TRY(offset_from_skin(sub->domain, body, p, 2 * skin_reach(sub->domain, grid_spacing(grid, p)),
                       &offset, error));
  void *values = sub->bodies.motion.values;
  const int64_t at = first_value + point * POINT_VALUES;
  plan_put(&sub->plan, values, at,
           offset.distance / (sub->domain->unit.speed * sub->domain->unit.time));
  for (int a = 0; a < 3; a++)
    plan_put(&sub->plan, values, at + 1 + a, offset.normal.at[a]);
  return ICOSA_OK;
}

static icosa_status sample_lattice(const box_subdomain *sub, int body, const distance_lattice *l,
                                   int64_t first_value, icosa_error *error) {
  const int64_t count = count_values(l) / POINT_VALUES;
  _Atomic int64_t first_failure = count;
#pragma omp parallel for num_threads(sub->plan.threads) schedule(dynamic, 256)
  for (int64_t point = 0; point < count; point++) {
    icosa_error own;
    if (point > first_failure || sample_point(sub, body, l, point, first_value, &own) == ICOSA_OK)
      continue;
#pragma omp critical(icosa_first_failure)
    if (point < first_failure) {
      first_failure = point;
      *error = own;
    }
  }
  return first_failure == count ? ICOSA_OK : error->status;
}

static icosa_status describe_shape(box_subdomain *sub, int body, int index, icosa_error *error) {
  const flow_domain *domain = sub->domain;
  const icosa_body *b = &domain->problem.bodies[body];
  const motion_request *motion = &sub->bodies.motion;
  const double length = domain->unit.speed * domain->unit.time;
  double shape[SHAPE_SIZE] = {body, b->temperature / domain->unit.temperature, b->slip};
  if (body_moves(b)) {
    const distance_lattice l = lay_out_lattice(domain, body);
    const vector pivot = domain->solids[body].pivot;
    for (int a = 0; a < 3; a++) {
      shape[SHAPE_POINTS + a] = l.points[a];
      shape[SHAPE_FIRST_POINT + a] = (l.first.at[a] - pivot.at[a]) / length;
      shape[SHAPE_ENDS + 2 * a] = l.ends[a][0], shape[SHAPE_ENDS + 2 * a + 1] = l.ends[a][1];
    }
    shape[SHAPE_PER_SPACING] = length / l.spacing;
    sub->bodies.extents[body] = (bounds){minus(l.extent.low, pivot), minus(l.extent.high, pivot)};
    TRY(sample_lattice(sub, body, &l, motion->layout.points[index], error));
  }
  for (int i = 0; i < SHAPE_SIZE; i++)
    plan_put(&sub->plan, motion->values, motion->layout.shapes + index * SHAPE_SIZE + i, shape[i]);
  return ICOSA_OK;
}

/* Positions count from the lower corner of the box. */
static void describe_nodes(const box_subdomain *sub, int a) {
  const grid_axis *whole = &axes_of(sub->domain->grid)[a], *part = &sub->plan.axis[a].grid;
  const motion_request *motion = &sub->bodies.motion;
  const double length = sub->domain->unit.speed * sub->domain->unit.time;
  for (int node = 0; node < part->nodes; node++) {
    const double x = axis_position(whole, (part->first_node + node) % whole->nodes);
    const int64_t at = motion->layout.nodes[a] + node * NODE_VALUES;
    plan_put(&sub->plan, motion->values, at + NODE_POSITION,
             (x - sub->domain->grid->from[a]) / length);
    plan_put(&sub->plan, motion->values, at + NODE_SPACING,
             grid_spacing(sub->domain->grid, (vector){{x, x, x}}).at[a] / length);
  }
}

static void lay_out_tables(box_subdomain *sub, int64_t *points) {
  const flow_domain *domain = sub->domain;
  const step_plan *plan = &sub->plan;
  motion_request *motion = &sub->bodies.motion;
  motion_layout *layout = &motion->layout;
  *layout = (motion_layout){
      .dimensions = plan->dimensions,
      .surface_field = plan->surface_field - plan->body_field,
      .owner_field = plan->owner_field < 0 ? -1 : plan->owner_field - plan->body_field,
      .fixed_field =
          plan->fixed_field >= 0 ? plan->fixed_field - plan->body_field : -plan->bodies_move,
      .placed_fields = plan->placed_fields,
      .points = points};
  for (int a = 0; a < 3; a++) {
    layout->period[a] = domain->grid->periodic[a] * domain->grid->length[a] /
                        (domain->unit.speed * domain->unit.time);
    layout->nodes[a] = motion->value_count;
    motion->value_count += plan->axis[a].grid.nodes * NODE_VALUES;
  }
  for (int i = 0; i < domain->problem.body_count; i++) {
    const icosa_body *b = &domain->problem.bodies[i];
    if (!body_changes(b)) continue;
    const distance_lattice l = lay_out_lattice(domain, i);
    points[layout->bodies++] = motion->value_count;
    motion->value_count += body_moves(b) ? count_values(&l) : 0;
  }
  layout->shapes = motion->value_count;
  motion->value_count += layout->bodies * SHAPE_SIZE;
}

icosa_status describe_motion(box_subdomain *sub, icosa_error *error) {
  const icosa_problem *problem = &sub->domain->problem;
  const size_t size = plan_value_size(&sub->plan);
  motion_request *motion = &sub->bodies.motion;
  int64_t *points = ARENA_NEW(&sub->memory, int64_t, problem->body_count);
  sub->bodies.extents = ARENA_NEW(&sub->memory, bounds, problem->body_count);
  if (!points || !sub->bodies.extents) return OUT_OF_MEMORY(error);
  lay_out_tables(sub, points);
  motion->values = arena_alloc(&sub->memory, (size_t)motion->value_count, size);
  motion->poses = arena_alloc(&sub->memory,
                              (size_t)MAX_POSES * POSE_SIZE * (size_t)motion->layout.bodies, size);
  if (!motion->values || !motion->poses) return OUT_OF_MEMORY(error);
  for (int a = 0; a < sub->plan.dimensions; a++)
    describe_nodes(sub, a);
  for (int i = 0, index = 0; i < problem->body_count; i++)
    if (body_changes(&problem->bodies[i])) TRY(describe_shape(sub, i, index++, error));
  return ICOSA_OK;
}
