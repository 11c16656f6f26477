#include "base/csv.h"

#include "base/error.h"
#include "base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_NUMBER = 128 };

/* Takes a decimal comma, Fortran's D exponent and a typographic minus too. */
static bool parse_number(const char *cell, double *number) {
  char plain[LONGEST_NUMBER];
  size_t length = 0;
  for (const char *c = cell; *c; c++) {
    if (length + 1 == sizeof plain) return false;
    const bool minus = strncmp(c, "\xe2\x88\x92", 3) == 0;
    plain[length++] = (char)(minus ? '-' : *c == ',' ? '.' : *c == 'D' || *c == 'd' ? 'e' : *c);
    if (minus) c += 2;
  }
  plain[length] = '\0';
  char *end;
  const locale_t previous = c_locale_enter();
  *number = strtod(plain, &end);
  c_locale_leave(previous);
  return length > 0 && *end == '\0';
}

static char *trim(char *text) {
  text += strspn(text, " \t");
  size_t length = strlen(text);
  while (length > 0 && (text[length - 1] == ' ' || text[length - 1] == '\t'))
    length--;
  text[length] = '\0';
  return text;
}

/* Cuts off the first cell, without its quotes; `*line` becomes NULL after the last. */
static char *next_cell(char **line, char separator) {
  char *in = *line + strspn(*line, " "), *cell = in, *out = in;
  for (bool quoted = false; *in && (quoted || *in != separator); in++) {
    if (*in == '"' && quoted && in[1] == '"')
      *out++ = *in++;
    else if (*in == '"')
      quoted = !quoted;
    else
      *out++ = *in;
  }
  *line = *in ? in + 1 : NULL;
  *out = '\0';
  return trim(cell);
}

/* Returns the number of cells up to the last that is not empty, and stores `room` at most. */
static int split(char *line, char separator, const char **cells, int room) {
  int used = 0;
  for (int count = 0; line; count++) {
    const char *cell = next_cell(&line, separator);
    if (count < room) cells[count] = cell;
    if (*cell) used = count + 1;
  }
  return used;
}

static bool is_blank(const char *line) { return line[strspn(line, " \t,;|\"")] == '\0'; }

/* A spreadsheet's #N/A or #DIV/0! is a bad value, and must not pass as a comment. */
static bool is_comment(const char *line) {
  line += strspn(line, " \t\"");
  if (*line != '#') return false;
  const char after = line[1 + strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0")];
  return after != '!' && after != '?' && strncmp(line, "#N/A", strlen("#N/A")) != 0;
}

typedef struct {
  int numbers, words, units; /* units are the words like "[m]", "(s)" and "-" */
} cell_count;

static cell_count count_cells(const char *line, char separator, char *scratch) {
  memcpy(scratch, line, strlen(line) + 1);
  cell_count count = {0};
  double number;
  for (char *rest = scratch; rest;) {
    const char *cell = next_cell(&rest, separator);
    if (!*cell) continue;
    const bool numeric = parse_number(cell, &number);
    count.numbers += numeric, count.words += !numeric,
        count.units += !numeric && strchr("[(-", *cell);
  }
  return count;
}

/* A row of data has two numbers or more, and more numbers than words. */
static bool holds_data(const char *line, char separator, char *scratch) {
  const cell_count count = count_cells(line, separator, scratch);
  return count.numbers >= 2 && count.numbers > count.words;
}

/* Commas come late, since they may be decimal ones. */
static char data_separator(const char *line, char *scratch) {
  if (is_comment(line)) return '\0';
  for (const char *separator = ";\t|, "; *separator; separator++)
    if (holds_data(line, *separator, scratch)) return *separator;
  return '\0';
}

static icosa_status read_header(char *line, arena *memory, csv_table *table, icosa_error *error) {
  table->names = ARENA_NEW(memory, const char *, CSV_MAX_COLUMNS + 1);
  if (!table->names) return OUT_OF_MEMORY(error);
  table->columns =
      split(line + strspn(line, "# "), table->separator, table->names, CSV_MAX_COLUMNS);
  if (table->columns > CSV_MAX_COLUMNS)
    return BAD_INPUT(error, "more than the limit of %d columns", CSV_MAX_COLUMNS);
  table->names[table->columns] = NULL;
  return ICOSA_OK;
}

static icosa_status read_rows(char **lines, int first, int count, arena *memory, csv_table *table,
                              icosa_error *error) {
  table->cells = ARENA_NEW(memory, const char *, (size_t)(count - first) * (size_t)table->columns);
  table->lines = ARENA_NEW(memory, int, count - first);
  if (!table->cells || !table->lines) return OUT_OF_MEMORY(error);
  for (int i = first; i < count; i++) {
    if (is_blank(lines[i]) || is_comment(lines[i])) continue;
    const char **row = table->cells + (size_t)table->rows * (size_t)table->columns;
    for (int column = 0; column < table->columns; column++)
      row[column] = "";
    const int cells = split(lines[i], table->separator, row, table->columns);
    if (cells > table->columns)
      return BAD_INPUT(
          error, "line %d has %d values under %d column names%s", i + 1, cells, table->columns,
          table->separator == ',' ? "; decimal commas need semicolons between values" : "");
    table->lines[table->rows++] = i + 1;
  }
  return ICOSA_OK;
}

/* The nearest line of names above the data; a comment serves if there is no other. Rows on the way
 * that hold a number are data with bad or empty cells, and move `first` up. */
static int find_header(char **lines, int *first, char separator, char *scratch) {
  int comment = -1;
  for (int i = *first - 1; i >= 0; i--) {
    if (is_blank(lines[i])) continue;
    const cell_count count = count_cells(lines[i], separator, scratch);
    if (is_comment(lines[i])) {
      if (comment < 0) comment = i;
    } else if (count.numbers > 0) {
      *first = i;
    } else if (count.units < count.words) {
      return i;
    }
  }
  return comment < *first ? comment : -1;
}

icosa_status csv_parse(char *text, arena *memory, csv_table *table, icosa_error *error) {
  *table = (csv_table){0};
  int count = 1;
  for (const char *c = text; *c; c++)
    count += *c == '\n';
  char **lines = ARENA_NEW(memory, char *, count);
  char *scratch = ARENA_NEW(memory, char, strlen(text) + 1);
  if (!lines || !scratch) return OUT_OF_MEMORY(error);
  for (int i = 0; i < count; i++)
    lines[i] = strsep(&text, "\n");

  int first = 0;
  while (first < count && !(table->separator = data_separator(lines[first], scratch)))
    first++;
  if (first == count) return BAD_INPUT(error, "no row of two or more numbers");
  const int header = find_header(lines, &first, table->separator, scratch);
  if (header < 0) return BAD_INPUT(error, "no column names above line %d", first + 1);
  TRY(read_header(lines[header], memory, table, error));
  return read_rows(lines, first, count, memory, table, error);
}

icosa_status csv_read(const char *path, arena *memory, csv_table *table, icosa_error *error) {
  char *text;
  TRY(text_read(path, memory, &text, error));
  const icosa_status status = csv_parse(text, memory, table, error);
  if (status != ICOSA_OK) error_add_context(error, "%s", path);
  return status;
}

icosa_status csv_find(const csv_table *table, const char *name, int *column, icosa_error *error) {
  int exact = 0, alike = 0;
  for (int i = 0; i < table->columns; i++) {
    if (strcasecmp(name, table->names[i]) != 0) continue;
    const bool same = strcmp(name, table->names[i]) == 0;
    if (same || !exact) *column = i;
    exact += same, alike++;
  }
  if (alike == 0)
    return BAD_INPUT(error, "no column '%s'; %s", name, hint_for(name, table->names).text);
  if (alike > 1 && exact != 1) return BAD_INPUT(error, "%d columns are named '%s'", alike, name);
  return ICOSA_OK;
}

icosa_status csv_numbers(const csv_table *table, int column, arena *memory, double **numbers,
                         icosa_error *error) {
  *numbers = ARENA_NEW(memory, double, table->rows);
  if (!*numbers) return OUT_OF_MEMORY(error);
  const char *with_point = NULL, *with_comma = NULL, *name = table->names[column];
  for (int row = 0; row < table->rows; row++) {
    const char *cell = table->cells[(size_t)row * (size_t)table->columns + (size_t)column];
    double *number = *numbers + row;
    *number = NAN;
    if (*cell && (!parse_number(cell, number) || !isfinite(*number)))
      return BAD_INPUT(error, "line %d, column '%s': '%.60s' is not a finite number",
                       table->lines[row], name, cell);
    if (strchr(cell, '.')) with_point = cell;
    if (strchr(cell, ',')) with_comma = cell;
    if (with_point && with_comma)
      return BAD_INPUT(error,
                       "line %d, column '%s': both '%s' and '%s'; use one decimal mark and no "
                       "thousands separator",
                       table->lines[row], name, with_point, with_comma);
  }
  return ICOSA_OK;
}
