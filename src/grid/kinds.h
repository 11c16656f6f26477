/* What each kind of grid supplies for the calls of grid.h, subdomain.h and view.h. */
#pragma once

#include "grid/subdomain.h"
#include "grid/view.h"
#include "lattice/axis.h"

/* NOLINTNEXTLINE(bugprone-macro-parentheses): `name` is being declared */
#define OPERATION(prefix, name) __typeof__(prefix##_##name) *name

typedef struct subdomain_ops {
  OPERATION(subdomain, estimate);
  OPERATION(subdomain, create);
  OPERATION(subdomain, destroy);
  OPERATION(subdomain, prepare);
  OPERATION(subdomain, set_step);
  OPERATION(subdomain, update_subgrid);
  OPERATION(subdomain, find_invalid);
  OPERATION(subdomain, array);
  OPERATION(subdomain, copy_layer);
  OPERATION(subdomain, layer_bytes);
  OPERATION(view, at_points);
  OPERATION(view, on_lattice);
  OPERATION(view, whole_fields);
  OPERATION(view, boundary_loads);
  OPERATION(view, wall_points);
  OPERATION(view, begin_sums);
  OPERATION(view, add_sample);
} subdomain_ops;

typedef struct grid_ops {
  OPERATION(grid, with_nodes);
  OPERATION(grid, boundary_distance);
  OPERATION(grid, project);
  OPERATION(grid, spacing);
  OPERATION(grid, cell_width);
  OPERATION(grid, coordinate);
  OPERATION(grid, node_volume);
  OPERATION(grid, sample);
  OPERATION(grid, centred_sample);
  OPERATION(sample, position);
} grid_ops;

#undef OPERATION

/* Fills in all that a grid's head says of one axis. */
void grid_describe_axis(flow_grid *grid, int a, const grid_axis *axis);

/* One rank's part of a boundary. */
typedef struct {
  const domain_boundary *boundary;
  bool has_walls;
  surface_sums sums;
  icosa_surface_point
      *points; /* of the whole boundary, or NULL; those without an area are not on its walls */
} boundary_sample;

boundary_sample begin_boundary(const flow_view *view, int boundary);

/* Adds the point's loads, which act at `place`. */
void add_boundary_point(boundary_sample *s, const icosa_surface_point *point, vector place);

/* Takes a point of an open part, with its position, normal and area, and the moments there. */
void add_open_point(boundary_sample *s, const flow_domain *domain, icosa_surface_point point,
                    vector place, const double *moments);

/* Sums the ranks' points of a boundary, and keeps those that are on a wall. */
icosa_status gather_wall_points(icosa_surface_point *points, size_t nodes, int64_t *count,
                                icosa_error *error);

__typeof__(grid_create) box_grid_create, mesh_grid_create;
extern const subdomain_ops box_subdomain_ops, mesh_subdomain_ops;
