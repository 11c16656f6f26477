/* Turns steps into as few passes as the boundaries and the other ranks allow. */
#include "backend/cpu/cpu.h"

#include "base/error.h"
#include "base/trace.h"

/* Part of a stage, along axes that one pass can cover: x and y of a 3-D grid, or any single one. */
typedef stage leg;

enum { MOST_LEGS = 4 };

static int legs_of_step(const step_plan *plan, int64_t step, leg legs[MOST_LEGS]) {
  stage stages[3];
  const int stage_count = stages_of_step(plan, step, stages);
  const unsigned outermost = 1U << (plan->dimensions - 1);
  int count = 0;
  for (const stage *s = stages; s < stages + stage_count; s++) {
    /* Alternating the order makes the last leg of one step the first of the next. A boundary must
     * come first, though. */
    const bool bounded = s->filled >= 0 && !plan->axis[s->filled].grid.periodic;
    const bool outermost_first = bounded ? 1U << s->filled == outermost : step % 2 != 0;
    for (int i = 0; i < 2; i++) {
      const unsigned axes = s->axes & ((i == 0) == outermost_first ? outermost : ~outermost);
      if (axes)
        legs[count++] =
            (leg){s->filled >= 0 && axes >> s->filled & 1 ? s->filled : -1, axes, s->streamed};
    }
  }
  return count;
}

/* `sent` says that the halo is on its way already. */
static icosa_status fill_axis(cpu_solver *self, const leg *now, int64_t step, bool sent,
                              icosa_error *error) {
  const int axis = now->filled;
  backend *head = &self->store.head;
  if (!sent) TRY(host_send_halo(head, axis, error));
  trace_begin("boundaries");
  for (int side = 0; side < 2; side++)
    if (head->plan->axis[axis].face[side].kinds && !pass_fills_face(head->plan, axis, side))
      self->kernels->fill_face(self, now, side, step);
  trace_end();
  return host_receive_halo(head, axis, error);
}

static void run_pass(cpu_solver *self, cpu_pass pass, box nodes) {
  pass.nodes = nodes;
  trace_begin(pass.collides ? "streaming and collision" : "streaming");
  self->kernels->run_pass(self, &pass);
  trace_end();
}

/* What one pass leaves to the next. */
typedef struct {
  bool begun;     /* it has done the first leg of the next step */
  bool sent;      /* the halo that the next leg needs is on its way */
  cpu_pass seams; /* ends that first leg once its halo has come, unless `swept` is 0 */
} handover;

/* A pass across a split axis. One part of the interior runs while the halo of the open seams
 * arrives, and the other while the layers that the neighbours need next are on their way. */
static icosa_status run_pass_and_exchange(cpu_solver *self, cpu_pass pass, int axis, cpu_pass seams,
                                          bool sends, icosa_error *error) {
  backend *head = &self->store.head;
  halo_layers layers = split_off_halo(head, axis, 1);
  if (seams.swept) {
    box early = layers.interior;
    layers.interior.from[axis] = early.to[axis] = (early.from[axis] + early.to[axis]) / 2;
    run_pass(self, pass, early);
    TRY(host_receive_halo(head, axis, error));
    run_pass(self, seams, plan_box(head->plan));
  }
  for (int side = 0; side < 2; side++)
    run_pass(self, pass, layers.edge[side]);
  if (sends) TRY(host_send_halo(head, axis, error));
  run_pass(self, pass, layers.interior);
  return ICOSA_OK;
}

/* `pass` says what to do along the leg's axes. `next_filled` is the axis whose ghosts the pass
 * after this one needs, or -1. */
static icosa_status run_leg(cpu_solver *self, leg now, int64_t step, cpu_pass pass, int next_filled,
                            handover *left, icosa_error *error) {
  backend *head = &self->store.head;
  const int swept = pass.swept = now.axes & 4 ? 2 : now.axes & 2 ? 1 : 0;
  const cpu_pass seams = left->seams;
  pass.along_x = now.axes & 1;
  if (now.filled >= 0) TRY(fill_axis(self, &now, step, left->sent, error));
  /* A pass takes whole rows along x and along its sweep, so it can only run ahead across those. */
  left->sent = next_filled > 0 && next_filled != swept && has_halo(head, next_filled);
  left->seams = (cpu_pass){
      .along_x = pass.along_x, .swept = opens_seams(self, &pass) ? swept : 0, .seams_only = true};
  if (seams.swept || left->sent)
    return run_pass_and_exchange(self, pass, seams.swept ? seams.swept : next_filled, seams,
                                 left->sent, error);
  run_pass(self, pass, plan_box(head->plan));
  return left->seams.swept ? head->halo.start(head->halo.context, swept, error) : ICOSA_OK;
}

/* Whether a pass that has just collided can get the ghosts that it needs to stream again. */
static bool can_follow_collision(const step_plan *plan, leg next) {
  if (next.filled < 0) return true;
  /* Seams are whole rows, and must read none that the pass overwrites. */
  if (plan->axis[next.filled].grid.periodic) return next.filled > 0 && !plan->reads_both_ways;
  return next.axes == 1 && pass_fills_face(plan, 0, 0) && pass_fills_face(plan, 0, 1);
}

/* The legs of the next step follow those of this one, unless it is the last. */
static icosa_status run_step(cpu_solver *self, int64_t step, bool is_last, handover *left,
                             icosa_error *error) {
  const step_plan *plan = self->store.head.plan;
  leg legs[2 * MOST_LEGS + 1];
  const int count = legs_of_step(plan, step, legs);
  legs[count + (is_last ? 0 : legs_of_step(plan, step + 1, legs + count))] = (leg){.filled = -1};
  for (int i = left->begun; i < count - 1; i++)
    TRY(run_leg(self, legs[i], step, (cpu_pass){.streams = true}, legs[i + 1].filled, left, error));
  leg last = legs[count - 1];
  left->begun = !is_last && (plan->positivity || legs[count].axes == last.axes) &&
                can_follow_collision(plan, legs[count]);
  if (plan->positivity) {
    TRY(run_leg(self, last, step, (cpu_pass){.streams = true, .surveys = true}, -1, left, error));
    trace_begin("limiter");
    self->kernels->limit(self);
    trace_end();
    last = (leg){.filled = -1, .axes = left->begun ? legs[count].axes : 0};
  }
  const cpu_pass pass = {
      .streams = !plan->positivity, .collides = true, .streams_again = left->begun};
  return run_leg(self, last, step, pass, legs[count + left->begun].filled, left, error);
}

static bool is_periodic_lattice(const step_plan *plan) {
  for (int a = 0; a < plan->dimensions; a++)
    if (!plan->axis[a].grid.wraps) return false;
  return plan->on_lattice;
}

icosa_status cpu_advance(backend *head, int64_t first_step, int64_t steps, icosa_error *error) {
  cpu_solver *self = (cpu_solver *)head;
  if (!is_periodic_lattice(head->plan)) {
    handover left = {0};
    for (int64_t done = 0; done < steps; done++)
      TRY(run_step(self, first_step + done, done + 1 == steps, &left, error));
    return ICOSA_OK;
  }
  trace_begin("streaming and collision");
  for (int64_t left = steps; left > 0; left -= 2)
    self->kernels->run_lattice_steps(self, left > 1);
  trace_end();
  return ICOSA_OK;
}
