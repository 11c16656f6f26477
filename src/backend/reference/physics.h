/* The method of docs/method.md, one node at a time, as plainly as it can be written. It shares no
 * code with kernels/, so that each checks the other. */
#pragma once

#include "grid/box/plan.h"

#include <math.h>

typedef struct {
  double f[ICOSA_MAX_VELOCITIES], g[ICOSA_MAX_VELOCITIES];
} populations;

typedef struct {
  double rho, u[3], theta;
} macroscopic;

/* The central moments of f - feq and g - geq. */
typedef struct {
  double P[3][3], Q[3][3][3], n, q[3];
} departure;

/* What belongs to a node's position. */
typedef struct {
  double acceleration[3], sponge[SPONGE_RATE + 1], spacing, eddy;
  double depth, normal[3], solid, surface[SURFACE_FIELDS];
  double conductivity, lost_viscosity; /* shares of the fluid's */
} surroundings;

static inline double dot(const double a[3], const double b[3]) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

macroscopic macroscopic_of(const step_plan *plan, const populations *p);
void equilibrium_of(const step_plan *plan, const macroscopic *state, populations *eq);
departure departure_of(const step_plan *plan, const populations *p, const double u[3]);
double viscosity_ratio(const step_plan *plan, const macroscopic *state);

/* Adds the Hermite terms with the moments stress (P, n) and heat (Q, q) + carrier (P, n). */
void add_terms(const step_plan *plan, const departure *d, double stress, double heat,
               const double carrier[3], populations *p);
void swap_equilibrium(const step_plan *plan, const macroscopic *from, const macroscopic *to,
                      populations *p);

/* The central collision's populations. `theta0` is the temperature before its floor. */
void central_populations(const step_plan *plan, const macroscopic *state, double theta0,
                         double sigma[3][3], const double q[3], populations *p);

/* Returns the shock sensor. */
double collide_node(const step_plan *plan, const surroundings *here, populations *p);

/* The subgrid model's viscosity over the squared mixing length. du[a][b] is that of u_a along b. */
double subgrid_rate(icosa_subgrid which, double du[3][3]);

/* Fills in what follows from the depth and the surface. */
void describe_body(const step_plan *plan, surroundings *here);

/* Gives the kick: the changes of the velocity along each dimension, and then of the temperature. */
void penalise_node(const step_plan *plan, const surroundings *here, populations *p, double kick[4]);

/* A node's first state, from the initial flow's. */
macroscopic start_in_body(const step_plan *plan, const surroundings *here, macroscopic s);

/* Scales the nodes of one cell towards their mean. */
void limit_cell(const step_plan *plan, int count, const double *shares, populations *nodes);

/* One node of a face. */
typedef struct {
  int axis, side;
  unsigned streamed;
  face_kind kind;
  macroscopic edge, given; /* the last inner node's state; for an outflow, its mean one */
  double heat_flux, acceleration[3];
  const double *distance; /* of the layers from the boundary */
  double wave;            /* what an open boundary removes from the incoming wave */
  double lag;             /* an inflow's mean pressure over the present one, less 1 */
} face_node;

/* Sets the face's `wave` and `lag`, and advances its stored values, which lie `stride` apart.
 * `cell` has the nodes of the last cell, from the boundary inwards. */
void look_inwards(const step_plan *plan, const populations *cell, double *held, int64_t stride,
                  face_node *face);

static inline double pressure_of(const macroscopic *s) { return s->rho * s->theta; }
static inline double normal_of(const face_node *face) { return face->side ? 1 : -1; }
static inline double sound_of(const step_plan *plan, const macroscopic *s) {
  return sqrt(plan->gamma * s->theta);
}

static inline double outward_speed(const step_plan *plan, const face_node *face,
                                   const macroscopic *s) {
  return normal_of(face) * (s->u[face->axis] + plan->frame[face->axis]);
}

static inline bool at_shock(const macroscopic *a, const macroscopic *b) {
  const double ratio = pressure_of(a) / pressure_of(b);
  return fmax(ratio, 1 / ratio) >= SHOCK_PRESSURE_RATIO;
}

/* Makes the ghost at `distance` from the inner node that it continues: the mirror image if the rule
 * is among MIRRORING_FACES, else the last one. */
void copy_image(const step_plan *plan, const face_node *face, const populations *inner,
                populations *ghost);
void apply_rule(const step_plan *plan, const face_node *face, double distance, populations *ghost);

/* One node of an absorbing layer. `values` are those of the layer's face. */
typedef struct {
  const layer_shape *shape;
  int axis;
  const int *node;
  double *values;
} layer_place;

void note_mean_flux(const step_plan *plan, const layer_place *at, const populations *p);
void absorb_node(const step_plan *plan, const layer_place *at, double acceleration, populations *p);

/* `mean` is the node's first field of the mean, and the others lie `stride` apart. */
void average_node(const step_plan *plan, mean_task task, double *mean, int64_t stride,
                  populations *p);
