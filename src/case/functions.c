#include "case/functions.h"

#include "base/error.h"
#include "base/numbers.h"
#include "case/maths.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#define STATE_KEYS NAMES("rho", "u", "v", "w", "T", "p")

enum { RHO = 0, T = 4, P = 5, HAS_RHO = 1 << RHO, HAS_T = 1 << T, HAS_P = 1 << P };

/* In the order of the keys. */
static double *member_of(icosa_state *state, int key) {
  return key == RHO ? &state->density
         : key == T ? &state->temperature
         : key == P ? &state->pressure
                    : &state->velocity[key - 1];
}

/* Overwrites the members that the table gives. */
static void read_state(const section *table, icosa_state *state) {
  unsigned seen = 0;
  for (lua_pushnil(table->lua); lua_next(table->lua, table->index); lua_pop(table->lua, 1)) {
    const int index = known_key(table, STATE_KEYS);
    if (lua_type(table->lua, -1) != LUA_TNUMBER) wrong_value(table, STATE_KEYS[index], "a number");
    if (seen >> index & 1)
      section_error(table, STATE_KEYS[index], "given twice, in different letter case");
    seen |= 1U << index;
    *member_of(state, index) = lua_tonumber(table->lua, -1);
  }
  if (!(seen & HAS_P)) return;
  /* In an icosa_state, 0 means that the value follows from the others. So a 0 from the case must be
   * refused here. */
  get_positive(table, "rho", 0), get_positive(table, "T", 0), get_positive(table, "p", 0);
  if (seen & HAS_RHO && seen & HAS_T)
    section_error(table, "", "give two of rho, p and T, not all three");
  if (seen & HAS_RHO) state->temperature = 0;
}

typedef struct {
  case_function *function;
  const char *source;
  const double *position; /* NULL passes nil, which fails in any arithmetic */
  double time;
  void *result;
  bool withholds_z;
} function_call;

static void read_vector(lua_State *lua, int dimensions, double value[3]) {
  const lua_Unsigned count = lua_istable(lua, -1) ? lua_rawlen(lua, -1) : 0;
  if (count < (lua_Unsigned)dimensions || count > 3)
    luaL_error(lua, "it must return a list of %d numbers, such as {1, 0%s}", dimensions,
               dimensions == 3 ? ", 0" : "");
  for (int i = 0; i < (int)count; i++, lua_pop(lua, 1)) {
    if (lua_rawgeti(lua, -1, i + 1) != LUA_TNUMBER)
      luaL_error(lua, "entry %d of the list that it returns is no number", i + 1);
    value[i] = lua_tonumber(lua, -1);
  }
}

static void read_turn(lua_State *lua, double value[3]) {
  if (lua_type(lua, -1) == LUA_TNUMBER)
    value[2] = lua_tonumber(lua, -1);
  else if (lua_istable(lua, -1) && lua_rawlen(lua, -1) == 3)
    read_vector(lua, 3, value);
  else
    luaL_error(lua, "it must return a number, which is about z, or a list of three");
}

static void read_pose(lua_State *lua, const case_function *function, double value[3]) {
  if (!lua_istable(lua, -1))
    luaL_error(lua, "it must return a table such as {translate = {1, 0}, rotate = 10}");
  const section pose = {lua, NULL, lua_gettop(lua), ""};
  allow_keys(&pose, NAMES("translate", "rotate"));
  if (function->result == RETURNS_TRANSLATE)
    get_numbers(&pose, "translate", function->dimensions, 3, value);
  else
    get_turn(&pose, "rotate", value);
}

static int run_function(lua_State *lua) {
  const function_call *call = lua_touserdata(lua, 1);
  const case_function *function = call->function;
  lua_rawgeti(lua, LUA_REGISTRYINDEX, function->reference);
  for (int i = 0; i < 4; i++)
    if (i == 3 || (i == 2 && function->time_is_third) || function->time_is_first)
      lua_pushnumber(lua, call->time);
    else if (i == 2 && call->withholds_z)
      lua_pushlightuserdata(lua, NULL);
    else if (call->position)
      lua_pushnumber(lua, call->position[i]);
    else
      lua_pushnil(lua);
  lua_call(lua, 4, 1);
  const int type = lua_type(lua, -1);
  const bool number = function->result == RETURNS_NUMBER || function->result == RETURNS_DISTANCE;
  if (function->result == RETURNS_VECTOR)
    read_vector(lua, function->dimensions, call->result);
  else if (function->result == RETURNS_TURN)
    read_turn(lua, call->result);
  else if (function->result == RETURNS_TRANSLATE || function->result == RETURNS_ROTATE)
    read_pose(lua, function, call->result);
  else if (function->result == RETURNS_STATE && type == LUA_TTABLE)
    read_state(&(section){lua, NULL, lua_gettop(lua), ""}, call->result);
  else if (number && type == LUA_TNUMBER)
    *(double *)call->result = lua_tonumber(lua, -1);
  else if (function->result == RETURNS_TRUTH && (type == LUA_TBOOLEAN || type == LUA_TNIL))
    *(double *)call->result = lua_toboolean(lua, -1);
  else
    return luaL_error(lua, "it must return %s, and returns %s",
                      function->result == RETURNS_STATE ? "a table such as {rho = 1, u = 0}"
                      : number                          ? "a number"
                                                        : "true or false",
                      luaL_tolstring(lua, -1, NULL));
  return 0;
}

/* Records the function on a tape. It has just given a valid result for the same arguments. */
static int record_function(lua_State *lua) {
  const function_call *call = lua_touserdata(lua, 1);
  case_function *function = call->function;
  tape *recording = lua_newuserdatauv(lua, sizeof *recording, 0);
  recording->source = call->source, recording->maths = call_maths;
  lua_rawgeti(lua, LUA_REGISTRYINDEX, function->reference);
  tape_begin(sandbox_of(lua), recording,
             (double[]){call->position[0], call->position[1], call->position[2], call->time});
  for (int i = 0; i < TAPE_INPUTS; i++)
    tape_push_input(lua, i == 2 && function->time_is_third ? 3 : i);
  lua_call(lua, TAPE_INPUTS, 1);
  const section result = {lua, NULL, lua_gettop(lua), ""};
  for (int i = 0; i < RESULT_NUMBERS; i++) {
    if (function->result == RETURNS_STATE)
      push_key(&result, STATE_KEYS[i]);
    else if (function->result == RETURNS_VECTOR && i < 3)
      lua_geti(lua, result.index, i + 1);
    else
      i ? lua_pushnil(lua) : lua_pushvalue(lua, result.index);
    function->result_steps[i] = lua_isnil(lua, -1) ? -1 : tape_step_of(lua, -1);
  }
  lua_settop(lua, result.index - 1);
  luaL_ref(lua, LUA_REGISTRYINDEX);
  function->recorded = recording;
  return 0;
}

/* Returns false if the result is not valid, so that Lua runs the function and reports it. */
static bool replay(lua_sandbox *sandbox, const function_call *call) {
  const case_function *function = call->function;
  const int *steps = function->result_steps;
  const bool is_state = function->result == RETURNS_STATE;
  tape_replay(sandbox, function->recorded,
              (double[]){call->position[0], call->position[1], call->position[2], call->time});
  for (int i = 0; i < RESULT_NUMBERS; i++) {
    if (steps[i] < 0) continue;
    const double x = function->recorded->values[steps[i]];
    if (!isfinite(x) || (is_state && x <= 0 && (i == RHO || i >= T))) return false;
    *(is_state ? member_of(call->result, i) : (double *)call->result + i) = x;
  }
  if (is_state && steps[P] >= 0 && steps[RHO] >= 0) ((icosa_state *)call->result)->temperature = 0;
  return true;
}

/* Calls the function again with a z that is not a number. If that fails, the function uses z, and
 * may mean the time by it. */
static icosa_status refuse_use_of_z(function_table *table, function_call call, uint64_t seed,
                                    icosa_error *error) {
  icosa_state unused = {0};
  call.withholds_z = true, call.result = &unused;
  if (sandbox_run(table->sandbox, run_function, &call, seed, error) == ICOSA_OK) return ICOSA_OK;
  return BAD_INPUT(error, "it uses its third argument as z, but in 2-D the third of three "
                          "arguments is the time. Drop z, "
                          "call it t, or write function(x, y, z, t)");
}

static icosa_status call_in_lua(function_table *table, function_call *call, icosa_error *error) {
  const double *position = call->position;
  /* Random numbers follow from the place and time, so that threads and ranks change nothing. */
  uint64_t seed = 0, words[4] = {0};
  if (position) memcpy(words, position, 3 * sizeof *position);
  if (call->function->time_seeds) words[3] = bits_of(call->time);
  for (int i = 0; i < 4; i++) {
    seed ^= words[i];
    seed = random_bits(&seed);
  }
  TRY(sandbox_run(table->sandbox, run_function, call, seed, error));
  if (call->function->third_is_z) TRY(refuse_use_of_z(table, *call, seed, error));
  return position || table->sandbox->random == seed
             ? ICOSA_OK
             : BAD_INPUT(error, "random numbers need a place");
}

/* A function that keeps state could differ from its tape. So some calls run both, and a tape that
 * differs is dropped. */
static icosa_status call_both_ways(function_table *table, function_call *call, icosa_error *error) {
  const function_result result = call->function->result;
  const size_t size = result == RETURNS_STATE ? sizeof(icosa_state)
                                              : (result == RETURNS_VECTOR ? 3 : 1) * sizeof(double);
  icosa_state replayed;
  function_call copy = *call;
  copy.result = memcpy(&replayed, call->result, size);
  TRY(call_in_lua(table, call, error));
  if (replay(table->sandbox, &copy) && memcmp(copy.result, call->result, size) != 0)
    call->function->recorded = NULL;
  return ICOSA_OK;
}

static icosa_status call_function(const function_handle *handle, const double *position,
                                  double time, void *result, icosa_error *error) {
  enum { RECORDED_CALL = 64, ALWAYS_CHECKED = 128, CHECK_INTERVAL = 251 };
  function_table *table;
  TRY(handle->own_table(handle->owner, &table, error));
  if (handle->number >= table->count)
    return BAD_INPUT(error, "the case is another each time that it runs");
  case_function *function = &table->functions[handle->number];
  function_call call = {function, table->source, position, time, result, false};
  if (!position || function->result == RETURNS_TRUTH) return call_in_lua(table, &call, error);
  function->calls++;
  if (function->recorded &&
      (function->calls < ALWAYS_CHECKED || function->calls % CHECK_INTERVAL == 0))
    return call_both_ways(table, &call, error);
  if (function->recorded && replay(table->sandbox, &call)) return ICOSA_OK;
  TRY(call_in_lua(table, &call, error));
  if (function->calls == RECORDED_CALL)
    sandbox_run(table->sandbox, record_function, &call, 0, &(icosa_error){0});
  return ICOSA_OK;
}

static icosa_status evaluate_state(void *context, const double position[3], double time,
                                   icosa_state *state, icosa_error *error) {
  return call_function(context, position, time, state, error);
}

static icosa_status evaluate_formula(void *context, const double position[3], double time,
                                     double value[3], icosa_error *error) {
  return call_function(context, position, time, value, error);
}

static bool is_time(const char *name) {
  return strcasecmp(name, "t") == 0 || strcasecmp(name, "time") == 0;
}

/* In 2-D, the last of three arguments is the time. A function that serves 3-D too may call it z, as
 * long as it does not use it. Returns whether the function on top of the stack takes no time. */
static bool read_arguments(lua_State *lua, bool timeless, case_function *function) {
  const char *third = function->dimensions == 2 && !timeless ? lua_getlocal(lua, NULL, 3) : NULL;
  lua_Debug about;
  lua_pushvalue(lua, -1);
  lua_getinfo(lua, ">u", &about);
  const bool fourth = about.nparams > 3 || about.isvararg;
  const bool named_time = third && is_time(third);
  const bool named_z = third && (strcasecmp(third, "z") == 0 || strcmp(third, "_") == 0);
  function->time_is_third = named_time || (third && !named_z && !fourth);
  function->third_is_z = named_z && !fourth;
  function->time_seeds = function->time_is_third || fourth;
  return !fourth && !function->time_is_third;
}

static function_handle *add_function(const section *s, const char *key, function_result result,
                                     int dimensions, function_table *table, bool *steady) {
  if (table->count == MAX_FUNCTIONS)
    section_error(s, "", "more than the limit of %d functions", MAX_FUNCTIONS);
  function_handle *handle = table->handles[table->count] = section_alloc(s, 1, sizeof *handle);
  case_function *function = &table->functions[table->count];
  *handle = table->first;
  handle->number = table->count++;
  *function = (case_function){.result = result, .dimensions = dimensions};
  *steady =
      read_arguments(s->lua, result >= RETURNS_TRUTH || strcmp(key, "initial") == 0, function);
  function->reference = luaL_ref(s->lua, LUA_REGISTRYINDEX);
  return handle;
}

icosa_flow get_flow(const section *s, const char *key, int dimensions, function_table *table) {
  icosa_flow flow = {0};
  const int type = push_key(s, key);
  if (type == LUA_TFUNCTION) {
    flow.function = evaluate_state;
    flow.context = add_function(s, key, RETURNS_STATE, dimensions, table, &flow.steady);
  } else if (type == LUA_TTABLE) {
    const section state = open_section(s, key, STATE_KEYS);
    get_positive(&state, "rho", 0), get_positive(&state, "T", 0);
    get_number(&state, "u", 0), get_number(&state, "v", 0), get_number(&state, "w", 0);
    read_state(&state, &flow.uniform);
  } else if (type != LUA_TNIL) {
    wrong_value(s, key, "a function or a table");
  }
  return flow;
}

bool get_formula(const section *s, const char *key, function_result result, int dimensions,
                 function_table *table, icosa_formula *formula) {
  if (push_key(s, key) != LUA_TFUNCTION) return false;
  const char *third = lua_getlocal(s->lua, NULL, 3);
  if (result == RETURNS_DISTANCE && (lua_getlocal(s->lua, NULL, 4) || (third && is_time(third))))
    section_error(s, key, "it cannot depend on the time; move the body with motion = function(t)");
  *formula = (icosa_formula){.function = evaluate_formula, .may_be_uniform = true};
  formula->context = add_function(s, key, result, dimensions, table, &formula->steady);
  return true;
}

bool get_history(const section *s, const char *key, function_result result, int dimensions,
                 function_table *table, icosa_formula *formula) {
  if (push_key(s, key) != LUA_TFUNCTION) return false;
  lua_Debug about;
  lua_getinfo(s->lua, ">u", &about);
  get_formula(s, key, result, dimensions, table, formula);
  if (about.nparams > 1 && formula->steady) section_error(s, key, "it must be a function(t)");
  table->functions[table->count - 1].time_is_first = about.nparams <= 1;
  formula->steady = false;
  return true;
}

void call_each_function(const function_table *table) {
  for (int i = 0; i < table->count; i++)
    call_function(table->handles[i], (double[3]){0}, 0, &(icosa_state){0}, &(icosa_error){0});
}
