/* The survey of the initial state. */
#include "problem/sampling.h"

#include "base/error.h"
#include "base/numbers.h"
#include "lattice/velocity_set.h"
#include "problem/riemann.h"
#include "problem/sides.h"
#include "problem/start.h"
#include "problem/states.h"

#include <math.h>

/* Relative changes below this are no jump. */
static const double LEAST_JUMP = 0.02;

double state_mach(const flow_domain *domain, const icosa_state *state) {
  return state_speed(state) / state_sound_speed(domain, state);
}

double gap_between_walls(const flow_domain *domain) {
  double gap = INFINITY;
  for (int a = 0; a < 3; a++) {
    const int walls = (side_kinds(&domain->problem, a, 0) & WALL_FACES ? 1 : 0) +
                      (side_kinds(&domain->problem, a, 1) & WALL_FACES ? 1 : 0);
    if (walls) gap = fmin(gap, axis_length(&domain->axes[a]) * (3 - walls));
  }
  return isfinite(gap) ? gap : 0;
}

/* A step that is yet to be picked has a CFL number of 1 at most, at the least sound speed. */
static double expected_duration(const flow_domain *domain, const state_range *start) {
  const icosa_time *time = &domain->problem.time;
  if (time->stop > 0) return time->stop;
  if (time->step > 0 || domain->unit.time > 0)
    return (double)time->steps * fmax(time->step, domain->unit.time);
  const double reference = domain->problem.fluid.reference_temperature;
  const double temperature = domain->problem.fluid.compressible && reference > 0
                                 ? reference
                                 : start->at[LEAST_TEMPERATURE].temperature;
  double step = INFINITY;
  for (int a = 0; a < domain->set.dimensions; a++)
    step = fmin(step, axis_smallest_cell(&domain->axes[a]) / domain->axes[a].cell.stride /
                          (time->on_lattice ? domain->set.spacing : set_reach(&domain->set, a)));
  return (double)time->steps * (time->cfl > 0 ? time->cfl : 1) * step /
         sqrt(domain_gas_constant(domain) * temperature);
}

node_sample sample_nodes(const flow_domain *domain, int most, int flat) {
  node_sample sample = {domain, {1, 1, 1}, 1};
  for (int per_axis = 2; per_axis <= most; per_axis += 1 + per_axis / 16) {
    node_sample larger = {domain, {1, 1, 1}, 1};
    for (int a = 0; a < 3; a++)
      larger.total *= larger.count[a] = a == flat ? 1 : min_int(per_axis, domain->axes[a].nodes);
    if (larger.total > most) break;
    sample = larger;
  }
  return sample;
}

void sample_position(const node_sample *sample, int index, double position[3]) {
  int node[3];
  for (int a = 0; a < 3; index /= sample->count[a++])
    node[a] = (int)((int64_t)(index % sample->count[a]) * (sample->domain->axes[a].nodes - 1) /
                    max_int(1, sample->count[a] - 1));
  node_position(sample->domain, node, position);
}

side_point sample_side(const node_sample *sample, int axis, int side, int index) {
  const grid_axis *along = &sample->domain->axes[axis];
  side_point point = {axis, side, {0}};
  sample_position(sample, index, point.node);
  point.node[axis] = axis_position(along, side ? along->nodes - 1 : 0);
  return point;
}

static double score(const flow_domain *domain, const icosa_state *s, extreme which) {
  if (which < MOST_SPEED)
    return which < MOST_VELOCITY ? -s->velocity[which] : s->velocity[which - MOST_VELOCITY];
  if (which >= LEAST_PRESSURE) return which == LEAST_PRESSURE ? -s->pressure : s->pressure;
  if (which >= LEAST_TEMPERATURE)
    return which == LEAST_TEMPERATURE ? -s->temperature : s->temperature;
  const double *u = s->velocity, speed2 = u[0] * u[0] + u[1] * u[1] + u[2] * u[2];
  if (which == MOST_SIGNAL_SPEED)
    return sqrt(speed2) + sqrt(domain_gas_constant(domain) * s->temperature);
  return which == MOST_SPEED ? speed2 : speed2 / s->temperature;
}

void note_state(const flow_domain *domain, const icosa_state *state, state_range *range) {
  for (extreme which = 0; which < EXTREMES_SURVEYED; which++)
    if (!range->filled || score(domain, state, which) > score(domain, &range->at[which], which))
      range->at[which] = *state;
  range->filled = true;
}

void note_given_state(const flow_domain *domain, const icosa_state *state, flow_survey *survey) {
  note_state(domain, state, &survey->given);
  note_state(domain, state, &survey->all);
}

static double ratio_of(double a, double b) { return fmax(a / b, b / a); }

static double contrast(const flow_domain *domain, const icosa_state *a, const icosa_state *b,
                       int axis) {
  return ratio_of(a->pressure, b->pressure) + ratio_of(a->density, b->density) - 2 +
         fabs(a->velocity[axis] - b->velocity[axis]) / state_sound_speed(domain, a);
}

static void note_waves(const flow_domain *domain, const icosa_state sides[2], int axis,
                       icosa_state middle[2], flow_survey *survey) {
  solve_riemann(domain, sides, axis, middle);
  survey->jump = fmax(survey->jump, ratio_of(middle[0].density, middle[1].density));
  for (int side = 0; side < 2; side++) {
    note_state(domain, &middle[side], &survey->all);
    survey->jump = fmax(survey->jump, ratio_of(middle[side].pressure, sides[side].pressure));
    survey->thinning = fmin(survey->thinning, middle[side].density / sides[side].density);
  }
}

void note_jump(const flow_domain *domain, const icosa_state sides[2], int axis, double position,
               flow_survey *survey) {
  if (contrast(domain, &sides[0], &sides[1], axis) < LEAST_JUMP) return;
  icosa_state middle[2], reflected[2];
  note_waves(domain, sides, axis, middle, survey);
  /* A shock that reaches a wall in time comes back stronger. */
  const grid_axis *along = &domain->axes[axis];
  for (int side = 0; side < 2; side++) {
    const icosa_state *ahead = &sides[side], *behind = &middle[side];
    if (!(side_kinds(&domain->problem, axis, side) & CLOSED_FACES) ||
        behind->density <= ahead->density)
      continue;
    const double speed =
        (behind->density * behind->velocity[axis] - ahead->density * ahead->velocity[axis]) /
        (behind->density - ahead->density);
    const double way = axis_edge(along, side ? along->cells : 0) - position;
    if (!(way / speed > 0 && way / speed < survey->duration)) continue;
    icosa_state at_wall[2] = {*behind, *behind};
    at_wall[side].velocity[axis] *= -1;
    note_waves(domain, at_wall, axis, reflected, survey);
  }
}

/* Closes in on the steepest place between two samples. A jump keeps much of its size down to a
 * fraction of the nodes' spacing, where a smooth change has lost it. Arrays know nothing so fine.
 */
static bool is_sharp(const flow_domain *domain, icosa_state low, icosa_state high, double from[3],
                     double to, int axis) {
  const grid_axis *along = &domain->axes[axis];
  const double whole = contrast(domain, &low, &high, axis);
  const double spacing = axis_width(along, axis_find_cell(along, from[axis])) / along->cell.stride;
  for (double start = from[axis],
              shortest = domain->sampled_start ? spacing : fmin(spacing, to - start) / 5;
       to - start > shortest;) {
    icosa_state middle;
    from[axis] = (start + to) / 2;
    if (initial_state_at(domain, from, &middle, &(icosa_error){0}) != ICOSA_OK) return false;
    if (contrast(domain, &low, &middle, axis) > contrast(domain, &middle, &high, axis))
      high = middle, to = from[axis];
    else
      low = middle, start = from[axis];
    if (contrast(domain, &low, &high, axis) < 0.3 * fmin(whole, 1)) return false;
  }
  return true;
}

static bool breaks_at_seam(const flow_domain *domain, double position[3], int axis, double size) {
  const grid_axis *along = &domain->axes[axis];
  icosa_state ends[2];
  for (int side = 0; side < 2; side++) {
    position[axis] = axis_edge(along, 0) + axis_length(along) * (side ? 1e-9 : 1 - 1e-9);
    if (initial_state_at(domain, position, &ends[side], &(icosa_error){0}) != ICOSA_OK)
      return false;
  }
  return contrast(domain, &ends[0], &ends[1], axis) > size / 2;
}

static void find_jumps(const node_sample *sample, const icosa_state *states, int axis,
                       flow_survey *survey) {
  enum { MOST_JUMPS = 1500 }; /* looked at closely; past that, only greater ones than the last */
  const flow_domain *domain = sample->domain;
  const int count = sample->count[axis], stride = axis == 0   ? 1
                                                  : axis == 1 ? sample->count[0]
                                                              : sample->count[0] * sample->count[1];
  double least = LEAST_JUMP;
  for (int i = 0, looked_at = 0; i < sample->total; i++) {
    const int place = i / stride % count;
    const bool seam = place == count - 1;
    if (seam && !domain->axes[axis].periodic) continue;
    const int next = seam ? i - place * stride : i + stride;
    const double size = contrast(domain, &states[i], &states[next], axis);
    if (size <= least) continue;
    if (++looked_at > MOST_JUMPS) least = 1.02 * size;
    double from[3], to[3];
    sample_position(sample, i, from), sample_position(sample, next, to);
    /* Across the seam of a periodic axis, a jump also dwarfs the change before it. */
    if (seam ? size < 8 * contrast(domain, &states[i - (place > 0) * stride], &states[i], axis) ||
                   !breaks_at_seam(domain, to, axis, size)
             : !is_sharp(domain, states[i], states[next], from, to[axis], axis))
      continue;
    /* One node farther out, since a node on the jump may hold the mean of its sides. */
    const icosa_state sides[2] = {states[i - (place > 0) * stride],
                                  states[next + (place + 2 < count) * stride]};
    note_jump(domain, sides, axis, from[axis], survey);
    note_jump(domain, (icosa_state[]){states[i], states[next]}, axis, from[axis], survey);
  }
}

static icosa_status survey_start(const flow_domain *domain, arena *scratch, flow_survey *survey,
                                 icosa_error *error) {
  const node_sample sample = sample_nodes(domain, start_varies(domain) ? 1 << 17 : 1, -1);
  icosa_state *states = ARENA_NEW(scratch, icosa_state, sample.total);
  if (!states) return OUT_OF_MEMORY(error);
  for (int i = 0; i < sample.total; i++) {
    double position[3];
    sample_position(&sample, i, position);
    TRY(initial_state_at(domain, position, &states[i], error));
    note_state(domain, &states[i], &survey->start);
  }
  survey->all = survey->given = survey->start;
  survey->duration = expected_duration(domain, &survey->start);
  for (int a = 0; a < domain->set.dimensions; a++)
    find_jumps(&sample, states, a, survey);
  return ICOSA_OK;
}

icosa_status survey_flow(const flow_domain *domain, flow_survey *survey, icosa_error *error) {
  *survey = (flow_survey){.jump = 1, .thinning = 1};
  arena scratch = {0};
  const icosa_status status = survey_start(domain, &scratch, survey, error);
  arena_free(&scratch);
  TRY(status);
  TRY(survey_forces(domain, survey, error));
  TRY(survey_sides(domain, survey, error));
  survey_bodies(domain, survey);
  return ICOSA_OK;
}
