/* A rank's part of a box, and the steps of its set-up, which each have a file in this folder. */
#pragma once

#include "backend/block.h"
#include "grid/box/box.h"
#include "grid/box/partition.h"
#include "grid/kinds.h"
#include "problem/motion.h"

/* What a layer is tuned to, in lattice units: the means over its side of the velocity along its
 * axis, of the speed and of the speed of sound; and the pressure that the flow gains on its way
 * through. */
enum { STREAM_DRIFT, STREAM_SPEED, STREAM_SOUND, STREAM_GAIN, STREAM_MEANS };

/* The host's copy of a face's fields, and the condition that holds at each of its nodes. */
typedef struct {
  void *values;
  const boundary_condition **conditions;
  double *solid; /* the solid fraction of the fixed bodies at each, if there are any */
  double stream[STREAM_MEANS];
} face_copy;

typedef struct {
  node_range *reach; /* for each fixed body, the range of this rank's nodes that it acts on */
  bounds *extents; /* for each body that moves, that of its skin about its pivot, before it does */
  motion_request motion;
} immersed_bodies;

/* The forces and sponge states of the steps to come. */
typedef struct {
  arena memory;
  level_layout layout;
  int time_levels;
  char *values;
} forcing_batch;

typedef struct {
  halo_hook *hook;
  int neighbours[3][2]; /* ranks or NO_RANK, by axis and side */
  size_t bytes_sent;
} halo_exchange;

typedef struct {
  subdomain head;
  arena memory;
  const flow_domain *domain;
  partition split;
  step_plan plan;
  backend *engine;
  halo_exchange halo;
  face_copy faces[3][2];
  bool force_is_uniform; /* the force is then the plan's acceleration, and its fields are 0 */
  forcing_batch ahead;
  immersed_bodies bodies;
} box_subdomain;

static inline box_subdomain *box_of(const subdomain *head) { return (box_subdomain *)head; }

#define BOX_OPERATION(name) __typeof__(*box_subdomain_ops.name) box_##name
BOX_OPERATION(estimate);
BOX_OPERATION(update_subgrid);
BOX_OPERATION(array);
BOX_OPERATION(copy_layer);
BOX_OPERATION(layer_bytes);
BOX_OPERATION(at_points);
BOX_OPERATION(on_lattice);
BOX_OPERATION(whole_fields);
BOX_OPERATION(boundary_loads);
BOX_OPERATION(wall_points);
BOX_OPERATION(begin_sums);
BOX_OPERATION(add_sample);
#undef BOX_OPERATION

/* planning.c */
icosa_status split_domain(const flow_domain *domain, int ranks, partition *split,
                          icosa_error *error);
icosa_status plan_create(const flow_domain *domain, const partition *split, int rank, int threads,
                         arena *memory, step_plan *plan, icosa_error *error);

/* halo.c: connects the back end to the neighbouring ranks. */
icosa_status halo_create(box_subdomain *sub, icosa_error *error);

/* immersion.c: sends the fixed bodies' fields to the back end, and finds their reach. */
icosa_status immerse_bodies(box_subdomain *sub, icosa_error *error);

/* distance_fields.c: fills the bodies' `extents`, and all of their `motion` but the poses. */
icosa_status describe_motion(box_subdomain *sub, icosa_error *error);
double motion_values(const flow_domain *domain); /* about how many that takes */

/* poses.c: queues the poses of the steps from `first_step` on, and may lower their number. With 0
 * steps, it places the bodies as they are at that step. */
icosa_status queue_poses_from(box_subdomain *sub, int64_t first_step, int64_t *steps,
                              icosa_error *error);
node_range reach_of_body(const box_subdomain *sub, int body,
                         const body_pose *pose); /* in the box */

/* forcing.c: forces and sponge states that are functions go into the nodes' fields. */
/* Sets them for the collision that ends at `step`; without `all`, only those that change with time.
 */
icosa_status forcing_update(box_subdomain *sub, int64_t step, bool all, icosa_error *error);
/* Fills `ahead` for the collisions from `first` on, and lowers `*steps` to as many as that holds.
 */
icosa_status forcing_evaluate_ahead(box_subdomain *sub, int64_t first, int64_t *steps,
                                    icosa_error *error);
double forcing_values_ahead(const flow_domain *domain); /* the size of that, over all ranks */

/* faces.c: the boundaries' values. The steps must not pass a multiple of the plan's time levels. */
icosa_status faces_create(box_subdomain *sub, icosa_error *error);
icosa_status faces_prepare(box_subdomain *sub, int64_t first, int steps, icosa_error *error);

/* layers.c: the absorbing layers. */
int nodes_of_layer(const grid_axis *whole, int side);
bool ends_duct(const flow_domain *domain, const domain_boundary *b);
double averaging_rate_of(const flow_domain *domain, const domain_boundary *b);
icosa_status layer_create(box_subdomain *sub, int axis, int side, icosa_error *error);
icosa_status layer_tune(box_subdomain *sub, int axis, int side,
                        icosa_error *error); /* to `stream` */

/* layer_streams.c: sets each face's `stream` from the initial flow. From then on an outflow's
 * follows the flow, for which the second call may lower `*steps`. */
icosa_status layers_start(box_subdomain *sub, icosa_error *error);
icosa_status layers_prepare(box_subdomain *sub, int64_t first_step, int64_t *steps,
                            icosa_error *error);

/* start.c */
icosa_status write_initial_flow(box_subdomain *sub, icosa_error *error);

/* initial_fluxes.c: adds the stress and heat flux of the initial gradients, as a collision would
 * leave them. */
icosa_status add_initial_fluxes(box_subdomain *sub, icosa_error *error);

/* points.c: finds the cell of a coordinate. A periodic axis takes any. */
axis_point locate(const box_subdomain *sub, int axis, double position);
