#include "grid/initial_departure.h"
#include "kernels/physics/equilibrium.h"

/* By Chapman and Enskog's expansion, with the factor 1 - 1/tau of the collision. `length` is the
 * lattice's unit. */
INLINE hermite_terms departure_for(const model *m, const flow_state *s, const local_flow *flow,
                                   double length, const fluid_kind kind) {
  const double half_pressure = (1 + s->density) * (1 + s->temperature) / 2;
  const double viscosity = m->viscosity * relative_viscosity(m, s, kind),
               eddy = (1 + s->density) * flow->moment[MOMENT_EDDY];
  const double stress = (half_pressure - viscosity - eddy) * length,
               heat =
                   (half_pressure - viscosity * m->inverse_prandtl - eddy / EDDY_PRANDTL) * length;
  double divergence = 0, warming[3], identity[TERMS2] = {0};
  for (int a = 0; a < 3; a++)
    divergence += flow->slope[a][MOMENT_VELOCITY + a],
        warming[a] = heat * flow->slope[a][MOMENT_TEMPERATURE];
  const double bulk =
      viscosity * m->trace_excess * length * (2.0 / kind.dimensions - (m->gamma - 1)) * divergence;
  hermite_terms d = no_terms();
  for (int a = 0; a < kind.dimensions; a++) {
    for (int b = a; b < kind.dimensions; b++)
      d.f2[term2(a, b, kind)] =
          stress * (flow->slope[a][MOMENT_VELOCITY + b] + flow->slope[b][MOMENT_VELOCITY + a] -
                    (a == b) * (m->gamma - 1) * divergence);
    identity[term2(a, a, kind)] = 1, d.f2[term2(a, a, kind)] -= bulk;
    d.g0 -= d.f2[term2(a, a, kind)], d.g1[a] = (m->two_cv - kind.dimensions) * warming[a];
  }
  for (int t = 0; t < terms3(kind); t++)
    d.f3[t] = carried_stress(warming, identity, t, kind);
  return d;
}

INLINE void find_addition(const model *m, const local_flow *flow, double length, double *added,
                          const fluid_kind kind) {
  flow_state s = load_state(flow->moment, 1, kind);
  for (int a = 0; a < 3; a++)
    s.u[a] -= m->frame[a];
  const hermite_terms departure = departure_for(m, &s, flow, length, kind),
                      h = coefficients_of(&departure, 1, 1, s.u, true, kind);
  const expansion nothing = expand(m, &s, 0, kind);
  blend(m, node_at(added, 1), 1, &nothing, &h, ADD_FLUXES | ADD_STRESS, kind);
}

void add_initial_departure(const model *m, const step_plan *plan, const local_flow *flow,
                           double *populations) {
  const double length = plan->units.speed * plan->units.time;
  if (plan->dimensions == 3)
    find_addition(m, flow, length, populations, kind_of(3, plan->compressible));
  else
    find_addition(m, flow, length, populations, kind_of(2, plan->compressible));
}
