#include "base/csv_line.h"

#include "base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 128 };

/* Fortran drops the E before an exponent of three digits. */
static bool is_bare_exponent(const char *cell, const char *c) {
  return (*c == '+' || *c == '-') && c > cell && isdigit((unsigned char)c[-1]) &&
         strchr(cell, '.') && strspn(c + 1, "0123456789") == 3;
}

const char *csv_after_groups(const char *cell, char mark) {
  const char *digits = "0123456789";
  cell += *cell == '-' || *cell == '+';
  const size_t length = strspn(cell, digits);
  if (*cell == '0' || length < 1 || length > 3 || cell[length] != mark) return NULL;
  for (cell += length; *cell == mark && strspn(cell + 1, digits) == 3;)
    cell += 4;
  return !*cell || *cell == (mark == ',' ? '.' : ',') ? cell : NULL;
}

bool csv_parse_number(const char *cell, double *number) {
  const char *mark = strpbrk(cell, ",."), *decimals = mark ? csv_after_groups(cell, *mark) : NULL;
  char plain[LONGEST_NUMBER];
  size_t length = 0;
  for (const char *c = cell; *c; c++) {
    if (length + 2 >= sizeof plain) return false;
    if (decimals && *decimals && c < decimals && *c == *mark) continue;
    const bool minus = strncmp(c, "\xe2\x88\x92", 3) == 0;
    if (is_bare_exponent(cell, c)) plain[length++] = 'e';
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
  char *in = *line + strspn(*line, separator == ' ' ? " \t" : " "), *cell = in, *out = in;
  for (bool quoted = false;
       *in && (quoted || (*in != separator && (separator != ' ' || *in != '\t'))); in++) {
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

int csv_split(char *line, char separator, const char **cells, int room) {
  int used = 0;
  for (int count = 0; line; count++) {
    const char *cell = next_cell(&line, separator);
    if (count < room) cells[count] = cell;
    if (*cell) used = count + 1;
  }
  return used;
}

bool csv_is_blank(const char *line) { return line[strspn(line, " \t,;|\"")] == '\0'; }

/* A spreadsheet's #N/A or #DIV/0! is a bad value, and must not pass as a comment. */
static bool is_spreadsheet_error(const char *text) {
  const char after = text[1 + strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0")];
  return *text == '#' &&
         (after == '!' || after == '?' || strncmp(text, "#N/A", strlen("#N/A")) == 0);
}

const char *csv_after_comment_marks(const char *line) {
  const char *text = line + strspn(line, " \t\"");
  const size_t marks = strspn(text, strncmp(text, "//", 2) == 0 ? "/" : "#%!");
  return marks == 0 || is_spreadsheet_error(text) ? line : text + marks;
}

cell_count csv_count_cells(const char *line, char separator, char *scratch) {
  memcpy(scratch, line, strlen(line) + 1);
  cell_count count = {0};
  double number;
  for (char *rest = scratch; rest;) {
    const char *cell = next_cell(&rest, separator);
    count.cells += *cell || separator != ' ';
    if (!*cell) continue;
    const bool numeric = csv_parse_number(cell, &number);
    count.starts_with_word |= !numeric && count.cells == 1;
    count.numbers += numeric, count.words += !numeric,
        count.units += !numeric && strchr("[(-=", *cell);
  }
  return count;
}
