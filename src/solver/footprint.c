#include "solver/footprint.h"

#include "backend/cpu/script.h"
#include "base/numbers.h"
#include "parallel/ranks.h"
#include "problem/physics.h"
#include "solver/forcing.h"

#include <math.h>

enum { LINE = 64 };          /* bytes */
enum { LIMITED_VALUES = 5 }; /* of a node: those that the CPU's limiter surveys */

static int distinct_components(const icosa_set *set, int a) {
  int count = 0;
  for (int i = 0; i < set->count; i++) {
    int first = 0;
    while (set->velocity[first][a] != set->velocity[i][a])
      first++;
    count += first == i;
  }
  return count;
}

static double cells_reached(const flow_domain *domain, int a) {
  return fmin(domain->axes[a].cells,
              ceil(domain_reach(domain, a) / axis_smallest_cell(&domain->axes[a])));
}

static double ghosts_along(const flow_domain *domain, int a) {
  return domain->axes[a].periodic ? 0 : cells_reached(domain, a) * domain->axes[a].cell.points;
}

/* The plan's operators and quadrature, and the CPU's own form of them. */
static double axis_bytes(const flow_domain *domain, const step_plan *plan, int a, bool on_cpu) {
  const grid_axis *axis = &domain->axes[a];
  const double size = (double)plan_value_size(plan), points = axis->cell.points,
               stride = axis->cell.stride;
  const double width =
      plan->on_lattice
          ? 1
          : points * (1 + domain->problem.scheme.streaming + (!axis->uniform && stride == points));
  const double shifts = distinct_components(&plan->set, a), sweeps = axis->periodic ? 2 : 1;
  const double planned = shifts * (4 + 8 * width) + (24 + 8 * points) * points / stride;
  if (!on_cpu) return axis->nodes * planned;
  if (a == 0)
    return axis->nodes * (planned + (shifts + 2) * (size + !axis->uniform * size * (width + 5)));
  const double lines = plan->on_lattice ? 1 : 1.5 / stride,
               script = 4 + size * width + lines * (4 * width + sizeof(script_line));
  return axis->nodes * (planned + size * points + sweeps * shifts * script);
}

static double solver_bytes(const flow_domain *domain, const step_plan *plan,
                           const icosa_options *options) {
  const bool on_gpu = options->backend == ICOSA_CUDA;
  const double size = (double)plan_value_size(plan), unit = (on_gpu ? LINE / 2.0 : LINE) / size;
  const double x_ghosts = ghosts_along(domain, 0), nodes = (double)domain->derived.node_count;
  const double row =
      (ceil(x_ghosts / unit) + ceil((domain->axes[0].nodes + x_ghosts) / unit)) * unit * size;
  double slot = row, bytes = 0;
  for (int a = 0; a < plan->dimensions; a++) {
    if (a > 0) slot *= domain->axes[a].nodes + 2 * ghosts_along(domain, a);
    bytes += axis_bytes(domain, plan, a, options->backend == ICOSA_CPU);
    if (!domain->axes[a].periodic) /* both faces, in the back end and on the host */
      bytes += 2 * nodes / domain->axes[a].nodes *
               (8 + size * (on_gpu ? 1 : 2) * (HELD_FIELDS + GIVEN_FIELDS * plan->frames));
  }
  bytes += slot * plan->slots;
  if (on_gpu)
    return bytes + slot * max_int(1, plan->populations / 12) +
           (nodes * plan->moments + forcing_values_ahead(domain)) * size;
  if (options->backend == ICOSA_REFERENCE) return bytes + nodes * STATE_MOMENTS * size;
  /* Each thread's spare rows and its row of cells. In 2-D the threads share the former. */
  const double points = domain->axes[0].cell.points,
               threads = fmin(options->threads, nodes / domain->axes[0].nodes / points);
  const double spares = fmin(2 * cells_reached(domain, 1) * points + 1, 2 * domain->axes[1].nodes);
  return bytes + slot * LIMITED_VALUES * plan->positivity +
         ranks_count() * row *
             ((plan->dimensions == 3 ? threads : 1) * spares * plan->slots +
              threads * pow(points, plan->dimensions - 1) * plan->moments);
}

static double share_of_nodes(const flow_domain *domain, const bounds *extent) {
  double share = 1;
  for (const grid_axis *axis = domain->axes; axis < domain->axes + domain->set.dimensions; axis++) {
    const ptrdiff_t a = axis - domain->axes;
    share *= fmin(1, (axis_find_cell(axis, extent->high.at[a]) -
                      axis_find_cell(axis, extent->low.at[a]) + 2.0) /
                         axis->cells);
  }
  return share;
}

/* Fields are written in the background, beside a picture or a probe. A checkpoint waits for them.
 */
static double output_bytes(const flow_domain *domain, const step_plan *plan,
                           const icosa_output *output) {
  enum {
    STATISTICS_BYTES = 12 * 8,
    PIXEL_BYTES = 8 + 3,
    PROBE_BYTES = 8 * (3 * ICOSA_QUANTITIES + 7) + 3 * sizeof(axis_point)
  };
  const double field = (double)domain->derived.node_count * (double)plan_value_size(plan);
  double rows = output->statistics.enabled, passing = 0;
  for (int a = 0; a < 3; a++)
    rows *= output->statistics.averaged[a] ? 1 : domain->axes[a].nodes;
  for (const icosa_picture *p = output->pictures; p < output->pictures + output->picture_count;
       p++) {
    const double across = axis_length(&domain->axes[p->normal == 0]),
                 up = axis_length(&domain->axes[p->normal == 2 ? 1 : 2]);
    const double pixels = pow(p->pixels ? p->pixels : 800, 2) * fmin(across / up, up / across);
    const grid_axis *normal = &domain->axes[p->normal];
    passing = fmax(passing, pixels * PIXEL_BYTES * ranks_count() +
                                field * plan->moments * normal->cell.points / normal->nodes);
  }
  for (int i = 0; i < output->probe_count; i++)
    passing = fmax(passing, (double)output->probes[i].points * PROBE_BYTES * ranks_count());
  for (int i = 0; i < domain->problem.body_count; i++)
    passing =
        fmax(passing, field * plan->moments * share_of_nodes(domain, &domain->solids[i].extent));
  if (output->statistics.enabled)
    passing = fmax(passing, field * plan->moments / domain->axes[2].nodes);
  const double nodes = (double)domain->derived.node_count;
  if (output->spectrum_every > 0)
    passing = fmax(passing, field * plan->moments + nodes * plan->dimensions * 2 * sizeof(float));
  for (int q = 0; q < ICOSA_QUANTITIES && output->uniform_fields; q++)
    passing += field * (q == ICOSA_VORTICITY ? 3 : 1) *
               (q <= ICOSA_TEMPERATURE || output->extra_fields[q]);
  return rows * STATISTICS_BYTES * (1 + output->statistics.favre) +
         field * plan->moments * (ranks_count() > 1 ? 2 : 1) + passing;
}

void estimate_footprint(flow_domain *domain, const icosa_output *output,
                        const icosa_options *options) {
  step_plan plan = {0};
  plan_physics(domain, &plan);
  domain->derived.bytes_needed =
      solver_bytes(domain, &plan, options) +
      (options->backend == ICOSA_CUDA ? 0 : (double)domain->memory.bytes * ranks_count()) +
      (output && options->backend != ICOSA_CUDA ? output_bytes(domain, &plan, output) : 0);
}
