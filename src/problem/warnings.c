#include "problem/warnings.h"

#include "base/error.h"
#include "problem/bodies.h"
#include "problem/boundaries.h"
#include "problem/require.h"
#include "problem/states.h"
#include "problem/validate.h"

#include <math.h>
#include <stdio.h>

/* Walls slip, which adds about 16 squared Knudsen numbers to a channel's speed, as measured on
 * Poiseuille flow. From one per cent on, that draws a warning. */
static const double SLIP_PER_KNUDSEN2 = 16, MAX_SLIP = 0.01;

/* Streaming amplifies by 2e-6 a step in a cell of this quality, and not at all above 0.44. */
static const double POOR_QUALITY = 0.2;

/* Without walls, the length is that of the longest wave. */
static void warn_of_rarefaction(const flow_domain *domain, const expected_states *expected,
                                warning_log *warnings) {
  const icosa_state *s = &expected->start.at[MIN_PRESSURE];
  double gap = gap_between_walls(domain);
  for (int i = 0; i < domain->problem.body_count; i++) {
    double nodes = 1;
    const double size = body_size(domain, i, &nodes);
    gap = fmin(gap > 0 ? gap : INFINITY, size * fmax(1, domain->solids[i].least_spacings / nodes));
  }
  double length = gap;
  for (int a = 0; a < domain->set.dimensions && gap == 0; a++)
    length = fmax(length, domain->grid->length[a]);
  const double knudsen = domain_dynamic_viscosity(domain, s->density, s->temperature) /
                         (sqrt(s->pressure) * sqrt(s->density) * length);
  if (SLIP_PER_KNUDSEN2 * knudsen * knudsen <= MAX_SLIP) return;
  add_warning(warnings, ICOSA_WARN_KNUDSEN,
              "the Knudsen number nu / (c L) is %.2g, with L = %g: %s. %s", knudsen, length,
              gap > 0 ? "the flow will slip along the walls, and be faster than the Navier-Stokes "
                        "equations have it"
                      : "the flow will depart from the Navier-Stokes equations",
              domain->problem.fluid.compressible
                  ? "The gas is rarefied, which icosa does not model"
                  : "Raise fluid.sound_speed until it is below 0.01");
}

static void warn_of_fluid(const flow_domain *domain, const expected_states *expected,
                          warning_log *warnings) {
  const icosa_fluid *fluid = &domain->problem.fluid;
  const double mach = state_mach(domain, &expected->given.at[MAX_MACH]);
  if (!fluid->compressible && mach > MAX_ISOTHERMAL_MACH * (1 + 1e-9))
    add_warning(warnings, ICOSA_WARN_MACH,
                "the case's own states and walls have a Mach number of %.3g; above %g an "
                "isothermal fluid is inaccurate, so "
                "raise fluid.sound_speed or use a compressible one",
                mach, MAX_ISOTHERMAL_MACH);
  if (!fluid->compressible || fluid->viscosity_law == ICOSA_CONSTANT_VISCOSITY) return;
  const double ratio = domain_sutherland(domain) / fluid->at_temperature;
  if (fluid->dynamic_viscosity == 0)
    add_warning(warnings, ICOSA_WARN_NO_EFFECT,
                "fluid.viscosity_law has no effect, since dynamic_viscosity is 0");
  if (fluid->viscosity_law != ICOSA_SUTHERLAND) return;
  if (fluid->sutherland_temperature > 0 && (ratio > MAX_SUTHERLAND || ratio < MIN_SUTHERLAND))
    add_warning(warnings, ICOSA_WARN_DOUBTFUL_VALUE,
                "fluid.viscosity_law.sutherland_temperature = %g is %.3g times at_temperature; are "
                "both in the case's units?",
                fluid->sutherland_temperature, ratio);
}

static double second_node_depth(const flow_domain *domain, const domain_boundary *b) {
  const flow_grid *grid = domain->grid;
  if (b->axis == NO_AXIS) return grid_cell_width(grid, 1, 0) * grid->cell.point[1];
  const int nodes = grid->nodes[b->axis];
  return fabs(grid_coordinate(grid, b->axis, ICOSA_AT_NODES, b->side && nodes > 1 ? nodes - 2 : 1) -
              (b->side ? grid->to : grid->from)[b->axis]);
}

static void warn_of_sponge(const flow_domain *domain, const domain_boundary *b,
                           warning_log *warnings) {
  const icosa_sponge *sponge = &b->sponge;
  const int a = b->axis;
  const double *lengths = domain->grid->length,
               length = a == NO_AXIS ? fmax(lengths[0], lengths[1]) : lengths[a];
  if (sponge->width == 0) return;
  if (sponge->strength == 0)
    add_warning(warnings, ICOSA_WARN_NO_EFFECT, "sponges.%s has no effect, since its strength is 0",
                b->name);
  else if (sponge->width >= length)
    add_warning(warnings, ICOSA_WARN_DOUBTFUL_VALUE,
                "sponges.%s.width = %g is as wide as the box, which is %g long, or wider: the "
                "sponge damps all of the flow",
                b->name, sponge->width, length);
  else if (sponge->width <= second_node_depth(domain, b))
    add_warning(warnings, ICOSA_WARN_NO_EFFECT,
                "sponges.%s.width = %g is less than the spacing of the nodes, so the sponge has "
                "next to no effect",
                b->name, sponge->width);
}

icosa_status refuse_idle_inflow_density(const flow_domain *domain, const expected_states *expected,
                                        icosa_error *error) {
  FOR_EACH_BOUNDARY (b, domain) {
    const boundary_findings *found = &expected->boundaries[b->number];
    if (found->ignored_density > 0)
      return BAD_INPUT(
          error,
          "boundaries.%s.state: rho = %g, or its p, cannot be imposed, since a subsonic inflow "
          "takes its pressure from inside, which gives rho = %g. Leave it out, or give `initial` "
          "the same pressure. To set the pressure there, take the type \"pressure\", "
          "\"total_inflow\" or \"far_field\"",
          b->name, found->ignored_density, found->density_instead);
  }
  return ICOSA_OK;
}

static void warn_of_boundary(const domain_boundary *b, const boundary_findings *found,
                             warning_log *warnings) {
  const char *name = b->name;
  if (found->overlaps > 0)
    add_warning(warnings, ICOSA_WARN_DOUBTFUL_VALUE,
                "boundaries.%s: several boundaries overlap, at (%g, %g, %g) for one; the first of "
                "them applies",
                name, found->overlap_at[0], found->overlap_at[1], found->overlap_at[2]);
  for (int index = 0; index < b->count && b->count > 1; index++)
    if (found->held[index] == 0)
      add_warning(warnings, ICOSA_WARN_NO_EFFECT,
                  "boundaries.%s[%d] has no effect: it applies at no node", name, index + 1);
}

static void warn_of_idle_keys(const flow_domain *domain, warning_log *warnings) {
  const icosa_problem *problem = &domain->problem;
  const icosa_scheme *scheme = &problem->scheme;
  const icosa_mass_flux *flux = &problem->mass_flux;
  if (flux->held && problem->acceleration[flux->axis] != 0)
    add_warning(warnings, ICOSA_WARN_NO_EFFECT,
                "acceleration: its %c component has no lasting effect, since mass_flux sets the "
                "force along that axis",
                AXIS_NAME(flux->axis));
  if (domain->given.scheme.viscosity_floor == ICOSA_ON &&
      !(scheme->collision == ICOSA_CENTRAL && scheme->shock_capturing))
    add_warning(
        warnings, ICOSA_WARN_NO_EFFECT,
        "scheme.viscosity_floor has no effect without the central collision and shock_capturing");
}

static void warn_of_body(const flow_domain *domain, const expected_states *expected, int body,
                         warning_log *warnings) {
  const double nodes_per_root = 3; /* nodes across, per root of the Reynolds number; a cylinder's
                                      drag is then about 5% high */
  const icosa_state *s = &expected->given.at[MAX_SPEED];
  double nodes = 0;
  const double size = body_size(domain, body, &nodes);
  const double reynolds = s->density * state_speed(s) * size /
                          domain_dynamic_viscosity(domain, s->density, s->temperature);
  const double wanted = fmax(8, nodes_per_root * sqrt(reynolds));
  if (domain->problem.bodies[body].slip && nodes >= 8) return;
  if (!isfinite(wanted))
    add_warning(warnings, ICOSA_WARN_COARSE_BODY,
                "body %s: the fluid has no viscosity, but sticks to a body all the same, in a "
                "layer that the grid sets; give the body slip = true",
                domain->problem.bodies[body].name);
  else if (nodes < wanted)
    add_warning(warnings, ICOSA_WARN_COARSE_BODY,
                "body %s has %.0f nodes across, too few for its Reynolds number of %.3g: its "
                "forces need %.0f or more",
                domain->problem.bodies[body].name, nodes, reynolds, ceil(wanted));
}

void warn_of_doubtful_values(const flow_domain *domain, const expected_states *expected,
                             warning_log *warnings) {
  const quad_mesh *mesh = domain->grid->mesh;
  if (mesh && mesh->quality < POOR_QUALITY)
    add_warning(warnings, ICOSA_WARN_MESH,
                "the cell at (%g, %g) is distorted: its least Jacobian is %.2g of its greatest. "
                "Below %g a cell loses accuracy, and noise can grow in it",
                mesh->worst.x, mesh->worst.y, mesh->quality, POOR_QUALITY);
  warn_of_fluid(domain, expected, warnings);
  warn_of_rarefaction(domain, expected, warnings);
  FOR_EACH_BOUNDARY (b, domain) {
    warn_of_boundary(b, &expected->boundaries[b->number], warnings);
    warn_of_sponge(domain, b, warnings);
  }
  for (int i = 0; i < domain->problem.body_count; i++)
    warn_of_body(domain, expected, i, warnings);
  const random_field *turbulence = domain->turbulence;
  if (turbulence && turbulence->lost_share > 0.01)
    add_warning(warnings, ICOSA_WARN_DOUBTFUL_VALUE,
                "turbulence: the modes end at k = %.4g, and %.2g%% or more of the spectrum's "
                "energy lies beyond that and is left out",
                turbulence->last_wavenumber, 100 * turbulence->lost_share);
  warn_of_idle_keys(domain, warnings);
}
