#include "geometry/voxels.h"

#include "base/error.h"
#include "base/node_range.h"
#include "base/numbers.h"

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
  const int *n = voxels->counts;
  *solid = (voxel_solid){voxels->dimensions,
                         {n[0], n[1], n[2]},
                         ARENA_NEW(memory, float, (int64_t)n[0] * n[1] * n[2]),
                         no_bounds()};
  if (!solid->distances) return OUT_OF_MEMORY(error);
  const node_range all = {{0}, {n[0], n[1], n[2]}};
  FOR_EACH_NODE (at, all) {
    const bool is_solid = voxels->is_solid[index_of(n, at)];
    solid->distances[index_of(n, at)] = is_solid ? -FAR : FAR;
    for (int far = 0; far < 2 && is_solid; far++)
      take_in(&solid->extent,
              (vector){{at[0] + far, at[1] + far, at[2] + (far && voxels->dimensions == 3)}});
  }
  return isfinite(solid->extent.low.at[0]) ? transform(solid, memory, error)
                                           : BAD_INPUT(error, "none of its voxels is solid");
}

/* The array's own sides cut the solid sharply, so that it can fill a periodic box or rest on a
 * wall. */
double voxel_distance(const voxel_solid *solid, vector p) {
  const int *n = solid->counts;
  double centre[3] = {0}, beyond2 = 0, to_sides = -INFINITY, distance = 0;
  for (int a = 0; a < solid->dimensions; a++) {
    const double beyond = fmax(-p.at[a], p.at[a] - n[a]);
    centre[a] = fmax(0, fmin(n[a] - 1, p.at[a] - 0.5));
    beyond2 += pow(fmax(0, beyond), 2), to_sides = fmax(to_sides, beyond);
  }
  for (int corner = 0; corner < 1 << solid->dimensions; corner++) {
    int at[3];
    double weight = 1;
    for (int a = 0; a < 3; a++) {
      const double share = centre[a] - floor(centre[a]);
      at[a] = min_int(n[a] - 1, (int)centre[a] + (corner >> a & 1)),
      weight *= corner >> a & 1 ? share : 1 - share;
    }
    distance += weight * solid->distances[index_of(n, at)];
  }
  return to_sides > 0 ? sqrt(beyond2 + pow(fmax(0, distance), 2)) : fmax(distance, to_sides);
}
