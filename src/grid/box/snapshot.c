#include "grid/box/snapshot.h"

#include "base/error.h"
#include "base/numbers.h"
#include "parallel/ranks.h"

#include <stdlib.h>
#include <string.h>

/* Fields lie one after another, each with `size` bytes a node. */
typedef struct {
  int fields;
  size_t size;
} value_shape;

/* Where the two ranges overlap, copies each field from one's values to the other's. */
static void copy_overlap(value_shape shape, const node_range *from, const void *source,
                         const node_range *to, void *target) {
  const int64_t size = (int64_t)shape.size;
  node_range rows;
  for (int a = 0; a < 3; a++) {
    rows.from[a] = from->from[a] > to->from[a] ? from->from[a] : to->from[a];
    rows.to[a] = from->to[a] < to->to[a] ? from->to[a] : to->to[a];
  }
  const size_t bytes = (size_t)((rows.to[0] - rows.from[0]) * size);
  rows.to[0] = rows.from[0] + 1;
  for (int field = 0; field < shape.fields; field++)
    FOR_EACH_NODE (node, rows)
      memcpy((char *)target +
                 (field * count_nodes(to) + range_index(to, node[0], node[1], node[2])) * size,
             (const char *)source +
                 (field * count_nodes(from) + range_index(from, node[0], node[1], node[2])) * size,
             bytes);
}

static void *room_for(value_shape shape, const node_range *nodes, arena *memory) {
  return arena_alloc(memory, (size_t)(count_nodes(nodes) * shape.fields), shape.size);
}

/* The rank on one side that this one's part overlaps with in a file. */
static int overlapping_rank(const box_subdomain *sub, int a, int side, bool closing) {
  const grid_axis *axis = &sub->plan.axis[a].grid;
  const bool at_end =
      side ? axis->first_cell + axis->cells == axis->all_cells : axis->first_cell == 0;
  return at_end && !(closing && axis->periodic)
             ? NO_RANK
             : partition_neighbour(&sub->split, axes_of(sub->domain->grid), icosa_rank(), a, side);
}

/* Sends the first layers of `from` to the rank below. Those of the rank above become the last
 * layers of `to`. */
static icosa_status pass_down(const box_subdomain *sub, int a, int layers, bool closing,
                              value_shape shape, const node_range *from, const void *source,
                              const node_range *to, void *target, arena *memory,
                              icosa_error *error) {
  node_range first = *from, last = *to;
  first.to[a] = layers, last.from[a] = last.to[a] - layers;
  void *sent = room_for(shape, &first, memory), *received = room_for(shape, &last, memory);
  if (!sent || !received) return OUT_OF_MEMORY(error);
  copy_overlap(shape, from, source, &first, sent);
  const size_t bytes = (size_t)(count_nodes(&first) * shape.fields) * shape.size;
  const int upper = overlapping_rank(sub, a, 1, closing);
  TRY(ranks_meet(error));
  ranks_swap((message){overlapping_rank(sub, a, 0, closing), sent, bytes},
             (message){upper, received, bytes});
  if (upper != NO_RANK) copy_overlap(shape, &last, received, to, target);
  return ICOSA_OK;
}

static icosa_status take_in_next_cell(const box_subdomain *sub, int a, bool closing,
                                      flow_snapshot *snapshot, icosa_error *error) {
  const value_shape shape = {sub->plan.moments, plan_value_size(&sub->plan)};
  flow_block *block = &snapshot->block;
  grid_axis *axis = &block->axes[a];
  node_range grown = block->nodes;
  grown.to[a] = axis->cells * axis->cell.stride + axis->cell.points;
  void *values = room_for(shape, &grown, &snapshot->memory);
  if (!values) return OUT_OF_MEMORY(error);
  copy_overlap(shape, &block->nodes, block->moments, &grown, values);
  TRY(pass_down(sub, a, axis->cell.points, closing, shape, &block->nodes, block->moments, &grown,
                values, &snapshot->memory, error));
  if (overlapping_rank(sub, a, 1, closing) == NO_RANK) return ICOSA_OK;
  block->nodes = grown, block->moments = values;
  axis->cells++, axis->nodes = grown.to[a];
  return ICOSA_OK;
}

icosa_status snapshot_take(box_subdomain *sub, bool closing, flow_snapshot *snapshot,
                           icosa_error *error) {
  TRY(block_read(sub->engine, plan_range(&sub->plan), &snapshot->memory, &snapshot->block, error));
  for (int a = 0; a < 3; a++)
    if (sub->split.parts[a] > 1) TRY(take_in_next_cell(sub, a, closing, snapshot, error));
  return ICOSA_OK;
}

node_range view_piece(const flow_view *view, int rank, bool closing) {
  const box_subdomain *sub = box_of(view->source);
  node_range piece;
  for (int a = 0; a < 3; a++) {
    const grid_axis part = partition_axis(&sub->split, axes_of(sub->domain->grid), rank, a);
    const bool closes = closing && part.periodic && a < sub->plan.dimensions;
    const box_nodes own = axis_box_nodes(&part);
    piece.from[a] = own.first;
    piece.to[a] = min_int(own.first + own.to - own.from + 1, sub->domain->grid->nodes[a] + closes);
  }
  return piece;
}

icosa_status view_snapshot(const flow_view *view, bool closing, int count, const node_array *arrays,
                           flow_snapshot **taken, icosa_error *error) {
  box_subdomain *sub = box_of(view->source);
  backend *engine = sub->engine;
  flow_snapshot *snapshot = *taken = heap_new(sizeof *snapshot);
  if (!snapshot) return OUT_OF_MEMORY(error);
  const node_range piece = view_piece(view, icosa_rank(), closing);
  snapshot->block.plan = &sub->plan, snapshot->request.count = count;
  memcpy(snapshot->request.arrays, arrays, (size_t)count * sizeof *arrays);
  node_range nodes = {0};
  for (int a = 0; a < 3; a++) {
    snapshot->request.first[a] = axis_box_nodes(&sub->plan.axis[a].grid).from;
    nodes.to[a] = snapshot->request.extent[a] = piece.to[a] - piece.from[a];
  }
  TRY(engine->ops->begin_arrays(engine, &snapshot->request, &snapshot->arrays, error));
  if (!snapshot->arrays) return snapshot_take(sub, closing, snapshot, error);
  snapshot->sender = engine;
  for (int a = 0; a < 3; a++) {
    if (sub->split.parts[a] == 1) continue;
    TRY(snapshot_await(snapshot, error));
    char *values = snapshot->arrays;
    for (int i = 0; i < count; i++) {
      const value_shape shape = {1, (size_t)arrays[i].components * plan_value_size(&sub->plan)};
      TRY(pass_down(sub, a, 1, closing, shape, &nodes, values, &nodes, values, &snapshot->memory,
                    error));
      values += (size_t)count_nodes(&nodes) * shape.size;
    }
  }
  return ICOSA_OK;
}

icosa_status snapshot_await(flow_snapshot *snapshot, icosa_error *error) {
  backend *sender = snapshot->sender;
  snapshot->sender = NULL;
  return sender ? sender->ops->await_arrays(sender, error) : ICOSA_OK;
}

void snapshot_write(const flow_snapshot *snapshot, int index, FILE *file) {
  enum { BATCH = 1024 };
  const int *corner = snapshot->request.first, *extent = snapshot->request.extent;
  const node_array *array = &snapshot->request.arrays[index];
  const size_t size = plan_value_size(snapshot->block.plan),
               nodes = (size_t)extent[0] * (size_t)extent[1] * (size_t)extent[2];
  if (snapshot->arrays) {
    const char *values = snapshot->arrays;
    for (const node_array *before = snapshot->request.arrays; before < array; before++)
      values += nodes * size * (size_t)before->components;
    fwrite(values, size * (size_t)array->components, nodes, file);
    return;
  }
  union {
    double doubles[3 * BATCH];
    float floats[3 * BATCH];
  } values;
  const node_range batches = {{0}, {divide_up(extent[0], BATCH), extent[1], extent[2]}};
  FOR_EACH_NODE (batch, batches) {
    const int first = batch[0] * BATCH, count = min_int(BATCH, extent[0] - first);
    block_along_row(&snapshot->block,
                    (int[]){corner[0] + first, corner[1] + batch[1], corner[2] + batch[2]}, count,
                    array->first, array->components, &values);
    if (fwrite(&values, size * (size_t)array->components, (size_t)count, file) != (size_t)count)
      return;
  }
}

void snapshot_free(flow_snapshot *snapshot) {
  if (snapshot) arena_free(&snapshot->memory);
  free(snapshot);
}
