#include "arguments.h"

#include <argp.h>
#include <glib.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

icosa_status refuse(icosa_error *error, const char *format, ...) {
  va_list list;
  va_start(list, format);
  vsnprintf(error->message, sizeof error->message, format, list);
  va_end(list);
  icosa_make_printable(error->message);
  return error->status = ICOSA_BAD_INPUT;
}

printable_text printable(const char *text) {
  printable_text copy;
  snprintf(copy.text, sizeof copy.text, "%s", text);
  icosa_make_printable(copy.text);
  return copy;
}

enum { FIRST_KEY = 256 }; /* argp takes a smaller key for a short option */

static error_t take_argument(int key, char *value, struct argp_state *state) {
  arguments *parsed = state->input;
  const struct argp_option *options = state->root_argp->options;
  if (key == ARGP_KEY_ARG)
    parsed->operands[parsed->operand_count++] = value;
  else if (key == 'h')
    parsed->asks_for_help = true;
  else if (key >= FIRST_KEY && key < FIRST_KEY + MAX_OPTIONS)
    parsed->flags[parsed->flag_count++] = (flag){options[key - FIRST_KEY].name, value ? value : ""};
  else
    return ARGP_ERR_UNKNOWN;
  parsed->understood = state->next;
  return 0;
}

/* argp's own messages are off, since it would print the user's text raw, and on every rank. */
icosa_status parse_arguments(const command *c, int count, char **words, arguments *parsed,
                             icosa_error *error) {
  struct argp_option options[MAX_OPTIONS + 2] = {0};
  int i = 0;
  for (; i < MAX_OPTIONS && c->options[i].name; i++)
    options[i] = (struct argp_option){c->options[i].name + strlen("--"), FIRST_KEY + i,
                                      c->options[i].value, .doc = c->options[i].purpose};
  options[i] = (struct argp_option){"help", 'h', .doc = "Print this help."};
  const struct argp parser = {options, take_argument, *c->operands ? c->operands : NULL,
                              .doc = c->purpose};
  g_autofree char *name = g_strconcat("icosa ", c->name, NULL);

  *parsed = (arguments){.understood = 1};
  if (count > MAX_ARGUMENTS) return refuse(error, "more than %d arguments", MAX_ARGUMENTS);
  if (argp_parse(&parser, count, words, ARGP_SILENT | ARGP_IN_ORDER, NULL, parsed) != 0)
    return refuse(
        error,
        "'%s' is no option of this command, or its value is missing or unwanted; see %s --help",
        words[parsed->understood], name);
  if (parsed->asks_for_help)
    argp_help(&parser, stdout, ARGP_HELP_SHORT_USAGE | ARGP_HELP_DOC | ARGP_HELP_LONG, name);
  else if (parsed->operand_count < c->min_operands || parsed->operand_count > c->max_operands)
    return refuse(error, "too %s arguments; usage: %s [OPTION...] %s",
                  parsed->operand_count < c->min_operands ? "few" : "many", name, c->operands);
  return ICOSA_OK;
}

const char *flag_value(const arguments *parsed, const char *name) {
  for (int i = parsed->flag_count; i-- > 0;)
    if (strcmp(parsed->flags[i].name, name + strlen("--")) == 0) return parsed->flags[i].value;
  return NULL;
}

icosa_status parse_count(const char *name, const char *text, int most, int *count,
                         icosa_error *error) {
  if (!text) return ICOSA_OK;
  char *end;
  const long number = strtol(text, &end, 10);
  if (*end || number < 1 || number > most)
    return refuse(error, "%s %s: must be a whole number from 1 to %d", name, text, most);
  *count = (int)number;
  return ICOSA_OK;
}

icosa_status parse_choice(const char *name, const char *text, const char *const *choices,
                          int *choice, icosa_error *error) {
  if (!text) return ICOSA_OK;
  for (int i = 0; choices[i]; i++)
    if (strcasecmp(text, choices[i]) == 0) return *choice = i, ICOSA_OK;
  g_autofree char *all = g_strjoinv(", ", (char **)choices);
  return refuse(error, "%s %s: choose from %s", name, text, all);
}

icosa_status parse_precision(const char *text, icosa_precision *precision, icosa_error *error) {
  int choice = *precision;
  PASS_ON(parse_choice("--precision", text,
                       (const char *[]){icosa_precision_name(0), icosa_precision_name(1),
                                        icosa_precision_name(2), NULL},
                       &choice, error));
  *precision = choice;
  return ICOSA_OK;
}

icosa_status parse_solver_options(const arguments *parsed, icosa_options *options,
                                  icosa_error *error) {
  const char *backends[ICOSA_REFERENCE + 2];
  for (int i = 0; i <= ICOSA_REFERENCE + 1; i++)
    backends[i] = icosa_backend_name(i);
  int backend = ICOSA_AUTO;
  PASS_ON(parse_choice("--backend", flag_value(parsed, "--backend"), backends, &backend, error));
  *options = (icosa_options){.backend = backend, .path = flag_value(parsed, "--path")};
  return parse_count("--threads", flag_value(parsed, "--threads"), ICOSA_MAX_THREADS,
                     &options->threads, error);
}

icosa_status parse_list(const arguments *parsed, const char *name, const char *otherwise,
                        value_list *list, icosa_error *error) {
  const char *text = flag_value(parsed, name) ? flag_value(parsed, name) : otherwise;
  *list = (value_list){.count = text ? 0 : 1};
  if (!text) return ICOSA_OK;
  if (snprintf(list->text, sizeof list->text, "%s", text) >= (int)sizeof list->text)
    return refuse(error, "%s: the list is too long", name);
  for (char *rest = list->text; rest;) {
    if (list->count == MAX_LISTED)
      return refuse(error, "%s: more than %d values", name, MAX_LISTED);
    list->items[list->count++] = strsep(&rest, ",");
  }
  return ICOSA_OK;
}

icosa_status parse_duration(const char *text, double *seconds, icosa_error *error) {
  if (!text) return ICOSA_OK;
  char *end;
  *seconds = strtod(text, &end);
  for (int colons = 0; *end == ':' && end[1] && colons < 2; colons++)
    *seconds = 60 * *seconds + strtod(end + 1, &end);
  if (*end && !end[1] && strchr("smh", *end) && !strchr(text, ':'))
    *seconds *= *end == 'h' ? 3600 : *end == 'm' ? 60 : 1, end++;
  if (!*end && *seconds > 0 && isfinite(*seconds)) return ICOSA_OK;
  return refuse(error, "--wall-time %s: write seconds, or a time such as 90m, 2h or 1:30:00", text);
}

int list_flag(const arguments *parsed, const char *name, const char *values[MAX_ARGUMENTS]) {
  int count = 0;
  for (int i = 0; i < parsed->flag_count; i++)
    if (strcmp(parsed->flags[i].name, name + strlen("--")) == 0)
      values[count++] = parsed->flags[i].value;
  return count;
}

char *output_folder(const arguments *parsed, const char *ending) {
  g_autofree char *name = g_path_get_basename(parsed->operands[0]);
  char *dot = strrchr(name, '.');
  if (dot && dot > name) *dot = '\0';
  return flag_value(parsed, "--output") ? g_strdup(flag_value(parsed, "--output"))
                                        : g_strconcat("results/", name, ending, NULL);
}

void show_warning(void *context, icosa_warning_code code, const char *text) {
  (void)context;
  if (icosa_rank() == 0) fprintf(stderr, "warning: %s [%s]\n", text, icosa_warning_name(code));
}
