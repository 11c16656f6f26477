#include "geometry/outline_rows.h"

#include "base/csv.h"
#include "base/csv_line.h"
#include "base/error.h"
#include "base/numbers.h"
#include "icosa/problem.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_CELLS = 32, LONGEST_LINE = 2048, MAX_LINES = 4 * ICOSA_MAX_OUTLINE_POINTS };

typedef struct {
  const char *text;
  unsigned numeric; /* which of its cells are numbers, as bits */
  int cells;
  bool is_point;
} file_line;

typedef struct {
  file_line *lines;
  int count;
  file_line usual; /* the kind of line that is most common among those with two numbers or more */
  int first, last; /* of that kind */
  int x[2], y[2];  /* the cells of a point; the second ones are -1 unless a row has two surfaces */
} outline_file;

static bool is_whole(double x) { return x == floor(x); }

/* Each line has its own best separator. Brackets and a comment at its end do not count. */
static file_line split_line(const char *text, double values[MAX_CELLS]) {
  file_line best = {.text = text};
  for (const char *separator = ";\t|, "; *separator && !csv_is_comment(text); separator++) {
    char copy[LONGEST_LINE];
    const char *cells[MAX_CELLS];
    double numbers[MAX_CELLS];
    snprintf(copy, sizeof copy, "%s", text);
    copy[strcspn(copy, "#!")] = '\0';
    for (char *c = copy; (c = strpbrk(c, "()[]")); c++)
      *c = ' ';
    file_line line = {text,
                      .cells = min_int(MAX_CELLS, csv_split(copy, *separator, cells, MAX_CELLS))};
    for (int i = 0; i < line.cells; i++)
      line.numeric |= (unsigned)(csv_parse_number(cells[i], &numbers[i]) && isfinite(numbers[i]))
                      << i;
    if (__builtin_popcount(line.numeric) <= __builtin_popcount(best.numeric)) continue;
    best = line;
    memcpy(values, numbers, (size_t)line.cells * sizeof *values);
  }
  return best;
}

static double value_of(const file_line *line, int cell) {
  double values[MAX_CELLS] = {0};
  split_line(line->text, values);
  return values[cell];
}

static bool is_usual(const outline_file *f, const file_line *line) {
  return line->numeric == f->usual.numeric && line->cells == f->usual.cells;
}

static int by_kind(const void *a, const void *b) {
  const file_line *p = a, *q = b;
  return p->numeric != q->numeric ? (p->numeric > q->numeric ? 1 : -1) : p->cells - q->cells;
}

static icosa_status read_lines(char *text, arena *memory, outline_file *f, icosa_error *error) {
  f->count = 1;
  for (const char *c = text; *c; c++)
    f->count += *c == '\n';
  if (f->count > MAX_LINES)
    return BAD_INPUT(error, "it has %d lines; the limit is %d points", f->count,
                     ICOSA_MAX_OUTLINE_POINTS);
  f->lines = ARENA_NEW(memory, file_line, f->count);
  file_line *sorted = ARENA_NEW(memory, file_line, f->count);
  if (!f->lines || !sorted) return OUT_OF_MEMORY(error);
  for (int i = 0; i < f->count; i++)
    sorted[i] = f->lines[i] = split_line(strsep(&text, "\n"), (double[MAX_CELLS]){0});
  qsort(sorted, (size_t)f->count, sizeof *sorted, by_kind);
  for (int i = 0, run = 0, most = 0; i < f->count; i++) {
    run = i > 0 && by_kind(&sorted[i - 1], &sorted[i]) == 0 ? run + 1 : 1;
    if (run > most && __builtin_popcount(sorted[i].numeric) >= 2) most = run, f->usual = sorted[i];
  }
  if (!f->usual.numeric) return BAD_INPUT(error, "no row of two or more numbers");
  f->first = -1;
  for (int i = 0; i < f->count; i++)
    if ((f->lines[i].is_point = is_usual(f, &f->lines[i])))
      f->last = i, f->first = f->first < 0 ? i : f->first;
  return ICOSA_OK;
}

/* How a column's values go on from row to row. */
typedef struct {
  bool varies, counts, rises, falls;
} trend;

static void find_trends(const outline_file *f, trend trends[MAX_CELLS]) {
  double before[MAX_CELLS] = {0}, now[MAX_CELLS] = {0};
  for (int cell = 0; cell < MAX_CELLS; cell++)
    trends[cell] = (trend){.counts = true};
  for (int i = f->first; i <= f->last; i++) {
    if (!f->lines[i].is_point) continue;
    split_line(f->lines[i].text, now);
    for (int cell = 0; cell < f->usual.cells && i > f->first; cell++) {
      trend *t = &trends[cell];
      /* The first points of a cambered surface may lie a little ahead of its leading edge. */
      const double step = now[cell] - before[cell], slack = i < f->first + 5 ? INFINITY : 0;
      t->varies |= step != 0, t->rises |= step > slack, t->falls |= step < -slack;
      t->counts &=
          is_whole(now[cell]) && (step == 0 || step == 1 || now[cell] == 0 || now[cell] == 1);
    }
    memcpy(before, now, sizeof now);
  }
}

/* "x", "X/c", "x_u", "Upper X", "x [mm]" or "Points:0", but not "index". */
static bool names_axis(const char *name, int a) {
  for (const char *c = name; *c; c++) {
    const bool starts_word = c == name || !isalpha((unsigned char)c[-1]);
    if (starts_word && tolower((unsigned char)*c) == "xy"[a]) return true;
  }
  return strcasecmp(name, a ? "Points:1" : "Points:0") == 0;
}

/* The columns' names come from reading the lines down to the first point as a table. A title such
 * as "XY 12" may pass for names too, but then it names the columns that would be taken anyway. */
static void read_names(const outline_file *f, arena *memory, csv_table *header) {
  size_t size = 1;
  for (int i = 0; i <= f->first; i++)
    size += strlen(f->lines[i].text) + 1;
  char *text = ARENA_NEW(memory, char, size), *end = text;
  for (int i = 0; text && i <= f->first; i++)
    if (i == f->first || __builtin_popcount(f->lines[i].numeric) < 2)
      end = stpcpy(stpcpy(end, f->lines[i].text), "\n");
  if (!text || csv_parse(text, memory, header, &(icosa_error){0}) != ICOSA_OK ||
      header->columns != f->usual.cells)
    header->columns = 0;
}

static bool is_monotonic(const trend *t) { return t->rises != t->falls; }

/* Picks the columns by their names, or else takes the first that hold coordinates and not text, a
 * constant or row numbers. */
static void choose_columns(outline_file *f, arena *memory) {
  trend trends[MAX_CELLS];
  csv_table header;
  find_trends(f, trends);
  read_names(f, memory, &header);
  int named[2][2] = {{-1, -1}, {-1, -1}}, taken[MAX_CELLS], count = 0;
  for (int cell = f->usual.cells; cell-- > 0;)
    for (int a = 0; a < 2 && f->usual.numeric >> cell & 1 && cell < header.columns; a++)
      if (names_axis(header.names[cell], a) && trends[cell].varies)
        named[a][1] = named[a][0], named[a][0] = cell;
  for (int strictness = 2; count < 2; strictness--) {
    count = 0;
    for (int cell = 0; cell < f->usual.cells; cell++)
      if (f->usual.numeric >> cell & 1 && (strictness < 1 || trends[cell].varies) &&
          (strictness < 2 || !trends[cell].counts))
        taken[count++] = cell;
  }
  const bool by_name = named[0][0] >= 0 && named[1][0] >= 0;
  f->x[0] = by_name ? named[0][0] : taken[0], f->y[0] = by_name ? named[1][0] : taken[1];
  f->x[1] = f->y[1] = -1;
  /* If the stations only run one way, each row holds both surfaces. */
  if (!is_monotonic(&trends[f->x[0]])) return;
  if (by_name && named[1][1] >= 0)
    f->x[1] = named[0][1] >= 0 ? named[0][1] : f->x[0], f->y[1] = named[1][1];
  else if (!by_name && count >= 4 && is_monotonic(&trends[taken[2]]))
    f->x[1] = taken[2], f->y[1] = taken[3];
  else if (!by_name && count >= 3)
    f->x[1] = f->x[0], f->y[1] = taken[2];
}

static vector point_of(const outline_file *f, int line, int surface) {
  double values[MAX_CELLS] = {0};
  split_line(f->lines[line].text, values);
  return (vector){{values[f->x[surface]], values[f->y[surface]], 0}};
}

/* MSES and XFOIL separate their elements by such a row. */
static bool is_element_break(vector p) { return p.at[0] == 999 && p.at[1] == 999; }

static bounds bounds_of_points(const outline_file *f, int except) {
  bounds all = no_bounds();
  for (int i = f->first; i <= f->last; i++)
    if (f->lines[i].is_point && i != except && !is_element_break(point_of(f, i, 0)))
      take_in(&all, point_of(f, i, 0));
  return all;
}

/* A line with a remark or an extra value is a point too, if it lies among the others. */
static void take_longer_lines(outline_file *f) {
  const bounds all = bounds_of_points(f, -1);
  const vector width = minus(all.high, all.low);
  const unsigned needed =
      1U << f->x[0] | 1U << f->y[0] | (f->y[1] < 0 ? 0 : 1U << f->x[1] | 1U << f->y[1]);
  for (int i = max_int(0, f->first - 1); i <= f->last + 1 && i < f->count; i++) {
    file_line *line = &f->lines[i];
    const bool at_end = i < f->first || i > f->last,
               may_be_domain = i < f->first && __builtin_popcount(line->numeric) > 3;
    if (line->is_point || may_be_domain || (line->numeric & needed) != needed) continue;
    line->is_point =
        !at_end || squared_distance_to(&all, point_of(f, i, 0)) < 0.01 * inner(width, width);
    if (line->is_point) f->first = min_int(f->first, i), f->last = max_int(f->last, i);
  }
}

/* Between two points, a line that begins with a number has lost a value. The exceptions are a count
 * of the points to come, and dots that mark a value which the table does not have. */
static icosa_status refuse_broken_lines(const outline_file *f, icosa_error *error) {
  for (int i = f->first; i <= min_int(f->last + 1, f->count - 1); i++) {
    const file_line *line = &f->lines[i];
    if (line->is_point || !(line->numeric & 1) || strstr(line->text, "...")) continue;
    const double first = value_of(line, 0);
    const bool counts = line->cells == 1 && is_whole(first) && first > 2;
    if (counts || (i > f->last && (line->cells > f->usual.cells || is_whole(first)))) continue;
    return BAD_INPUT(error, "line %d lacks x or y: '%.60s'", i + 1, line->text);
  }
  return ICOSA_OK;
}

/* Lednicer's first row counts the points of the two surfaces, and some files put such a row, or the
 * count of all points, before other layouts too. A polygon's first corner may look the same. */
static icosa_status drop_counts(outline_file *f, icosa_error *error) {
  enum { MIN_OF_AEROFOIL = 10 };
  const vector first = point_of(f, f->first, 0);
  const double a = first.at[0], b = first.at[1];
  int rest = 0, fractional = 0,
      noses = 0; /* both surfaces count a leading edge that is listed once */
  double front = INFINITY;
  for (int i = f->first + 1;
       i <= f->last && !(f->lines[i].is_point && is_element_break(point_of(f, i, 0))); i++) {
    if (!f->lines[i].is_point) continue;
    const vector p = point_of(f, i, 0);
    noses = p.at[0] < front ? 1 : noses + (p.at[0] == front), front = fmin(front, p.at[0]);
    rest++, fractional += !is_whole(p.at[0]) || !is_whole(p.at[1]);
  }
  if (!is_whole(a) || !is_whole(b) || a < 2 || b < 0 || rest < 3 || fractional == 0)
    return ICOSA_OK;
  const bounds others = bounds_of_points(f, f->first);
  const vector width = minus(others.high, others.low);
  const bool apart = squared_distance_to(&others, first) > 0.25 * inner(width, width),
             set_off = csv_is_blank(f->lines[f->first + 1].text) &&
                       !csv_is_blank(f->lines[f->last - 1].text) && b >= 2;
  if (!apart && !set_off && !(b >= 3 && rest >= MIN_OF_AEROFOIL && a + b == rest)) return ICOSA_OK;
  if (a + b == rest || (a + b == rest + 1 && noses == 1) || (a == rest && b <= 2)) {
    f->lines[f->first].is_point = false;
    return ICOSA_OK;
  }
  if (rest < MIN_OF_AEROFOIL) return ICOSA_OK;
  return BAD_INPUT(
      error, "line %d counts %g and %g points, but %d follow; mend the count, or remove the line",
      f->first + 1, a, b, rest);
}

icosa_status read_outline_rows(char *text, arena *memory, outline_row **rows, int *count,
                               icosa_error *error) {
  outline_file f = {0};
  TRY(read_lines(text, memory, &f, error));
  choose_columns(&f, memory);
  take_longer_lines(&f);
  TRY(refuse_broken_lines(&f, error));
  if (f.usual.cells == 2) TRY(drop_counts(&f, error));
  *rows = ARENA_NEW(memory, outline_row, 2 * f.count);
  if (!*rows) return OUT_OF_MEMORY(error);
  *count = 0;
  for (int surface = 0; surface < 2 && f.y[surface] >= 0; surface++) {
    row_break after = MAYBE_BREAK;
    for (int i = f.first; i <= f.last; i++) {
      const vector p = f.lines[i].is_point ? point_of(&f, i, surface) : (vector){{0}};
      if (!f.lines[i].is_point) {
        after = after == NO_BREAK ? MAYBE_BREAK : after;
      } else if (is_element_break(p) &&
                 squared_distance_to(&(bounds){p, p}, *count ? (*rows)[*count - 1].at : p) > 1e4) {
        after = ELEMENT_BREAK;
      } else {
        (*rows)[(*count)++] = (outline_row){p, i + 1, after};
        after = NO_BREAK;
      }
    }
  }
  if (*count >= 3 && *count <= ICOSA_MAX_OUTLINE_POINTS) return ICOSA_OK;
  return BAD_INPUT(error, "it has %d points, and must have from 3 to %d", *count,
                   ICOSA_MAX_OUTLINE_POINTS);
}
