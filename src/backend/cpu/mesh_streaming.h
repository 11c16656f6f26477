/* Streams one cell of a mesh. A vector holds nodes of one layer, so a block's product needs no
 * shuffles: it adds a column of weights times one source value. On an extruded mesh a column serves
 * several layers at once, and in 2-D it serves f and g. */
#pragma once

#include "backend/cpu/rows.h"
#include "base/numbers.h"
#include "kernels/mesh/boundary.h"

/* As many sums as the registers hold. */
enum { LAYERS_AT_ONCE = sizeof(value) == 64 ? 8 : 4, MAX_TILE_VECTORS = 4 };

typedef struct {
  const mesh_layout *mesh;
  mesh_flow from;
  real *to;
  const mesh_block *first, *end;
  int cell, array;
} block_row;

/* Its rows are layers, or with `by_family` the f and g of the one layer. */
INLINE void stream_tile(const block_row *job, int layer, int at, const int vectors, const int rows,
                        const bool by_family) {
  const mesh_layout *mesh = job->mesh;
  const int64_t cell_step = by_family ? mesh->velocities * mesh->array_stride : mesh->pitch,
                edge_step = by_family ? mesh->velocities * mesh->boundary_stride : mesh->edge_pitch,
                pitch = mesh->pitch;
  value sums[LAYERS_AT_ONCE * MAX_TILE_VECTORS];
  UNROLL
  for (int i = 0; i < rows * vectors; i++)
    sums[i] = splat(0);
  for (const mesh_block *block = job->first; block < job->end; block++) {
    const bool is_edge = block->source < 0;
    const int array = turned_array(mesh, block->turn, job->array);
    const real *source = is_edge ? job->from.boundary +
                                       (first_added(mesh) + array) * mesh->boundary_stride +
                                       edge_patch(mesh, ~block->source, layer)
                                 : job->from.populations + array * mesh->array_stride +
                                       layer_offset(mesh, block->source, layer),
               *weights = TABLE(real, mesh, STREAM_WEIGHTS) + block->weights + at,
               *end = source + (is_edge ? mesh->points : mesh->nodes);
    for (const int64_t step = is_edge ? edge_step : cell_step; source < end;
         source++, weights += pitch) {
      UNROLL
      for (int i = 0; i < rows * vectors; i++)
        sums[i] += load(weights + i % vectors * LANES) * source[i / vectors * step];
    }
  }
  const int64_t own = job->array * mesh->array_stride + layer_offset(mesh, job->cell, layer) + at;
  UNROLL
  for (int i = 0; i < rows * vectors; i++) {
    const int64_t index = own + i / vectors * cell_step + i % vectors * LANES;
    store(job->to + index, load(job->from.populations + index) + sums[i]);
  }
}

INLINE void stream_rows(const block_row *job, int layer, const int rows, const bool by_family) {
  const int pitch = job->mesh->pitch;
  int at = 0;
  for (; rows <= 2 && at + 4 * LANES <= pitch; at += 4 * LANES)
    stream_tile(job, layer, at, 4, rows, by_family);
  for (; at + 2 * LANES <= pitch; at += 2 * LANES)
    stream_tile(job, layer, at, 2, rows, by_family);
  if (at < pitch) stream_tile(job, layer, at, 1, rows, by_family);
}

/* `place` is the cell's in CELL_ORDER. */
static void stream_in_plane(const mesh_layout *mesh, mesh_flow from, real *to, int place) {
  const bool by_family = mesh->layers == 1 && mesh->populations > mesh->velocities;
  block_row job = {mesh, from, to, .cell = TABLE(int, mesh, CELL_ORDER)[place]};
  for (; job.array < (by_family ? mesh->velocities : mesh->populations); job.array++) {
    const int *first = TABLE(int, mesh, STREAM_FIRST) + (int64_t)place * mesh->directions +
                       TABLE(int, mesh, DIRECTION_OF)[velocity_of_array(mesh, job.array)];
    job.first = TABLE(mesh_block, mesh, STREAM_BLOCKS) + first[0],
    job.end = job.first + (first[1] - first[0]);
    int layer = 0;
    if (by_family) stream_rows(&job, layer++, 2, true);
    for (; layer + LAYERS_AT_ONCE <= mesh->layers; layer += LAYERS_AT_ONCE)
      stream_rows(&job, layer, LAYERS_AT_ONCE, false);
    for (; layer < mesh->layers; layer++)
      stream_rows(&job, layer, 1, false);
  }
}

/* One vector of each layer of a cell along z, from the layers that it reads. */
INLINE void project_layers(const mesh_layout *mesh, const real *weights, int width,
                           const real *from, real *to, const int points) {
  value sums[MAX_POINTS];
  UNROLL
  for (int i = 0; i < points; i++)
    sums[i] = splat(0);
  for (int k = 0; k < width; k++) {
    const value source = load(from + (int64_t)k * mesh->pitch);
    UNROLL
    for (int i = 0; i < points; i++)
      sums[i] += weights[i * mesh->z_width + k] * source;
  }
  UNROLL
  for (int i = 0; i < points; i++)
    store(to + (int64_t)i * mesh->pitch, sums[i]);
}

INLINE void project_column(const mesh_layout *mesh, int shift, const real *from, real *to,
                           const int points) {
  const int cells = mesh->layers / points, width = TABLE(int, mesh, Z_WIDTHS)[shift];
  for (int cell = 0; cell < cells; cell++) {
    const real *weights = TABLE(real, mesh, Z_WEIGHTS) +
                          ((int64_t)shift * mesh->layers + cell * points) * mesh->z_width,
               *first =
                   from + (int64_t)TABLE(int, mesh, Z_STARTS)[shift * cells + cell] * mesh->pitch;
    for (int at = 0; at < mesh->pitch; at += LANES)
      project_layers(mesh, weights, width, first + at,
                     to + (int64_t)cell * points * mesh->pitch + at, points);
  }
}

/* Works in place. `copy` has room for a column and `reach` more layers at each end. */
static void stream_along_z(const mesh_layout *mesh, real *populations, int cell, int reach,
                           real *copy) {
  copy += (int64_t)reach * mesh->pitch;
  for (int array = 0; array < mesh->populations; array++) {
    const int shift = TABLE(int, mesh, Z_SHIFT_OF)[velocity_of_array(mesh, array)];
    real *column = populations + array * mesh->array_stride + layer_offset(mesh, cell, 0);
    if (shift == 0) continue;
    memcpy(copy - mesh->ghosts * mesh->pitch, column - mesh->ghosts * mesh->pitch,
           (size_t)((mesh->layers + 2 * mesh->ghosts) * mesh->pitch) * sizeof(real));
    for (int i = 0; i < 2 * reach && mesh->wraps; i++) {
      const int layer = i < reach ? i - reach : mesh->layers + i - reach;
      copy_values(copy + layer * mesh->pitch, column + modulo(layer, mesh->layers) * mesh->pitch,
                  mesh->pitch);
    }
#define WITH_POINTS(n)                                                                             \
  if (mesh->points == (n)) project_column(mesh, shift, copy, column, n);
    WITH_POINTS(2)
    WITH_POINTS(3)
    WITH_POINTS(4) WITH_POINTS(5) WITH_POINTS(6) WITH_POINTS(7) WITH_POINTS(8) WITH_POINTS(9)
#undef WITH_POINTS
  }
}
