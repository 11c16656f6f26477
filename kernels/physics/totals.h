/* The diagnostics, in the order of their columns. Back ends, solver and output all follow this. */
#pragma once

/* Each line is X(index, column, member of icosa_diagnostics, at a point, in the case's units).
 *
 * A point has, in lattice units: rho, u[3], uu, theta, mu over its reference value, the viscosity
 * `added` to it by shock capturing, the subgrid model's `eddy` one, curl2, div2, `stretching`,
 * which is 2 S:S - 2/3 div2, heat_capacity (0 if isothermal), and rho1 and theta1, which are rho -
 * 1 and theta - 1 without the rounding. The last expression takes the mean or the maximum, `total`,
 * and the case's `unit`, `gamma`, `c2`, `heat_capacity`, `viscosity`, and `rate2`, which is one
 * over the squared time step.
 *
 * The noise is no sum over points. Each cell adds the squares of the velocity's highest polynomial,
 * along the line of nodes that leaves its first corner in each direction. */
/* clang-format off */
#define VOLUME_MEANS(X) \
  X(MEAN_DENSITY, "density", density, rho1, unit->density * (1 + total)) \
  X(MEAN_MOMENTUM, "momentum_x", momentum[0], rho * u[0], unit->density * unit->speed * total) \
  X(MEAN_MOMENTUM_Y, "momentum_y", momentum[1], rho * u[1], unit->density * unit->speed * total) \
  X(MEAN_MOMENTUM_Z, "momentum_z", momentum[2], rho * u[2], unit->density * unit->speed * total) \
  X(MEAN_ENERGY, "total_energy", total_energy, \
    rho * uu / 2 + heat_capacity * (rho1 + rho * theta1), \
    unit->density * c2 * (total + heat_capacity)) \
  X(MEAN_RHO_U2, "kinetic_energy", kinetic_energy, rho * uu, unit->density * c2 * total / 2) \
  X(MEAN_CURL2, "enstrophy", enstrophy, curl2, rate2 * total / 2) \
  X(MEAN_MU_CURL2, "solenoidal_dissipation", solenoidal_dissipation, \
    mu * curl2, viscosity * rate2 * total) \
  X(MEAN_MU_DIV2, "dilatational_dissipation", dilatational_dissipation, \
    mu * div2, 4.0 / 3 * viscosity * rate2 * total)

#define SCHEME_MEANS(X) \
  X(MEAN_ADDED_MU, "added_viscosity", added_viscosity, added, unit->density * c2 * unit->time * total) \
  X(MEAN_ADDED_LOSS, "added_dissipation", added_dissipation, \
    added * (curl2 + div2 * 4 / 3), unit->density * c2 / unit->time * total) \
  X(MEAN_NOISE2, "noise", noise, 0 * rho1, unit->speed * sqrt(total))

#define SUBGRID_MEANS(X) \
  X(MEAN_EDDY_MU, "subgrid_viscosity", subgrid_viscosity, eddy, unit->density * c2 * unit->time * total) \
  X(MEAN_EDDY_LOSS, "subgrid_dissipation", subgrid_dissipation, \
    eddy * stretching, unit->density * c2 / unit->time * total)

#define NODE_MAXIMA(X) \
  X(MAX_U2_OVER_THETA, "max_mach", max_mach, uu / theta, sqrt(total / gamma)) \
  X(MAX_DENSITY_DEFICIT, "min_density", min_density, -rho1, unit->density * (1 - total)) \
  X(MAX_TEMPERATURE_DEFICIT, "min_temperature", min_temperature, \
    -theta1, unit->temperature * (1 - total))
/* clang-format on */

#define ALL_TOTALS(X) VOLUME_MEANS(X) NODE_MAXIMA(X) SCHEME_MEANS(X) SUBGRID_MEANS(X)

/* The last two columns are the solver's own, and are not sums over the nodes. */
#define DIAGNOSTIC_COLUMNS(X)                                                                      \
  ALL_TOTALS(X) X(0, "mass_restored", mass_restored, 0, 0) X(0, "steady_error", steady_error, 0, 0)

#define TOTAL_INDEX(index, column, member, at_point, in_units) index,
#define TOTAL_COLUMN(index, column, member, at_point, in_units) column,
#define TOTAL_AT_POINT(index, column, member, at_point, in_units) out[index] = (at_point);

/* MEAN_SOLID is the share of the box that the bodies fill. It has no column. */
/* clang-format off */
enum { VOLUME_MEANS(TOTAL_INDEX) SCHEME_MEANS(TOTAL_INDEX) SUBGRID_MEANS(TOTAL_INDEX)
       MEAN_SOLID, MEANS, LAST_MEAN = MEANS - 1, NODE_MAXIMA(TOTAL_INDEX) TOTALS };
/* clang-format on */
