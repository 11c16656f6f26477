/* Tells the back end where the bodies are at each step, and which nodes they can reach. */
#include "grid/box/subdomain.h"

#include "base/error.h"
#include "base/numbers.h"
#include "problem/forces.h"
#include "problem/skin.h"

/* The bounding box of a body that moves. */
static bounds extent_in_pose(const box_subdomain *sub, int body, const body_pose *pose) {
  const bounds *own = &sub->bodies.extents[body];
  bounds extent = {pose->pivot, pose->pivot};
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < sub->plan.dimensions; b++) {
      const double part = pose->axes[b].at[a];
      if (fabs(part) < 1e-12) continue;
      extent.low.at[a] += fmin(part * own->low.at[b], part * own->high.at[b]);
      extent.high.at[a] += fmax(part * own->low.at[b], part * own->high.at[b]);
    }
  return extent;
}

/* The margin allows for the skin, for its thickening, and for a sampled extent. */
static node_range nodes_near(const box_subdomain *sub, const bounds *extent) {
  const motion_request *motion = &sub->bodies.motion;
  const flow_grid *grid = sub->domain->grid;
  const double length = sub->domain->unit.speed * sub->domain->unit.time,
               spacings = skin_spacings(sub->domain);
  node_range range = {{0}, {0, 0, 1}};
  for (int a = 0; a < sub->plan.dimensions; a++) {
    const double low = (extent->low.at[a] - grid->from[a]) / length,
                 high = (extent->high.at[a] - grid->from[a]) / length,
                 period = motion->layout.period[a];
    range.to[a] = 0;
    for (int node = 0; node < sub->plan.axis[a].grid.nodes; node++) {
      const int64_t at = motion->layout.nodes[a] + node * NODE_VALUES;
      const double margin = spacings * plan_get(&sub->plan, motion->values, at + NODE_SPACING);
      double x = plan_get(&sub->plan, motion->values, at + NODE_POSITION);
      if (period > 0 && isfinite(low + high)) x -= period * rint((x - (low + high) / 2) / period);
      if ((x < low - margin || x > high + margin) && (period == 0 || isfinite(low + high)))
        continue;
      if (range.to[a] == 0) range.from[a] = node;
      range.to[a] = node + 1;
    }
  }
  return range;
}

static node_range reach_in_pose(const box_subdomain *sub, int body, const body_pose *pose) {
  if (!body_moves(&sub->domain->problem.bodies[body])) return sub->bodies.reach[body];
  const bounds extent = extent_in_pose(sub, body, pose);
  return nodes_near(sub, &extent);
}

node_range reach_of_body(const box_subdomain *sub, int body, const body_pose *pose) {
  node_range reach = reach_in_pose(sub, body, pose);
  for (int a = 0; a < 3; a++) {
    const box_nodes own = axis_box_nodes(&sub->plan.axis[a].grid);
    reach.from[a] = max_int(reach.from[a], own.from), reach.to[a] = min_int(reach.to[a], own.to);
    if (reach.to[a] <= reach.from[a]) return (node_range){0};
  }
  return reach;
}

static node_range joined_ranges(node_range a, const node_range *b) {
  if (count_nodes(&a) == 0 || count_nodes(b) == 0) return count_nodes(b) ? *b : a;
  for (int i = 0; i < 3; i++)
    a.from[i] = min_int(a.from[i], b->from[i]), a.to[i] = max_int(a.to[i], b->to[i]);
  return a;
}

/* Whole periods are taken off the position, so that it keeps its digits in single precision. */
static void put_pose(const box_subdomain *sub, const body_pose *pose, const node_range *nodes,
                     int64_t index) {
  const flow_domain *domain = sub->domain;
  const unit_scales *unit = &domain->unit;
  double values[POSE_SIZE];
  for (int a = 0; a < 3; a++) {
    const double from = domain->grid->from[a], period = domain->grid->length[a],
                 origin = from + domain->grid->periodic[a] * period *
                                     floor((pose->centre.at[a] - from) / period);
    values[POSE_FROM + a] = nodes->from[a], values[POSE_TO + a] = nodes->to[a];
    values[POSE_PIVOT + a] = (pose->pivot.at[a] - origin) / (unit->speed * unit->time);
    values[POSE_CENTRE + a] = (pose->centre.at[a] - origin) / (unit->speed * unit->time);
    values[POSE_VELOCITY + a] =
        (pose->velocity.at[a] - domain->problem.scheme.frame[a]) / unit->speed;
    values[POSE_SPIN + a] = pose->spin.at[a] * unit->time;
    for (int b = 0; b < 3; b++)
      values[POSE_AXES + 3 * a + b] = pose->axes[a].at[b];
  }
  values[POSE_HEAT_FLUX] = pose->heat_flux / (unit->density * pow(unit->speed, 3));
  for (int i = 0; i < POSE_SIZE; i++)
    plan_put(&sub->plan, sub->bodies.motion.poses, index * POSE_SIZE + i, values[i]);
}

/* Each pose's range also covers the last one's, to clear the nodes that the body has left. */
static icosa_status put_poses(const box_subdomain *sub, int body, int index, int64_t first_step,
                              int steps, icosa_error *error) {
  const double interval = sub->domain->unit.time;
  node_range before = plan_range(&sub->plan);
  for (int i = 0; i <= steps; i++) {
    body_pose pose;
    TRY(pose_at(sub->domain, body, (double)(first_step + i) * interval, interval, &pose, error));
    const node_range now = reach_in_pose(sub, body, &pose), both = joined_ranges(now, &before);
    if (i > 0 || steps == 0)
      put_pose(sub, &pose, &both, max_int(0, i - 1) * sub->bodies.motion.layout.bodies + index);
    before = now;
  }
  return ICOSA_OK;
}

icosa_status queue_poses_from(box_subdomain *sub, int64_t first_step, int64_t *steps,
                              icosa_error *error) {
  const icosa_problem *problem = &sub->domain->problem;
  const int64_t most = forcing_changes(sub->domain) && !sub->engine->works_ahead ? 1 : MAX_POSES;
  if (*steps > most) *steps = most;
  for (int i = 0, index = 0; i < problem->body_count; i++)
    if (body_changes(&problem->bodies[i]))
      TRY(put_poses(sub, i, index++, first_step, (int)*steps, error));
  return sub->engine->ops->queue_poses(sub->engine, &sub->bodies.motion, (int)*steps, error);
}
