/* The order of the fields that back ends and the host exchange, in lattice units: the reference
 * density, the reference temperature and the scale of the velocity set are 1. */
#pragma once

/* Density and temperature are held less 1, so that single precision keeps small changes. */
enum {
  MOMENT_DENSITY,
  MOMENT_VELOCITY,
  MOMENT_TEMPERATURE = MOMENT_VELOCITY + 3,
  STATE_MOMENTS,
  MOMENT_SENSOR = STATE_MOMENTS,
  MOMENT_SOLID,
  MOMENT_EDDY, /* the subgrid model's kinematic viscosity */
  MOST_MOMENTS
};

/* A body's surface: its velocity, then its temperature, which is 0 if it is adiabatic. */
enum { SURFACE_TEMPERATURE = 3, SURFACE_FIELDS };

/* The share of the way to a surface's state that a node within the body goes in a step; 2 would be
 * unstable. A share is never nearer to 1 than the gap, so that the state before it can be told. */
#define MOST_PULL 1.9
#define PULL_GAP 0.05

/* The share of the fluid's conductivity that an adiabatic body keeps. */
#define BODY_CONDUCTIVITY 0.001

/* Of the subgrid model's viscosity and conduction. */
#define EDDY_PRANDTL 0.9

/* An axis's table: each moment of its sponges' target times the rate per step, that rate, and the
 * spacing of the nodes. */
enum { SPONGE_RATE = STATE_MOMENTS, AXIS_SPACING, AXIS_FIELDS };

/* What a node of a face holds from step to step: an outflow's mean state, then what
 * incoming_wave.h says of these. */
enum { HELD_WAVE = STATE_MOMENTS, HELD_INNER_WAVE, HELD_STANDING, HELD_AGE, HELD_FIELDS };

/* What is given at a node of a face: a state, and the node's face_kind. A wall has its heat flux
 * in place of the density. */
enum { GIVEN_HEAT_FLUX = MOMENT_DENSITY, GIVEN_KIND = STATE_MOMENTS, GIVEN_FIELDS };
