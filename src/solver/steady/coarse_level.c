#include "solver/steady/coarse_level.h"

#include "base/error.h"
#include "parallel/ranks.h"
#include "problem/automatic.h"
#include "problem/boundaries.h"
#include "problem/forces.h"
#include "problem/layers.h"
#include "problem/motion.h"
#include "problem/states.h"
#include "solver/backends.h"

#include <string.h>

/* The coarse grid stops once a span changes its flow by this share of the first one's change. */
static const double SETTLED = 0.05;

/* A larger correction of a density, a Mach number or a temperature has gone astray. */
static const double MAX_CORRECTION = 0.5;

static bool can_accelerate(const flow_domain *domain) {
  const icosa_problem *problem = &domain->problem;
  bool changes = forcing_changes(domain);
  FOR_EACH_BOUNDARY (b, domain)
    changes |= boundary_changes(b);
  for (int i = 0; i < problem->body_count; i++)
    changes |= body_changes(&problem->bodies[i]);
  return !changes && problem->order > 1 && problem->scheme.streaming != ICOSA_INTERPOLATION &&
         !problem->scheme.positivity;
}

static int coarse_order(const flow_domain *domain) { return domain->problem.order / 2; }

void reserve_for_steady_search(flow_domain *domain, icosa_backend which) {
  enum { FINE_FLOWS = 5, COARSE_FLOWS = 4 };
  if (domain->problem.time.steady == 0) return;
  const double share = can_accelerate(domain) *
                       pow((coarse_order(domain) + 1.0) / domain->grid->cell.points,
                           domain->set.dimensions),
               coarse = share * domain->derived.bytes_needed;
  domain->reserved_bytes += coarse / ranks_count(), domain->derived.bytes_needed += coarse;
  if (which != ICOSA_CUDA)
    domain->derived.bytes_needed +=
        (FINE_FLOWS + share * COARSE_FLOWS) * (double)stepped_nodes(&domain->derived) *
        (1 + domain->set.dimensions + domain->problem.fluid.compressible) * sizeof(double);
}

static icosa_status fine_start(void *fine, const double position[3], double time,
                               icosa_state *state, icosa_error *error) {
  (void)time;
  return initial_state_at(fine, position, state, error);
}

/* It has the fine grid's scheme and units. Its step is not held back by the error at walls. */
static icosa_status set_up_domain(const icosa_solver *fine, const icosa_options *options,
                                  flow_domain *domain, icosa_error *error) {
  icosa_problem problem = fine->domain.problem;
  problem.order = coarse_order(&fine->domain);
  problem.initial = (icosa_flow){.function = fine_start, .context = (void *)&fine->domain};
  problem.initial_file = NULL, problem.initial_arrays = NULL,
  problem.turbulence = (icosa_turbulence){0};
  problem.scheme.manual = true, problem.scheme.consistent_start = ICOSA_OFF;
  const double cfl = fine->info.derived.cfl;
  problem.time = (icosa_time){
      .cfl = fmax(cfl, fmin(2 * cfl, problem.scheme.collision == ICOSA_CENTRAL ? 0.7 : 1)),
      .steps = 1,
      .steady = problem.time.steady};
  TRY(domain_create(&problem, options->precision, domain, error));
  TRY(apply_given_scheme(domain, &domain->given, error));
  set_unit_density(domain, fine->domain.unit.density);
  TRY(choose_layers(domain, NULL, fine->domain.grid->layer_cells, error));
  domain->mesh_lanes = fine->domain.mesh_lanes;
  return subdomain_estimate(domain, NULL, options, error);
}

static void tabulate_transfers(const basis *fine, const basis *low, coarse_level *coarse) {
  for (int i = 0; i < fine->points; i++) {
    double *row = coarse->up + i * low->points;
    basis_values(low, fine->point[i], row);
    for (int j = 0; j < low->points; j++)
      coarse->down[j * fine->points + i] = row[j] * fine->weight[i] / low->weight[j];
  }
}

/* The nodes that a cell has along each of an array's three indices. */
static int nodes_of_cell(const grid_level *level, int a) {
  const flow_grid *grid = level->solver->domain.grid;
  const int n = grid->cell.points;
  return a >= grid->dimensions ? 1 : !grid->mesh || a == 2 ? n : a == 0 ? n * n : 1;
}

static icosa_status set_up(const grid_level *fine, arena *memory, coarse_level *coarse,
                           icosa_error *error) {
  const icosa_solver_info *info = &fine->solver->info;
  const icosa_options options = {info->backend, info->precision, .threads = info->threads,
                                 .path = info->backend == ICOSA_CPU ? info->path : NULL};
  flow_domain domain = {0};
  icosa_status status =
      icosa_ranks_agree(set_up_domain(fine->solver, &options, &domain, error), error);
  if (status == ICOSA_OK)
    status = solver_create_on(&domain, &options, &coarse->level.solver, error);
  domain_free(&domain);
  TRY(status);
  grid_level *low = &coarse->level;
  TRY(level_create(low->solver, SAMPLES_A_SPAN * fine->gap * info->derived.time_step, memory, low,
                   error));
  for (int a = 0; a < 3; a++)
    if (low->array.part.count[a] / nodes_of_cell(low, a) !=
        fine->array.part.count[a] / nodes_of_cell(fine, a))
      return BAD_INPUT(error, "the ranks split the two grids differently");
  coarse->cost = (double)(low->nodes * low->gap) / (double)(fine->nodes * fine->gap);
  tabulate_transfers(&fine->solver->plan->cell, &low->solver->plan->cell, coarse);
  double **flows[] = {&coarse->start,  &coarse->flow, &coarse->next,
                      &coarse->defect, coarse->spare, coarse->spare + 1};
  for (int i = 0; i < 6; i++)
    if (!(*flows[i] = ARENA_NEW(memory, double, (i < 4 ? low : fine)->values)))
      return OUT_OF_MEMORY(error);
  return ICOSA_OK;
}

void coarse_create(const grid_level *fine, arena *memory, coarse_level *coarse) {
  icosa_error error;
  *coarse = (coarse_level){0};
  if (can_accelerate(&fine->solver->domain) &&
      icosa_ranks_agree(set_up(fine, memory, coarse, &error), &error) != ICOSA_OK)
    coarse_destroy(coarse);
}

void coarse_destroy(coarse_level *coarse) {
  icosa_solver_destroy(coarse->level.solver);
  coarse->level.solver = NULL;
}

/* Applies a matrix along each direction of every cell. The result is in one of the spare flows. */
static const double *transfer(const coarse_level *coarse, const grid_level *from,
                              const grid_level *to, const double *flow) {
  const step_plan *plan = from->solver->plan;
  const int columns = plan->cell.points, rows = to->solver->plan->cell.points,
            *count = to->array.part.count;
  const double *matrix = rows > columns ? coarse->up : coarse->down;
  const int64_t runs[] = {1, plan->mesh ? rows : count[0], (int64_t)count[0] * count[1]};
  int64_t values = from->values;
  for (int a = 0; a < plan->dimensions; a++, values = values / columns * rows) {
    double *out = coarse->spare[a % 2];
    const int64_t run = runs[a];
#pragma omp parallel for num_threads(plan->threads)
    for (int64_t line = 0; line < values / columns; line++) {
      const int64_t cell = line / run, within = line % run;
      for (int i = 0; i < rows; i++) {
        double sum = 0;
        for (int j = 0; j < columns; j++)
          sum += matrix[i * columns + j] * flow[(cell * columns + j) * run + within];
        out[(cell * rows + i) * run + within] = sum;
      }
    }
    flow = out;
  }
  return flow;
}

/* From `flow` to `next`. */
static icosa_status take_span(const coarse_level *coarse, interruption stop, bool *stopped,
                              icosa_error *error) {
  const grid_level *low = &coarse->level;
  TRY(level_write_state(low, coarse->flow, error));
  for (int sample = 0; sample < SAMPLES_A_SPAN; sample++) {
    TRY(icosa_ranks_agree(solver_advance(low->solver, low->gap, error), error));
    TRY(level_sample(low, sample, error));
    if ((*stopped = stop.is_requested(stop.context))) return ICOSA_OK;
  }
  return level_read_mean(low, coarse->next, error);
}

static icosa_status add_correction(coarse_level *coarse, const grid_level *fine, double *flow,
                                   icosa_error *error) {
  double astray = 0;
  for (int64_t i = 0; i < coarse->level.values; i++)
    astray += !(fabs(coarse->flow[i] -= coarse->start[i]) < MAX_CORRECTION);
  TRY(ranks_max(&astray, 1, error));
  if (astray > 0) return FAIL(error, ICOSA_DIVERGED, "the coarse grid's correction is too large");
  const double *correction = transfer(coarse, &coarse->level, fine, coarse->flow);
  for (int64_t i = 0; i < fine->values; i++)
    flow[i] += correction[i];
  return ICOSA_OK;
}

/* The defect is what makes the coarse grid's span do the same as the fine grid's. */
icosa_status coarse_correct(coarse_level *coarse, const grid_level *fine, const double *before,
                            double *flow, int *spans, interruption stop, icosa_error *error) {
  const grid_level *low = &coarse->level;
  const size_t bytes = (size_t)low->values * sizeof *flow;
  memcpy(coarse->flow, transfer(coarse, fine, low, before), bytes);
  memcpy(coarse->start, transfer(coarse, fine, low, flow), bytes);
  double first = 0, change = 0;
  for (int span = 0, most = *spans; span <= most && change >= SETTLED * first; span++) {
    bool stopped;
    TRY(take_span(coarse, stop, &stopped, error));
    *spans = stopped ? 0 : span;
    if (stopped) return ICOSA_OK;
    for (int64_t i = 0; i < low->values; i++) {
      if (span == 0) coarse->defect[i] = coarse->start[i] - coarse->next[i];
      coarse->next[i] += coarse->defect[i];
    }
    TRY(level_distance(low, coarse->next, coarse->flow, &change, error));
    if (span == 1) first = change;
    memcpy(coarse->flow, coarse->next, bytes);
  }
  return add_correction(coarse, fine, flow, error);
}
