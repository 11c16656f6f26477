#include "storage/folder.h"

#include "base/error.h"
#include "base/text.h"
#include "icosa/solver.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LONGEST_NAME = 256 };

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

file_path temporary_of(const file_path *path) {
  file_path temporary;
  snprintf(temporary.text, sizeof temporary.text, "%.*s" TEMPORARY_ENDING, PATH_MAX - 16,
           path->text);
  return temporary;
}

icosa_status write_failure(const char *path, icosa_error *error) {
  return SYSTEM_FAILURE(error, "cannot write %s: %s", path,
                        errno ? strerror(errno) : "the write failed");
}

icosa_status visit_folder(const folder *out, entry_visitor visit, void *context,
                          icosa_error *error) {
  DIR *directory = opendir(out->path);
  if (!directory)
    return SYSTEM_FAILURE(error, "cannot read the folder %s: %s", out->path, strerror(errno));
  icosa_status status = ICOSA_OK;
  for (const struct dirent *entry; status == ICOSA_OK && (entry = readdir(directory));)
    status = visit(out, entry->d_name, context, error);
  closedir(directory);
  return status;
}

icosa_status remove_file(file_path path, icosa_error *error) {
  return unlink(path.text) == 0 || errno == ENOENT
             ? ICOSA_OK
             : SYSTEM_FAILURE(error, "cannot remove %s: %s", path.text, strerror(errno));
}

icosa_status list_as_written(const file_path *path, icosa_error *error) {
  const char *name = strrchr(path->text, '/') + 1;
  file_path list;
  snprintf(list.text, sizeof list.text, "%.*s" WRITTEN_LIST, (int)(name - path->text), path->text);
  FILE *file = fopen(list.text, "ae");
  if (!file) return write_failure(list.text, error);
  fprintf(file, "%s\n", name);
  return fclose(file) == 0 ? ICOSA_OK : write_failure(list.text, error);
}

icosa_status list_if_new(const file_path *path, icosa_error *error) {
  return icosa_rank() == 0 && access(path->text, F_OK) != 0 ? list_as_written(path, error)
                                                            : ICOSA_OK;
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

icosa_status folder_open(folder *out, bool restart, icosa_error *error) {
  if (!out->path || !*out->path || strlen(out->path) > PATH_MAX - 2 * LONGEST_NAME)
    return BAD_INPUT(error, "the output folder's name must have from 1 to %d bytes",
                     PATH_MAX - 2 * LONGEST_NAME);
  if (restart && access(path_in(out, CHECKPOINT_NAME).text, F_OK) != 0)
    return BAD_INPUT(error, "%s holds no checkpoint.h5 to restart from", out->path);
  if (access(out->path, F_OK) != 0 && g_mkdir_with_parents(out->path, 0777) != 0)
    return SYSTEM_FAILURE(error, "cannot create the folder %s: %s", out->path, strerror(errno));
  return take_lock(out, error);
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

static icosa_status abandon_temporary(const file_path *path, icosa_error *error) {
  const icosa_status status = write_failure(path->text, error);
  unlink(temporary_of(path).text);
  return status;
}

icosa_status publish_temporary(const file_path *path, icosa_error *error) {
  const file_path temporary = temporary_of(path);
  if (!sync_path(temporary.text) || rename(temporary.text, path->text) != 0)
    return abandon_temporary(path, error);
  /* The new name is on the disk only once its folder is. Not every file system can be asked. The
   * many files of a series leave that to the next checkpoint. */
  file_path parent = *path;
  char *slash = strrchr(parent.text, '/');
  if (slash && !fits_pattern(slash + 1, "@(fields|picture)_*"))
    slash[1] = '\0', sync_path(parent.text);
  return ICOSA_OK;
}

icosa_status write_file(file_path path, void (*fill)(FILE *file, const void *context),
                        const void *context, icosa_error *error) {
  TRY(list_if_new(&path, error));
  FILE *file = fopen(temporary_of(&path).text, "wb");
  if (!file) return write_failure(path.text, error);
  errno = 0;
  fill(file, context);
  const bool failed = ferror(file);
  return fclose(file) != 0 || failed ? abandon_temporary(&path, error)
                                     : publish_temporary(&path, error);
}
