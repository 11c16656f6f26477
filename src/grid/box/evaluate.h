/* Evaluates a function of the position on a box of this rank's nodes, on all threads. */
#pragma once

#include "grid/box/subdomain.h"

enum { MOST_EVALUATED = 16, ROW_NOTES = 64 };

typedef struct {
  const subdomain *sub;
  double position[3];
  int64_t offset; /* in the values */
  const void *context;
  void *notes; /* ROW_NOTES bytes for the function's own use, zeroed before each row */
} evaluated_node;

/* `fields` comes with what the values hold there, and goes back into them. */
typedef icosa_status (*node_function)(const evaluated_node *node, double *fields,
                                      icosa_error *error);

typedef struct {
  node_function function;
  const void *context;
  box nodes;
  int fields;
  void *values; /* in the plan's precision */
  int64_t stride[3], field_stride;
} evaluation;

/* Along axis `a`, of this rank's node. */
double position_of_node(const subdomain *sub, int a, int node);

/* Returns the failure of the first node that has one, whatever the threads. */
icosa_status evaluate_nodes(const subdomain *sub, const evaluation *job, icosa_error *error);

/* Evaluates a box a few layers at a time, and hands each to `take`. The fields start at 0.
 * With the limiter, the layers come in whole cells. */
typedef icosa_status (*layer_taker)(subdomain *sub, const evaluation *done, icosa_error *error);
icosa_status evaluate_box(subdomain *sub, box nodes, node_function function, const void *context,
                          int fields, layer_taker take, icosa_error *error);

/* Copies the first `count` fields into the nodes' own, from `first` on. */
icosa_status send_evaluated(subdomain *sub, const evaluation *done, int first, int count,
                            icosa_error *error);
