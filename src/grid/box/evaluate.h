/* Evaluates a function of the position on a range of this rank's nodes, on all threads. */
#pragma once

#include "grid/box/subdomain.h"

enum { MAX_EVALUATED = 16, ROW_NOTES = 64 };

typedef struct {
  const box_subdomain *sub;
  double position[3];
  int index[3];
  int64_t offset; /* of the node, in the job's values */
  const void *context;
  void *notes; /* ROW_NOTES bytes for the function's own use, zeroed before each row */
} evaluated_node;

/* `fields` arrives with the node's present values, and is stored back afterwards. */
typedef icosa_status (*node_function)(const evaluated_node *node, double *fields,
                                      icosa_error *error);

typedef struct {
  node_function function;
  const void *context;
  node_range nodes;
  int fields;
  void *values; /* in the plan's precision */
  int64_t stride[3], field_stride;
} evaluation;

/* The coordinate along axis `a` of one of this rank's nodes. In a layer it is that of the side, so
 * that the case's functions are called within the box alone. */
double position_of_node(const box_subdomain *sub, int a, int node);

/* If several nodes fail, it reports the first, whatever the number of threads. */
icosa_status evaluate_nodes(const box_subdomain *sub, const evaluation *job, icosa_error *error);

/* Evaluates a range a few layers at a time, and passes those to `take`. The fields start at 0. With
 * the limiter, the layers come in whole cells. */
typedef icosa_status (*layer_taker)(box_subdomain *sub, const evaluation *done, icosa_error *error);
icosa_status evaluate_range(box_subdomain *sub, node_range nodes, node_function function,
                            const void *context, int fields, layer_taker take, icosa_error *error);

/* Copies the first `count` fields into the nodes' own, from `first` on. */
icosa_status send_evaluated(box_subdomain *sub, const evaluation *done, int first, int count,
                            icosa_error *error);
