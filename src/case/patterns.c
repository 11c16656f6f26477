#include "case/patterns.h"

#include <ctype.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

enum { BYTES = 256, MOST_STUDIED = 256 };

typedef struct {
  bool takes[BYTES];
  char repeat; /* one of "*+-?"; 'b' for %b, %f and %1, which may each scan the subject; or 0 */
} item;

static bool in_class(int c, int name) {
  static const char names[] = "acdglpsuwx";
  int (*const tests[])(int) = {isalpha, iscntrl, isdigit, isgraph, islower,
                               ispunct, isspace, isupper, isalnum, isxdigit};
  const char *found = name ? strchr(names, tolower(name)) : NULL;
  return found ? (tests[found - names](c) != 0) == (islower(name) != 0) : c == name;
}

static const unsigned char *read_set(const unsigned char *p, const unsigned char *end,
                                     bool takes[BYTES]) {
  const bool negated = p < end && *p == '^';
  p += negated;
  for (const unsigned char *first = p; p < end && (p == first || *p != ']');) {
    const bool escaped = *p == '%' && p + 1 < end,
               range = !escaped && p + 2 < end && p[1] == '-' && p[2] != ']';
    for (int c = 0; c < BYTES; c++)
      takes[c] |= escaped ? in_class(c, p[1]) : c >= *p && c <= p[range ? 2 : 0];
    p += escaped ? 2 : range ? 3 : 1;
  }
  for (int c = 0; c < BYTES; c++)
    takes[c] ^= negated;
  return p + (p < end);
}

static const unsigned char *read_item(const unsigned char *p, const unsigned char *end, item *it) {
  *it = (item){0};
  const bool escaped = *p == '%' && p + 1 < end;
  if (escaped && (p[1] == 'b' || p[1] == 'f' || isdigit(p[1]))) {
    const unsigned char *next = p[1] == 'f' && p + 2 < end   ? read_set(p + 3, end, it->takes)
                                : p[1] == 'b' && p + 3 < end ? p + 4
                                                             : p + 2;
    memset(it->takes, true, sizeof it->takes);
    it->repeat = 'b';
    return next;
  }
  for (int c = 0; c < BYTES && *p != '['; c++)
    it->takes[c] = escaped ? in_class(c, p[1]) : *p == '.' || c == *p;
  p = *p == '[' ? read_set(p + 1, end, it->takes) : p + 1 + escaped;
  if (p < end && *p && strchr("*+-?", *p)) it->repeat = (char)*p++;
  return p;
}

static const unsigned char *skip_captures(const unsigned char *p, const unsigned char *end) {
  while (p < end && (*p == '(' || *p == ')'))
    p++;
  return p;
}

/* A repetition branches only if what follows it can begin with one of its own characters. */
static bool branches(const item *it, const unsigned char *p, const unsigned char *end) {
  item next = {.repeat = '*'};
  while ((p = skip_captures(p, end)) < end && next.repeat && next.repeat != '+') {
    p = read_item(p, end, &next);
    for (int c = 0; c < BYTES; c++)
      if (it->takes[c] && next.takes[c]) return true;
  }
  return false;
}

double pattern_cost(const char *pattern, size_t length, size_t subject_length) {
  const unsigned char *p = (const unsigned char *)pattern, *end = p + length;
  const double places = (double)subject_length + 1;
  double each_alone = places * ((double)length + 1), together = each_alone * places;
  for (int cuts = 1; (p = skip_captures(p, end)) < end;) {
    item it;
    p = read_item(p, end, &it);
    if (it.repeat) each_alone *= it.repeat == '?' ? 2 : places;
    if (!it.repeat || it.repeat == 'b' || (length <= MOST_STUDIED && !branches(&it, p, end)))
      continue;
    /* The ways to cut the subject in so many places make a binomial coefficient. */
    cuts += it.repeat != '?';
    together *= it.repeat == '?' ? 2 : (places + cuts - 1) / cuts;
  }
  return fmin(each_alone, together);
}
