#include "solver/trials/trial_mesh.h"

#include "base/error.h"
#include "base/numbers.h"
#include "base/text.h"
#include "problem/boundaries.h"
#include "problem/require.h"
#include "solver/private.h"

#include <stdio.h>
#include <string.h>

#define APPEND(described, ...)                                                                     \
  text_append((described)->mesh_text, sizeof(described)->mesh_text, __VA_ARGS__)

static bool has_mirror(const icosa_problem *problem, int axis) {
  for (int side = 0; side < 2; side++)
    for (const icosa_boundary *b = &problem->boundaries[axis][side]; b; b = b->next)
      if (b->type == ICOSA_SYMMETRY) return true;
  return false;
}

/* The warp repeats with the box. It bends the sides too, unless they are mirrors. */
static void write_nodes(const int counts[2], trial_problem *described) {
  const double bend[2] = {0.1 * !has_mirror(&described->problem, 0),
                          0.12 * !has_mirror(&described->problem, 1)};
  APPEND(described, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n%d\n", counts[0] * counts[1]);
  for (int i = 0; i < counts[0] * counts[1]; i++) {
    const int row = i / counts[0];
    const double x = 2 * M_PI * (i % counts[0]) / (counts[0] - 1),
                 y = 2 * M_PI * row / (counts[1] - 1);
    APPEND(described, "%d %.17g %.17g 0\n", i + 1,
           x + 0.2 * sin(x) * sin(y + 1) + bend[0] * sin(y + 0.3),
           y + 0.15 * sin(y) * sin(x + 0.5) + bend[1] * sin(x));
  }
  APPEND(described, "$EndNodes\n");
}

static void write_elements(const int cells[2], bool with_triangles, trial_problem *described) {
  const int row = 2 * cells[0] + 1;
  APPEND(described, "$Elements\n%d\n",
         cells[0] * cells[1] + with_triangles + 2 * (cells[0] + cells[1]));
  for (int side = 0; side < 4; side++)
    for (int i = 0, step = side < 2 ? row : 1; i < cells[side < 2]; i++) {
      const int first = 1 + 2 * i * step + side % 2 * (side < 2 ? row - 1 : 2 * cells[1] * row);
      APPEND(described, "1 1 2 %d 1 %d %d\n", side + 1, first, first + 2 * step);
    }
  for (int cell = 0; cell < cells[0] * cells[1]; cell++) {
    const int a = 1 + 2 * (cell % cells[0]) + 2 * (cell / cells[0]) * row, b = a + row, c = b + row;
    if (cell == 0 && with_triangles)
      APPEND(described, "1 9 0 %d %d %d %d %d %d\n1 9 0 %d %d %d %d %d %d\n", a, a + 2, c + 2,
             a + 1, b + 2, b + 1, a, c + 2, c, b + 1, c + 1, b);
    else
      APPEND(described, "1 10 0 %d %d %d %d %d %d %d %d %d\n", a, a + 2, c + 2, c, a + 1, b + 2,
             c + 1, b, b + 1);
  }
  APPEND(described, "$EndElements\n$PhysicalNames\n4\n");
  for (int side = 0; side < 4; side++)
    APPEND(described, "1 %d \"%s\"\n", side + 1, side_name(side / 2, side % 2));
  APPEND(described, "$EndPhysicalNames\n");
}

void describe_mesh(const trial *t, trial_problem *described) {
  icosa_problem *problem = &described->problem;
  int cells[2];
  for (int a = 0; a < 2; a++)
    cells[a] = max_int(
        2, min_int(t->cells[a], t->stretched ? TRIAL_MAX_MESH_CELLS / 2 : TRIAL_MAX_MESH_CELLS));
  const locale_t previous = c_locale_enter();
  described->mesh_text[0] = '\0';
  write_nodes((int[]){2 * cells[0] + 1, 2 * cells[1] + 1}, described);
  write_elements(cells, t->stretched, described);
  c_locale_leave(previous);
  for (int i = 0; i < 6; i++) {
    icosa_boundary *b = &problem->boundaries[i / 2][i % 2];
    icosa_sponge *sponge = &problem->sponges[i / 2][i % 2];
    b->slip = t->slips && b->type == ICOSA_WALL && !b->velocity_formula.function &&
              length_of(vector_of(b->velocity)) == 0;
    if (i >= 4) continue;
    described->groups[i] = (icosa_mesh_boundary){side_name(i / 2, i % 2), *b,
                                                 b->type ? NULL : side_name(i / 2, !(i % 2)),
                                                 .sponge = b->type ? *sponge : (icosa_sponge){0}};
    *b = (icosa_boundary){0}, *sponge = (icosa_sponge){0}, problem->axes[i / 2] = (icosa_axis){0};
  }
  problem->mesh = (icosa_mesh){"the trial's", described->mesh_text, .boundary_count = 4,
                               .boundaries = described->groups};
}

/* A NaN counts as the largest difference. */
static void note(const double *found, const double *expected, int count, double weight,
                 double *largest) {
  for (int i = 0; i < count; i++)
    *largest = isnan(found[i] - expected[i])
                   ? INFINITY
                   : fmax(*largest, weight * fabs(found[i] - expected[i]));
}

/* Rounding counts for more in thin gas, and in the sensor as it does on a box. The loads are
 * compared as the velocity that they would give the whole mesh in one step. */
icosa_status compare_on_mesh(icosa_solver *const pair[2], arena *memory, double *largest,
                             icosa_error *error) {
  static const icosa_quantity wanted[] = {
      ICOSA_DENSITY,     ICOSA_VELOCITY_X,        ICOSA_VELOCITY_Y,  ICOSA_VELOCITY_Z,
      ICOSA_TEMPERATURE, ICOSA_SUBGRID_VISCOSITY, ICOSA_SHOCK_SENSOR};
  const flow_domain *domain = &pair[1]->domain;
  const int64_t nodes = domain->derived.node_count;
  const double spacing =
      domain->grid->smallest_cell[0] / domain->grid->cell.points / domain->unit.time;
  double *fields[2];
  for (int s = 0; s < 2; s++) {
    fields[s] = ARENA_NEW(memory, double, nodes *COUNT_OF(wanted));
    if (!fields[s]) return OUT_OF_MEMORY(error);
    TRY(icosa_solver_fields(pair[s], COUNT_OF(wanted), wanted, ICOSA_AT_NODES, fields[s], error));
  }
  for (int64_t i = 0; i < nodes * COUNT_OF(wanted); i++) {
    const double sensor = wanted[i / nodes] == ICOSA_SHOCK_SENSOR ? fields[1][i] : 0;
    note(fields[0] + i, fields[1] + i, 1,
         fmin(1, fields[1][i % nodes]) / fmax(1, sqrt(sensor * pow(spacing, 3))), largest);
  }
  FOR_EACH_BOUNDARY (b, domain) {
    icosa_loads loads[2];
    if (!(boundary_kinds(domain, b) & (WALL_FACES | OPEN_FACES))) continue;
    TRY(icosa_solver_loads_on(pair[0], b->name, &loads[0], error));
    TRY(icosa_solver_loads_on(pair[1], b->name, &loads[1], error));
    note((double *)&loads[0], (double *)&loads[1], offsetof(icosa_loads, cd) / sizeof(double),
         domain->unit.time / (domain->grid->area * domain->grid->length[2]), largest);
  }
  return ICOSA_OK;
}
