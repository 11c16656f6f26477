#include "case/sandbox.h"

#include "base/error.h"
#include "base/numbers.h"
#include "base/text.h"

#include <lualib.h>
#include <stdlib.h>
#include <string.h>

enum { INSTRUCTIONS_PER_CHECK = 200 };

/* Some of these reach outside the sandbox. The others could catch or dodge the time limit. */
static const char *const withheld[] = {
    "io",        "os",           "package",      "require",        "dofile", "loadfile",
    "load",      "debug",        "print",        "warn",           "pcall",  "xpcall",
    "coroutine", "setmetatable", "getmetatable", "collectgarbage", NULL};

/* The limit is on this thread's CPU time, which a suspension or a busy machine does not use up.
 * That clock is slow to read, so it is read only every 10 ms of wall time. */
static bool out_of_time(lua_sandbox *sandbox) {
  const double now = seconds_now(), between_looks = 0.01;
  if (sandbox->next_look == 0) sandbox->next_look = now + between_looks;
  if (now < sandbox->next_look) return false;
  const double used = seconds_on(CLOCK_THREAD_CPUTIME_ID);
  sandbox->next_look = now + between_looks;
  if (sandbox->deadline == 0) sandbox->deadline = used + SANDBOX_SECONDS;
  return used > sandbox->deadline;
}

static void *allocate(void *context, void *block, size_t old_size, size_t size) {
  lua_sandbox *sandbox = context;
  const size_t held = sandbox->bytes - (block ? old_size : 0),
               limit = (size_t)SANDBOX_MEGABYTES << 20;
  if (size == 0) {
    free(block);
    sandbox->bytes = held;
    return NULL;
  }
  if (size > limit || held + size > limit) return NULL;
  void *grown = realloc(block, size);
  if (grown) sandbox->bytes = held + size;
  return grown;
}

static void check_time(lua_State *lua, lua_Debug *where) {
  (void)where;
  if (out_of_time(sandbox_of(lua)))
    luaL_error(lua, "stopped at the time limit of %d seconds; does it loop for ever?",
               SANDBOX_SECONDS);
}

static void watch(lua_State *lua, lua_Debug *where) {
  (where->event == LUA_HOOKCOUNT ? check_time : sandbox_of(lua)->check_call)(lua, where);
}

void sandbox_watch_calls(lua_sandbox *sandbox, lua_Hook check) {
  sandbox->check_call = check;
  lua_sethook(sandbox->lua, watch, LUA_MASKCOUNT | (check ? LUA_MASKCALL : 0),
              INSTRUCTIONS_PER_CHECK);
}

double sandbox_remembered(lua_sandbox *sandbox, double (*function)(double), double x) {
  const uint64_t bits = bits_of(x), hash = (bits + (uintptr_t)function) * 0x9e3779b97f4a7c15U;
  remembered_call *call = &sandbox->calls[hash >> (64 - REMEMBERED_BITS)];
  if (call->function != function || call->argument != bits)
    *call = (remembered_call){bits, function(x), function};
  return call->result;
}

static int call_wrapped(lua_State *lua) {
  lua_pushvalue(lua, lua_upvalueindex(1));
  lua_insert(lua, 1);
  lua_call(lua, lua_gettop(lua) - 1, LUA_MULTRET);
  return lua_gettop(lua);
}

/* The hook cannot interrupt a library call, so the clock is checked before each slow one. */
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

static int furnish(lua_State *lua) {
  static const luaL_Reg libraries[] = {{LUA_GNAME, luaopen_base},
                                       {LUA_TABLIBNAME, luaopen_table},
                                       {LUA_STRLIBNAME, luaopen_string},
                                       {LUA_MATHLIBNAME, luaopen_math}};
  static const char *const matchers[] = {"find", "match", "gmatch", "gsub"};
  for (int i = 0; i < COUNT_OF(libraries); i++)
    luaL_requiref(lua, libraries[i].name, libraries[i].func, 1);
  for (int i = 0; i < COUNT_OF(matchers); i++)
    wrap(lua, "string", matchers[i], timed_call);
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

icosa_status sandbox_run(lua_sandbox *sandbox, lua_CFunction body, void *context, uint64_t seed,
                         icosa_error *error) {
  sandbox->deadline = sandbox->next_look = 0;
  sandbox->random = seed;
  lua_settop(sandbox->lua, 0);
  lua_pushcfunction(sandbox->lua, body);
  lua_pushlightuserdata(sandbox->lua, context);
  const locale_t previous = c_locale_enter();
  const int outcome = lua_pcall(sandbox->lua, 1, 0, 0);
  c_locale_leave(previous);
  if (sandbox->recording) sandbox_watch_calls(sandbox, NULL);
  sandbox->recording = NULL;
  if (outcome == LUA_OK) return ICOSA_OK;
  if (outcome == LUA_ERRMEM)
    return BAD_INPUT(error, "stopped at the memory limit of %d MB", SANDBOX_MEGABYTES);
  error_set(error, ICOSA_BAD_INPUT, "%s",
            lua_type(sandbox->lua, -1) == LUA_TSTRING ? lua_tostring(sandbox->lua, -1)
                                                      : "it raised an error");
  /* Lua writes "line:3:", having been told that the file's name is "line". */
  if (strncmp(error->message, "line:", strlen("line:")) == 0) error->message[strlen("line")] = ' ';
  return ICOSA_BAD_INPUT;
}

icosa_status sandbox_open(lua_sandbox *sandbox, icosa_error *error) {
  *sandbox = (lua_sandbox){0};
  sandbox->lua = lua_newstate(allocate, sandbox);
  if (!sandbox->lua) return OUT_OF_MEMORY(error);
  *(lua_sandbox **)lua_getextraspace(sandbox->lua) = sandbox;
  lua_gc(sandbox->lua, LUA_GCINC, 1000, 0, 0); /* the heap is small, so collect seldom */
  sandbox_watch_calls(sandbox, NULL);
  return sandbox_run(sandbox, furnish, NULL, 0, error);
}

void sandbox_close(lua_sandbox *sandbox) {
  if (sandbox->lua) lua_close(sandbox->lua);
  sandbox->lua = NULL;
}
