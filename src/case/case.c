/* Loads a case, and evaluates its functions in one Lua state per thread. */
#include "icosa/case.h"

#include "base/error.h"
#include "base/numbers.h"
#include "base/text.h"
#include "case/keys.h"
#include "lattice/velocity_set.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <unistd.h>

enum { MOST_PARAMS = 256 };

/* One run of the case's code. */
typedef struct {
  const icosa_case *owner;
  sandbox box;
  arena memory;
  icosa_setup setup;
  lua_flow flows[FLOW_SLOTS];
  const char *params[MOST_PARAMS + 1];
  int param_count;
} instance;

typedef struct {
  icosa_case *owner;
  int slot;
} flow_handle;

struct icosa_case {
  arena memory;
  icosa_setup setup;
  flow_handle handles[FLOW_SLOTS];
  instance *instances[ICOSA_MAX_THREADS];
};

/* The value of the last override of `name`, or NULL. */
static const char *override_of(const icosa_setup *setup, const char *name) {
  const size_t length = strlen(name);
  for (int i = setup->override_count; i-- > 0;)
    if (strncmp(setup->overrides[i], name, length) == 0 && setup->overrides[i][length] == '=')
      return setup->overrides[i] + length + 1;
  return NULL;
}

static void declare(instance *self, const char *name) {
  for (int i = 0; i < self->param_count; i++)
    if (strcmp(self->params[i], name) == 0) return;
  const char *copy = self->param_count < MOST_PARAMS ? arena_copy_text(&self->memory, name) : NULL;
  if (!copy) luaL_error(self->box.lua, "more than the limit of %d params", MOST_PARAMS);
  self->params[self->param_count++] = copy;
}

static int param(lua_State *lua) {
  instance *self = lua_touserdata(lua, lua_upvalueindex(1));
  size_t length;
  const char *name = luaL_checklstring(lua, 1, &length),
             *value = override_of(&self->owner->setup, name);
  luaL_argcheck(lua, length < 256, 1, "the name is too long");
  declare(self, name);
  lua_settop(lua, 2);
  if (!value) return 1;
  const int type = lua_type(lua, 2), truth = name_index(value, NAMES("false", "true"));
  if (type == LUA_TBOOLEAN && truth < 0)
    return luaL_error(lua, "--set %s=%s: must be true or false", name, value);
  if (truth >= 0 && (type == LUA_TBOOLEAN || type == LUA_TNIL)) {
    lua_pushboolean(lua, truth);
  } else if (!lua_stringtonumber(lua, value)) {
    if (type == LUA_TNUMBER)
      return luaL_error(lua, "--set %s=%s: must be a number%s", name, value,
                        strchr(value, ',') ? ", with a decimal point" : "");
    lua_pushstring(lua, value);
  }
  return 1;
}

static void check_overrides(const instance *self) {
  const icosa_setup *setup = &self->owner->setup;
  for (int i = 0; i < setup->override_count; i++) {
    const char *override = setup->overrides[i];
    const char *name = lua_pushlstring(self->box.lua, override, strcspn(override, "="));
    bool declared = false;
    for (int p = 0; p < self->param_count; p++)
      declared |= strcmp(self->params[p], name) == 0;
    if (!declared)
      luaL_error(self->box.lua, "--set %s: the case declares no param '%s'; %s", override, name,
                 hint_for(name, self->params).text);
    lua_pop(self->box.lua, 1);
  }
}

static int run_case(lua_State *lua) {
  instance *self = lua_touserdata(lua, 1);
  const char *source = self->owner->setup.source;
  lua_pushlightuserdata(lua, self);
  lua_pushcclosure(lua, param, 1);
  lua_setglobal(lua, "param");
  if (luaL_loadbufferx(lua, source, strlen(source), "=line", "t") != LUA_OK) return lua_error(lua);
  lua_call(lua, 0, 1);
  if (!lua_istable(lua, -1))
    return luaL_error(lua, "a case must return a table, and this returns %s",
                      luaL_typename(lua, -1));
  const section root = {lua, &self->memory, lua_gettop(lua), ""};
  allow_keys(&root, NAMES("velocity_set", "grid", "fluid", "time", "initial", "boundaries",
                          "sponges", "acceleration", "mass_flux", "scheme", "output"));
  read_problem(&root, &self->setup.problem, self->flows);
  read_output(&root, &self->setup.problem, &self->setup.output);
  return 0;
}

/* Lua writes "line:3:", having been told that the file's name is "line". */
static icosa_status with_plain_line(icosa_status status, icosa_error *error) {
  if (status != ICOSA_OK && strncmp(error->message, "line:", strlen("line:")) == 0)
    error->message[strlen("line")] = ' ';
  return status;
}

static void free_instance(instance *self) {
  if (!self) return;
  sandbox_close(&self->box);
  arena_free(&self->memory);
  free(self);
}

static icosa_status start_instance(icosa_case *owner, int thread, icosa_error *error) {
  instance *self = calloc(1, sizeof *self);
  if (!self) return OUT_OF_MEMORY(error);
  self->owner = owner;
  icosa_status status = sandbox_open(&self->box, error);
  if (status == ICOSA_OK)
    status = with_plain_line(sandbox_run(&self->box, run_case, self, 0, error), error);
  if (status == ICOSA_OK)
    owner->instances[thread] = self;
  else
    free_instance(self);
  return status;
}

typedef struct {
  const lua_flow *flow;
  double arguments[4];
  icosa_state *state;
} flow_call;

static int call_flow(lua_State *lua) {
  const flow_call *call = lua_touserdata(lua, 1);
  lua_rawgeti(lua, LUA_REGISTRYINDEX, call->flow->reference);
  for (int i = 0; i < 4; i++)
    lua_pushnumber(lua, call->arguments[i == 2 && call->flow->time_is_third ? 3 : i]);
  lua_call(lua, 4, 1);
  if (!lua_istable(lua, -1))
    return luaL_error(lua, "it must return a table such as {rho = 1, u = 0}, and returns %s",
                      luaL_tolstring(lua, -1, NULL));
  read_state(&(section){lua, NULL, lua_gettop(lua), ""}, call->state);
  return 0;
}

static icosa_status evaluate(void *context, const double position[3], double time,
                             icosa_state *state, icosa_error *error) {
  const flow_handle *handle = context;
  const int thread = omp_get_thread_num() % ICOSA_MAX_THREADS;
  if (!handle->owner->instances[thread]) TRY(start_instance(handle->owner, thread, error));
  instance *self = handle->owner->instances[thread];
  flow_call call = {
      &self->flows[handle->slot], {position[0], position[1], position[2], time}, state};
  /* Random numbers follow from the place and time, so that threads and ranks change nothing. */
  uint64_t seed = 0, words[4];
  memcpy(words, call.arguments, sizeof words);
  for (int i = 0; i < 4; i++) {
    seed ^= words[i];
    seed = random_bits(&seed);
  }
  return with_plain_line(sandbox_run(&self->box, call_flow, &call, seed, error), error);
}

static void connect_flows(icosa_case *self) {
  icosa_problem *problem = &self->setup.problem;
  for (int slot = 0; slot < FLOW_SLOTS; slot++) {
    if (!self->instances[0]->flows[slot].reference) continue;
    icosa_flow *flow =
        slot == 0 ? &problem->initial : &problem->boundaries[(slot - 1) / 2][(slot - 1) % 2].state;
    self->handles[slot] = (flow_handle){self, slot};
    flow->function = evaluate;
    flow->context = &self->handles[slot];
  }
}

/* A set's file is looked for beside the case first. */
static icosa_status find_set_file(icosa_case *self, icosa_error *error) {
  const char *path = self->setup.name, *slash = strrchr(path, '/'),
             *set = self->setup.problem.velocity_set;
  if (set_is_builtin(set) || !slash || set[0] == '/' || set[0] == '\0') return ICOSA_OK;
  const size_t size = strlen(path) + strlen(set) + 1;
  char *beside = ARENA_NEW(&self->memory, char, size);
  if (!beside) return OUT_OF_MEMORY(error);
  snprintf(beside, size, "%.*s%s", (int)(slash + 1 - path), path, set);
  if (access(beside, F_OK) == 0) self->setup.problem.velocity_set = beside;
  return ICOSA_OK;
}

static icosa_status copy_overrides(icosa_case *self, int count, const char *const *overrides,
                                   icosa_error *error) {
  const char **copies = ARENA_NEW(&self->memory, const char *, count);
  if (!copies) return OUT_OF_MEMORY(error);
  for (int i = 0; i < count; i++) {
    if (!strchr(overrides[i], '='))
      return BAD_INPUT(error, "--set %s: write NAME=VALUE", overrides[i]);
    copies[i] = arena_copy_text(&self->memory, overrides[i]);
    if (!copies[i]) return OUT_OF_MEMORY(error);
  }
  self->setup.overrides = copies;
  self->setup.override_count = count;
  return ICOSA_OK;
}

/* A function may declare a param too, so each is called once before the overrides are checked. */
static int finish_loading(lua_State *lua) {
  check_overrides(lua_touserdata(lua, 1));
  return 0;
}

static icosa_status interpret(icosa_case *self, icosa_error *error) {
  TRY(start_instance(self, 0, error));
  instance *first = self->instances[0];
  self->setup.problem = first->setup.problem;
  self->setup.output = first->setup.output;
  connect_flows(self);
  for (int slot = 0; slot < FLOW_SLOTS && self->setup.override_count; slot++) {
    icosa_state unused = {0};
    if (first->flows[slot].reference)
      evaluate(&self->handles[slot], (double[3]){0}, 0, &unused, error);
  }
  TRY(sandbox_run(&first->box, finish_loading, first, 0, error));
  return find_set_file(self, error);
}

static icosa_status load(icosa_case *self, const char *path, int count,
                         const char *const *overrides, icosa_error *error) {
  char *source;
  self->setup.name = arena_copy_text(&self->memory, path);
  if (!self->setup.name) return OUT_OF_MEMORY(error);
  TRY(copy_overrides(self, count, overrides, error));
  TRY(text_read(path, &self->memory, &source, error));
  self->setup.source = source;
  const icosa_status status = interpret(self, error);
  if (status != ICOSA_OK) error_add_context(error, "%s", path);
  return status;
}

icosa_status icosa_case_load(const char *path, int override_count, const char *const *overrides,
                             icosa_case **loaded, icosa_error *error) {
  *loaded = calloc(1, sizeof **loaded);
  const icosa_status status =
      *loaded ? load(*loaded, path, override_count, overrides, error) : OUT_OF_MEMORY(error);
  if (status != ICOSA_OK) {
    icosa_case_free(*loaded);
    *loaded = NULL;
  }
  return status;
}

const icosa_setup *icosa_case_setup(const icosa_case *loaded) { return &loaded->setup; }

void icosa_case_free(icosa_case *loaded) {
  if (!loaded) return;
  for (int thread = 0; thread < ICOSA_MAX_THREADS; thread++)
    free_instance(loaded->instances[thread]);
  arena_free(&loaded->memory);
  free(loaded);
}
