#include "output/folder.h"

#include "base/error.h"
#include "base/memory.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LONGEST_NAME = 256 };

/* Every file that a run writes. */
static const char *const result_patterns[] = {
    "diagnostics.csv",      "statistics.csv",      "probe_*.csv",
    "fields.pvd",           "fields_[0-9]*.vtr",   "fields_[0-9]*.pvtr",
    "picture_*_[0-9]*.png", "checkpoint.h5",       "report.html",
    "case_as_run*.lua",     "case_as_run_set.csv", "status.txt",
    "wall_[xyz]_m??.csv",   "forces_*.csv",        "surface_*.csv",
    "picture_*_range.txt",  "spectrum.csv",        "case_as_run_initial.h5",
    "case_as_run_body_*",   "*.icosa-draft",       NULL};

file_path path_in(const folder *out, const char *format, ...) {
  char name[LONGEST_NAME];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(name, sizeof name, format, arguments);
  va_end(arguments);
  file_path path;
  snprintf(path.text, sizeof path.text, "%s/%s", out->path, name);
  return path;
}

file_path draft_of(const file_path *path) {
  file_path draft;
  snprintf(draft.text, sizeof draft.text, "%.*s.icosa-draft", PATH_MAX - 16, path->text);
  return draft;
}

icosa_status write_failure(const char *path, icosa_error *error) {
  return SYSTEM_FAILURE(error, "cannot write %s: %s", path,
                        errno ? strerror(errno) : "the write failed");
}

static bool is_result(const char *name) {
  const char *const *pattern = result_patterns;
  while (*pattern && fnmatch(*pattern, name, 0) != 0)
    pattern++;
  return *pattern;
}

bool folder_holds(const folder *out, const char *path) {
  char own[PATH_MAX], other[PATH_MAX];
  if (!out->path || !realpath(out->path, own) || !realpath(path, other)) return false;
  const size_t length = strlen(own);
  return strncmp(own, other, length) == 0 &&
         (!other[length] || (other[length] == '/' && is_result(other + length + 1)));
}

typedef icosa_status (*entry_visitor)(const folder *out, const char *name, void *context,
                                      icosa_error *error);

static icosa_status visit_results(const folder *out, entry_visitor visit, void *context,
                                  icosa_error *error) {
  DIR *directory = opendir(out->path);
  if (!directory)
    return SYSTEM_FAILURE(error, "cannot read the folder %s: %s", out->path, strerror(errno));
  icosa_status status = ICOSA_OK;
  for (const struct dirent *entry; status == ICOSA_OK && (entry = readdir(directory));) {
    if (is_result(entry->d_name)) status = visit(out, entry->d_name, context, error);
  }
  closedir(directory);
  return status;
}

static icosa_status refuse_result(const folder *out, const char *name, void *context,
                                  icosa_error *error) {
  (void)context;
  return BAD_INPUT(error,
                   "%s already holds the results of a run (%s); choose another --output, continue "
                   "with --restart, or replace them with --overwrite",
                   out->path, name);
}

static icosa_status remove_result(const folder *out, const char *name, void *context,
                                  icosa_error *error) {
  (void)context;
  const file_path path = path_in(out, "%s", name);
  return unlink(path.text) == 0
             ? ICOSA_OK
             : SYSTEM_FAILURE(error, "cannot remove %s: %s", path.text, strerror(errno));
}

icosa_status folder_remove_results(const folder *out, icosa_error *error) {
  return visit_results(out, remove_result, NULL, error);
}

static icosa_status make_folders(const char *path, icosa_error *error) {
  file_path partial = {""};
  for (size_t end = 1; end <= strlen(path); end++) {
    if (path[end] != '/' && path[end] != '\0') continue;
    memcpy(partial.text, path, end);
    if (mkdir(partial.text, 0777) != 0 && errno != EEXIST && access(partial.text, F_OK) != 0)
      return SYSTEM_FAILURE(error, "cannot create the folder %s: %s", partial.text,
                            strerror(errno));
  }
  return ICOSA_OK;
}

static file_path lock_path(const folder *out) { return path_in(out, "run.lock"); }

/* A lock on a file's bytes is the kind that NFS shares between machines. Some network file systems
 * have no locks at all, and a run must still be possible there. */
static icosa_status take_lock(folder *out, icosa_error *error) {
  const file_path path = lock_path(out);
  const int descriptor = open(path.text, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (descriptor < 0)
    return FAIL(error, errno == ENOTDIR ? ICOSA_BAD_INPUT : ICOSA_SYSTEM_FAILURE,
                "cannot use %s as the output folder: %s", out->path, strerror(errno));
  struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
  struct stat held, named;
  const bool taken =
      fcntl(descriptor, F_OFD_SETLK, &lock) != 0 && (errno == EAGAIN || errno == EACCES);
  /* A run that ended just now has removed the file that was opened. */
  if (!taken && fstat(descriptor, &held) == 0 && stat(path.text, &named) == 0 &&
      held.st_ino == named.st_ino) {
    out->descriptor = descriptor;
    return ICOSA_OK;
  }
  close(descriptor);
  return BAD_INPUT(error, "%s is in use by another run", out->path);
}

icosa_status folder_open(folder *out, folder_use use, icosa_error *error) {
  if (!out->path || !*out->path || strlen(out->path) > PATH_MAX - 2 * LONGEST_NAME)
    return BAD_INPUT(error, "the output folder's name must have from 1 to %d bytes",
                     PATH_MAX - 2 * LONGEST_NAME);
  if (use == FOLDER_RESTART && access(path_in(out, "checkpoint.h5").text, F_OK) != 0)
    return BAD_INPUT(error, "%s holds no checkpoint.h5 to restart from", out->path);
  TRY(make_folders(out->path, error));
  TRY(take_lock(out, error));
  return use == FOLDER_FRESH ? visit_results(out, refuse_result, NULL, error) : ICOSA_OK;
}

void folder_close(folder *out) {
  if (out->descriptor < 0) return;
  unlink(lock_path(out).text);
  close(out->descriptor);
  out->descriptor = -1;
}

static bool sync_path(const char *path) {
  const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  const bool synced = fsync(descriptor) == 0 || errno == EINVAL;
  return close(descriptor) == 0 && synced;
}

static icosa_status abandon_draft(const file_path *path, icosa_error *error) {
  const icosa_status status = write_failure(path->text, error);
  unlink(draft_of(path).text);
  return status;
}

icosa_status publish_draft(const file_path *path, icosa_error *error) {
  const file_path draft = draft_of(path);
  if (!sync_path(draft.text) || rename(draft.text, path->text) != 0)
    return abandon_draft(path, error);
  /* The new name is on the disk only once its folder is. Not every file system can be asked. The
   * many files of a series leave that to the next checkpoint. */
  file_path parent = *path;
  char *slash = strrchr(parent.text, '/');
  if (slash && fnmatch("@(fields|picture)_*", slash + 1, FNM_EXTMATCH) != 0)
    slash[1] = '\0', sync_path(parent.text);
  return ICOSA_OK;
}

icosa_status write_file(file_path path, void (*fill)(FILE *file, const void *context),
                        const void *context, icosa_error *error) {
  FILE *file = fopen(draft_of(&path).text, "wb");
  if (!file) return write_failure(path.text, error);
  errno = 0;
  fill(file, context);
  const bool failed = ferror(file);
  return fclose(file) != 0 || failed ? abandon_draft(&path, error) : publish_draft(&path, error);
}

typedef struct {
  const char *prefix, *extension;
  long long last_kept, *steps;
  int count;
} step_search;

/* -1 if the name is of another series. `*rest` is what follows the step. */
static long long step_in(const char *name, const char *prefix, char **rest) {
  const size_t length = strlen(prefix);
  if (strncmp(name, prefix, length) != 0 || name[length] != '_' ||
      !isdigit((unsigned char)name[length + 1]))
    return -1;
  const long long step = strtoll(name + length + 1, rest, 10);
  return **rest == '.' ? step : -1;
}

static icosa_status collect_step(const folder *out, const char *name, void *context,
                                 icosa_error *error) {
  (void)out;
  step_search *search = context;
  char *rest;
  const long long step = step_in(name, search->prefix, &rest);
  if (step < 0 || fnmatch(search->extension, rest, FNM_EXTMATCH) != 0) return ICOSA_OK;
  long long *grown = heap_resize(search->steps, ((size_t)search->count + 1) * sizeof *grown);
  if (!grown) return OUT_OF_MEMORY(error);
  search->steps = grown;
  grown[search->count++] = step;
  return ICOSA_OK;
}

static int compare_steps(const void *a, const void *b) {
  return (*(const long long *)a > *(const long long *)b) -
         (*(const long long *)a < *(const long long *)b);
}

icosa_status folder_list_steps(const folder *out, const char *prefix, const char *extension,
                               long long **steps, int *count, icosa_error *error) {
  step_search search = {.prefix = prefix, .extension = extension};
  const icosa_status status = visit_results(out, collect_step, &search, error);
  if (search.count) qsort(search.steps, (size_t)search.count, sizeof *search.steps, compare_steps);
  *steps = search.steps, *count = search.count;
  return status;
}

static icosa_status remove_if_later(const folder *out, const char *name, void *context,
                                    icosa_error *error) {
  const step_search *search = context;
  char *rest;
  return step_in(name, search->prefix, &rest) > search->last_kept
             ? remove_result(out, name, NULL, error)
             : ICOSA_OK;
}

icosa_status folder_remove_after(const folder *out, const char *prefix, long long last_kept,
                                 icosa_error *error) {
  return visit_results(out, remove_if_later,
                       &(step_search){.prefix = prefix, .last_kept = last_kept}, error);
}
