#include "solver/watch.h"

#include "problem/boundaries.h"
#include "problem/motion.h"
#include "problem/states.h"
#include "problem/warnings.h"
#include "solver/private.h"

#include <float.h>

/* Noise counts once it has grown this much from its lowest value, and has passed this Mach number,
 * below which it may be rounding. */
static const double NOISE_GROWTH = 10,
                    NOISE_MACH[] = {
                        [ICOSA_DOUBLE] = 1e-7, [ICOSA_SINGLE] = 1e-4, [ICOSA_HALF] = 1e-3};

/* Nor does it count below these shares of the speed of a nearly uniform flow, and of the velocity
 * that the contrasts of density and temperature could drive. */
static const double NOISE_OVER_SPEED = 1e-4, NOISE_OVER_CONTRAST = 1e-3;

/* Shares of the flow's variation, which is the velocity's rms about its mean. A turbulent cascade
 * fills the highest polynomials too: to 0.09 in accurate runs of the Taylor-Green vortex, and to
 * 0.21 in runs that err by 7% of the energy. But a cascade takes that energy from the flow, while
 * an instability creates it. So below DOMINANT_SHARE, noise counts only if the variation's energy
 * has doubled with it. A driven flow can double that by itself, and gets the higher threshold. */
static const double SMALL_SHARE = 0.03, DRIVEN_SHARE = 0.12, DOMINANT_SHARE = 0.3;

/* An impulsive start is rough, so the first steps do not count towards the lowest noise. */
enum { SETTLING_STEPS = 100 };

/* Shares of the mass, the energy and the mass flux. */
static const double MAX_DRIFT = 0.005, MAX_FLUX_ERROR = 0.05;

static bool has_outskirts(const flow_domain *domain) {
  enum { WIDTH_RATIO = 20 };
  for (int a = 0; a < 3; a++)
    if (domain->grid->boundary_cell[a] > WIDTH_RATIO * domain->grid->smallest_cell[a]) return true;
  return false;
}

/* How far the density and the temperature lie below their means, as a share of those. */
static double contrast_of(const icosa_solver *solver, const icosa_diagnostics *now) {
  const double heat_capacity = domain_gas_constant(&solver->domain) * solver->plan->two_cv / 2;
  const double temperature =
      solver->plan->compressible
          ? (now->total_energy - now->kinetic_energy) / (now->density * heat_capacity)
          : now->min_temperature;
  return fmax(0, 1 - fmin(now->min_density / now->density, now->min_temperature / temperature));
}

static bool is_driven(const icosa_solver *solver) {
  const icosa_problem *problem = &solver->domain.problem;
  return solver->plan->forced || solver->plan->time_levels > 1 || problem->body_count > 0 ||
         domain_kinds(&solver->domain) & (WALL_FACES | 1U << FACE_TOTAL_INFLOW) ||
         solver->state.history.first_contrast > NOISE_OVER_CONTRAST;
}

static void watch_noise(icosa_solver *solver, const icosa_diagnostics *now) {
  flow_history *h = &solver->state.history;
  double mean2 = 0;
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
  if (now->step <= SETTLING_STEPS || share < SMALL_SHARE * allowance || h->calm_variation == 0)
    h->calm_variation = fmax(h->calm_variation, variation);
  if (now->step < SETTLING_STEPS) return;
  if (h->least_noise == 0 || now->noise < h->least_noise) h->least_noise = now->noise;
  const bool feeds_itself = variation > M_SQRT2 * h->calm_variation &&
                            share > allowance * (is_driven(solver) ? DRIVEN_SHARE : SMALL_SHARE);
  const bool dominates = now->noise > DOMINANT_SHARE * fmax(variation, h->calm_variation);
  if (now->noise > fmax(fmax(floor, h->worst_noise), NOISE_GROWTH * h->least_noise) &&
      (feeds_itself || dominates))
    h->worst_noise = now->noise, h->worst_share = share, h->worst_time = now->time,
    h->worst_growth = now->noise / h->least_noise;
  if (h->worst_noise > 0)
    update_warning(
        &solver->warnings, ICOSA_WARN_NOISE,
        "noise at the scale of the nodes has grown %.2g times by time %.4g, to a velocity of "
        "%.2g, which is %.0f%% of the flow's "
        "variation: the scheme is unstable here, or the grid too coarse for the flow",
        h->worst_growth, h->worst_time, h->worst_noise, 100 * h->worst_share);
}

/* Rounding is biased, so it can add up step by step, and more cells only add steps. `drift` is a
 * share of what the populations hold at the reference temperature. */
static const char *remedy_for(const icosa_solver *solver, const icosa_diagnostics *now,
                              double drift) {
  const bool may_be_rounding =
      solver->info.precision == ICOSA_HALF ||
      (solver->info.precision == ICOSA_SINGLE && fabs(drift) < (double)now->step * FLT_EPSILON);
  if (solver->domain.problem.scheme.streaming == ICOSA_INTERPOLATION)
    return may_be_rounding ? "double precision, the default scheme or more cells"
                           : "the default scheme or more cells";
  return may_be_rounding ? "double precision, or else more cells" : "more cells";
}

/* True if no heat or work passes a boundary or a body's surface. */
static bool is_isolated(const icosa_solver *solver) {
  const icosa_problem *problem = &solver->domain.problem;
  for (const icosa_body *b = problem->bodies; b < problem->bodies + problem->body_count; b++)
    if (b->temperature > 0 || b->heat_flux != 0 || body_changes(b) || surface_moves(b))
      return false;
  FOR_EACH_BOUNDARY (b, &solver->domain)
    FOR_EACH_CONDITION (c, b)
      if (c->type == ICOSA_WALL && is_given(&c->velocity)) return false;
  const unsigned heating = 1U << FACE_HEATED_WALL | 1U << FACE_ISOTHERMAL_WALL;
  return problem->fluid.compressible && !solver->plan->forced &&
         !(domain_kinds(&solver->domain) & heating);
}

static void watch_balances(icosa_solver *solver, const icosa_diagnostics *now) {
  const double mass = now->density / solver->state.history.first_mass - 1,
               energy = now->total_energy / solver->state.history.first_energy - 1;
  const double speed = solver->domain.unit.speed,
               reference_energy = now->density * solver->plan->two_cv / 2 * speed * speed;
  if (!domain_is_closed(&solver->domain) || solver->plan->bodies_move) return;
  /* The gas within a body is compressed with the rest, and what it takes in is put back too. */
  if (fabs(solver->state.mass_restored) * solver->fluid_share > 2 * MAX_DRIFT)
    update_warning(
        &solver->warnings, ICOSA_WARN_MASS_RESTORED,
        "the scheme has %s %.2g%% of this closed domain's mass, which was made good evenly "
        "everywhere; try %s",
        solver->state.mass_restored > 0 ? "lost" : "gained",
        100 * fabs(solver->state.mass_restored),
        remedy_for(solver, now, solver->state.mass_restored));
  if (fabs(mass) * solver->fluid_share > MAX_DRIFT)
    update_warning(&solver->warnings, ICOSA_WARN_MASS_DRIFT,
                   "the mass of this closed domain has drifted by %.2g%%; try %s", 100 * mass,
                   remedy_for(solver, now, mass));
  if (is_isolated(solver) && fabs(energy) > MAX_DRIFT)
    update_warning(
        &solver->warnings, ICOSA_WARN_ENERGY_DRIFT,
        "the energy of this isolated domain has drifted by %.2g%%; try %s", 100 * energy,
        remedy_for(solver, now, energy * solver->state.history.first_energy / reference_energy));
}

static void watch_flux(icosa_solver *solver, const icosa_diagnostics *now) {
  enum { STEPS_TO_SETTLE = 1000 };
  const icosa_mass_flux *flux = &solver->domain.problem.mass_flux;
  const double scale = fmax(fabs(flux->value), sqrt(2 * now->density * now->kinetic_energy));
  if (flux->held && now->step >= STEPS_TO_SETTLE &&
      fabs(now->momentum[flux->axis] - flux->value) > MAX_FLUX_ERROR * scale)
    update_warning(&solver->warnings, ICOSA_WARN_MASS_FLUX,
                   "mass_flux = %g is not held: it is %g at time %.4g", flux->value,
                   now->momentum[flux->axis], now->time);
}

void watch_flow(icosa_solver *solver, const icosa_diagnostics *now) {
  flow_history *h = &solver->state.history;
  if (h->first_mass == 0)
    h->first_mass = now->density, h->first_energy = now->total_energy,
    h->first_contrast = contrast_of(solver, now);
  watch_noise(solver, now);
  watch_balances(solver, now);
  watch_flux(solver, now);
  if (now->min_temperature <= 0)
    update_warning(
        &solver->warnings, ICOSA_WARN_UNDERSHOOT,
        "the temperature has undershot to %.2g at time %.4g: gas so much colder than the rest is "
        "not resolved",
        now->min_temperature, now->time);
  h->max_mach = fmax(h->max_mach, now->max_mach);
  if (!solver->plan->compressible && h->max_mach > MAX_ISOTHERMAL_MACH * (1 + 1e-6))
    update_warning(
        &solver->warnings, ICOSA_WARN_MACH,
        "the Mach number has reached %.3g; above %g an isothermal fluid is inaccurate, so raise "
        "fluid.sound_speed or use a compressible one",
        h->max_mach, MAX_ISOTHERMAL_MACH);
}
