/* The command that copies a shipped case. */
#include "commands.h"

#include <errno.h>
#include <glib.h>
#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const char USUAL_CASE[] = "cavity";

/* The shipped cases lie beside the program in a build folder, and under share/ once installed. */
static icosa_status find_cases(char folder[PATH_MAX], icosa_error *error) {
  g_autofree char *self = g_file_read_link("/proc/self/exe", NULL),
                  *program = g_path_get_dirname(self ? self : "");
  const char *const places[] = {ICOSA_INSTALLED_CASES, "cases"};
  for (int i = 0; i < 2; i++) {
    snprintf(folder, PATH_MAX, "%s/%s", program, places[i]);
    if (access(folder, R_OK) == 0) return ICOSA_OK;
  }
  refuse(error, "the shipped cases are not in %s/%s", program, places[0]);
  return ICOSA_SYSTEM_FAILURE;
}

static void list_cases(void) {
  glob_t found;
  if (glob("*.lua", 0, NULL, &found) != 0) return;
  for (size_t i = 0; i < found.gl_pathc; i++) {
    char title[200] = "";
    FILE *file = fopen(found.gl_pathv[i], "r");
    if (!file) continue;
    if (fgets(title, sizeof title, file))
      printf("%-26.*s %s", (int)strcspn(found.gl_pathv[i], "."), found.gl_pathv[i],
             title + strspn(title, "- "));
    fclose(file);
  }
  globfree(&found);
}

static icosa_status copy_case(FILE *source, const char *target_path, icosa_error *error) {
  FILE *target = fopen(target_path, "wx");
  if (!target && errno == EEXIST) return refuse(error, "%s already exists", target_path);
  if (target) {
    for (int c; (c = fgetc(source)) != EOF;)
      fputc(c, target);
    const bool failed = ferror(source) || ferror(target);
    if (fclose(target) == 0 && !failed) return ICOSA_OK;
  }
  refuse(error, "cannot write %s: %s", target_path, strerror(errno));
  if (target) unlink(target_path);
  return ICOSA_SYSTEM_FAILURE;
}

static int stem_length(const char *name) {
  return (int)(strlen(name) - (g_str_has_suffix(name, ".lua") ? strlen(".lua") : 0));
}

static FILE *open_shipped(const char *folder, const char *name) {
  char path[2 * PATH_MAX];
  snprintf(path, sizeof path, "%s/%.*s.lua", folder, stem_length(name), name);
  return strchr(name, '/') ? NULL : fopen(path, "r");
}

/* A file that is there already stays as it is. */
static icosa_status copy_beside(const char *folder, const char *name, const char *target,
                                icosa_error *error) {
  g_autofree char *beside = g_path_get_dirname(target),
                  *from = g_build_filename(folder, name, NULL),
                  *to = g_build_filename(beside, name, NULL), *parent = g_path_get_dirname(to);
  FILE *source = access(to, F_OK) == 0 ? NULL : fopen(from, "r");
  if (!source) return ICOSA_OK;
  g_mkdir_with_parents(parent, 0777); /* if this fails, the copy says why */
  const icosa_status status = copy_case(source, to, error);
  fclose(source);
  return status;
}

/* Copies the outlines and meshes that a case names, and the script of each mesh. */
static icosa_status copy_inputs(const char *folder, const char *target, icosa_error *error) {
  g_autofree char *text = NULL;
  g_autoptr(GRegex) pattern = g_regex_new("\"(([\\w/]+)\\.(?:dat|msh))\"", 0, 0, NULL);
  g_autoptr(GMatchInfo) match = NULL;
  g_regex_match(pattern, g_file_get_contents(target, &text, NULL, NULL) ? text : "", 0, &match);
  for (; g_match_info_matches(match); g_match_info_next(match, NULL)) {
    g_autofree char *name = g_match_info_fetch(match, 1), *stem = g_match_info_fetch(match, 2),
                    *script = g_strconcat(stem, ".geo", NULL);
    PASS_ON(copy_beside(folder, name, target, error));
    PASS_ON(copy_beside(folder, script, target, error));
  }
  return ICOSA_OK;
}

icosa_status command_new(const arguments *given, icosa_error *error) {
  char folder[PATH_MAX], target[PATH_MAX];
  PASS_ON(find_cases(folder, error));
  if (icosa_rank() != 0) return ICOSA_OK;
  if (given->operand_count == 0) {
    if (chdir(folder) == 0) list_cases();
    return ICOSA_OK;
  }
  const char *name = given->operands[0], *from = flag_value(given, "--from"),
             *origin = from ? from : name;
  FILE *source = open_shipped(folder, origin);
  if (!source && !from) source = open_shipped(folder, origin = USUAL_CASE);
  if (!source) return refuse(error, "there is no shipped case '%s'; icosa new lists them", origin);
  snprintf(target, sizeof target, "%.*s.lua", stem_length(name), name);
  icosa_status status = copy_case(source, target, error);
  fclose(source);
  if (status == ICOSA_OK) status = copy_inputs(folder, target, error);
  if (status == ICOSA_OK)
    printf("copied the case %s to %s; next: icosa run %s\n", printable(origin).text,
           printable(target).text, printable(target).text);
  return status;
}
