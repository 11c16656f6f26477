#include "output/checkpoint.h"

#include "base/error.h"
#include "base/numbers.h"
#include "output/archive.h"
#include "output/checkpoint_identity.h"
#include "parallel/ranks.h"
#include "problem/require.h"
#include "problem/sides.h"
#include "solver/forcing.h"
#include "solver/subgrid.h"

#include <string.h>

enum {
  STATE_STEP,
  STATE_INTERRUPTED,
  STATE_MASS,
  STATE_PREVIOUS_FLUX,
  STATE_ACCELERATION,
  STATE_SIZE = STATE_ACCELERATION + 3
};

/* The streaming and the collision count from 0 here. */
enum {
  CHOICE_STREAMING,
  CHOICE_COLLISION,
  CHOICE_CAPTURING,
  CHOICE_POSITIVITY,
  CHOICE_NO_FLOOR,
  CHOICE_TEMPERATURE,
  CHOICE_SIZE
};

enum { WATCHED_IN_FORMAT_2 = 8 };

static array_part part_along(const icosa_solver *solver, const int axes[3], int layers, int pitch) {
  array_part part = {
      .layers = layers, .pitch = pitch, .single = solver->plan.precision == ICOSA_SINGLE};
  for (int i = 0; i < 3; i++) {
    const grid_axis axis = axes[i] < 0 ? flat_axis() : solver->plan.axis[axes[i]].grid;
    part.all[i] = axis.all_nodes, part.first[i] = axis.first_node, part.count[i] = axis.nodes;
  }
  return part;
}

typedef struct {
  archive file;
  icosa_solver *solver;
  copy_direction direction;
  void *values, *spare; /* each with room for one slot of any rank */
} transfer;

static icosa_status move_layer(transfer *t, const char *name, const array_part *part, void *values,
                               icosa_error *error) {
  if (t->direction == TO_HOST) {
    TRY(ranks_meet(error));
    archive_put_part(&t->file, name, part, values, t->spare);
    return ICOSA_OK;
  }
  if (values) archive_get_part(&t->file, name, part, values);
  return archive_check(&t->file, error);
}

static icosa_status move_slots(transfer *t, const char *name, int first, int count,
                               icosa_error *error) {
  backend *engine = t->solver->engine;
  slot_piece piece = {first, plan_box(engine->plan)};
  array_part part = part_along(t->solver, (int[]){0, 1, 2}, count, piece.nodes.to[0]);
  for (; part.layer < count; part.layer++, piece.slot++) {
    if (t->direction == TO_HOST)
      TRY(engine->ops->copy_pieces(engine, 1, &piece, t->values, TO_HOST, error));
    TRY(move_layer(t, name, &part, t->values, error));
    if (t->direction == FROM_HOST)
      TRY(engine->ops->copy_pieces(engine, 1, &piece, t->values, FROM_HOST, error));
  }
  return ICOSA_OK;
}

/* Format 1 has no waves, and they start from 0. */
static icosa_status move_held(transfer *t, const char *kind, face_piece piece, icosa_error *error) {
  backend *engine = t->solver->engine;
  const face_shape shape = plan_face_shape(engine->plan, piece.axis);
  const size_t field_bytes = (size_t)shape.field_size * plan_value_size(engine->plan);
  char name[32], *held = t->solver->faces[piece.axis][piece.side].values;
  snprintf(name, sizeof name, "%s_%s", kind, side_name(piece.axis, piece.side));
  if (t->direction == FROM_HOST && piece.first_field > 0 && !archive_length(&t->file, name))
    return ICOSA_OK;
  if (held) held += (size_t)piece.first_field * field_bytes;
  array_part part =
      part_along(t->solver, (int[]){shape.along, shape.across, -1}, piece.fields, shape.pitch);
  if (held && t->direction == TO_HOST)
    TRY(engine->ops->copy_face(engine, &piece, held, TO_HOST, error));
  for (; part.layer < piece.fields; part.layer++)
    TRY(move_layer(t, name, &part, held ? held + (size_t)part.layer * field_bytes : NULL, error));
  return held && t->direction == FROM_HOST
             ? engine->ops->copy_face(engine, &piece, held, FROM_HOST, error)
             : ICOSA_OK;
}

static icosa_status move_arrays(transfer *t, arena *memory, icosa_error *error) {
  const step_plan *plan = &t->solver->plan;
  size_t room = plan_value_size(plan);
  for (int a = 0; a < 3; a++) /* parts differ by a cell at most; a face's rows are padded */
    room *= (size_t)(plan->axis[a].grid.nodes + (t->solver->split.parts[a] > 1 ? MAX_POINTS : 0) +
                     (a < 2 ? ROW_PADDING : 0));
  t->values = arena_alloc(memory, room, 1);
  t->spare = arena_alloc(memory, room, 1);
  if (!t->values || !t->spare) return OUT_OF_MEMORY(error);
  TRY(move_slots(t, "populations", 0, plan->populations, error));
  if (plan->shock_capturing &&
      (t->direction == TO_HOST || archive_length(&t->file, "shock_sensor")))
    TRY(move_slots(t, "shock_sensor", plan->populations, 1, error));
  if (plan->subgrid && (t->direction == TO_HOST || archive_length(&t->file, "subgrid_viscosity")))
    TRY(move_slots(t, "subgrid_viscosity", plan->stepped_slots + plan->eddy_field, 1, error));
  else if (plan->subgrid)
    TRY(subgrid_update(t->solver, error));
  for (int i = 0; i < 6; i++) {
    const unsigned kinds = side_kinds(&t->solver->domain.problem, i / 2, i % 2);
    if (kinds & OUTFLOW_FACES)
      TRY(move_held(t, "outflow", (face_piece){i / 2, i % 2, 0, STATE_MOMENTS}, error));
    if (kinds & CARRYING_FACES)
      TRY(move_held(t, "waves", (face_piece){i / 2, i % 2, HELD_WAVE, HELD_FIELDS - HELD_WAVE},
                    error));
  }
  return ICOSA_OK;
}

static void save_choice(archive *file, const icosa_solver *solver) {
  const icosa_scheme *s = &solver->domain.problem.scheme;
  archive_put(file, "scheme",
              (double[CHOICE_SIZE]){
                  s->streaming - ICOSA_INTERPOLATION, s->collision - ICOSA_BGK, s->shock_capturing,
                  s->positivity, s->viscosity_floor == ICOSA_OFF, solver->domain.unit.temperature},
              CHOICE_SIZE);
  archive_put(file, "consistent_start", (double[]){s->consistent_start}, 1);
  double path[sizeof solver->info.path] = {solver->info.backend};
  for (size_t i = 0; solver->info.path[i]; i++)
    path[1 + i] = solver->info.path[i];
  archive_put(file, "path", path, COUNT_OF(path));
}

static icosa_status save(transfer *t, const folder *out, const run_record *record, arena *memory,
                         icosa_error *error) {
  const icosa_solver *solver = t->solver;
  const double records = 1 << 18,
               values = (double)solver->info.derived.node_count *
                        (solver->plan.stepped_slots + (solver->plan.eddy_field >= 0));
  const double bytes = 1.02 * values * (double)plan_value_size(&solver->plan) +
                       statistics_bytes(record->statistics) + records;
  TRY(archive_create(&t->file, path_in(out, "checkpoint.h5"), bytes, error));
  archive_put(&t->file, "format_version", (double[]){CHECKPOINT_FORMAT}, 1);
  TRY(identity_save(&t->file, &solver->domain, solver_time(solver), memory, error));
  const double *a = solver->plan.acceleration;
  const double state[STATE_SIZE] = {(double)solver->state.step,
                                    record->interrupted,
                                    solver->state.mass,
                                    solver->state.previous_flux,
                                    a[0],
                                    a[1],
                                    a[2]};
  archive_put(&t->file, "state", state, STATE_SIZE);
  save_choice(&t->file, solver);
  archive_put(&t->file, "mass_restored", &solver->state.mass_restored, 1);
  archive_put(&t->file, "watched", solver->watched, WATCHED_NUMBERS);
  TRY(statistics_save(record->statistics, &t->file, error));
  TRY(move_arrays(t, memory, error));
  return archive_commit(&t->file, error);
}

icosa_status checkpoint_write(const folder *out, icosa_solver *solver, const run_record *record,
                              icosa_error *error) {
  transfer t = {.file.file = -1, .solver = solver, .direction = TO_HOST};
  arena memory = {0};
  const icosa_status status = save(&t, out, record, &memory, error);
  archive_close(&t.file);
  arena_free(&memory);
  return status;
}

static icosa_status check_streaming(archive *file, const flow_domain *domain, icosa_error *error) {
  double was[CHOICE_SIZE] = {0};
  archive_get(file, "scheme", was, CHOICE_SIZE);
  TRY(archive_check(file, error));
  if (was[CHOICE_STREAMING] + ICOSA_INTERPOLATION == domain->problem.scheme.streaming)
    return ICOSA_OK;
  return BAD_INPUT(error, "it belongs to another scheme.streaming: keep \"%s\"",
                   domain->problem.scheme.streaming == ICOSA_DAMPED ? "projection" : "damped");
}

static icosa_status restore(transfer *t, const folder *out, run_record *record, arena *memory,
                            icosa_error *error) {
  icosa_solver *solver = t->solver;
  TRY(archive_open(&t->file, path_in(out, "checkpoint.h5"), error));
  double version = 0, state[STATE_SIZE] = {0};
  archive_get(&t->file, "format_version", &version, 1);
  TRY(archive_check(&t->file, error));
  if (!(version >= 1 && version <= CHECKPOINT_FORMAT))
    return BAD_INPUT(
        error, "its format version is %g, and this icosa reads up to version %d; use a newer icosa",
        version, CHECKPOINT_FORMAT);
  TRY(identity_check(&t->file, version, &solver->domain, memory, error));
  if (version >= 2) TRY(check_streaming(&t->file, &solver->domain, error));
  archive_get(&t->file, "state", state, STATE_SIZE);
  double restored = 0;
  if (version >= 2) archive_get(&t->file, "mass_restored", &restored, 1);
  if (version >= 2)
    archive_get(&t->file, "watched", solver->watched,
                version >= 3 ? WATCHED_NUMBERS : WATCHED_IN_FORMAT_2);
  TRY(archive_check(&t->file, error));
  if (!(state[STATE_STEP] >= 0 && state[STATE_STEP] <= (double)solver->info.derived.steps))
    return BAD_INPUT(error, "it is at step %.0f, past this case's last step, %lld",
                     state[STATE_STEP], (long long)solver->info.derived.steps);
  solver->state = (solver_state){(int64_t)state[STATE_STEP], state[STATE_MASS],
                                 state[STATE_PREVIOUS_FLUX], restored};
  solver->checked.step = -1;
  const bool other_flow =
      version >= 3 && conditions_differ(&t->file, &solver->domain, solver_time(solver));
  TRY(archive_check(&t->file, error));
  TRY(statistics_restore(record->statistics, &t->file, other_flow, error));
  TRY(forcing_update(solver, solver->state.step, false, error));
  record->interrupted = state[STATE_INTERRUPTED] != 0;
  const icosa_mass_flux *flux = &solver->domain.problem.mass_flux;
  if (flux->held) solver->plan.acceleration[flux->axis] = state[STATE_ACCELERATION + flux->axis];
  return move_arrays(t, memory, error);
}

icosa_status checkpoint_read(const folder *out, icosa_solver *solver, run_record *record,
                             icosa_error *error) {
  transfer t = {.file.file = -1, .solver = solver, .direction = FROM_HOST};
  arena memory = {0};
  const icosa_status status = restore(&t, out, record, &memory, error);
  archive_close(&t.file);
  arena_free(&memory);
  if (status != ICOSA_OK)
    error_add_context(error, "cannot restart from the checkpoint %s", t.file.path.text);
  return status;
}

static scheme_choice recall_choice(archive *file, const icosa_problem *problem) {
  scheme_choice choice = {0};
  double was[CHOICE_SIZE] = {0}, speed = 0, consistent = 0;
  if (archive_length(file, "scheme")) {
    archive_get(file, "scheme", was, CHOICE_SIZE);
    archive_get(file, "frame", choice.scheme.frame, 3);
  } else { /* format 1 */
    archive_get(file, "projection", &was[CHOICE_STREAMING], 1);
    archive_get(file, "unit_speed", &speed, 1);
    was[CHOICE_CAPTURING] = archive_length(file, "shock_sensor") > 0;
    was[CHOICE_TEMPERATURE] =
        speed * speed / (problem->fluid.gas_constant > 0 ? problem->fluid.gas_constant : 1);
  }
  if (archive_length(file, "consistent_start"))
    archive_get(file, "consistent_start", &consistent, 1);
  archive_get(file, "unit_time", &choice.step, 1);
  choice.scheme.streaming = ICOSA_INTERPOLATION + (int)was[CHOICE_STREAMING];
  choice.scheme.collision = ICOSA_BGK + (int)was[CHOICE_COLLISION];
  choice.scheme.shock_capturing = was[CHOICE_CAPTURING] != 0 ? ICOSA_ON : ICOSA_OFF;
  choice.scheme.positivity = was[CHOICE_POSITIVITY] != 0 ? ICOSA_ON : ICOSA_OFF;
  choice.scheme.viscosity_floor = was[CHOICE_NO_FLOOR] != 0 ? ICOSA_OFF : ICOSA_ON;
  choice.scheme.consistent_start = consistent != 0 ? ICOSA_ON : ICOSA_OFF;
  choice.reference_temperature = was[CHOICE_TEMPERATURE];
  return choice;
}

bool checkpoint_recall(const folder *out, const icosa_problem *problem, stored_run *stored) {
  archive file;
  const bool opens =
      archive_open(&file, path_in(out, "checkpoint.h5"), &(icosa_error){0}) == ICOSA_OK;
  *stored = (stored_run){.choice = recall_choice(&file, problem),
                         .has_statistics = archive_length(&file, "statistics") > 0};
  archive_get(&file, "unit_density", &stored->unit_density, 1);
  stored->favre = stored->has_statistics && statistics_stored_favre(&file);
  double path[sizeof stored->path] = {0};
  if (archive_length(&file, "path")) archive_get(&file, "path", path, COUNT_OF(path));
  stored->backend = (icosa_backend)path[0];
  for (int i = 1; i < COUNT_OF(path); i++)
    stored->path[i - 1] = (char)path[i];
  archive_close(&file);
  return opens && !*file.damage;
}
