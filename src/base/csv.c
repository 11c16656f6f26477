#include "base/csv.h"

#include "base/csv_header.h"
#include "base/csv_line.h"
#include "base/error.h"
#include "base/numbers.h"
#include "base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool is_row(const char *line) { return !csv_is_blank(line) && !csv_is_comment(line); }

/* The nearest line that is neither blank nor a comment, in one direction; "" if there is none. */
static const char *neighbour(char **lines, int count, int line, int direction) {
  for (line += direction; line >= 0 && line < count; line += direction)
    if (is_row(lines[line])) return lines[line];
  return "";
}

typedef enum { ONLY_NUMBERS, MOSTLY_NUMBERS, LIKE_ITS_NEIGHBOUR, LIKENESSES } likeness;

/* A row of data has two numbers or more. A line with as many words as numbers is taken for a title,
 * unless it looks like the next row, or is the last line and fits the one above. */
static bool holds_data(char **lines, int count, int line, char separator, likeness wanted,
                       char *scratch) {
  const cell_count own = csv_count_cells(lines[line], separator, scratch);
  if (own.numbers < 2) return false;
  if (wanted != LIKE_ITS_NEIGHBOUR)
    return wanted == ONLY_NUMBERS ? own.words == 0 : own.numbers > own.words;
  if (separator == ' ' && strchr(lines[line], '=')) return false;
  const char *below = neighbour(lines, count, line, 1);
  const cell_count other =
      csv_count_cells(*below ? below : neighbour(lines, count, line, -1), separator, scratch);
  return other.cells == own.cells && (!*below || other.numbers == own.numbers);
}

/* Commas are tried late, since they may be decimal commas. */
static char data_separator(char **lines, int count, int line, char *scratch) {
  for (likeness wanted = 0; wanted < LIKENESSES && is_row(lines[line]); wanted++)
    for (const char *separator = ";\t|, "; *separator; separator++)
      if (holds_data(lines, count, line, *separator, wanted, scratch)) return *separator;
  return '\0';
}

static int widest_row(char **lines, int first, int count, char separator, char *scratch) {
  int width = 0;
  for (int i = first; i < count; i++) {
    if (!is_row(lines[i])) continue;
    const cell_count row = csv_count_cells(lines[i], separator, scratch);
    if (row.numbers > 0 && (separator != ' ' || !strchr(lines[i], '=')))
      width = max_int(width, row.cells);
  }
  return width;
}

/* In a table separated by spaces, an empty cell shows only by where the other cells stand. This
 * moves each cell under the cell of a full row that it overlaps, if that row is padded to columns.
 * It returns false if they do not line up. */
static bool align_short_row(const char **row, int cells, const char *line, const char *const *full,
                            const char *full_line, int columns) {
  int places[CSV_MAX_COLUMNS], column = 0;
  bool padded = full[0] > full_line;
  for (int i = 1; i < columns; i++)
    padded |= full[i] > full[i - 1] + strlen(full[i - 1]) + 1;
  for (int i = 0; i < cells && padded; places[i++] = column++) {
    const ptrdiff_t from = row[i] - line, to = from + (ptrdiff_t)strlen(row[i]);
    while (column < columns && full[column] - full_line + (ptrdiff_t)strlen(full[column]) <= from)
      column++;
    if (column == columns || full[column] - full_line >= to) return false;
  }
  for (int i = cells; i-- > 0 && padded;) {
    const char *cell = row[i];
    row[i] = "", row[places[i]] = cell;
  }
  return padded;
}

static icosa_status read_rows(char **lines, int first, int count, arena *memory, csv_table *table,
                              icosa_error *error) {
  table->cells = ARENA_NEW(memory, const char *, (size_t)(count - first) * (size_t)table->columns);
  table->lines = ARENA_NEW(memory, int, count - first);
  if (!table->cells || !table->lines) return OUT_OF_MEMORY(error);
  const char **full = NULL, *full_line = NULL;
  for (int i = first; i < count; i++) {
    if (!is_row(lines[i])) continue;
    if (strncasecmp(lines[i] + strspn(lines[i], " \t"), "zone ", strlen("zone ")) == 0 &&
        strchr(lines[i], '='))
      return BAD_INPUT(error, "line %d begins a second zone; keep the rows of one curve only",
                       i + 1);
    const char **row = table->cells + (size_t)table->rows * (size_t)table->columns;
    for (int column = 0; column < table->columns; column++)
      row[column] = "";
    const int cells = csv_split(lines[i], table->separator, row, table->columns);
    if (cells > table->columns)
      return BAD_INPUT(
          error, "line %d has %d values under %d column names%s", i + 1, cells, table->columns,
          table->separator == ',' ? "; decimal commas need semicolons between values" : "");
    if (cells == table->columns)
      full = row, full_line = lines[i];
    else if (table->separator == ' ' && !table->short_line &&
             !(full && align_short_row(row, cells, lines[i], full, full_line, table->columns)))
      table->short_line = i + 1;
    table->lines[table->rows++] = i + 1;
  }
  return ICOSA_OK;
}

icosa_status csv_parse(char *text, arena *memory, csv_table *table, icosa_error *error) {
  *table = (csv_table){0};
  int count = 1;
  for (const char *c = text; *c; c++)
    count += *c == '\n';
  char **lines = ARENA_NEW(memory, char *, count);
  char *scratch = ARENA_NEW(memory, char, strlen(text) + 2);
  if (!lines || !scratch) return OUT_OF_MEMORY(error);
  for (int i = 0; i < count; i++)
    lines[i] = strsep(&text, "\n");

  int first = 0;
  while (first < count && !(table->separator = data_separator(lines, count, first, scratch)))
    first++;
  if (first == count)
    return BAD_INPUT(error, "no row of two or more numbers; if it has some, save it as UTF-8");
  /* Columns may be named by numbers, as in "y,100,400". */
  if (csv_count_cells(lines[first], table->separator, scratch).starts_with_word &&
      !*neighbour(lines, count, first, -1) && *neighbour(lines, count, first, 1) &&
      csv_count_cells(neighbour(lines, count, first, 1), table->separator, scratch).words == 0)
    TRY(csv_name_by_line(lines[first++], memory, table, error));
  else
    TRY(csv_read_header(lines, &first, widest_row(lines, first, count, table->separator, scratch),
                        memory, scratch, table, error));
  return read_rows(lines, first, count, memory, table, error);
}

icosa_status csv_read(const char *path, arena *memory, csv_table *table, icosa_error *error) {
  char *text;
  TRY(text_read(path, memory, &text, error));
  const icosa_status status = csv_parse(text, memory, table, error);
  if (status != ICOSA_OK) error_add_context(error, "%s", path);
  return status;
}

bool csv_name_is(const char *name, const char *bare) {
  name += strspn(name, "#%! ");
  const size_t length = strlen(bare);
  if (strncasecmp(name, bare, length) != 0) return false;
  const char after = name[length + strspn(name + length, " ")];
  return length > 0 && (after == '\0' || after == '[' || after == '(');
}

static bool matches(const char *name, const char *wanted, int looseness) {
  if (looseness == 2)
    return csv_name_is(name, wanted) && strncmp(name, wanted, strlen(wanted)) == 0;
  return looseness == 0   ? strcmp(name, wanted) == 0
         : looseness == 1 ? strcasecmp(name, wanted) == 0
                          : csv_name_is(name, wanted);
}

icosa_status csv_find(const csv_table *table, const char *name, int *column, icosa_error *error) {
  for (int looseness = 0; looseness < 4; looseness++) {
    int found = 0;
    for (int i = 0; i < table->columns; i++)
      if (matches(table->names[i], name, looseness)) *column = i, found++;
    if (found > 1) return BAD_INPUT(error, "%d columns are named '%s'", found, name);
    if (found == 1) return ICOSA_OK;
  }
  char *end;
  const long number = strtol(name, &end, 10);
  if (*name && !*end && number >= 1 && number <= table->columns)
    return *column = (int)number - 1, ICOSA_OK;
  if (table->nameless)
    return BAD_INPUT(
        error, "no column '%s': %s. Mend the header, or take a column by its number, from 1 to %d",
        name, table->doubt, table->columns);
  return BAD_INPUT(error, "no column '%s'; %s", name, hint_for(name, table->names).text);
}

static bool has_groups(const char *cell, char mark) {
  const char *rest = csv_after_groups(cell, mark);
  return rest && !*rest;
}

static const char *cell_at(const csv_table *table, int row, int column) {
  return table->cells[(size_t)row * (size_t)table->columns + (size_t)column];
}

static bool is_surely_decimal(const char *cell, char mark) {
  return strchr(cell, mark) && !csv_after_groups(cell, mark) &&
         csv_parse_number(cell, &(double){0});
}

/* Finds a column's thousands separator, or 0. There are two signs of one. First, the column has
 * whole numbers in the hundreds, and no number in which the mark can only be decimal. Second, the
 * rest of the table has the other decimal mark. With only one of these signs, the column is
 * ambiguous. */
static icosa_status find_thousands_mark(const csv_table *table, int column, char *found,
                                        icosa_error *error) {
  *found = '\0';
  for (const char *mark = ",."; *mark; mark++) {
    const char other = *mark == ',' ? '.' : ',';
    int grouped = -1;
    bool decimal = false, hundreds = false, other_is_decimal = false, own_is_decimal = false;
    for (int row = 0; row < table->rows; row++) {
      const char *cell = cell_at(table, row, column), *digits = cell + (*cell == '-');
      if (grouped < 0 && has_groups(cell, *mark)) grouped = row;
      decimal |= is_surely_decimal(cell, *mark) || strchr(cell, other);
      hundreds |= strlen(digits) == 3 && strspn(digits, "0123456789") == 3;
    }
    if (grouped < 0 || decimal) continue;
    for (size_t i = 0; i < (size_t)table->rows * (size_t)table->columns; i++)
      other_is_decimal |= is_surely_decimal(table->cells[i], other),
          own_is_decimal |= is_surely_decimal(table->cells[i], *mark);
    const bool may_group = *mark == ',' || table->separator == ';' || other_is_decimal;
    if (own_is_decimal || !may_group || (!hundreds && !other_is_decimal)) continue;
    *found = *mark;
    if (hundreds && other_is_decimal) return ICOSA_OK;
    return BAD_INPUT(error,
                     "line %d, column '%s': '%s' may have a decimal mark or a thousands separator; "
                     "use one decimal mark and no thousands separator",
                     table->lines[grouped], table->names[column], cell_at(table, grouped, column));
  }
  return ICOSA_OK;
}

static bool parse_cell(const char *cell, char thousands_mark, double *number) {
  if (!thousands_mark || !has_groups(cell, thousands_mark)) return csv_parse_number(cell, number);
  *number = 0;
  for (const char *c = cell; *c; c++)
    if (*c >= '0' && *c <= '9') *number = 10 * *number + (*cell == '-' ? '0' - *c : *c - '0');
  return true;
}

icosa_status csv_numbers(const csv_table *table, int column, arena *memory, double **numbers,
                         icosa_error *error) {
  *numbers = ARENA_NEW(memory, double, table->rows);
  if (!*numbers) return OUT_OF_MEMORY(error);
  char thousands_mark;
  TRY(find_thousands_mark(table, column, &thousands_mark, error));
  const char *with_point = NULL, *with_comma = NULL, *name = table->names[column];
  for (int row = 0; row < table->rows; row++) {
    const char *cell = cell_at(table, row, column);
    double *number = *numbers + row;
    *number = NAN;
    if (*cell && (!parse_cell(cell, thousands_mark, number) || !isfinite(*number)))
      return BAD_INPUT(error, "line %d, column '%s': '%.60s' is not a finite number",
                       table->lines[row], name, cell);
    const char *point = strrchr(cell, '.'), *comma = strrchr(cell, ',');
    if (point && (!comma || point > comma)) with_point = cell;
    if (comma && (!point || comma > point)) with_comma = cell;
    if (with_point && with_comma)
      return BAD_INPUT(error,
                       "line %d, column '%s': both '%s' and '%s'; use one decimal mark and no "
                       "thousands separator",
                       table->lines[row], name, with_point, with_comma);
  }
  if (!table->short_line) return ICOSA_OK;
  return BAD_INPUT(error,
                   "line %d has fewer than %d values, and spaces do not show which is missing; "
                   "part the values by commas or tabs",
                   table->short_line, table->columns);
}
