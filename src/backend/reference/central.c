/* The central collision's populations, by the arithmetic of polynomials in z. */
#include "backend/reference/physics.h"

enum { DEGREE = 4 };

/* A polynomial's coefficients by the power of each component, up to DEGREE in all. */
typedef struct {
  double of[DEGREE + 1][DEGREE + 1][DEGREE + 1];
} polynomial;

/* NOLINTBEGIN(bugprone-macro-parentheses): the powers are being declared */
#define FOR_EACH_POWER(x, y, z, most)                                                              \
  for (int x = 0; (x) <= (most); (x)++)                                                            \
    for (int y = 0; (x) + (y) <= (most); (y)++)                                                    \
      for (int z = 0; (x) + (y) + (z) <= (most); (z)++)
/* NOLINTEND(bugprone-macro-parentheses) */

static polynomial product(const polynomial *a, const polynomial *b) {
  polynomial c = {0};
  FOR_EACH_POWER (i, j, k, DEGREE)
    FOR_EACH_POWER (l, m, n, a->of[i][j][k] == 0 ? -1 : DEGREE - i - j - k)
      c.of[i + l][j + m][k + n] += a->of[i][j][k] * b->of[l][m][n];
  return c;
}

static void add(polynomial *sum, double factor, polynomial term) {
  FOR_EACH_POWER (i, j, k, DEGREE)
    sum->of[i][j][k] += factor * term.of[i][j][k];
}

static polynomial linear(const double v[3]) {
  polynomial p = {0};
  p.of[1][0][0] = v[0], p.of[0][1][0] = v[1], p.of[0][0][1] = v[2];
  return p;
}

static double hermite(int degree, double x) {
  return (double[]){1, x, x * x - 1, x * (x * x - 3), x * x * (x * x - 6) + 3}[degree];
}

void central_populations(const step_plan *plan, const macroscopic *state, double theta0,
                         double sigma[3][3], const double q[3], populations *p) {
  const double theta = state->theta, two_cv = plan->two_cv;
  const polynomial one = {{{{1}}}}, flux = linear(q);
  polynomial zz = {0}, S = {0}, H = {0}, B = {0}, E = flux, exponent = linear(state->u),
             shift = one;
  for (int a = 0; a < plan->dimensions; a++) {
    const polynomial z = linear((double[3]){a == 0, a == 1, a == 2}), row = linear(sigma[a]);
    add(&zz, 1, product(&z, &z));
    add(&S, 0.5, product(&z, &row));
  }
  add(&H, 1 / (2 * two_cv + 4), product(&flux, &zz));
  add(&B, state->rho, one), add(&B, 1, S), add(&B, 1, H);
  add(&E, two_cv * state->rho * theta0, one), add(&E, theta * (two_cv + 4), S),
      add(&E, theta * (two_cv + 6), H);
  add(&E, theta * theta, product(&zz, &B));
  add(&exponent, (theta - 1) / 2, zz);
  for (int n = DEGREE; n > 0; n--) { /* the exponential, by Horner's rule */
    const polynomial higher = product(&exponent, &shift);
    shift = one;
    add(&shift, 1.0 / n, higher);
  }
  B = product(&B, &shift), E = product(&E, &shift);
  for (int v = 0; v < plan->set.count; v++) {
    const double *xi = plan->set.velocity[v],
                 c[3] = {xi[0] - state->u[0], xi[1] - state->u[1], xi[2] - state->u[2]};
    p->f[v] = p->g[v] = 0;
    FOR_EACH_POWER (i, j, k, DEGREE) {
      const double term =
          plan->set.weight[v] * hermite(i, xi[0]) * hermite(j, xi[1]) * hermite(k, xi[2]);
      p->f[v] += B.of[i][j][k] * term, p->g[v] += E.of[i][j][k] * term;
    }
    p->g[v] -= dot(c, c) * p->f[v];
  }
}
