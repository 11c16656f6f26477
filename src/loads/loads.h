/* The loads on bodies and boundaries, in all and along them, with their coefficients. Every rank
 * makes each call. */
#pragma once

#include "grid/view.h"

/* An immersed body, or a boundary with walls or openings. A fitted body is such a boundary. */
typedef struct {
  const char *name;
  const domain_boundary *boundary; /* NULL for an immersed body */
  int body;
  bool is_body, is_solid; /* the second is false for a boundary without walls */
} flow_surface;

/* The bodies come first, in their order. False past the last. */
bool find_surface(const flow_domain *domain, int number, flow_surface *surface);

icosa_status surface_loads(const flow_view *view, const flow_surface *surface, icosa_loads *loads,
                           icosa_error *error);
icosa_status surface_points(const flow_view *view, const flow_surface *surface, arena *memory,
                            icosa_surface_point **points, int64_t *count, icosa_error *error);
