/* A Lua state that can only compute: no files, no commands, limited time and memory. */
#pragma once

#include "icosa/status.h"

#include <lauxlib.h>
#include <lua.h>
#include <stdbool.h>
#include <stdint.h>

enum { SANDBOX_SECONDS = 3, SANDBOX_MEGABYTES = 256 };

/* A cached result of a costly function, which a grid asks for again in every row. */
typedef struct {
  uint64_t argument; /* its bits */
  double result;
  double (*function)(double);
} remembered_call;

enum { REMEMBERED_BITS = 12 };

typedef struct tape tape;

/* Must stay at one address while its state lives. */
typedef struct {
  lua_State *lua;
  size_t bytes;
  double deadline, next_look; /* in CPU time and in wall time; 0 at the start of a call */
  uint64_t random;
  tape *recording;
  lua_Hook check_call;
  remembered_call calls[1 << REMEMBERED_BITS];
} lua_sandbox;

static inline lua_sandbox *sandbox_of(lua_State *lua) {
  return *(lua_sandbox **)lua_getextraspace(lua);
}

icosa_status sandbox_open(lua_sandbox *sandbox, icosa_error *error);
void sandbox_close(lua_sandbox *sandbox);

/* Runs body(context), with the context as light user data at index 1. A Lua error is bad input.
 * math.random starts from `seed`. */
icosa_status sandbox_run(lua_sandbox *sandbox, lua_CFunction body, void *context, uint64_t seed,
                         icosa_error *error);

/* `check` sees each call of a function from now on; NULL ends that. */
void sandbox_watch_calls(lua_sandbox *sandbox, lua_Hook check);

double sandbox_remembered(lua_sandbox *sandbox, double (*function)(double), double x);
