#include "geometry/stl.h"

#include "base/error.h"
#include "base/text.h"
#include "icosa/problem.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { HEADER = 84, RECORD = 50, LONGEST_WORD = 80 };

/* No exporter writes an ASCII facet longer than this. */
enum { MAX_FACET_BYTES = 512 };

icosa_status add_triangle(triangle_list *list, const triangle *t, icosa_error *error) {
  for (int i = 0; i < 9; i++)
    if (!isfinite(t->corner[i / 3][i % 3]))
      return BAD_INPUT(error, "triangle %d has a corner that is not finite", list->count + 1);
  if (list->count == ICOSA_MAX_TRIANGLES)
    return BAD_INPUT(error, "it has more than the limit of %d triangles", ICOSA_MAX_TRIANGLES);
  if (list->count == list->room) {
    triangle *grown = heap_resize(list->items, (2 * (size_t)list->count + 1) * sizeof *grown);
    if (!grown) return OUT_OF_MEMORY(error);
    list->items = grown, list->room = 2 * list->count + 1;
  }
  list->items[list->count++] = *t;
  return ICOSA_OK;
}

static uint32_t little_endian(const unsigned char *bytes) {
  return bytes[0] | bytes[1] << 8 | bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static icosa_status read_binary(FILE *file, int64_t count, int64_t size, triangle_list *list,
                                icosa_error *error) {
  const int64_t held = (size - HEADER) / RECORD;
  if (count == 0) count = held; /* an exporter that streams cannot fill it in */
  if (count > ICOSA_MAX_TRIANGLES)
    return BAD_INPUT(error, "its header counts %lld triangles; the limit is %d", (long long)count,
                     ICOSA_MAX_TRIANGLES);
  if (count != held)
    return BAD_INPUT(error, "it is %s: its header counts %lld triangles, and it holds %lld",
                     count > held ? "truncated" : "damaged", (long long)count, (long long)held);
  for (unsigned char record[RECORD]; list->count < count;) {
    triangle t;
    if (fread(record, RECORD, 1, file) != 1) return BAD_INPUT(error, "cannot read it");
    for (size_t i = 0; i < 9; i++)
      memcpy(&t.corner[i / 3][i % 3], &(uint32_t){little_endian(record + 12 + 4 * i)},
             sizeof(float));
    TRY(add_triangle(list, &t, error));
  }
  return ICOSA_OK;
}

typedef struct {
  FILE *file;
  int line;
  bool ended_line; /* the last word has ended */
  bool wide;       /* it is UTF-16 */
  bool big_endian; /* and that */
  char word[LONGEST_WORD];
} word_reader;

static bool is_wide(const unsigned char *start) { /* by its byte-order mark */
  return (start[0] == 0xff || start[0] == 0xfe) && start[0] + start[1] == 0x1fd;
}

/* Gives an ASCII character, or 0 for any other except the typographic minus. */
static int next_character(word_reader *r) {
  enum { MINUS = 0x2212 };
  int c = getc_unlocked(r->file);
  if (r->wide && c != EOF) {
    const int other = getc_unlocked(r->file);
    c = other == EOF ? EOF : r->big_endian ? c << 8 | other : other << 8 | c;
  } else if (c == 0xe2) { /* of three bytes in UTF-8 */
    const int second = getc_unlocked(r->file);
    c = second == 0x88 && getc_unlocked(r->file) == 0x92 ? MINUS : second;
  }
  return c == MINUS ? '-' : c > 127 ? 0 : c;
}

/* Takes Fortran's exponents and decimal commas. A foreign character within a number spoils it. */
static bool next_word(word_reader *r, bool is_number) {
  int length = 0, c;
  while ((c = next_character(r)) != EOF && !(isspace(c) && length > 0)) {
    r->line += c == '\n';
    const bool exponent =
        (c == 'D' || c == 'd') && length > 0 && isdigit((unsigned char)r->word[length - 1]);
    if (!isspace(c) && (c != 0 || is_number) && length < LONGEST_WORD - 1)
      r->word[length++] = (char)(c == 0 ? '?' : c == ',' ? '.' : exponent ? 'e' : c);
  }
  r->word[length] = '\0';
  r->line += r->ended_line, r->ended_line = c == '\n';
  return length > 0;
}

/* The file's first corner becomes its origin. */
static icosa_status read_corner(word_reader *r, bool is_first, vector *origin, float corner[3],
                                icosa_error *error) {
  for (int a = 0; a < 3; a++) {
    char *end;
    if (!next_word(r, true)) return BAD_INPUT(error, "it is truncated at line %d", r->line);
    const double x = strtod(r->word, &end);
    if (*end) return BAD_INPUT(error, "line %d: '%s' is no number", r->line, r->word);
    if (is_first && isfinite(x)) origin->at[a] = x;
    corner[a] = (float)(x - origin->at[a]);
  }
  return ICOSA_OK;
}

static icosa_status read_ascii(FILE *file, const unsigned char *start, triangle_list *list,
                               icosa_error *error) {
  word_reader r = {file, 1, .wide = is_wide(start), .big_endian = start[0] == 0xfe};
  triangle t;
  int corners = -1; /* outside a loop, where a solid's name may be any word */
  bool ended = false;
  for (bool outer = false; next_word(&r, false); outer = strcasecmp(r.word, "outer") == 0) {
    if (outer && corners < 0 && strcasecmp(r.word, "loop") == 0) {
      corners = 0, ended = false;
    } else if (corners < 0) {
      ended |= strncasecmp(r.word, "end", 3) == 0 && strcasecmp(r.word, "endfacet") != 0;
    } else if (corners < 3 && strcasecmp(r.word, "vertex") == 0) {
      TRY(read_corner(&r, list->count == 0 && corners == 0, &list->origin, t.corner[corners],
                      error));
      corners++;
    } else if (corners == 3 && strcasecmp(r.word, "endloop") == 0) {
      TRY(add_triangle(list, &t, error));
      corners = -1;
    } else {
      return BAD_INPUT(error, "line %d: a facet has three vertices, and no '%s'", r.line, r.word);
    }
  }
  return ended || list->count == 0 ? ICOSA_OK
                                   : BAD_INPUT(error, "it is truncated: it lacks its 'endsolid'");
}

/* A binary header may begin with "solid" too, so the bytes after it decide. */
static bool is_text(const unsigned char *bytes, size_t count) {
  for (size_t i = 0; i < count && !is_wide(bytes); i++)
    if (bytes[i] < ' ' && !isspace(bytes[i]) && bytes[i] != 0x1a) return false;
  return true;
}

icosa_status stl_read(FILE *file, triangle_list *list, icosa_error *error) {
  unsigned char start[HEADER + 4 * RECORD] = {0};
  *list = (triangle_list){0};
  const size_t read = fread(start, 1, sizeof start, file);
  const int64_t size = fseeko(file, 0, SEEK_END) == 0 ? ftello(file) : -1;
  const bool text = is_text(start, read);
  if (size < 0 || ferror(file) || fseeko(file, text ? 0 : HEADER, SEEK_SET) != 0)
    return BAD_INPUT(error, "cannot read it");
  if (!text && read < HEADER) return BAD_INPUT(error, "it is truncated within its header");
  if (size > (int64_t)ICOSA_MAX_TRIANGLES * MAX_FACET_BYTES)
    return BAD_INPUT(error, "its %.3g GB hold more than the limit of %d triangles",
                     1e-9 * (double)size, ICOSA_MAX_TRIANGLES);
  const locale_t previous = c_locale_enter();
  const icosa_status status =
      text ? read_ascii(file, start, list, error)
           : read_binary(file, little_endian(start + HEADER - 4), size, list, error);
  c_locale_leave(previous);
  TRY(status);
  return list->count > 0 ? ICOSA_OK : BAD_INPUT(error, "it holds no triangle; is it an STL file?");
}
