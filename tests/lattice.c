/* Velocity sets and 1-D operators against theory. */
#include "lattice/operators.h"
#include "suites.h"

static const struct {
  const char *name;
  int count, degree;
  double spacing;
} sets[] = {{"D2Q9", 9, 5, 1.7320508075688772},
            {"D2V17", 17, 7, 1.643430608797954},
            {"D2Q19", 19, 9, 0},
            {"D2Q25", 25, 9, 0},
            {"D2V37", 37, 9, 1.196979770393074},
            {"D3Q13", 13, 5, 0},
            {"D3Q15", 15, 5, 1.7320508075688772},
            {"D3Q19", 19, 5, 1.7320508075688772},
            {"D3Q21", 21, 5, 0},
            {"D3Q27", 27, 5, 1.7320508075688772},
            {"D3V27", 27, 7, 0},
            {"D3Q39", 39, 7, 1.224744871391589},
            {"D3Q45", 45, 9, 0},
            {"D3M45", 45, 9, 0},
            {"D3Q77", 77, 9, 0},
            {"D3Q103", 103, 9, 1.196979770393074},
            {"D3V107", 107, 9, 1.071820715428848}};

/* Along any direction, the moments are those of the standard normal distribution. */
TABLE_TEST(sets_have_gaussian_moments, sets) {
  icosa_set set;
  MUST(icosa_set_load(row->name, &set, &error));
  ck_assert_int_eq(set.count, row->count);
  ck_assert_int_eq(set.degree, row->degree);
  ASSERT_NEAR(set.spacing, row->spacing, 1e-14);
  uint64_t seed = (uint64_t)row->count;
  for (int trial = 0; trial < 20; trial++) {
    const double azimuth = 2 * M_PI * random_unit(&seed),
                 polar = set.dimensions == 3 ? M_PI * random_unit(&seed) : M_PI / 2;
    const double n[3] = {sin(polar) * cos(azimuth), sin(polar) * sin(azimuth), cos(polar)};
    for (int power = 0; power <= set.degree; power++) {
      double moment = 0;
      for (int i = 0; i < set.count; i++)
        moment += set.weight[i] * pow(n[0] * set.velocity[i][0] + n[1] * set.velocity[i][1] +
                                          n[2] * set.velocity[i][2],
                                      power);
      ASSERT_NEAR(moment, ((const double[]){1, 0, 1, 0, 3, 0, 15, 0, 105, 0})[power], 1e-12);
    }
  }
}

enum { CELLS = 7, MAX_NODES = CELLS * MAX_POINTS };

static grid_axis random_axis(basis cell, bool periodic, uint64_t *seed, arena *memory) {
  double edges[CELLS + 1] = {0};
  for (int i = 0; i < CELLS; i++)
    edges[i + 1] = edges[i] + 0.05 + 0.25 * random_unit(seed);
  grid_axis axis;
  MUST(axis_create(&(icosa_axis){.cells = CELLS, .edges = edges}, cell, periodic, memory, &axis,
                   &error));
  return axis;
}

static double apply_row(const banded *op, int row, const double *in) {
  double sum = 0;
  for (int k = 0; k < op->width; k++)
    sum += op->weight[row * op->width + k] * in[modulo(op->start[row] + k, op->rows)];
  return sum;
}

static const struct {
  const char *name;
  int order;
} orders[] = {{"order 1", 1}, {"order 2", 2}, {"order 3", 3}, {"order 4", 4},
              {"order 5", 5}, {"order 6", 6}, {"order 7", 7}, {"order 8", 8}};

static void expect_exact_streaming(int order, bool projection) {
  uint64_t seed = (uint64_t)order;
  int checked = 0;
  for (int trial = 0; trial < 20; trial++) {
    arena memory = {0};
    const grid_axis axis =
        random_axis(projection ? gauss_basis(order) : lobatto_basis(order), false, &seed, &memory);
    const double distance = 0.8 * (random_unit(&seed) - 0.5), root = random_unit(&seed);
    banded op;
    MUST(shift_operator(&axis, projection ? BY_PROJECTION : BY_INTERPOLATION, distance, &memory,
                        &op, &error));
    double f[MAX_NODES];
    for (int i = 0; i < axis.nodes; i++)
      f[i] = pow(axis_position(&axis, i) - root, order);
    for (int i = 0; i < axis.nodes; i++) {
      if (op.start[i] < 0 || op.start[i] + op.width > axis.nodes) continue;
      ASSERT_NEAR(apply_row(&op, i, f), pow(axis_position(&axis, i) - distance - root, order),
                  1e-12);
      checked++;
    }
    arena_free(&memory);
  }
  ck_assert_int_gt(checked, 50);
}

TABLE_TEST(interpolation_is_exact_for_polynomials, orders) {
  expect_exact_streaming(row->order, false);
}
TABLE_TEST(projection_is_exact_for_polynomials, orders) {
  expect_exact_streaming(row->order, true);
}

static double moment_of(const grid_axis *axis, const double *f, int power) {
  double sum = 0;
  for (int i = 0; i < axis->nodes; i++)
    sum += axis_node_share(axis, i) * pow(f[i], power);
  return sum;
}

/* Applied over and over, an operator brings out the function that it amplifies most. */
TABLE_TEST(projection_conserves_and_never_amplifies, orders) {
  uint64_t seed = (uint64_t)row->order;
  for (int trial = 0; trial < 15; trial++) {
    arena memory = {0};
    const grid_axis axis = random_axis(gauss_basis(row->order), true, &seed, &memory);
    banded op;
    MUST(shift_operator(&axis, BY_PROJECTION,
                        4 * pow(random_unit(&seed) - 0.5, 3) * axis_length(&axis), &memory, &op,
                        &error));
    double f[2][MAX_NODES], ones[MAX_NODES], growth = 0;
    for (int i = 0; i < axis.nodes; i++)
      f[0][i] = random_unit(&seed) - 0.5, ones[i] = 1;
    const double mass = moment_of(&axis, f[0], 1);
    for (int step = 0; step < 100; step++) {
      for (int i = 0; i < axis.nodes; i++)
        f[!(step % 2)][i] = apply_row(&op, i, f[step % 2]);
      growth = fmax(growth, moment_of(&axis, f[!(step % 2)], 2) / moment_of(&axis, f[step % 2], 2));
    }
    ck_assert_double_le(growth, 1 + 1e-12);
    ASSERT_NEAR(moment_of(&axis, f[0], 1), mass, 1e-13);
    for (int i = 0; i < axis.nodes; i++)
      ASSERT_NEAR(apply_row(&op, i, ones), 1, 1e-13);
    arena_free(&memory);
  }
}

void add_lattice_tests(Suite *suite) {
  ADD_TABLE(suite, sets_have_gaussian_moments, sets);
  ADD_TABLE(suite, interpolation_is_exact_for_polynomials, orders);
  ADD_TABLE(suite, projection_is_exact_for_polynomials, orders);
  ADD_TABLE(suite, projection_conserves_and_never_amplifies, orders);
}
