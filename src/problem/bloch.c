#include "problem/bloch.h"

#include "base/error.h"
#include "base/numbers.h"
#include "problem/physics.h"

#include <math.h>
#include <string.h>

enum { LANES = 8, AT_ONCE = 4 };
typedef float lanes __attribute__((vector_size(LANES * sizeof(float))));
#define IN_LINE static inline __attribute__((always_inline))

/* Entry (i, j) of a population's complex matrix is at ((i n + j) 2 + part) pitch + population. */
static icosa_status fold_operators(const flow_domain *domain, const bloch_wave *wave, int a,
                                   arena *memory, bloch_step *step, icosa_error *error) {
  const icosa_set *set = &domain->set;
  const int n = step->cell_nodes;
  const double edges[2] = {0, wave->width[a]};
  /* One cell of an axis without ends. */
  const grid_axis cell = {.cell = domain->grid->cell,
                          .cells = 1,
                          .nodes = n,
                          .wraps = true,
                          .uniform = true,
                          .all_cells = 1,
                          .all_nodes = n,
                          .all_edges = edges};
  banded ops[ICOSA_MAX_VELOCITIES] = {0};
  step->shift[a] = ARENA_NEW(memory, float, 2 * n * n * step->pitch);
  if (!step->shift[a]) return OUT_OF_MEMORY(error);
  for (int q = 0; q < step->size; q++) {
    int first = 0;
    while (set->velocity[first][a] != set->velocity[q % set->count][a])
      first++;
    const banded *op = &ops[first];
    if (first == q)
      TRY(streaming_operator(domain, a, &cell, set->velocity[q][a], memory, &ops[q], error));
    for (int i = 0; i < n; i++)
      for (int k = 0; k < op->width; k++) {
        const int source = op->start[i] + k, j = modulo(source, n), cells_away = (source - j) / n;
        float *entry = step->shift[a] + (i * n + j) * 2 * step->pitch + q;
        entry[0] += (float)(op->weight[i * op->width + k] * cos(wave->phase[a] * cells_away));
        entry[step->pitch] +=
            (float)(op->weight[i * op->width + k] * sin(wave->phase[a] * cells_away));
      }
  }
  return ICOSA_OK;
}

icosa_status bloch_create(const flow_domain *domain, const collision_jacobian *collision,
                          const bloch_wave *wave, arena *memory, bloch_step *step,
                          icosa_error *error) {
  const int size = collision->size, rank = collision->rank;
  *step = (bloch_step){.nodes = 1,
                       .cell_nodes = domain->grid->cell.stride,
                       .pitch = round_up(size, LANES),
                       .rank_pitch = round_up(rank, LANES),
                       .size = size,
                       .rank = rank,
                       .axes = wave->axes,
                       .keep = (float)collision->keep};
  for (int a = 0; a < 3; a++) {
    if (!(wave->axes >> a & 1)) continue;
    step->nodes *= step->cell_nodes;
    TRY(fold_operators(domain, wave, a, memory, step, error));
  }
  const int rows = round_up(2 * step->nodes, AT_ONCE);
  step->length = rows * step->pitch;
  step->right = ARENA_NEW(memory, float, size * step->rank_pitch);
  step->left = ARENA_NEW(memory, float, rank * step->pitch);
  step->moments = ARENA_NEW(memory, float, AT_ONCE * step->rank_pitch);
  step->spare = ARENA_NEW(memory, float, step->length);
  if (!step->right || !step->left || !step->moments || !step->spare) return OUT_OF_MEMORY(error);
  for (int r = 0; r < rank; r++)
    for (int q = 0; q < size; q++) {
      step->right[q * step->rank_pitch + r] = (float)collision->right[r * size + q];
      step->left[r * step->pitch + q] = (float)collision->left[r * size + q];
    }
  return ICOSA_OK;
}

double bloch_work(const flow_domain *domain, const collision_jacobian *collision, int axes) {
  const int n = domain->grid->cell.stride;
  return (pow(n, axes) + 1) * round_up(collision->size, LANES) *
         (4 * n * axes + 4 * round_up(collision->rank, LANES));
}

IN_LINE void stream_axis(const bloch_step *s, const float *matrix, int stride, const float *in,
                         float *out) {
  const int n = s->cell_nodes, vectors = s->pitch / LANES;
  for (int node = 0; node < s->nodes; node++) {
    const int i = node / stride % n;
    for (int v = 0; v < vectors; v++) {
      const lanes *weight = (const lanes *)matrix + i * n * 2 * vectors + v;
      const lanes *source = (const lanes *)in + (node - i * stride) * 2 * vectors + v;
      lanes real = {0}, imaginary = {0};
      for (int j = 0; j < n; j++, weight += 2 * vectors, source += 2 * vectors * stride) {
        real += weight[0] * source[0] - weight[vectors] * source[vectors];
        imaginary += weight[0] * source[vectors] + weight[vectors] * source[0];
      }
      ((lanes *)out)[node * 2 * vectors + v] = real;
      ((lanes *)out)[(node * 2 + 1) * vectors + v] = imaginary;
    }
  }
}

/* For AT_ONCE rows: out = keep base + in matrix. */
IN_LINE void multiply(const float *in, int in_pitch, int terms, const float *matrix, float keep,
                      const float *base, float *out, int pitch) {
  for (int v = 0; v < pitch; v += LANES) {
    lanes sums[AT_ONCE] = {{0}};
    for (int k = 0; k < terms; k++)
      for (int row = 0; row < AT_ONCE; row++)
        sums[row] += *(const lanes *)(matrix + k * pitch + v) * in[row * in_pitch + k];
    for (int row = 0; row < AT_ONCE; row++)
      *(lanes *)(out + row * pitch + v) =
          base ? sums[row] + keep * *(const lanes *)(base + row * pitch + v) : sums[row];
  }
}

IN_LINE void apply(const bloch_step *s, float *wave, int times) {
  while (times-- > 0) {
    float *now = wave;
    for (int a = 0, stride = 1; a < 3; a++) {
      if (!(s->axes >> a & 1)) continue;
      float *next = now == wave ? s->spare : wave;
      stream_axis(s, s->shift[a], stride, now, next);
      now = next, stride *= s->cell_nodes;
    }
    for (int at = 0; at < s->length; at += AT_ONCE * s->pitch) {
      multiply(now + at, s->pitch, s->size, s->right, 0, NULL, s->moments, s->rank_pitch);
      multiply(s->moments, s->rank_pitch, s->rank, s->left, s->keep, now + at, wave + at, s->pitch);
    }
  }
}

#ifdef __x86_64__
/* Without fused multiply-adds, which would round otherwise. */
__attribute__((target("avx2"))) static void apply_with_avx2(const bloch_step *s, float *wave,
                                                            int times) {
  apply(s, wave, times);
}
#endif

void bloch_apply(const bloch_step *step, float *wave, int times) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) {
    apply_with_avx2(step, wave, times);
    return;
  }
#endif
  apply(step, wave, times);
}
