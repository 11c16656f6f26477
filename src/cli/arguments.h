/* The command line after the command's name. */
#pragma once

#include "icosa/icosa.h"

enum { MAX_OPTIONS = 24, MAX_ARGUMENTS = 512, MAX_LISTED = 64 };

typedef struct {
  const char *name, *value; /* the name has no dashes; the value is "" for a switch */
} flag;

typedef struct {
  bool asks_for_help;
  int understood; /* the number of words that have been parsed */
  int operand_count, flag_count;
  const char *operands[MAX_ARGUMENTS];
  flag flags[MAX_ARGUMENTS];
} arguments;

icosa_status refuse(icosa_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* A copy of the user's text that is safe on a terminal. */
typedef struct {
  char text[1024];
} printable_text;
printable_text printable(const char *text);

icosa_warning_function show_warning;

#define PASS_ON(call)                                                                              \
  do {                                                                                             \
    const icosa_status passed_on = (call);                                                         \
    if (passed_on != ICOSA_OK) return passed_on;                                                   \
  } while (0)

typedef struct {
  const char *name, *value, *purpose; /* `value` is NULL for a switch */
} option_help;

typedef struct {
  const char *name, *operands;
  int min_operands, max_operands;
  icosa_status (*run)(const arguments *given, icosa_error *error);
  const char *purpose;
  option_help options[MAX_OPTIONS];
} command;

/* `words` begins with the command's name. Prints the command's help if they ask for it. */
icosa_status parse_arguments(const command *c, int count, char **words, arguments *parsed,
                             icosa_error *error);

/* The last value given, or NULL. */
const char *flag_value(const arguments *parsed, const char *name);

/* All values of a flag that may be repeated. Returns their number. */
int list_flag(const arguments *parsed, const char *name, const char *values[MAX_ARGUMENTS]);

/* --output, or else results/CASE with this ending. Free it with g_free. */
char *output_folder(const arguments *parsed, const char *ending);

/* Each leaves the result alone if `text` is NULL. */
icosa_status parse_count(const char *name, const char *text, int most, int *count,
                         icosa_error *error);
icosa_status parse_choice(const char *name, const char *text, const char *const *choices,
                          int *choice, icosa_error *error);
icosa_status parse_precision(const char *text, icosa_precision *precision, icosa_error *error);

/* Seconds, or MM:SS or H:MM:SS, or a number with s, m or h. */
icosa_status parse_duration(const char *text, double *seconds, icosa_error *error);

/* --backend, --threads and --path. */
icosa_status parse_solver_options(const arguments *parsed, icosa_options *options,
                                  icosa_error *error);

/* A flag's comma-separated values; one NULL if it is not given. */
typedef struct {
  int count;
  const char *items[MAX_LISTED];
  char text[4096];
} value_list;

icosa_status parse_list(const arguments *parsed, const char *name, const char *otherwise,
                        value_list *list, icosa_error *error);
