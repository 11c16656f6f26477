/* How a back end stores the flow on a mesh, and the tables that it steps it by. All back ends share
 * this layout, which does not depend on the precision.
 *
 * An array holds one value for each node: cell by cell, within a cell layer by layer along z, and
 * within a layer node by node. So a layer of a cell is one vector, or a few. A 2-D mesh has one
 * layer. Layers are padded to whole vectors; the padding may hold anything, and nothing reads it
 * but what writes padding.
 *
 * The boundary's arrays hold patches: the nodes of each edge in each layer, and then the nodes of
 * each cell at the lower and at the upper end of z. One rule holds on a whole patch. */
#pragma once

#include "icosa/sets.h"
#include "kernels/physics/boundary_types.h"
#include "kernels/physics/fields.h"

#include <stdbool.h>
#include <stdint.h>

#ifdef __CUDACC__
#define LAYOUT static __host__ __device__ __forceinline__
#else
#define LAYOUT static inline
#endif

/* The first two of the permutations by which a path can turn the velocities. The rest are mirrors.
 */
enum { NO_TURN, BOUNCE_BACK };

/* A dense matrix from the nodes of a cell or an edge to those of another. The source's velocity is
 * the target's, turned by `turn`. The weights lie column by column, each padded like the target. */
typedef struct {
  int source; /* a cell, or the complement of an edge */
  int turn;
  int64_t weights;
} mesh_block;

/* The values of type `real` are in the run's precision. A direction is a velocity's part in the
 * plane, which several velocities of a 3-D set share. */
typedef enum {
  CELL_ORDER,     /* int: the cells in the order of their blocks, with neighbours close together */
  DIRECTION_OF,   /* int, by velocity */
  TURNED,         /* uint8_t, by turn and by ICOSA_MAX_VELOCITIES */
  STREAM_FIRST,   /* int: the first block, by place in CELL_ORDER and by direction */
  STREAM_BLOCKS,  /* mesh_block: they give what streaming adds to the cell's own values */
  STREAM_WEIGHTS, /* real */
  GATHER_FIRST,   /* as those three, by edge. They give the boundary's MET values */
  GATHER_BLOCKS,
  GATHER_WEIGHTS,
  DAMPING_FIRST, /* as those of the stream, but for one direction that stands for all */
  DAMPING_BLOCKS,
  DAMPING_WEIGHTS,
  ONE_DIRECTION, /* int, by velocity: 0 */
  Z_SHIFT_OF,    /* int, by velocity; 0 if it stays in its layer */
  Z_WIDTHS,      /* int, by shift: the layers that a cell along z reads */
  Z_STARTS,      /* int, by shift and by that cell: the first of them */
  Z_WEIGHTS,     /* real, by shift, layer, and `z_width` */
  END_FLUXES,    /* real, by end, shift, and layer from that end: the weights of the flux into it */
  END_TRACES,    /* real, by layer from an end: the weights of the value on it */
  NODE_METRICS,  /* real, by cell, METRICS, and padded node */
  LAYER_METRICS, /* real, by layer and LAYER_METRIC_COUNT */
  LINE_SLOPES, /* real: the slope at each node of a line of each polynomial; then the rows `highest`
                  and `weight` of the basis */
  MESH_TABLES
} mesh_table;

/* The derivatives are per length of the lattice. The mixing lengths are factors of the square. */
enum { SHARE_OF_CELL, SHARE_OF_MESH, R_BY_X, R_BY_Y, S_BY_X, S_BY_Y, PLANE_MIXING, METRICS };
enum { SHARE_OF_SPAN, LAYER_SLOPE, LAYER_MIXING, LAYER_METRIC_COUNT };

/* A patch's rule is a face_kind, with these bits beside it. An idle rule leaves its ADDED values as
 * they are, so a step passes it over. */
enum { RULE_KIND = 31, RULE_SLIPS = 32, RULE_IS_IDLE = 64 };

/* The boundary's arrays. The normal points into the fluid. The rest of them follow from
 * FIRST_CROSSING: see the functions below. */
enum {
  PATCH_RULE,
  PATCH_RATE, /* per step, at which an open patch's or an inflow's held state follows the flow */
  PATCH_NORMAL,
  PATCH_HELD = PATCH_NORMAL + 3, /* a state that lasts from step to step */
  PATCH_STRESS =
      PATCH_HELD + STATE_MOMENTS, /* the momentum flux into the fluid, less the pressure 1 */
  PATCH_HEAT = PATCH_STRESS + 3,
  FIRST_CROSSING
};

typedef struct {
  int cells, edges, points, nodes; /* the last two are along a line, and in a layer of a cell */
  int pitch, edge_pitch;           /* of a layer */
  int layers, ghosts;              /* the ghosts lie at both ends, unless z wraps */
  bool wraps, has_end[2];          /* an end is a boundary, and not another rank */
  int velocities, populations, directions, z_shifts, z_width;
  int time_levels; /* of the given values */
  int64_t cell_stride, array_stride, boundary_stride;
  const void *table[MESH_TABLES];
} mesh_layout;

#define TABLE(type, mesh, which) ((const type *)(mesh)->table[which])

LAYOUT int64_t layer_offset(const mesh_layout *mesh, int cell, int layer) {
  return cell * mesh->cell_stride + (int64_t)(mesh->ghosts + layer) * mesh->pitch;
}

LAYOUT int64_t edge_patch(const mesh_layout *mesh, int edge, int layer) {
  return ((int64_t)edge * mesh->layers + layer) * mesh->edge_pitch;
}

LAYOUT int64_t end_patch(const mesh_layout *mesh, int end, int cell) {
  return edge_patch(mesh, mesh->edges, 0) + ((int64_t)end * mesh->cells + cell) * mesh->pitch;
}

/* From FIRST_CROSSING on, each pair of opposite velocities has the rate |xi.n| at which they cross
 * the patch. Then come the MET values. At an open patch they are the populations on it, but with
 * the odd part of those on the nearest node. At a wall they are the flux into the wall of each
 * population's opposite. */
LAYOUT int first_met(const mesh_layout *mesh) { return FIRST_CROSSING + mesh->velocities / 2; }

/* An open patch lets these populations in. A wall adds them to those that bounce back. */
LAYOUT int first_added(const mesh_layout *mesh) { return first_met(mesh) + mesh->populations; }

/* A state, in which a wall has its heat flux in place of the density. */
LAYOUT int first_given(const mesh_layout *mesh, int64_t step) {
  return first_added(mesh) + mesh->populations + STATE_MOMENTS * (int)(step % mesh->time_levels);
}

LAYOUT int boundary_arrays(const mesh_layout *mesh) {
  return first_given(mesh, 0) + STATE_MOMENTS * mesh->time_levels;
}

/* A subsonic inflow is a wall that moves into the fluid. */
LAYOUT bool rule_reflects(int rule) {
  return (1 << (rule & RULE_KIND) & (CLOSED_FACES | 1 << FACE_INFLOW)) != 0;
}

/* The array of f or of g that a block reads for this one. */
LAYOUT int turned_array(const mesh_layout *mesh, int turn, int array) {
  const int family = array < mesh->velocities ? 0 : mesh->velocities;
  return family + TABLE(uint8_t, mesh, TURNED)[turn * ICOSA_MAX_VELOCITIES + array - family];
}

LAYOUT int velocity_of_array(const mesh_layout *mesh, int array) {
  return array < mesh->velocities ? array : array - mesh->velocities;
}

/* Damped streaming first narrows the jumps between cells. That is a product of blocks too, so it
 * runs as a streaming of its own. */
LAYOUT mesh_layout damping_layout(const mesh_layout *mesh) {
  mesh_layout damping = *mesh;
  for (int i = 0; i <= STREAM_WEIGHTS - STREAM_FIRST; i++)
    damping.table[STREAM_FIRST + i] = mesh->table[DAMPING_FIRST + i];
  damping.table[DIRECTION_OF] = mesh->table[ONE_DIRECTION], damping.directions = 1;
  return damping;
}

/* A wall reverses the velocity along z too, so the plane and z do not commute. Taking them in turns
 * keeps the step of second order. */
LAYOUT bool z_comes_first(const mesh_layout *mesh, int64_t step) {
  return mesh->layers > 1 && step % 2 == 0;
}
LAYOUT bool z_comes_last(const mesh_layout *mesh, int64_t step) {
  return mesh->layers > 1 && step % 2 == 1;
}
