/* Text as people save it, and numbers that no locale changes. */
#pragma once

#include "base/memory.h"
#include "icosa/status.h"

#include <locale.h>
#include <stdbool.h>

enum { TEXT_MAX_MEGABYTES = 256 };

/* Reads text in the encoding that ICU detects, with any line ends, as UTF-8 with '\n'. */
icosa_status text_read(const char *path, arena *memory, char **text, icosa_error *error);
icosa_status text_decode(const char *bytes, size_t size, arena *memory, char **text,
                         icosa_error *error);

/* As snprintf, but at the end of the text that the buffer already holds. */
void text_append(char *text, size_t size, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Whether the name fits a shell pattern, which may hold choices such as "@(a|b)". */
bool fits_pattern(const char *name, const char *pattern);

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* `names` ends with NULL. Ignores letter case; -1 if the word is not there. */
int name_index(const char *word, const char *const *names);

/* "did you mean 'x'?" if one of `names` is near the word, else "choose from a, b, c". */
typedef struct {
  char text[400];
} name_hint;
name_hint hint_for(const char *word, const char *const *names);

/* This thread reads and writes numbers in the C locale between the two calls. */
locale_t c_locale_enter(void);
void c_locale_leave(locale_t previous);
