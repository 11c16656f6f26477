#include "output/collection.h"

#include "output/results.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char CLOSING[] = "</Collection>\n</VTKFile>\n";

/* VTK changed the order of a Lagrange hexahedron's points with version 2.1. */
void print_vtk_opening(FILE *file, const char *type) {
  fprintf(file,
          "<?xml version=\"1.0\"?>\n<VTKFile type=\"%s\" version=\"%s\" byte_order=\"%s\" "
          "header_type=\"UInt64\">\n<%s",
          type, strcmp(type, "UnstructuredGrid") == 0 ? "2.2" : "1.0",
          __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian", type);
}

const char *fields_ending(const folder *out, long long step) {
  static const char *const endings[] = {"pvtr", "vtr", "vtu", NULL};
  const char *const *ending = endings;
  while (*ending && access(path_in(out, WHOLE_NAME, step, *ending).text, F_OK) != 0)
    ending++;
  return *ending;
}

typedef struct {
  char text[192];
} entry;

static entry entry_of(const folder *out, double time_step, long long step, const char *after) {
  const char *ending = fields_ending(out, step);
  entry line;
  snprintf(line.text, sizeof line.text,
           "<DataSet timestep=\"%.17g\" part=\"0\" file=\"" WHOLE_NAME "\"/>\n%s",
           (double)step * time_step, step, ending ? ending : "vtr", after);
  return line;
}

typedef struct {
  const folder *out;
  double time_step;
  long long *steps;
  int count;
} collection;

static void fill_collection(FILE *file, const void *context) {
  const collection *c = context;
  print_vtk_opening(file, "Collection");
  fputs(">\n", file);
  for (int i = 0; i < c->count; i++)
    fputs(entry_of(c->out, c->time_step, c->steps[i], "").text, file);
  fputs(CLOSING, file);
}

icosa_status collection_rebuild(const folder *out, double time_step, icosa_error *error) {
  collection c = {.out = out, .time_step = time_step};
  icosa_status status =
      folder_list_steps(out, "fields", ".@(vtr|pvtr|vtu)", &c.steps, &c.count, error);
  if (status == ICOSA_OK)
    status = write_file(path_in(out, "fields.pvd"), fill_collection, &c, error);
  free(c.steps);
  return status;
}

static bool put_at(int descriptor, const char *text, off_t offset) {
  return pwrite(descriptor, text, strlen(text), offset) == (ssize_t)strlen(text);
}

icosa_status collection_append(const folder *out, double time_step, long long step,
                               icosa_error *error) {
  const file_path path = path_in(out, "fields.pvd");
  const int descriptor = open(path.text, O_RDWR | O_CLOEXEC);
  if (descriptor < 0) return collection_rebuild(out, time_step, error);
  const off_t size = lseek(descriptor, 0, SEEK_END), end = size - (off_t)strlen(CLOSING);
  icosa_status status = ICOSA_OK;
  if (!put_at(descriptor, entry_of(out, time_step, step, CLOSING).text, end)) {
    status = write_failure(path.text, error);
    if (!put_at(descriptor, CLOSING, end) || ftruncate(descriptor, size) != 0) unlink(path.text);
  }
  close(descriptor);
  return status;
}
