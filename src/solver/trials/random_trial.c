/* Mixes sets, orders, schemes, boundaries, bodies, forces, graphs and pauses at random, so that
 * unforeseen combinations are tested too. It keeps to those that a case may ask for. */
#include "base/numbers.h"
#include "lattice/velocity_set.h"
#include "problem/choice.h"
#include "solver/trials/trial.h"

#include <math.h>

static int below(uint64_t *seed, int count) { return (int)(random_bits(seed) % (uint64_t)count); }
static bool one_in(uint64_t *seed, int count) { return below(seed, count) == 0; }

/* The sets that users run come more often, and so do the cheap ones in 2-D. */
static const char *pick_set(uint64_t *seed) {
  static const char *const names[] = {"D2Q9",  "D2Q9",  "D2Q9",  "D2Q19", "D2Q19", "D2Q19",
                                      "D2Q25", "D2Q25", "D2V17", "D2V37", "D3Q13", "D3Q13",
                                      "D3Q13", "D3Q15", "D3Q19", "D3Q21", "D3Q27", "D3V27",
                                      "D3Q39", "D3M45", "D3M45", "D3M45", "D3Q45", "D3Q77"};
  return names[below(seed, COUNT_OF(names))];
}

static void pick_scheme(uint64_t *seed, trial *t) {
  icosa_scheme *s = &t->scheme;
  s->streaming = t->cfl == 0 ? ICOSA_INTERPOLATION : ICOSA_INTERPOLATION + below(seed, 3);
  s->collision = t->compressible && one_in(seed, 2) ? ICOSA_CENTRAL : ICOSA_BGK + below(seed, 2);
  const bool central = s->collision == ICOSA_CENTRAL;
  s->shock_capturing = central ? !one_in(seed, 3) : one_in(seed, 4);
  s->positivity = t->compressible && s->streaming != ICOSA_INTERPOLATION && one_in(seed, 2);
  s->viscosity_floor = one_in(seed, 2) ? ICOSA_ON : ICOSA_OFF;
  s->consistent_start = one_in(seed, 3);
  s->subgrid = one_in(seed, 6) ? ICOSA_WALE + below(seed, 2) : ICOSA_NO_SUBGRID;
  t->rough = central && s->shock_capturing && s->positivity && s->streaming == ICOSA_DAMPED &&
             one_in(seed, 2);
  if (t->rough) s->consistent_start = ICOSA_OFF;
}

static unsigned pick_rule(uint64_t *seed, const trial *t, const icosa_set *set, int axis) {
  for (;;) {
    const face_kind kind = below(seed, FACE_KINDS);
    bool valid = t->compressible || (kind != FACE_HEATED_WALL && kind != FACE_ISOTHERMAL_WALL);
    for (int i = 0; i < set->count && kind == FACE_SYMMETRY; i++)
      valid &= set_reflection(set, i, 1U << axis) >= 0;
    if (valid) return 1U << kind;
  }
}

static void pick_sides(uint64_t *seed, trial *t, const icosa_set *set) {
  const bool has_frame = t->cfl > 0 && one_in(seed, 4);
  for (int a = 0; a < set->dimensions; a++) {
    unsigned *kinds = t->mix.kinds[a];
    for (int side = 0, bounded = !one_in(seed, 3); side < 2 && bounded; side++) {
      kinds[side] = pick_rule(seed, t, set, a);
      if (one_in(seed, 6)) kinds[side] |= pick_rule(seed, t, set, a);
      t->mix.changing[a][side] = one_in(seed, 4);
    }
    if (has_frame && !((kinds[0] | kinds[1]) & CLOSED_FACES)) t->scheme.frame[a] = 0.1 - 0.07 * a;
  }
}

/* Now and then an axis is long enough for several of a GPU's tiles. */
static void pick_cells(uint64_t *seed, trial *t, int dimensions) {
  const int fewest = t->cfl == 0 ? 9 : t->bodies ? 4 : 3;
  const int long_axis = one_in(seed, 3) ? below(seed, dimensions) : -1;
  for (int a = 0; a < dimensions; a++) {
    const bool is_thin = !t->mix.kinds[a][0] && !t->bodies && t->cfl > 0 && one_in(seed, 2);
    t->cells[a] = is_thin ? 1 + below(seed, 2) : fewest + below(seed, dimensions == 2 ? 4 : 1);
    if (a == long_axis)
      t->cells[a] =
          max_int(t->cells[a], (dimensions == 2 ? 60 : 30) / (t->order + 1) + below(seed, 3));
  }
}

trial random_trial(uint64_t seed) {
  enum { MIN_STEPS = 20, MAX_MESH_ORDER = 6 };
  trial t = {pick_set(&seed), .sides = TRIAL_MIXED, .may_diverge = true};
  icosa_set set = {0};
  icosa_set_load(t.set, &set, &(icosa_error){0});
  const bool on_lattice = set.spacing > 0 && one_in(&seed, 6);
  t.order = on_lattice ? 1 : 1 + below(&seed, set.dimensions == 2 ? ICOSA_MAX_ORDER : 4);
  t.cfl = on_lattice ? 0 : 0.3 + 0.5 * random_unit(&seed);
  t.compressible = set.degree >= 9 && !one_in(&seed, 8);
  t.monatomic = one_in(&seed, 6);
  t.law = below(&seed, 3);
  t.stretched = !on_lattice && one_in(&seed, 3);
  t.bodies = !on_lattice && one_in(&seed, 4) ? TRIAL_BALL + below(&seed, 4) : TRIAL_NO_BODY;
  t.mix.force = one_in(&seed, 3) ? TRIAL_CONSTANT + below(&seed, 2) : TRIAL_ABSENT;
  t.mix.sponge = one_in(&seed, 5) ? TRIAL_CONSTANT + below(&seed, 2) : TRIAL_ABSENT;
  pick_scheme(&seed, &t);
  pick_sides(&seed, &t, &set);
  pick_cells(&seed, &t, set.dimensions);
  /* Some runs pass step 32, at which the controls act and the changing values are renewed. */
  t.steps = MIN_STEPS + below(&seed, set.dimensions == 2 ? 20 : 4);
  for (int pause = below(&seed, 4); pause > 0; pause--)
    t.pauses |= UINT64_C(1) << below(&seed, t.steps);
  t.no_graphs = one_in(&seed, 5);
  t.mesh = !t.bodies && t.scheme.streaming != ICOSA_INTERPOLATION && !has_frame(&t.scheme) &&
           t.order <= MAX_MESH_ORDER && one_in(&seed, 2);
  t.slips = t.mesh && one_in(&seed, 2);
  t.layer = below(&seed, set.dimensions == 2 ? 4 : 2);
  t.bulk_viscosity =
      t.compressible && !t.monatomic && one_in(&seed, 3) ? 2 * random_unit(&seed) : 0;
  t.averages = one_in(&seed, 4);
  return t;
}
