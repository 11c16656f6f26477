/* The kernels outside the time step: moments in and out, halos, and the diagnostics. */
#pragma once

#include "kernels/physics/flow.h"
#include "kernels/physics/time_mean.h"
#include "nodes.cuh"
#include "quadrature.h"

/* A range of nodes, and its values packed one field after another. */
struct range_arguments {
  device_grid grid;
  int extent[3];
  real *first_node, *first_fields, *packed;
};

INLINE bool locate_in_range(const range_arguments &range, node *stored, real **packed) {
  int at[3];
  const bool inside = node_of_thread(range.extent, at);
  const int offset = offset_of(&range.grid, at[0], at[1], at[2]);
  *stored = in_storage(node_at(range.first_node + offset, range.grid.array_stride), offset);
  *packed = range.packed + (at[0] + range.extent[0] * (at[1] + (int64_t)range.extent[1] * at[2]));
  return inside;
}

enum class node_task { read_moments, write_equilibrium, grow_mass };

template <int DIMENSIONS, bool COMPRESSIBLE>
static __global__ void __launch_bounds__(WARP *NODE_ROWS)
    visit_range(const __grid_constant__ range_arguments range, node_task task, real growth) {
  const fluid_kind kind = kind_of(DIMENSIONS, COMPRESSIBLE);
  const int64_t field_size = (int64_t)range.extent[0] * range.extent[1] * range.extent[2];
  node n;
  real *packed;
  if (!locate_in_range(range, &n, &packed)) return;
  const node fields = node_at(range.first_fields + (n.first - range.first_node), n.stride);
  if (task == node_task::read_moments)
    store_moments(&constants.physics, n, fields, packed, field_size, kind);
  if (task == node_task::write_equilibrium)
    load_equilibrium(&constants.physics, n, fields, packed, field_size, kind);
  if (task == node_task::grow_mass) grow_mass(&constants.physics, n, growth, kind);
}

template <int DIMENSIONS, bool COMPRESSIBLE>
static __global__ void __launch_bounds__(WARP *NODE_ROWS)
    average_range(const __grid_constant__ range_arguments range, mean_task task) {
  node n;
  real *unused;
  if (locate_in_range(range, &n, &unused))
    visit_mean(&constants.physics, n,
               node_at(range.first_fields + (n.first - range.first_node), n.stride), task,
               kind_of(DIMENSIONS, COMPRESSIBLE));
}

static __global__ void __launch_bounds__(WARP *NODE_ROWS)
    copy_range(const __grid_constant__ range_arguments range, bool packing, bool of_field) {
  node n;
  real *packed;
  if (!locate_in_range(range, &n, &packed)) return;
  if (of_field) n = node_at(n.first, 0);
  if (packing)
    *packed = get(n, 0);
  else
    put(n, 0, *packed);
}

/* Some fields over a range of nodes, and their values in the first time level. */
struct level_arguments {
  range_arguments range;
  int fields;
  int64_t stride[3], field_stride, level_size;
  const step_clock *clock;
};

static __global__ void __launch_bounds__(WARP *NODE_ROWS)
    take_level(const __grid_constant__ level_arguments job) {
  int at[3];
  if (!node_of_thread(job.range.extent, at)) return;
  const real *given = job.range.packed + job.clock->done * job.level_size + at[0] * job.stride[0] +
                      at[1] * job.stride[1] + at[2] * job.stride[2];
  real *stored = job.range.first_node + offset_of(&job.range.grid, at[0], at[1], at[2]);
  for (int field = 0; field < job.fields; field++)
    stored[field * job.range.grid.array_stride] = given[field * job.field_stride];
}

INLINE double combine_in_warp(double x, bool maximum) {
  for (int distance = WARP / 2; distance > 0; distance /= 2) {
    const double other = __shfl_xor_sync(~0U, x, distance);
    x = maximum ? fmax(x, other) : x + other;
  }
  return x;
}

/* One warp per row of quadrature points. row_totals has a column of rows for each total. */
template <int DIMENSIONS, bool COMPRESSIBLE>
static __global__ void __launch_bounds__(WARP *NODE_ROWS)
    integrate_rows(const __grid_constant__ device_grid grid,
                   const __grid_constant__ device_quadrature rule, const real *moments,
                   const real *x_share, const double *row_share, double *row_totals) {
  const int rows = rule.points[1] * rule.points[2], row = blockIdx.x * NODE_ROWS + threadIdx.y;
  if (row >= rows) return;
  double totals[TOTALS];
  UNROLL
  for (int i = 0; i < TOTALS; i++)
    totals[i] = i < MEANS ? 0 : -INFINITY;
  for (int x = threadIdx.x; x < rule.points[0]; x += WARP) {
    const int point[3] = {x, row % rule.points[1], row / rule.points[1]};
    real here[TOTALS];
    integrands_at(&constants.physics, &grid, &rule, moments, point, here,
                  kind_of(DIMENSIONS, COMPRESSIBLE));
    const bool in_box = x_share[x] > 0 && row_share[row] > 0;
    UNROLL
    for (int i = 0; i < TOTALS; i++)
      totals[i] = i < MEANS ? totals[i] + (double)(x_share[x] * here[i])
                            : fmax(totals[i], in_box ? (double)here[i] : -1);
  }
  UNROLL
  for (int i = 0; i < TOTALS; i++) {
    const double total = combine_in_warp(totals[i], i >= MEANS);
    if (threadIdx.x == 0) row_totals[(int64_t)i * rows + row] = total;
  }
}

/* Gives a node's quadrature point. A node that two cells share takes that of the upper cell. */
INLINE int point_of_node(const device_quadrature &rule, int cell_stride, int a, int node) {
  const int unshared = rule.slope[a].width - cell_stride;
  return min(node + node / cell_stride * unshared, rule.points[a] - 1);
}

struct eddy_arguments {
  device_grid grid, moment_grid;
  device_quadrature rule;
  int cell_stride;
  icosa_subgrid subgrid;
  const real *moments, *mixing[3];
  real *viscosity;
};

template <int DIMENSIONS>
static __global__ void __launch_bounds__(WARP *NODE_ROWS)
    subgrid_viscosity(const __grid_constant__ eddy_arguments job) {
  int at[3], point[3] = {0, 0, 0};
  if (!node_of_thread(job.grid.nodes, at)) return;
  real length2 = 1;
  UNROLL
  for (int a = 0; a < DIMENSIONS; a++) {
    point[a] = point_of_node(job.rule, job.cell_stride, a, at[a]);
    length2 *= job.mixing[a][point[a]];
  }
  point_flow flow =
      flow_at_point(&job.moment_grid, &job.rule, job.moments, point, kind_of(DIMENSIONS, false));
  job.viscosity[offset_of(&job.grid, at[0], at[1], at[2])] =
      length2 * eddy_rate(job.subgrid, flow.gradient);
}

enum { REDUCING_WARPS = 16 };

/* One block for each total, over all rows and in a fixed order. The first `sums` totals are sums,
 * weighted by `shares` if there are any, and the others are maxima. */
static __global__ void __launch_bounds__(WARP *REDUCING_WARPS)
    reduce_rows(const double *row_totals, int rows, const double *shares, int sums,
                double *totals) {
  __shared__ double of_warp[REDUCING_WARPS];
  const int which = blockIdx.x;
  const bool maximum = which >= sums;
  const double neutral = maximum ? -INFINITY : 0;
  double total = neutral;
  for (int row = threadIdx.x; row < rows; row += blockDim.x) {
    const double x = row_totals[(int64_t)which * rows + row];
    total = maximum ? fmax(total, x) : total + (shares ? shares[row] * x : x);
  }
  total = combine_in_warp(total, maximum);
  if (threadIdx.x % WARP == 0) of_warp[threadIdx.x / WARP] = total;
  __syncthreads();
  if (threadIdx.x >= WARP) return;
  total = combine_in_warp(threadIdx.x < REDUCING_WARPS ? of_warp[threadIdx.x] : neutral, maximum);
  if (threadIdx.x == 0) totals[which] = total;
}
