/* Turns steps into as few passes as the boundaries and the other ranks allow. */
#include "backend/cpu/cpu.h"

#include "base/error.h"
#include "base/trace.h"

enum { MAX_PASSES = 4 };

static cpu_pass pass_along(unsigned axes) {
  return (cpu_pass){{.filled = -1, .axes = axes}, .swept = axes & 4 ? 2 : axes & 2 ? 1 : 0};
}

/* Lists the passes that would only stream a step. A pass without axes follows the last. */
static int streaming_passes(const step_plan *plan, int64_t step, cpu_pass *passes) {
  stage stages[3];
  const int stage_count = stages_of_step(plan, step, stages);
  const unsigned outermost = 1U << (plan->dimensions - 1);
  int count = 0;
  for (const stage *s = stages; s < stages + stage_count; s++) {
    /* Alternating the order makes the last axes of one step the first of the next. A boundary must
     * come first, though. */
    const bool bounded = s->filled >= 0 && !plan->axis[s->filled].grid.periodic;
    const bool outermost_first = bounded ? 1U << s->filled == outermost : step % 2 != 0;
    for (int i = 0; i < 2; i++) {
      cpu_pass pass = pass_along(s->axes & ((i == 0) == outermost_first ? outermost : ~outermost));
      pass.streams = true, pass.part.streamed = s->streamed;
      if (s->filled >= 0 && pass.part.axes >> s->filled & 1) pass.part.filled = s->filled;
      if (pass.part.axes) passes[count++] = pass;
    }
  }
  passes[count] = pass_along(0);
  return count;
}

/* `sent` says that the halo is on its way already. */
static icosa_status fill_axis(cpu_solver *self, const stage *now, int64_t step, bool sent,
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

/* Runs a pass across a split axis. One part of the interior runs while the halo for the seams
 * arrives. The other part runs while the layers that the neighbours need next are being sent. */
static icosa_status run_and_exchange(cpu_solver *self, const cpu_pass *pass, int axis,
                                     const cpu_pass *seams, icosa_error *error) {
  backend *head = &self->store.head;
  halo_layers layers = split_off_halo(head, axis, 1);
  if (seams->seams_only) {
    node_range early = layers.interior;
    layers.interior.from[axis] = early.to[axis] = (early.from[axis] + early.to[axis]) / 2;
    self->kernels->run_pass(self, pass, early);
    TRY(host_receive_halo(head, axis, error));
    self->kernels->run_pass(self, seams, plan_range(head->plan));
  }
  for (int side = 0; side < 2; side++)
    self->kernels->run_pass(self, pass, layers.edge[side]);
  if (pass->sends) TRY(host_send_halo(head, axis, error));
  self->kernels->run_pass(self, pass, layers.interior);
  return ICOSA_OK;
}

/* Runs `pass` after `*last`, which it then replaces. The next one will fill `next_filled`. */
static icosa_status run(cpu_solver *self, cpu_pass pass, int64_t step, int next_filled,
                        cpu_pass *last, icosa_error *error) {
  backend *head = &self->store.head;
  if (pass.part.filled >= 0) TRY(fill_axis(self, &pass.part, step, last->sends, error));
  /* A pass takes whole rows along x and along its sweep, so it can only run ahead across those. */
  pass.sends = next_filled > 0 && next_filled != pass.swept && has_halo(head, next_filled);
  const cpu_pass seams = {last->part, last->swept, .seams_only = opens_seams(self, last)};
  *last = pass;
  if (seams.seams_only || pass.sends)
    return run_and_exchange(self, &pass, seams.seams_only ? seams.swept : next_filled, &seams,
                            error);
  self->kernels->run_pass(self, &pass, plan_range(head->plan));
  return opens_seams(self, &pass) ? head->halo.start(head->halo.context, pass.swept, error)
                                  : ICOSA_OK;
}

/* Whether a pass that has just collided can get the ghosts that it needs to stream again. */
static bool can_follow_collision(const step_plan *plan, stage next) {
  if (next.filled < 0) return next.axes != 0;
  /* Seams are whole rows, and must read none that the pass overwrites. */
  if (plan->axis[next.filled].grid.periodic) return next.filled > 0 && !plan->reads_both_ways;
  return next.axes == 1 && pass_fills_face(plan, 0, 0) && pass_fills_face(plan, 0, 1);
}

static icosa_status run_step(cpu_solver *self, int64_t step, bool is_last, cpu_pass *last,
                             icosa_error *error) {
  const step_plan *plan = self->store.head.plan;
  cpu_pass passes[2 * MAX_PASSES + 1];
  const int count = streaming_passes(plan, step, passes);
  cpu_pass ending = passes[count - 1], *next = passes + count;
  if (!is_last) streaming_passes(plan, step + 1, next);
  for (int i = last->streams_again; i < count - 1; i++)
    TRY(run(self, passes[i], step, passes[i + 1].part.filled, last, error));
  const bool goes_on = can_follow_collision(plan, next->part);
  if (plan->positivity) {
    ending.sums_moments = true;
    TRY(run(self, ending, step, -1, last, error));
    self->kernels->limit(self);
    ending = pass_along(goes_on ? next->part.axes : 0);
  }
  ending.collides = true, ending.streams_again = goes_on && ending.part.axes == next->part.axes;
  if (!plan->has_layers)
    return run(self, ending, step, next[ending.streams_again].part.filled, last, error);
  TRY(run(self, ending, step, -1, last, error)); /* no halo may leave before the layers act */
  self->kernels->absorb(self);
  return ICOSA_OK;
}

icosa_status cpu_advance(backend *head, int64_t first_step, int64_t steps, icosa_error *error) {
  cpu_solver *self = (cpu_solver *)head;
  bool only_moves = head->plan->on_lattice && head->plan->body_field < 0;
  for (int a = 0; a < head->plan->dimensions; a++)
    only_moves &= head->plan->axis[a].grid.wraps;
  cpu_pass last = {0};
  for (int64_t done = 0; done < steps; done += 1 + only_moves) {
    host_place_bodies(&self->store, done);
    if (only_moves)
      self->kernels->run_lattice_steps(self, done + 1 < steps);
    else
      TRY(run_step(self, first_step + done, done + 1 == steps, &last, error));
  }
  return ICOSA_OK;
}
