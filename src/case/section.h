/* Strict reading of a case's tables. Keys match in any letter case. A mistake raises a Lua error
 * that names the key and the value, so all of this runs within sandbox_run. Values are left on the
 * Lua stack. */
#pragma once

#include "base/text.h"
#include "case/sandbox.h"

typedef struct {
  lua_State *lua;
  arena *memory;
  int index; /* on the stack; 0 for a table that the case left out */
  char path[96];
} section;

_Noreturn void section_error(const section *s, const char *key, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Says that the value on top of the stack, found under `key`, is not what was `expected`. */
_Noreturn void wrong_value(const section *s, const char *key, const char *expected);

/* The position in `keys` of the key below the top of the stack; an error if it is not there. */
int known_key(const section *s, const char *const *keys);
void allow_keys(const section *s, const char *const *keys);

/* Pushes the value and returns its Lua type. */
int push_key(const section *s, const char *key);
bool has_key(const section *s, const char *key);
void require_keys(const section *s, const char *const *keys);

/* `keys` is NULL for a list, or where the caller checks them. */
section open_section(const section *s, const char *key, const char *const *keys);
int list_length(const section *list, int most);
section open_item(const section *list, int position, const char *const *keys); /* from 0 */

double get_number(const section *s, const char *key, double otherwise);
double get_positive(const section *s, const char *key, double otherwise);
int64_t get_whole(const section *s, const char *key, int64_t otherwise, int64_t least,
                  int64_t most);
bool get_boolean(const section *s, const char *key);
const char *get_text(const section *s, const char *key, const char *otherwise);
int get_choice(const section *s, const char *key, const char *const *choices, int otherwise);

/* A list of `fewest` to `most` numbers; returns how many, or 0 if the key is not there. */
int get_numbers(const section *s, const char *key, int fewest, int most, double *numbers);

/* Three angles or rates, of which a single number is that about z. */
void get_turn(const section *s, const char *key, double turn[3]);

/* A list of names; sets chosen[i] for each choices[i] in it. */
void get_choices(const section *s, const char *key, const char *const *choices, bool *chosen);

void *section_alloc(const section *s, size_t count, size_t size);
