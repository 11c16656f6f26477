#include "run/watch.h"

#include "problem/sides.h"
#include "problem/states.h"
#include "problem/warnings.h"

#include <float.h>
#include <string.h>

/* The order is part of the checkpoint's format. */
enum {
  FIRST_MASS,
  FIRST_ENERGY,
  LEAST_NOISE,
  WORST_NOISE,
  WORST_SHARE,
  WORST_TIME,
  WORST_GROWTH,
  MOST_MACH_SEEN
};

/* Noise counts once it has grown this much since its least, to this share of the velocity's rms
 * about its mean, and to this Mach number, below which it may be rounding. */
static const double NOISE_GROWTH = 10, NOISE_SHARE = 0.03,
                    NOISE_MACH[] = {[ICOSA_DOUBLE] = 1e-7, [ICOSA_SINGLE] = 1e-4};

/* Nor does it count below this share of the speed of a nearly uniform flow. */
static const double NOISE_OVER_SPEED = 1e-4;

/* An impulsive start is rough, and sets no standard. */
enum { SETTLING_STEPS = 100 };

/* Shares of the mass, the energy and the mass flux. */
static const double MOST_DRIFT = 0.005, MOST_FLUX_ERROR = 0.05;

/* Adds the last of the review's warnings, or moves it over the earlier one of its kind. */
static void keep_current(flow_watch *watch, watch_kind kind) {
  icosa_review *review = watch->review;
  int *place = &watch->warning_of[kind];
  if (review->warning_count == ICOSA_MAX_WARNINGS) return;
  if (*place == 0)
    *place = review->warning_count;
  else
    memcpy(review->warnings[*place - 1], review->warnings[--review->warning_count],
           sizeof review->warnings[0]);
}

#define WARN(watch, kind, ...)                                                                     \
  (add_warning((watch)->review, __VA_ARGS__), keep_current(watch, kind))

static bool has_outskirts(const flow_domain *domain) {
  enum { WIDTH_RATIO = 20 };
  for (const grid_axis *axis = domain->axes; axis < domain->axes + 3; axis++)
    if (!axis->periodic && fmax(axis_width(axis, 0), axis_width(axis, axis->cells - 1)) >
                               WIDTH_RATIO * axis_smallest_cell(axis))
      return true;
  return false;
}

static void watch_noise(flow_watch *watch, const icosa_solver *solver,
                        const icosa_diagnostics *now) {
  double *n = watch->numbers, mean2 = 0;
  if (now->step < SETTLING_STEPS) return;
  for (int a = 0; a < 3; a++)
    mean2 += pow(now->momentum[a] / now->density, 2);
  /* The highest polynomial holds much of a smooth flow too at a low order, and in the wide cells
   * that a wake is left to fade in. */
  const double least_share = NOISE_SHARE * fmax(pow(2, 4 - solver->domain.problem.order),
                                                has_outskirts(&solver->domain) ? 4 : 1);
  const double floor = fmax(NOISE_MACH[solver->info.precision] * solver->domain.unit.speed,
                            NOISE_OVER_SPEED * sqrt(mean2));
  const double share = fmin(
      1, now->noise / sqrt(fmax(2 * now->kinetic_energy / now->density - mean2, floor * floor)));
  if (n[LEAST_NOISE] == 0 || now->noise < n[LEAST_NOISE]) n[LEAST_NOISE] = now->noise;
  if (now->noise > fmax(fmax(floor, n[WORST_NOISE]), NOISE_GROWTH * n[LEAST_NOISE]) &&
      share > least_share)
    n[WORST_NOISE] = now->noise, n[WORST_SHARE] = share, n[WORST_TIME] = now->time,
    n[WORST_GROWTH] = now->noise / n[LEAST_NOISE];
  if (n[WORST_NOISE] > 0)
    WARN(watch, WATCH_NOISE,
         "noise at the scale of the nodes has grown %.2g times by time %.4g, to a velocity of "
         "%.2g, which is %.0f%% of the flow's "
         "variation: the scheme is unstable here, or the grid too coarse for the flow",
         n[WORST_GROWTH], n[WORST_TIME], n[WORST_NOISE], 100 * n[WORST_SHARE]);
}

/* Between walls, the flow forgets what lies more than a viscous decay time back. */
static double remembered_share(const flow_domain *domain, const icosa_diagnostics *now) {
  const double gap = gap_between_walls(domain),
               nu = domain_dynamic_viscosity(domain, now->density, now->min_temperature) /
                    now->density;
  return gap > 0 && nu > 0 ? fmin(1, gap * gap / (M_PI * M_PI * nu * now->time)) : 1;
}

/* Rounding is biased, so it can add up step by step, and more cells only add steps. `drift` is a
 * share of what the populations hold at the reference temperature. */
static const char *remedy_for(const icosa_solver *solver, const icosa_diagnostics *now,
                              double drift) {
  const bool may_be_rounding =
      solver->info.precision == ICOSA_SINGLE && fabs(drift) < (double)now->step * FLT_EPSILON;
  if (solver->domain.problem.scheme.streaming == ICOSA_INTERPOLATION)
    return may_be_rounding ? "double precision, scheme = \"auto\" or more cells"
                           : "scheme = \"auto\" or more cells";
  return may_be_rounding ? "double precision, or else more cells" : "more cells";
}

static void watch_balances(flow_watch *watch, const icosa_solver *solver,
                           const icosa_diagnostics *now) {
  const icosa_problem *problem = &solver->domain.problem;
  const double mass = now->density / watch->numbers[FIRST_MASS] - 1,
               energy = now->total_energy / watch->numbers[FIRST_ENERGY] - 1;
  const double speed = solver->domain.unit.speed,
               reference_energy = now->density * solver->plan.two_cv / 2 * speed * speed;
  if (!problem_is_closed(problem)) return;
  if (fabs(solver->state.mass_restored) * remembered_share(&solver->domain, now) > 2 * MOST_DRIFT)
    WARN(watch, WATCH_RESTORED,
         "the scheme has %s %.2g%% of this closed domain's mass, which was made good evenly "
         "everywhere; try %s",
         solver->state.mass_restored > 0 ? "lost" : "gained",
         100 * fabs(solver->state.mass_restored),
         remedy_for(solver, now, solver->state.mass_restored));
  if (fabs(mass) > MOST_DRIFT)
    WARN(watch, WATCH_MASS, "the mass of this closed domain has drifted by %.2g%%; try %s",
         100 * mass, remedy_for(solver, now, mass));
  const bool isolated = problem->fluid.compressible && !solver->plan.forced &&
                        !(problem_kinds(problem) & ~(unsigned)REFLECTING_FACES);
  if (isolated && fabs(energy) > MOST_DRIFT)
    WARN(watch, WATCH_ENERGY, "the energy of this isolated domain has drifted by %.2g%%; try %s",
         100 * energy,
         remedy_for(solver, now, energy * watch->numbers[FIRST_ENERGY] / reference_energy));
}

static void watch_flux(flow_watch *watch, const icosa_solver *solver,
                       const icosa_diagnostics *now) {
  enum { STEPS_TO_SETTLE = 1000 };
  const icosa_mass_flux *flux = &solver->domain.problem.mass_flux;
  const double scale = fmax(fabs(flux->value), sqrt(2 * now->density * now->kinetic_energy));
  if (flux->held && now->step >= STEPS_TO_SETTLE &&
      fabs(now->momentum[flux->axis] - flux->value) > MOST_FLUX_ERROR * scale)
    WARN(watch, WATCH_FLUX, "mass_flux = %g is not held: it is %g at time %.4g", flux->value,
         now->momentum[flux->axis], now->time);
}

void watch_flow(flow_watch *watch, const icosa_solver *solver, const icosa_diagnostics *now) {
  double *n = watch->numbers;
  if (n[FIRST_MASS] == 0) n[FIRST_MASS] = now->density, n[FIRST_ENERGY] = now->total_energy;
  watch_noise(watch, solver, now);
  watch_balances(watch, solver, now);
  watch_flux(watch, solver, now);
  if (now->min_temperature <= 0)
    WARN(watch, WATCH_UNDERSHOOT,
         "the temperature has undershot to %.2g at time %.4g: gas so much colder than the rest is "
         "not resolved",
         now->min_temperature, now->time);
  n[MOST_MACH_SEEN] = fmax(n[MOST_MACH_SEEN], now->max_mach);
  bool foreseen = false;
  for (int i = 0; i < watch->review->warning_count; i++)
    foreseen |= strstr(watch->review->warnings[i], "isothermal fluid is inaccurate") != NULL;
  if (!solver->plan.compressible && !foreseen && n[MOST_MACH_SEEN] > MOST_ISOTHERMAL_MACH)
    WARN(watch, WATCH_MACH,
         "the Mach number has reached %.3g, too much for an isothermal fluid; raise "
         "fluid.sound_speed",
         n[MOST_MACH_SEEN]);
}
