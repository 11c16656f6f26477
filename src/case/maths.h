/* The mathematical functions of a case. */
#ifndef CASE_MATHS_H
#define CASE_MATHS_H

#include "case/sandbox.h"

/* Completes Lua's `math`, seeds its random numbers from the sandbox, and makes its names global. */
int open_maths(lua_State *lua);

/* The C function behind all those that a tape can record. */
int call_maths(lua_State *lua);

#endif
