#include "problem/automatic.h"

#include "base/error.h"
#include "base/numbers.h"
#include "problem/boundaries.h"
#include "problem/start.h"
#include "problem/states.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* Ratios of pressure or density across a discontinuity: one that needs capturing, and one that
 * needs the wide-range scheme whatever the linear analysis says. */
static const double WEAK_JUMP = 1.1, STRONG_JUMP = 2;

/* Smooth flow can steepen into shocks once its velocity varies by this Mach number to either side.
 * Free vortices need the second. */
static const double STEEPENING_MACH = 0.25, STEEPENING_MACH_OF_VORTICES = 0.6;

/* Below this Reynolds number of a node spacing, the fluid's own viscosity spreads a shock over
 * several. */
static const double RESOLVED_SHOCK_REYNOLDS = 1;

/* Above this one, vortices break down to the scale of the nodes, and can diverge without capturing.
 */
static const double RESOLVED_VORTEX_REYNOLDS = 100;

/* A mean flow slower than this Mach number gains nothing from a moving frame. */
static const double MIN_FRAME_MACH = 0.15, MIN_FRAME_MACH_AT_WALLS = 0.4;

/* Among strong jumps, a frame is used only if it lowers the reference temperature to this share. */
static const double FRAME_GAIN = 0.6;

/* Below this share of the reference temperature, a wall needs damped streaming. */
static const double MIN_THETA_AT_WALLS = 0.5;

/* The hottest gas that the central collision tolerates, over the reference temperature. */
static const double MAX_THETA = 1.8;

/* The error at walls goes with the square of the step. This share of the step keeps a channel's
 * flux to 0.2% on 4 cells. A turbulent flow's grid is so fine at the walls that it needs no such
 * cut. */
static const double STEP_AT_WALLS = 0.5;

/* Below these values of tau - 1/2, BGK damps a gas's higher moments more slowly than a boundary can
 * feed them. They lie above the values at which noise began to grow at orders 4 and 6. */
static const double MIN_EXCESS_AT_ISOTHERMAL_WALLS = 0.01, MIN_EXCESS_AT_OPEN_BOUNDARIES = 0.002;

/* An open boundary takes at least this many crossings of a cell by sound to raise noise tenfold. */
static const double CROSSINGS_TO_FEED_NOISE = 60;

/* Between walls, 3-D flow can be turbulent above this Reynolds number, based on its range of speeds
 * and the gap. BGK leaves the higher moments undamped there, and gives a channel a quarter too
 * little friction. */
static const double TURBULENT_REYNOLDS = 1500;

typedef struct {
  const char *reason;
  icosa_streaming streaming;
  icosa_collision collision;
  bool floored;
  double cfl, temperature_factor; /* the second multiplies the reference temperature */
} candidate;

static const candidate for_isothermal[] = {
    {"projection conserves and amplifies nothing, and BGK is stable with it", ICOSA_PROJECTION,
     ICOSA_BGK, false, 1, 1},
    {"BGK needs a short step to be stable", ICOSA_PROJECTION, ICOSA_BGK, false, 0.5, 1},
    {"BGK would let noise grow", ICOSA_PROJECTION, ICOSA_REGULARIZED, false, 1, 1},
    {"BGK would let noise grow", ICOSA_PROJECTION, ICOSA_REGULARIZED, false, 0.5, 1},
    {"undamped streaming would let noise grow", ICOSA_DAMPED, ICOSA_REGULARIZED, false, 0.7, 1}};

static const candidate for_smooth_gas[] = {
    {"projection conserves and amplifies nothing, and BGK is stable with it", ICOSA_PROJECTION,
     ICOSA_BGK, false, 1, 1},
    {"BGK needs a short step to be stable", ICOSA_PROJECTION, ICOSA_BGK, false, 0.5, 1},
    {"BGK would let noise grow", ICOSA_PROJECTION, ICOSA_CENTRAL, false, 0.7, 1},
    {"BGK and undamped streaming would let noise grow", ICOSA_DAMPED, ICOSA_CENTRAL, false, 0.7, 1},
    {"BGK and undamped streaming would let noise grow", ICOSA_DAMPED, ICOSA_CENTRAL, false, 0.7,
     1.35},
    {"noise would grow without added viscosity", ICOSA_DAMPED, ICOSA_CENTRAL, true, 0.7, 1},
    {"noise would grow without added viscosity", ICOSA_DAMPED, ICOSA_CENTRAL, true, 0.7, 1.35},
    {"noise would grow without added viscosity and a short step", ICOSA_DAMPED, ICOSA_CENTRAL, true,
     0.35, 1.35}};

static const candidate for_jumps[] = {
    {"the flow has strong jumps", ICOSA_DAMPED, ICOSA_CENTRAL, false, 0.7, 1},
    {"the flow has strong jumps", ICOSA_DAMPED, ICOSA_CENTRAL, false, 0.7, 1.25},
    {"the flow has strong jumps", ICOSA_DAMPED, ICOSA_CENTRAL, false, 0.7, 1.6},
    {"the flow has strong jumps, and noise would grow without added viscosity", ICOSA_DAMPED,
     ICOSA_CENTRAL, true, 0.7, 1},
    {"the flow has strong jumps, and noise would grow without added viscosity", ICOSA_DAMPED,
     ICOSA_CENTRAL, true, 0.7, 1.25},
    {"the flow has strong jumps, and noise would grow without added viscosity", ICOSA_DAMPED,
     ICOSA_CENTRAL, true, 0.7, 1.6},
    {"the flow has strong jumps, and noise would grow without a short step", ICOSA_DAMPED,
     ICOSA_CENTRAL, false, 0.35, 1},
    {"the flow has strong jumps, and noise would grow without a short step", ICOSA_DAMPED,
     ICOSA_CENTRAL, false, 0.35, 1.25}};

/* The last ones for jumps serve only a mesh, whose damping is weaker than a box's. */
enum { FOR_MESHES_ONLY = 2 };

static double velocity_bound(const expected_states *expected, extreme which, int a) {
  return expected->all.at[which + a].velocity[a];
}

/* The coarsest cells count, and the thinnest gas. */
static bool spacing_resolves(const flow_domain *domain, const expected_states *expected,
                             double jump_in_speed, double most_reynolds) {
  const icosa_state *dense = &expected->all.at[MAX_PRESSURE],
                    *cold = &expected->all.at[MIN_TEMPERATURE];
  bool resolves = true;
  for (int a = 0; a < domain->set.dimensions; a++)
    resolves &=
        domain->grid->uniform[a] &&
        dense->density * jump_in_speed * domain->grid->smallest_cell[a] /
                domain->grid->cell.stride <
            most_reynolds * domain_dynamic_viscosity(domain, dense->density, cold->temperature);
  return resolves;
}

/* Vortices that nothing drives or stops do not steepen, and balance a pressure of up to rho u^2. */
static bool may_steepen(const flow_domain *domain, const expected_states *expected) {
  const state_range *all = &expected->all;
  const double sound = state_sound_speed(domain, &all->at[MIN_TEMPERATURE]),
               least = all->at[MIN_PRESSURE].pressure;
  double swing = 0;
  for (int a = 0; a < 3; a++)
    swing = fmax(swing, (velocity_bound(expected, MAX_VELOCITY, a) -
                         velocity_bound(expected, MIN_VELOCITY, a)) /
                            2);
  const bool is_free = !(domain_kinds(domain) & ~(1U << FACE_SYMMETRY)) &&
                       !domain->problem.body_count && !domain_has_force(domain);
  const double compression = is_free ? fmin(1, 2 * expected->compression) : 1,
               balanced = (1 - compression) * all->at[MAX_SPEED].density * swing * swing,
               unbalanced = length_of(vector_of(domain->problem.acceleration)) > 0
                                ? 0
                                : all->at[MAX_PRESSURE].pressure - least - balanced;
  if (expected->jump > WEAK_JUMP) return true;
  const double steepening = spacing_resolves(domain, expected, swing, RESOLVED_VORTEX_REYNOLDS)
                                ? compression * swing
                                : swing;
  return (steepening > STEEPENING_MACH * sound || swing > STEEPENING_MACH_OF_VORTICES * sound ||
          unbalanced > (WEAK_JUMP - 1) * least) &&
         !spacing_resolves(domain, expected, fmax(2 * swing, sound * unbalanced / least),
                           RESOLVED_SHOCK_REYNOLDS);
}

flow_sharpness expected_sharpness(const flow_domain *domain, const expected_states *expected) {
  if (!domain->problem.fluid.compressible) return FLOW_SMOOTH;
  return expected->jump >= STRONG_JUMP   ? FLOW_JUMPS
         : may_steepen(domain, expected) ? FLOW_STEEPENS
                                         : FLOW_SMOOTH;
}

static bool may_be_turbulent_at_walls(const flow_domain *domain, const expected_states *expected) {
  const icosa_state *fastest = &expected->all.at[MAX_SPEED];
  double speed = 0;
  for (int a = 0; a < 3; a++)
    speed = fmax(speed, velocity_bound(expected, MAX_VELOCITY, a) -
                            velocity_bound(expected, MIN_VELOCITY, a));
  return domain->set.dimensions == 3 &&
         fastest->density * speed * gap_between_walls(domain) >
             TURBULENT_REYNOLDS *
                 domain_dynamic_viscosity(domain, fastest->density, fastest->temperature);
}

/* Four digits, so that the number printed is the number used. */
static double rounded(double x) {
  const double scale = pow(10, 3 - floor(log10(fabs(x))));
  return x == 0 ? 0 : round(x * scale) / scale;
}

/* Takes the middle of the temperatures, or more if the velocity set would not span the fastest
 * signal. */
static double reference_for(const flow_domain *domain, const expected_states *expected,
                            const icosa_scheme *scheme) {
  const double cold = expected->all.at[MIN_TEMPERATURE].temperature,
               hot = expected->all.at[MAX_TEMPERATURE].temperature;
  const double gas_constant = domain_gas_constant(domain);
  if (scheme->collision != ICOSA_CENTRAL) return (cold + hot) / 2;
  double signal = 0;
  for (const icosa_state *s = expected->all.at; s < expected->all.at + EXTREME_STATES; s++) {
    icosa_state relative = *s;
    for (int a = 0; a < 3; a++)
      relative.velocity[a] -= scheme->frame[a];
    signal = fmax(signal, state_speed(&relative) + sqrt(gas_constant * s->temperature));
  }
  return fmax(signal * signal / (4 * gas_constant),
              expected->jump < STRONG_JUMP ? (cold + hot) / 2 : hot / MAX_THETA);
}

/* Centres the frame on the middle of the velocities. Among strong jumps it takes the velocity of
 * the coldest gas, which tolerates the least motion. It does so only if that pays, since a frame
 * makes every wall a moving one. */
static void choose_frame(const flow_domain *domain, const expected_states *expected,
                         icosa_scheme *scheme) {
  const icosa_state *coldest = &expected->all.at[MIN_TEMPERATURE];
  const bool jumps = expected->jump >= STRONG_JUMP, walled = domain_kinds(domain) & WALL_FACES;
  const double least =
      (walled ? MIN_FRAME_MACH_AT_WALLS : MIN_FRAME_MACH) * state_sound_speed(domain, coldest);
  icosa_scheme moving = *scheme;
  for (int a = 0; a < 3 && !domain->problem.time.on_lattice && !domain->problem.body_count; a++) {
    const double middle =
        (velocity_bound(expected, MIN_VELOCITY, a) + velocity_bound(expected, MAX_VELOCITY, a)) / 2;
    const double speed = jumps ? coldest->velocity[a] : middle;
    const bool closed = kinds_across(domain, a) & CLOSED_FACES;
    moving.frame[a] = !closed && fabs(speed) > least ? rounded(speed) : 0;
  }
  const bool pays = reference_for(domain, expected, &moving) <
                    FRAME_GAIN * reference_for(domain, expected, scheme);
  if (!jumps || pays || state_mach(domain, coldest) > MAX_COLD_MACH) *scheme = moving;
}

/* On a mesh the CFL number goes by the length of the cells, and not by their thickness. A wall's
 * error goes with the square of the shift over the boundary layer, so the shift must also stay
 * within a share of that layer and of the gap. There is no gain below the thin cells' own spacing.
 */
static double cfl_for_boundary_layers(const flow_domain *domain, const expected_states *expected) {
  const double share_of_layer = 0.25, share_of_gap = 0.025, gap = gap_between_walls(domain);
  const icosa_state *s = &expected->all.at[MAX_SPEED];
  const double nu = domain_dynamic_viscosity(domain, s->density, s->temperature) / s->density;
  bool sticks = false;
  FOR_EACH_BOUNDARY (b, domain)
    FOR_EACH_CONDITION (c, b)
      sticks |= c->type == ICOSA_WALL && !c->slip;
  if (!sticks) return 1;
  const double shift = fmin(share_of_gap * gap, share_of_layer * sqrt(nu * gap / state_speed(s)));
  return fmax(shift * domain->grid->cell.points,
              STEP_AT_WALLS * grid_cell_width(domain->grid, 1, 0.01)) /
         domain->grid->smallest_cell[0];
}

static icosa_switch switch_for(icosa_switch given, bool wanted) {
  return given ? given : wanted ? ICOSA_ON : ICOSA_OFF;
}

static scheme_choice choice_for(const flow_domain *domain, const expected_states *expected,
                                const candidate *c) {
  scheme_choice choice = domain->given;
  icosa_scheme *s = &choice.scheme;
  const bool on_lattice = domain->problem.time.on_lattice,
             compressible = domain->problem.fluid.compressible,
             walled = domain_kinds(domain) & WALL_FACES, jumps = expected->jump >= STRONG_JUMP;
  const bool picks_streaming = !s->streaming && !on_lattice;
  if (!s->streaming) s->streaming = on_lattice ? ICOSA_INTERPOLATION : c->streaming;
  if (!s->collision)
    s->collision = c->collision == ICOSA_CENTRAL && s->equilibrium_order % 4 ? ICOSA_REGULARIZED
                                                                             : c->collision;
  const bool central = s->collision == ICOSA_CENTRAL;
  s->shock_capturing = switch_for(
      s->shock_capturing, jumps || (compressible && (c->floored || may_steepen(domain, expected))));
  const bool wide_range = central && s->shock_capturing == ICOSA_ON;
  s->positivity = switch_for(s->positivity, wide_range && s->streaming != ICOSA_INTERPOLATION);
  if (wide_range) s->viscosity_floor = switch_for(s->viscosity_floor, c->floored);
  if (!s->frame_is_given && !has_frame(s) && !domain->grid->mesh) choose_frame(domain, expected, s);
  if (choice.step == 0 && choice.cfl == 0 && !on_lattice)
    choice.cfl =
        c->cfl *
        (walled && !jumps && !may_be_turbulent_at_walls(domain, expected) ? STEP_AT_WALLS : 1);
  if (compressible && choice.reference_temperature == 0)
    choice.reference_temperature =
        rounded(c->temperature_factor * reference_for(domain, expected, s));
  if (domain->grid->mesh && domain->given.step == 0 && domain->given.cfl == 0)
    choice.cfl = fmin(choice.cfl, rounded(cfl_for_boundary_layers(domain, expected)));
  const bool cold = expected->all.at[MIN_TEMPERATURE].temperature <
                    MIN_THETA_AT_WALLS * choice.reference_temperature;
  if (central && cold && walled && picks_streaming) s->streaming = ICOSA_DAMPED;
  return choice;
}

static bool is_same_choice(const scheme_choice *a, const scheme_choice *b) {
  return a->scheme.streaming == b->scheme.streaming && a->scheme.collision == b->scheme.collision &&
         a->scheme.viscosity_floor == b->scheme.viscosity_floor &&
         a->scheme.shock_capturing == b->scheme.shock_capturing && a->cfl == b->cfl &&
         a->reference_temperature == b->reference_temperature;
}

/* Gives a reason against BGK that the linear analysis cannot see, since it has no boundaries; or
 * NULL. */
static const char *objection_to_bgk(const flow_domain *domain, const expected_states *expected) {
  const icosa_problem *problem = &domain->problem;
  if (problem->scheme.collision != ICOSA_BGK || domain->given.scheme.collision) return NULL;
  if (may_be_turbulent_at_walls(domain, expected))
    return "the flow can be turbulent at its walls, where BGK gives too little friction";
  if (!problem->fluid.compressible) return NULL;
  const unsigned kinds = domain_kinds(domain);
  const double excess = domain->derived.relaxation_time - 0.5;
  const double reach = (double)domain->derived.steps * domain->unit.time * domain->unit.speed;
  bool lasts = false;
  for (int a = 0; a < domain->set.dimensions; a++)
    lasts |= reach > CROSSINGS_TO_FEED_NOISE * domain->grid->smallest_cell[a];
  const bool feeds_noise =
      (kinds & 1U << FACE_ISOTHERMAL_WALL && excess < MIN_EXCESS_AT_ISOTHERMAL_WALLS) ||
      (kinds & OPEN_FACES && lasts && excess < MIN_EXCESS_AT_OPEN_BOUNDARIES);
  return feeds_noise ? "BGK would let noise grow at the boundaries" : NULL;
}

static void give_reason(flow_domain *domain, const char *reason, const expected_states *expected) {
  const state_range *all = &expected->all;
  char range[100] = "";
  if (domain->problem.fluid.compressible)
    snprintf(range, sizeof range, " and temperatures of %.3g to %.3g",
             all->at[MIN_TEMPERATURE].temperature, all->at[MAX_TEMPERATURE].temperature);
  snprintf(domain->derived.reason, sizeof domain->derived.reason,
           "%s; it expects up to Mach %.2g%s", reason, state_mach(domain, &all->at[MAX_MACH]),
           range);
}

/* A start from equilibrium leaves a stress that swings from step to step, and lasts where tau is
 * near 1/2. At a jump the gradients mean nothing. */
static void choose_start(flow_domain *domain, const expected_states *expected) {
  icosa_scheme *scheme = &domain->problem.scheme;
  if (!domain->given.scheme.consistent_start && start_varies(domain) &&
      expected->jump < WEAK_JUMP && domain->derived.relaxation_time < 1)
    scheme->consistent_start = domain->derived.scheme.consistent_start = ICOSA_ON;
}

icosa_status choose_scheme(flow_domain *domain, const expected_states *expected, int threads,
                           stability_verdict *verdict, icosa_error *error) {
  const bool compressible = domain->problem.fluid.compressible,
             jumps = expected->jump >= STRONG_JUMP;
  const candidate *list = !compressible ? for_isothermal : jumps ? for_jumps : for_smooth_gas;
  const int count = !compressible ? COUNT_OF(for_isothermal)
                    : jumps       ? COUNT_OF(for_jumps) - (domain->grid->mesh ? 0 : FOR_MESHES_ONLY)
                                  : COUNT_OF(for_smooth_gas);
  scheme_choice tried[COUNT_OF(for_smooth_gas)];
  int best = -1;
  double least = INFINITY;
  const char *objection = NULL;
  for (int i = 0; i < count; i++) {
    flow_domain trial = *domain;
    int first = 0;
    tried[i] = choice_for(domain, expected, &list[i]);
    while (!is_same_choice(&tried[first], &tried[i]))
      first++;
    if (first < i || domain_apply_scheme(&trial, &tried[i], error) != ICOSA_OK) continue;
    const char *objected = objection_to_bgk(&trial, expected);
    if (objected) objection = objected;
    if (objected) continue;
    TRY(judge_stability(&trial, expected, true, threads, verdict, error));
    if (best < 0 || verdict->over_run < least) best = i, least = verdict->over_run;
    if (!growth_matters(verdict)) break;
  }
  TRY(domain_apply_scheme(domain, &tried[max_int(best, 0)],
                          error)); /* names the cause if none is valid */
  choose_start(domain, expected);
  const bool stable = best >= 0 && !growth_matters(verdict);
  give_reason(domain,
              stable ? list[best].reason
                     : "no scheme is stable in every state, and noise grows least with this",
              expected);
  if (stable && objection && !list[best].floored) give_reason(domain, objection, expected);
  if (stable && (domain->given.scheme.streaming || domain->given.scheme.collision))
    give_reason(domain, "it is stable with the keys that the case fixes", expected);
  return stable ? ICOSA_OK : judge_stability(domain, expected, false, threads, verdict, error);
}

icosa_status apply_given_scheme(flow_domain *domain, const scheme_choice *choice,
                                icosa_error *error) {
  TRY(domain_apply_scheme(domain, choice, error));
  return choose_unit_density(domain, error);
}

icosa_status apply_automatic_scheme(flow_domain *domain, flow_findings *findings, int threads,
                                    icosa_error *error) {
  TRY(choose_scheme(domain, &findings->expected, threads, &findings->verdict, error));
  return choose_unit_density(domain, error);
}
