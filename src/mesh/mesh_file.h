/* What a mesh file says, before any of it has been checked against the rest. */
#pragma once

#include "base/memory.h"
#include "icosa/problem.h"
#include "mesh/quad.h"

#include <glib.h>

enum { NO_NODE = -1 };

/* A triangle or a quadrilateral, by indices into the points. The nodes have the places that they
 * have in a quad. Those that it lacks are NO_NODE. */
typedef struct {
  int corners, node[QUAD_NODES];
} file_cell;

/* A line that is in several groups appears once for each. */
typedef struct {
  int ends[2];
  int group; /* 0 if it is in none */
  int curve; /* of Gmsh's geometry */
} file_line;

typedef struct {
  int number;
  const char *name;
} group_name;

typedef struct {
  GArray *points, *heights; /* of point, and of each one's z */
  GArray *cells, *lines, *names;
  GArray *periods; /* of point: the translations between periodic curves */
  bool has_turned_period;
  arena memory;
} mesh_file;

/* NOLINTBEGIN(bugprone-macro-parentheses): `item` is being declared */
#define FOR_EACH_IN(array, type, item)                                                             \
  for (type *item = (type *)(void *)(array)->data,                                                 \
            *item##_end = (array)->len ? (item) + (array)->len : (item);                           \
       (item) < item##_end; (item)++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* The contents tell the formats apart. Call mesh_file_free even if it fails. */
icosa_status mesh_file_read(const icosa_mesh *given, mesh_file *file, icosa_error *error);
void mesh_file_free(mesh_file *file);
