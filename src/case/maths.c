#include "case/maths.h"

#include "base/numbers.h"
#include "case/tape.h"

#include <math.h>
#include <string.h>

/* The results of a `costly` function are cached. For the others, Lua's own function is called. */
static const struct {
  const char *name;
  double (*function)(double);
  tape_operation operation;
  bool costly;
} functions[] = {{"sin", sin, TAPE_CALL, true},     {"cos", cos, TAPE_CALL, true},
                 {"exp", exp, TAPE_CALL, true},     {"sinh", sinh, TAPE_CALL, true},
                 {"cosh", cosh, TAPE_CALL, true},   {"tanh", tanh, TAPE_CALL, true},
                 {"erf", erf, TAPE_CALL, true},     {"tan", tan, TAPE_CALL, false},
                 {"sqrt", sqrt, TAPE_CALL, false},  {"abs", fabs, TAPE_CALL, false},
                 {"log", log, TAPE_CALL, false},    {"atan", NULL, TAPE_ANGLE, false},
                 {"min", NULL, TAPE_LESSER, false}, {"max", NULL, TAPE_GREATER, false}};

static int call_on_traced(lua_State *lua, lua_Integer which) {
  const tape_operation operation = functions[which].operation;
  if (operation == TAPE_ANGLE && lua_gettop(lua) == 1) lua_pushnumber(lua, 1);
  const int count = operation == TAPE_CALL ? 1 : 2;
  if (lua_gettop(lua) != count)
    return luaL_error(lua, "%s takes %d numbers here", functions[which].name, count);
  tape_push_result(lua, operation, functions[which].function, 1, count);
  return 1;
}

int call_maths(lua_State *lua) {
  const lua_Integer which = lua_tointeger(lua, lua_upvalueindex(1));
  for (int i = lua_gettop(lua); i > 0; i--)
    if (lua_type(lua, i) == LUA_TUSERDATA) return call_on_traced(lua, which);
  if (!functions[which].costly) return lua_tocfunction(lua, lua_upvalueindex(2))(lua);
  lua_pushnumber(lua, sandbox_remembered(sandbox_of(lua), functions[which].function,
                                         luaL_checknumber(lua, 1)));
  return 1;
}

static int random_number(lua_State *lua) {
  const double unit = random_unit(&sandbox_of(lua)->random);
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
  sandbox_of(lua)->random = bits_of(luaL_optnumber(lua, 1, 0));
  return 0;
}

int open_maths(lua_State *lua) {
  lua_getglobal(lua, "math");
  luaL_setfuncs(lua, (luaL_Reg[]){{"random", random_number}, {"randomseed", seed_random}, {0}}, 0);
  for (int i = 0; i < COUNT_OF(functions); i++) {
    lua_pushinteger(lua, i);
    lua_getfield(lua, -2, functions[i].name);
    lua_pushcclosure(lua, call_maths, 2);
    lua_setfield(lua, -2, functions[i].name);
  }
  for (lua_pushnil(lua); lua_next(lua, -2);) {
    const char *name = lua_tostring(lua, -2);
    if (strcmp(name, "type") == 0)
      lua_pop(lua, 1); /* Lua's own `type` stays */
    else
      lua_setglobal(lua, name);
  }
  return 0;
}
