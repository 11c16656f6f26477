#include "geometry/voxels.h"

#include "base/error.h"
#include "base/node_range.h"
#include "base/numbers.h"

enum { MARGIN = 2 };

static const float FAR = 1e20F;

/* The space for one line: its values, and the parabolas of their lower envelope. */
typedef struct {
  double *squares, *starts;
  int *apexes;
} line_space;

/* One pass of the distance transform of Felzenszwalb and Huttenlocher (2012). A value is the square
 * of the distance to the nearest voxel of the other kind, and is negative in the solid. `sign`
 * picks the kind. */
static void transform_line(float *values, int64_t stride, int count, double sign,
                           const line_space *s) {
  int last = -1;
  for (int i = 0; i < count; i++) {
    s->squares[i] = fmax(0, sign * values[i * stride]);
    if (s->squares[i] >= FAR) continue;
    double start = -INFINITY;
    for (; last >= 0; last--) {
      const int j = s->apexes[last];
      start = (i + j + (s->squares[i] - s->squares[j]) / (i - j)) / 2;
      if (start > s->starts[last]) break;
    }
    s->apexes[++last] = i, s->starts[last] = start;
  }
  for (int i = count - 1; i >= 0 && last >= 0; i--) {
    while (s->starts[last] > i)
      last--;
    const double apart = i - s->apexes[last];
    if (s->squares[i] > 0)
      values[i * stride] = (float)(sign * (apart * apart + s->squares[s->apexes[last]]));
  }
}

static int64_t index_of(const int counts[3], const int at[3]) {
  return ((int64_t)at[2] * counts[1] + at[1]) * counts[0] + at[0];
}

static icosa_status transform(voxel_solid *solid, arena *memory, icosa_error *error) {
  const int *n = solid->counts, longest = max_int(n[0], max_int(n[1], n[2]));
  const line_space space = {ARENA_NEW(memory, double, longest), ARENA_NEW(memory, double, longest),
                            ARENA_NEW(memory, int, longest)};
  if (!space.squares || !space.starts || !space.apexes) return OUT_OF_MEMORY(error);
  for (int a = 0; a < solid->dimensions; a++) {
    node_range lines = {{0}, {n[0], n[1], n[2]}};
    lines.to[a] = 1;
    FOR_EACH_NODE (at, lines)
      for (int sign = -1; sign <= 1; sign += 2)
        transform_line(solid->distances + index_of(n, at),
                       index_of(n, (int[]){a == 0, a == 1, a == 2}), n[a], sign, &space);
  }
  for (float *d = solid->distances; d < solid->distances + (int64_t)n[0] * n[1] * n[2]; d++)
    *d = copysignf(sqrtf(fabsf(*d)) - 0.5F, *d);
  return ICOSA_OK;
}

icosa_status voxel_solid_create(const voxel_array *voxels, arena *memory, voxel_solid *solid,
                                icosa_error *error) {
  const int *given = voxels->counts,
            margins[3] = {MARGIN, MARGIN, voxels->dimensions == 3 ? MARGIN : 0}, *n = solid->counts;
  *solid = (voxel_solid){voxels->dimensions,
                         {given[0] + 2 * MARGIN, given[1] + 2 * MARGIN, given[2] + 2 * margins[2]},
                         .extent = no_bounds()};
  const int64_t all = (int64_t)n[0] * n[1] * n[2];
  solid->distances = ARENA_NEW(memory, float, all);
  if (!solid->distances) return OUT_OF_MEMORY(error);
  for (int64_t i = 0; i < all; i++)
    solid->distances[i] = FAR;
  const node_range inner = {{0}, {given[0], given[1], given[2]}};
  FOR_EACH_NODE (at, inner) {
    if (!voxels->is_solid[index_of(given, at)]) continue;
    solid->distances[index_of(n, at) + index_of(n, margins)] = -FAR;
    take_in(&solid->extent, (vector){{at[0], at[1], at[2]}});
    take_in(&solid->extent, (vector){{at[0] + 1, at[1] + 1, at[2] + (voxels->dimensions == 3)}});
  }
  return isfinite(solid->extent.low.at[0]) ? transform(solid, memory, error)
                                           : BAD_INPUT(error, "none of its voxels is solid");
}

double voxel_distance(const voxel_solid *solid, vector p) {
  int first[3] = {0};
  double shares[3] = {0}, beyond2 = 0, distance = 0;
  for (int a = 0; a < solid->dimensions; a++) {
    const double x = p.at[a] - 0.5 + MARGIN, within = fmax(0, fmin(solid->counts[a] - 1, x));
    first[a] = min_int((int)within, solid->counts[a] - 2), shares[a] = within - first[a],
    beyond2 += (x - within) * (x - within);
  }
  for (int corner = 0; corner < 1 << solid->dimensions; corner++) {
    int at[3];
    double weight = 1;
    for (int a = 0; a < 3; a++)
      at[a] = first[a] + (corner >> a & 1), weight *= corner >> a & 1 ? shares[a] : 1 - shares[a];
    distance += weight * solid->distances[index_of(solid->counts, at)];
  }
  return distance + sqrt(beyond2);
}
