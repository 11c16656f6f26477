#include "fitting/fitting.h"

#include "base/error.h"
#include "fitting/cells.h"
#include "fitting/gmsh_program.h"
#include "fitting/walls.h"
#include "problem/axes.h"
#include "problem/bodies.h"
#include "problem/expected.h"
#include "problem/require.h"
#include "problem/resolution.h"
#include "problem/states.h"

/* A mesh of the first quality ends the attempts. The best of them is refused below the second. */
static const double GOOD_QUALITY = 0.205, LEAST_QUALITY = 0.05;

/* Each attempt takes slightly smaller cells than the last. */
enum { ATTEMPTS = 6 };
static const double SHRINKING = 0.94;

/* Two triangles are joined if that gives cells of this quality. */
static const double JOINED_QUALITY = 0.4;

/* The fastest state that the same box would meet without its bodies, or one at rest if that is not
 * a valid problem. The real one then says why. */
static icosa_state fastest_in_box(const icosa_problem *problem, flow_domain *domain) {
  enum { CELLS = 8 };
  icosa_problem box = *problem;
  box.body_count = 0, box.order = 3, box.coarsening = 0, box.mesh = (icosa_mesh){0};
  box.initial_file = NULL, box.initial_arrays = NULL, box.turbulence = (icosa_turbulence){0};
  box.velocity_set = pick_set(&box, FLOW_SMOOTH);
  for (int a = 0; a < 2; a++) {
    box.axes[a] = (icosa_axis){box.axes[a].from, box.axes[a].to, .cells = CELLS};
    box.boundaries[a][0].slip = box.boundaries[a][1].slip = false;
  }
  expected_states expected = {0};
  icosa_error ignored;
  const bool valid = domain_create(&box, ICOSA_DOUBLE, domain, &ignored) == ICOSA_OK &&
                     expect_states(domain, &expected, &ignored) == ICOSA_OK;
  if (!valid) return (icosa_state){1, .temperature = domain->problem.fluid.at_temperature};
  const icosa_state *given = &expected.given.at[MAX_SPEED],
                    *estimated = &expected.all.at[MAX_SPEED];
  return state_speed(given) > 0 ? *given : *estimated;
}

static void wish_for_flow(const icosa_problem *problem, mesh_wishes *wishes) {
  flow_domain domain;
  const icosa_reference *reference = &problem->reference;
  const icosa_state s = fastest_in_box(problem, &domain);
  const double density = reference->speed > 0 ? reference->density : s.density,
               nu = domain_dynamic_viscosity(&domain, density, s.temperature) / density;
  domain_free(&domain);
  double speed = fmax(state_speed(&s), reference->speed);
  for (const icosa_body *b = problem->bodies; b < problem->bodies + problem->body_count; b++)
    speed =
        fmax(speed, hypot(b->spin[2] * b->radius * (b->scale > 0 ? b->scale : 1), b->velocity[2]));
  wishes->viscous_length = nu > 0 && speed > 0 ? nu / speed : INFINITY;
  const vector2 stream = {s.velocity[0], s.velocity[1]},
                given = {reference->direction[0], reference->direction[1]};
  if (point_length(given) > 0 || point_length(stream) > 0)
    wishes->stream = unit_along(point_length(given) > 0 ? given : stream);
}

static icosa_status wish_for_box(const icosa_problem *problem, mesh_wishes *wishes,
                                 icosa_error *error) {
  const icosa_axis *axes = problem->axes;
  if (problem->mesh.file) return BAD_INPUT(error, "give either fitted or mesh");
  TRY(require_not_negative("grid.size", problem->fitted.size, error));
  for (int a = 0; a < 2; a++) {
    if (axis_is_given(&axes[a]) ||
        !(axes[a].from < axes[a].to && isfinite(axes[a].to - axes[a].from)))
      return BAD_INPUT(error, "grid.%c: give it `from` and a greater `to`, and nothing else",
                       AXIS_NAME(a));
    wishes->periodic[a] = problem->boundaries[a][0].type == ICOSA_PERIODIC;
    for (int side = 0; side < 2; side++)
      for (const icosa_boundary *b = &problem->boundaries[a][side]; b; b = b->next)
        wishes->sticks[a][side] |= b->type == ICOSA_WALL && !b->slip;
  }
  wishes->box = (rectangle){{axes[0].from, axes[1].from}, {axes[0].to, axes[1].to}};
  return ICOSA_OK;
}

static icosa_status add_body(const icosa_problem *problem, int index, arena *memory,
                             solid_shape *solid, GArray *contours, icosa_error *error) {
  icosa_body *flat = ARENA_NEW(memory, icosa_body, 1);
  if (!flat) return OUT_OF_MEMORY(error);
  *flat = problem->bodies[index];
  TRY(require_fixed_shape(problem, flat, error));
  flat->center[2] = flat->translate[2] = flat->from[2] = 0,
  flat->to[2] = problem_dimensions(problem) - 2;
  TRY(validate_body(problem, flat, index, error));
  TRY(solid_create(flat, 2, &(bounds){{{0}}, {{0}}}, memory, solid, error));
  return add_contours(solid, index, memory, contours, error);
}

/* The script's first line. It depends on what the user has given, and on nothing that icosa
 * decides, so that any version knows an earlier mesh of the same shapes. */
static GString *heading_for(const icosa_problem *problem, const solid_shape *solids) {
  g_autoptr(GString) numbers = g_string_new("");
  const icosa_axis *axes = problem->axes;
  g_string_printf(numbers, "%.9g %.9g %.9g %.9g %.9g %.9g", axes[0].from, axes[0].to, axes[1].from,
                  axes[1].to, problem->fitted.size, fmax(1, problem->coarsening));
  for (const solid_shape *s = solids; s < solids + problem->body_count; s++) {
    const icosa_body *b = s->body;
    g_string_append_printf(numbers, " %.9g %.9g %.9g", b->radius, s->scale, b->rotate[2]);
    for (int a = 0; a < 2; a++)
      g_string_append_printf(numbers, " %.9g %.9g %.9g %.9g %.9g", b->center[a], b->from[a],
                             b->to[a], b->translate[a], b->pivot[a]);
    for (int i = 0; i < s->section.count; i++)
      g_string_append_printf(numbers, " %.9g %.9g", s->section.points[i].at[0],
                             s->section.points[i].at[1]);
  }
  g_autofree char *digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, numbers->str, -1);
  GString *heading = g_string_new("");
  g_string_printf(heading, "// Written by icosa for the shapes %s\n", digest);
  return heading;
}

typedef struct {
  const char *script, *mesh;
  double quality;
} fitted_mesh;

static fitted_mesh find_earlier(const char *path, const char *heading, arena *memory) {
  g_autofree char *script_path = g_strconcat(path, SCRIPT_ENDING, NULL), *script = NULL,
                  *mesh = NULL;
  if (!path || !g_file_get_contents(script_path, &script, NULL, NULL) ||
      !g_str_has_prefix(script, heading) || !g_file_get_contents(path, &mesh, NULL, NULL))
    return (fitted_mesh){0};
  return (fitted_mesh){arena_copy_text(memory, script), arena_copy_text(memory, mesh), 1};
}

static icosa_status fill_layers(const char *script, fitted_cells *made, arena *scratch,
                                icosa_error *error) {
  icosa_mesh given = {.file = "Gmsh's mesh"};
  TRY(run_gmsh(script, scratch, &given.contents, error));
  mesh_file triangles;
  icosa_status status = mesh_file_read(&given, &triangles, error);
  if (status == ICOSA_OK) status = add_filling(&triangles, JOINED_QUALITY, made, error);
  mesh_file_free(&triangles);
  return status;
}

/* Reads the mesh back as a run would. */
static icosa_status judge(icosa_mesh given, const char *text, arena *scratch, double *quality,
                          icosa_error *error) {
  quad_mesh mesh;
  given.contents = text, given.refine = 0;
  TRY(quad_mesh_create(&given, scratch, &mesh, error));
  if (mesh.quality < LEAST_QUALITY)
    return BAD_INPUT(error, "a cell at (%g, %g) has the quality %.2g", mesh.worst.x, mesh.worst.y,
                     mesh.quality);
  *quality = mesh.quality;
  return ICOSA_OK;
}

static icosa_status try_layout(const fitted_layout *plan, const icosa_mesh *boundaries,
                               const char *heading, arena *memory, fitted_mesh *best,
                               icosa_error *error) {
  arena scratch = {0};
  g_autoptr(GString) script = g_string_new(heading), text = g_string_new("");
  fitted_cells made = make_layers(plan);
  double quality = 0;
  write_script(plan, &made, script);
  icosa_status status = fill_layers(script->str, &made, &scratch, error);
  if (status == ICOSA_OK)
    write_mesh(&made, text), status = judge(*boundaries, text->str, &scratch, &quality, error);
  if (quality > best->quality)
    *best = (fitted_mesh){arena_copy_text(memory, script->str), arena_copy_text(memory, text->str),
                          quality};
  free_cells(&made);
  arena_free(&scratch);
  return status;
}

static icosa_status make_mesh(mesh_wishes wishes, const icosa_mesh *boundaries, const char *heading,
                              arena *memory, fitted_mesh *best, icosa_error *error) {
  for (int attempt = 0; attempt < ATTEMPTS && best->quality < GOOD_QUALITY; attempt++) {
    fitted_layout plan;
    icosa_status status = lay_out_mesh(&wishes, &plan, error);
    if (status == ICOSA_OK &&
        try_layout(&plan, boundaries, heading, memory, best, error) == ICOSA_SYSTEM_FAILURE)
      status = ICOSA_SYSTEM_FAILURE;
    free_layout(&plan);
    TRY(status);
    wishes.coarsening *= SHRINKING;
  }
  if (best->quality > 0) return ICOSA_OK;
  error_add_context(error, "%d attempts gave no sound mesh; try another grid.size. In the last",
                    ATTEMPTS);
  return ICOSA_BAD_INPUT;
}

static icosa_status fit(icosa_problem *problem, arena *memory, fitted_mesh *made,
                        icosa_error *error) {
  enum { MAX_FITTED = ICOSA_MAX_MESH_BOUNDARIES - SIDES_IN_PLANE };
  if (problem->body_count < 0 || problem->body_count > MAX_FITTED)
    return BAD_INPUT(error, "there are %d bodies, and the limit is %d", problem->body_count,
                     MAX_FITTED);
  g_autoptr(GArray) contours = g_array_new(false, false, sizeof(contour));
  mesh_wishes wishes = {.contours = contours,
                        .bodies = problem->bodies,
                        .size = problem->fitted.size,
                        .coarsening = fmax(1, problem->coarsening)};
  solid_shape *solids = ARENA_NEW(memory, solid_shape, problem->body_count);
  if (!solids) return OUT_OF_MEMORY(error);
  TRY(wish_for_box(problem, &wishes, error));
  for (int i = 0; i < problem->body_count; i++)
    if (add_body(problem, i, memory, &solids[i], contours, error) != ICOSA_OK)
      return name_body(problem, i, error);
  g_autoptr(GString) heading = heading_for(problem, solids);
  *made = find_earlier(problem->fitted.earlier_mesh, heading->str, memory);
  if (!made->mesh) wish_for_flow(problem, &wishes);
  TRY(move_to_mesh(problem, solids, memory, error));
  TRY(make_mesh(wishes, &problem->mesh, heading->str, memory, made, error));
  return made->script && made->mesh ? ICOSA_OK : OUT_OF_MEMORY(error);
}

icosa_status fit_mesh(icosa_problem *problem, arena *memory, const char **script,
                      icosa_error *error) {
  fitted_mesh made = {0};
  *script = NULL;
  if (!problem->fitted.enabled) return ICOSA_OK;
  if (fit(problem, memory, &made, error) != ICOSA_OK)
    return error_add_context(error, "grid.fitted"), error->status;
  problem->fitted.earlier_mesh = NULL;
  problem->mesh.contents = made.mesh, *script = made.script;
  return ICOSA_OK;
}
