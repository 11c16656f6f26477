/* What a checkpoint keeps of its problem, so that a restart can tell whether it has the same. */
#pragma once

#include "problem/domain.h"
#include "storage/archive.h"

icosa_status identity_save(archive *file, const flow_domain *domain, double time, arena *memory,
                           icosa_error *error);

/* Refuses another problem, as far as a checkpoint of that format can tell. */
icosa_status identity_check(archive *file, double version, const flow_domain *domain, arena *memory,
                            icosa_error *error);

/* Whether a restart has changed what it may change of the flow, such as its viscosity. */
bool conditions_differ(archive *file, const flow_domain *domain, double time);
