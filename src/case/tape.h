/* A function's arithmetic, recorded from one call with traced values for its arguments, and
 * replayed without Lua. Only a function that takes the same steps for all arguments can be
 * recorded; any other raises a Lua error. A replay gives the same bits as Lua. */
#pragma once

#include "case/sandbox.h"

enum { TAPE_INPUTS = 4, MAX_TAPE_STEPS = 1024 };

typedef enum {
  TAPE_ADD,
  TAPE_SUBTRACT,
  TAPE_MULTIPLY,
  TAPE_DIVIDE,
  TAPE_POWER,
  TAPE_NEGATE,
  TAPE_LESSER,
  TAPE_GREATER,
  TAPE_ANGLE,
  TAPE_CALL
} tape_operation;

typedef struct {
  tape_operation operation;
  unsigned inputs; /* the inputs that it depends on, as bits; none for a constant */
  int a, b;        /* earlier steps */
  double (*function)(double);
} tape_step;

/* The first steps are the inputs. */
struct tape {
  const char *source;  /* of the case, with plain line ends */
  lua_CFunction maths; /* the one C function that may be called besides the arithmetic */
  int count;
  tape_step steps[MAX_TAPE_STEPS];
  double values[MAX_TAPE_STEPS];
};

/* Records until the sandbox's run ends. */
void tape_begin(lua_sandbox *sandbox, tape *recording, const double inputs[TAPE_INPUTS]);
void tape_push_input(lua_State *lua, int input);

/* The step that gives the number or traced value at `index`. */
int tape_step_of(lua_State *lua, int index);

/* Pushes the result of an operation on the values at `a` and `b`. */
void tape_push_result(lua_State *lua, tape_operation operation, double (*function)(double), int a,
                      int b);

/* Works out again the values that depend on an input that has changed. */
void tape_replay(lua_sandbox *sandbox, tape *recorded, const double inputs[TAPE_INPUTS]);
