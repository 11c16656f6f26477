/* The range of the initial state, and the jumps in it. */
#include "problem/expected_parts.h"

#include "base/error.h"
#include "base/numbers.h"
#include "lattice/velocity_set.h"
#include "problem/boundaries.h"
#include "problem/start.h"
#include "problem/states.h"

#include <math.h>
#include <string.h>

/* A step that is yet to be picked has a CFL number of 1 at most, at the least sound speed. */
static double expected_duration(const flow_domain *domain, const state_range *start) {
  const icosa_time *time = &domain->problem.time;
  if (time->stop > 0) return time->stop;
  if (time->step > 0 || domain->unit.time > 0)
    return (double)time->steps * fmax(time->step, domain->unit.time);
  const double reference = domain->problem.fluid.reference_temperature;
  const double temperature = domain->problem.fluid.compressible && reference > 0
                                 ? reference
                                 : start->at[MIN_TEMPERATURE].temperature;
  double step = INFINITY;
  for (int a = 0; a < domain->set.dimensions; a++)
    step = fmin(step, domain->grid->smallest_cell[a] / domain->grid->cell.stride /
                          (time->on_lattice ? domain->set.spacing : set_reach(&domain->set, a)));
  return (double)time->steps * (time->cfl > 0 ? time->cfl : 1) * step /
         sqrt(domain_gas_constant(domain) * temperature);
}

/* Bisects towards the steepest place between two samples. A jump keeps much of its size down to a
 * fraction of the node spacing, where a smooth change has lost it. Arrays are followed only down to
 * the spacing. */
static bool is_sharp(const flow_domain *domain, icosa_state low, icosa_state high, double from[3],
                     double to, int axis) {
  const double whole = contrast(domain, &low, &high, axis);
  const double spacing = grid_spacing(domain->grid, vector_of(from)).at[axis];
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
  icosa_state ends[2];
  for (int side = 0; side < 2; side++) {
    position[axis] =
        domain->grid->from[axis] + domain->grid->length[axis] * (side ? 1e-9 : 1 - 1e-9);
    if (initial_state_at(domain, position, &ends[side], &(icosa_error){0}) != ICOSA_OK)
      return false;
  }
  return contrast(domain, &ends[0], &ends[1], axis) > size / 2;
}

static void find_jumps(const flow_domain *domain, const node_sample *sample,
                       const icosa_state *states, int axis, expected_states *expected) {
  enum { MAX_JUMPS = 1500 }; /* that many are examined; after that, only ever greater ones */
  const int count = sample->count[axis], stride = axis == 0   ? 1
                                                  : axis == 1 ? sample->count[0]
                                                              : sample->count[0] * sample->count[1];
  double least = MIN_JUMP;
  for (int i = 0, looked_at = 0; i < sample->total; i++) {
    const int place = i / stride % count;
    const bool seam = place == count - 1;
    if (seam && !domain->grid->periodic[axis]) continue;
    const int next = seam ? i - place * stride : i + stride;
    const double size = contrast(domain, &states[i], &states[next], axis);
    if (size <= least) continue;
    if (++looked_at > MAX_JUMPS) least = 1.02 * size;
    double from[3], to[3];
    sample_position(sample, i, from), sample_position(sample, next, to);
    /* Across the ends of a periodic axis, a jump must also dwarf the change just before it. */
    if (seam ? size < 8 * contrast(domain, &states[i - (place > 0) * stride], &states[i], axis) ||
                   !breaks_at_seam(domain, to, axis, size)
             : !is_sharp(domain, states[i], states[next], from, to[axis], axis))
      continue;
    /* One node farther out, since a node on the jump may hold the mean of its sides. */
    const icosa_state sides[2] = {states[i - (place > 0) * stride],
                                  states[next + (place + 2 < count) * stride]};
    note_jump(domain, sides, axis, from[axis], expected);
    note_jump(domain, (icosa_state[]){states[i], states[next]}, axis, from[axis], expected);
  }
}

/* A mesh's sample has no neighbours, so each node is compared with the points a little to both
 * sides of it. */
static void find_jumps_on_mesh(const flow_domain *domain, const node_sample *sample, int axis,
                               expected_states *expected) {
  double least = MIN_JUMP;
  for (int i = 0; i < sample->total && start_varies(domain); i++) {
    double ends[2][3];
    icosa_state sides[2];
    sample_position(sample, i, ends[0]);
    const double reach = grid_spacing(domain->grid, vector_of(ends[0])).at[axis] *
                         (axis == 2 ? domain->grid->nodes[2] / (double)sample->count[2] : 1);
    memcpy(ends[1], ends[0], sizeof ends[0]);
    ends[0][axis] = fmax(ends[0][axis] - reach, domain->grid->from[axis]),
    ends[1][axis] = fmin(ends[1][axis] + reach, domain->grid->to[axis]);
    if (initial_state_at(domain, ends[0], &sides[0], &(icosa_error){0}) != ICOSA_OK ||
        initial_state_at(domain, ends[1], &sides[1], &(icosa_error){0}) != ICOSA_OK)
      continue;
    const double size = contrast(domain, &sides[0], &sides[1], axis);
    if (size <= least || !grid_covers(domain->grid, ends[0]) ||
        !grid_covers(domain->grid, ends[1]) ||
        !is_sharp(domain, sides[0], sides[1], ends[0], ends[1][axis], axis))
      continue;
    least = fmax(least, 0.5 * size);
    note_jump(domain, sides, axis, ends[0][axis], expected);
  }
}

/* It is 1 for a velocity without gradients. */
static double compressive_share(const flow_domain *domain) {
  const node_sample sample =
      grid_centred_sample(domain->grid, domain->set.dimensions == 3 ? 7 : 19);
  double divergence2 = 0, gradient2 = 0;
  for (int i = 0; i < sample.total; i++) {
    double divergence = 0;
    for (int a = 0; a < domain->set.dimensions; a++) {
      double x[3];
      icosa_state sides[2];
      sample_position(&sample, i, x);
      const double step = grid_spacing(domain->grid, vector_of(x)).at[a] / 50;
      x[a] -= step / 2;
      for (int side = 0; side < 2; side++, x[a] += step)
        if (initial_state_at(domain, x, &sides[side], &(icosa_error){0}) != ICOSA_OK) return 1;
      const vector slope =
          times(1 / step, minus(vector_of(sides[1].velocity), vector_of(sides[0].velocity)));
      divergence += slope.at[a], gradient2 += inner(slope, slope);
    }
    divergence2 += divergence * divergence;
  }
  return gradient2 > 0 ? sqrt(divergence2 / gradient2) : 1;
}

static icosa_status expect_at_start(const flow_domain *domain, arena *scratch,
                                    expected_states *expected, icosa_error *error) {
  const node_sample sample = grid_sample(domain->grid, start_varies(domain) ? 1 << 17 : 1, -1);
  icosa_state *states = ARENA_NEW(scratch, icosa_state, sample.total);
  if (!states) return OUT_OF_MEMORY(error);
  for (int i = 0; i < sample.total; i++) {
    double position[3];
    sample_position(&sample, i, position);
    TRY(initial_state_at(domain, position, &states[i], error));
    note_state(domain, &states[i], &expected->start);
  }
  expected->all = expected->given = expected->start;
  expected->compression =
      domain->problem.fluid.compressible && start_varies(domain) ? compressive_share(domain) : 1;
  expected->duration = expected_duration(domain, &expected->start);
  for (int a = 0; a < domain->set.dimensions; a++)
    if (domain->grid->mesh)
      find_jumps_on_mesh(domain, &sample, a, expected);
    else
      find_jumps(domain, &sample, states, a, expected);
  return ICOSA_OK;
}

icosa_status expect_states(const flow_domain *domain, expected_states *expected,
                           icosa_error *error) {
  *expected = (expected_states){.jump = 1, .thinning = 1};
  arena scratch = {0};
  const icosa_status status = expect_at_start(domain, &scratch, expected, error);
  arena_free(&scratch);
  TRY(status);
  TRY(expect_from_forces(domain, expected, error));
  TRY(expect_at_boundaries(domain, expected, error));
  TRY(expect_at_bodies(domain, expected, error));
  return ICOSA_OK;
}
