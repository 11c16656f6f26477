/* How large the cells of a fitted mesh are, along the walls and away from them. */
#include "fitting/layout.h"

/* The sizes of a mesh for which nothing is given. */
static const double CELLS_A_LENGTH = 6, TURN_OF_CELL = 25 * DEGREE, GROWTH = 0.42;

/* Gmsh cannot follow sizes that grow faster, and would leave slivers. */
static const double MAX_GROWTH = 0.5;

/* The first layer is this share of sqrt(nu L / U). A flat plate's boundary layer is five times that
 * root. */
static const double FIRST_LAYER = 0.8;

/* No cell along a surface is smaller than this share of the contour's length. */
static const double SMALLEST_CELL = 3e-4;

cell_sizes sizes_at_wall(const mesh_wishes *wishes, double length, double along, bool sticks) {
  /* A size that the user gives refines the rest too, but less. */
  const double rest = sqrt(fmin(1, along * CELLS_A_LENGTH / length)) * wishes->coarsening;
  cell_sizes s = {along * wishes->coarsening, .turn = fmin(50 * DEGREE, TURN_OF_CELL * rest),
                  .growth = fmin(MAX_GROWTH, GROWTH * rest), .widening = 0.25 * GROWTH * rest,
                  .layers = 2};
  s.first_layer =
      fmin(0.4 * s.along,
           sticks ? FIRST_LAYER * rest * sqrt(wishes->viscous_length * length) : INFINITY);
  while (s.layers < MAX_LAYERS && s.first_layer * pow(2, s.layers - 1) < 0.25 * s.along)
    s.layers += 2;
  const double ratio = fmin(2, pow(0.6 * s.along / s.first_layer, 1.0 / (s.layers - 1)));
  s.all_layers = s.first_layer * (pow(ratio, s.layers) - 1) / (ratio - 1);
  return s;
}

cell_sizes sizes_for(const mesh_wishes *wishes, const contour *c) {
  const double usual = c->length / CELLS_A_LENGTH;
  return sizes_at_wall(wishes, c->length, wishes->size > 0 ? fmin(wishes->size, 2 * usual) : usual,
                       !wishes->bodies[c->body].slip);
}

/* Shrinks the room at a point until it leaves out another point. Returns the gap between the
 * two. */
static double leave_out(contour_point *p, vector2 normal, vector2 other, double slack) {
  const vector2 away = point_minus(other, p->at);
  const double ahead = point_dot(away, normal) - slack;
  if (ahead > 0) p->room = fmin(p->room, point_dot(away, away) / (2 * ahead));
  return point_length(away);
}

/* Gives the distance to the nearest other contour or side. */
static double find_room(const mesh_wishes *wishes, const contour *c, contour_point *p,
                        double reach) {
  enum { STRIDE = 3 };
  const vector2 normal = left_of(unit_along(point_minus(p->at, p[1].at)));
  const rectangle *box = &wishes->box;
  const vector2 feet[] = {
      {box->low.x, p->at.y}, {box->high.x, p->at.y}, {p->at.x, box->low.y}, {p->at.x, box->high.y}};
  double gap = INFINITY;
  p->room = reach;
  for (const vector2 *foot = feet; foot < feet + SIDES_IN_PLANE; foot++) {
    const vector2 away = point_minus(*foot, p->at);
    gap = fmin(gap, point_length(away));
    p->room =
        fmin(p->room, point_length(away) / fmax(1e-9, 1 + point_dot(unit_along(away), normal)));
  }
  FOR_EACH_IN (wishes->contours, contour, other) {
    if (point_distance(p->at, midway(other->ends[0], other->ends[1])) > other->length + 2 * reach)
      continue;
    for (const contour_point *q = other->points; q < other->points + other->count; q += STRIDE) {
      /* The faces of a cusp may cross by their rounding. */
      const double distance = leave_out(p, normal, q->at, other == c ? 1e-3 * c->length : 0),
                   apart = fabs(q->arc - p->arc);
      if (other != c) gap = fmin(gap, distance);
      if (other == c && fmin(apart, perimeter_of(c) - apart) > 4 * distance &&
          point_dot(normal, point_minus(q->at, p->at)) > 0.7 * distance)
        p->size = fmin(p->size, fmax(distance / 2, 0.01 * c->length));
    }
  }
  return gap;
}

/* The longest cell at a point over which the surface turns little enough. It looks at chords, since
 * the curvature of rounded coordinates is mostly noise. */
static double size_for_turn(const contour *c, const contour_point *p, double from, double to,
                            const cell_sizes *s) {
  double size = s->along;
  while (size > SMALLEST_CELL * c->length) {
    const double half = fmin(size, to - from) / 2,
                 middle = fmax(from + half, fmin(to - half, p->arc));
    const vector2 at = contour_at(c, middle).at;
    if (2 * fabs(angle_between(point_minus(at, contour_at(c, middle - half).at),
                               point_minus(contour_at(c, middle + half).at, at))) <
        s->turn)
      break;
    size *= 0.9;
  }
  return size;
}

/* The cells at a corner are the smaller, the sharper it is, and not much longer than a short face
 * beside it. */
static void size_face(const contour *c, contour_point *first, contour_point *last,
                      const cell_sizes *s) {
  const double from = first->corner ? first->arc : -INFINITY,
               to = last->corner ? last->arc : INFINITY;
  for (contour_point *p = first; p <= last; p++) {
    p->size = fmin(p->size, size_for_turn(c, p, from, to, s));
    if (p->corner > 0)
      p->size = fmin(p->size, fmin(8 * (to - from),
                                   s->all_layers / s->layers * fmax(1, M_PI / 2 / p->corner)));
  }
}

double size_contour(const mesh_wishes *wishes, contour *c) {
  const cell_sizes s = sizes_for(wishes, c);
  contour_point *const first = c->points, *const last = first + c->count - 1;
  double narrowest = INFINITY;
  for (contour_point *p = first; p < last; p++) {
    p->size = s.along;
    const double gap = find_room(wishes, c, p, 4 * s.along);
    p->size = fmin(p->size, gap * fmin(1, 0.5 * wishes->coarsening)),
    narrowest = fmin(narrowest, gap);
    p->room = fmin(p->room, 0.6 * gap); /* a fan reaches out in all directions */
  }
  last->size = first->size, last->room = first->room;
  for (contour_point *start = first, *end = first + 1; end <= last; end++)
    if (end->corner || end == last) size_face(c, start, end, &s), start = end;
  /* Twice round in each direction, so that no size jumps. */
  for (int i = 0; i < 4 * c->count; i++) {
    const int way = i < 2 * c->count ? 1 : -1;
    contour_point *p = way > 0 ? first + i % c->count : last - i % c->count;
    const bool wraps = p == (way > 0 ? first : last);
    const contour_point *before = !wraps ? p - way : way > 0 ? last : first;
    p->size = fmax(
        SMALLEST_CELL * c->length,
        fmin(p->size, before->size + (wraps ? 0 : 0.8 * s.growth * fabs(p->arc - before->arc))));
  }
  return narrowest;
}

/* Half the contour's extent across a direction. */
static double half_width(const contour *c, vector2 direction) {
  double most = 0;
  for (const contour_point *p = c->points; p < c->points + c->count; p++)
    most = fmax(most,
                fabs(point_cross(direction, point_minus(p->at, midway(c->ends[0], c->ends[1])))));
  return most;
}

/* A wake begins as thin as the boundary layers that make it. Coarser cells there change the
 * lift. */
void add_sources(const mesh_wishes *wishes, const contour *c, GArray *sources) {
  const double wake_lengths = 100;
  const cell_sizes s = sizes_for(wishes, c);
  const vector2 axis = unit_along(point_minus(c->ends[1], c->ends[0])), stream = wishes->stream;
  const double thickness = fmin(half_width(c, axis), c->length / 2),
               breadth = half_width(c, stream);
  const size_source around = {point_plus(c->ends[0], thickness, axis),
                              axis,
                              c->length - 2 * thickness,
                              thickness + s.all_layers,
                              s.along,
                              0,
                              s.growth},
                    wake = {point_plus(midway(c->ends[0], c->ends[1]),
                                       half_width(c, left_of(stream)), stream),
                            stream,
                            wake_lengths * c->length,
                            breadth + s.all_layers,
                            fmin(1.2 * s.along,
                                 2.5 * s.first_layer + 0.9 * s.along * breadth / c->length),
                            s.widening,
                            1.3 * s.growth};
  g_array_append_val(sources, around);
  if (breadth > 0) g_array_append_val(sources, wake);
}

/* script.c gives Gmsh the same formula. */
double size_at(const fitted_layout *plan, vector2 p) {
  double size = plan->largest;
  FOR_EACH_IN (plan->sources, size_source, s) {
    const double along = fmax(0, fmin(s->length, point_dot(point_minus(p, s->from), s->direction))),
                 distance = point_distance(p, point_plus(s->from, along, s->direction));
    size = fmin(size, s->size + s->widening * along +
                          s->growth * fmax(0, distance - s->radius - s->widening * along));
  }
  return size;
}
