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
enum { MOST_FACET_BYTES = 512 };

static icosa_status add_triangle(triangle_list *list, const triangle *t, icosa_error *error) {
  for (int i = 0; i < 9; i++)
    if (!isfinite(t->corner[i / 3][i % 3]))
      return BAD_INPUT(error, "triangle %d has a corner that is not finite", list->count + 1);
  if (list->count == ICOSA_MAX_TRIANGLES)
    return BAD_INPUT(error, "it has more than the limit of %d triangles", ICOSA_MAX_TRIANGLES);
  if ((list->count & (list->count - 1)) == 0) {
    triangle *grown = heap_resize(list->items, (2 * (size_t)list->count + 1) * sizeof *grown);
    if (!grown) return OUT_OF_MEMORY(error);
    list->items = grown;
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
  char word[LONGEST_WORD];
} word_reader;

/* Drops what is not ASCII, and so reads UTF-16 too. Takes Fortran's exponents and decimal commas.
 */
static bool next_word(word_reader *r) {
  int length = 0, c;
  while ((c = getc_unlocked(r->file)) != EOF) {
    if (c == 0 || c > 127) continue;
    if (isspace(c) && length > 0 && ungetc(c, r->file) != EOF) break;
    r->line += c == '\n';
    const bool exponent =
        (c == 'D' || c == 'd') && length > 0 && isdigit((unsigned char)r->word[length - 1]);
    if (!isspace(c) && length < LONGEST_WORD - 1)
      r->word[length++] = (char)(c == ',' ? '.' : exponent ? 'e' : c);
  }
  r->word[length] = '\0';
  return length > 0;
}

static icosa_status read_corner(word_reader *r, float corner[3], icosa_error *error) {
  for (int a = 0; a < 3; a++) {
    char *end;
    if (!next_word(r)) return BAD_INPUT(error, "it is truncated at line %d", r->line);
    corner[a] = strtof(r->word, &end);
    if (*end) return BAD_INPUT(error, "line %d: '%s' is no number", r->line, r->word);
  }
  return ICOSA_OK;
}

static icosa_status read_ascii(FILE *file, triangle_list *list, icosa_error *error) {
  word_reader r = {file, 1, ""};
  triangle t;
  int corners = -1; /* outside a loop, where a solid's name may be any word */
  bool ended = false;
  for (bool outer = false; next_word(&r); outer = strcasecmp(r.word, "outer") == 0) {
    if (outer && corners < 0 && strcasecmp(r.word, "loop") == 0) {
      corners = 0, ended = false;
    } else if (corners < 0) {
      ended |= strncasecmp(r.word, "end", 3) == 0 && strcasecmp(r.word, "endfacet") != 0;
    } else if (corners < 3 && strcasecmp(r.word, "vertex") == 0) {
      TRY(read_corner(&r, t.corner[corners++], error));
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
  const bool wide =
      count > 1 && (bytes[0] == 0xff || bytes[0] == 0xfe) && bytes[0] + bytes[1] == 0x1fd;
  for (size_t i = 0; i < count && !wide; i++)
    if (bytes[i] < ' ' && !isspace(bytes[i]) && bytes[i] != 0x1a) return false;
  return true;
}

icosa_status stl_read(FILE *file, triangle_list *list, icosa_error *error) {
  unsigned char start[HEADER + 4 * RECORD];
  *list = (triangle_list){0};
  const size_t read = fread(start, 1, sizeof start, file);
  const int64_t size = fseeko(file, 0, SEEK_END) == 0 ? ftello(file) : -1;
  const bool text = is_text(start, read);
  if (size < 0 || ferror(file) || fseeko(file, text ? 0 : HEADER, SEEK_SET) != 0)
    return BAD_INPUT(error, "cannot read it");
  if (!text && read < HEADER) return BAD_INPUT(error, "it is truncated within its header");
  if (size > (int64_t)ICOSA_MAX_TRIANGLES * MOST_FACET_BYTES)
    return BAD_INPUT(error, "its %.3g GB hold more than the limit of %d triangles",
                     1e-9 * (double)size, ICOSA_MAX_TRIANGLES);
  const locale_t previous = c_locale_enter();
  const icosa_status status =
      text ? read_ascii(file, list, error)
           : read_binary(file, little_endian(start + HEADER - 4), size, list, error);
  c_locale_leave(previous);
  TRY(status);
  return list->count > 0 ? ICOSA_OK : BAD_INPUT(error, "it holds no triangle; is it an STL file?");
}
