#include "icosa/solver.h"

const char *icosa_quantity_name(icosa_quantity quantity) {
  static const char *const names[ICOSA_QUANTITIES] = {
      "density",         "velocity_x", "velocity_y",       "velocity_z",  "pressure",
      "temperature",     "mach",       "shock_sensor",     "vorticity_x", "vorticity_y",
      "vorticity_z",     "vorticity",  "dilatation",       "q_criterion", "schlieren",
      "added_viscosity", "solid",      "subgrid_viscosity"};
  return (unsigned)quantity < ICOSA_QUANTITIES ? names[quantity] : NULL;
}
