#include "case/tape.h"

#include "base/numbers.h"

#include <math.h>
#include <string.h>

#define TRACED_VALUE "icosa.number"

/* If a function keeps a traced value, that acts as a plain number after the recording. */
typedef struct {
  const tape *owner;
  int step;
  double value;
} traced_value;

static double apply(lua_sandbox *sandbox, const tape_step *step, double a, double b) {
  switch (step->operation) {
  case TAPE_ADD:
    return a + b;
  case TAPE_SUBTRACT:
    return a - b;
  case TAPE_MULTIPLY:
    return a * b;
  case TAPE_DIVIDE:
    return a / b;
  case TAPE_POWER:
    return b == 2 ? a * a : pow(a, b);
  case TAPE_NEGATE:
    return -a;
  case TAPE_LESSER:
    return b < a ? b : a;
  case TAPE_GREATER:
    return a < b ? b : a;
  case TAPE_ANGLE:
    return atan2(a, b);
  default:
    return sandbox_remembered(sandbox, step->function, a);
  }
}

void tape_replay(lua_sandbox *sandbox, tape *recorded, const double inputs[TAPE_INPUTS]) {
  double *values = recorded->values;
  unsigned changed = 0;
  for (int i = 0; i < TAPE_INPUTS; i++) {
    changed |= (unsigned)(bits_of(values[i]) != bits_of(inputs[i])) << i;
    values[i] = inputs[i];
  }
  for (int i = TAPE_INPUTS; i < recorded->count; i++) {
    const tape_step *step = &recorded->steps[i];
    if (step->inputs & changed) values[i] = apply(sandbox, step, values[step->a], values[step->b]);
  }
}

static int add_step(lua_State *lua, tape_step step, double value) {
  tape *recording = sandbox_of(lua)->recording;
  if (recording->count == MAX_TAPE_STEPS) luaL_error(lua, "too long to record");
  recording->steps[recording->count] = step, recording->values[recording->count] = value;
  return recording->count++;
}

static double value_at(lua_State *lua, int index) {
  const traced_value *number = luaL_testudata(lua, index, TRACED_VALUE);
  if (!number) luaL_checktype(lua, index, LUA_TNUMBER);
  return number ? number->value : lua_tonumber(lua, index);
}

int tape_step_of(lua_State *lua, int index) {
  const traced_value *number = luaL_testudata(lua, index, TRACED_VALUE);
  return number && number->owner == sandbox_of(lua)->recording
             ? number->step
             : add_step(lua, (tape_step){0}, value_at(lua, index));
}

/* The inputs are the first steps. */
void tape_push_input(lua_State *lua, int input) {
  const tape *recording = sandbox_of(lua)->recording;
  *(traced_value *)lua_newuserdatauv(lua, sizeof(traced_value), 0) =
      (traced_value){recording, input, recording->values[input]};
  luaL_setmetatable(lua, TRACED_VALUE);
}

void tape_push_result(lua_State *lua, tape_operation operation, double (*function)(double), int a,
                      int b) {
  lua_sandbox *sandbox = sandbox_of(lua);
  tape_step step = {.operation = operation, .function = function};
  const double value = apply(sandbox, &step, value_at(lua, a), value_at(lua, b));
  if (!sandbox->recording) {
    lua_pushnumber(lua, value);
    return;
  }
  step.a = tape_step_of(lua, a), step.b = tape_step_of(lua, b);
  step.inputs = sandbox->recording->steps[step.a].inputs | sandbox->recording->steps[step.b].inputs;
  tape_push_input(lua, add_step(lua, step, value));
}

static int arithmetic(lua_State *lua) {
  tape_push_result(lua, (tape_operation)lua_tointeger(lua, lua_upvalueindex(1)), NULL, 1, 2);
  return 1;
}

/* A recording may not call this, since a comparison can branch. */
static int compare(lua_State *lua) {
  const double a = value_at(lua, 1), b = value_at(lua, 2);
  lua_pushboolean(lua, lua_toboolean(lua, lua_upvalueindex(1)) ? a <= b : a < b);
  return 1;
}

/* Lua has no hook for testing a traced value for equality or using it as a key, so the source is
 * searched for those. */
static bool may_tell_apart(const char *source, int first_line, int last_line) {
  for (int line = 1; *source && line <= last_line; line += *source++ == '\n')
    if (line >= first_line && (*source == '[' || (source[1] == '=' && strchr("=~", *source))))
      return true;
  return false;
}

static void check_call(lua_State *lua, lua_Debug *where) {
  const tape *recording = sandbox_of(lua)->recording;
  lua_getinfo(lua, "Sf", where);
  const lua_CFunction called = lua_tocfunction(lua, -1);
  lua_pop(lua, 1);
  if (called ? called != arithmetic && called != recording->maths
             : may_tell_apart(recording->source, where->linedefined, where->lastlinedefined))
    luaL_error(lua, "it may take other steps elsewhere");
}

void tape_begin(lua_sandbox *sandbox, tape *recording, const double inputs[TAPE_INPUTS]) {
  static const char *const events[] = {"__add", "__sub", "__mul", "__div",
                                       "__pow", "__unm", "__lt",  "__le"};
  luaL_newmetatable(sandbox->lua, TRACED_VALUE);
  for (int i = 0; i < COUNT_OF(events); i++) {
    if (i <= TAPE_NEGATE)
      lua_pushinteger(sandbox->lua, i);
    else
      lua_pushboolean(sandbox->lua, i == COUNT_OF(events) - 1);
    lua_pushcclosure(sandbox->lua, i <= TAPE_NEGATE ? arithmetic : compare, 1);
    lua_setfield(sandbox->lua, -2, events[i]);
  }
  lua_pop(sandbox->lua, 1);
  for (recording->count = 0; recording->count < TAPE_INPUTS; recording->count++) {
    recording->steps[recording->count] = (tape_step){.inputs = 1U << recording->count};
    recording->values[recording->count] = inputs[recording->count];
  }
  sandbox->recording = recording;
  sandbox_watch_calls(sandbox, check_call);
}
