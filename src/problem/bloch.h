/* One step of the scheme, linearised about a uniform flow on equal cells. A Bloch wave repeats from
 * cell to cell up to a phase, so the step acts on the nodes of one cell alone. */
#pragma once

#include "problem/domain.h"
#include "problem/jacobian.h"

typedef struct {
  unsigned axes; /* the axes that it varies along, as bits; it is uniform along the others */
  double width[3], phase[3];
} bloch_wave;

/* A wave has `length` floats: for each node, `pitch` real parts and as many imaginary ones. */
typedef struct {
  int nodes, cell_nodes, pitch, rank_pitch, size, rank, length;
  unsigned axes;
  float keep, *shift[3], *right, *left, *moments, *spare;
} bloch_step;

icosa_status bloch_create(const flow_domain *domain, const collision_jacobian *collision,
                          const bloch_wave *wave, arena *memory, bloch_step *step,
                          icosa_error *error);

/* The same to the last bit on every processor, so that all ranks come to one verdict. */
void bloch_apply(const bloch_step *step, float *wave, int times);

/* Multiply-adds for one step of a wave along `axes` axes. */
double bloch_work(const flow_domain *domain, const collision_jacobian *collision, int axes);
