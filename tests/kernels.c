/* The GPU's index and physics code, compiled for the host, so that a machine without one guards it.
 */
#include "backend/block.h"
#include "backend/cuda/geometry.h"
#include "kernels/cuda/quadrature.h"
#include "kernels/physics/collide.h"
#include "solver/private.h"
#include "solver/trials/trial.h"
#include "suites.h"

#include <stdlib.h>

static icosa_solver *plan_for(const trial *t, trial_problem *described) {
  icosa_solver *solver;
  trial_describe(t, described);
  MUST(icosa_solver_create(&described->problem,
                           &(icosa_options){.backend = ICOSA_REFERENCE, .threads = 1}, &solver,
                           &error));
  return solver;
}

/* The mean of (u + sqrt(theta) Z)^power for a standard normal Z. */
static double maxwell_moment(double u, double theta, int power) {
  return power == 0
             ? 1
             : u * maxwell_moment(u, theta, power - 1) +
                   (power > 1 ? (power - 1) * theta * maxwell_moment(u, theta, power - 2) : 0);
}

typedef struct {
  trial_problem described;
  icosa_solver *solver;
  model physics;
  fluid_kind kind;
} one_node;

static void prepare_node(const char *name, icosa_scheme scheme, one_node *n) {
  icosa_set set;
  MUST(icosa_set_load(name, &set, &error));
  const trial t = {name,
                   1,
                   {1, 1, set.dimensions == 3},
                   1,
                   set.degree >= 9,
                   .law = ICOSA_SUTHERLAND,
                   .scheme = scheme};
  n->solver = plan_for(&t, &n->described);
  set_up_model(n->solver->plan, &n->physics);
  n->kind = kind_of(set.dimensions, t.compressible);
}

static void expect_maxwellian_moments(const char *set) {
  one_node n;
  prepare_node(set, (icosa_scheme){0}, &n);
  const step_plan *plan = n.solver->plan;
  const flow_state s = {
      0.3, {0.4, -0.2, n.kind.dimensions == 3 ? 0.3 : 0}, n.kind.compressible ? 0.25 : 0};
  double f[MAX_ARRAYS] = {0};
  blend_equilibrium(&n.physics, node_at(f, 1), 0, &s, 1, n.kind);
  const node_range powers = {{0}, {5, 5, n.kind.dimensions == 3 ? 5 : 1}};
  FOR_EACH_NODE (power, powers) {
    if (power[0] + power[1] + power[2] > plan->equilibrium_order) continue;
    double of_f = 0, of_g = 0, expected = 1 + s.density;
    const double inner = plan->two_cv - plan->dimensions;
    for (int i = 0; i < plan->set.count; i++) {
      const double *xi = plan->set.velocity[i],
                   term = pow(xi[0], power[0]) * pow(xi[1], power[1]) * pow(xi[2], power[2]);
      of_f += term * (f[i] + plan->set.weight[i]);
      of_g += term * (f[plan->set.count + i] + inner * plan->set.weight[i]);
    }
    for (int a = 0; a < 3; a++)
      expected *= maxwell_moment(s.u[a], 1 + s.temperature, power[a]);
    ASSERT_NEAR(of_f, expected, 1e-12);
    ASSERT_NEAR(of_g, inner * (1 + s.temperature) * expected, 1e-12);
  }
  icosa_solver_destroy(n.solver);
}

START_TEST(equilibrium_has_the_moments_of_a_maxwellian) {
  for (int i = 0; icosa_set_name(i); i++)
    expect_maxwellian_moments(icosa_set_name(i));
}
END_TEST

static void sum_invariants(const step_plan *plan, const double *f, double sums[5]) {
  memset(sums, 0, 5 * sizeof *sums);
  for (int i = 0; i < plan->set.count; i++) {
    sums[3] += f[i];
    for (int a = 0; a < 3; a++) {
      sums[a] += plan->set.velocity[i][a] * f[i];
      if (plan->compressible) sums[4] += pow(plan->set.velocity[i][a], 2) * f[i];
    }
    if (plan->compressible) sums[4] += f[plan->set.count + i];
  }
}

static const struct {
  const char *name;
  icosa_scheme scheme;
} collisions[] = {
    {"BGK", {.collision = ICOSA_BGK}},
    {"BGK with capturing", {.collision = ICOSA_BGK, .shock_capturing = ICOSA_ON}},
    {"regularised", {.collision = ICOSA_REGULARIZED}},
    {"regularised with capturing", {.collision = ICOSA_REGULARIZED, .shock_capturing = ICOSA_ON}}};

static void expect_conserving_collision(const char *set, icosa_scheme scheme) {
  one_node n;
  prepare_node(set, scheme, &n);
  const step_plan *plan = n.solver->plan;
  uint64_t seed = (uint64_t)plan->populations;
  double f[MAX_ARRAYS] = {0}, before[5], after[5];
  for (int i = 0; i < plan->populations; i++)
    f[i] = plan->set.weight[i % plan->set.count] * (random_unit(&seed) - 0.3);
  const double first = f[0];
  sum_invariants(plan, f, before);
  collide(&n.physics, node_at(f, 1), &(node_place){.fields = node_at(f, 1)}, n.physics.collision,
          n.kind);
  sum_invariants(plan, f, after);
  ck_assert_double_gt(fabs(f[0] - first), 1e-6);
  for (int i = 0; i < 5; i++)
    ASSERT_NEAR(after[i], before[i], 1e-14);
  icosa_solver_destroy(n.solver);
}

TABLE_TEST(collision_conserves_mass_momentum_and_energy, collisions) {
  for (int i = 0; icosa_set_name(i); i++)
    expect_conserving_collision(icosa_set_name(i), row->scheme);
}

static const struct {
  const char *name;
  trial grid;
} grids[] = {
    {"stretched, long shifts", {"D3Q13", 4, {9, 3, 2}, .cfl = 5, .stretched = true}},
    {"cavity with projection",
     {"D3Q13",
      2,
      {12, 4, 3},
      .cfl = 2,
      .stretched = true,
      .sides = TRIAL_CAVITY,
      .scheme.streaming = ICOSA_PROJECTION}},
    {"channel", {"D3Q21", 4, {2, 3, 5}, .cfl = 3.9, .sides = TRIAL_CHANNEL}},
    {"on the lattice", {"D3Q27", 1, {35, 9, 5}, .cfl = 0}},
    {"open, order 7", {"D2Q19", 7, {6, 2}, .cfl = 3, .compressible = true, .sides = TRIAL_OPEN}},
    {"a single cell", {"D2Q9", 3, {1, 1}, .cfl = 2}}};

/* One row of a tiled operator, as a lane reads it. */
static double tiled_product(const device_grid *grid, const tile_shape *shape, int a,
                            const tile_operator *tiled, int row, const double *source) {
  const int rows = a ? shape->block_rows : shape->size[0];
  const tile_span span = tiled->spans[row / rows];
  const device_operator *op = &tiled->op;
  double sum = 0;
  for (int k = 0, offset = span.first; k < span.count; k++) {
    const int band = k - op->start[row], at = offset / grid->stride[a];
    offset = offset + grid->stride[a] == span.end ? span.restart : offset + grid->stride[a];
    const double weight =
        span.copied ? k == row % rows
        : a         ? op->weight[(row / rows * op->pitch + k) * WEIGHTS_A_SOURCE(rows) + row % rows]
        : band >= 0 && band < op->width ? op->weight[band * op->pitch + row]
                                        : 0;
    const bool skipped = a && span.parted && (row % rows < (int)span.parted ? k > 4 : k < 4);
    sum += skipped ? 0 : weight * source[at];
  }
  return sum;
}

static void expect_banded_products(const trial *t, size_t shared_bytes) {
  trial_problem described;
  icosa_solver *solver = plan_for(t, &described);
  const step_plan *plan = solver->plan;
  const tile_shape shape = shape_tiles(plan, shared_bytes, false, &(device_limits){0});
  device_grid grid;
  lay_out_arrays(plan, (sliding){0}, &grid);
  arena memory = {0};
  uint64_t seed = 1;
  for (int a = 0; a < plan->dimensions; a++) {
    const axis_plan *axis = &plan->axis[a];
    const int nodes = axis->grid.nodes;
    double *source = ARENA_NEW(&memory, double, 3 * nodes) + nodes;
    for (int i = -nodes; i < 2 * nodes; i++)
      source[i] = random_unit(&seed);
    for (const banded *op = axis->shifts; op < axis->shifts + axis->shift_count; op++) {
      const tile_operator tiled =
          arrange_tiles(plan, &grid, &shape, a, op, widest_span(axis, shape.block_rows), &memory);
      if (!tiled.op.weight) abort();
      for (int row = 0; row < nodes; row++) {
        double expected = 0;
        for (int k = 0, at = op->start[row]; k < op->width; k++, at++)
          expected +=
              op->weight[row * op->width + k] * source[axis->grid.wraps ? modulo(at, nodes) : at];
        ASSERT_NEAR(tiled_product(&grid, &shape, a, &tiled, row, source), expected, 1e-13);
      }
    }
  }
  arena_free(&memory);
  icosa_solver_destroy(solver);
}

TABLE_TEST(tiled_operators_equal_the_banded_ones, grids) {
  expect_banded_products(&row->grid, 0);
  expect_banded_products(&row->grid, SIZE_MAX);
}

TABLE_TEST(quadrature_equals_the_reference, grids) {
  trial_problem described;
  icosa_solver *solver = plan_for(&row->grid, &described);
  const step_plan *plan = solver->plan;
  const device_grid grid = lay_out_moments(plan);
  arena memory = {0};
  device_quadrature rule;
  node_range points = plan_range(plan);
  flow_block block;
  MUST(block_read(solver->engine, points, &memory, &block, &error));
  for (int a = 0; a < 3; a++) {
    rule.slope[a] = arrange_operator(&plan->axis[a].rule.slope, a, &memory);
    points.to[a] = plan->axis[a].rule.slope.rows;
    if (!rule.slope[a].weight) abort();
  }
  weigh_highest(plan, &rule);
  model physics;
  set_up_model(plan, &physics);
  double found[TOTALS], expected[TOTALS], here[TOTALS];
  clear_totals(found);
  FOR_EACH_NODE (p, points) {
    integrands_at(&physics, &grid, &rule, block.moments, p, here,
                  kind_of(plan->dimensions == 3 ? 3 : 2, plan->compressible));
    const double share = plan->axis[0].rule.share[p[0]] * plan->axis[1].rule.share[p[1]] *
                         plan->axis[2].rule.share[p[2]];
    for (int i = 0; i < TOTALS; i++)
      add_to_total(found, i, i < MEANS ? share * here[i] : here[i]);
  }
  MUST(solver_measure(solver, expected, &error));
  for (int i = 0; i < TOTALS; i++)
    ASSERT_NEAR(found[i], expected[i], 1e-13);
  arena_free(&memory);
  icosa_solver_destroy(solver);
}

void add_kernel_tests(Suite *suite) {
  ADD_TEST(suite, equilibrium_has_the_moments_of_a_maxwellian);
  ADD_TABLE(suite, collision_conserves_mass_momentum_and_energy, collisions);
  ADD_TABLE(suite, tiled_operators_equal_the_banded_ones, grids);
  ADD_TABLE(suite, quadrature_equals_the_reference, grids);
}
