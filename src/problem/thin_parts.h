/* Measures the parts of a body, and the gaps beside it, that a grid can least resolve. */
#pragma once

#include "base/warning_log.h"
#include "icosa/run.h"
#include "problem/domain.h"

/* Follows the normals from a sample of points on the surface, before any motion. Sets the members
 * of `size` from `thinnest` on. */
void measure_thin_parts(const flow_domain *domain, int body, icosa_body_size *size);

/* Among shocks, a body that is thin over most of its surface is thickened more. The tip of a thick
 * one is not, since that would blunt it. */
void thicken_for_shocks(flow_domain *domain);

void warn_of_thin_parts(const flow_domain *domain, int body, const icosa_body_size *size,
                        warning_log *warnings);
