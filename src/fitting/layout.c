/* Places the columns of the layers along the bodies and the box. */
#include "fitting/layout.h"

#include "base/error.h"

enum { MAX_WALL_CELLS = 20000 };

/* A convex corner gets a fan above the first angle, and two above the second. */
static const double ONE_FAN = 60 * DEGREE, TWO_FANS = 125 * DEGREE;

/* A cell may be this many times as wide at its top as at its foot, and a layer as thick as the one
 * below. */
static const double MAX_FLARE = 2.8;

typedef double (*size_function)(const void *context, double along);

/* Appends the starts of the pairs of edges from one place to another. */
static void divide(size_function size, const void *context, double from, double to, int least,
                   GArray *places) {
  g_autoptr(GArray) steps = g_array_new(false, false, sizeof(double));
  enum { STEPS_A_PAIR = 32 };
  double at = from, step = 0;
  for (; at < to && steps->len < STEPS_A_PAIR * MAX_WALL_CELLS; at += step)
    g_array_append_val(steps, at), step = 2 * size(context, at) / STEPS_A_PAIR;
  g_array_append_val(steps, at);
  const double all = steps->len - 1 - (at - to) / step,
               *stepped = (const double *)(void *)steps->data;
  const int pairs = max_int(least, (int)ceil(all / STEPS_A_PAIR - 0.3));
  for (int i = 0; i < pairs; i++) {
    const double place = all * i / pairs, *before = stepped + (int)place;
    g_array_append_vals(places,
                        &(double){before[0] + (place - floor(place)) * (before[1] - before[0])}, 1);
  }
}

static double size_on_contour(const void *c, double arc) { return contour_at(c, arc).size; }

static vector2 normal_over(const contour *c, double from, double to) {
  return left_of(unit_along(point_minus(contour_at(c, from).at, contour_at(c, to).at)));
}

static void add_column(layer_ring *ring, double arc, vector2 direction, int next) {
  const column made = {contour_at(ring->around, arc).at, direction, .arc = arc, .next = next,
                       .group = group_of_body(ring->around->body)};
  g_array_append_val(ring->columns, made);
}

/* The columns of a short face spread out, so that its layers do not end in slivers. */
static double spread_of(double edges, double height) {
  return fmax(0, fmin(0.25, 0.25 - edges / height / 2));
}

/* `before` and `after` are the lengths of the pairs of edges on both sides. */
static void add_corner(layer_ring *ring, const contour_point *p, double before, double after,
                       double height) {
  const contour *c = ring->around;
  const vector2 incoming = normal_over(c, p->arc - before / 8, p->arc),
                outgoing = normal_over(c, p->arc, p->arc + after / 8);
  const double turn =
      p->corner + remainder(angle_between(incoming, outgoing) - p->corner, 2 * M_PI);
  if (turn < ONE_FAN) {
    add_column(ring, p->arc, rotated(incoming, turn / 2), LAYERED_EDGES);
    column_at(ring, -1)->corner = turn;
    return;
  }
  const double from = spread_of(before, height), to = turn - spread_of(after, height);
  for (int i = 0, fans = to - from > TWO_FANS ? 2 : 1; i <= fans; i++)
    add_column(ring, p->arc, rotated(incoming, from + (to - from) * i / fans),
               i < fans ? FAN : LAYERED_EDGES);
}

static void place_columns(layer_ring *ring, const cell_sizes *s) {
  const contour *c = ring->around;
  const contour_point *const first = c->points, *const last = first + c->count - 1;
  g_autoptr(GArray) places = g_array_new(false, false, sizeof(double));
  for (const contour_point *start = first, *end = first + 1; end <= last; end++)
    if (end->corner || end == last)
      divide(size_on_contour, c, start->arc, end->arc, end->corner ? 1 : 4, places), start = end;
  const double *arcs = (const double *)(void *)places->data;
  const contour_point *p = first;
  for (int i = 0, count = (int)places->len; i < count; i++) {
    const double before = arcs[i] - (i > 0 ? arcs[i - 1] : arcs[count - 1] - last->arc),
                 after = (i + 1 < count ? arcs[i + 1] : last->arc) - arcs[i],
                 near = fmin(before, after) / 4;
    while (p->arc < arcs[i])
      p++;
    if (p->arc == arcs[i] && p->corner)
      add_corner(ring, p, before, after, s->all_layers);
    else
      add_column(ring, arcs[i], normal_over(c, arcs[i] - near, arcs[i] + near), LAYERED_EDGES);
  }
}

/* Columns that spread out need a thin first layer. Those that close in must end before they
 * meet. */
static void limit_by_flare(const layer_ring *ring, int i, double *firsts, double *heights) {
  const column *a = column_at(ring, i), *b = column_at(ring, i + 1);
  const double angle = angle_between(a->reach, b->reach),
               radius = point_distance(a->foot, b->foot) / fabs(angle);
  for (int end = 0; end < 2 && a->next != FAN; end++) {
    const int j = (i + end) % (int)ring->columns->len;
    if (angle > 0) firsts[j] = fmin(firsts[j], 0.7 * (MAX_FLARE - 1) * radius);
    if (angle < 0) heights[j] = fmin(heights[j], 0.4 * radius);
  }
}

/* Lets no value exceed its neighbours' by more than `slope` times their distance. */
static void limit_slope(const layer_ring *ring, double slope, double *values) {
  const int count = (int)ring->columns->len;
  for (int way = -1; way <= 1; way += 2)
    for (int step = 0, i = 0; step < 2 * count; step++, i = modulo(i + way, count)) {
      double *next = &values[modulo(i + way, count)];
      *next = fmin(*next, values[i] + slope * point_distance(column_at(ring, i)->foot,
                                                             column_at(ring, i + way)->foot));
    }
}

static bool is_concave_corner(const layer_ring *ring, int i) {
  return column_at(ring, i)->corner < 0;
}

/* The layers of both sides meet on the line that halves the corner. */
static double height_in_corner(const layer_ring *ring, int i, const double *heights) {
  const column *c = column_at(ring, i);
  double height = INFINITY;
  for (int j = i - 1; j <= i + 1; j += 2)
    height = fmin(height, fmin(heights[modulo(j, (int)ring->columns->len)] / cos(c->corner / 2),
                               0.4 * point_distance(c->foot, column_at(ring, j)->foot)));
  return height;
}

static void give_heights(const layer_ring *ring, const cell_sizes *s) {
  const int count = (int)ring->columns->len;
  g_autofree double *firsts = g_new(double, count), *heights = g_new(double, count);
  for (int i = 0; i < count; i++) {
    const contour_point at = contour_at(ring->around, column_at(ring, i)->arc);
    firsts[i] = fmin(s->first_layer, column_at(ring, i)->next == FAN ? at.size : INFINITY),
    heights[i] = fmin(s->all_layers, is_concave_corner(ring, i) ? INFINITY : 0.5 * at.room);
  }
  for (int i = 0; i < count; i++)
    limit_by_flare(ring, i, firsts, heights);
  limit_slope(ring, 0.25, firsts);
  for (int i = 0; i < count; i++)
    heights[i] = fmin(heights[i], firsts[i] * (pow(MAX_FLARE, s->layers) - 1) / (MAX_FLARE - 1));
  limit_slope(ring, 0.3, heights);
  for (int i = 0; i < count; i++) {
    column *c = column_at(ring, i);
    const double height =
        is_concave_corner(ring, i) ? height_in_corner(ring, i, heights) : heights[i];
    c->reach = point_times(height, c->reach),
    c->first = fmin(firsts[i] / heights[i], 1.0 / s->layers);
  }
}

/* The cells outside the layers start as small as the layers end. */
static void match_outer_edges(const layer_ring *ring, double growth, fitted_layout *plan) {
  for (int i = 0; i < (int)ring->columns->len; i++) {
    const column *a = column_at(ring, i), *b = column_at(ring, i + 1);
    const vector2 from = point_plus(a->foot, 1, a->reach), to = point_plus(b->foot, 1, b->reach);
    const double edge =
        a->next == FAN ? point_length(a->reach) / ring->layers : point_distance(from, to) / 2;
    const size_source source = {midway(from, to), .size = edge, .growth = growth};
    if (size_at(plan, source.from) > 1.3 * edge) g_array_append_val(plan->sources, source);
  }
}

/* One side of the box, within the layers of those beside it. */
typedef struct {
  const mesh_wishes *wishes;
  const fitted_layout *plan;
  int axis, side; /* the side lies across that axis */
  double at_walls;
} box_side;

static double coordinate_of(vector2 p, int axis) { return axis ? p.y : p.x; }

static vector2 on_box_side(const rectangle *box, int axis, int side, double along) {
  const vector2 corner = side ? box->high : box->low;
  return axis ? (vector2){along, corner.y} : (vector2){corner.x, along};
}

/* Periodic sides must be divided alike. */
static double size_on_side(const void *context, double along) {
  const box_side *s = context;
  double size = s->wishes->sticks[s->axis][s->side] ? s->at_walls : INFINITY;
  for (int side = 0; side < 2; side++) {
    if (side != s->side && !s->wishes->periodic[s->axis]) continue;
    const vector2 p = on_box_side(&s->wishes->box, s->axis, side, along);
    size = fmin(size, size_at(s->plan, p));
    FOR_EACH_IN (s->wishes->contours, contour, c) {
      double gap =
          point_distance(p, midway(c->ends[0], c->ends[1])) < c->length + size ? INFINITY : -1;
      for (int i = 0; i < c->count && gap > 0; i += 8)
        gap = fmin(gap, point_distance(p, c->points[i].at));
      if (gap > 0) size = fmin(size, gap * fmin(1, 0.6 * s->wishes->coarsening));
    }
  }
  return size;
}

/* Goes round anticlockwise, from the lower left corner. */
static void lay_out_box(const mesh_wishes *wishes, const fitted_layout *plan, layer_ring *ring) {
  const rectangle *box = &wishes->box;
  const double width = fmin(box->high.x - box->low.x, box->high.y - box->low.y);
  cell_sizes s = sizes_at_wall(wishes, width, plan->largest / wishes->coarsening, true);
  FOR_EACH_IN (wishes->contours, contour, c)
    for (int i = 0; i < SIDES_IN_PLANE; i++) {
      const double gap = fabs(coordinate_of(
          point_minus(i % 2 ? c->extent.high : c->extent.low, i % 2 ? box->high : box->low),
          i / 2));
      if (wishes->sticks[i / 2][i % 2]) s.all_layers = fmin(s.all_layers, 0.25 * gap);
    }
  const double height = s.all_layers;
  const rectangle inner = {
      {box->low.x + height * wishes->sticks[0][0], box->low.y + height * wishes->sticks[1][0]},
      {box->high.x - height * wishes->sticks[0][1], box->high.y - height * wishes->sticks[1][1]}};
  ring->layers = s.layers;
  for (int turn = 0; turn < SIDES_IN_PLANE; turn++) {
    const int axis = turn % 2 == 0, side = turn == 1 || turn == 2, backwards = turn >= 2;
    const double ends[2] = {coordinate_of(inner.low, !axis), coordinate_of(inner.high, !axis)};
    g_autoptr(GArray) places = g_array_new(false, false, sizeof(double));
    divide(size_on_side, &(box_side){wishes, plan, axis, side, s.along}, ends[0], ends[1], 1,
           places);
    g_array_append_val(places, ends[1]);
    for (int i = 0, pairs = (int)places->len - 1; i < pairs; i++) {
      const double along = g_array_index(places, double, backwards ? pairs - i : i);
      const vector2 foot = on_box_side(
          box, axis, side, i > 0 ? along : coordinate_of(backwards ? box->high : box->low, !axis));
      const column made = {foot, point_minus(on_box_side(&inner, axis, side, along), foot),
                           fmin(s.first_layer / height, 1.0 / s.layers),
                           .next = wishes->sticks[axis][side] ? LAYERED_EDGES : BARE_EDGES,
                           .group = group_of_side(axis, side)};
      g_array_append_val(ring->columns, made);
    }
  }
}

static layer_ring *add_ring(fitted_layout *plan, const contour *around) {
  const layer_ring ring = {around, .columns = g_array_new(false, false, sizeof(column))};
  g_array_append_val(plan->rings, ring);
  return &g_array_index(plan->rings, layer_ring, plan->rings->len - 1);
}

/* The narrowest gap that is meshed, as a share of a contour's length. */
static const double NARROWEST_GAP = 3e-3;

static icosa_status refuse_contact(const mesh_wishes *wishes, const contour *c,
                                   icosa_error *error) {
  return BAD_INPUT(
      error,
      "the body %s touches or crosses another shape, or reaches outside the box. A fitted mesh "
      "needs fluid all round each shape, %g of its length deep; join shapes into one outline, or "
      "leave out grid.fitted",
      wishes->bodies[c->body].name, NARROWEST_GAP);
}

static bool lies_free(const mesh_wishes *wishes, const contour *c) {
  const rectangle both = joined(wishes->box, c->extent), *box = &wishes->box;
  bool is_free = both.low.x == box->low.x && both.low.y == box->low.y &&
                 both.high.x == box->high.x && both.high.y == box->high.y;
  FOR_EACH_IN (wishes->contours, contour, other)
    is_free &= other == c || !contour_encloses(other, c->points->at);
  return is_free;
}

icosa_status lay_out_mesh(const mesh_wishes *wishes, fitted_layout *plan, icosa_error *error) {
  const vector2 widths = point_minus(wishes->box.high, wishes->box.low);
  const bool walled =
      wishes->sticks[0][0] || wishes->sticks[0][1] || wishes->sticks[1][0] || wishes->sticks[1][1];
  *plan = (fitted_layout){
      g_array_new(false, false, sizeof(layer_ring)), g_array_new(false, false, sizeof(size_source)),
      fmin(widths.x, widths.y) * fmin(0.4, wishes->coarsening / (walled ? 6 : 5))};
  add_ring(plan, NULL);
  guint pairs = 0;
  FOR_EACH_IN (wishes->contours, contour, c) {
    if (!lies_free(wishes, c) || size_contour(wishes, c) < NARROWEST_GAP * c->length)
      return refuse_contact(wishes, c, error);
    const cell_sizes s = sizes_for(wishes, c);
    layer_ring *ring = add_ring(plan, c);
    ring->layers = s.layers;
    place_columns(ring, &s);
    give_heights(ring, &s);
    add_sources(wishes, c, plan->sources);
    match_outer_edges(ring, s.growth, plan);
    pairs += ring->columns->len;
  }
  layer_ring *box = &g_array_index(plan->rings, layer_ring, 0);
  lay_out_box(wishes, plan, box);
  if (2 * (pairs + box->columns->len) <= MAX_WALL_CELLS) return ICOSA_OK;
  return BAD_INPUT(
      error, "it would have more than the limit of %d cells along its boundaries; raise grid.size",
      MAX_WALL_CELLS);
}

void free_layout(fitted_layout *plan) {
  FOR_EACH_IN (plan->rings, layer_ring, ring)
    g_array_unref(ring->columns);
  g_array_unref(plan->rings);
  g_array_unref(plan->sources);
}
