/* The keys of a case, as docs/cases.md lists them. */
#ifndef CASE_KEYS_H
#define CASE_KEYS_H

#include "case/section.h"
#include "icosa/run.h"

/* The initial state, then the inflow of each side. */
enum { FLOW_SLOTS = 7 };

/* A Lua function that returns a state. */
typedef struct {
  int reference;      /* in the registry; 0 if there is none */
  bool time_is_third; /* a 2-D case wrote function(x, y, t) */
} lua_flow;

/* The problem's flows get no `function`; those that `flows` has are for the caller to connect. */
void read_problem(const section *root, icosa_problem *problem, lua_flow flows[FLOW_SLOTS]);
void read_output(const section *root, const icosa_problem *problem, icosa_output *output);

/* Overwrites the members that the table gives. */
void read_state(const section *table, icosa_state *state);

#endif
