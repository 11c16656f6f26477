#include "mesh/trace.h"

/* Near a corner between two walls, a line is so short that a path would bounce along it without
 * end. A line on which it would bounce more often than this stays as it is. */
enum { MAX_BOUNCES = 16 };

/* A line that touches a side or a corner to within rounding can go to and fro between its cells. It
 * stays as it is too, after this many steps that have led nowhere. */
enum { MAX_IDLE_STEPS = 64 };

quad quad_in_frame(const quad *cell, const path_frame *frame) {
  quad seen;
  for (int k = 0; k < QUAD_NODES; k++) {
    const vector2 p = point_minus(cell->node[k], frame->origin);
    seen.node[k] = (vector2){point_dot(p, frame->along), point_dot(p, frame->across)};
  }
  return seen;
}

typedef struct {
  path_frame frame;
  int cell, turn;
  double x, direction;
  double gone; /* the length of the path so far */
  int walls;
  double gone_at_wall;
  path_piece first_wall;
} walk;

/* The nearest place ahead where the line leaves the cell. Rounding may have lost it. */
static bool find_exit(const path_tracer *t, const walk *w, double offset, side_crossing *exit) {
  const quad seen = quad_in_frame(&t->space->mesh->cells[w->cell], &w->frame);
  const bool on_rising_side =
      (w->direction > 0) == (point_cross(w->frame.along, w->frame.across) > 0);
  side_crossing found[MAX_CROSSINGS];
  bool any = false;
  for (int i = quad_crossings(&seen, offset, found); i-- > 0;)
    if (found[i].rises == on_rising_side &&
        w->direction * (found[i].x - w->x) > -1e3 * t->rounding &&
        (!any || w->direction * (found[i].x - exit->x) < 0))
      *exit = found[i], any = true;
  return any;
}

static void enter_neighbour(const quad_mesh *mesh, walk *w, int side) {
  const int link = mesh->across[w->cell][side];
  const vector2 period = point_minus(mesh->cells[link / 4].node[FIRST_MIDDLE + link % 4],
                                     mesh->cells[w->cell].node[FIRST_MIDDLE + side]);
  /* Between ordinary neighbours the period is only rounding. */
  if (fabs(period.x) + fabs(period.y) > 1e-12 * (fabs(w->frame.origin.x) + fabs(w->frame.origin.y)))
    w->frame.origin = point_plus(w->frame.origin, 1, period);
  w->cell = link / 4;
}

static vector2 reflected(vector2 p, vector2 normal) {
  return point_plus(p, -2 * point_dot(p, normal), normal);
}

static void enter_mirror(const quad *cell, int side, path_frame *frame) {
  const vector2 on = cell->node[side],
                normal = left_of(unit_along(point_minus(cell->node[(side + 1) % 4], on)));
  *frame = (path_frame){point_plus(on, 1, reflected(point_minus(frame->origin, on), normal)),
                        reflected(frame->along, normal), reflected(frame->across, normal)};
}

static void note_route(path_tracer *t, int event) {
  t->route = t->route * 1000003 + (uint64_t)(event + 2);
}

/* What a wall adds to such a line must still enter a closed domain, or its mass would drift. */
static void strand_chord(path_tracer *t, int first_piece, const walk *w, double front,
                         double chord) {
  t->count = first_piece, t->stranded += chord;
  note_route(t, -1);
  if (!t->space->is_closed || w->walls < 2 || !(w->gone - w->gone_at_wall > t->rounding)) return;
  path_piece *piece = &t->pieces[t->count++];
  *piece = w->first_wall;
  piece->to = front, piece->length = chord, piece->is_first_wall = false;
  piece->repeats = t->shift / (w->gone - w->gone_at_wall);
}

/* Notes what an edge adds to the arrivals whose paths pass it, and turns the path. False if the
 * path goes no farther. */
static bool meet_edge(path_tracer *t, walk *w, side_crossing at, double front, double chord) {
  const int link = t->space->mesh->across[w->cell][at.side], turn = t->space->edge_turn[~link];
  const double skipped = fmax(0, w->gone - t->shift);
  if (turn <= BOUNCE_BACK)
    t->pieces[t->count++] = (path_piece){link,
                                         w->turn,
                                         front - skipped,
                                         chord - skipped,
                                         .from = at.u,
                                         .is_first_wall = w->walls == 0,
                                         .repeats = 1};
  if (turn == NO_TURN) return false;
  w->turn = t->space->turns->after[turn][w->turn];
  if (turn != BOUNCE_BACK)
    return enter_mirror(&t->space->mesh->cells[w->cell], at.side, &w->frame), true;
  if (w->walls++ == 0) w->first_wall = t->pieces[t->count - 1];
  w->direction = -w->direction;
  return true;
}

/* Walks back from the front end of one of the line's chords in the cell. The departures are the
 * stretch of the walk from the shift to the shift plus the chord. */
static void trace_chord(path_tracer *t, double offset, double front) {
  const int first_piece = t->count;
  walk w = {t->frame, t->cell, NO_TURN, front, .direction = -1};
  double chord = 0;
  for (int steps = 0, idle = 0; steps < MAX_PIECES && t->count + 2 <= MAX_PIECES; steps++) {
    side_crossing exit;
    if (idle > MAX_IDLE_STEPS || !find_exit(t, &w, offset, &exit))
      return strand_chord(t, first_piece, &w, front, chord);
    const double length = fabs(exit.x - w.x);
    idle = length > 1e3 * t->rounding ? 0 : idle + 1;
    if (steps == 0) chord = length;
    const double low = w.gone > t->shift ? w.gone : t->shift,
                 high = w.gone + length < t->shift + chord ? w.gone + length : t->shift + chord;
    const bool departs = high - low > t->rounding;
    if (departs)
      t->pieces[t->count++] =
          (path_piece){w.cell,      w.turn,      front - (low - t->shift),
                       high - low,  w.frame,     w.x + w.direction * (low - w.gone),
                       w.direction, .repeats = 1};
    note_route(t, 8 * w.cell + 2 * exit.side + departs);
    w.gone += length, w.x = exit.x;
    if (w.gone >= t->shift + chord - t->rounding) return;
    if (!is_boundary_link(t->space->mesh->across[w.cell][exit.side])) {
      enter_neighbour(t->space->mesh, &w, exit.side);
      continue;
    }
    const int walls = w.walls;
    if (!meet_edge(t, &w, exit, front, chord)) return;
    if (w.walls == walls) continue;
    if (walls > 0 && MAX_BOUNCES * (w.gone - w.gone_at_wall) < t->shift)
      return strand_chord(t, first_piece, &w, front, chord);
    w.gone_at_wall = w.gone;
  }
  t->overflowed = true;
}

void trace_line(path_tracer *t, double offset) {
  const quad seen = quad_in_frame(&t->space->mesh->cells[t->cell], &t->frame);
  side_crossing ends[MAX_CROSSINGS];
  t->route = 0, t->count = 0, t->stranded = 0;
  for (int i = quad_crossings(&seen, offset, ends); i-- > 0 && !t->overflowed;)
    if (ends[i].rises) note_route(t, ends[i].side), trace_chord(t, offset, ends[i].x);
}
