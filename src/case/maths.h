/* The mathematical functions of a case. */
#pragma once

#include "case/sandbox.h"

/* Completes Lua's `math`, seeds its random numbers from the sandbox, and makes its names global. */
int open_maths(lua_State *lua);

/* The C function behind all those that a tape can record. */
int call_maths(lua_State *lua);
