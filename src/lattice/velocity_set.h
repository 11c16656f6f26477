/* What the solver asks of a velocity set, beyond the public interface. */
#pragma once

#include "icosa/sets.h"

#include <stdbool.h>

bool set_is_builtin(const char *name);

/* False for NULL, which leaves the set to be picked. */
static inline bool set_is_file(const char *name) { return name && !set_is_builtin(name); }

/* The velocity that is `index` with the components in the bit mask `axes` negated, or -1. */
int set_reflection(const icosa_set *set, int index, unsigned axes);

/* The largest |xi| component along an axis. */
double set_reach(const icosa_set *set, int axis);
