/* One step's fields on their way into a file, and the formats that they are written in. */
#pragma once

#include "output/background.h"
#include "output/output.h"
#include "parallel/ranks.h"

#define PIECE_NAME "fields_%08lld.rank%d.vtr"

typedef struct {
  const folder *out;
  const icosa_output *wanted;
  flow_view view; /* of the step that is being written */
  int count;
  node_array arrays[ICOSA_QUANTITIES];
  flow_snapshot *snapshot;
  void *resampled; /* replaces it for uniform fields and on a mesh, on rank 0 */
  bool unlisted;   /* there are pieces that no .pvtr names yet */
  background_job job;
} field_writer;

static inline size_t value_size(const field_writer *writer) {
  return writer->view.info->precision == ICOSA_DOUBLE ? sizeof(double) : sizeof(float);
}

static inline const char *name_of(const node_array *array) {
  return array->components == 1             ? icosa_quantity_name(array->first)
         : array->first == ICOSA_VELOCITY_X ? "velocity"
                                            : "vorticity";
}

/* Whether rank 0 gathers the fields at equally spaced points. */
static inline bool is_resampled(const field_writer *writer) {
  return writer->wanted->uniform_fields || writer->view.domain->grid->mesh;
}

static inline bool writes_pieces(const field_writer *writer) {
  return ranks_count() > 1 && !is_resampled(writer);
}

static inline void print_time(FILE *file, const field_writer *writer) {
  fprintf(file,
          "<FieldData>\n<DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" "
          "format=\"ascii\">%.17g</DataArray>\n</FieldData>\n",
          writer->view.time);
}

/* Each format has the points of its whole file, and fills a file from a field_writer. */

/* rectilinear.c: a box, as a .vtr file for each rank and a .pvtr file that lists those. */
node_range box_points(const field_writer *writer);
void fill_piece(FILE *file, const void *context);
void fill_whole(FILE *file, const void *context);

/* lagrange_cells.c: a mesh, as a .vtu file. */
node_range lagrange_points(const field_writer *writer);
void fill_lagrange_cells(FILE *file, const void *context);
