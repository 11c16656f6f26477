#include "base/text.h"

#include "base/error.h"
#include "base/numbers.h"

#include <ctype.h>
#include <errno.h>
#include <fnmatch.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unicode/ucsdet.h>
#include <unicode/ustring.h>

/* Drops byte-order marks and the DOS end-of-file mark, and makes line ends and spaces plain. */
static void normalise(UChar *text) {
  UChar *out = text;
  for (const UChar *in = text; *in; in++)
    if (*in != u'\ufeff' && *in != 0x1a && !(in[0] == '\r' && in[1] == '\n'))
      *out++ = *in == '\r' ? '\n' : *in == u'\u00a0' ? ' ' : *in;
  *out = 0;
}

icosa_status text_decode(const char *bytes, size_t size, arena *memory, char **text,
                         icosa_error *error) {
  UChar *wide = heap_new((size + 1) * sizeof *wide);
  *text = wide ? ARENA_NEW(memory, char, 3 * size + 1) : NULL;
  if (!*text) return free(wide), OUT_OF_MEMORY(error);

  UErrorCode code = U_ZERO_ERROR;
  UCharsetDetector *detector = ucsdet_open(&code);
  ucsdet_setText(detector, bytes, (int32_t)size, &code);
  const int32_t length =
      ucsdet_getUChars(ucsdet_detect(detector, &code), wide, (int32_t)size + 1, &code);
  ucsdet_close(detector);
  const bool is_text = U_SUCCESS(code) && u_strlen(wide) == length;
  normalise(wide);
  u_strToUTF8WithSub(*text, (int32_t)(3 * size + 1), NULL, wide, -1, u'\ufffd', NULL, &code);
  free(wide);
  return is_text ? ICOSA_OK : BAD_INPUT(error, "this is not text; save it as UTF-8");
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

void text_append(char *text, size_t size, const char *format, ...) {
  const size_t used = strlen(text);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text + used, size - used, format, arguments);
  va_end(arguments);
}

bool fits_pattern(const char *name, const char *pattern) {
  return fnmatch(pattern, name, FNM_EXTMATCH) == 0;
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
  if (*names) hint = (name_hint){"choose from "};
  for (int i = 0; names[i]; i++)
    text_append(hint.text, sizeof hint.text, "%s%s", i ? ", " : "", names[i]);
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
