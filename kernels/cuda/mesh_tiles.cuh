/* The step on a mesh. A block of threads takes a tile: some layers of one cell, or in 2-D some
 * cells. Each thread streams four nodes of an array in several layers at once, so that every value
 * that it loads serves four products. The tile then collides in shared memory, if it fits there. */
#pragma once

#include "collide_node.cuh"
#include "kernels/mesh/boundary.h"
#include "kernels/physics/limiter.h"

enum { TILE_THREADS = 256, QUAD = 4, ROWS_A_THREAD = 4 };

static __constant__ model mesh_physics;

struct alignas(16) node_quad {
  real at[QUAD];
};

enum tile_source { IN_PLANE, ALONG_Z, IN_PLACE };

struct tile_job {
  mesh_layout mesh;
  const real *from, *boundary;
  real *to, *fields;
  const real *places; /* the first of the AXIS_FIELDS, or NULL */
  tile_source source;
  int rows, tiles_a_cell; /* the layers or cells of a whole tile */
  bool in_shared;
};

struct mesh_tile {
  int first_place, first_layer, rows;
  real *shared; /* by array, row and node; or NULL */
};

/* A block is SHARERS wide, as the limiter needs. */
INLINE int thread_in_block(void) { return threadIdx.y * SHARERS + threadIdx.x; }

INLINE mesh_tile tile_of_block(const tile_job &job, real *shared) {
  const mesh_layout &mesh = job.mesh;
  const int group = blockIdx.x / job.tiles_a_cell,
            first = mesh.layers == 1 ? group * job.rows
                                     : (blockIdx.x - group * job.tiles_a_cell) * job.rows;
  return mesh.layers == 1 ? mesh_tile{first, 0, min(job.rows, mesh.cells - first), shared}
                          : mesh_tile{group, first, min(job.rows, mesh.layers - first), shared};
}

INLINE int cell_of_row(const mesh_layout &mesh, const mesh_tile &tile, int row) {
  return TABLE(int, &mesh, CELL_ORDER)[tile.first_place + (mesh.layers == 1 ? row : 0)];
}

INLINE int64_t row_offset(const mesh_layout &mesh, const mesh_tile &tile, int row) {
  return layer_offset(&mesh, cell_of_row(mesh, tile, row),
                      mesh.layers == 1 ? 0 : tile.first_layer + row);
}

/* Where a row's streamed values go. */
INLINE node streamed_row(const tile_job &job, const mesh_tile &tile, int row) {
  return tile.shared ? node_at(tile.shared + row * job.mesh.pitch, job.rows * job.mesh.pitch)
                     : node_at(job.to + row_offset(job.mesh, tile, row), job.mesh.array_stride);
}

INLINE node_quad load_quad(const real *__restrict__ address) { return *(const node_quad *)address; }

INLINE void put_quad(const tile_job &job, const mesh_tile &tile, int row, int array, int at,
                     const node_quad &values) {
  if (tile.shared)
    *(node_quad *)(tile.shared + (array * job.rows + row) * job.mesh.pitch + at) = values;
  else
    *(node_quad *)(job.to + array * job.mesh.array_stride + row_offset(job.mesh, tile, row) + at) =
        values;
}

INLINE void add_multiple(node_quad &sum, const node_quad &x, real factor) {
  UNROLL
  for (int i = 0; i < QUAD; i++)
    sum.at[i] += x.at[i] * factor;
}

/* `count` columns of a block, from the source's values in each row. */
template <int ROWS>
INLINE void add_columns(const real *weights, int pitch, const real *source, const int offsets[ROWS],
                        int count, node_quad sums[ROWS]) {
  node_quad values[ROWS];
  UNROLL
  for (int r = 0; r < ROWS; r++)
    values[r] = load_quad(source + offsets[r]);
  UNROLL
  for (int c = 0; c < QUAD; c++) {
    if (c >= count) break;
    const node_quad column = load_quad(weights + c * pitch);
    UNROLL
    for (int r = 0; r < ROWS; r++)
      add_multiple(sums[r], column, values[r].at[c]);
  }
}

/* The thread's rows lie `spacing` apart, so that a warp reads neighbouring ones. A row past the
 * tile's end repeats the last. */
template <int ROWS>
INLINE void stream_quad(const tile_job &job, const mesh_tile &tile, int array, int first_row,
                        int spacing, int at) {
  const mesh_layout *mesh = &job.mesh;
  const int place = tile.first_place + (ROWS == 1 ? first_row : 0);
  const int *first = TABLE(int, mesh, STREAM_FIRST) + (int64_t)place * mesh->directions +
                     TABLE(int, mesh, DIRECTION_OF)[velocity_of_array(mesh, array)];
  int layers[ROWS];
  node_quad sums[ROWS];
  UNROLL
  for (int r = 0; r < ROWS; r++)
    layers[r] = ROWS == 1 ? 0 : tile.first_layer + min(first_row + r * spacing, tile.rows - 1),
    sums[r] = node_quad{};
  for (int i = first[0], end = first[1]; i < end; i++) {
    const mesh_block block = TABLE(mesh_block, mesh, STREAM_BLOCKS)[i];
    const bool is_edge = block.source < 0;
    const int turned = block.turn ? turned_array(mesh, block.turn, array) : array;
    const real *source = is_edge
                             ? job.boundary + (first_added(mesh) + turned) * mesh->boundary_stride +
                                   edge_patch(mesh, ~block.source, 0)
                             : job.from + turned * mesh->array_stride +
                                   layer_offset(mesh, block.source, 0),
               *weights = TABLE(real, mesh, STREAM_WEIGHTS) + block.weights + at;
    int offsets[ROWS], left = is_edge ? mesh->points : mesh->nodes;
    UNROLL
    for (int r = 0; r < ROWS; r++)
      offsets[r] = layers[r] * (is_edge ? mesh->edge_pitch : mesh->pitch);
    ROLLED
    for (; left >= QUAD; left -= QUAD, source += QUAD, weights += QUAD * mesh->pitch)
      add_columns<ROWS>(weights, mesh->pitch, source, offsets, QUAD, sums);
    if (left) add_columns<ROWS>(weights, mesh->pitch, source, offsets, left, sums);
  }
  const real *own = job.from + array * mesh->array_stride +
                    layer_offset(mesh, TABLE(int, mesh, CELL_ORDER)[place], 0) + at;
  UNROLL
  for (int r = 0; r < ROWS; r++) {
    add_multiple(sums[r], load_quad(own + layers[r] * mesh->pitch), 1);
    if (first_row + r * spacing < tile.rows)
      put_quad(job, tile, first_row + r * spacing, array, at, sums[r]);
  }
}

/* Its rows lie in one cell along z, so they read the same layers. */
INLINE void project_quad(const tile_job &job, const mesh_tile &tile, int array, int first_row,
                         int rows, int at) {
  const mesh_layout *mesh = &job.mesh;
  const int shift = TABLE(int, mesh, Z_SHIFT_OF)[velocity_of_array(mesh, array)],
            layer = tile.first_layer + first_row;
  const real *column = job.from + array * mesh->array_stride +
                       layer_offset(mesh, cell_of_row(*mesh, tile, 0), 0) + at,
             *weights = TABLE(real, mesh, Z_WEIGHTS) +
                        ((int64_t)shift * mesh->layers + layer) * mesh->z_width;
  node_quad sums[ROWS_A_THREAD] = {};
  int source = TABLE(int, mesh, Z_STARTS)[(shift * mesh->layers + layer) / mesh->points];
  if (mesh->wraps) source = (source % mesh->layers + mesh->layers) % mesh->layers;
  _Pragma("unroll 4") for (int k = 0, width = TABLE(int, mesh, Z_WIDTHS)[shift]; k < width; k++) {
    const node_quad values = load_quad(column + source * mesh->pitch);
    UNROLL
    for (int r = 0; r < ROWS_A_THREAD; r++)
      add_multiple(sums[r], values, weights[min(r, rows - 1) * mesh->z_width + k]);
    source = mesh->wraps && source + 1 == mesh->layers ? 0 : source + 1;
  }
  UNROLL
  for (int r = 0; r < ROWS_A_THREAD; r++)
    if (r < rows)
      put_quad(job, tile, first_row + r, array, at,
               shift ? sums[r] : load_quad(column + (layer + r) * mesh->pitch));
}

template <int DIMENSIONS> INLINE void stream_tile(const tile_job &job, const mesh_tile &tile) {
  const mesh_layout &mesh = job.mesh;
  const int quads = mesh.pitch / QUAD,
            parts_a_cell = (mesh.points + ROWS_A_THREAD - 1) / ROWS_A_THREAD;
  const int groups = DIMENSIONS == 2         ? tile.rows
                     : job.source == ALONG_Z ? tile.rows / mesh.points * parts_a_cell
                                             : (tile.rows + ROWS_A_THREAD - 1) / ROWS_A_THREAD;
  for (int item = thread_in_block(); item < mesh.populations * groups * quads;
       item += TILE_THREADS) {
    const int line = item / quads, at = (item - line * quads) * QUAD, array = line / groups,
              group = line - array * groups;
    const int in_cell = group % parts_a_cell * ROWS_A_THREAD;
    if (DIMENSIONS == 2)
      stream_quad<1>(job, tile, array, group, 0, at);
    else if (job.source == IN_PLANE)
      stream_quad<ROWS_A_THREAD>(job, tile, array, group, groups, at);
    else
      project_quad(job, tile, array, group / parts_a_cell * mesh.points + in_cell,
                   min((int)ROWS_A_THREAD, mesh.points - in_cell), at);
  }
}

template <int DIMENSIONS>
static __global__ void __launch_bounds__(TILE_THREADS)
    stream_tiles(const __grid_constant__ tile_job job) {
  stream_tile<DIMENSIONS>(job, tile_of_block(job, nullptr));
}

/* A warp takes a cell. */
template <int DIMENSIONS> INLINE void limit_tile(const tile_job &job, const mesh_tile &tile) {
  const mesh_layout &mesh = job.mesh;
  const int rows_a_cell = DIMENSIONS == 3 ? mesh.points : 1;
  for (int row = threadIdx.y * rows_a_cell; row < tile.rows; row += blockDim.y * rows_a_cell) {
    const node first = streamed_row(job, tile, row);
    const cell_arrays cell = {
        first.first,
        mesh.points,
        mesh.pitch,
        first.stride,
        false,
        TABLE(real, &mesh, NODE_METRICS) +
            ((int64_t)cell_of_row(mesh, tile, row) * METRICS + SHARE_OF_CELL) * mesh.pitch};
    limit_cell(&mesh_physics, &cell, &cell, kind_of(DIMENSIONS, true));
  }
}

template <int DIMENSIONS, bool COMPRESSIBLE, bool CENTRAL>
static __global__ void __launch_bounds__(TILE_THREADS,
                                         blocks_without_spills(TILE_THREADS, DIMENSIONS,
                                                               COMPRESSIBLE, CENTRAL))
    step_tiles(const __grid_constant__ tile_job job) {
  extern __shared__ node_quad tile_memory[];
  const mesh_layout &mesh = job.mesh;
  const mesh_tile tile = tile_of_block(job, job.in_shared ? (real *)tile_memory : nullptr);
  if (job.source != IN_PLACE) stream_tile<DIMENSIONS>(job, tile);
  __syncthreads();
  if (COMPRESSIBLE && mesh_physics.cell.nodes) {
    limit_tile<DIMENSIONS>(job, tile);
    __syncthreads();
  }
  for (int i = thread_in_block(); i < tile.rows * mesh.nodes; i += TILE_THREADS) {
    const int row = i / mesh.nodes, at = i - row * mesh.nodes;
    const int64_t offset = row_offset(mesh, tile, row) + at;
    node_place place = {};
    place.fields = node_at(job.fields + offset, mesh.array_stride);
    place.entry[0] = job.places ? job.places + offset : nullptr, place.pitch[0] = mesh.array_stride;
    node n = streamed_row(job, tile, row);
    n.first += at;
    collide_node<DIMENSIONS, COMPRESSIBLE, CENTRAL>(&mesh_physics, n, place);
    for (int array = 0; tile.shared && array < mesh.populations + mesh_physics.shock_capturing;
         array++)
      job.to[array * mesh.array_stride + offset] = get(n, array);
  }
}
