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

/* A body's surface: its velocity, then its temperature, which is 0 if it is adiabatic. */
enum { SURFACE_TEMPERATURE = 3, SURFACE_FIELDS };

/* The share of the way to the surface's state that a node inside a body goes in one step; 2 would
 * be unstable. A penalty stays PENALTY_GAP away from 1, so that the state before it can be
 * recovered. */
#define MAX_PENALTY 1.9
#define PENALTY_GAP 0.05

/* The share of the fluid's conductivity that an adiabatic body keeps. */
#define BODY_CONDUCTIVITY 0.001

/* The turbulent Prandtl number of the subgrid model. */
#define EDDY_PRANDTL 0.9

/* An axis's table: each moment of its sponges' target times the rate per step, that rate, and the
 * spacing of the nodes. */
enum { SPONGE_RATE = STATE_MOMENTS, AXIS_SPACING, AXIS_FIELDS };

/* What a boundary node stores from step to step: an outflow's mean state, and then the values of
 * incoming_wave.h. */
enum { HELD_WAVE = STATE_MOMENTS, HELD_INNER_WAVE, HELD_STANDING, HELD_AGE, HELD_FIELDS };

/* What is given at a node of a face: a state, and the node's face_kind. A wall has its heat flux
 * in place of the density. */
enum { GIVEN_HEAT_FLUX = MOMENT_DENSITY, GIVEN_KIND = STATE_MOMENTS, GIVEN_FIELDS };
