#include "fitting/gmsh_program.h"

#include "base/error.h"

#include <glib.h>
#include <glib/gstdio.h>
#include <stdbool.h>
#include <string.h>
#include <sys/resource.h>

enum { MAX_SECONDS = 600 };

static void limit_time(void *unused) {
  (void)unused;
  setrlimit(RLIMIT_CPU, &(struct rlimit){MAX_SECONDS, MAX_SECONDS});
}

/* Gmsh must not read the user's options. If it is built with MPI, it must not join this job's
 * ranks. */
static char **environment_for(const char *folder) {
  char **variables = g_get_environ();
  g_auto(GStrv) names = g_listenv();
  for (char **name = names; *name; name++)
    if (g_regex_match_simple("^(OMPI_|PMI|SLURM_)", *name, 0, 0))
      variables = g_environ_unsetenv(variables, *name);
  return g_environ_setenv(variables, "GMSH_HOME", folder, true);
}

static icosa_status mesh_in(const char *folder, const char *script_path, const char *mesh_path,
                            char **mesh, icosa_error *error) {
  g_autofree char *program = g_find_program_in_path("gmsh"), *complaints = NULL;
  if (!program)
    return SYSTEM_FAILURE(
        error,
        "it needs the program gmsh, which is not on the PATH. Install it with `apt install gmsh`, "
        "or without root with `conda install -c conda-forge gmsh`");
  const char *words[] = {program, script_path, "-2",    "-nt", "1",       "-v",
                         "1",     "-format",   "msh22", "-o",  mesh_path, NULL};
  g_auto(GStrv) variables = environment_for(folder);
  g_autoptr(GError) failure = NULL;
  int ending;
  if (!g_spawn_sync(NULL, (char **)words, variables, G_SPAWN_STDOUT_TO_DEV_NULL, limit_time, NULL,
                    NULL, &complaints, &ending, &failure))
    return SYSTEM_FAILURE(error, "%s", failure->message);
  if (ending == 0 && g_file_get_contents(mesh_path, mesh, NULL, NULL)) return ICOSA_OK;
  return BAD_INPUT(error, "Gmsh has failed: %.*s", (int)strcspn(complaints, "\n"),
                   *complaints ? complaints : "");
}

icosa_status run_gmsh(const char *script, arena *memory, const char **mesh, icosa_error *error) {
  g_autoptr(GError) failure = NULL;
  g_autofree char *folder = g_dir_make_tmp("icosa-XXXXXX", &failure), *text = NULL;
  if (!folder) return SYSTEM_FAILURE(error, "%s", failure->message);
  g_autofree char *script_path = g_build_filename(folder, "fitted.geo", NULL),
                  *mesh_path = g_build_filename(folder, "fitted.msh", NULL);
  const icosa_status status = g_file_set_contents(script_path, script, -1, &failure)
                                  ? mesh_in(folder, script_path, mesh_path, &text, error)
                                  : SYSTEM_FAILURE(error, "%s", failure->message);
  g_unlink(script_path), g_unlink(mesh_path), g_rmdir(folder);
  TRY(status);
  *mesh = arena_copy_text(memory, text);
  return *mesh ? ICOSA_OK : OUT_OF_MEMORY(error);
}
