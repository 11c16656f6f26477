/* Makes a domain from a problem, and applies a scheme to it. */
#include "base/error.h"
#include "base/numbers.h"
#include "lattice/velocity_set.h"
#include "problem/bodies.h"
#include "problem/boundaries.h"
#include "problem/require.h"
#include "problem/resolution.h"
#include "problem/start.h"
#include "problem/validate.h"

#include <glib.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static const double MAX_STEPS = 1e15;

static icosa_status lattice_step(const flow_domain *domain, double *step, icosa_error *error) {
  if (domain->set.spacing == 0)
    return BAD_INPUT(error, "%s is an off-lattice set: its velocities do not end on nodes",
                     domain->set.name);
  if (domain->problem.order != 1)
    return BAD_INPUT(error, "it needs grid.order = 1, not %d", domain->problem.order);
  if (domain->problem.scheme.streaming != ICOSA_INTERPOLATION)
    return BAD_INPUT(error, "it streams exactly, so leave out scheme.streaming");
  double width;
  TRY(grid_equal_width(domain->grid, &width, error));
  *step = width / (domain->set.spacing * domain->unit.speed);
  return ICOSA_OK;
}

static icosa_status choose_time(flow_domain *domain, icosa_error *error) {
  const icosa_time *time = &domain->problem.time;
  icosa_derived *derived = &domain->derived;
  double cells_per_time = 0;
  for (int a = 0; a < domain->set.dimensions; a++)
    cells_per_time = fmax(cells_per_time, (set_reach(&domain->set, a) * domain->unit.speed +
                                           fabs(domain->problem.scheme.frame[a])) /
                                              domain->grid->smallest_cell[a]);
  double step =
      time->cfl > 0 ? time->cfl / (cells_per_time * domain->grid->cell.stride) : time->step;
  if (time->on_lattice && lattice_step(domain, &step, error) != ICOSA_OK) {
    error_add_context(error, "time.step = \"lattice\"");
    return ICOSA_BAD_INPUT;
  }
  domain->unit.time = derived->time_step = step;
  derived->longest_shift = cells_per_time * step;
  derived->cfl = derived->longest_shift * domain->grid->cell.stride;
  if (!(step > 0 && derived->longest_shift < 1e12))
    return BAD_INPUT(error, "time.step = %g: it moves populations by %g cells", step,
                     derived->longest_shift);
  const double steps =
      time->steps > 0 ? (double)time->steps : ceil(time->stop / step * (1 - 1e-12));
  if (steps > MAX_STEPS)
    return BAD_INPUT(error, "time: %g steps; the limit is %g", steps, MAX_STEPS);
  derived->steps = (int64_t)steps;
  for (int a = 0; a < domain->set.dimensions; a++)
    if (!domain->grid->periodic[a] && domain_reach(domain, a) > domain->grid->length[a])
      return BAD_INPUT(
          error,
          "time.step = %g: populations would move by %g, across the whole of the bounded axis %c",
          step, domain_reach(domain, a), AXIS_NAME(a));
  return ICOSA_OK;
}

static icosa_status derive_sizes(flow_domain *domain, icosa_error *error) {
  const icosa_problem *problem = &domain->problem;
  icosa_derived *derived = &domain->derived;
  snprintf(derived->velocity_set, sizeof derived->velocity_set, "%s", domain->set.name);
  derived->dimensions = domain->set.dimensions;
  derived->degree = domain->set.degree, derived->order = problem->order;
  derived->equilibrium_order = problem->scheme.equilibrium_order
                                   ? problem->scheme.equilibrium_order
                                   : min_int(4, domain->set.degree / 2);
  derived->populations = domain->set.count * (problem->fluid.compressible ? 2 : 1);
  domain->moments = problem->scheme.subgrid           ? MAX_MOMENTS
                    : problem->body_count             ? MOMENT_SOLID + 1
                    : problem->scheme.shock_capturing ? MOMENT_SENSOR + 1
                    : problem->fluid.compressible     ? STATE_MOMENTS
                                                      : MOMENT_TEMPERATURE;
  double nodes = 1;
  for (int a = 0; a < 3; a++)
    nodes *= derived->nodes[a] = domain->grid->nodes[a];
  if (nodes > 1e18)
    return BAD_INPUT(error, "grid: %g nodes need %g GB of memory or more", nodes,
                     nodes * derived->populations * 4e-9);
  derived->node_count = (int64_t)derived->nodes[0] * derived->nodes[1] * derived->nodes[2];
  derived->layer_nodes = (int64_t)grid_padded_nodes(domain->grid, 0) *
                             grid_padded_nodes(domain->grid, 1) *
                             grid_padded_nodes(domain->grid, 2) -
                         derived->node_count;
  memcpy(derived->layer_cells, domain->grid->layer_cells, sizeof derived->layer_cells);
  const quad_mesh *mesh = domain->grid->mesh;
  if (mesh)
    derived->mesh_cells = mesh->cell_count, derived->split_triangles = mesh->split_triangles,
    derived->mesh_quality = mesh->quality;
  return ICOSA_OK;
}

/* Leaves 0 in the switches that are off, so that they read as truth values. */
static icosa_scheme with_paper_defaults(icosa_scheme s, bool on_mesh) {
  if (!s.streaming) s.streaming = on_mesh ? ICOSA_PROJECTION : ICOSA_INTERPOLATION;
  if (!s.collision) s.collision = ICOSA_BGK;
  s.shock_capturing = s.shock_capturing == ICOSA_ON;
  s.positivity = s.positivity == ICOSA_ON;
  s.consistent_start = s.consistent_start == ICOSA_ON;
  return s;
}

icosa_status domain_apply_scheme(flow_domain *domain, const scheme_choice *choice,
                                 icosa_error *error) {
  icosa_problem *problem = &domain->problem;
  const icosa_fluid *fluid = &problem->fluid;
  apply_choice(choice, problem);
  problem->scheme = domain->derived.scheme =
      with_paper_defaults(choice->scheme, domain->grid->mesh);
  domain->derived.scheme.manual = true;
  TRY(validate_scheme(problem, &domain->set, error));
  domain->grid = grid_with_nodes(domain->grid, problem->scheme.streaming == ICOSA_INTERPOLATION);
  domain->derived.reference_temperature = domain->unit.temperature =
      fluid->compressible ? fluid->reference_temperature : 1;
  domain->unit.speed = fluid->compressible
                           ? sqrt(domain_gas_constant(domain) * fluid->reference_temperature)
                           : fluid->sound_speed;
  TRY(choose_time(domain, error));
  domain->derived.relaxation_time = domain_viscosity(domain) + 0.5;
  return derive_sizes(domain, error);
}

icosa_status domain_add_layers(flow_domain *domain, const int cells[3][2], icosa_error *error) {
  TRY(grid_with_layers(domain->grid, cells, &domain->memory, &domain->grid, error));
  return derive_sizes(domain, error);
}

static boundary_condition condition_of(const icosa_boundary *b) {
  return (boundary_condition){
      b->type,
      b->where,
      b->state,
      {{b->velocity[0], b->velocity[1], b->velocity[2]}, b->velocity_formula},
      {{b->temperature}, b->temperature_formula},
      {{b->pressure}, b->pressure_formula},
      {{b->heat_flux}, b->heat_flux_formula},
      b->slip,
      b->layer,
      false};
}

static const char *key_of(arena *memory, const char *table, const char *name) {
  g_autofree char *key = g_strdup_printf("%s.%s.state", table, name);
  return arena_copy_text(memory, key);
}

static icosa_status add_boundary(flow_domain *domain, int number, const icosa_boundary *first,
                                 const icosa_sponge *sponge, icosa_error *error) {
  const grid_boundary *place = &domain->grid->boundaries[number];
  const char *name = place->name;
  domain_boundary *b = &domain->boundaries[number];
  boundary_condition *conditions =
      ARENA_NEW(&domain->memory, boundary_condition, first->next ? ICOSA_MAX_PATCHES : 1);
  *b = (domain_boundary){place->name,
                         number,
                         place->axis,
                         place->side,
                         0,
                         conditions,
                         *sponge,
                         key_of(&domain->memory, "boundaries", name),
                         .sponge_key = key_of(&domain->memory, "sponges", name)};
  const icosa_mesh_boundary *entry =
      place->axis == NO_AXIS ? &domain->problem.mesh.boundaries[place->entry] : NULL;
  if (entry) b->is_body = entry->is_body, b->pivot = vector_of(entry->pivot);
  if (!conditions || !b->state_key || !b->sponge_key) return OUT_OF_MEMORY(error);
  for (const icosa_boundary *given = first; given && given->type; given = given->next)
    conditions[b->count++] = condition_of(given);
  return ICOSA_OK;
}

icosa_status domain_create(const icosa_problem *given, icosa_precision precision,
                           flow_domain *domain, icosa_error *error) {
  const icosa_fluid *fluid = &given->fluid;
  const icosa_problem *problem = &domain->problem;
  *domain =
      (flow_domain){.problem = *given,
                    .precision = precision == ICOSA_HALF ? ICOSA_SINGLE : precision,
                    .stores_half = precision == ICOSA_HALF,
                    .unit.density = 1,
                    .default_temperature = fluid->compressible ? fluid->reference_temperature : 1};
  if (icosa_set_load(problem->velocity_set ? problem->velocity_set : "", &domain->set, error) !=
      ICOSA_OK) {
    error_add_context(error, "velocity_set");
    return error->status;
  }
  TRY(lay_out_grid(&domain->problem, &domain->memory, error));
  TRY(validate_problem(problem, &domain->set, error));
  if (fluid->at_temperature == 0)
    domain->problem.fluid.at_temperature = fluid->reference_temperature;
  domain->given = choice_of(&domain->problem);
  const double *g = problem->acceleration;
  domain->acceleration = (given_value){{g[0], g[1], g[2]}, problem->acceleration_formula};
  TRY(grid_create(problem, &domain->memory, &domain->grid, error));
  for (int number = 0; number < domain->grid->boundary_count; number++) {
    const grid_boundary *b = &domain->grid->boundaries[number];
    TRY(b->axis == NO_AXIS
            ? add_boundary(domain, number, &problem->mesh.boundaries[b->entry].boundary,
                           &problem->mesh.boundaries[b->entry].sponge, error)
            : add_boundary(domain, number, &problem->boundaries[b->axis][b->side],
                           &problem->sponges[b->axis][b->side], error));
  }
  if (problem->mass_flux.held && !domain->grid->periodic[problem->mass_flux.axis])
    return BAD_INPUT(error, "mass_flux: it must run along a periodic axis of the grid");
  TRY(start_create(domain, error));
  FOR_EACH_BOUNDARY (b, domain)
    FOR_EACH_CONDITION (c, b)
      TRY(mark_supersonic_outflow(domain, b, (boundary_condition *)c, error));
  return bodies_create(domain, error);
}

void domain_free(flow_domain *domain) { arena_free(&domain->memory); }
