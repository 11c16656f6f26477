#include "case/sandbox.h"

#include "base/error.h"
#include "base/numbers.h"
#include "base/text.h"
#include "case/patterns.h"

#include <lualib.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { INSTRUCTIONS_PER_CHECK = 200, MOST_MATCHING_STEPS = 1000000000 };

/* Some reach outside; the others could catch or dodge the time limit. */
static const char *const withheld[] = {
    "io",        "os",           "package",      "require",        "dofile", "loadfile",
    "load",      "debug",        "print",        "warn",           "pcall",  "xpcall",
    "coroutine", "setmetatable", "getmetatable", "collectgarbage", NULL};

static sandbox *box_of(lua_State *lua) { return *(sandbox **)lua_getextraspace(lua); }

/* The limit is on this thread's CPU time, which a suspension or a busy machine does not use up.
 * That clock is slow to read, so it waits for the other. */
static bool out_of_time(sandbox *box) {
  const double now = seconds_now(), between_looks = 0.01;
  if (box->next_look == 0) box->next_look = now + between_looks;
  if (now < box->next_look) return false;
  const double used = seconds_on(CLOCK_THREAD_CPUTIME_ID);
  box->next_look = now + between_looks;
  if (box->deadline == 0) box->deadline = used + SANDBOX_SECONDS;
  return used > box->deadline;
}

static void *allocate(void *context, void *block, size_t old_size, size_t size) {
  sandbox *box = context;
  const size_t held = box->bytes - (block ? old_size : 0), limit = (size_t)SANDBOX_MEGABYTES << 20;
  if (size == 0) {
    free(block);
    box->bytes = held;
    return NULL;
  }
  if (size > limit || held + size > limit) return NULL;
  void *grown = realloc(block, size);
  if (grown) box->bytes = held + size;
  return grown;
}

static void check_time(lua_State *lua, lua_Debug *where) {
  (void)where;
  if (out_of_time(box_of(lua)))
    luaL_error(lua, "stopped at the time limit of %d seconds; does it loop for ever?",
               SANDBOX_SECONDS);
}

static int random_number(lua_State *lua) {
  const double unit = random_unit(&box_of(lua)->random);
  const int count = lua_gettop(lua);
  if (count == 0) {
    lua_pushnumber(lua, unit);
    return 1;
  }
  const lua_Integer low = count > 1 ? luaL_checkinteger(lua, 1) : 1,
                    high = luaL_checkinteger(lua, count);
  const double span = (double)high - (double)low + 1;
  luaL_argcheck(lua, span >= 1 && span < 1e15, count, "the interval is empty or too wide");
  lua_pushinteger(lua, low + (lua_Integer)(unit * span));
  return 1;
}

static int seed_random(lua_State *lua) {
  const double seed = luaL_optnumber(lua, 1, 0);
  memcpy(&box_of(lua)->random, &seed, sizeof seed);
  return 0;
}

static int call_wrapped(lua_State *lua) {
  lua_pushvalue(lua, lua_upvalueindex(1));
  lua_insert(lua, 1);
  lua_call(lua, lua_gettop(lua) - 1, LUA_MULTRET);
  return lua_gettop(lua);
}

/* The clock is not checked within a library call, so those that can run long are bounded here. */
static int bounded_match(lua_State *lua) {
  size_t subject, length;
  luaL_checklstring(lua, 1, &subject);
  const char *pattern = luaL_checklstring(lua, 2, &length);
  if (pattern_cost(pattern, length, subject) > MOST_MATCHING_STEPS)
    return luaL_error(lua, "this pattern could take too long on a string of this length");
  check_time(lua, NULL);
  return call_wrapped(lua);
}

static int bounded_repeat(lua_State *lua) {
  if (luaL_checknumber(lua, 2) > 1e7)
    return luaL_error(lua, "string.rep: more than the limit of ten million copies");
  check_time(lua, NULL);
  return call_wrapped(lua);
}

static int timed_call(lua_State *lua) {
  check_time(lua, NULL);
  return call_wrapped(lua);
}

static void wrap(lua_State *lua, const char *library, const char *name, lua_CFunction wrapper) {
  lua_getglobal(lua, library);
  lua_getfield(lua, -1, name);
  lua_pushcclosure(lua, wrapper, 1);
  lua_setfield(lua, -2, name);
  lua_pop(lua, 1);
}

static int unknown_global(lua_State *lua) {
  const char *name = luaL_tolstring(lua, 2, NULL);
  if (name_index(name, withheld) >= 0)
    return luaL_error(
        lua, "'%s' is not available: a case only computes, with no access to files or commands",
        name);
  return luaL_error(lua, "the name '%s' has no value", name);
}

static void make_maths_global(lua_State *lua) {
  lua_getglobal(lua, "math");
  luaL_setfuncs(lua, (luaL_Reg[]){{"random", random_number}, {"randomseed", seed_random}, {0}}, 0);
  for (lua_pushnil(lua); lua_next(lua, -2);) {
    const char *name = lua_tostring(lua, -2);
    if (strcmp(name, "type") == 0)
      lua_pop(lua, 1); /* Lua's own `type` stays */
    else
      lua_setglobal(lua, name);
  }
}

static const struct {
  const char *name;
  double (*function)(double);
} costly[] = {{"sin", sin},   {"cos", cos},   {"exp", exp}, {"sinh", sinh},
              {"cosh", cosh}, {"tanh", tanh}, {"erf", erf}};

static int call_costly(lua_State *lua) {
  const lua_Integer which = lua_tointeger(lua, lua_upvalueindex(1));
  const double x = luaL_checknumber(lua, 1);
  uint64_t bits;
  memcpy(&bits, &x, sizeof bits);
  const uint64_t hash = (bits + (uint64_t)which) * 0x9e3779b97f4a7c15U;
  remembered_call *call = &box_of(lua)->calls[hash >> (64 - REMEMBERED_BITS)];
  if (call->function != costly[which].function || call->argument != bits)
    *call = (remembered_call){bits, costly[which].function(x), costly[which].function};
  lua_pushnumber(lua, call->result);
  return 1;
}

static int furnish(lua_State *lua) {
  static const luaL_Reg libraries[] = {{LUA_GNAME, luaopen_base},
                                       {LUA_TABLIBNAME, luaopen_table},
                                       {LUA_STRLIBNAME, luaopen_string},
                                       {LUA_MATHLIBNAME, luaopen_math}};
  static const char *const matchers[] = {"find", "match", "gmatch", "gsub"};
  for (int i = 0; i < COUNT_OF(libraries); i++)
    luaL_requiref(lua, libraries[i].name, libraries[i].func, 1);
  for (int i = 0; i < COUNT_OF(costly); i++) {
    lua_pushinteger(lua, i);
    lua_pushcclosure(lua, call_costly, 1);
    lua_setfield(lua, -2, costly[i].name);
  }
  make_maths_global(lua);
  for (int i = 0; i < COUNT_OF(matchers); i++)
    wrap(lua, "string", matchers[i], bounded_match);
  wrap(lua, "string", "rep", bounded_repeat);
  wrap(lua, "table", "sort", timed_call);
  lua_getglobal(lua, "table");
  lua_pushnil(lua);
  lua_setfield(lua, -2, "move");
  for (int i = 0; withheld[i]; i++) {
    lua_pushnil(lua);
    lua_setglobal(lua, withheld[i]);
  }
  lua_pushglobaltable(lua);
  lua_newtable(lua);
  lua_pushcfunction(lua, unknown_global);
  lua_setfield(lua, -2, "__index");
  lua_setmetatable(lua, -2);
  return 0;
}

icosa_status sandbox_run(sandbox *box, lua_CFunction body, void *context, uint64_t seed,
                         icosa_error *error) {
  box->deadline = box->next_look = 0;
  box->random = seed;
  lua_settop(box->lua, 0);
  lua_pushcfunction(box->lua, body);
  lua_pushlightuserdata(box->lua, context);
  const locale_t previous = c_locale_enter();
  const int outcome = lua_pcall(box->lua, 1, 0, 0);
  c_locale_leave(previous);
  if (outcome == LUA_OK) return ICOSA_OK;
  if (outcome == LUA_ERRMEM)
    return BAD_INPUT(error, "stopped at the memory limit of %d MB", SANDBOX_MEGABYTES);
  error_set(error, ICOSA_BAD_INPUT, "%s",
            lua_type(box->lua, -1) == LUA_TSTRING ? lua_tostring(box->lua, -1)
                                                  : "it raised an error");
  /* Lua writes "line:3:", having been told that the file's name is "line". */
  if (strncmp(error->message, "line:", strlen("line:")) == 0) error->message[strlen("line")] = ' ';
  return ICOSA_BAD_INPUT;
}

icosa_status sandbox_open(sandbox *box, icosa_error *error) {
  *box = (sandbox){0};
  box->lua = lua_newstate(allocate, box);
  if (!box->lua) return OUT_OF_MEMORY(error);
  *(sandbox **)lua_getextraspace(box->lua) = box;
  lua_gc(box->lua, LUA_GCINC, 1000, 0, 0); /* the heap is small, so collect seldom */
  lua_sethook(box->lua, check_time, LUA_MASKCOUNT, INSTRUCTIONS_PER_CHECK);
  return sandbox_run(box, furnish, NULL, 0, error);
}

void sandbox_close(sandbox *box) {
  if (box->lua) lua_close(box->lua);
  box->lua = NULL;
}
