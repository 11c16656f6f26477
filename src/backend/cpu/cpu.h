/* What the CPU back end's driver shares with its vector kernels, which are compiled once for each
 * instruction set and precision.
 *
 * passes.c turns steps into passes. A pass goes through the grid sheet by sheet (sheet.h), and
 * through each sheet by row schedules (row_schedule.h). */
#pragma once

#include "backend/cpu/row_schedule.h"
#include "backend/host.h"

/* One trip through memory, along x and y of a 3-D grid or along any single axis. The 1-D operators
 * commute, so a pass can end one step, collide, and begin the next step along the same axes; the
 * next pass does so along the others. That makes one pass per step:
 *
 *   ... z | x y collide x y | z collide z | x y ...
 *
 * The limiter needs whole cells, so it cuts such a pass in two. */
typedef struct {
  stage part; /* of a step's stage; its ghosts are filled first */
  int swept;  /* axis 1 or 2, or 0 for none */
  /* What the pass does to each row, in this order. The moments are summed for the limiter. */
  bool streams, sums_moments, collides, streams_again;
  bool seams_only; /* streams just the rows that an earlier pass left, see opens_seams */
  bool sends;      /* it sends the next pass's halo while it runs */
} cpu_pass;

typedef struct cpu_kernels cpu_kernels;

typedef struct {
  host_store store;
  const cpu_kernels *kernels;
  /* Rather than block by block, stream a whole plane, collide it and stream it again. That crosses
   * the outer caches three times, and is faster only where the blocks overflow level 2. */
  bool by_planes;
  struct cpu_tables *tables; /* the kernels' own */
} cpu_solver;

struct cpu_kernels {
  backend_ops ops;
  bool (*prepare)(cpu_solver *self); /* false if there is no memory */
  /* `nodes` are whole along x and along the swept axis. */
  void (*run_pass)(cpu_solver *self, const cpu_pass *pass, node_range nodes);
  /* One or two steps, if every axis wraps and every shift is by whole nodes. */
  void (*run_lattice_steps)(cpu_solver *self, bool two);
  void (*fill_face)(cpu_solver *self, const stage *now, int side, int64_t step);
  void (*limit)(cpu_solver *self);
  void (*absorb)(cpu_solver *self);
  /* Streams through a buffer in one of STREAM_LOOPS ways; returns the bytes read and written. */
  double (*stream_loop)(int way, void *buffer, size_t bytes);
  double (*multiply_add_loop)(void); /* returns how many it did */
  int lanes;
  icosa_status (*create_on_mesh)(const step_plan *plan, backend **created, icosa_error *error);
};

enum { STREAM_LOOPS = 6 };

static inline bool streams_x(const cpu_pass *pass) { return pass->part.axes & 1; }

/* A pass that streams again along a split axis lacks the neighbours' collided layers. So it packs
 * its own layers for them, and leaves the rows that read a halo to a later pass. Those rows are the
 * seams. */
static inline bool opens_seams(const cpu_solver *self, const cpu_pass *pass) {
  return pass->streams_again && has_halo(&self->store.head, pass->swept);
}

/* The ends of all rows are slow to reach, so a pass fills these ghosts while a row is in cache. */
static inline bool pass_fills_face(const step_plan *plan, int axis, int side) {
  const unsigned kinds = plan->axis[0].face[side].kinds;
  return axis == 0 && !plan->forced && !plan->surfaces_move && kinds & REFLECTING_FACES &&
         has_one_kind(kinds);
}

/* An entry of backend_ops. */
icosa_status cpu_advance(backend *head, int64_t first_step, int64_t steps, icosa_error *error);

/* The longest rows with which a sweep block by block stays in the level-2 cache. */
int64_t cpu_cached_row_bytes(const step_plan *plan);
