#include "checkpoint/identity.h"

#include "base/error.h"
#include "base/numbers.h"
#include "checkpoint/fingerprint.h"
#include "problem/boundaries.h"

/* A body's tolerance lets the same shape come from a file with fewer digits. */
static const double TOLERANCE = 1e-9, TOLERANCE_OF_BODIES = 1e-6;

#define ADVICE                                                                                     \
  ". To go on from its flow with the change, start a new run with initial = {file = ...}"

/* Numbers that must be the same on a restart for the populations to mean the same. */
typedef struct {
  const char *name, *meaning;
  const double *numbers;
  size_t count;
  int since; /* the format that added it; older ones imply 0 */
} invariant;

typedef struct {
  double order, projection, compressible, gamma, open_boundaries[MAX_BOUNDARIES], periodic[3];
  invariant list[16];
  int count;
} problem_identity;

static void identify(const flow_domain *domain, problem_identity *id) {
  const icosa_problem *problem = &domain->problem;
  const size_t velocities = (size_t)domain->set.count;
  *id = (problem_identity){.order = problem->order,
                           .projection = problem->scheme.streaming != ICOSA_INTERPOLATION,
                           .compressible = problem->fluid.compressible,
                           .gamma = domain_gamma(domain)};
  const flow_grid *grid = domain->grid;
  const size_t in_box = !grid->mesh;
  FOR_EACH_BOUNDARY (b, domain)
    id->open_boundaries[b->number] = (boundary_kinds(domain, b) & 1U << FACE_OUTFLOW) != 0;
  for (int a = 0; a < 3; a++)
    id->periodic[a] = grid->periodic[a];
  const invariant list[] = {
      {"weights", "velocity set", domain->set.weight, velocities, 1},
      {"velocities", "velocity set", (const double *)domain->set.velocity, 3 * velocities, 1},
      {"order", "grid order", &id->order, 1, 1},
      {"edges_x", "grid along x", grid->edges[0], in_box * (size_t)(grid->cells[0] + 1), 1},
      {"edges_y", "grid along y", grid->edges[1], in_box * (size_t)(grid->cells[1] + 1), 1},
      {"mesh_cells", "mesh", in_box ? NULL : (const double *)grid->mesh->cells,
       in_box ? 0 : (size_t)grid->mesh->cell_count * 2 * QUAD_NODES, 4},
      {"edges_z", "grid along z", domain->grid->edges[2], (size_t)domain->grid->cells[2] + 1, 1},
      {"periodic", "grid, in which axes are periodic", id->periodic, 3, 1},
      {"outflows", "choice of outflow boundaries", id->open_boundaries, in_box * 6, 1},
      {"projection", "scheme.streaming, and so another grid of nodes", &id->projection, 1, 1},
      {"compressible", "kind of fluid", &id->compressible, 1, 1},
      {"gamma", "fluid.gamma", &id->gamma, 1, 1},
      {"unit_speed", "sound speed or reference temperature", &domain->unit.speed, 1, 1},
      {"unit_time", "time step", &domain->unit.time, 1, 1},
      {"unit_density", "mean initial density", &domain->unit.density, 1, 1},
      {"frame", "scheme.frame", problem->scheme.frame, 3, 2}};
  for (int i = 0; i < COUNT_OF(list); i++)
    if (list[i].count > 0) id->list[id->count++] = list[i];
}

static size_t count_marks(const flow_domain *domain) {
  return (size_t)domain->grid->boundary_count * BOUNDARY_MARKS;
}

icosa_status identity_save(archive *file, const flow_domain *domain, double time, arena *memory,
                           icosa_error *error) {
  problem_identity id;
  identify(domain, &id);
  for (const invariant *i = id.list; i < id.list + id.count; i++)
    archive_put(file, i->name, i->numbers, i->count);
  if (icosa_rank() != 0) return ICOSA_OK;
  const size_t count = (size_t)domain->problem.body_count;
  double sides[MAX_BOUNDARIES][BOUNDARY_MARKS], conditions[CONDITION_MARKS];
  double(*bodies)[BODY_MARKS] = arena_alloc(memory, count, sizeof *bodies);
  if (!bodies) return OUT_OF_MEMORY(error);
  FOR_EACH_BOUNDARY (b, domain)
    fingerprint_boundary(domain, b, sides[b->number]);
  for (size_t i = 0; i < count; i++)
    fingerprint_body(domain, (int)i, bodies[i]);
  fingerprint_conditions(domain, time, conditions);
  if (count_marks(domain)) archive_put(file, "sides", (double *)sides, count_marks(domain));
  archive_put(file, "body_count", (double[]){(double)count}, 1);
  if (count > 0) archive_put(file, "bodies", (double *)bodies, count * BODY_MARKS);
  archive_put(file, "conditions", conditions, CONDITION_MARKS);
  return ICOSA_OK;
}

static icosa_status check_invariant(archive *file, const invariant *wanted, double version,
                                    arena *memory, icosa_error *error) {
  const size_t count = archive_length(file, wanted->name);
  double *stored = ARENA_NEW(memory, double, wanted->count);
  if (!stored) return OUT_OF_MEMORY(error);
  if (count != 0 && count != wanted->count)
    return BAD_INPUT(error,
                     "it belongs to another %s: %zu values of '%s' there, and %zu in this case",
                     wanted->meaning, count, wanted->name, wanted->count);
  if (version >= wanted->since) archive_get(file, wanted->name, stored, wanted->count);
  TRY(archive_check(file, error));
  /* Another machine's maths library may round an edge differently. */
  const double slack =
      1e-13 * (fabs(wanted->numbers[0]) + fabs(wanted->numbers[wanted->count - 1]));
  for (size_t i = 0; i < wanted->count; i++)
    if (!(fabs(stored[i] - wanted->numbers[i]) <= slack + 1e-13 * fabs(stored[i])))
      return BAD_INPUT(error,
                       "it belongs to another %s: '%s' is %.15g there, and %.15g in this case",
                       wanted->meaning, wanted->name, stored[i], wanted->numbers[i]);
  return ICOSA_OK;
}

static icosa_status check_sides(archive *file, const flow_domain *domain, icosa_error *error) {
  double stored[MAX_BOUNDARIES][BOUNDARY_MARKS], own[BOUNDARY_MARKS];
  if (domain->grid->mesh && archive_length(file, "sides") != count_marks(domain))
    return BAD_INPUT(error, "it belongs to other boundaries: it has %zu, and this case %d" ADVICE,
                     archive_length(file, "sides") / BOUNDARY_MARKS, domain->grid->boundary_count);
  if (count_marks(domain)) archive_get(file, "sides", (double *)stored, count_marks(domain));
  TRY(archive_check(file, error));
  FOR_EACH_BOUNDARY (b, domain) {
    fingerprint_boundary(domain, b, own);
    if (!marks_agree(stored[b->number], own, BOUNDARY_MARKS, TOLERANCE))
      return BAD_INPUT(
          error, "it belongs to other boundaries: boundaries.%s has %s" ADVICE, b->name,
          marks_agree(stored[b->number], own, 1, TOLERANCE) ? "other values" : "another type");
  }
  return ICOSA_OK;
}

/* The bodies' names and their order may change. */
static icosa_status check_bodies(archive *file, const flow_domain *domain, arena *memory,
                                 icosa_error *error) {
  const int count = domain->problem.body_count;
  double stored_count = 0, own[BODY_MARKS];
  archive_get(file, "body_count", &stored_count, 1);
  TRY(archive_check(file, error));
  if (stored_count != count)
    return BAD_INPUT(error, "it belongs to other bodies: it has %g, and this case %d" ADVICE,
                     stored_count, count);
  double(*stored)[BODY_MARKS] = arena_alloc(memory, (size_t)count, sizeof *stored);
  if (!stored) return OUT_OF_MEMORY(error);
  if (count > 0) archive_get(file, "bodies", (double *)stored, (size_t)count * BODY_MARKS);
  TRY(archive_check(file, error));
  for (int i = 0; i < count; i++) {
    fingerprint_body(domain, i, own);
    int twin = 0;
    while (twin < count && !marks_agree(stored[twin], own, BODY_MARKS, TOLERANCE_OF_BODIES))
      twin++;
    if (twin == count)
      return BAD_INPUT(error,
                       "it belongs to other bodies: the body %s has another shape, place, motion "
                       "or temperature" ADVICE,
                       domain->problem.bodies[i].name);
    stored[twin][0] = NAN; /* so that it matches no second body */
  }
  return ICOSA_OK;
}

icosa_status identity_check(archive *file, double version, const flow_domain *domain, arena *memory,
                            icosa_error *error) {
  problem_identity id;
  identify(domain, &id);
  const bool of_mesh = archive_length(file, "mesh_cells") > 0;
  TRY(archive_check(file, error));
  if (of_mesh != (domain->grid->mesh != NULL))
    return BAD_INPUT(error, "it belongs to a %s" ADVICE,
                     of_mesh ? "mesh, and this case has a box" : "box, and this case has a mesh");
  for (int i = 0; i < id.count; i++)
    TRY(check_invariant(file, &id.list[i], version, memory, error));
  if (version < 3) return ICOSA_OK;
  TRY(check_sides(file, domain, error));
  return check_bodies(file, domain, memory, error);
}

bool conditions_differ(archive *file, const flow_domain *domain, double time) {
  double stored[CONDITION_MARKS] = {0}, own[CONDITION_MARKS];
  archive_get(file, "conditions", stored, CONDITION_MARKS);
  fingerprint_conditions(domain, time, own);
  return !marks_agree(stored, own, CONDITION_MARKS, TOLERANCE);
}
