/* The operators and work space of the vector kernels, in their own precision and vector length. */
#pragma once

#include "backend/cpu/across_rows.h"
#include "backend/cpu/along_row.h"
#include "backend/cpu/cpu.h"
#include "base/trace.h"

#include <omp.h>

enum { MAX_ALONG_X = 4 }; /* arrays on their way at once */

/* Each part is written by one kind of kernel only, so that none sees another's leftovers. */
typedef struct {
  real *spare;   /* the schedules' spare rows, with all arrays laid out as in the grid */
  real **row;    /* those and a sheet's rows, by a schedule's row numbers */
  real *buffers; /* a block of rows with margins, on their way to an operator along x */
  real *cell;    /* the moments of one row of cells */
  real *points;  /* those and the slopes along x, at one vector of its quadrature points */
  real *columns; /* the nodes around a part of an x face */
} workspace;

struct cpu_tables {
  model physics;
  int row_length; /* nodes along x, in whole vectors */
  int row_margin, row_pitch;
  int reach[3];    /* the most rows beyond a block that its streaming reads */
  int strip;       /* columns that a pass without x takes at a time */
  int point_pitch; /* quadrature points along x, in whole vectors */
  lane_op *x_shifts, x_value, x_slope;
  real *slope[3]; /* of the quadrature, across rows */
  const schedule_line *schedules[3][SCHEDULE_KINDS];
  int spare_rows;                     /* the most that a schedule needs */
  int64_t buffer_offset[MAX_ALONG_X]; /* of each array among a workspace's buffers */
  real *sums;                         /* that the limiter looks at, by row, sum and x */

  /* On the lattice: how far back along each periodic axis an array's source lies. The last entry is
   * for arrays that stay in place. */
  int steps_back[MAX_ARRAYS + 1][3], opposite[MAX_ARRAYS];
  real *axis_table[3], *distance[3][2], *x_share, *x_mixing;
  double (*row_totals)[TOTALS]; /* of each row of cells */
  workspace *work;              /* of each thread */
};

#define WITH_FLUID_KIND(plan, f, ...)                                                              \
  ((plan)->dimensions == 3 ? ((plan)->compressible ? f(__VA_ARGS__, kind_of(3, true))              \
                                                   : f(__VA_ARGS__, kind_of(3, false)))            \
                           : ((plan)->compressible ? f(__VA_ARGS__, kind_of(2, true))              \
                                                   : f(__VA_ARGS__, kind_of(2, false))))

/* Begins an entry of backend_ops that cannot fail. */
static inline cpu_solver *entered(backend *head, const icosa_error *unused) {
  (void)unused;
  cpu_solver *self = (cpu_solver *)head;
  update_acceleration(head->plan, &self->tables->physics);
  return self;
}

/* The number of rows that collide between two turns of a schedule. */
static inline int block_rows_along(const cpu_solver *self, int a) {
  const grid_axis *axis = &self->store.head.plan->axis[a].grid;
  return self->by_planes ? axis->nodes : axis->cell.stride;
}

static inline real *store_at(const cpu_solver *self, int x, int y, int z) {
  return (real *)self->store.origin + host_offset(&self->store, x, y, z);
}

static inline node fields_of(const cpu_solver *self, node n) {
  return node_at(n.first + self->store.head.plan->stepped_arrays * n.stride, n.stride);
}

static inline const workspace *own_workspace(const cpu_solver *self) {
  return &self->tables->work[omp_get_thread_num()];
}

/* An odd number of cache lines, so that neighbouring rows fall into different cache sets. */
static inline int odd_pitch(int columns) { return (divide_up(columns, PER_LINE) | 1) * PER_LINE; }
