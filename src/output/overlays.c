#include "output/overlays.h"

#include "base/numbers.h"

#include <glib.h>

/* Streamlines keep apart since each takes the squares that it passes, and ends at another's. */
typedef struct {
  const figure *f;
  double square; /* its width in pixels */
  int across;
  int *owners;
} tracer;

/* The direction of the flow; 0 outside the picture and in a solid. */
static vector2 heading_at(const figure *f, vector2 p) {
  const double x = p.x - 0.5, y = p.y - 0.5;
  vector2 u = {0, 0};
  if (!(x >= 0 && y >= 0 && x < f->pixels[0] - 1 && y < f->pixels[1] - 1)) return u;
  for (int corner = 0; corner < 4; corner++) {
    const int i = (int)x + corner % 2, j = (int)y + corner / 2;
    const int64_t pixel = (int64_t)j * f->pixels[0] + i;
    if (f->solid && f->solid[pixel] > 0.5) return (vector2){0, 0};
    u = point_plus(u, (1 - fabs(x - i)) * (1 - fabs(y - j)),
                   (vector2){f->velocity[0][pixel], f->velocity[1][pixel]});
  }
  return point_length(u) > 0 ? unit_along(u) : (vector2){0, 0};
}

static int *owner_at(const tracer *t, vector2 p) {
  return &t->owners[(int)(p.y / t->square) * t->across + (int)(p.x / t->square)];
}

/* Goes a pixel at a time by the midpoint rule, until it meets a line, which may be itself. Returns
 * the number of steps. */
static int trace(const tracer *t, vector2 p, int way, int line, cairo_t *pen) {
  int steps = 0;
  cairo_move_to(pen, p.x, p.y);
  for (int *square = owner_at(t, p), within = 0; within++ < 4 * t->square; steps++) {
    *square = line;
    const vector2 ahead = heading_at(t->f, point_plus(p, 0.5 * way, heading_at(t->f, p)));
    p = point_plus(p, way, ahead);
    if (point_dot(ahead, heading_at(t->f, p)) <= 0) break;
    cairo_line_to(pen, p.x, p.y);
    if (owner_at(t, p) == square) continue;
    square = owner_at(t, p), within = 0;
    if (*square) break;
  }
  return steps;
}

static bool is_far_from_lines(const tracer *t, vector2 p) {
  for (int j = -1; j <= 1; j++)
    for (int i = -1; i <= 1; i++)
      if (*owner_at(t, (vector2){fmax(0, p.x + i * t->square), fmax(0, p.y + j * t->square)}))
        return false;
  return true;
}

/* The centres of the squares along one direction, from the middle outwards. */
static double from_middle(int index, int count) {
  return floor(count / 2.0) + (index % 2 ? -1 : 1) * ceil(index / 2.0) + 0.5;
}

void draw_streamlines(const figure *f, cairo_t *pen) {
  const double square = fmax(2, min_int(f->pixels[0], f->pixels[1]) / (2.5 * f->streamlines)),
               arrow = 3.5;
  const int across = (int)(f->pixels[0] / square) + 2, up = (int)(f->pixels[1] / square) + 2;
  int *owners = g_new0(int, (gsize)across *(gsize)up);
  const tracer t = {f, square, across, owners};
  cairo_set_source_rgba(pen, 0.05, 0.07, 0.1, 0.75);
  cairo_set_line_width(pen, 1);
  for (int seed = 0; seed < across * up; seed++) {
    const vector2 p = {from_middle(seed / up, across) * square,
                       from_middle(seed % up, up) * square},
                  heading = heading_at(f, p);
    if (point_length(heading) == 0 || !is_far_from_lines(&t, p)) continue;
    if (trace(&t, p, 1, seed + 1, pen) + trace(&t, p, -1, seed + 1, pen) < 4 * square) {
      cairo_new_path(pen);
      continue;
    }
    for (int side = -1; side <= 1; side += 2) {
      const vector2 barb =
          point_plus(point_times(-1.5 * arrow, heading), side * 0.7 * arrow, left_of(heading));
      cairo_move_to(pen, p.x, p.y), cairo_rel_line_to(pen, barb.x, barb.y);
    }
    cairo_stroke(pen);
  }
  g_free(owners);
}

static vector2 pixel_of(const figure *f, vector2 p) {
  return (vector2){(p.x - f->corners[0][0]) / (f->corners[1][0] - f->corners[0][0]) * f->pixels[0],
                   (p.y - f->corners[0][1]) / (f->corners[1][1] - f->corners[0][1]) * f->pixels[1]};
}

/* A side between two cells is drawn from one of them. */
static void draw_quadrilaterals(const figure *f, const quad_mesh *mesh, cairo_t *pen) {
  enum { PARTS = 8 };
  for (int side = 0; side < 4 * mesh->cell_count; side++) {
    const quad *cell = &mesh->cells[side / 4];
    const rectangle extent = side_bounds(cell, side % 4);
    if (mesh->across[side / 4][side % 4] > side || extent.high.x < f->corners[0][0] ||
        extent.low.x > f->corners[1][0] || extent.high.y < f->corners[0][1] ||
        extent.low.y > f->corners[1][1])
      continue;
    for (int i = 0; i <= PARTS; i++) {
      const vector2 p = pixel_of(f, side_position(cell, side % 4, (double)i / PARTS));
      cairo_line_to(pen, p.x, p.y);
    }
    cairo_stroke(pen);
  }
}

/* A slice along z through a mesh shows the cells along z alone. */
void draw_cells(const figure *f, cairo_t *pen) {
  const flow_grid *grid = f->mesh;
  cairo_set_source_rgba(pen, 0.05, 0.07, 0.1, 0.5);
  cairo_set_line_width(pen, 0.7);
  if (grid->mesh && f->axis_names[0] == 'x' && f->axis_names[1] == 'y')
    draw_quadrilaterals(f, grid->mesh, pen);
  for (int up = 0; up < 2; up++) {
    const int a = f->axis_names[up] - 'x';
    for (int i = 0; grid->edges[a] && i <= grid->cells[a]; i++) {
      const vector2 p = pixel_of(f, (vector2){grid->edges[a][i], grid->edges[a][i]});
      if ((up ? p.y : p.x) < 0 || (up ? p.y : p.x) > f->pixels[up]) continue;
      cairo_move_to(pen, up ? 0 : p.x, up ? p.y : 0),
          cairo_rel_line_to(pen, up ? f->pixels[0] : 0, up ? 0 : f->pixels[1]);
      cairo_stroke(pen);
    }
  }
}
