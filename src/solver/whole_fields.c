#include "solver/whole_fields.h"

#include "base/error.h"
#include "base/numbers.h"
#include "parallel/ranks.h"
#include "solver/patch.h"

#include <string.h>

double sampled_position(const flow_domain *domain, int a, icosa_sampling sampling, int index) {
  const grid_axis *axis = &domain->axes[a];
  if (sampling == ICOSA_EQUALLY_SPACED)
    return axis_edge(axis, 0) + axis_length(axis) * index / (axis->nodes - !axis->periodic);
  return index < axis->nodes ? axis_position(axis, index)
                             : axis_position(axis, 0) + axis_length(axis);
}

typedef struct {
  const field_request *request;
  flow_patch patch;
  axis_point *points[3];
  bool gradients;
} field_reader;

static void locate_points(const icosa_solver *solver, const field_request *request, int a,
                          axis_point *points) {
  const grid_axis *part = &solver->plan.axis[a].grid;
  for (int i = 0; i < request->extent[a]; i++) {
    /* Rounding must not decide which cell a point on an edge takes. */
    const double x = sampled_position(&solver->domain, a, request->sampling, i);
    points[i] = locate(solver, a, x + 1e-14 * (fabs(x) + axis_length(part)));
    if (request->sampling == ICOSA_AT_NODES)
      points[i].ours = i >= part->first_node && i < part->first_node + axis_own_nodes(part);
  }
}

static void read_row(const field_reader *r, int y, int z, double *row, int64_t stride) {
  const field_request *request = r->request;
  const grid_axis *parts = r->patch.axes;
  patch_line line = {
      .patch = &r->patch, .y = &r->points[1][y], .z = &r->points[2][z], .gradients = r->gradients};
  for (int x = 0; x < request->extent[0] && line.y->ours && line.z->ours; x++) {
    double values[ICOSA_QUANTITIES];
    if (request->sampling == ICOSA_AT_NODES)
      patch_at_node(&r->patch, (int[]){x, y - parts[1].first_node, z - parts[2].first_node},
                    r->gradients, values);
    else
      line_at_point(&line, &r->points[0][x], values);
    for (int q = 0; q < request->count; q++)
      row[q * stride + x] = values[request->quantities[q]];
  }
}

static icosa_status read_rows(icosa_solver *solver, const field_request *request, arena *memory,
                              icosa_error *error) {
  enum { POINTS_AT_ONCE = 1 << 16 };
  const int *extent = request->extent, batch = divide_up(POINTS_AT_ONCE, extent[0]);
  const box all = plan_box(&solver->plan);
  field_reader r = {.request = request};
  for (int q = 0; q < request->count; q++)
    r.gradients |= needs_gradients(request->quantities[q]);
  for (int a = 0; a < 3; a++) {
    r.points[a] = ARENA_NEW(memory, axis_point, extent[a]);
    if (!r.points[a]) return OUT_OF_MEMORY(error);
    locate_points(solver, request, a, r.points[a]);
  }
  void *moments = arena_alloc(memory, (size_t)(box_nodes(&all) * solver->plan.moments),
                              plan_value_size(&solver->plan));
  double *values = ARENA_NEW(memory, double, (int64_t)batch *extent[0] * request->count);
  if (!moments || !values) return OUT_OF_MEMORY(error);
  TRY(patch_read(solver, &all, moments, &r.patch, error));
  for (int64_t first = 0, all_rows = (int64_t)extent[1] * extent[2]; first < all_rows;
       first += batch) {
    const int64_t rows = all_rows - first < batch ? all_rows - first : batch,
                  points = rows * extent[0];
    memset(values, 0, (size_t)(points * request->count) * sizeof *values);
#pragma omp parallel for num_threads(solver->plan.threads)
    for (int64_t i = 0; i < rows; i++)
      read_row(&r, (int)((first + i) % extent[1]), (int)((first + i) / extent[1]),
               values + i * extent[0], points);
    TRY(ranks_sum(values, (size_t)(points * request->count), error));
    request->take(request, first * extent[0], points, values);
  }
  return ICOSA_OK;
}

icosa_status read_whole_fields(icosa_solver *solver, const field_request *request,
                               icosa_error *error) {
  for (int q = 0; q < request->count; q++)
    if (!icosa_quantity_name(request->quantities[q]))
      return BAD_INPUT(error, "there is no quantity %d", request->quantities[q]);
  if (request->count < 1 || (unsigned)request->sampling > ICOSA_EQUALLY_SPACED)
    return BAD_INPUT(error, "cannot read %d quantities with the sampling %d", request->count,
                     (int)request->sampling);
  arena memory = {0};
  const icosa_status status = read_rows(solver, request, &memory, error);
  arena_free(&memory);
  return status;
}

void icosa_solver_positions(const icosa_solver *solver, int axis, icosa_sampling sampling,
                            double *positions) {
  for (int i = 0; axis >= 0 && axis < 3 && i < solver->domain.axes[axis].nodes; i++)
    positions[i] = sampled_position(&solver->domain, axis, sampling, i);
}

static void copy_out(const field_request *request, int64_t first, int64_t points,
                     const double *values) {
  const int64_t all = (int64_t)request->extent[0] * request->extent[1] * request->extent[2];
  for (int q = 0; q < request->count; q++)
    memcpy((double *)request->context + q * all + first, values + q * points,
           (size_t)points * sizeof *values);
}

icosa_status icosa_solver_fields(icosa_solver *solver, int count, const icosa_quantity *quantities,
                                 icosa_sampling sampling, double *values, icosa_error *error) {
  const int *nodes = solver->info.derived.nodes;
  const field_request request = {
      sampling, {nodes[0], nodes[1], nodes[2]}, count, quantities, copy_out, values};
  return icosa_ranks_agree(read_whole_fields(solver, &request, error), error);
}
