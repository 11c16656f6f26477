/* Keys that may hold a function of the place and the time. Each thread runs the case in a Lua state
 * of its own. It meets the same functions in the same order, so a function has the same number in
 * all. */
#pragma once

#include "case/section.h"
#include "case/tape.h"
#include "icosa/problem.h"

enum { MAX_FUNCTIONS = 3 * 6 * ICOSA_MAX_PATCHES + 6 * ICOSA_MAX_BODIES + 16 };

typedef enum {
  RETURNS_STATE,
  RETURNS_NUMBER,
  RETURNS_VECTOR,
  RETURNS_TURN,      /* a number for z, or three */
  RETURNS_TRANSLATE, /* these two are keys of the table that it returns */
  RETURNS_ROTATE,
  RETURNS_TRUTH,
  RETURNS_DISTANCE
} function_result;

enum { RESULT_NUMBERS = 6 }; /* those of a state */

typedef struct {
  int reference; /* in the registry */
  function_result result;
  int dimensions;
  bool time_is_first; /* and the only argument */
  bool time_is_third; /* in 2-D, of three arguments */
  bool third_is_z;    /* it is called z or _, and must not be used */
  bool time_seeds;    /* random numbers change with time */
  int64_t calls;
  tape *recorded;                   /* or NULL; the Lua state owns it */
  int result_steps[RESULT_NUMBERS]; /* on the tape, or -1 */
} case_function;

typedef struct function_table function_table;

/* The context of a function in an icosa_problem. */
typedef struct {
  /* Finds the calling thread's table. */
  icosa_status (*own_table)(void *owner, function_table **table, icosa_error *error);
  void *owner;
  int number;
} function_handle;

struct function_table {
  function_handle first; /* the other handles are copies of this one */
  lua_sandbox *sandbox;
  const char *source;
  int count;
  case_function functions[MAX_FUNCTIONS];
  function_handle *handles[MAX_FUNCTIONS];
};

/* A table of a state's keys, or a function that returns one. */
icosa_flow get_flow(const section *s, const char *key, int dimensions, function_table *table);

/* Returns false, and leaves `formula` alone, unless the key holds a function. */
bool get_formula(const section *s, const char *key, function_result result, int dimensions,
                 function_table *table, icosa_formula *formula);

/* The same, for a function(t). It may also take a place first, as long as it does not use it. */
bool get_history(const section *s, const char *key, function_result result, int dimensions,
                 function_table *table, icosa_formula *formula);

/* Calls each function once and ignores the result, so that any params in it are declared. */
void call_each_function(const function_table *table);
