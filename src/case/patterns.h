/* A bound on the work of Lua's pattern matching, which no hook can interrupt. */
#ifndef CASE_PATTERNS_H
#define CASE_PATTERNS_H

#include <stddef.h>

/* At least the number of steps that a search takes, up to a small factor. */
double pattern_cost(const char *pattern, size_t length, size_t subject_length);

#endif
