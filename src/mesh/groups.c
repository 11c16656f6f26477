#include "mesh/groups.h"

#include "base/error.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

static bool has_groups(const mesh_file *file) {
  FOR_EACH_IN (file->lines, file_line, line)
    if (line->group != 0) return true;
  return false;
}

bool has_line(const group_choice *choice, const file_line *line) {
  FOR_EACH_IN (choice->numbers, int, number)
    if (*number == (choice->are_curves ? line->curve : line->group)) return true;
  return false;
}

static void take_named(const mesh_file *file, const char *name,
                       int (*compare)(const char *, const char *), GArray *numbers) {
  FOR_EACH_IN (file->names, group_name, group)
    if (compare(group->name, name) == 0) g_array_append_val(numbers, group->number);
}

icosa_status choose_groups(const mesh_file *file, const char *name, group_choice *choice,
                           icosa_error *error) {
  *choice = (group_choice){g_array_new(false, false, sizeof(int)), false};
  take_named(file, name, strcmp, choice->numbers);
  if (choice->numbers->len == 0) take_named(file, name, strcasecmp, choice->numbers);
  const bool is_named = choice->numbers->len > 0;
  gint64 number;
  if (!is_named && g_ascii_string_to_signed(name, 10, 0, INT_MAX, &number, NULL)) {
    choice->are_curves = number > 0 && !has_groups(file);
    g_array_append_vals(choice->numbers, &(int){(int)number}, 1);
  }
  FOR_EACH_IN (file->lines, file_line, line)
    if (has_line(choice, line)) return ICOSA_OK;
  if (is_named && !has_groups(file))
    return BAD_INPUT(error,
                     "its group \"%.80s\" has no lines. Format 2.2 loses the groups with "
                     "Mesh.SaveAll; save it without that, or in format 4.1",
                     name);
  return BAD_INPUT(error, "it has no group of lines named \"%.80s\"; it has %s", name,
                   list_of_groups(file).text);
}

static name_hint name_of(const mesh_file *file, int number) {
  name_hint name;
  snprintf(name.text, sizeof name.text, "\"%d\"", number);
  FOR_EACH_IN (file->names, group_name, group)
    if (group->number == number && *group->name)
      snprintf(name.text, sizeof name.text, "\"%.60s\"", group->name);
  return name;
}

name_hint name_of_line(const mesh_file *file, const file_line *line) {
  return name_of(file, has_groups(file) ? line->group : line->curve);
}

name_hint list_of_groups(const mesh_file *file) {
  enum { ROOM_FOR_A_NAME = 70 };
  const bool grouped = has_groups(file);
  name_hint list = {""};
  int last = -1;
  FOR_EACH_IN (file->lines, file_line, line) {
    const int number = grouped ? line->group : line->curve;
    if (number == last) continue;
    const name_hint name = name_of(file, last = number);
    if (strstr(list.text, name.text)) continue;
    const bool fits = strlen(list.text) + ROOM_FOR_A_NAME < sizeof list.text;
    text_append(list.text, sizeof list.text, "%s%s", *list.text ? ", " : "",
                fits ? name.text : "...");
    if (!fits) break;
  }
  if (!*list.text) strcpy(list.text, "none, so give the boundaries Physical Curves");
  return list;
}
