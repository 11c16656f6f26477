/* Estimates the peak memory of a run on a mesh over all ranks, on the devices if the back end is
 * CUDA. */
#include "base/error.h"
#include "base/numbers.h"
#include "grid/mesh/subdomain.h"
#include "parallel/ranks.h"
#include "problem/physics.h"

#include <string.h>

/* A shifted cell overlaps itself and three others, and more where it is thinner than the shift. */
static double count_blocks(const flow_domain *domain, double *directions) {
  const mesh_grid *grid = mesh_grid_of(domain->grid);
  int direction_of[ICOSA_MAX_VELOCITIES], velocity_of[ICOSA_MAX_VELOCITIES];
  const int count = list_directions(&domain->set, direction_of, velocity_of);
  double crossings = 0, blocks = 0;
  for (int cell = 0; cell < grid->mesh.cell_count; cell++)
    crossings += fmax(0, 2 * lattice_length(domain) / grid->thicknesses[cell] - 0.2);
  for (int d = 0; d < count; d++) {
    const double *xi = domain->set.velocity[velocity_of[d]], speed = hypot(xi[0], xi[1]);
    blocks += speed > 0
                  ? 4.4 * grid->mesh.cell_count + 0.5 * speed * crossings
                  : (domain->problem.scheme.streaming == ICOSA_DAMPED) * grid->mesh.cell_count;
  }
  *directions = count;
  return blocks + (domain->problem.scheme.streaming == ICOSA_DAMPED) * 5.0 * grid->mesh.cell_count;
}

static icosa_status count_layers(const flow_domain *domain, double *layers, double *ghosts,
                                 icosa_error *error) {
  const grid_axis *z = &mesh_grid_of(domain->grid)->z;
  const int ranks = ranks_count(),
            spanned = axis_cells_spanned(z, domain_reach(domain, 2)) + !z->uniform;
  *layers = divide_up(z->cells, ranks) * z->cell.points,
  *ghosts = z->periodic && ranks == 1 ? 0 : spanned * z->cell.points;
  if (ranks == 1 || ranks <= z->cells / spanned) return ICOSA_OK;
  if (domain->grid->dimensions == 2)
    return BAD_INPUT(
        error, "grid: ranks split a mesh along z, so a 2-D mesh runs on one rank; use threads");
  return BAD_INPUT(error,
                   "grid: its z cannot be split among %d ranks at this time step; the most is %d",
                   ranks, max_int(1, z->cells / spanned));
}

/* The moments of all cells, and the fields at equally spaced points or else a picture. */
static double output_bytes(const flow_domain *domain, const step_plan *plan,
                           const icosa_output *output) {
  const double nodes = (double)domain->derived.node_count, size = (double)plan_value_size(plan);
  double quantities = ICOSA_MACH, passing = 0;
  for (int q = ICOSA_MACH; q < ICOSA_QUANTITIES; q++)
    quantities += output->extra_fields[q] * (q == ICOSA_VORTICITY ? 3 : 1);
  for (const icosa_picture *p = output->pictures; p < output->pictures + output->picture_count; p++)
    passing = fmax(passing, pow(p->pixels ? p->pixels : 800, 2) * (2 * sizeof(double) + 3));
  const double rows = !output->statistics.enabled      ? 0
                      : output->statistics.averaged[2] ? domain->grid->nodes[0]
                                                       : nodes;
  return nodes * size *
             (plan->moments +
              quantities * (domain->problem.order == 1 ? pow(1.5, plan->dimensions) : 1)) +
         passing + quantities * domain->grid->nodes[0] * sizeof(double) +
         rows * 12 * sizeof(double) * (1 + output->statistics.favre);
}

icosa_status mesh_estimate(flow_domain *domain, const icosa_output *output,
                           const icosa_options *options, icosa_error *error) {
  const mesh_grid *grid = mesh_grid_of(domain->grid);
  step_plan plan = {0};
  plan_physics(domain, &plan);
  double layers, ghosts, directions;
  TRY(count_layers(domain, &layers, &ghosts, error));
  const int lanes = max_int(1, domain->mesh_lanes), nodes = grid->space.nodes;
  const double size = (double)plan_value_size(&plan), cells = grid->mesh.cell_count,
               edges = grid->mesh.edge_count, pitch = round_up(nodes, lanes),
               edge_pitch = round_up(grid->space.line.points, lanes),
               array = (cells + 1) * ((int)(layers + 2 * ghosts) | 1) * pitch * size;
  const double blocks = count_blocks(domain, &directions);
  const double tables = blocks * (nodes * pitch * size + sizeof(mesh_block)) +
                        cells * (METRICS * pitch * size + directions * sizeof(int)) +
                        edges * directions *
                            (2.5 * nodes * edge_pitch + grid->space.line.points * pitch) * size,
               boundary =
                   (edges * layers * edge_pitch + !grid->z.periodic * 2 * cells * pitch) * size *
                   (FIRST_CROSSING + 2.5 * plan.populations + STATE_MOMENTS * plan.time_levels),
               fields = array * (first_place_array(&plan) +
                                 AXIS_FIELDS * (plan.shock_capturing || plan.forced)),
               populations = 2 * array * plan.stepped_arrays;
  if (options->backend == ICOSA_CUDA) {
    enum { FOR_DRIVER = 1 << 20 };
    const bool by_gemm = options->path && strcmp(options->path, "gemm") == 0;
    domain->derived.bytes_needed =
        ranks_count() * (tables + boundary + fields + populations + FOR_DRIVER +
                         by_gemm * blocks / directions * plan.populations * 6 * sizeof(void *));
  } else {
    /* The set-up frees its matrices before the populations are made. */
    const double set_up = cells * (directions + 1) * nodes * (nodes + 1) * sizeof(double),
                 running =
                     populations + 2 * (boundary + fields) +
                     (ranks_count() > 1) * 4 * plan.populations * cells * ghosts * pitch * size +
                     (output ? output_bytes(domain, &plan, output) / ranks_count() : 0);
    domain->derived.bytes_needed =
        ranks_count() * (tables + cells * nodes * sizeof(double) + (double)domain->memory.bytes +
                         fmax(set_up, running));
  }
  arena scratch = {0};
  double depth = 0;
  const icosa_status status = find_struck_walls(domain, &scratch, &(edge_set){0}, &depth, error);
  arena_free(&scratch);
  domain->derived.softens_start = depth > 0;
  return status;
}
