/* Adds a sample to the statistics, from the nodes' moments. Each sum is taken in the same order
 * every time. */
#pragma once

#include "kernels/physics/averages.h"
#include "transfer.cuh"

/* The lines along x that make up a row of the table are dealt out to `parts` warps. */
struct sample_arguments {
  device_grid grid; /* of the moments */
  const real *moments;
  const double *share[3];
  int nodes[3], rows[3]; /* `rows` is 1 along an averaged axis */
  int parts, width;
  bool has_temperature;
  double density, speed, temperature; /* the units */
  double *sums;                       /* [part, row, sum] */
};

INLINE void add_to_sums(const sample_arguments &job, int x, int y, int z,
                        double sums[2 * PLAIN_SUMS]) {
  const real *m = job.moments + offset_of(&job.grid, x, y, z);
  const int64_t stride = job.grid.array_stride;
  const double rho = job.density * (1 + (double)m[MOMENT_DENSITY * stride]),
               theta = job.has_temperature ? 1 + (double)m[MOMENT_TEMPERATURE * stride] : 1;
  double u[3];
  UNROLL
  for (int a = 0; a < 3; a++)
    u[a] = job.speed * m[(MOMENT_VELOCITY + a) * stride];
#define PRODUCT(name, a, b) u[a] * u[b],
  const double terms[PLAIN_SUMS] = {rho,
                                    u[0],
                                    u[1],
                                    u[2],
                                    rho * job.speed * job.speed * theta,
                                    job.temperature * theta,
                                    VELOCITY_PRODUCTS(PRODUCT)};
#undef PRODUCT
  const double share = job.share[0][x] * job.share[1][y] * job.share[2][z];
  UNROLL
  for (int i = 0; i < PLAIN_SUMS; i++) {
    sums[i] += share * terms[i];
    if (job.width > PLAIN_SUMS) sums[PLAIN_SUMS + i] += share * rho * terms[i];
  }
}

/* A block is one warp. Its lanes take a row each, or share one if x is averaged. */
static __global__ void __launch_bounds__(WARP)
    sample_rows(const __grid_constant__ sample_arguments job) {
  const bool along_x = job.rows[0] == 1;
  const int lines_y = job.nodes[1] / job.rows[1], lines = lines_y * (job.nodes[2] / job.rows[2]);
  int row[3];
  unflatten(blockIdx.x, (job.rows[0] + WARP - 1) / WARP, job.rows[1], row);
  const int first_x = row[0] * WARP + threadIdx.x;
  double sums[2 * PLAIN_SUMS] = {};
  for (int line = blockIdx.y; line < lines; line += job.parts)
    for (int x = first_x; x < job.nodes[0]; x += along_x ? WARP : job.nodes[0])
      add_to_sums(job, x, row[1] + line % lines_y, row[2] + line / lines_y, sums);
  double *target =
      job.sums +
      job.width * (first_x + job.rows[0] * (row[1] + job.rows[1] * (row[2] + (int64_t)job.rows[2] *
                                                                                 blockIdx.y)));
  UNROLL
  for (int i = 0; i < 2 * PLAIN_SUMS; i++) {
    if (i >= job.width) break;
    const double sum = along_x ? combine_in_warp(sums[i], false) : sums[i];
    if (first_x < job.rows[0]) target[i] += sum;
  }
}

/* Adds the later parts to the first, and empties them. */
static __global__ void join_parts(double *sums, int count, int parts) {
  const int i = blockIdx.x * blockDim.x + threadIdx.x;
  if (i >= count) return;
  double sum = sums[i];
  for (int part = 1; part < parts; part++) {
    sum += sums[i + part * count];
    sums[i + part * count] = 0;
  }
  sums[i] = sum;
}
