/* Times whole steps of a Taylor-Green vortex and relates them to the machine's limits. */
#include "base/error.h"
#include "base/numbers.h"
#include "base/trace.h"
#include "grid/box/plan.h"
#include "grid/mesh/plan.h"
#include "parallel/ranks.h"
#include "plan/model_setup.h"
#include "solver/backends.h"
#include "solver/solver.h"
#include "solver/trials/device_check.h"

#include <stdlib.h>

enum {
  MAX_REPEATS = 1000,
  MIN_STEPS = 20,
  MAX_STEPS = 2000,
  WARM_UP_STEPS = 4,
  STEPS_OF_A_RUN = 10000
};

static icosa_status vortex(void *context, const double x[3], double time, icosa_state *state,
                           icosa_error *error) {
  (void)context, (void)time, (void)error;
  const double amplitude = 0.1 * cos(x[2]);
  state->velocity[0] = amplitude * sin(x[0]) * cos(x[1]);
  state->velocity[1] = -amplitude * cos(x[0]) * sin(x[1]);
  return ICOSA_OK;
}

static icosa_status choose_trial(const icosa_bench_options *options, trial *t, int *cells,
                                 icosa_error *error) {
  icosa_set set;
  TRY(icosa_set_load(options->velocity_set ? options->velocity_set : "", &set, error));
  const int order = options->order ? options->order : 4;
  if (order < 1 || order > ICOSA_MAX_ORDER)
    return BAD_INPUT(error, "order %d: must be from 1 to %d", order, ICOSA_MAX_ORDER);
  if (options->nodes < 0 || options->nodes > ICOSA_MAX_CELLS)
    return BAD_INPUT(error, "%d nodes per axis: must be from 1 to %d", options->nodes,
                     ICOSA_MAX_CELLS);
  if (options->repeats < 0 || options->repeats > MAX_REPEATS || options->steps < 0 ||
      options->diagnostics_every < 0)
    return BAD_INPUT(error, "repeats must be from 1 to %d, and counts of steps positive",
                     MAX_REPEATS);
  const icosa_scheme *scheme = &options->scheme;
  const bool compressible = set.degree >= 9,
             on_lattice = order == 1 && set.spacing > 0 && !options->stretched && !options->mesh &&
                          scheme->streaming <= ICOSA_INTERPOLATION,
             projection = options->mesh || !interpolates(scheme, on_lattice);
  const int stride = order + projection, nodes = options->nodes        ? options->nodes
                                                 : options->mesh       ? 64
                                                 : set.dimensions == 3 ? 128
                                                                       : 2048;
  *cells = max_int(1, (nodes + stride / 2) / stride);
  /* The shifts of the paper's runs: 0.15 of a cell for its isothermal vortex, one for the other. */
  *t = (trial){options->velocity_set,
               order,
               {3, 2, set.dimensions == 3 ? 2 : 0},
               on_lattice                                  ? 0
               : options->mesh                             ? 0.5
               : options->scheme.streaming == ICOSA_DAMPED ? 0.7
               : compressible                              ? 0.9985 * stride
                                                           : 0.146 * stride,
               compressible,
               options->stretched,
               .scheme = options->scheme,
               .bodies = options->with_body ? TRIAL_BALL : TRIAL_NO_BODY};
  return ICOSA_OK;
}

static icosa_status create_solver(const icosa_bench_options *options, const trial *t, int cells,
                                  arena *memory, icosa_solver **solver, icosa_error *error) {
  trial_problem described;
  trial_describe(t, &described);
  icosa_problem *problem = &described.problem;
  problem->initial = (icosa_flow){.function = vortex};
  problem->scheme = options->scheme;
  /* The pick depends on the length of the run, since noise grows with it. */
  if (!options->scheme.manual) problem->time.cfl = 0, problem->time.steps = STEPS_OF_A_RUN;
  problem->fluid.dynamic_viscosity = problem->fluid.kinematic_viscosity = 0.1 / cells;
  double *edges = ARENA_NEW(memory, double, cells + 1);
  if (!edges) return icosa_ranks_agree(OUT_OF_MEMORY(error), error);
  for (int i = 0; i <= cells; i++)
    edges[i] = 2 * M_PI * i / cells + 0.5 * sin(2 * M_PI * i / cells);
  for (int a = 0; a < 3; a++)
    if (t->cells[a])
      problem->axes[a] = (icosa_axis){0, 2 * M_PI, cells, .edges = t->stretched ? edges : NULL};
  static const icosa_mesh_boundary walls = {.boundary.type = ICOSA_WALL};
  if (options->mesh) {
    problem->mesh = (icosa_mesh){options->mesh, .boundary_count = 1, .boundaries = &walls};
    problem->axes[0] = problem->axes[1] = (icosa_axis){0};
  }
  return icosa_solver_create(problem, &options->solver, solver, error);
}

/* With the benchmark's own shifts, and on all ranks together. */
static icosa_status check_path(const icosa_solver *solver, icosa_error *error) {
  const icosa_solver_info *info = icosa_solver_describe(solver);
  trial t = trial_like(solver_view(solver).domain);
  int *outermost = &t.cells[info->derived.dimensions - 1];
  if (t.cfl > 0) t.cfl = info->derived.cfl;
  t.steps = 0, t.may_diverge = false;
  *outermost = max_int(*outermost, min_int(TRIAL_MAX_CELLS, (t.cfl == 0 ? 4 : 2) * ranks_count()));
  icosa_selftest_result check;
  TRY(trial_run(
      &t, &(icosa_options){info->backend, info->precision, info->threads, info->path, NULL, NULL},
      ICOSA_REFERENCE, &check, error));
  if (check.difference <= check.tolerance) return ICOSA_OK;
  return SYSTEM_FAILURE(error, "the path %s differs from the reference back end by %g on %s",
                        info->path, check.difference, check.description);
}

static icosa_status time_steps(icosa_solver *solver, int steps, int diagnostics_every,
                               double *seconds, icosa_error *error) {
  TRY(ranks_meet(error));
  const double start = seconds_now();
  if (diagnostics_every == 0 && !icosa_solver_describe(solver)->derived.scheme.subgrid) {
    TRY(solver_time_steps(solver, steps, seconds, error));
  } else {
    for (int done = 0, count; done < steps; done += count) {
      double totals[TOTALS];
      count = min_int(steps - done, diagnostics_every ? diagnostics_every : steps);
      TRY(solver_advance(solver, count, error));
      if (diagnostics_every) TRY(solver_measure(solver, totals, error));
    }
    TRY(icosa_solver_wait(solver, error));
    *seconds = seconds_now() - start;
  }
  return ranks_max(seconds, 1, error);
}

static icosa_status time_solver(const icosa_bench_options *options, icosa_solver *solver,
                                icosa_bench_result *result, icosa_error *error) {
  const backend_kind *kind = backend_kind_of(result->solver.backend);
  const int repeats = options->repeats ? options->repeats : 5;
  double seconds, rates[MAX_REPEATS];
  TRY(time_steps(solver, WARM_UP_STEPS, 0, &seconds, error));
  const double in_half_a_second = fmin(MAX_STEPS, 0.5 * WARM_UP_STEPS / seconds);
  const int steps = options->steps ? options->steps
                                   : round_up(max_int(MIN_STEPS, (int)in_half_a_second),
                                              max_int(2, options->diagnostics_every));
  TRY(kind->profile(true, error));
  for (int i = 0; i < repeats; i++) {
    TRY(time_steps(solver, steps, options->diagnostics_every, &seconds, error));
    rates[i] = (double)stepped_nodes(&result->solver.derived) * steps / seconds / 1e6;
  }
  TRY(kind->profile(false, error));
  qsort(rates, (size_t)repeats, sizeof *rates, compare_doubles);
  result->mlups = (rates[(repeats - 1) / 2] + rates[repeats / 2]) / 2;
  result->mlups_min = rates[0], result->mlups_max = rates[repeats - 1];
  icosa_diagnostics unused;
  return icosa_solver_diagnose(solver, &unused, error); /* a diverged flow may time differently */
}

/* The sums and expansions over a pair's tensors, which its mirror image shares. */
static int tensor_operations(const step_plan *plan, int d) {
  const int second = d * (d + 1) / 2, third = second * (d + 2) / 3;
  return plan->collision == ICOSA_CENTRAL ? 5 * d + 2 * second + 2 : 4 * d + second + 2 * third + 2;
}

static int saved_by_mirrors(const step_plan *plan) {
  enum { TO_PART_AND_JOIN = 14 };
  model m;
  set_up_model(plan, &m);
  if (!shares_among_mirrors(&m, kind_of(plan->dimensions, plan->compressible))) return 0;
  const int groups = m.groups.end[ACROSS_Z], in_planes = m.groups.end[IN_YZ];
  return groups * (tensor_operations(plan, 3) - TO_PART_AND_JOIN) +
         in_planes * (tensor_operations(plan, 3) - tensor_operations(plan, 2));
}

static double streaming_on_mesh(const mesh_layout *mesh, int array) {
  const int velocity = velocity_of_array(mesh, array),
            *first = TABLE(int, mesh, STREAM_FIRST) + TABLE(int, mesh, DIRECTION_OF)[velocity];
  double blocks = 0;
  for (int cell = 0; cell < mesh->cells; cell++, first += mesh->directions)
    blocks += first[1] - first[0];
  return blocks * mesh->nodes / mesh->cells +
         TABLE(int, mesh, Z_WIDTHS)[TABLE(int, mesh, Z_SHIFT_OF)[velocity]];
}

/* Those of the loops over the velocities in kernels/physics/. An addition counts as one. */
static double operations_of(const step_plan *plan) {
  const int d = plan->dimensions;
  const int a_pair = !plan->compressible ? 2 * d + 11
                                         : tensor_operations(plan, d) +
                                               (plan->collision == ICOSA_CENTRAL ? 61 : 27);
  double count = a_pair * plan->set.count / 2.0 - saved_by_mirrors(plan);
  for (int array = 0; array < plan->populations; array++) {
    if (plan->mesh) count += streaming_on_mesh(&plan->mesh->layout, array);
    for (int a = 0; a < d && !plan->mesh; a++)
      if (plan_shift(plan, a, array)->width > 1) count += plan_shift(plan, a, array)->width;
  }
  return count;
}

/* A step on a mesh also reads its blocks, once on each rank. */
static icosa_status relate_to_limits(const icosa_bench_options *options, icosa_bench_result *result,
                                     double block_bytes, icosa_error *error) {
  const icosa_solver_info *info = &result->solver;
  const backend_kind *kind =
      backend_kind_of(info->backend)->bandwidth ? backend_kind_of(info->backend) : &cpu_backend;
  double figures[3] = {1e9 * options->bandwidth_gbs / info->ranks, (double)info->bytes_held,
                       1e9 * options->peak_gops / info->ranks};
  TRY(ranks_meet(error));
  if (figures[0] <= 0) TRY(kind->bandwidth(info->threads, &figures[0], error));
  TRY(ranks_meet(error));
  if (figures[2] <= 0)
    TRY(kind->arithmetic(info->threads, info->precision ? ICOSA_SINGLE : ICOSA_DOUBLE, &figures[2],
                         error));
  TRY(ranks_sum(figures, 3, error));
  result->peak_gops = figures[2] / 1e9;
  result->arithmetic_roofline = result->mlups * 1e6 * result->operations / figures[2];
  result->bandwidth_gbs = figures[0] / 1e9;
  result->bytes_per_node = figures[1] / (double)stepped_nodes(&info->derived);
  const double bytes_per_update = 2.0 * info->derived.populations * (8 >> info->precision) +
                                  block_bytes * info->ranks / (double)info->derived.node_count;
  result->roofline = result->mlups * 1e6 * bytes_per_update / figures[0];
  return ICOSA_OK;
}

icosa_status icosa_bench(const icosa_bench_options *options, icosa_bench_result *result,
                         icosa_error *error) {
  trial t = {0};
  int cells = 0;
  arena memory = {0};
  icosa_solver *solver = NULL;
  icosa_status status = icosa_ranks_agree(choose_trial(options, &t, &cells, error), error);
  const double start = seconds_now();
  double block_bytes = 0;
  if (status == ICOSA_OK) status = create_solver(options, &t, cells, &memory, &solver, error);
  if (solver) {
    const step_plan *plan = solver_view(solver).source->plan;
    if (plan->mesh) block_bytes = (double)plan->mesh->table_bytes[STREAM_WEIGHTS];
    *result = (icosa_bench_result){.solver = *icosa_solver_describe(solver),
                                   .order = t.order,
                                   .operations = operations_of(plan),
                                   .setup_seconds = seconds_now() - start};
    status = check_path(solver, error);
    if (status == ICOSA_OK) status = time_solver(options, solver, result, error);
  }

  icosa_solver_destroy(solver);
  arena_free(&memory);
  if (status == ICOSA_OK) status = relate_to_limits(options, result, block_bytes, error);
  return icosa_ranks_agree(status, error);
}
