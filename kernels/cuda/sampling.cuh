/* Output quantities from the nodes' moments: at any points, and as arrays over all nodes. */
#pragma once

#include "kernels/physics/quantities.h"
#include "transfer.cuh"

enum { SAMPLE_THREADS = 128 };

/* A position along one axis. */
struct device_point {
  int first; /* the first node of its cell, or -1 if that cell is another rank's */
  real value[ICOSA_MAX_ORDER + 1], slope[ICOSA_MAX_ORDER + 1];
};

/* The moments come in ranges of nodes within which no axis wraps. A lattice of points has one range
 * for all, and each scattered point has its own cell. */
struct point_arguments {
  const device_point *points[3];
  int count[3], cell_points[3];
  bool scattered, gradients;
  int origin[3], extent[3]; /* of one range */
  int64_t field_size;       /* the nodes of all ranges */
  real *moments;
  int fields, quantities;
  const icosa_quantity *wanted;
  quantity_units units;
  int64_t points_now, all_points;
  double *values;
};

template <int DIMENSIONS, bool COMPRESSIBLE>
static __global__ void __launch_bounds__(SAMPLE_THREADS)
    gather_moments(const __grid_constant__ point_arguments job,
                   const __grid_constant__ device_grid grid, real *populations, real *fields) {
  const unsigned i = blockIdx.x * SAMPLE_THREADS + threadIdx.x;
  if (i >= job.field_size) return;
  int at[3], offset = 0;
  unflatten(i, job.extent[0], job.extent[1], at);
  const int which = at[2] / job.extent[2];
  at[2] %= job.extent[2];
  UNROLL
  for (int a = 0; a < 3; a++) {
    const int first = job.scattered ? job.points[a][which].first : job.origin[a];
    if (first < 0) return;
    offset += stored_index(&grid, a, first + at[a]) * grid.stride[a];
  }
  store_moments(&constants.physics,
                in_storage(node_at(populations + offset, grid.array_stride), offset),
                node_at(fields + offset, grid.array_stride), job.moments + i, job.field_size,
                kind_of(DIMENSIONS, COMPRESSIBLE));
}

/* One field's value, and its three slopes. `corner` is the cell's first node. */
INLINE void interpolate(const point_arguments &job, const device_point *const at[3],
                        const real *corner, real out[4]) {
  for (int k = 0; k < job.cell_points[2]; k++) {
    real plane[3] = {};
    for (int j = 0; j < job.cell_points[1]; j++) {
      const real *row = corner + (j + (int64_t)k * job.extent[1]) * job.extent[0];
      real sum = 0, slope = 0;
      for (int i = 0; i < job.cell_points[0]; i++) {
        sum += at[0]->value[i] * row[i];
        if (job.gradients) slope += at[0]->slope[i] * row[i];
      }
      plane[0] += at[1]->value[j] * sum, plane[1] += at[1]->value[j] * slope;
      plane[2] += at[1]->slope[j] * sum;
    }
    UNROLL
    for (int i = 0; i < 3; i++)
      out[i] += at[2]->value[k] * plane[i];
    out[3] += at[2]->slope[k] * plane[0];
  }
}

static __global__ void __launch_bounds__(SAMPLE_THREADS, 1)
    sample_at_points(const __grid_constant__ point_arguments job) {
  const unsigned point = blockIdx.x * SAMPLE_THREADS + threadIdx.x;
  if (point >= job.points_now) return;
  int index[3] = {(int)point, (int)point, (int)point};
  if (!job.scattered) unflatten(point, job.count[0], job.count[1], index);
  const device_point *at[3];
  int64_t corner = job.scattered ? point : 0;
  bool ours = true;
  UNROLL
  for (int a = 2; a >= 0; a--) {
    at[a] = job.points[a] + index[a];
    ours &= at[a]->first >= 0;
    corner = corner * job.extent[a] + (job.scattered ? 0 : at[a]->first - job.origin[a]);
  }
  local_flow flow = {};
  UNROLL
  for (int field = 0; field < MAX_MOMENTS; field++) {
    real found[4] = {};
    if (ours && field < job.fields)
      interpolate(job, at, job.moments + field * job.field_size + corner, found);
    flow.moment[field] = found[0];
    UNROLL
    for (int a = 0; a < 3; a++)
      flow.slope[a][field] = found[1 + a];
  }
  for (int q = 0; q < job.quantities; q++)
    job.values[q * job.all_points + point] =
        ours ? quantity_of(&job.units, &flow, job.wanted[q]) : 0;
}

/* Some nodes of one array, counted row by row through its extent. */
struct array_arguments {
  device_grid grid; /* of the moments */
  device_quadrature rule;
  int cell_stride;
  const real *moments;
  int fields, first[3], extent[3];
  quantity_units units;
  real per_length; /* turns the lattice's slopes into the case's */
  int first_quantity, components;
  int first_row, rows;
  real *values;
};

INLINE void find_slopes(const array_arguments &job, const int at[3], const real *here,
                        local_flow *flow) {
  UNROLL
  for (int a = 0; a < 3; a++) {
    const device_operator &slope = job.rule.slope[a];
    real sums[MOMENT_TEMPERATURE] = {};
    const int point =
        a < job.units.dimensions ? point_of_node(job.rule, job.cell_stride, a, at[a]) : 0;
    for (int k = 0; k < slope.width && a < job.units.dimensions; k++) {
      const real weight = slope.weight[a == 0 ? k * slope.pitch + point : point * slope.width + k];
      const real *there =
          here + (stored_index(&job.grid, a, slope.start[point] + k) - at[a]) * job.grid.stride[a];
      UNROLL
      for (int field = 0; field < MOMENT_TEMPERATURE; field++)
        sums[field] += weight * there[field * job.grid.array_stride];
    }
    UNROLL
    for (int field = 0; field < MOMENT_TEMPERATURE; field++)
      flow->slope[a][field] = job.per_length * sums[field];
  }
}

/* False only for fields that a quantity without gradients does not depend on. */
INLINE bool state_needs(int quantity, int field) {
  const bool of_velocity = field >= MOMENT_VELOCITY && field < MOMENT_TEMPERATURE;
  if (quantity >= ICOSA_VELOCITY_X && quantity <= ICOSA_VELOCITY_Z) return of_velocity;
  return quantity > ICOSA_TEMPERATURE || field == MOMENT_DENSITY || field == MOMENT_TEMPERATURE;
}

/* This kernel reads no constant memory, so it may run beside another solver's steps. */
template <bool GRADIENTS>
static __global__ void __launch_bounds__(SAMPLE_THREADS)
    derive_array(const __grid_constant__ array_arguments job) {
  const unsigned i = blockIdx.x * SAMPLE_THREADS + threadIdx.x, row = i / job.extent[0];
  if (row >= job.rows) return;
  int at[3];
  unflatten(job.first_row + row, 1, job.extent[1], at);
  at[0] = i - row * job.extent[0];
  UNROLL
  for (int a = 0; a < 3; a++)
    if ((at[a] += job.first[a]) == job.grid.nodes[a]) at[a] = 0;
  const real *here = job.moments + offset_of(&job.grid, at[0], at[1], at[2]);
  local_flow flow = {};
  if (GRADIENTS) find_slopes(job, at, here, &flow);
  UNROLL
  for (int field = 0; field < MAX_MOMENTS; field++)
    if (!GRADIENTS && field < job.fields && state_needs(job.first_quantity, field))
      flow.moment[field] = here[field * job.grid.array_stride];
  for (int c = 0; c < job.components; c++)
    job.values[i * job.components + c] =
        (real)quantity_of(&job.units, &flow, job.first_quantity + c);
}
