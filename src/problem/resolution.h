/* Picks the velocity set and the order, and lays out the axes. docs/schemes.md gives the reasons.
 */
#pragma once

#include "base/memory.h"
#include "icosa/solver.h"

/* What a flow is expected to form. It is taken to be smooth until its states have been looked at.
 */
typedef enum { FLOW_SMOOTH, FLOW_STEEPENS, FLOW_JUMPS } flow_sharpness;

/* These give the problem's own if it has one, and NULL or 0 if its scheme is manual. */
const char *pick_set(const icosa_problem *problem, flow_sharpness sharpness);
int pick_order(const icosa_problem *problem, flow_sharpness sharpness, icosa_backend backend);

/* Leaves every axis with its cells. The problem must have its order. */
icosa_status lay_out_grid(icosa_problem *problem, arena *memory, icosa_error *error);

int nodes_a_cell(const icosa_problem *problem, int order);
