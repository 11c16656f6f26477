/* The reference back end on a mesh. */
#pragma once

#include "backend/reference/physics.h"
#include "grid/mesh/plan.h"

icosa_status reference_create_on_mesh(const step_plan *plan, const char *path, backend **created,
                                      icosa_error *error);

/* One node of a mesh's boundary. Populations are whole here, and not less their values at rest. */
typedef struct {
  int rule;
  double normal[3], rate, heat_flux;
  double entering[ICOSA_MAX_VELOCITIES]; /* the rate at which each velocity leaves the boundary */
  macroscopic given, held;
  populations met;

  /* The rule sets these, and renews `held`. */
  populations added;
  double momentum_flux[3], heat;
} boundary_node;

void apply_mesh_rule(const step_plan *plan, boundary_node *b);
