/* One rank's part of the grid, with the back end that holds the flow on it. This is all that the
 * solver and the checkpoint know of the grid's layout. Every rank makes each call. */
#pragma once

#include "backend/backend.h"
#include "icosa/run.h"
#include "problem/domain.h"
#include "storage/archive.h"

typedef struct {
  size_t host_bytes, halo_bytes; /* beside the back end's own; and sent in each step */
} subdomain_sizes;

/* The head of each kind's own struct. */
typedef struct subdomain {
  const struct subdomain_ops *ops;
  backend *engine;
  step_plan *plan; /* the solver may change its acceleration between steps */
  subdomain_sizes sizes;
} subdomain;

/* Refuses a grid that cannot be split among the ranks, and sets the domain's bytes_needed and
 * reserved_bytes. It allocates nothing. `output` is NULL for a solver that writes nothing. */
icosa_status subdomain_estimate(flow_domain *domain, const icosa_output *output,
                                const icosa_options *options, icosa_error *error);

/* Plans the step, and sets up the bodies, forces, boundaries and initial flow. The domain must
 * outlive the subdomain. Destroy `*created` even if this fails. */
icosa_status subdomain_create(const flow_domain *domain, const backend_kind *kind,
                              const icosa_options *options, subdomain **created,
                              icosa_error *error);
void subdomain_destroy(subdomain *sub);

/* Evaluates the boundary values, forces, sponge states and poses of the steps from `first_step` on.
 * It may lower their number. If one of the case's functions fails, the flow is still fit for a
 * checkpoint.
 */
icosa_status subdomain_prepare(subdomain *sub, int64_t first_step, int64_t *steps,
                               icosa_error *error);

/* Sets the forces, sponge states and bodies to those of `step`, for a restart. */
icosa_status subdomain_set_step(subdomain *sub, int64_t step, icosa_error *error);

icosa_status subdomain_update_subgrid(subdomain *sub, icosa_error *error);

/* Counts this rank's nodes whose state is not physical, and gives the position of the middle one.
 */
icosa_status subdomain_find_invalid(subdomain *sub, int64_t *count, double position[3],
                                    icosa_error *error);

/* The arrays that carry the flow from one step to the next. From KEPT_OUTFLOW on, they belong to a
 * boundary: the last on a mesh, and the others on a box. */
typedef enum {
  KEPT_MEAN, /* of time_mean.h, which no checkpoint holds */
  KEPT_POPULATIONS,
  KEPT_SENSOR,
  KEPT_SUBGRID,
  KEPT_KICKS,
  KEPT_OUTFLOW,
  KEPT_INFLOW,
  KEPT_LAYER,
  KEPT_LAYER_STREAM,
  KEPT_BOUNDARY,
  KEPT_KINDS
} kept_kind;

typedef struct {
  kept_kind kind;
  int boundary;
  array_part part; /* it has no layers if the run has no such array */
  bool is_ours;    /* this rank holds a part */
  int axes[3];     /* of a box, that the part's own run along; NO_AXIS where there is none */
} kept_array;

kept_array subdomain_array(const subdomain *sub, kept_kind kind, int boundary);

/* Copies the layer that `array->part` names. `values` needs subdomain_layer_bytes, which is enough
 * for any rank. */
icosa_status subdomain_copy_layer(subdomain *sub, const kept_array *array, void *values,
                                  copy_direction direction, icosa_error *error);
size_t subdomain_layer_bytes(const subdomain *sub);
