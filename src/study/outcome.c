/* The file in which a run tells its study how it has ended. */
#include "base/text.h"
#include "study/study.h"

#define OUTCOME_NAME "study_run.ini"
#define GROUP "run"

const char *const RUN_STATUS_NAMES[] = {"waiting",  "running", "finished", "interrupted",
                                        "diverged", "failed",  NULL};

static file_path path_of(const study_run *run) {
  return path_in(&(folder){run->path.text, -1}, OUTCOME_NAME);
}

static void set_text(GKeyFile *keys, const char *key, const char *text) {
  g_autofree char *valid = g_utf8_make_valid(text, -1);
  g_key_file_set_string(keys, GROUP, key, valid);
}

static void fill_outcome(FILE *file, const void *context) {
  const run_outcome *o = context;
  g_autoptr(GKeyFile) keys = g_key_file_new();
  set_text(keys, "digest", o->digest), set_text(keys, "status", RUN_STATUS_NAMES[o->status]);
  set_text(keys, "message", o->error.message), set_text(keys, "warnings", o->warnings);
  g_key_file_set_integer(keys, GROUP, "exit_status", (int)o->error.status);
  g_key_file_set_double(keys, GROUP, "node_count", o->node_count);
  g_key_file_set_double(keys, GROUP, "end_time", o->end_time);
  g_key_file_set_double(keys, GROUP, "limit_reached", o->limit_reached);
  g_key_file_set_double(keys, GROUP, "spacing", o->spacing);
  g_key_file_set_integer(keys, GROUP, "order", o->order);
  g_key_file_set_boolean(keys, GROUP, "seeks_steady", o->seeks_steady);
  g_autofree char *text = g_key_file_to_data(keys, NULL, NULL);
  fputs(text, file);
}

icosa_status outcome_write(const study_run *run, icosa_error *error) {
  g_mkdir_with_parents(run->path.text, 0777); /* a failure shows in the writing */
  return write_file(path_of(run), fill_outcome, &run->outcome, error);
}

static void get_text(GKeyFile *keys, const char *key, char *text, size_t size) {
  g_autofree char *found = g_key_file_get_string(keys, GROUP, key, NULL);
  g_strlcpy(text, found ? found : "", size);
}

bool outcome_read(const study_run *run, run_outcome *o) {
  g_autoptr(GKeyFile) keys = g_key_file_new();
  char status[16];
  if (!g_key_file_load_from_file(keys, path_of(run).text, G_KEY_FILE_NONE, NULL)) return false;
  get_text(keys, "digest", o->digest, sizeof o->digest),
      get_text(keys, "status", status, sizeof status);
  get_text(keys, "message", o->error.message, sizeof o->error.message),
      get_text(keys, "warnings", o->warnings, sizeof o->warnings);
  o->status = (run_status)MAX(WAITING, name_index(status, RUN_STATUS_NAMES));
  o->error.status = (icosa_status)CLAMP(g_key_file_get_integer(keys, GROUP, "exit_status", NULL),
                                        ICOSA_OK, ICOSA_DIVERGED);
  o->node_count = g_key_file_get_double(keys, GROUP, "node_count", NULL);
  o->end_time = g_key_file_get_double(keys, GROUP, "end_time", NULL);
  o->limit_reached = g_key_file_get_double(keys, GROUP, "limit_reached", NULL);
  o->spacing = g_key_file_get_double(keys, GROUP, "spacing", NULL);
  o->order = g_key_file_get_integer(keys, GROUP, "order", NULL);
  o->seeks_steady = g_key_file_get_boolean(keys, GROUP, "seeks_steady", NULL);
  return true;
}

icosa_status outcome_remove(const study_run *run, icosa_error *error) {
  return remove_file(path_of(run), error);
}
