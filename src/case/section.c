#include "case/section.h"

#include "base/text.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char *dot_between(const section *s, const char *key) {
  return *s->path && *key && *key != '[' ? "." : "";
}

void section_error(const section *s, const char *key, const char *format, ...) {
  char reason[600];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(reason, sizeof reason, format, arguments);
  va_end(arguments);
  lua_pushfstring(s->lua, "%s%s%s%s%s", s->path, dot_between(s, key), key,
                  *reason == '='     ? " "
                  : *s->path || *key ? ": "
                                     : "",
                  reason);
  lua_error(s->lua);
  abort(); /* lua_error does not return, but is not declared so */
}

static const char *shown(lua_State *lua, int index) {
  switch (lua_type(lua, index)) {
  case LUA_TSTRING:
    return lua_pushfstring(lua, "\"%s\"", lua_tostring(lua, index));
  case LUA_TTABLE:
    return "{...}";
  case LUA_TFUNCTION:
    return "a function";
  default:
    return luaL_tolstring(lua, index, NULL);
  }
}

void wrong_value(const section *s, const char *key, const char *expected) {
  section_error(s, key, "= %.80s: must be %s", shown(s->lua, -1), expected);
}

int known_key(const section *s, const char *const *keys) {
  if (lua_type(s->lua, -2) != LUA_TSTRING)
    section_error(s, "", "the value %.80s has no key%s", shown(s->lua, -1),
                  lua_isnumber(s->lua, -1) ? "; if it follows a decimal comma, write a point" : "");
  const char *key = lua_tostring(s->lua, -2);
  const int index = name_index(key, keys);
  if (index < 0)
    section_error(s, key, "= %.80s: unknown key '%.80s'; %s", shown(s->lua, -1), key,
                  hint_for(key, keys).text);
  return index;
}

void allow_keys(const section *s, const char *const *keys) {
  uint64_t seen = 0;
  if (!s->index) return;
  for (lua_pushnil(s->lua); lua_next(s->lua, s->index); lua_pop(s->lua, 1)) {
    const int index = known_key(s, keys);
    if (seen >> index & 1) section_error(s, keys[index], "given twice, in different letter case");
    seen |= (uint64_t)1 << index;
  }
}

int push_key(const section *s, const char *key) {
  luaL_checkstack(s->lua, 8, NULL);
  lua_pushnil(s->lua);
  if (!s->index) return LUA_TNIL;
  for (; lua_next(s->lua, s->index); lua_pop(s->lua, 1))
    if (lua_type(s->lua, -2) == LUA_TSTRING && strcasecmp(lua_tostring(s->lua, -2), key) == 0)
      return lua_type(s->lua, -1);
  lua_pushnil(s->lua);
  return LUA_TNIL;
}

bool has_key(const section *s, const char *key) { return push_key(s, key) != LUA_TNIL; }

void require_keys(const section *s, const char *const *keys) {
  for (; *keys; keys++)
    if (!has_key(s, *keys)) section_error(s, *keys, "missing");
}

static section section_on_top(const section *s, const char *key, const char *const *keys) {
  section inner = {s->lua, s->memory, lua_isnil(s->lua, -1) ? 0 : lua_gettop(s->lua), ""};
  if (inner.index && !lua_istable(s->lua, -1)) wrong_value(s, key, "a table");
  snprintf(inner.path, sizeof inner.path, "%.60s%s%.30s", s->path, dot_between(s, key), key);
  if (keys) allow_keys(&inner, keys);
  return inner;
}

section open_section(const section *s, const char *key, const char *const *keys) {
  push_key(s, key);
  return section_on_top(s, key, keys);
}

int list_length(const section *list, int most) {
  if (!list->index) return 0;
  lua_Unsigned count = 0;
  for (lua_pushnil(list->lua); lua_next(list->lua, list->index); lua_pop(list->lua, 1))
    count++;
  if (count != lua_rawlen(list->lua, list->index))
    section_error(list, "", "must be a plain list, with no keys or gaps");
  if (count > (lua_Unsigned)most)
    section_error(list, "", "has %llu entries; the most is %d", count, most);
  return (int)count;
}

typedef struct {
  char text[16];
} item_key;

static item_key push_item(const section *list, int position) {
  luaL_checkstack(list->lua, 8, NULL);
  lua_rawgeti(list->lua, list->index, position + 1);
  item_key key;
  snprintf(key.text, sizeof key.text, "[%d]", position + 1);
  return key;
}

section open_item(const section *list, int position, const char *const *keys) {
  return section_on_top(list, push_item(list, position).text, keys);
}

static double number_on_top(const section *s, const char *key) {
  if (lua_type(s->lua, -1) != LUA_TNUMBER || !isfinite(lua_tonumber(s->lua, -1)))
    wrong_value(s, key, "a finite number");
  return lua_tonumber(s->lua, -1);
}

double get_number(const section *s, const char *key, double otherwise) {
  return has_key(s, key) ? number_on_top(s, key) : otherwise;
}

double get_positive(const section *s, const char *key, double otherwise) {
  if (!has_key(s, key)) return otherwise;
  if (number_on_top(s, key) <= 0) wrong_value(s, key, "positive");
  return lua_tonumber(s->lua, -1);
}

int64_t get_whole(const section *s, const char *key, int64_t otherwise, int64_t least,
                  int64_t most) {
  if (!has_key(s, key)) return otherwise;
  const double number = number_on_top(s, key);
  char expected[80];
  snprintf(expected, sizeof expected, "a whole number from %lld to %lld", (long long)least,
           (long long)most);
  if (number != floor(number) || number < (double)least || number > (double)most)
    wrong_value(s, key, expected);
  return (int64_t)number;
}

bool get_boolean(const section *s, const char *key) {
  if (has_key(s, key) && !lua_isboolean(s->lua, -1)) wrong_value(s, key, "true or false");
  return lua_toboolean(s->lua, -1);
}

static const char *text_on_top(const section *s, const char *key) {
  if (lua_type(s->lua, -1) != LUA_TSTRING) wrong_value(s, key, "a string");
  return lua_tostring(s->lua, -1);
}

const char *get_text(const section *s, const char *key, const char *otherwise) {
  if (!has_key(s, key)) return otherwise;
  const char *text = text_on_top(s, key);
  return memcpy(section_alloc(s, strlen(text) + 1, 1), text, strlen(text) + 1);
}

static int choice_on_top(const section *s, const char *key, const char *const *choices) {
  const char *text = text_on_top(s, key);
  const int index = name_index(text, choices);
  if (index < 0)
    section_error(s, key, "= \"%.80s\": unknown; %s", text, hint_for(text, choices).text);
  return index;
}

int get_choice(const section *s, const char *key, const char *const *choices, int otherwise) {
  return has_key(s, key) ? choice_on_top(s, key, choices) : otherwise;
}

int get_numbers(const section *s, const char *key, int fewest, int most, double *numbers) {
  const section list = open_section(s, key, NULL);
  const int count = list_length(&list, most);
  if (list.index && count < fewest)
    section_error(s, key, "has %d numbers, and needs %d", count, fewest);
  for (int i = 0; i < count; i++, lua_pop(s->lua, 1))
    numbers[i] = number_on_top(&list, push_item(&list, i).text);
  return count;
}

void get_choices(const section *s, const char *key, const char *const *choices, bool *chosen) {
  enum { MAX_CHOICES = 64 };
  const section list = open_section(s, key, NULL);
  for (int i = 0, count = list_length(&list, MAX_CHOICES); i < count; i++)
    chosen[choice_on_top(&list, push_item(&list, i).text, choices)] = true;
}

void *section_alloc(const section *s, size_t count, size_t size) {
  void *block = arena_alloc(s->memory, count, size);
  if (!block)
    section_error(s, "", "out of memory: %zu bytes more were needed", memory_last_refused());
  return block;
}

void get_turn(const section *s, const char *key, double turn[3]) {
  if (push_key(s, key) == LUA_TTABLE)
    get_numbers(s, key, 3, 3, turn);
  else
    turn[2] = get_number(s, key, 0);
}
