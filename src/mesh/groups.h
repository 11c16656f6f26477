/* Finds the lines of a file that a boundary's name stands for. */
#pragma once

#include "base/text.h"
#include "mesh/mesh_file.h"

/* A name means the groups that have it, in any letter case, or else the group with that number. In
 * a file whose lines have no groups, a number means that curve, and 0 means all lines. */
typedef struct {
  GArray *numbers; /* of int */
  bool are_curves;
} group_choice;

/* It is bad input if no line has the name. Free `numbers` even then. */
icosa_status choose_groups(const mesh_file *file, const char *name, group_choice *choice,
                           icosa_error *error);
bool has_line(const group_choice *choice, const file_line *line);

/* The names that a case can use, as text for a message. */
name_hint name_of_line(const mesh_file *file, const file_line *line);
name_hint list_of_groups(const mesh_file *file);
