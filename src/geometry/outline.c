#include "geometry/outline.h"

#include "base/csv.h"
#include "base/error.h"
#include "icosa/problem.h"

#include <string.h>

/* An aerofoil's name, such as "NACA 0012", would pass for a row with a column of text. */
static void blank_name(char *text) {
  text += strspn(text, " \t\n");
  char *end = text + strcspn(text, "\n");
  const size_t numeric = strspn(text, "0123456789+-.eEdD \t,;|\"");
  const bool is_row =
      text + numeric == end && !strchr("eEdD", *text) && strcspn(text, " \t,;|") < numeric;
  const bool is_header =
      strcspn(text, "xX") < (size_t)(end - text) && strcspn(text, "yY") < (size_t)(end - text);
  if (!is_row && !is_header) memset(text, ' ', (size_t)(end - text));
}

/* The columns named x and y, or else the first two. */
static icosa_status read_columns(const csv_table *table, arena *memory, double *columns[2],
                                 icosa_error *error) {
  int found[2] = {0, 1};
  for (int column = 0; column < table->columns; column++)
    for (int a = 0; a < 2; a++)
      if (csv_name_is(table->names[column], a ? "y" : "x")) found[a] = column;
  if (table->columns < 2) return BAD_INPUT(error, "it needs two columns, x and y");
  TRY(csv_numbers(table, found[0], memory, &columns[0], error));
  return csv_numbers(table, found[1], memory, &columns[1], error);
}

/* Lednicer's first row counts the points of the upper and the lower surface, each from the nose. */
static int upper_points(double *const columns[2], int rows) {
  const double upper = columns[0][0], lower = columns[1][0];
  return upper > 1 && lower > 1 && upper == floor(upper) && upper + lower == rows - 1 &&
                 columns[0][1] < columns[0][(int)upper] &&
                 columns[0][(int)upper + 1] < columns[0][(int)upper] &&
                 upper > 2 * columns[0][(int)upper]
             ? (int)upper
             : 0;
}

static double turn(vector from, vector to, vector p) {
  return cross(minus(to, from), minus(p, from)).at[2];
}

static icosa_status require_simple(const outline *o, icosa_error *error) {
  enum { MOST_CHECKED = 5000 };
  double area = 0;
  const vector width = minus(o->extent.high, o->extent.low);
  for (int i = 0; i < o->count; i++) {
    const vector a = o->points[i], b = o->points[(i + 1) % o->count];
    area += turn(o->points[0], a, b) / 2;
    /* The two surfaces of a sharp trailing edge may cross by their rounding. */
    const double slack = 1e-3 * width.at[1] * length_of(minus(b, a));
    for (int j = i + 2; j < o->count && o->count <= MOST_CHECKED; j++) {
      const vector c = o->points[j], d = o->points[(j + 1) % o->count];
      const double sides[2] = {turn(a, b, c), turn(a, b, d)};
      if (fmin(sides[0], sides[1]) < -slack && fmax(sides[0], sides[1]) > slack &&
          turn(c, d, a) * turn(c, d, b) < 0)
        return BAD_INPUT(error,
                         "it crosses itself near (%g, %g); its points must run round it in order",
                         a.at[0], a.at[1]);
    }
  }
  return fabs(area) > 1e-9 * inner(width, width) ? ICOSA_OK
                                                 : BAD_INPUT(error, "it encloses no area");
}

icosa_status outline_parse(char *text, arena *memory, outline *o, icosa_error *error) {
  csv_table table;
  double *columns[2];
  blank_name(text);
  TRY(csv_parse(text, memory, &table, error));
  if (table.rows < 3 || table.rows > ICOSA_MAX_OUTLINE_POINTS)
    return BAD_INPUT(error, "it has %d points, and must have from 3 to %d", table.rows,
                     ICOSA_MAX_OUTLINE_POINTS);
  TRY(read_columns(&table, memory, columns, error));
  const int upper = upper_points(columns, table.rows);
  *o = (outline){ARENA_NEW(memory, vector, table.rows), table.rows - (upper > 0), no_bounds()};
  if (!o->points) return OUT_OF_MEMORY(error);
  for (int i = 0; i < o->count; i++) {
    const int row = i < upper ? upper - i : i + (upper > 0);
    o->points[i] = (vector){{columns[0][row], columns[1][row], 0}};
    if (isnan(columns[0][row] + columns[1][row]))
      return BAD_INPUT(error, "line %d lacks x or y", table.lines[row]);
    take_in(&o->extent, o->points[i]);
  }
  return require_simple(o, error);
}

double outline_distance(const outline *o, vector p) {
  double least2 = INFINITY;
  bool inside = false;
  p.at[2] = 0;
  for (const vector *b = o->points, *a = b + o->count - 1; b < o->points + o->count; a = b++) {
    const vector gap = minus(nearest_on_segment(p, *a, *b), p);
    if (inner(gap, gap) < least2) least2 = inner(gap, gap);
    if ((a->at[1] > p.at[1]) != (b->at[1] > p.at[1]))
      inside ^= (turn(*a, *b, p) > 0) == (b->at[1] > a->at[1]);
  }
  return inside ? -sqrt(least2) : sqrt(least2);
}
