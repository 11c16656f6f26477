#include "checkpoint/checkpoint.h"

#include "base/error.h"
#include "base/numbers.h"
#include "checkpoint/format.h"
#include "checkpoint/identity.h"
#include "checkpoint/other_layers.h"
#include "checkpoint/statistics.h"
#include "parallel/ranks.h"
#include "solver/solver.h"

#include <string.h>

typedef struct {
  archive file;
  flow_view view;
  copy_direction direction;
  void *values, *spare;  /* each with room for one layer of any rank */
  int layer_cells[3][2]; /* in the file */
  bool other_layers;     /* the run's differ from those */
} transfer;

static icosa_status move_layer(transfer *t, const char *name, const kept_array *array,
                               icosa_error *error) {
  subdomain *sub = t->view.source;
  if (t->direction == TO_HOST) {
    if (array->is_ours) TRY(subdomain_copy_layer(sub, array, t->values, TO_HOST, error));
    TRY(ranks_meet(error));
    archive_put_part(&t->file, name, &array->part, array->is_ours ? t->values : NULL, t->spare);
    return ICOSA_OK;
  }
  if (!array->is_ours) return ICOSA_OK;
  if (array->part.pitch > array->part.count[0]) /* the file has no values for the padding */
    memset(t->values, 0, subdomain_layer_bytes(sub));
  if (t->other_layers)
    get_box_part(&t->file, name, array, t->view.domain->grid, t->layer_cells, t->values, t->spare);
  else
    archive_get_part(&t->file, name, &array->part, t->values);
  TRY(archive_check(&t->file, error));
  return subdomain_copy_layer(sub, array, t->values, FROM_HOST, error);
}

/* A restart may turn on shock capturing or a subgrid model, and before format 4 inflows and bodies
 * kept nothing. So those arrays may be missing, and then start from 0, or from the flow. */
static icosa_status move_array(transfer *t, kept_kind kind, const domain_boundary *b,
                               icosa_error *error) {
  static const char *const names[] = {"" /* the mean is not stored */,
                                      "populations",
                                      "shock_sensor",
                                      "subgrid_viscosity",
                                      "body_kicks",
                                      "outflow_",
                                      "inflow_",
                                      "layer_",
                                      "layer_stream_",
                                      "boundary_"};
  kept_array array = subdomain_array(t->view.source, kind, b ? b->number : 0);
  char name[96];
  snprintf(name, sizeof name, "%s%s", names[kind], b ? b->name : "");
  if (array.part.layers == 0) return ICOSA_OK;
  if (t->other_layers && (kind == KEPT_LAYER || kind == KEPT_LAYER_STREAM)) return ICOSA_OK;
  const bool optional =
      kind == KEPT_SENSOR || kind == KEPT_SUBGRID || kind == KEPT_KICKS || kind == KEPT_INFLOW;
  if (t->direction == FROM_HOST && optional && !archive_length(&t->file, name))
    return kind == KEPT_SUBGRID ? subdomain_update_subgrid(t->view.source, error) : ICOSA_OK;
  for (; array.part.layer < array.part.layers; array.part.layer++)
    TRY(move_layer(t, name, &array, error));
  return ICOSA_OK;
}

static icosa_status move_arrays(transfer *t, arena *memory, icosa_error *error) {
  t->values = arena_alloc(memory, subdomain_layer_bytes(t->view.source), 1);
  t->spare = arena_alloc(memory, subdomain_layer_bytes(t->view.source), 1);
  if (!t->values || !t->spare) return OUT_OF_MEMORY(error);
  for (kept_kind kind = KEPT_POPULATIONS; kind < KEPT_OUTFLOW; kind++)
    TRY(move_array(t, kind, NULL, error));
  FOR_EACH_BOUNDARY (b, t->view.domain)
    for (kept_kind kind = KEPT_OUTFLOW; kind < KEPT_KINDS; kind++)
      TRY(move_array(t, kind, b, error));
  return t->direction == FROM_HOST ? archive_check(&t->file, error) : ICOSA_OK;
}

static void save_choice(archive *file, const flow_view *view) {
  const icosa_scheme *s = &view->domain->problem.scheme;
  archive_put(file, "scheme",
              (double[CHOICE_SIZE]){
                  s->streaming - ICOSA_INTERPOLATION, s->collision - ICOSA_BGK, s->shock_capturing,
                  s->positivity, s->viscosity_floor == ICOSA_OFF, view->domain->unit.temperature},
              CHOICE_SIZE);
  archive_put(file, "consistent_start", (double[]){s->consistent_start}, 1);
  double path[sizeof view->info->path] = {view->info->backend};
  for (size_t i = 0; view->info->path[i]; i++)
    path[1 + i] = view->info->path[i];
  archive_put(file, "path", path, COUNT_OF(path));
}

/* An upper bound for the cells and the boundaries' states. */
static double mesh_bytes(const flow_grid *grid) {
  enum { BYTES_A_BOUNDARY = 1 << 14 };
  if (!grid->mesh) return 0;
  const double boundary_nodes =
      (double)grid->mesh->edge_count * grid->cell.points * grid->nodes[2] +
      2.0 * grid->nodes[0] * !grid->periodic[2];
  return 1.02 * ((double)grid->mesh->cell_count * sizeof(quad) +
                 boundary_nodes * sizeof(double[STATE_MOMENTS])) +
         grid->boundary_count * BYTES_A_BOUNDARY;
}

static icosa_status save(transfer *t, const folder *out, solver_state s, const run_record *record,
                         arena *memory, icosa_error *error) {
  const icosa_derived *d = &t->view.info->derived;
  const double records = 1 << 18,
               values = (double)stepped_nodes(d) *
                            (d->populations + d->scheme.shock_capturing +
                             (d->scheme.subgrid != ICOSA_NO_SUBGRID) +
                             (t->view.domain->problem.body_count ? d->dimensions + 1 : 0)) +
                        (double)d->layer_nodes * d->dimensions * LAYER_MEAN_FLUX;
  const double bytes = 1.02 * values * (t->view.info->precision == ICOSA_DOUBLE ? 8 : 4) +
                       (record->statistics ? statistics_bytes(record->statistics) : 0) + records +
                       mesh_bytes(t->view.domain->grid);
  TRY(archive_create(&t->file, path_in(out, CHECKPOINT_NAME), bytes, error));
  archive_put(&t->file, "format_version", (double[]){CHECKPOINT_FORMAT}, 1);
  double layers[6];
  for (int a = 0; a < 3; a++)
    for (int side = 0; side < 2; side++)
      layers[2 * a + side] = d->layer_cells[a][side];
  archive_put(&t->file, "layer_cells", layers, 6);
  TRY(identity_save(&t->file, t->view.domain, t->view.time, memory, error));

  const double *a = s.acceleration,
               state[STATE_SIZE] = {
                   (double)s.step, record->interrupted, s.mass, s.previous_flux, a[0], a[1], a[2]};
  archive_put(&t->file, "state", state, STATE_SIZE);
  save_choice(&t->file, &t->view);
  archive_put(&t->file, "mass_restored", &s.mass_restored, 1);
#define VALUE(member) s.history.member,
  archive_put(&t->file, "watched", (double[]){WATCHED(VALUE)}, WATCHED_NUMBERS);
  if (record->statistics) TRY(statistics_save(record->statistics, &t->view, &t->file, error));
  TRY(move_arrays(t, memory, error));
  return archive_commit(&t->file, error);
}

icosa_status checkpoint_write(const folder *out, icosa_solver *solver, const run_record *record,
                              icosa_error *error) {
  transfer t = {.file.file = -1, .view = solver_view(solver), .direction = TO_HOST};
  arena memory = {0};
  const icosa_status status = save(&t, out, solver_get_state(solver), record, &memory, error);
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

static solver_state read_state(archive *file, double version, bool *interrupted) {
  double state[STATE_SIZE] = {0}, watched[WATCHED_NUMBERS] = {0};
  const double *next = watched;
  archive_get(file, "state", state, STATE_SIZE);
  solver_state s = {(int64_t)fmin(state[STATE_STEP], 1e18), state[STATE_MASS],
                    .previous_flux = state[STATE_PREVIOUS_FLUX]};
  memcpy(s.acceleration, state + STATE_ACCELERATION, sizeof s.acceleration);
  *interrupted = state[STATE_INTERRUPTED] != 0;
  if (version < 2) return s;
  archive_get(file, "mass_restored", &s.mass_restored, 1);
  archive_get(file, "watched", watched, version >= 3 ? WATCHED_NUMBERS : WATCHED_IN_FORMAT_2);
#define TAKE(member) s.history.member = *next++;
  WATCHED(TAKE)
  return s;
}

/* Returns false, and gives zeros, for a file that does not record them. */
static bool read_layer_cells(archive *file, int cells[3][2]) {
  double stored[6] = {0};
  const bool recorded = archive_length(file, "layer_cells") > 0;
  if (recorded) archive_get(file, "layer_cells", stored, 6);
  for (int i = 0; i < 6; i++)
    cells[i / 2][i % 2] = (int)fmax(0, fmin(ICOSA_MAX_LAYER, stored[i]));
  return recorded;
}

static icosa_status restore(transfer *t, const folder *out, icosa_solver *solver,
                            run_record *record, arena *memory, icosa_error *error) {
  TRY(archive_open(&t->file, path_in(out, CHECKPOINT_NAME), error));
  double version = 0;
  archive_get(&t->file, "format_version", &version, 1);
  TRY(archive_check(&t->file, error));
  if (!(version >= 1 && version <= CHECKPOINT_FORMAT))
    return BAD_INPUT(
        error, "its format version is %g, and this icosa reads up to version %d; use a newer icosa",
        version, CHECKPOINT_FORMAT);
  TRY(identity_check(&t->file, version, t->view.domain, memory, error));
  if (version >= 2) TRY(check_streaming(&t->file, t->view.domain, error));
  const solver_state state = read_state(&t->file, version, &record->interrupted);
  TRY(archive_check(&t->file, error));
  if (state.step < 0 || state.step > t->view.info->derived.steps)
    return BAD_INPUT(error, "it is at step %lld, past this case's last step, %lld",
                     (long long)state.step, (long long)t->view.info->derived.steps);
  TRY(solver_set_state(solver, &state, error));
  t->view = solver_view(solver);

  record->other_flow = version >= 3 && conditions_differ(&t->file, t->view.domain, t->view.time);
  TRY(archive_check(&t->file, error));
  read_layer_cells(&t->file, t->layer_cells);
  t->other_layers =
      memcmp(t->layer_cells, t->view.domain->grid->layer_cells, sizeof t->layer_cells) != 0;
  TRY(statistics_restore(record, &t->view, &t->file, error));
  return move_arrays(t, memory, error);
}

icosa_status checkpoint_read(const folder *out, icosa_solver *solver, run_record *record,
                             icosa_error *error) {
  transfer t = {.file.file = -1, .view = solver_view(solver), .direction = FROM_HOST};
  arena memory = {0};
  const icosa_status status = restore(&t, out, solver, record, &memory, error);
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

/* The name of the built-in set that has the checkpoint's velocities, or NULL. */
static const char *recall_set(archive *file) {
  double stored[3 * ICOSA_MAX_VELOCITIES] = {0};
  const size_t count = archive_length(file, "velocities");
  if (count <= COUNT_OF(stored)) archive_get(file, "velocities", stored, count);
  icosa_set set;
  for (int i = 0;
       icosa_set_name(i) && icosa_set_load(icosa_set_name(i), &set, &(icosa_error){0}) == ICOSA_OK;
       i++) {
    bool same = count == 3 * (size_t)set.count;
    for (size_t k = 0; same && k < count; k++)
      same = fabs(stored[k] - set.velocity[k / 3][k % 3]) < 1e-9;
    if (same) return icosa_set_name(i);
  }
  return NULL;
}

bool checkpoint_recall(const folder *out, const icosa_problem *problem, stored_run *stored) {
  archive file;
  const bool opens =
      archive_open(&file, path_in(out, CHECKPOINT_NAME), &(icosa_error){0}) == ICOSA_OK;
  *stored = (stored_run){.choice = recall_choice(&file, problem),
                         .has_statistics = archive_length(&file, "statistics") > 0};
  archive_get(&file, "unit_density", &stored->unit_density, 1);
  double order = 0;
  archive_get(&file, "order", &order, 1);
  stored->order = (int)fmax(0, fmin(ICOSA_MAX_ORDER, order)),
  stored->velocity_set = recall_set(&file);
  stored->has_layers = read_layer_cells(&file, stored->layer_cells);
  stored->favre = stored->has_statistics && statistics_stored_favre(&file);
  double path[sizeof stored->path] = {0};
  if (archive_length(&file, "path")) archive_get(&file, "path", path, COUNT_OF(path));
  stored->backend = (icosa_backend)path[0];
  for (int i = 1; i < COUNT_OF(path); i++)
    stored->path[i - 1] = (char)path[i];
  archive_close(&file);
  return opens && !*file.damage;
}
