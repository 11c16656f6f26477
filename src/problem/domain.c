#include "problem/domain.h"

#include "lattice/velocity_set.h"

#include <math.h>

double domain_gamma(const flow_domain *domain) {
  return domain->problem.fluid.compressible ? domain->problem.fluid.gamma : 1;
}

double domain_gas_constant(const flow_domain *domain) {
  const icosa_fluid *fluid = &domain->problem.fluid;
  if (!fluid->compressible) return fluid->sound_speed * fluid->sound_speed;
  return fluid->gas_constant > 0 ? fluid->gas_constant : 1;
}

double domain_sutherland(const flow_domain *domain) {
  const icosa_fluid *fluid = &domain->problem.fluid;
  return fluid->sutherland_temperature > 0 ? fluid->sutherland_temperature
                                           : fluid->law_parameter * fluid->at_temperature;
}

double domain_dynamic_viscosity(const flow_domain *domain, double density, double temperature) {
  const icosa_fluid *fluid = &domain->problem.fluid;
  if (!fluid->compressible) return density * fluid->kinematic_viscosity;
  if (fluid->viscosity_law == ICOSA_CONSTANT_VISCOSITY) return fluid->dynamic_viscosity;
  const double ratio = temperature / fluid->at_temperature, s = domain_sutherland(domain);
  return fluid->dynamic_viscosity *
         (fluid->viscosity_law == ICOSA_POWER_LAW
              ? pow(ratio, fluid->law_parameter)
              : pow(ratio, 1.5) * ((fluid->at_temperature + s) / (temperature + s)));
}

double domain_viscosity(const flow_domain *domain) {
  const icosa_fluid *fluid = &domain->problem.fluid;
  const unit_scales *unit = &domain->unit;
  const double nu =
      fluid->compressible
          ? domain_dynamic_viscosity(domain, unit->density, unit->temperature) / unit->density
          : fluid->kinematic_viscosity;
  return nu / (unit->speed * unit->speed * unit->time);
}

double domain_shift(const flow_domain *domain, int axis, double xi) {
  return (xi * domain->unit.speed + domain->problem.scheme.frame[axis]) * domain->unit.time;
}

double domain_spread(const flow_domain *domain, int axis) {
  if (domain->problem.scheme.streaming != ICOSA_DAMPED || (domain->grid->mesh && axis < 2))
    return 0;
  return 2 * set_reach(&domain->set, axis) * domain->unit.speed * domain->unit.time;
}

double domain_reach(const flow_domain *domain, int axis) {
  const double xi = copysign(set_reach(&domain->set, axis), domain->problem.scheme.frame[axis]);
  const double shift = fabs(domain_shift(domain, axis, xi));
  return fmax(shift, shift / 2 + domain_spread(domain, axis));
}

transport domain_transport(const flow_domain *domain, double density, double temperature,
                           double added, double subgrid) {
  const icosa_fluid *fluid = &domain->problem.fluid;
  const double laminar = domain_dynamic_viscosity(domain, density, temperature) + fmax(0, added),
               eddy = fmax(0, subgrid);
  if (!fluid->compressible) return (transport){laminar + eddy, 0};
  const double heat_capacity = domain_gas_constant(domain) * (1 / (fluid->gamma - 1) + 1);
  return (transport){laminar + eddy,
                     heat_capacity * (laminar / fluid->prandtl + eddy / EDDY_PRANDTL)};
}

/* In 2-D, a bulk viscosity means what it does for a flow in space that does not vary along z. */
double domain_trace_excess(const flow_domain *domain) {
  const icosa_fluid *fluid = &domain->problem.fluid;
  const double inner = 2.0 / domain->set.dimensions - (fluid->gamma - 1);
  if (!fluid->has_bulk_viscosity || inner <= MIN_INNER_SHARE) return 0;
  return fmax(-1, (fluid->bulk_viscosity - (5.0 / 3 - fluid->gamma)) / inner);
}
