#include "base/csv_header.h"

#include "base/csv_line.h"
#include "base/error.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

typedef struct {
  csv_table *table;
  int width;
  char *text; /* that the names point into */
} header;

static const char *after_word(const char *line, const char *word) {
  line += strspn(line, " \t");
  return strncasecmp(line, word, strlen(word)) == 0 ? line + strlen(word) : NULL;
}

/* What follows "VARIABLES =" or "Columns:", or NULL. */
static const char *after_label(const char *line) {
  const char *rest =
      after_word(line, "variables") ? after_word(line, "variables") : after_word(line, "columns");
  if (rest) rest += strspn(rest, " \t");
  return rest && (*rest == '=' || *rest == ':') ? rest + 1 : NULL;
}

/* The length of "2:", "2.", "(2)" or "[2]" before the second name, or 0. */
static size_t numbering_length(const char *word, int column) {
  const char *const forms[] = {"%d:", "%d.", "%d)", "(%d)", "[%d]", "$%d"};
  char form[16];
  for (size_t i = 0; i < sizeof forms / sizeof *forms; i++)
    if (snprintf(form, sizeof form, forms[i], column + 1) > 0 &&
        strncmp(word, form, strlen(form)) == 0)
      return strlen(form);
  return 0;
}

/* Drops the words that are not names: numbering, rules such as '-', and units in brackets. */
static int drop_ornaments(const char **names, int count) {
  int kept = 0;
  bool in_unit = false;
  for (int i = 0; i < count; i++) {
    const char *word = names[i] + (in_unit ? 0 : numbering_length(names[i], kept));
    if (!in_unit && word[strspn(word, "-|=")] && !strchr("[(", *word)) names[kept++] = word;
    for (const char *c = word; *c; c++)
      in_unit = strchr("[(", *c) || (in_unit && !strchr("])", *c));
  }
  return kept;
}

/* In a table of fixed widths, wide gaps separate the names, which may contain single spaces. */
static void mark_wide_gaps(char *text) {
  for (char *gap = text + strspn(text, " "); (gap = strstr(gap, "  "));
       gap += 1 + strspn(gap + 1, " "))
    *gap = '\t';
}

static int split_names(header *h, const char *line, char separator, bool by_wide_gaps) {
  const char **names = h->table->names;
  memcpy(h->text, line, strlen(line) + 1);
  if (by_wide_gaps) mark_wide_gaps(h->text);
  const int count = csv_split(h->text, separator, names, CSV_MAX_COLUMNS);
  return count <= CSV_MAX_COLUMNS && (separator == ' ' || by_wide_gaps)
             ? drop_ornaments(names, count)
             : count;
}

/* A header may have another separator than its rows. */
static bool split_to_fit(header *h, const char *line) {
  if (after_label(line)) line = after_label(line);
  const char *indented = line + strspn(line, " \t");
  bool fits = split_names(h, line, h->table->separator, false) == h->width;
  for (const char *separator = ";\t|, "; *separator && !fits; separator++)
    fits = split_names(h, indented, *separator, false) == h->width;
  fits = fits || split_names(h, indented, '\t', true) == h->width;
  if (fits) h->table->columns = h->width;
  return fits;
}

/* Tecplot may put each name on a line of its own. Returns NULL if the lines are not Tecplot's. */
static const char *tecplot_names(char **lines, int first, char *joined) {
  int i = first - 1;
  while (i >= 0 && !(after_word(lines[i], "variables") && after_label(lines[i])))
    i--;
  if (i < 0) return NULL;
  char *end = stpcpy(joined, after_label(lines[i]));
  while (++i < first && after_word(lines[i], "\""))
    end = stpcpy(stpcpy(end, " "), lines[i]);
  return joined;
}

static bool is_packed_in_blocks(char **lines, int first) {
  for (int i = 0; i < first; i++)
    if (strcasestr(lines[i], "=block") || strcasestr(lines[i], "= block")) return true;
  return false;
}

/* As "s, m/s, kg m^-3": nothing but the symbols of units. */
static bool is_row_of_units(const char *line) {
  static const char *const symbols[] = {"s",   "sec",  "ms",  "us",  "min", "h",  "Hz", "m",  "mm",
                                        "cm",  "km",   "ft",  "in",  "g",   "kg", "N",  "kN", "Pa",
                                        "kPa", "MPa",  "bar", "psi", "J",   "kJ", "W",  "kW", "K",
                                        "C",   "degC", "deg", "rad", "mol", "Nm", NULL};
  static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_";
  bool has_symbol = false;
  for (size_t length; (line = strpbrk(line, letters)); line += length, has_symbol = true) {
    length = strspn(line, letters);
    const char *const *symbol = symbols;
    while (*symbol && (strlen(*symbol) != length || strncmp(line, *symbol, length) != 0))
      symbol++;
    if (!*symbol) return false;
  }
  return has_symbol;
}

/* The nearest line of names that is no comment, or -1. */
static int find_plain_line(char **lines, int *first, char separator, char *scratch) {
  for (int i = *first - 1; i >= 0; i--) {
    if (csv_is_blank(lines[i]) || csv_is_comment(lines[i])) continue;
    const cell_count count = csv_count_cells(lines[i], separator, scratch);
    const cell_count above = csv_count_cells(i > 0 ? lines[i - 1] : "", separator, scratch);
    if (is_row_of_units(lines[i]) && above.words > 1 && above.cells >= count.cells &&
        above.numbers == 0)
      continue;
    if (count.numbers > 0 && (count.words <= count.numbers || separator != ' '))
      *first = i;
    else if (count.units < count.words)
      return i;
  }
  return -1;
}

static bool take_from_comment(header *h, char **lines, int first, char *scratch) {
  for (int i = first - 1; i >= 0; i--) {
    const char *line = csv_after_comment_marks(lines[i]);
    if (line == lines[i]) continue;
    const cell_count count = csv_count_cells(line, ' ', scratch);
    if (count.units == count.words) continue;
    if (memchr(lines[i], '"', (size_t)(line - lines[i])))
      line = lines[i]; /* the mark is part of a name */
    if (split_to_fit(h, line)) return true;
  }
  return false;
}

/* Between commas an empty column keeps its place. Between spaces it is unclear which is empty. */
static icosa_status take_plain_line(header *h, char **lines, int line, icosa_error *error) {
  csv_table *table = h->table;
  const int count = split_names(h, lines[line], table->separator, false);
  if (count > CSV_MAX_COLUMNS)
    return BAD_INPUT(error, "more than the limit of %d columns", CSV_MAX_COLUMNS);
  if (count != h->width && split_to_fit(h, lines[line])) return ICOSA_OK;
  split_names(h, lines[line], table->separator, false);
  if (table->separator != ' ') table->columns = count;
  if (count == h->width) table->columns = count;
  if (count > h->width || (count < h->width && table->separator == ' '))
    snprintf(table->doubt, sizeof table->doubt, "line %d has %d names for rows of %d values",
             line + 1, count, h->width);
  return ICOSA_OK;
}

static size_t longest_header(char **lines, int first) {
  size_t size = 1;
  for (int i = 0; i < first; i++)
    size += strlen(lines[i]) + 1;
  return size;
}

icosa_status csv_read_header(char **lines, int *first, int width, arena *memory, char *scratch,
                             csv_table *table, icosa_error *error) {
  if (width > CSV_MAX_COLUMNS)
    return BAD_INPUT(error, "more than the limit of %d columns", CSV_MAX_COLUMNS);
  header h = {table, width, ARENA_NEW(memory, char, longest_header(lines, *first))};
  table->names = ARENA_NEW(memory, const char *, CSV_MAX_COLUMNS + 1);
  if (!h.text || !table->names) return OUT_OF_MEMORY(error);
  const char *tecplot = tecplot_names(lines, *first, scratch);
  if (tecplot && (is_packed_in_blocks(lines, *first) || !split_to_fit(&h, tecplot)))
    return BAD_INPUT(
        error, "its VARIABLES do not make one row for each point; save it with DATAPACKING=POINT");
  const int plain = tecplot ? -1 : find_plain_line(lines, first, table->separator, scratch);
  if (plain >= 0) TRY(take_plain_line(&h, lines, plain, error));
  if (table->columns == 0 && take_from_comment(&h, lines, *first, scratch)) *table->doubt = '\0';
  if (table->columns == 0) {
    if (!*table->doubt)
      snprintf(table->doubt, sizeof table->doubt, "no column names above line %d fit its %d values",
               *first + 1, width);
    table->nameless = true;
    for (; table->columns < width; table->columns++)
      table->names[table->columns] = "";
  }
  table->names[table->columns] = NULL;
  return ICOSA_OK;
}

icosa_status csv_name_by_line(char *line, arena *memory, csv_table *table, icosa_error *error) {
  table->names = ARENA_NEW(memory, const char *, CSV_MAX_COLUMNS + 1);
  if (!table->names) return OUT_OF_MEMORY(error);
  table->columns = csv_split(line, table->separator, table->names, CSV_MAX_COLUMNS);
  if (table->columns > CSV_MAX_COLUMNS)
    return BAD_INPUT(error, "more than the limit of %d columns", CSV_MAX_COLUMNS);
  table->names[table->columns] = NULL;
  return ICOSA_OK;
}
