/* Bends the straight edges of a boundary into the smooth curve through their ends. */
#include "mesh/draft.h"

/* A boundary has a corner where it turns by more than the first angle. It also has one where it
 * turns by more than the second, and by KINK_RATIO times as much as at the points on both sides. */
static const double CORNER_ANGLE = 50 * M_PI / 180, KINK_ANGLE = 5 * M_PI / 180, KINK_RATIO = 4;

/* The cells above a bent edge bend with it, and less and less so, up to this many times its bulge.
 * A thin cell would otherwise fold. */
static const double BENDING_DEPTH = 8;

static int turned(const mesh_draft *draft, int side, int by) {
  const int corners = draft->corners[side / 4];
  return side / 4 * 4 + (side % 4 + corners + by) % corners;
}

static int link_at(const mesh_draft *draft, int side) { return draft->across[side / 4][side % 4]; }

int draft_next_on_boundary(const mesh_draft *draft, int side, bool forwards) {
  for (int next = turned(draft, side, forwards ? 1 : -1), steps = 0; steps < 4 * draft->count;
       steps++) {
    if (is_boundary_link(link_at(draft, next)))
      return link_at(draft, next) == link_at(draft, side) ? next : -1;
    next = turned(draft, link_at(draft, next), forwards ? 1 : -1);
  }
  return -1;
}

static vector2 start_of(const mesh_draft *draft, int side) {
  return draft->cells[side / 4].node[side % 4];
}

static vector2 chord_of(const mesh_draft *draft, int side) {
  return point_minus(start_of(draft, turned(draft, side, 1)), start_of(draft, side));
}

static vector2 *middle_of_side(const mesh_draft *draft, int side) {
  return &draft->cells[side / 4].node[FIRST_MIDDLE + side % 4];
}

/* The angle by which the boundary turns to the left at one end of an edge; 0 where it ends. */
static double turning(const mesh_draft *draft, int side, bool forwards) {
  const int next = side < 0 ? -1 : draft_next_on_boundary(draft, side, forwards);
  if (next < 0) return 0;
  const vector2 a = chord_of(draft, forwards ? side : next),
                b = chord_of(draft, forwards ? next : side);
  return atan2(point_cross(a, b), point_dot(a, b));
}

/* That of the circle through one end of an edge and its two neighbours; NaN at a corner. */
static double curvature(const mesh_draft *draft, int side, bool forwards) {
  const int next = draft_next_on_boundary(draft, side, forwards);
  const double angle = turning(draft, side, forwards),
               beside = fmax(fabs(turning(draft, side, !forwards)),
                             fabs(turning(draft, next, forwards)));
  if (next < 0 || fabs(angle) > CORNER_ANGLE || fabs(angle) > fmax(KINK_ANGLE, KINK_RATIO * beside))
    return NAN;
  return 2 * sin(angle) / point_length(point_plus(chord_of(draft, side), 1, chord_of(draft, next)));
}

/* The geometric mean keeps an edge straight where a straight line meets an arc. */
static vector2 bulge_for(const mesh_draft *draft, int side) {
  const double a = curvature(draft, side, false), b = curvature(draft, side, true);
  const double mean = isnan(a) ? b : isnan(b) ? a : a * b > 0 ? copysign(sqrt(a * b), a) : 0;
  const vector2 chord = chord_of(draft, side);
  const double sine = isnan(mean) ? 0 : fmax(-0.5, fmin(0.5, mean * point_length(chord) / 2));
  return point_times(-sine / (2 + 2 * sqrt(1 - sine * sine)), left_of(chord));
}

static void move_middle(const mesh_draft *draft, int side, vector2 move) {
  vector2 *middle = middle_of_side(draft, side), *centre = &draft->cells[side / 4].node[CENTRE];
  *middle = point_plus(*middle, 1, move), *centre = point_plus(*centre, 0.5, move);
}

static void bend(const mesh_draft *draft, int side) {
  const vector2 chord = chord_of(draft, side), bulge = bulge_for(draft, side),
                middle = *middle_of_side(draft, side);
  if (point_distance(middle, point_plus(start_of(draft, side), 0.5, chord)) >
      1e-9 * point_length(chord))
    return;
  const double depth = BENDING_DEPTH * point_length(bulge);
  move_middle(draft, side, bulge);
  for (int steps = 0; draft->corners[side / 4] == 4 && steps < draft->count; steps++) {
    const int opposite = turned(draft, side, 2);
    const double share = 1 - point_distance(*middle_of_side(draft, opposite), middle) / depth;
    side = link_at(draft, opposite);
    if (is_boundary_link(side) || !(share > 0)) return;
    move_middle(draft, opposite, point_times(share, bulge));
    move_middle(draft, side, point_times(share, bulge));
  }
}

void draft_round(mesh_draft *draft, const icosa_mesh *given) {
  for (int side = 0; side < 4 * draft->count; side++)
    if (side % 4 < draft->corners[side / 4] && is_boundary_link(link_at(draft, side)) &&
        given->boundaries[~link_at(draft, side)].curved)
      bend(draft, side);
}
