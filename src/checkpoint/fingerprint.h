/* A few numbers that change if a problem's boundaries, bodies or conditions do. A checkpoint stores
 * them, so the samples and their weights are part of its format. They are in lattice units and in
 * lengths of the box. They are compared with a tolerance, since another machine may round
 * differently. */
#pragma once

#include "problem/domain.h"

enum { BOUNDARY_MARKS = 7, BODY_MARKS = 14, CONDITION_MARKS = 14 + BOUNDARY_MARKS };

/* Covers which condition holds where on a boundary, and the values that do not change with time. */
void fingerprint_boundary(const flow_domain *domain, const domain_boundary *b,
                          double marks[BOUNDARY_MARKS]);

/* Covers a body's place and shape, and the motion and temperature of its surface. */
void fingerprint_body(const flow_domain *domain, int body, double marks[BODY_MARKS]);

/* Covers all else that shapes the flow up to `time`: the fluid's transport, the collision, forces,
 * sponges, and boundary values that change with time. */
void fingerprint_conditions(const flow_domain *domain, double time, double marks[CONDITION_MARKS]);

bool marks_agree(const double *a, const double *b, int count, double tolerance);
