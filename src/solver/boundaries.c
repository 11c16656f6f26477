#include "solver/boundaries.h"

#include "base/error.h"
#include "lattice/velocity_set.h"
#include "problem/validate.h"

#include <math.h>

/* An outflow averages its velocity over this many crossings of the domain by sound: long enough to
 * let a pulse out, and short enough to follow a start from rest. */
static const double OUTFLOW_MEMORY = 4;

static face_kind rule_of(const icosa_boundary *boundary) {
#define RULE(which, name, rule, ...)                                                               \
  if (boundary->type == (which)) return rule;
  BOUNDARY_TYPES(RULE)
#undef RULE
  return FACE_NONE;
}

icosa_status check_boundary(const icosa_problem *problem, const icosa_set *set, int axis, int side,
                            icosa_error *error) {
  const icosa_boundary *boundary = &problem->boundaries[axis][side];
  if (boundary->type == ICOSA_PERIODIC) return ICOSA_OK;
  if (rule_of(boundary) == FACE_NONE)
    return BAD_INPUT(error, "type = %d: no such type of boundary", (int)boundary->type);
  if (axis >= set->dimensions) return BAD_INPUT(error, "a 2-D grid has no such side");
  if (problem->boundaries[axis][!side].type == ICOSA_PERIODIC)
    return BAD_INPUT(error, "%s needs a boundary too", side_name(axis, !side));
  for (int i = 0; i < set->count && boundary->type == ICOSA_SYMMETRY; i++)
    if (set_reflection(set, i, 1U << axis) < 0)
      return BAD_INPUT(
          error, "a symmetry plane needs a set that is its own mirror image in %c, and %s is not",
          AXIS_NAME(axis), set->name);
  if (boundary->type != ICOSA_WALL) return ICOSA_OK;
  TRY(require_vector("velocity", boundary->velocity, set->dimensions, error));
  if (boundary->velocity[axis] != 0)
    return BAD_INPUT(error,
                     "velocity: the %c component is %g, but a wall moves within its plane only",
                     AXIS_NAME(axis), boundary->velocity[axis]);
  if (boundary->temperature != 0 && !problem->fluid.compressible)
    return BAD_INPUT(error, "temperature = %g: an isothermal fluid has none",
                     boundary->temperature);
  return require_not_negative("temperature", boundary->temperature, error);
}

static bool is_driven_wall(const icosa_boundary *b) {
  return b->type == ICOSA_WALL &&
         (b->temperature > 0 || b->velocity[0] != 0 || b->velocity[1] != 0 || b->velocity[2] != 0);
}

face_plan plan_face(const flow_domain *domain, int axis, int side) {
  const icosa_boundary *boundary = &domain->problem.boundaries[axis][side];
  const unit_scales *unit = &domain->unit;
  const bool wall = boundary->type == ICOSA_WALL, symmetry = boundary->type == ICOSA_SYMMETRY;
  face_plan face = {.kind = is_driven_wall(boundary) ? FACE_DRIVEN_WALL : rule_of(boundary)};
  face.averaging_rate = sqrt(domain_gamma(domain)) * unit->speed * unit->time /
                        (OUTFLOW_MEMORY * axis_length(&domain->axes[axis]));
  face.isothermal = boundary->temperature > 0;
  face.temperature = boundary->temperature / unit->temperature - 1;
  for (int a = 0; a < 3 && wall; a++)
    face.velocity[a] = boundary->velocity[a] / unit->speed;
  const bool bounces =
      wall && !(face.kind == FACE_DRIVEN_WALL && domain->problem.fluid.compressible);
  for (int i = 0; i < domain->set.count; i++)
    face.image[i] = (uint8_t)set_reflection(&domain->set, i,
                                            bounces    ? 7
                                            : symmetry ? 1U << axis
                                                       : 0);
  return face;
}

boundary_traits traits_of_boundaries(const icosa_problem *problem) {
  boundary_traits traits = {0};
  for (int i = 0; i < 6; i++) {
    const icosa_boundary *b = &problem->boundaries[i / 2][i % 2];
    traits.open |= rule_of(b) == FACE_INFLOW || rule_of(b) == FACE_OUTFLOW ||
                   problem->sponges[i / 2][i % 2].strength > 0;
    traits.walls |= b->type == ICOSA_WALL;
    traits.driven |= is_driven_wall(b);
    traits.unsteady |= rule_of(b) == FACE_INFLOW && b->state.function && !b->state.steady;
  }
  return traits;
}
