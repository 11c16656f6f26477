/* The order of the fields that back ends and the host exchange, in lattice units: the reference
 * density, the reference temperature and the scale of the velocity set are 1. */
#ifndef KERNELS_FIELDS_H
#define KERNELS_FIELDS_H

/* Density and temperature are held less 1, so that single precision keeps small changes. */
enum {
  MOMENT_DENSITY,
  MOMENT_VELOCITY,
  MOMENT_TEMPERATURE = MOMENT_VELOCITY + 3,
  STATE_MOMENTS,
  MOMENT_SENSOR = STATE_MOMENTS,
  MOST_MOMENTS
};

/* A sponge's table: each moment of its target times the rate per step, then that rate. */
enum { SPONGE_RATE = STATE_MOMENTS, SPONGE_FIELDS };

#endif
