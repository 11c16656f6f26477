/* Estimates a run's peak memory over all ranks, on the devices if the back end is CUDA. A GPU picks
 * its path by the same count. */
#include "grid/box/subdomain.h"

#include "backend/cpu/row_schedule.h"
#include "base/error.h"
#include "base/numbers.h"
#include "parallel/ranks.h"
#include "problem/physics.h"

#include <math.h>

enum { LINE = 64 };          /* bytes */
enum { LIMITED_VALUES = 5 }; /* the sums that the CPU's limiter keeps for each node */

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
  return fmin(axes_of(domain->grid)[a].cells,
              ceil(domain_reach(domain, a) / axis_smallest_cell(&axes_of(domain->grid)[a])));
}

/* The largest part of the grid that a rank holds. */
typedef struct {
  double nodes[3], ghosts[3], count;
  bool split[3];
} rank_part;

static rank_part largest_part(const flow_domain *domain, partition split) {
  rank_part part = {.count = 1};
  for (int a = 0; a < 3; a++) {
    const grid_axis *axis = &axes_of(domain->grid)[a];
    part.split[a] = split.parts[a] > 1;
    part.count *= part.nodes[a] =
        part.split[a]
            ? (divide_up(axis->cells, split.parts[a]) - 1) * axis->cell.stride + axis->cell.points
            : axis->nodes;
    if (a < domain->set.dimensions && (part.split[a] || !axis->periodic))
      part.ghosts[a] = (cells_reached(domain, a) + !axis->uniform) * axis->cell.points;
  }
  return part;
}

/* A buffer to send and one to receive at each end of each split axis. */
static double halo_bytes(const step_plan *plan, const rank_part *part) {
  double values = 0;
  for (int a = 0; a < 3; a++)
    values += part->split[a] * 4 * part->ghosts[a] * part->count / part->nodes[a];
  return values * plan->populations * (double)plan_value_size(plan);
}

/* Of a row along x, whose ghosts and nodes each start on a multiple of `alignment` bytes. */
static double row_bytes(const step_plan *plan, const rank_part *part, double alignment) {
  const double unit = alignment / (double)plan_value_size(plan);
  return (ceil(part->ghosts[0] / unit) + ceil((part->nodes[0] + part->ghosts[0]) / unit)) *
         alignment;
}

static double rows_with_ghosts(const rank_part *part) {
  return (part->nodes[1] + 2 * part->ghosts[1]) * (part->nodes[2] + 2 * part->ghosts[2]);
}

/* One copy of the fields of both faces of each bounded axis. */
static double face_bytes(const flow_domain *domain, const step_plan *plan, const rank_part *part) {
  double nodes = 0;
  for (int a = 0; a < plan->dimensions; a++)
    if (!axes_of(domain->grid)[a].periodic)
      nodes += 2 * padded_row((int)part->nodes[a == 0]) * part->nodes[a == 2 ? 1 : 2];
  return nodes * (double)plan_value_size(plan) * (HELD_FIELDS + GIVEN_FIELDS * plan->time_levels);
}

static double layer_bytes(const flow_domain *domain, const step_plan *plan, const rank_part *part) {
  double values = 0;
  FOR_EACH_BOUNDARY (b, domain) {
    const int count = nodes_of_layer(&axes_of(domain->grid)[b->axis], b->side);
    const double rows = part->count / part->nodes[0] * (b->axis ? count / part->nodes[b->axis] : 1);
    const int pitch = padded_row(b->axis ? (int)part->nodes[0] : count + b->side * ROW_PADDING / 2);
    if (count) values += LAYER_FIELDS * rows * pitch + (count + 3.0) * (count + 2 * ROW_PADDING);
  }
  return values * (double)plan_value_size(plan);
}

/* The nodes that a node's value is streamed from. */
static double operator_width(const flow_domain *domain, const step_plan *plan, int a) {
  const grid_axis *axis = &axes_of(domain->grid)[a];
  const icosa_streaming streaming = domain->problem.scheme.streaming;
  const int cells =
      streaming == ICOSA_INTERPOLATION ? 1 : (streaming == ICOSA_DAMPED ? 3 : 2) + !axis->uniform;
  return plan->on_lattice ? 1 : cells * axis->cell.points;
}

/* The plan's operators and quadrature, and the CPU's own form of them. */
static double axis_bytes(const flow_domain *domain, const step_plan *plan, int a, bool on_cpu) {
  const grid_axis *axis = &axes_of(domain->grid)[a];
  const double size = (double)plan_value_size(plan), points = axis->cell.points,
               stride = axis->cell.stride;
  const double width = operator_width(domain, plan, a);
  const double shifts = distinct_components(&plan->set, a), sweeps = axis->periodic ? 2 : 1;
  const double planned = shifts * (4 + 8 * width) + (24 + 8 * points) * points / stride;
  if (!on_cpu) return axis->nodes * planned;
  if (a == 0)
    return axis->nodes * (planned + (shifts + 2) * (size + !axis->uniform * size * (width + 5)));
  const double lines = plan->on_lattice ? 1 : 1.5 / stride,
               row_schedule = 4 + size * width + lines * (4 * width + sizeof(schedule_line));
  return axis->nodes * (planned + size * points + sweeps * shifts * row_schedule);
}

static double host_bytes(const flow_domain *domain, const step_plan *plan, const rank_part *part,
                         const icosa_options *options) {
  const double row = row_bytes(plan, part, LINE), array = row * rows_with_ghosts(part);
  double bytes = array * plan->arrays + 2 * face_bytes(domain, plan, part) +
                 layer_bytes(domain, plan, part) + halo_bytes(plan, part) +
                 (double)domain->memory.bytes +
                 motion_values(domain) * (double)plan_value_size(plan);
  for (int a = 0; a < plan->dimensions; a++)
    bytes += axis_bytes(domain, plan, a, options->backend == ICOSA_CPU) * part->nodes[a] /
                 axes_of(domain->grid)[a].nodes +
             (axes_of(domain->grid)[a].periodic ? 0 : 2.0 * sizeof(void *)) * part->count /
                 part->nodes[a];
  if (options->backend == ICOSA_REFERENCE)
    return bytes + part->count * STATE_MOMENTS * sizeof(double);
  /* Each thread's spare rows and its row of cells. In 2-D the threads share the former. */
  const double points = axes_of(domain->grid)[0].cell.points,
               threads = fmin(options->threads, part->count / part->nodes[0] / points);
  const double spares =
      fmin(2 * cells_reached(domain, 1) * points + 1, 2 * axes_of(domain->grid)[1].nodes);
  return bytes + array * LIMITED_VALUES * plan->positivity +
         row * ((plan->dimensions == 3 ? threads : 1) * spares * plan->arrays +
                threads * pow(points, plan->dimensions - 1) * plan->moments);
}

/* What a GPU holds with the path that needs least, apart from what is reserved below. */
static double device_bytes(const flow_domain *domain, const step_plan *plan,
                           const rank_part *part) {
  double staged = plan->moments * (double)plan_value_size(plan), quadrature_rows = 1;
  for (int a = 0; a < plan->dimensions; a++) {
    const basis *cell = &axes_of(domain->grid)[a].cell;
    staged *= part->nodes[a] + cell->points - cell->stride;
    if (a > 0) quadrature_rows *= ceil(part->nodes[a] / cell->stride) * cell->points;
  }
  const double stepped = plan->stepped_arrays + max_int(1, plan->populations / 12),
               narrowing = 1 + plan->stores_half;
  const double row = row_bytes(plan, part, narrowing * LINE / 2),
               in_lines = ceil(row / (narrowing * 2 * LINE)) * narrowing * 2 * LINE;
  return (in_lines <= 1.125 * row ? in_lines : row) * rows_with_ghosts(part) *
             (stepped / narrowing + plan->arrays - plan->stepped_arrays) +
         face_bytes(domain, plan, part) + layer_bytes(domain, plan, part) + staged +
         quadrature_rows * (TOTALS + 1) * sizeof(double) + TABLE_BLOCK_BYTES +
         (part->nodes[0] + part->nodes[1] + part->nodes[2]) * (2 * MAX_POINTS + AXIS_FIELDS) *
             sizeof(double);
}

/* The buffers through which fields, pictures and probes leave a GPU. */
static double device_output_bytes(const step_plan *plan, const rank_part *part,
                                  const icosa_output *output) {
  enum { MAX_FIELD_VALUES = 1 << 21, PIXELS_AT_ONCE = 800 * 800 };
  double sampled = 0;
  for (int i = 0; i < output->picture_count; i++) {
    const double pixels = output->pictures[i].pixels ? output->pictures[i].pixels : 800;
    sampled = fmax(sampled, (fmin(pixels * pixels, PIXELS_AT_ONCE) + pixels) * sizeof(double) +
                                2 * pixels * sizeof(axis_point));
  }
  for (int i = 0; i < output->probe_count; i++)
    sampled = fmax(sampled, output->probes[i].points * (double)(ICOSA_QUANTITIES * sizeof(double) +
                                                                3 * sizeof(axis_point)));
  const double fields =
      1.5 * (part->nodes[0] + 1) * ((part->nodes[1] + 1) * (part->nodes[2] + 1) + 1);
  return sampled +
         fmin(fields, MAX_FIELD_VALUES + 3 * part->nodes[0]) * (double)plan_value_size(plan);
}

/* What a GPU takes after it has chosen its path. The driver takes some too, for graphs and code. */
static double reserved_on_device(const flow_domain *domain, const step_plan *plan,
                                 const rank_part *part, const icosa_output *output, double held) {
  enum { MAX_FOR_DRIVER = 64 << 20, TABLE_BLOCKS = 3 };
  const double size = (double)plan_value_size(plan);
  double bytes = halo_bytes(plan, part) + forcing_values_ahead(domain) * size / ranks_count() +
                 motion_values(domain) * size + TABLE_BLOCKS * TABLE_BLOCK_BYTES +
                 fmin(MAX_FOR_DRIVER, 0.02 * held);
  /* A tile's operator gives each row the columns of all of its rows, in padded vectors. */
  for (int a = 0; a < plan->dimensions; a++)
    bytes += (distinct_components(&plan->set, a) + 1) * part->nodes[a] *
             (8 + 3 * size * operator_width(domain, plan, a));
  return bytes + (output ? device_output_bytes(plan, part, output) : 0);
}

static double share_of_nodes(const flow_domain *domain, const bounds *extent) {
  double share = 1;
  for (const grid_axis *axis = axes_of(domain->grid);
       axis < axes_of(domain->grid) + domain->set.dimensions; axis++) {
    const ptrdiff_t a = axis - axes_of(domain->grid);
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
  const double field = (double)stepped_nodes(&domain->derived) * (double)plan_value_size(plan);
  double rows = output->statistics.enabled, passing = 0;
  for (int a = 0; a < 3; a++)
    rows *= output->statistics.averaged[a] ? 1 : domain->grid->nodes[a];
  for (const icosa_picture *p = output->pictures; p < output->pictures + output->picture_count;
       p++) {
    const double across = domain->grid->length[p->normal == 0],
                 up = domain->grid->length[p->normal == 2 ? 1 : 2];
    const double pixels = pow(p->pixels ? p->pixels : 800, 2) * fmin(across / up, up / across);
    const grid_axis *normal = &axes_of(domain->grid)[p->normal];
    passing = fmax(passing, pixels * PIXEL_BYTES * ranks_count() +
                                field * plan->moments * normal->cell.points / normal->nodes);
  }
  for (int i = 0; i < output->probe_count; i++)
    passing = fmax(passing, (double)output->probes[i].points * PROBE_BYTES * ranks_count());
  for (int i = 0; i < domain->problem.body_count; i++)
    passing = fmax(passing,
                   field * (plan->moments + 9) * share_of_nodes(domain, &domain->solids[i].extent));
  if (output->statistics.enabled)
    passing = fmax(passing, field * plan->moments / axes_of(domain->grid)[2].nodes);
  const double nodes = (double)domain->derived.node_count;
  if (output->spectrum_every > 0)
    passing = fmax(passing, field * plan->moments + nodes * plan->dimensions * 2 * sizeof(float));
  for (int q = 0; q < ICOSA_QUANTITIES && output->uniform_fields; q++)
    passing += field * (q == ICOSA_VORTICITY ? 3 : 1) *
               (q <= ICOSA_TEMPERATURE || output->extra_fields[q]);
  return rows * STATISTICS_BYTES * (1 + output->statistics.favre) +
         field * plan->moments * (ranks_count() > 1 ? 2 : 1) + passing;
}

icosa_status box_estimate(flow_domain *domain, const icosa_output *output,
                          const icosa_options *options, icosa_error *error) {
  partition split;
  TRY(split_domain(domain, ranks_count(), &split, error));
  step_plan plan = {0};
  plan_physics(domain, &plan);
  const rank_part part = largest_part(domain, split);
  if (options->backend == ICOSA_CUDA) {
    const double held = device_bytes(domain, &plan, &part);
    domain->reserved_bytes = reserved_on_device(domain, &plan, &part, output, held);
    domain->derived.bytes_needed = ranks_count() * (held + domain->reserved_bytes);
  } else {
    domain->derived.bytes_needed = ranks_count() * host_bytes(domain, &plan, &part, options) +
                                   (output ? output_bytes(domain, &plan, output) : 0);
  }
  return ICOSA_OK;
}
