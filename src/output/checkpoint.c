#include "output/checkpoint.h"

#include "base/error.h"
#include "base/numbers.h"
#include "output/archive.h"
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

enum {
  CHOICE_STREAMING,
  CHOICE_COLLISION,
  CHOICE_CAPTURING,
  CHOICE_POSITIVITY,
  CHOICE_NO_FLOOR,
  CHOICE_TEMPERATURE,
  CHOICE_SIZE
};

/* Numbers that must be the same on a restart for the populations to mean the same. */
typedef struct {
  const char *name, *meaning;
  const double *numbers;
  size_t count;
  int since; /* the format that brought it; before that it was 0 */
} invariant;

typedef struct {
  double order, projection, compressible, gamma, open_sides[6], periodic[3];
  invariant list[16];
  int count;
} problem_identity;

static void identify(const flow_domain *domain, problem_identity *id) {
  const icosa_problem *problem = &domain->problem;
  const size_t velocities = (size_t)domain->set.count;
  *id = (problem_identity){.order = problem->order,
                           .projection = problem->scheme.streaming != ICOSA_INTERPOLATION,
                           .compressible = problem->fluid.compressible,
                           .gamma = domain_gamma(domain)};
  for (int i = 0; i < 6; i++) {
    const int a = i / 2;
    id->open_sides[i] = (side_kinds(problem, a, i % 2) & OUTFLOW_FACES) != 0;
    id->periodic[a] = domain->axes[a].periodic;
  }
  const invariant list[] = {
      {"weights", "velocity set", domain->set.weight, velocities, 1},
      {"velocities", "velocity set", (const double *)domain->set.velocity, 3 * velocities, 1},
      {"order", "grid order", &id->order, 1, 1},
      {"edges_x", "grid along x", domain->axes[0].all_edges, (size_t)domain->axes[0].cells + 1, 1},
      {"edges_y", "grid along y", domain->axes[1].all_edges, (size_t)domain->axes[1].cells + 1, 1},
      {"edges_z", "grid along z", domain->axes[2].all_edges, (size_t)domain->axes[2].cells + 1, 1},
      {"periodic", "grid, in which axes are periodic", id->periodic, 3, 1},
      {"outflows", "choice of outflow boundaries", id->open_sides, 6, 1},
      {"projection", "scheme.streaming, and so another grid of nodes", &id->projection, 1, 1},
      {"compressible", "kind of fluid", &id->compressible, 1, 1},
      {"gamma", "fluid.gamma", &id->gamma, 1, 1},
      {"unit_speed", "sound speed or reference temperature", &domain->unit.speed, 1, 1},
      {"unit_time", "time step", &domain->unit.time, 1, 1},
      {"unit_density", "mean initial density", &domain->unit.density, 1, 1},
      {"frame", "scheme.frame", problem->scheme.frame, 3, 2}};
  memcpy(id->list, list, sizeof list);
  id->count = COUNT_OF(list);
}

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

static void save_choice(archive *file, const flow_domain *domain) {
  const icosa_scheme *s = &domain->problem.scheme;
  archive_put(file, "scheme",
              (double[CHOICE_SIZE]){s->streaming, s->collision, s->shock_capturing, s->positivity,
                                    s->no_viscosity_floor, domain->unit.temperature},
              CHOICE_SIZE);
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
  problem_identity id;
  identify(&solver->domain, &id);
  for (const invariant *i = id.list; i < id.list + id.count; i++)
    archive_put(&t->file, i->name, i->numbers, i->count);
  const double *a = solver->plan.acceleration;
  const double state[STATE_SIZE] = {(double)solver->state.step,
                                    record->interrupted,
                                    solver->state.mass,
                                    solver->state.previous_flux,
                                    a[0],
                                    a[1],
                                    a[2]};
  archive_put(&t->file, "state", state, STATE_SIZE);
  save_choice(&t->file, &solver->domain);
  archive_put(&t->file, "mass_restored", &solver->state.mass_restored, 1);
  archive_put(&t->file, "watched", record->watched, WATCHED_NUMBERS);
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

static icosa_status check_invariant(archive *file, const invariant *wanted, double version,
                                    arena *memory, icosa_error *error) {
  const size_t count = archive_length(file, wanted->name);
  double *stored = ARENA_NEW(memory, double, wanted->count);
  if (!stored) return OUT_OF_MEMORY(error);
  if (count != 0 && count != wanted->count)
    return BAD_INPUT(error,
                     "it belongs to another %s: %zu values of '%s' there, and %zu in this case",
                     wanted->meaning, count, wanted->name, wanted->count);
  if (version >= wanted->since) archive_get(file, wanted->name, stored, wanted->count);
  TRY(archive_check(file, error));
  /* Another machine's maths library may round an edge differently. */
  const double slack =
      1e-13 * (fabs(wanted->numbers[0]) + fabs(wanted->numbers[wanted->count - 1]));
  for (size_t i = 0; i < wanted->count; i++)
    if (!(fabs(stored[i] - wanted->numbers[i]) <= slack + 1e-13 * fabs(stored[i])))
      return BAD_INPUT(error,
                       "it belongs to another %s: '%s' is %.15g there, and %.15g in this case",
                       wanted->meaning, wanted->name, stored[i], wanted->numbers[i]);
  return ICOSA_OK;
}

static icosa_status restore(transfer *t, const folder *out, run_record *record, arena *memory,
                            icosa_error *error) {
  icosa_solver *solver = t->solver;
  TRY(archive_open(&t->file, path_in(out, "checkpoint.h5"), error));
  double version = 0, state[STATE_SIZE] = {0};
  archive_get(&t->file, "format_version", &version, 1);
  TRY(archive_check(&t->file, error));
  if (version != 1 && version != CHECKPOINT_FORMAT)
    return BAD_INPUT(
        error, "its format version is %g, and this icosa reads up to version %d; use a newer icosa",
        version, CHECKPOINT_FORMAT);
  problem_identity id;
  identify(&solver->domain, &id);
  for (int i = 0; i < id.count; i++)
    TRY(check_invariant(&t->file, &id.list[i], version, memory, error));
  archive_get(&t->file, "state", state, STATE_SIZE);
  double restored = 0;
  if (version >= 2) archive_get(&t->file, "mass_restored", &restored, 1);
  if (version >= 2) archive_get(&t->file, "watched", record->watched, WATCHED_NUMBERS);
  TRY(archive_check(&t->file, error));
  if (!(state[STATE_STEP] >= 0 && state[STATE_STEP] <= (double)solver->info.derived.steps))
    return BAD_INPUT(error, "it is at step %.0f, past this case's last step, %lld",
                     state[STATE_STEP], (long long)solver->info.derived.steps);
  solver->state = (solver_state){(int64_t)state[STATE_STEP], state[STATE_MASS],
                                 state[STATE_PREVIOUS_FLUX], restored};
  TRY(statistics_restore(record->statistics, &t->file, error));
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

bool checkpoint_recall_choice(const folder *out, const flow_domain *domain, scheme_choice *choice) {
  archive file;
  double was[CHOICE_SIZE] = {0}, frame[3] = {0}, step = 0, speed = 0;
  const bool opens =
      archive_open(&file, path_in(out, "checkpoint.h5"), &(icosa_error){0}) == ICOSA_OK;
  if (archive_length(&file, "scheme")) {
    archive_get(&file, "scheme", was, CHOICE_SIZE);
    archive_get(&file, "frame", frame, 3);
  } else { /* format 1 */
    archive_get(&file, "projection", &was[CHOICE_STREAMING], 1);
    archive_get(&file, "unit_speed", &speed, 1);
    was[CHOICE_CAPTURING] = archive_length(&file, "shock_sensor") > 0;
    was[CHOICE_TEMPERATURE] = speed * speed / domain_gas_constant(domain);
  }
  archive_get(&file, "unit_time", &step, 1);
  archive_close(&file);
  if (!opens || *file.damage) return false;
  icosa_scheme *s = &choice->scheme;
  if (!(s->fixed & ICOSA_FIXED_STREAMING) && !s->streaming)
    s->streaming = (icosa_streaming)was[CHOICE_STREAMING];
  if (!(s->fixed & ICOSA_FIXED_COLLISION) && !s->collision)
    s->collision = (icosa_collision)was[CHOICE_COLLISION];
  if (!(s->fixed & ICOSA_FIXED_CAPTURING)) s->shock_capturing |= was[CHOICE_CAPTURING] != 0;
  if (!(s->fixed & ICOSA_FIXED_POSITIVITY)) s->positivity |= was[CHOICE_POSITIVITY] != 0;
  if (!(s->fixed & ICOSA_FIXED_FLOOR)) s->no_viscosity_floor |= was[CHOICE_NO_FLOOR] != 0;
  if (!(s->fixed & ICOSA_FIXED_FRAME) && s->frame[0] == 0 && s->frame[1] == 0 && s->frame[2] == 0)
    memcpy(s->frame, frame, sizeof frame);
  if (choice->step == 0 && choice->cfl == 0 && !domain->problem.time.on_lattice)
    choice->step = step;
  if (choice->reference_temperature == 0) choice->reference_temperature = was[CHOICE_TEMPERATURE];
  return true;
}
