/* The order of the fields that back ends and the host exchange, in lattice units: the reference
 * density, the reference temperature and the scale of the velocity set are 1. */
#pragma once

/* Density and temperature are stored minus 1, so that single precision keeps small changes. */
enum {
  MOMENT_DENSITY,
  MOMENT_VELOCITY,
  MOMENT_TEMPERATURE = MOMENT_VELOCITY + 3,
  STATE_MOMENTS,
  MOMENT_SENSOR = STATE_MOMENTS,
  MOMENT_SOLID,
  MOMENT_EDDY, /* the subgrid model's kinematic viscosity */
  MAX_MOMENTS
};

/* Where a node lies in the nearest body. The depth rises by 1 over SKIN_SPACINGS node spacings,
 * from 0 to MAX_DEPTH, and is SURFACE_DEPTH on the surface. The normal is divided by the spacing
 * along it, and has a field for each dimension. */
enum { BODY_DEPTH, BODY_NORMAL };
enum { SKIN_SPACINGS = 4, MAX_DEPTH = 2 };
#define SURFACE_DEPTH 0.75

/* With slip, the viscosity fades over SLIPPING_DEPTH before the surface. Among shocks, the body's
 * hold on the fluid grows over as much from CORE_DEPTH on. */
enum { CORE_DEPTH = 1 };
#define SLIPPING_DEPTH 0.5

/* A body's surface: its velocity; its temperature, or 0 if it has none; the heat flux that it gives
 * off; and 1 if the fluid slips along it. */
enum { SURFACE_TEMPERATURE = 3, SURFACE_HEAT_FLUX, SURFACE_SLIP, SURFACE_FIELDS };

/* The share of the way to the surface's state that a node inside a body goes in one step; 2 would
 * be unstable. */
#define MAX_PENALTY 1.9

/* The factors of the penalties along a surface and across it. With the first, shear flow meets the
 * surface where the solid fraction is 1/2. */
#define PENALTY_ALONG 0.8
#define PENALTY_ACROSS 0.17

/* An inviscid fluid sticks as if it had this viscosity, over the spacing. */
#define LEAST_STICKING_VISCOSITY 0.002

/* A long step makes a body seem larger, and a long mean free path smaller. These are fitted on
 * plane channels; docs/method.md has the formula. */
#define GROWTH_PER_STEP2 0.21
#define LONGEST_SQUARED_STEP 1.6
#define GROWTH_AT_REST (-0.05)
#define GROWTH_PER_VISCOSITY (-0.22)

/* The share of the fluid's conductivity that an adiabatic body keeps, and of the viscosity that
 * one with slip does. */
#define BODY_CONDUCTIVITY 0.001

/* The turbulent Prandtl number of the subgrid model. */
#define EDDY_PRANDTL 0.9

/* An axis's table: each moment of its sponges' target times the rate per step, that rate, and the
 * spacing of the nodes. */
enum { SPONGE_RATE = STATE_MOMENTS, AXIS_SPACING, AXIS_FIELDS };

/* What a boundary node stores from step to step. An outflow has its mean state there. An inflow has
 * its mean pressure, and then 1 once that has a value. */
enum { HELD_PRESSURE, HELD_IS_SET, INFLOW_FIELDS, HELD_FIELDS = STATE_MOMENTS };

/* What is given at a node of a face: a state, and the node's face_kind. A wall has its heat flux
 * in place of the density. */
enum { GIVEN_HEAT_FLUX = MOMENT_DENSITY, GIVEN_KIND = STATE_MOMENTS, GIVEN_FIELDS };

/* What a node of an absorbing layer stores. The memory and the two fluxes each have a value for the
 * mass, the momentum and twice the energy. */
enum {
  LAYER_MEMORY,
  LAYER_FLUX = LAYER_MEMORY + STATE_MOMENTS, /* at the end of the last step */
  LAYER_HAS_FLUX = LAYER_FLUX + STATE_MOMENTS,
  LAYER_MEAN_FLUX, /* over this step; no other step needs it */
  LAYER_FIELDS = LAYER_MEAN_FLUX + STATE_MOMENTS
};

/* The numbers that hold for a whole layer, in the letters of docs/method.md: the factor of the
 * profile in sigma, alpha where sigma is 0, beta, and the added viscosity over sigma and speed. */
enum { LAYER_STRENGTH, LAYER_SHIFT, LAYER_DELAY, LAYER_VISCOSITY, LAYER_CONSTANTS };

/* The rows of a layer's table, which has a column for each node along its axis: the profile of
 * sigma, 1 outside the box, and the weight of each node in the derivative. */
enum { LAYER_PROFILE, LAYER_OUTSIDE, LAYER_WEIGHTS };

/* The share of sigma that is added to alpha. It limits how far a layer stretches a steady flow. */
#define LAYER_SHIFT_SHARE (1.0 / 16)
