#include "fitting/walls.h"

#include "base/error.h"
#include "fitting/layout.h"
#include "problem/motion.h"
#include "problem/require.h"

icosa_status require_fixed_shape(const icosa_problem *problem, const icosa_body *b,
                                 icosa_error *error) {
  const icosa_axis *z = &problem->axes[2];
  if (b->shape != ICOSA_SPHERE && b->shape != ICOSA_BOX && b->shape != ICOSA_OUTLINE)
    return BAD_INPUT(error, "a fitted mesh needs a sphere, a box or an outline");
  if (body_moves(b)) return BAD_INPUT(error, "motion: a fitted mesh does not move");
  if (b->rotate[0] != 0 || b->rotate[1] != 0 || b->spin[0] != 0 || b->spin[1] != 0)
    return BAD_INPUT(error, "on a fitted mesh, rotate and spin are about z alone");
  if (b->velocity[0] != 0 || b->velocity[1] != 0 || b->velocity_formula.function)
    return BAD_INPUT(error,
                     "velocity: no fluid passes a fitted wall, so it must be a constant along z");
  if ((b->spin[2] != 0 || b->spin_formula.function) && (b->shape != ICOSA_SPHERE || b->has_pivot))
    return BAD_INPUT(error, "spin: on a fitted mesh only a circle can spin, and about its center");
  if (b->shape == ICOSA_BOX && b->from[2] < b->to[2] && (b->from[2] > z->from || b->to[2] < z->to))
    return BAD_INPUT(
        error, "its box ends within the z axis, but a fitted mesh is extruded along all of that");
  return ICOSA_OK;
}

static icosa_status spinning_surface(void *context, const double position[3], double time,
                                     double value[3], icosa_error *error) {
  const solid_shape *solid = context;
  const icosa_formula *changing = &solid->body->spin_formula;
  vector spin = vector_of(solid->body->spin);
  if (changing->function) TRY(changing->function(changing->context, NULL, time, spin.at, error));
  const vector velocity =
      plus(vector_of(solid->body->velocity), 1,
           cross((vector){{0, 0, spin.at[2]}}, minus(vector_of(position), solid->pivot)));
  memcpy(value, velocity.at, sizeof velocity.at);
  return ICOSA_OK;
}

static icosa_status changing_heat_flux(void *context, const double position[3], double time,
                                       double value[3], icosa_error *error) {
  (void)position;
  const icosa_formula *given = &((const solid_shape *)context)->body->heat_flux_formula;
  return given->function(given->context, NULL, time, value, error);
}

static icosa_mesh_boundary wall_of(const solid_shape *solid, int number) {
  const icosa_body *b = solid->body;
  icosa_mesh_boundary wall = {b->name,
                              {ICOSA_WALL,
                               {0, 0, b->velocity[2]},
                               b->temperature,
                               .heat_flux = b->heat_flux,
                               .slip = b->slip},
                              .number = number,
                              .is_body = true,
                              .pivot = {solid->pivot.at[0], solid->pivot.at[1], b->pivot[2]}};
  if (b->spin[2] != 0 || b->spin_formula.function)
    wall.boundary.velocity_formula =
        (icosa_formula){spinning_surface, (void *)solid, .steady = !b->spin_formula.function};
  if (b->heat_flux_formula.function)
    wall.boundary.heat_flux_formula =
        (icosa_formula){changing_heat_flux, (void *)solid, .steady = false};
  return wall;
}

icosa_status move_to_mesh(icosa_problem *problem, const solid_shape *solids, arena *memory,
                          icosa_error *error) {
  icosa_mesh_boundary *all = ARENA_NEW(memory, icosa_mesh_boundary,
                                       SIDES_IN_PLANE + problem->body_count),
                      *next = all;
  if (!all) return OUT_OF_MEMORY(error);
  for (int i = 0; i < SIDES_IN_PLANE; i++) {
    const int a = i / 2, side = i % 2;
    const bool periodic = problem->boundaries[a][side].type == ICOSA_PERIODIC;
    if (periodic != (problem->boundaries[a][!side].type == ICOSA_PERIODIC))
      return BAD_INPUT(error, "boundaries: %s and %s need a boundary each, or neither",
                       side_name(a, 0), side_name(a, 1));
    if (!periodic || side == 0)
      *next++ = (icosa_mesh_boundary){side_name(a, side), problem->boundaries[a][side],
                                      periodic ? side_name(a, 1) : NULL,
                                      .sponge = problem->sponges[a][side]};
  }
  for (int i = 0; i < problem->body_count; i++)
    *next++ = wall_of(&solids[i], group_of_body(i));
  memset(problem->axes, 0, 2 * sizeof *problem->axes);
  memset(problem->boundaries, 0, 2 * sizeof *problem->boundaries);
  memset(problem->sponges, 0, 2 * sizeof *problem->sponges);
  problem->body_count = 0, problem->bodies = NULL;
  problem->mesh = (icosa_mesh){"fitted", .refine = problem->mesh.refine,
                               .boundary_count = (int)(next - all), .boundaries = all};
  return ICOSA_OK;
}
