#include "solver/watch.h"

#include "problem/sides.h"
#include "problem/states.h"
#include "problem/warnings.h"
#include "solver/solver.h"

#include <float.h>

/* The order is part of the checkpoint's format. */
enum {
  FIRST_MASS,
  FIRST_ENERGY,
  LEAST_NOISE,
  WORST_NOISE,
  WORST_SHARE,
  WORST_TIME,
  WORST_GROWTH,
  MOST_MACH_SEEN,
  FIRST_CONTRAST,
  CALM_VARIATION /* the greatest while the noise was small */
};

/* Noise counts once it has grown this much since its least, and to this Mach number, below which it
 * may be rounding. */
static const double NOISE_GROWTH = 10,
                    NOISE_MACH[] = {[ICOSA_DOUBLE] = 1e-7, [ICOSA_SINGLE] = 1e-4};

/* Nor does it count below these shares of the speed of a nearly uniform flow, and of the velocity
 * that the contrasts of density and temperature could drive. */
static const double NOISE_OVER_SPEED = 1e-4, NOISE_OVER_CONTRAST = 1e-3;

/* Shares of the flow's variation, which is the velocity's rms about its mean. A cascade fills the
 * highest polynomials too: to 0.09 in accurate runs of the Taylor-Green vortex, and to 0.21 in runs
 * that err by 7% of the energy. But it takes that energy from the flow, where an instability makes
 * its own. So below DOMINANT_SHARE, noise counts only if the variation's energy has doubled with
 * it. A flow that something drives can do that by itself, and gets the higher threshold. */
static const double SMALL_SHARE = 0.03, DRIVEN_SHARE = 0.12, DOMINANT_SHARE = 0.3;

/* An impulsive start is rough, and sets no standard. */
enum { SETTLING_STEPS = 100 };

/* Shares of the mass, the energy and the mass flux. */
static const double MOST_DRIFT = 0.005, MOST_FLUX_ERROR = 0.05;

static bool has_outskirts(const flow_domain *domain) {
  enum { WIDTH_RATIO = 20 };
  for (const grid_axis *axis = domain->axes; axis < domain->axes + 3; axis++)
    if (!axis->periodic && fmax(axis_width(axis, 0), axis_width(axis, axis->cells - 1)) >
                               WIDTH_RATIO * axis_smallest_cell(axis))
      return true;
  return false;
}

/* How far the density and the temperature lie below their means, as a share of those. */
static double contrast_of(const icosa_solver *solver, const icosa_diagnostics *now) {
  const double heat_capacity = domain_gas_constant(&solver->domain) * solver->plan.two_cv / 2;
  const double temperature = solver->plan.compressible ? (now->total_energy - now->kinetic_energy) /
                                                             (now->density * heat_capacity)
                                                       : now->min_temperature;
  return fmax(0, 1 - fmin(now->min_density / now->density, now->min_temperature / temperature));
}

static bool is_driven(const icosa_solver *solver) {
  const icosa_problem *problem = &solver->domain.problem;
  return solver->plan.forced || solver->plan.frames > 1 || problem->body_count > 0 ||
         problem_kinds(problem) & (WALL_FACES | 1U << FACE_TOTAL_INFLOW) ||
         solver->watched[FIRST_CONTRAST] > NOISE_OVER_CONTRAST;
}

static void watch_noise(icosa_solver *solver, const icosa_diagnostics *now) {
  double *n = solver->watched, mean2 = 0;
  for (int a = 0; a < 3; a++)
    mean2 += pow(now->momentum[a] / now->density, 2);
  const double floor =
      fmax(NOISE_OVER_SPEED * sqrt(mean2),
           solver->domain.unit.speed * fmax(NOISE_MACH[solver->info.precision],
                                            NOISE_OVER_CONTRAST * contrast_of(solver, now)));
  const double variation =
                   sqrt(fmax(2 * now->kinetic_energy / now->density - mean2, floor * floor)),
               share = fmin(1, now->noise / variation);
  /* The highest polynomial holds much of a smooth flow too at a low order, and in the wide cells
   * that a wake is left to fade in. */
  const double allowance =
      fmax(pow(2, 4 - solver->domain.problem.order), has_outskirts(&solver->domain) ? 4 : 1);
  if (now->step <= SETTLING_STEPS || share < SMALL_SHARE * allowance || n[CALM_VARIATION] == 0)
    n[CALM_VARIATION] = fmax(n[CALM_VARIATION], variation);
  if (now->step < SETTLING_STEPS) return;
  if (n[LEAST_NOISE] == 0 || now->noise < n[LEAST_NOISE]) n[LEAST_NOISE] = now->noise;
  const bool feeds_itself = variation > M_SQRT2 * n[CALM_VARIATION] &&
                            share > allowance * (is_driven(solver) ? DRIVEN_SHARE : SMALL_SHARE);
  const bool dominates = now->noise > DOMINANT_SHARE * fmax(variation, n[CALM_VARIATION]);
  if (now->noise > fmax(fmax(floor, n[WORST_NOISE]), NOISE_GROWTH * n[LEAST_NOISE]) &&
      (feeds_itself || dominates))
    n[WORST_NOISE] = now->noise, n[WORST_SHARE] = share, n[WORST_TIME] = now->time,
    n[WORST_GROWTH] = now->noise / n[LEAST_NOISE];
  if (n[WORST_NOISE] > 0)
    update_warning(
        &solver->warnings, ICOSA_WARN_NOISE,
        "noise at the scale of the nodes has grown %.2g times by time %.4g, to a velocity of "
        "%.2g, which is %.0f%% of the flow's "
        "variation: the scheme is unstable here, or the grid too coarse for the flow",
        n[WORST_GROWTH], n[WORST_TIME], n[WORST_NOISE], 100 * n[WORST_SHARE]);
}

/* Rounding is biased, so it can add up step by step, and more cells only add steps. `drift` is a
 * share of what the populations hold at the reference temperature. */
static const char *remedy_for(const icosa_solver *solver, const icosa_diagnostics *now,
                              double drift) {
  const bool may_be_rounding =
      solver->info.precision == ICOSA_SINGLE && fabs(drift) < (double)now->step * FLT_EPSILON;
  if (solver->domain.problem.scheme.streaming == ICOSA_INTERPOLATION)
    return may_be_rounding ? "double precision, the default scheme or more cells"
                           : "the default scheme or more cells";
  return may_be_rounding ? "double precision, or else more cells" : "more cells";
}

/* No heat or work passes a side or a body's surface. */
static bool is_isolated(const icosa_solver *solver) {
  const icosa_problem *problem = &solver->domain.problem;
  for (const icosa_body *b = problem->bodies; b < problem->bodies + problem->body_count; b++)
    if (b->temperature > 0 || length_of(vector_of(b->velocity)) > 0 ||
        length_of(vector_of(b->spin)) > 0)
      return false;
  for (int i = 0; i < 6; i++)
    for (const icosa_boundary *b = &problem->boundaries[i / 2][i % 2]; b; b = b->next)
      if (b->type == ICOSA_WALL &&
          (b->velocity_formula.function || length_of(vector_of(b->velocity)) > 0))
        return false;
  const unsigned heating = 1U << FACE_HEATED_WALL | 1U << FACE_ISOTHERMAL_WALL;
  return problem->fluid.compressible && !solver->plan.forced && !(problem_kinds(problem) & heating);
}

static void watch_balances(icosa_solver *solver, const icosa_diagnostics *now) {
  const icosa_problem *problem = &solver->domain.problem;
  const double mass = now->density / solver->watched[FIRST_MASS] - 1,
               energy = now->total_energy / solver->watched[FIRST_ENERGY] - 1;
  const double speed = solver->domain.unit.speed,
               reference_energy = now->density * solver->plan.two_cv / 2 * speed * speed;
  if (!problem_is_closed(problem)) return;
  /* The gas within a body is compressed with the rest, and what it takes in is put back too. */
  if (fabs(solver->state.mass_restored) * solver->bodies.fluid_share > 2 * MOST_DRIFT)
    update_warning(
        &solver->warnings, ICOSA_WARN_MASS_RESTORED,
        "the scheme has %s %.2g%% of this closed domain's mass, which was made good evenly "
        "everywhere; try %s",
        solver->state.mass_restored > 0 ? "lost" : "gained",
        100 * fabs(solver->state.mass_restored),
        remedy_for(solver, now, solver->state.mass_restored));
  if (fabs(mass) * solver->bodies.fluid_share > MOST_DRIFT)
    update_warning(&solver->warnings, ICOSA_WARN_MASS_DRIFT,
                   "the mass of this closed domain has drifted by %.2g%%; try %s", 100 * mass,
                   remedy_for(solver, now, mass));
  if (is_isolated(solver) && fabs(energy) > MOST_DRIFT)
    update_warning(
        &solver->warnings, ICOSA_WARN_ENERGY_DRIFT,
        "the energy of this isolated domain has drifted by %.2g%%; try %s", 100 * energy,
        remedy_for(solver, now, energy * solver->watched[FIRST_ENERGY] / reference_energy));
}

static void watch_flux(icosa_solver *solver, const icosa_diagnostics *now) {
  enum { STEPS_TO_SETTLE = 1000 };
  const icosa_mass_flux *flux = &solver->domain.problem.mass_flux;
  const double scale = fmax(fabs(flux->value), sqrt(2 * now->density * now->kinetic_energy));
  if (flux->held && now->step >= STEPS_TO_SETTLE &&
      fabs(now->momentum[flux->axis] - flux->value) > MOST_FLUX_ERROR * scale)
    update_warning(&solver->warnings, ICOSA_WARN_MASS_FLUX,
                   "mass_flux = %g is not held: it is %g at time %.4g", flux->value,
                   now->momentum[flux->axis], now->time);
}

void watch_flow(icosa_solver *solver, const icosa_diagnostics *now) {
  double *n = solver->watched;
  if (n[FIRST_MASS] == 0)
    n[FIRST_MASS] = now->density, n[FIRST_ENERGY] = now->total_energy,
    n[FIRST_CONTRAST] = contrast_of(solver, now);
  watch_noise(solver, now);
  watch_balances(solver, now);
  watch_flux(solver, now);
  if (now->min_temperature <= 0)
    update_warning(
        &solver->warnings, ICOSA_WARN_UNDERSHOOT,
        "the temperature has undershot to %.2g at time %.4g: gas so much colder than the rest is "
        "not resolved",
        now->min_temperature, now->time);
  n[MOST_MACH_SEEN] = fmax(n[MOST_MACH_SEEN], now->max_mach);
  if (!solver->plan.compressible && n[MOST_MACH_SEEN] > MOST_ISOTHERMAL_MACH * (1 + 1e-6))
    update_warning(
        &solver->warnings, ICOSA_WARN_MACH,
        "the Mach number has reached %.3g; above %g an isothermal fluid is inaccurate, so raise "
        "fluid.sound_speed or use a compressible one",
        n[MOST_MACH_SEEN], MOST_ISOTHERMAL_MACH);
}
