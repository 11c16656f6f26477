#include "base/text.h"

#include "base/error.h"
#include "base/numbers.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

int utf8_length(const char *text) {
  const unsigned char *bytes = (const unsigned char *)text;
  if (bytes[0] < 0x80) return 1;
  if (bytes[0] < 0xc2 || bytes[0] > 0xf4) return 0;
  const int length = bytes[0] < 0xe0 ? 2 : bytes[0] < 0xf0 ? 3 : 4;
  for (int i = 1; i < length; i++)
    if ((bytes[i] & 0xc0) != 0x80) return 0;
  return length;
}

char *icosa_make_printable(char *text) {
  for (unsigned char *c = (unsigned char *)text; *c;) {
    const int length = utf8_length((char *)c);
    if (length == 0 || *c < ' ' || *c == 0x7f || (*c == 0xc2 && c[1] < 0xa0))
      *c++ = '?';
    else
      c += length;
  }
  return text;
}

static bool convert(const char *encoding, const char *bytes, size_t size, char *out, size_t room,
                    size_t *written) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if ((intptr_t)converter == -1) return false;
  char *in = (char *)bytes, *end = out;
  const bool converted = iconv(converter, &in, &size, &end, &room) != (size_t)-1;
  iconv_close(converter);
  *written = (size_t)(end - out);
  return converted;
}

static bool starts_with(const char *bytes, size_t size, const char *mark, size_t length) {
  return size >= length && memcmp(bytes, mark, length) == 0;
}

/* NULL for an 8-bit encoding. Without a mark, UTF-16 shows by the zero half of a Latin letter. */
static const char *wide_encoding(const char *bytes, size_t size) {
  if (starts_with(bytes, size, "\xff\xfe\0\0", 4)) return "UTF-32LE";
  if (starts_with(bytes, size, "\0\0\xfe\xff", 4)) return "UTF-32BE";
  if (starts_with(bytes, size, "\xff\xfe", 2)) return "UTF-16LE";
  if (starts_with(bytes, size, "\xfe\xff", 2)) return "UTF-16BE";
  if (size >= 2 && bytes[0] && !bytes[1]) return "UTF-16LE";
  if (size >= 2 && !bytes[0] && bytes[1]) return "UTF-16BE";
  return NULL;
}

/* Drops byte-order marks and the DOS end-of-file mark, and makes line ends and spaces plain. */
static void normalise(char *text) {
  char *out = text;
  for (const char *in = text; *in;) {
    if (strncmp(in, "\xef\xbb\xbf", 3) == 0) {
      in += 3;
    } else if (strncmp(in, "\xc2\xa0", 2) == 0) {
      *out++ = ' ';
      in += 2;
    } else if (*in == '\r') {
      *out++ = '\n';
      in += in[1] == '\n' ? 2 : 1;
    } else if (*in == '\x1a') {
      in++;
    } else {
      *out++ = *in++;
    }
  }
  *out = '\0';
}

icosa_status text_decode(const char *bytes, size_t size, arena *memory, char **text,
                         icosa_error *error) {
  const size_t room = 3 * size;
  char *out = ARENA_NEW(memory, char, room + 1);
  if (!out) return OUT_OF_MEMORY(error);
  const char *wide = wide_encoding(bytes, size);
  size_t length = 0;
  const bool decoded = wide ? convert(wide, bytes, size, out, room, &length)
                            : convert("UTF-8", bytes, size, out, room, &length) ||
                                  convert("WINDOWS-1252", bytes, size, out, room, &length);
  out[length] = '\0';
  if (!decoded || strlen(out) != length)
    return BAD_INPUT(error, "this is not text in UTF-8, UTF-16 or Windows-1252");
  normalise(out);
  *text = out;
  return ICOSA_OK;
}

static icosa_status read_all(FILE *file, char **bytes, size_t *size, icosa_error *error) {
  const size_t limit = (size_t)TEXT_MAX_MEGABYTES << 20;
  for (size_t room = 1 << 16;; room = 2 * room > limit ? limit + 1 : 2 * room) {
    char *grown = heap_resize(*bytes, room);
    if (!grown) return OUT_OF_MEMORY(error);
    *bytes = grown;
    *size += fread(grown + *size, 1, room - *size, file);
    if (ferror(file)) return BAD_INPUT(error, "cannot read it: %s", strerror(errno));
    if (*size < room) return ICOSA_OK;
    if (*size > limit)
      return BAD_INPUT(error, "larger than the limit of %d MB", TEXT_MAX_MEGABYTES);
  }
}

icosa_status text_read(const char *path, arena *memory, char **text, icosa_error *error) {
  FILE *file = fopen(path, "rb");
  if (!file) return BAD_INPUT(error, "%s: cannot open it: %s", path, strerror(errno));
  char *bytes = NULL;
  size_t size = 0;
  icosa_status status = read_all(file, &bytes, &size, error);
  fclose(file);
  if (status == ICOSA_OK) status = text_decode(bytes, size, memory, text, error);
  free(bytes);
  if (status != ICOSA_OK) error_add_context(error, "%s", path);
  return status;
}

int name_index(const char *word, const char *const *names) {
  for (int i = 0; names[i]; i++)
    if (strcasecmp(word, names[i]) == 0) return i;
  return -1;
}

/* Insertions, deletions, changes and swaps of neighbours, over the first 40 letters. */
static int edit_distance(const char *a, const char *b) {
  enum { LONGEST = 40 };
  const int m = (int)strnlen(a, LONGEST), n = (int)strnlen(b, LONGEST);
  int d[LONGEST + 1][LONGEST + 1] = {{0}};
  for (int i = 0; i <= m; i++)
    for (int j = 0; j <= n; j++) {
      if (i == 0 || j == 0) {
        d[i][j] = i + j;
        continue;
      }
      const bool same = tolower((unsigned char)a[i - 1]) == tolower((unsigned char)b[j - 1]);
      d[i][j] = min_int(min_int(d[i - 1][j], d[i][j - 1]) + 1, d[i - 1][j - 1] + !same);
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        d[i][j] = min_int(d[i][j], d[i - 2][j - 2] + 1);
    }
  return d[m][n];
}

name_hint hint_for(const char *word, const char *const *names) {
  const int length = (int)strnlen(word, 100);
  int nearest = -1, least = min_int(length, 2 + length / 4);
  for (int i = 0; names[i]; i++) {
    const int distance =
        length > 3 && strcasestr(names[i], word) ? 1 : edit_distance(word, names[i]);
    if (distance < least) least = distance, nearest = i;
  }
  name_hint hint = {"there is none to choose from"};
  if (nearest >= 0) {
    snprintf(hint.text, sizeof hint.text, "did you mean '%s'?", names[nearest]);
    return hint;
  }
  size_t used = 0;
  for (int i = 0; names[i] && used < sizeof hint.text; i++)
    used += (size_t)snprintf(hint.text + used, sizeof hint.text - used, "%s%s",
                             i ? ", " : "choose from ", names[i]);
  return hint;
}

static locale_t c_locale;
static void make_c_locale(void) { c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0); }

locale_t c_locale_enter(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, make_c_locale);
  return uselocale(c_locale);
}

void c_locale_leave(locale_t previous) { uselocale(previous); }
