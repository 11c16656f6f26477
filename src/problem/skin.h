/* A body's surface as the grid sees it. A thin part is thickened, and a face that rests on a side
 * of the box or on a body is no surface. All of this is before any motion. */
#pragma once

#include "problem/domain.h"

typedef struct {
  double distance; /* negative inside */
  vector normal;
  double added; /* by which a thin part has been thickened on this side */
} surface_offset;

static inline double widest_of(vector spacing) {
  return fmax(fmax(spacing.at[0], spacing.at[1]), spacing.at[2]);
}

/* The spacing of the nodes along a direction. */
static inline double spacing_along(vector spacing, vector direction) {
  for (int a = 0; a < 3; a++)
    spacing.at[a] *= direction.at[a];
  return length_of(spacing);
}

/* The distance from a shape within which a node's depth can lie between its bounds, in node
 * spacings.
 */
double skin_spacings(const flow_domain *domain);

static inline double skin_reach(const flow_domain *domain, vector spacing) {
  return skin_spacings(domain) * widest_of(spacing);
}

/* From the shape itself. A distance function is divided by its slope. Beyond `reach` the distance
 * may be underestimated, and the normal means nothing. */
icosa_status offset_from_shape(const flow_domain *domain, int body, vector p, double reach,
                               surface_offset *offset, icosa_error *error);

/* The same, from the surface that the flow meets. */
icosa_status offset_from_skin(const flow_domain *domain, int body, vector p, double reach,
                              surface_offset *offset, icosa_error *error);

/* Whether a point lies outside the box or in the body; or, if that is fixed, in another fixed one.
 */
bool is_covered(const flow_domain *domain, int body, vector p);
