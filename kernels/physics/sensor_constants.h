/* The constants of shock capturing and of the positivity limiter. docs/method.md has the formulas.
 * They are empirical: the first three were chosen on the Taylor-Green vortex at Mach 1.25, and the
 * others on shock tubes and on uniform flows of cold gas. */
#pragma once

/* The viscosity in a shock, divided by the spacing and the speed of sound. The first is its factor
 * on the squared jump in velocity from node to node, and the second its limit. */
#define VISCOSITY_PER_JUMP2 0.2
#define MAX_SHOCK_VISCOSITY 0.3

/* The first of these for the central collision, whose weak oblique shocks would ring with less. */
#define CENTRAL_VISCOSITY_PER_JUMP2 0.5

/* tau reaches 1 where a node's relative distance from equilibrium is 1 over this. */
#define PER_DISTANCE 3.0

/* The central collision's least tau - 1/2 at the reference temperature, if it has a floor. */
#define VISCOSITY_FLOOR 0.01

/* The central collision treats colder gas as if it had this share of the reference temperature. */
#define MIN_THETA 0.001

/* The shares of a cell's mean density and internal energy that the limiter leaves at each node. */
#define MIN_DENSITY_SHARE 0.1
#define MIN_ENERGY_SHARE 0.1
