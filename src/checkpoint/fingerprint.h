/* A few numbers that change if a problem's sides, bodies or conditions do. A checkpoint stores
 * them, so the samples and their weights are part of its format. They are in lattice units and in
 * lengths of the box, and are compared with a tolerance, since another machine may round
 * differently. */
#pragma once

#include "problem/domain.h"

enum { SIDE_MARKS = 7, BODY_MARKS = 14, CONDITION_MARKS = 14 + SIDE_MARKS };

/* Which type of boundary holds where on a side, and those of its values that do not change with
 * time.
 */
void fingerprint_side(const flow_domain *domain, const domain_boundary *b,
                      double marks[SIDE_MARKS]);

/* Its place, its shape, and the motion and temperature of its surface. */
void fingerprint_body(const flow_domain *domain, int body, double marks[BODY_MARKS]);

/* All else that shapes the flow up to `time`: the fluid's transport, the collision, forces, sponges
 * and the sides' values that change with time. */
void fingerprint_conditions(const flow_domain *domain, double time, double marks[CONDITION_MARKS]);

bool marks_agree(const double *a, const double *b, int count, double tolerance);
