#include "arguments.h"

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

/* The flag's entry in `allowed`, or NULL. */
static const char *find_flag(const char *allowed, const char *name, size_t length) {
  for (const char *entry = allowed; *entry;
       entry += strcspn(entry, " "), entry += strspn(entry, " "))
    if (strcspn(entry, "= ") == length && strncmp(entry, name, length) == 0) return entry;
  return NULL;
}

icosa_status parse_arguments(int count, char **words, const char *allowed, arguments *parsed,
                             icosa_error *error) {
  if (count > MOST_ARGUMENTS) return refuse(error, "more than %d arguments", MOST_ARGUMENTS);
  parsed->operand_count = parsed->flag_count = 0;
  for (int i = 0; i < count; i++) {
    char *word = words[i];
    if (word[0] != '-' || word[1] == '\0') {
      parsed->operands[parsed->operand_count++] = word;
      continue;
    }
    const size_t length = strcspn(word, "=");
    const char *entry = find_flag(allowed, word, length),
               *value = word[length] ? word + length + 1 : NULL;
    if (!entry)
      return refuse(error, "unknown option '%s'; this command takes %s", word,
                    *allowed ? allowed : "none");
    word[length] = '\0';
    if (entry[length] != '=' && value) return refuse(error, "%s takes no value", word);
    if (entry[length] == '=' && !value && i + 1 == count)
      return refuse(error, "%s needs a value", word);
    parsed->flags[parsed->flag_count++] = (flag){word, entry[length] != '=' ? ""
                                                       : value              ? value
                                                                            : words[++i]};
  }
  return ICOSA_OK;
}

const char *flag_value(const arguments *parsed, const char *name) {
  for (int i = parsed->flag_count; i-- > 0;)
    if (strcmp(parsed->flags[i].name, name) == 0) return parsed->flags[i].value;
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
  char all[128] = "";
  for (int i = 0; choices[i]; i++) {
    if (strcasecmp(text, choices[i]) == 0) return *choice = i, ICOSA_OK;
    snprintf(all + strlen(all), sizeof all - strlen(all), "%s%s", i ? ", " : "", choices[i]);
  }
  return refuse(error, "%s %s: choose from %s", name, text, all);
}

icosa_status parse_precision(const char *text, icosa_precision *precision, icosa_error *error) {
  int choice = *precision;
  PASS_ON(parse_choice("--precision", text,
                       (const char *[]){icosa_precision_name(0), icosa_precision_name(1), NULL},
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
    if (list->count == MOST_LISTED)
      return refuse(error, "%s: more than %d values", name, MOST_LISTED);
    list->items[list->count++] = strsep(&rest, ",");
  }
  return ICOSA_OK;
}
