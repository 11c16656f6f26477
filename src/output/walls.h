/* What the flow does to the walls of one side: wall_SIDE.csv along them, and forces_SIDE.csv in
 * all. Gradients come from the polynomials of the cells on the wall. */
#pragma once

#include "output/folder.h"
#include "solver/solver.h"

typedef enum { WALL_FORCES, WALL_PROFILE } wall_output;

enum {
  WALL_TIME,
  WALL_POSITION,
  WALL_PRESSURE = WALL_POSITION + 3,
  WALL_SHEAR,
  WALL_HEAT_FLUX = WALL_SHEAR + 3,
  WALL_COLUMNS
};
#define WALL_NAMES                                                                                 \
  "time", "x", "y", "z", "pressure", "shear_stress_x", "shear_stress_y", "shear_stress_z",         \
      "heat_flux"

icosa_status loads_append(const file_path *path, const icosa_solver *solver,
                          const icosa_loads *loads, icosa_error *error);

typedef struct {
  double viscosity, conductivity;
} transport;

/* Of the fluid, with the dynamic viscosities that the scheme and a subgrid model add. */
transport total_transport(const icosa_solver *solver, double density, double temperature,
                          double added, double subgrid);

bool side_has_walls(const icosa_solver *solver, int axis, int side);
file_path wall_path(const folder *out, wall_output which, int axis, int side);

/* Every rank makes the call. */
icosa_status wall_append(const folder *out, icosa_solver *solver, wall_output which, int axis,
                         int side, icosa_error *error);
