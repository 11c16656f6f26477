/* The flow at one step, as the outputs and the public calls read it. Values are in the case's
 * units. Unless a comment says otherwise, every rank makes each call and gets the whole result. */
#pragma once

#include "backend/backend.h"
#include "problem/domain.h"

#include <stdio.h>

typedef struct {
  const flow_domain *domain;
  const icosa_solver_info *info;
  struct subdomain *source;
  int64_t step;
  double time;
  const icosa_diagnostics *diagnostics; /* of the last check of the flow */
  struct known_surfaces *surfaces;
} flow_view;

/* A point that a mesh does not cover is solid, and its other values are NaN. */
icosa_status view_at_points(const flow_view *view, int count, const double (*points)[3],
                            double (*values)[ICOSA_QUANTITIES], icosa_error *error);

/* Gives one quantity at every combination of the three axes' coordinates, with x running fastest.
 */
icosa_status view_on_lattice(const flow_view *view, const int count[3],
                             const double *const coordinates[3], icosa_quantity quantity,
                             double *values, icosa_error *error);

typedef struct field_request {
  icosa_sampling sampling;
  int extent[3]; /* the nodes along each axis; equally spaced, a periodic one may have one more. On
                    a mesh, equal spacing is within each cell, from side to side */
  int count;
  const icosa_quantity *quantities;
  /* Gets `points` values of each quantity in turn, from the point numbered `first` on. */
  void (*take)(const struct field_request *request, int64_t first, int64_t points,
               const double *values);
  void *context;
} field_request;

/* Passes the whole grid to `take`, a few rows at a time. */
icosa_status view_whole_fields(const flow_view *view, const field_request *request,
                               icosa_error *error);

/* Sums over a surface. The torques are about a body's pivot, or else about the boundary's. */
typedef struct {
  vector force, torque;
  double heat_flow;
  vector unit_force, unit_torque; /* that a uniform pressure of 1 would exert */
  vector friction;
  double mass_flow;
} surface_sums;

enum { SURFACE_SUMS = sizeof(surface_sums) / sizeof(double) };

/* These two are for a box, since only that has bodies. The first leaves the friction 0. */
icosa_status view_body_loads(const flow_view *view, int body, surface_sums *sums,
                             icosa_error *error);

/* A node, and the box that it stands for. */
typedef struct {
  vector at;
  bounds share;
} surface_node;

/* The nodes that lie in or near the surface of a body. */
icosa_status view_body_surface(const flow_view *view, int body, arena *memory, surface_node **nodes,
                               int *count, icosa_error *error);

/* The forces cover the walls of a boundary that has any. Those on an open one are of the pressure
 * alone. The points are those of the walls. */
icosa_status view_boundary_loads(const flow_view *view, int boundary, surface_sums *sums,
                                 icosa_error *error);
icosa_status view_wall_points(const flow_view *view, int boundary, arena *memory,
                              icosa_surface_point **points, int64_t *count, icosa_error *error);

/* The following are for a box. A copy of this rank's fields that another thread can write out while
 * the solver goes on. */
typedef struct flow_snapshot flow_snapshot;

/* The nodes that a rank writes: its own, and the next one along each axis. With `closing`, a
 * periodic axis ends with a repeat of its first nodes. */
node_range view_piece(const flow_view *view, int rank, bool closing);

/* Free `*taken` even if this fails. */
icosa_status view_snapshot(const flow_view *view, bool closing, int count, const node_array *arrays,
                           flow_snapshot **taken, icosa_error *error);

/* Any thread may make these calls, in this order. The second writes raw values in the run's
 * precision. */
icosa_status snapshot_await(flow_snapshot *snapshot, icosa_error *error);
void snapshot_write(const flow_snapshot *snapshot, int array, FILE *file);
void snapshot_free(flow_snapshot *snapshot);

/* This rank's sums for the statistics. The table has a row for each node of the axes that are not
 * averaged. */
typedef struct {
  node_range table, held; /* all rows, and this rank's */
  bool shared, reports;   /* other ranks hold the same rows; this rank reports them */
  bool in_backend;
  sum_request request;
} flow_sums;

icosa_status view_begin_sums(const flow_view *view, const bool averaged[3], int width,
                             arena *memory, flow_sums *sums, icosa_error *error);
icosa_status view_add_sample(const flow_view *view, const flow_sums *sums, icosa_error *error);

/* Brings `request.sums` up to date, or hands changed ones back. */
icosa_status view_copy_sums(const flow_view *view, const flow_sums *sums, copy_direction direction,
                            icosa_error *error);
