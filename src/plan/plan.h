/* All that a back end is told: one rank's grid, operators and constants, in lattice units.
 * The solver builds it and keeps it alive; a back end only reads it. */
#pragma once

#include "base/memory.h"
#include "base/node_range.h"
#include "icosa/sets.h"
#include "icosa/solver.h"
#include "kernels/physics/boundary_types.h"
#include "kernels/physics/fields.h"
#include "kernels/physics/samples.h"
#include "lattice/basis.h"

enum { MAX_NODE_FIELDS = 48, MAX_ARRAYS = 2 * ICOSA_MAX_VELOCITIES + 1 + MAX_NODE_FIELDS };

typedef struct {
  icosa_set set;
  uint8_t mirror[3][ICOSA_MAX_VELOCITIES]; /* each velocity's image along an axis, if it has one */
  icosa_precision precision; /* of the arithmetic, and of all that passes to and from the host */
  bool stores_half;          /* a GPU keeps the populations in 16 bits */
  int dimensions, threads;
  /* Numbers of arrays: f and g; with the shock sensor too; and with the fields too, which do not
   * stream. */
  int populations, stepped_arrays, arrays;
  int force_field, sponge_field; /* the first of three and of STATE_MOMENTS fields, or -1 */
  /* The first of the BODY fields and of the SURFACE_FIELDS, and the number of a node's body; or -1.
   * Together these are the placed fields. */
  int body_field, surface_field, owner_field, placed_fields;
  int fixed_field; /* a copy of those without the bodies that move, if there are both kinds; or -1
                    */
  int kick_field;  /* the first of those that the penalty writes, or -1 */
  int eddy_field;  /* the subgrid model's viscosity, or -1 */
  int mean_field;  /* the first of the fields that hold the flow's mean in time, or -1 */
  icosa_subgrid subgrid;
  double surface[SURFACE_FIELDS];  /* used unless the fields hold it node by node */
  bool insulates, heats, slips;    /* some body has no temperature; has a heat flux; has slip */
  bool surfaces_move;              /* some body's surface has a velocity */
  bool bodies_move, bodies_change; /* the second also counts a surface that changes with time */
  int moments;                     /* how many of the moments of fields.h the back end reads out */
  int time_levels; /* the steps for which boundary values are sent at once; a power of 2 */
  bool on_lattice, compressible, shock_capturing, positivity, forced;
  bool reads_both_ways; /* an operator has sources downstream too */
  bool has_layers;      /* some side of the box has an absorbing layer, on whichever rank */
  icosa_collision collision;
  int equilibrium_order;
  icosa_viscosity_law viscosity_law;
  double law_parameter, viscosity, prandtl, gamma, two_cv;
  double trace_excess;         /* tau - 1/2 of the stress's trace over the fluid's own, less 1 */
  double node_spacing;         /* a cell's width over its nodes: the least along any uniform axis */
  double dilatation_per_trace; /* mu div u over the viscous stress's trace; 0 if that trace is too
                                  small to use */
  double viscosity_floor;      /* the least tau - 1/2 at the reference temperature */
  double acceleration[3];      /* velocity gained per step; may change between calls */
  double frame[3];
  basis cell;
  quantity_units units;
  struct axis_plan *axis; /* the three of a box; NULL in a plan of the physics alone */
  struct mesh_plan *mesh; /* a mesh has this in their place */
  double reserved_bytes;  /* that a GPU's path must leave free for operators, halos and output */
  bool path_is_optional;  /* another may run if the one asked for does not fit the memory */
} step_plan;

static inline size_t plan_value_size(const step_plan *plan) {
  return plan->precision == ICOSA_SINGLE ? sizeof(float) : sizeof(double);
}

/* The density, the velocity and, of a gas, the temperature. */
static inline int plan_mean_fields(const step_plan *plan) {
  return 1 + plan->dimensions + plan->compressible;
}

static inline bool has_one_kind(unsigned kinds) { return (kinds & (kinds - 1)) == 0; }

/* Access to an array in the plan's precision. */
static inline double plan_get(const step_plan *plan, const void *values, int64_t index) {
  return plan->precision == ICOSA_SINGLE ? ((const float *)values)[index]
                                         : ((const double *)values)[index];
}

static inline void plan_put(const step_plan *plan, void *values, int64_t index, double x) {
  if (plan->precision == ICOSA_SINGLE)
    ((float *)values)[index] = (float)x;
  else
    ((double *)values)[index] = x;
}
