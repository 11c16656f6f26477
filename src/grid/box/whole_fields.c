#include "grid/box/subdomain.h"

#include "base/error.h"
#include "base/numbers.h"
#include "parallel/ranks.h"

/* Rounding must not decide which cell a point on an edge takes. */
static icosa_status locate_equal_spacing(const box_subdomain *sub, const field_request *request,
                                         const axis_point *located[3], arena *memory,
                                         icosa_error *error) {
  for (int a = 0; a < 3; a++) {
    axis_point *points = ARENA_NEW(memory, axis_point, request->extent[a]);
    if (!points) return OUT_OF_MEMORY(error);
    for (int i = 0; i < request->extent[a]; i++) {
      const double x = grid_coordinate(sub->domain->grid, a, ICOSA_EQUALLY_SPACED, i);
      points[i] =
          locate(sub, a, x + 1e-14 * (fabs(x) + axis_length(&axes_of(sub->domain->grid)[a])));
    }
    located[a] = points;
  }
  return ICOSA_OK;
}

static void read_nodes(const flow_block *block, const point_request *batch, const int first[3],
                       double *values) {
  const int64_t points = count_points(batch);
  const bool gradients = wants_gradients(batch);
  const node_range all = {{0}, {batch->count[0], batch->count[1], batch->count[2]}};
#pragma omp parallel for num_threads(block->plan->threads)
  for (int64_t i = 0; i < points; i++) {
    int node[3] = {(int)(i % all.to[0]), (int)(i / all.to[0] % all.to[1]),
                   (int)(i / all.to[0] / all.to[1])};
    bool ours = true;
    for (int a = 0; a < 3; a++) {
      const box_nodes own = axis_box_nodes(&block->axes[a]);
      node[a] += first[a] - own.first + own.from;
      ours &= node[a] >= own.from && node[a] < own.to;
    }
    double found[ICOSA_QUANTITIES] = {0};
    if (ours) block_at_node(block, node, gradients, found);
    for (int q = 0; q < batch->quantities; q++)
      values[q * points + i] = found[batch->wanted[q]];
  }
}

/* A batch is some rows of one plane, or some whole planes. */
static icosa_status read_rows(box_subdomain *sub, const field_request *request, arena *memory,
                              icosa_error *error) {
  enum { POINTS_AT_ONCE = 1 << 17 };
  const int *extent = request->extent,
            rows = min_int(extent[1], divide_up(POINTS_AT_ONCE, extent[0])),
            planes = min_int(extent[2], max_int(1, POINTS_AT_ONCE / extent[0] / extent[1]));
  double *values = ARENA_NEW(memory, double, (int64_t)rows *planes *extent[0] * request->count);
  if (!values) return OUT_OF_MEMORY(error);
  const bool at_nodes = request->sampling == ICOSA_AT_NODES;
  const axis_point *located[3];
  flow_block block;
  TRY(at_nodes ? block_read(sub->engine, plan_range(&sub->plan), memory, &block, error)
               : locate_equal_spacing(sub, request, located, memory, error));
  for (int z = 0; z < extent[2]; z += planes)
    for (int y = 0; y < extent[1]; y += rows) {
      const int first[3] = {0, y, z};
      point_request batch = {
          .count = {extent[0], min_int(rows, extent[1] - y), min_int(planes, extent[2] - z)},
          .quantities = request->count,
          .wanted = request->quantities};
      for (int a = 0; a < 3 && !at_nodes; a++)
        batch.points[a] = located[a] + first[a];
      if (at_nodes)
        read_nodes(&block, &batch, first, values);
      else
        TRY(sub->engine->ops->sample_points(sub->engine, &batch, values, error));
      TRY(ranks_sum(values, (size_t)(count_points(&batch) * request->count), error));
      request->take(request, ((int64_t)z * extent[1] + y) * extent[0], count_points(&batch),
                    values);
    }
  return ICOSA_OK;
}

icosa_status box_whole_fields(const flow_view *view, const field_request *request,
                              icosa_error *error) {
  arena memory = {0};
  const icosa_status status = read_rows(box_of(view->source), request, &memory, error);
  arena_free(&memory);
  return status;
}
