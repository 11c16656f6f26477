/* What the CPU back end's driver shares with its vector kernels, which are compiled once for each
 * instruction set and precision. */
#ifndef BACKEND_CPU_CPU_H
#define BACKEND_CPU_CPU_H

#include "backend/cpu/script.h"
#include "backend/host_store.h"

/* One trip through memory. The 1-D operators commute, so a pass can end one step along its axes,
 * collide, and begin the next step along the same axes; the next pass does so along the others.
 * That makes one pass per step, and none of them needs more than a plane of the grid at a time. The
 * limiter needs whole cells, so it cuts that pass in two. */
typedef struct {
  bool along_x;
  int swept; /* axis 1 or 2, or 0 for none */
  /* What it does to each row, in this order. A survey is for the limiter. */
  bool streams, surveys, collides, streams_again;
  bool seams_only; /* streams just the rows that an earlier pass left, see opens_seams */
  box nodes;       /* whole along x and along the swept axis */
} cpu_pass;

typedef struct cpu_kernels cpu_kernels;

typedef struct {
  host_store store;
  const cpu_kernels *kernels;
  /* Rather than block by block, stream a whole plane, collide it and stream it again. That crosses
   * the outer caches three times, but in long runs, and is faster where the blocks overflow
   * level 2. */
  bool by_planes;
  struct cpu_tables *tables; /* the kernels' own */
} cpu_solver;

struct cpu_kernels {
  backend_ops ops;
  icosa_status (*prepare)(cpu_solver *self, icosa_error *error);
  void (*run_pass)(cpu_solver *self, const cpu_pass *pass);
  /* One or two steps, if every axis wraps and every shift is by whole nodes. */
  void (*run_lattice_steps)(cpu_solver *self, bool two);
  void (*fill_face)(cpu_solver *self, const stage *now, int side, int64_t step);
  void (*limit)(cpu_solver *self);
  /* Streams through a buffer in one of STREAM_LOOPS ways; returns the bytes read and written. */
  double (*stream_loop)(int way, void *buffer, size_t bytes);
  double (*multiply_add_loop)(int rounds); /* returns how many it did */
};

enum { STREAM_LOOPS = 6 };

/* A pass that streams again along a split axis lacks the neighbours' collided layers. It packs its
 * own for them, and leaves the rows that read a halo to a later pass. */
static inline bool opens_seams(const cpu_solver *self, const cpu_pass *pass) {
  return pass->streams_again && has_halo(&self->store.head, pass->swept);
}

/* The ends of all rows are slow to reach, so a pass fills these ghosts while a row is in cache. */
static inline bool pass_fills_face(const step_plan *plan, int axis, int side) {
  const unsigned kinds = plan->axis[0].face[side].kinds;
  return axis == 0 && !plan->forced && kinds & REFLECTING_FACES && has_one_kind(kinds);
}

/* An entry of backend_ops. */
icosa_status cpu_advance(backend *head, int64_t first_step, int64_t steps, icosa_error *error);

/* The longest rows with which a sweep block by block stays in the level-2 cache. */
int64_t cpu_cached_row_bytes(const step_plan *plan);

#endif
