/* Splits cells into smaller quadrilaterals, which follow the curves of their parents exactly. */
#include "base/error.h"
#include "mesh/draft.h"

icosa_status draft_allocate(mesh_draft *draft, int count, arena *memory, icosa_error *error) {
  draft->count = count;
  draft->cells = ARENA_NEW(memory, quad, count);
  draft->across = arena_alloc(memory, (size_t)count, sizeof *draft->across);
  draft->corners = ARENA_NEW(memory, uint8_t, count);
  return draft->cells && draft->across && draft->corners ? ICOSA_OK : OUT_OF_MEMORY(error);
}

static icosa_status allocate_children(mesh_draft *draft, double count, arena *memory,
                                      icosa_error *error) {
  if (count > ICOSA_MAX_MESH_CELLS)
    return BAD_INPUT(error, "it has %.0f cells once it is split, and the limit is %d", count,
                     ICOSA_MAX_MESH_CELLS);
  TRY(draft_allocate(draft, (int)count, memory, error));
  for (int i = 0; i < draft->count; i++)
    draft->corners[i] = 4;
  return ICOSA_OK;
}

/* A triangle's corners lie at (r, s) = (0, 0), (1, 0) and (0, 1). */
static vector2 in_triangle(const quad *t, vector2 rs) {
  const double share[3] = {1 - rs.x - rs.y, rs.x, rs.y};
  vector2 sum = t->node[0];
  for (int k = 0; k < 3; k++) {
    sum = point_plus(sum, share[k] * (2 * share[k] - 1), point_minus(t->node[k], t->node[0]));
    sum = point_plus(sum, 4 * share[k] * share[(k + 1) % 3],
                     point_minus(t->node[FIRST_MIDDLE + k], t->node[0]));
  }
  return sum;
}

/* The child whose corners have these (r, s) in the parent. */
static quad child_of(const quad *parent, int corners, const vector2 within[4]) {
  const quad_map map = map_of(parent);
  quad child;
  for (int k = 0; k < 4; k++)
    child.node[k] = within[k],
    child.node[FIRST_MIDDLE + k] = midway(within[k], within[(k + 1) % 4]);
  child.node[CENTRE] = midway(child.node[FIRST_MIDDLE], child.node[FIRST_MIDDLE + 2]);
  for (vector2 *p = child.node; p < child.node + QUAD_NODES; p++)
    *p = corners == 3 ? in_triangle(parent, *p) : map_point(&map, *p).at;
  return child;
}

/* The child at a corner has the first half of the side that starts there as its side 0, and the
 * second half of the side before as its side 3. */
static int half_across(const mesh_draft *parents, const int *first_child, int link,
                       bool second_half) {
  if (is_boundary_link(link)) return link;
  const int cell = link / 4, corner = (link % 4 + !second_half) % parents->corners[cell];
  return 4 * (first_child[cell] + corner) + (second_half ? 0 : 3);
}

icosa_status draft_split(mesh_draft *draft, arena *memory, icosa_error *error) {
  static const vector2 CORNERS[2][4] = {{{0, 0}, {1, 0}, {0, 1}}, {{0, 0}, {1, 0}, {1, 1}, {0, 1}}};
  const mesh_draft parents = *draft;
  int *first = ARENA_NEW(memory, int, parents.count + 1);
  if (!first) return OUT_OF_MEMORY(error);
  for (int i = 0; i < parents.count; i++)
    first[i + 1] = first[i] + parents.corners[i];
  TRY(allocate_children(draft, first[parents.count], memory, error));
  for (int i = 0; i < parents.count; i++) {
    const int n = parents.corners[i];
    const vector2 *at = CORNERS[n == 4],
                  centre = n == 4 ? (vector2){0.5, 0.5} : (vector2){1.0 / 3, 1.0 / 3};
    for (int k = 0; k < n; k++) {
      const int next = (k + 1) % n, before = (k + n - 1) % n;
      int *across = draft->across[first[i] + k];
      draft->cells[first[i] + k] =
          child_of(&parents.cells[i], n,
                   (vector2[]){at[k], midway(at[k], at[next]), centre, midway(at[k], at[before])});
      across[0] = half_across(&parents, first, parents.across[i][k], false);
      across[1] = 4 * (first[i] + next) + 2, across[2] = 4 * (first[i] + before) + 1;
      across[3] = half_across(&parents, first, parents.across[i][before], true);
    }
  }
  return ICOSA_OK;
}

/* The side of the child that is number `place` along a side of its parent. */
static int child_side(int link, int place, int parts) {
  const int last = parts - 1, side = link % 4;
  const int i = (int[]){place, last, last - place, 0}[side],
            j = (int[]){0, place, last, last - place}[side];
  return 4 * ((link / 4 * parts + j) * parts + i) + side;
}

icosa_status draft_refine(mesh_draft *draft, int parts, arena *memory, icosa_error *error) {
  const mesh_draft parents = *draft;
  TRY(allocate_children(draft, (double)parents.count * parts * parts, memory, error));
  for (int child = 0; child < draft->count; child++) {
    const int i = child % parts, j = child / parts % parts;
    const double r0 = (double)i / parts, r1 = (i + 1.0) / parts, s0 = (double)j / parts,
                 s1 = (j + 1.0) / parts;
    draft->cells[child] = child_of(&parents.cells[child / parts / parts], 4,
                                   (vector2[]){{r0, s0}, {r1, s0}, {r1, s1}, {r0, s1}});
    for (int side = 0; side < 4; side++)
      draft->across[child][side] =
          4 * (child + (int[]){-parts, 1, parts, -1}[side]) + (side + 2) % 4;
  }
  for (int side = 0; side < 4 * parents.count; side++)
    for (int place = 0; place < parts; place++) {
      const int own = child_side(side, place, parts), link = parents.across[side / 4][side % 4];
      draft->across[own / 4][own % 4] =
          is_boundary_link(link) ? link : child_side(link, parts - 1 - place, parts);
    }
  return ICOSA_OK;
}
