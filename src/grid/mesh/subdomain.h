/* A rank's part of a mesh: all of the plane, and some of the layers along z. The steps of its
 * set-up each have a file in this folder. */
#pragma once

#include "grid/kinds.h"
#include "grid/mesh/mesh_grid.h"
#include "grid/mesh/plan.h"
#include "mesh/trace.h"
#include "problem/boundaries.h"

/* The nodes of an edge in one layer, or those of a cell on an end of z. */
typedef struct {
  const domain_boundary *boundary;
  const boundary_condition *condition;
  int rule;
  int edge, cell, layer; /* `edge` is -1 on an end */
  int nodes;
  int64_t offset; /* in the boundary's arrays */
} patch;

/* Memory that grows without a copy. */
typedef struct {
  char *values;
  size_t bytes, room;
} growing_table;

typedef struct {
  subdomain head;
  arena memory;
  const flow_domain *domain;
  const mesh_grid *grid;
  grid_axis z; /* this rank's part */
  step_plan plan;
  mesh_plan mesh;
  turn_group turns;
  uint8_t *edge_turn; /* as in a path_space */
  bool *edge_adds;    /* whether its rule can add anything to the populations */
  double *areas;      /* of the nodes, by cell */
  growing_table blocks,
      weights;    /* the largest two tables, which a device needs only until it has them */
  patch *patches; /* those of the edges come first, by edge and layer */
  int patch_count;
  void *boundary, *fields; /* the host's copies of those buffers */
  bool has_force_fields;   /* they are not all 0 */
  int neighbours[2];       /* ranks along z, or NO_RANK */
  char *halo;              /* room for what is sent and received at each end */
  edge_set struck;         /* the walls before which the start is softened */
  double softening_depth;  /* or 0 */
} mesh_subdomain;

static inline mesh_subdomain *mesh_of(const subdomain *head) { return (mesh_subdomain *)head; }
static inline double lattice_length(const flow_domain *domain) {
  return domain->unit.speed * domain->unit.time;
}

static inline double layer_position(const mesh_subdomain *sub, int layer) {
  return axis_position(&sub->grid->z, sub->z.first_node + layer);
}

static inline icosa_status copy_runs(const mesh_subdomain *sub, value_runs runs, void *values,
                                     copy_direction direction, icosa_error *error) {
  return mesh_ops_of(sub->head.engine)->copy(sub->head.engine, runs, values, direction, error);
}

#define MESH_OPERATION(name) __typeof__(*mesh_subdomain_ops.name) mesh_##name
MESH_OPERATION(estimate);
MESH_OPERATION(find_invalid);
MESH_OPERATION(array);
MESH_OPERATION(copy_layer);
MESH_OPERATION(layer_bytes);
MESH_OPERATION(at_points);
MESH_OPERATION(on_lattice);
MESH_OPERATION(whole_fields);
MESH_OPERATION(boundary_loads);
MESH_OPERATION(wall_points);
MESH_OPERATION(begin_sums);
MESH_OPERATION(add_sample);
#undef MESH_OPERATION

/* planning.c: the layout, and the tables other than the blocks. */
icosa_status plan_mesh(mesh_subdomain *sub, int lanes, icosa_error *error);
void *add_table(mesh_subdomain *sub, mesh_table which, size_t count,
                size_t size); /* NULL without memory */

/* Numbers the distinct parts of the velocities in the plane, and gives one velocity of each. */
int list_directions(const icosa_set *set, int *direction_of, int *velocity_of);

/* Calls `work` for each index on all threads. It reports the first failure, whatever their number.
 */
typedef icosa_status (*indexed_work)(const mesh_subdomain *sub, int index, void *context,
                                     icosa_error *error);
icosa_status for_each_index(const mesh_subdomain *sub, int count, indexed_work work, void *context,
                            icosa_error *error);

/* patches.c: the first finds the rules, and what each edge does to a path. */
icosa_status find_patches(mesh_subdomain *sub, icosa_error *error);
icosa_status send_patches(mesh_subdomain *sub, icosa_error *error);
icosa_status prepare_patches(mesh_subdomain *sub, int64_t first_step, int steps,
                             icosa_error *error);
boundary_point patch_point(const mesh_subdomain *sub, const patch *p, int node, double *area);

/* blocks.c: the streaming, and the rates at which the velocities cross the edges. */
icosa_status plan_blocks(mesh_subdomain *sub, icosa_error *error);
void free_blocks(mesh_subdomain *sub);

/* damping.c */
icosa_status plan_damping(mesh_subdomain *sub, icosa_error *error);

/* fields.c: the force, the sponges and the spacing at each node, for the collision that ends at
 * `step`. Without `all`, it sets only those that change with time. */
icosa_status update_fields(mesh_subdomain *sub, int64_t step, bool all, icosa_error *error);

/* start.c */
icosa_status find_struck_walls(const flow_domain *domain, arena *memory, edge_set *struck,
                               double *depth, icosa_error *error);
icosa_status starting_moments(const mesh_subdomain *sub, const double position[3], bool in_frame,
                              double moments[STATE_MOMENTS], icosa_error *error);
icosa_status write_start(mesh_subdomain *sub, icosa_error *error);

/* reading.c: the moments of some cells on the host, and the flow anywhere within them. */
typedef struct {
  int first, count;
  bool is_double; /* whatever the plan's precision */
  void *values;   /* as read_cells gives them */
} cell_moments;

typedef struct {
  int cell, z_cell; /* the second counts within this rank's part */
  vector2 rs;
  double along_z; /* from 0 to 1 within that cell */
} cell_point;

icosa_status read_cells(const mesh_subdomain *sub, int first, int count, arena *memory,
                        cell_moments *moments, icosa_error *error);
cell_point point_of_node(const mesh_subdomain *sub, int cell, int layer, int node);
local_flow flow_at_point(const mesh_subdomain *sub, const cell_moments *moments, cell_point at,
                         bool gradients);
