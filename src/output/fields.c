/* The fields for ParaView: a .vtr file for each step and rank, and fields.pvd, which lists the
 * steps. A thread of its own writes them while the solver goes on. */
#include "base/error.h"
#include "output/background.h"
#include "output/collection.h"
#include "output/output.h"
#include "output/results.h"
#include "parallel/ranks.h"

#include <stdlib.h>
#include <unistd.h>

typedef struct {
  const folder *out;
  const icosa_output *wanted;
  flow_view view; /* of the step that is being written */
  int count;
  node_array arrays[ICOSA_QUANTITIES];
  flow_snapshot *snapshot;
  void *resampled; /* replaces it for uniform fields, on rank 0 */
  bool unlisted;   /* there are pieces that no .pvtr names yet */
  background_job job;
} field_writer;

static size_t value_size(const field_writer *writer) {
  return writer->view.info->precision == ICOSA_SINGLE ? sizeof(float) : sizeof(double);
}

static const char *name_of(const node_array *array) {
  return array->components == 1             ? icosa_quantity_name(array->first)
         : array->first == ICOSA_VELOCITY_X ? "velocity"
                                            : "vorticity";
}

static int list_arrays(const field_writer *writer, node_array *arrays) {
  const icosa_output *wanted = writer->wanted;
  const bool has_bodies = writer->view.domain->problem.body_count > 0;
  int count = 0;
  for (icosa_quantity q = 0; q < ICOSA_QUANTITIES; q++) {
    const bool always =
        q == ICOSA_DENSITY || q == ICOSA_PRESSURE || q == ICOSA_TEMPERATURE ||
        (q == ICOSA_SOLID && has_bodies) ||
        (q == ICOSA_SUBGRID_VISCOSITY && writer->view.domain->problem.scheme.subgrid);
    if (q == ICOSA_VELOCITY_X)
      arrays[count++] = (node_array){q, 3};
    else if (q == ICOSA_VORTICITY && wanted->extra_fields[q])
      arrays[count++] = (node_array){ICOSA_VORTICITY_X, 3};
    else if (always || (q >= ICOSA_MACH && wanted->extra_fields[q]))
      arrays[count++] = (node_array){q, 1};
  }
  return count;
}

static int written_nodes(const field_writer *writer, int a) {
  const flow_grid *grid = writer->view.domain->grid;
  return grid->nodes[a] +
         (writer->wanted->closing_plane && grid->periodic[a] && a < grid->dimensions);
}

static node_range all_written(const field_writer *writer) {
  return (node_range){
      {0}, {written_nodes(writer, 0), written_nodes(writer, 1), written_nodes(writer, 2)}};
}

static bool writes_pieces(const field_writer *writer) {
  return ranks_count() > 1 && !writer->wanted->uniform_fields;
}

/* VTK needs pieces to overlap by one node. */
static node_range piece_of(const field_writer *writer, int rank) {
  return view_piece(&writer->view, rank, writer->wanted->closing_plane);
}

static void print_extent(FILE *file, const char *attribute, const node_range *b) {
  fprintf(file, " %s=\"%d %d %d %d %d %d\"", attribute, b->from[0], b->to[0] - 1, b->from[1],
          b->to[1] - 1, b->from[2], b->to[2] - 1);
}

static void print_time(FILE *file, const field_writer *writer) {
  fprintf(file,
          "<FieldData>\n<DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" "
          "format=\"ascii\">%.17g</DataArray>\n</FieldData>\n",
          writer->view.time);
}

/* The arrays' declarations: of a piece, or with "P" before each tag of the whole. */
static void declare_arrays(FILE *file, const field_writer *writer, const node_range *piece) {
  const char *p = piece ? "" : "P";
  const size_t size = value_size(writer);
  const node_array *arrays = writer->arrays;
  const int count = writer->count;
  uint64_t offset = 0;
  fprintf(file, "<%sPointData Scalars=\"density\" Vectors=\"velocity\">\n", p);
  for (int i = 0; i < count + 3; i++) {
    const int axis = i - count;
    if (axis == 0) fprintf(file, "</%sPointData>\n<%sCoordinates>\n", p, p);
    if (axis < 0)
      fprintf(file, "<%sDataArray type=\"Float%zu\" Name=\"%s\" NumberOfComponents=\"%d\"", p,
              8 * size, name_of(&arrays[i]), arrays[i].components);
    else
      fprintf(file, "<%sDataArray type=\"Float64\" Name=\"%c\"", p, "xyz"[axis]);
    if (piece) {
      fprintf(file, " format=\"appended\" offset=\"%llu\"", (unsigned long long)offset);
      offset += sizeof offset +
                (axis < 0 ? (uint64_t)(count_nodes(piece) * arrays[i].components) * size
                          : (uint64_t)(piece->to[axis] - piece->from[axis]) * sizeof(double));
    }
    fputs("/>\n", file);
  }
  fprintf(file, "</%sCoordinates>\n", p);
}

static void fill_piece(FILE *file, const void *context) {
  const field_writer *writer = context;
  const node_range piece =
      writes_pieces(writer) ? piece_of(writer, icosa_rank()) : all_written(writer);
  const icosa_sampling sampling =
      writer->wanted->uniform_fields ? ICOSA_EQUALLY_SPACED : ICOSA_AT_NODES;
  print_vtk_opening(file, "RectilinearGrid");
  print_extent(file, "WholeExtent", &piece);
  fputs(">\n", file);
  print_time(file, writer);
  fputs("<Piece", file);
  print_extent(file, "Extent", &piece);
  fputs(">\n", file);
  declare_arrays(file, writer, &piece);
  fputs("</Piece>\n</RectilinearGrid>\n<AppendedData encoding=\"raw\">\n_", file);
  const char *ready = writer->resampled;
  for (int i = 0; i < writer->count && !ferror(file); i++) {
    const uint64_t bytes =
        (uint64_t)(count_nodes(&piece) * writer->arrays[i].components) * value_size(writer);
    fwrite(&bytes, sizeof bytes, 1, file);
    if (ready)
      ready += fwrite(ready, 1, bytes, file);
    else
      snapshot_write(writer->snapshot, i, file);
  }
  for (int a = 0; a < 3; a++) {
    const uint64_t bytes = (uint64_t)(piece.to[a] - piece.from[a]) * sizeof(double);
    fwrite(&bytes, sizeof bytes, 1, file);
    for (int node = piece.from[a]; node < piece.to[a]; node++)
      fwrite(&(double){grid_coordinate(writer->view.domain->grid, a, sampling, node)},
             sizeof(double), 1, file);
  }
  fputs("\n</AppendedData>\n</VTKFile>\n", file);
}

#define PIECE_NAME "fields_%08lld.rank%d.vtr"

static void fill_whole(FILE *file, const void *context) {
  const field_writer *writer = context;
  print_vtk_opening(file, "PRectilinearGrid");
  const node_range all = all_written(writer);
  print_extent(file, "WholeExtent", &all);
  fputs(" GhostLevel=\"0\">\n", file);
  print_time(file, writer);
  declare_arrays(file, writer, NULL);
  for (int rank = 0; rank < ranks_count(); rank++) {
    const node_range piece = piece_of(writer, rank);
    fputs("<Piece", file);
    print_extent(file, "Extent", &piece);
    fprintf(file, " Source=\"" PIECE_NAME "\"/>\n", (long long)writer->view.step, rank);
  }
  fputs("</PRectilinearGrid>\n</VTKFile>\n", file);
}

static icosa_status list_step(const field_writer *writer, icosa_error *error) {
  return collection_append(writer->out, writer->view.domain->unit.time, writer->view.step, error);
}

static icosa_status write_step(field_writer *writer, icosa_error *error) {
  const folder *out = writer->out;
  const long long step = writer->view.step;
  if (writer->snapshot) TRY(snapshot_await(writer->snapshot, error));
  if (writes_pieces(writer))
    return write_file(path_in(out, PIECE_NAME, step, icosa_rank()), fill_piece, writer, error);
  if (icosa_rank() != 0) return ICOSA_OK;
  TRY(write_file(path_in(out, WHOLE_NAME, step, "vtr"), fill_piece, writer, error));
  return list_step(writer, error);
}

static void drop_values(field_writer *writer) {
  snapshot_free(writer->snapshot);
  free(writer->resampled);
  writer->snapshot = writer->resampled = NULL;
}

static icosa_status write_and_release(void *context, icosa_error *error) {
  field_writer *writer = context;
  const icosa_status status = write_step(writer, error);
  drop_values(writer);
  return status;
}

static icosa_status join(field_writer *writer, icosa_error *error) {
  const icosa_status status = background_finish(&writer->job, error);
  drop_values(writer);
  return status;
}

static void release(void *state) { join(state, &(icosa_error){0}); }

/* Lists the last step once every rank has written its piece. */
static icosa_status finish(void *state, bool waiting, icosa_error *error) {
  field_writer *writer = state;
  double busy = !waiting && writer->job.busy;
  if (writer->unlisted) TRY(ranks_max(&busy, 1, error));
  if (busy > 0) return ICOSA_OK;
  const bool unlisted = writer->unlisted;
  writer->unlisted = false;
  TRY(join(writer, error));
  if (!unlisted) return ICOSA_OK;
  TRY(ranks_meet(error)); /* fails if any rank's piece has */
  if (icosa_rank() != 0) return ICOSA_OK;
  TRY(write_file(path_in(writer->out, WHOLE_NAME, (long long)writer->view.step, "pvtr"), fill_whole,
                 writer, error));
  return list_step(writer, error);
}

static void keep_resampled(const field_request *request, int64_t first, int64_t points,
                           const double *values) {
  const field_writer *writer = request->context;
  const node_range all = all_written(writer);
  int64_t start = 0;
  for (const node_array *array = writer->arrays;
       array < writer->arrays + writer->count && writer->resampled;
       start += count_nodes(&all) * array++->components)
    for (int c = 0; c < array->components; c++)
      for (int64_t point = first; point < first + points; point++, values++)
        if (value_size(writer) == sizeof(float))
          ((float *)writer->resampled)[start + point * array->components + c] = (float)*values;
        else
          ((double *)writer->resampled)[start + point * array->components + c] = *values;
}

static icosa_status resample(field_writer *writer, icosa_error *error) {
  const node_range all = all_written(writer);
  icosa_quantity quantities[2 * ICOSA_QUANTITIES];
  field_request request = {ICOSA_EQUALLY_SPACED,
                           {all.to[0], all.to[1], all.to[2]},
                           0,
                           quantities,
                           keep_resampled,
                           writer};
  for (int i = 0; i < writer->count; i++)
    for (int c = 0; c < writer->arrays[i].components; c++)
      quantities[request.count++] = writer->arrays[i].first + c;
  if (icosa_rank() == 0) {
    writer->resampled = heap_new((size_t)(count_nodes(&all) * request.count) * value_size(writer));
    if (!writer->resampled) return OUT_OF_MEMORY(error);
  }
  return view_whole_fields(&writer->view, &request, error);
}

static icosa_status write_fields(const output *o, const flow_view *view, arena *scratch,
                                 icosa_error *error) {
  (void)scratch;
  field_writer *writer = o->state;
  TRY(finish(writer, true, error));
  writer->out = o->out, writer->wanted = o->wanted, writer->view = *view;
  writer->count = list_arrays(writer, writer->arrays);
  TRY(o->wanted->uniform_fields ? resample(writer, error)
                                : view_snapshot(view, o->wanted->closing_plane, writer->count,
                                                writer->arrays, &writer->snapshot, error));
  writer->unlisted = writes_pieces(writer);
  for (int rank = 1; rank < ranks_count() && writes_pieces(writer) && icosa_rank() == 0; rank++) {
    const file_path piece = path_in(o->out, PIECE_NAME, (long long)view->step, rank);
    TRY(list_as_written(&piece, error));
  }
  background_start(&writer->job, "writing fields", write_and_release, writer);
  return ICOSA_OK;
}

static icosa_status make_up(const output *o, const flow_view *view, arena *scratch,
                            icosa_error *error) {
  double missing =
      icosa_rank() == 0 &&
      access(path_in(o->out, WHOLE_NAME, (long long)view->step, "vtr").text, F_OK) != 0 &&
      access(path_in(o->out, WHOLE_NAME, (long long)view->step, "pvtr").text, F_OK) != 0;
  TRY(ranks_max(&missing, 1, error));
  return missing > 0 ? write_fields(o, view, scratch, error) : ICOSA_OK;
}

static icosa_status cut(const output *o, double time_step, int64_t last_kept, icosa_error *error) {
  TRY(folder_remove_after(o->out, "fields", last_kept, error));
  return collection_rebuild(o->out, time_step, error);
}

static bool find(const flow_domain *domain, int number, output *o) {
  (void)domain;
  return single_output(true, o->wanted->fields_every, number, o);
}

const output_kind fields_output = {STAGE_IMAGES,
                                   "fields@(.pvd|_" STEP_PATTERN "@(.vtr|.pvtr|.rank+([0-9]).vtr))",
                                   sizeof(field_writer),
                                   find,
                                   write_fields,
                                   make_up,
                                   cut,
                                   finish,
                                   release};
