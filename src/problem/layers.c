#include "problem/layers.h"

#include "base/error.h"
#include "base/numbers.h"
#include "problem/bodies.h"
#include "problem/boundaries.h"
#include "problem/forces.h"
#include "problem/states.h"

enum { NODES_DEEP = 20, MIN_CELLS = 3, SIDE_SAMPLES = 1 << 10 };

/* The gas behind a stronger shock is nearly as fast as MAX_LAYER_MACH. */
static const double MAX_JUMP = 3;

/* Differences below this Mach number, or below this share of a density or a pressure, are rounding.
 */
static const double ROUNDING = 1e-9;

/* Says why a side cannot have a layer, or returns NULL. */
static const char *obstacle_to_layer(const flow_domain *domain, const domain_boundary *b) {
  if (boundary_kinds(domain, b) & ~(unsigned)ABSORBING_FACES)
    return "it needs far fields or outflows over the whole side";
  return boundary_changes(b) ? "it would absorb the changes of the side's values with time" : NULL;
}

static bool states_differ(const flow_domain *domain, const icosa_state *a, const icosa_state *b) {
  return length_of(minus(vector_of(a->velocity), vector_of(b->velocity))) /
                 state_sound_speed(domain, a) +
             fabs(a->density / b->density - 1) + fabs(a->pressure / b->pressure - 1) >
         ROUNDING;
}

/* What the far fields of a side prescribe. */
typedef struct {
  bool enters, varies_along, varies_across, is_fast, meets_body;
} far_stream;

static icosa_status look_at_far_fields(const flow_domain *domain, const domain_boundary *b,
                                       far_stream *found, icosa_error *error) {
  const node_sample sample = grid_sample(domain->grid, SIDE_SAMPLES, b->number);
  icosa_state first = {0}, on_side, inside;
  for (int i = 0; i < sample.total; i++) {
    const boundary_point point = sampled_boundary_point(domain, &sample, i);
    const boundary_condition *c;
    TRY(condition_at(&point, &c, error));
    if (c->type != ICOSA_FAR_FIELD) continue;
    const vector normal = vector_of(point.normal),
                 inner_point = plus(vector_of(point.position),
                                    -domain->grid->smallest_cell[b->axis] / 2, normal);
    TRY(flow_state_at(domain, &c->state, b->state_key, point.position, 0, &on_side, error));
    TRY(flow_state_at(domain, &c->state, b->state_key, inner_point.at, 0, &inside, error));
    if (first.density == 0) first = on_side;
    found->enters |= inner(vector_of(on_side.velocity), normal) <
                     -ROUNDING * state_sound_speed(domain, &on_side);
    found->varies_along |= states_differ(domain, &on_side, &first);
    found->varies_across |= states_differ(domain, &on_side, &inside);
    found->is_fast |= state_mach(domain, &on_side) > MAX_LAYER_MACH;
    found->meets_body |= !is_in_fluid(domain, vector_of(point.position));
  }
  return ICOSA_OK;
}

static bool meets_wall(const flow_domain *domain, const domain_boundary *b) {
  FOR_EACH_BOUNDARY (other, domain) {
    if (other->axis == b->axis || !(boundary_kinds(domain, other) & WALL_FACES)) continue;
    const node_sample sample = grid_sample(domain->grid, SIDE_SAMPLES, other->number);
    for (int i = 0; i < sample.total; i++) {
      boundary_point corner = sampled_boundary_point(domain, &sample, i);
      const boundary_condition *c;
      corner.position[b->axis] = (b->side ? domain->grid->to : domain->grid->from)[b->axis];
      if (condition_at(&corner, &c, &(icosa_error){0}) == ICOSA_OK && c->type == ICOSA_WALL)
        return true;
    }
  }
  return false;
}

/* To a flow that pulses slowly, a layer is a long piece of duct, whose fluid must be pushed too. */
static bool ends_pulsing_duct(const flow_domain *domain, const domain_boundary *b) {
  bool pulses = force_changes(domain);
  FOR_EACH_BOUNDARY (other, domain)
    pulses |= other->axis == b->axis && boundary_changes(other);
  return pulses && meets_wall(domain, b);
}

/* A layer imposes a far field's state at its far end. So that state must also be the one that
 * arrives at the side: a profile would spread on its way in, and a wall would grow one. */
static icosa_status pick_cells(const flow_domain *domain, const expected_states *expected,
                               const domain_boundary *b, int *cells, icosa_error *error) {
  far_stream far = {0};
  TRY(look_at_far_fields(domain, b, &far, error));
  const bool changes_state =
      far.varies_across ||
      (far.enters && (far.varies_along || far.meets_body || meets_wall(domain, b)));
  const bool is_fast =
      far.is_fast || (boundary_kinds(domain, b) & 1U << FACE_OUTFLOW &&
                      state_mach(domain, &expected->given.at[MAX_MACH]) > MAX_LAYER_MACH);
  if (!changes_state && !is_fast && !ends_pulsing_duct(domain, b) && expected->jump < MAX_JUMP)
    *cells = max_int(MIN_CELLS, divide_up(NODES_DEEP, domain->problem.order + 1));
  return ICOSA_OK;
}

icosa_status choose_layers(flow_domain *domain, const expected_states *expected,
                           const int (*stored)[2], icosa_error *error) {
  if (domain->grid->mesh) return ICOSA_OK;
  int cells[3][2] = {{0}};
  FOR_EACH_BOUNDARY (b, domain) {
    const char *obstacle = obstacle_to_layer(domain, b);
    int given = 0, *own = &cells[b->axis][b->side];
    FOR_EACH_CONDITION (c, b) {
      if (given && c->layer && c->layer != given)
        return BAD_INPUT(error, "boundaries.%s: its entries give different values of layer",
                         b->name);
      if (c->layer) given = c->layer;
    }
    if (given > 0 && obstacle)
      return BAD_INPUT(error, "boundaries.%s.layer: %s", b->name, obstacle);
    *own = max_int(0, given);
    if (given || obstacle || b->count == 0) continue;
    if (stored)
      *own = stored[b->axis][b->side];
    else if (expected)
      TRY(pick_cells(domain, expected, b, own, error));
  }
  return domain_add_layers(domain, cells, error);
}
