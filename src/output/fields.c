#include "output/fields.h"

#include "base/error.h"
#include "base/numbers.h"
#include "output/collection.h"
#include "output/results.h"
#include "parallel/ranks.h"
#include "solver/whole_fields.h"

#include <unistd.h>

static const char *name_of(const node_array *array) {
  return array->components == 1             ? icosa_quantity_name(array->first)
         : array->first == ICOSA_VELOCITY_X ? "velocity"
                                            : "vorticity";
}

static int list_arrays(const field_writer *writer, node_array arrays[ICOSA_QUANTITIES]) {
  const icosa_output *output = writer->output;
  const bool has_bodies = writer->solver->domain.problem.body_count > 0;
  int count = 0;
  for (icosa_quantity q = 0; q < ICOSA_QUANTITIES; q++) {
    const bool always = q == ICOSA_DENSITY || q == ICOSA_PRESSURE || q == ICOSA_TEMPERATURE ||
                        (q == ICOSA_SOLID && has_bodies) ||
                        (q == ICOSA_SUBGRID_VISCOSITY && writer->solver->plan.subgrid);
    if (q == ICOSA_VELOCITY_X)
      arrays[count++] = (node_array){q, 3};
    else if (q == ICOSA_VORTICITY && output->extra_fields[q])
      arrays[count++] = (node_array){ICOSA_VORTICITY_X, 3};
    else if (always || (q >= ICOSA_MACH && output->extra_fields[q]))
      arrays[count++] = (node_array){q, 1};
  }
  return count;
}

static int written_nodes(const field_writer *writer, int a) {
  const flow_domain *domain = &writer->solver->domain;
  return domain->axes[a].nodes +
         (writer->output->closing_plane && domain->axes[a].periodic && a < domain->set.dimensions);
}

static box all_written(const field_writer *writer) {
  return (box){{0}, {written_nodes(writer, 0), written_nodes(writer, 1), written_nodes(writer, 2)}};
}

static bool writes_pieces(const field_writer *writer) {
  return ranks_count() > 1 && !writer->output->uniform_fields;
}

/* VTK needs pieces to overlap by one node. */
static box piece_of(const field_writer *writer, int rank) {
  return snapshot_piece(writer->solver, rank, writer->output->closing_plane);
}

static void print_extent(FILE *file, const char *attribute, const box *b) {
  fprintf(file, " %s=\"%d %d %d %d %d %d\"", attribute, b->from[0], b->to[0] - 1, b->from[1],
          b->to[1] - 1, b->from[2], b->to[2] - 1);
}

static void print_time(FILE *file, const field_writer *writer) {
  fprintf(file,
          "<FieldData>\n<DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" "
          "format=\"ascii\">%.17g</DataArray>\n</FieldData>\n",
          (double)writer->step * writer->solver->domain.unit.time);
}

/* The arrays' declarations: of a piece, or with "P" before each tag of the whole. */
static void declare_arrays(FILE *file, const field_writer *writer, const box *piece) {
  const char *p = piece ? "" : "P";
  const size_t size = plan_value_size(&writer->solver->plan);
  node_array arrays[ICOSA_QUANTITIES];
  const int count = list_arrays(writer, arrays);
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
                (axis < 0 ? (uint64_t)(box_nodes(piece) * arrays[i].components) * size
                          : (uint64_t)(piece->to[axis] - piece->from[axis]) * sizeof(double));
    }
    fputs("/>\n", file);
  }
  fprintf(file, "</%sCoordinates>\n", p);
}

static void append_array(FILE *file, const flow_patch *patch, const box *piece,
                         const node_array *array) {
  enum { BATCH = 1024 };
  const step_plan *plan = &patch->solver->plan;
  const int columns = piece->to[0] - piece->from[0];
  const box batches = {
      {0},
      {divide_up(columns, BATCH), piece->to[1] - piece->from[1], piece->to[2] - piece->from[2]}};
  union {
    double doubles[3 * BATCH];
    float floats[3 * BATCH];
  } values;
  FOR_EACH_NODE (batch, batches) {
    const int first = batch[0] * BATCH, nodes = min_int(BATCH, columns - first);
    const size_t count = (size_t)nodes * (size_t)array->components;
    patch_along_row(patch, (int[]){first, batch[1], batch[2]}, nodes, array->first,
                    array->components, &values);
    if (fwrite(&values, plan_value_size(plan), count, file) != count) return;
  }
}

static void fill_piece(FILE *file, const void *context) {
  const field_writer *writer = context;
  const box piece = writes_pieces(writer) ? piece_of(writer, icosa_rank()) : all_written(writer);
  const icosa_sampling sampling =
      writer->output->uniform_fields ? ICOSA_EQUALLY_SPACED : ICOSA_AT_NODES;
  print_vtk_opening(file, "RectilinearGrid");
  print_extent(file, "WholeExtent", &piece);
  fputs(">\n", file);
  print_time(file, writer);
  fputs("<Piece", file);
  print_extent(file, "Extent", &piece);
  fputs(">\n", file);
  declare_arrays(file, writer, &piece);
  fputs("</Piece>\n</RectilinearGrid>\n<AppendedData encoding=\"raw\">\n_", file);
  node_array arrays[ICOSA_QUANTITIES];
  const char *ready = writer->snapshot.arrays;
  for (int i = 0, count = list_arrays(writer, arrays); i < count && !ferror(file); i++) {
    const uint64_t bytes = (uint64_t)(box_nodes(&piece) * arrays[i].components) *
                           plan_value_size(&writer->solver->plan);
    fwrite(&bytes, sizeof bytes, 1, file);
    if (ready)
      ready += fwrite(ready, 1, bytes, file);
    else
      append_array(file, &writer->snapshot.patch, &piece, &arrays[i]);
  }
  for (int a = 0; a < 3; a++) {
    const uint64_t bytes = (uint64_t)(piece.to[a] - piece.from[a]) * sizeof(double);
    fwrite(&bytes, sizeof bytes, 1, file);
    for (int node = piece.from[a]; node < piece.to[a]; node++)
      fwrite(&(double){sampled_position(&writer->solver->domain, a, sampling, node)},
             sizeof(double), 1, file);
  }
  fputs("\n</AppendedData>\n</VTKFile>\n", file);
}

#define PIECE_NAME "fields_%08lld.rank%d.vtr"

static void fill_whole(FILE *file, const void *context) {
  const field_writer *writer = context;
  print_vtk_opening(file, "PRectilinearGrid");
  const box all = all_written(writer);
  print_extent(file, "WholeExtent", &all);
  fputs(" GhostLevel=\"0\">\n", file);
  print_time(file, writer);
  declare_arrays(file, writer, NULL);
  for (int rank = 0; rank < ranks_count(); rank++) {
    const box piece = piece_of(writer, rank);
    fputs("<Piece", file);
    print_extent(file, "Extent", &piece);
    fprintf(file, " Source=\"" PIECE_NAME "\"/>\n", (long long)writer->step, rank);
  }
  fputs("</PRectilinearGrid>\n</VTKFile>\n", file);
}

static icosa_status list_step(const field_writer *writer, icosa_error *error) {
  return collection_append(writer->out, writer->solver->domain.unit.time, writer->step, error);
}

static icosa_status write_step(field_writer *writer, icosa_error *error) {
  const folder *out = writer->out;
  const long long step = writer->step;
  TRY(snapshot_await(&writer->snapshot, error));
  if (writes_pieces(writer))
    return write_file(path_in(out, PIECE_NAME, step, icosa_rank()), fill_piece, writer, error);
  if (icosa_rank() != 0) return ICOSA_OK;
  TRY(write_file(path_in(out, WHOLE_NAME, step, "vtr"), fill_piece, writer, error));
  return list_step(writer, error);
}

static icosa_status write_and_release(void *context, icosa_error *error) {
  field_writer *writer = context;
  const icosa_status status = write_step(writer, error);
  snapshot_release(&writer->snapshot);
  return status;
}

icosa_status fields_finish(field_writer *writer, icosa_error *error) {
  const icosa_status status = background_finish(&writer->job, error);
  snapshot_release(&writer->snapshot);
  return status;
}

icosa_status fields_publish(field_writer *writer, bool waiting, icosa_error *error) {
  double busy = !waiting && writer->job.busy;
  if (writer->unlisted) TRY(ranks_max(&busy, 1, error));
  if (busy > 0) return ICOSA_OK;
  const bool unlisted = writer->unlisted;
  writer->unlisted = false;
  TRY(fields_finish(writer, error));
  if (!unlisted) return ICOSA_OK;
  TRY(ranks_meet(error)); /* fails if any rank's piece has */
  if (icosa_rank() != 0) return ICOSA_OK;
  TRY(write_file(path_in(writer->out, WHOLE_NAME, (long long)writer->step, "pvtr"), fill_whole,
                 writer, error));
  return list_step(writer, error);
}

static void keep_resampled(const field_request *request, int64_t first, int64_t points,
                           const double *values) {
  const field_writer *writer = request->context;
  const box all = all_written(writer);
  node_array arrays[ICOSA_QUANTITIES];
  int64_t start = 0;
  for (int i = 0, count = list_arrays(writer, arrays); i < count && writer->snapshot.arrays;
       start += box_nodes(&all) * arrays[i++].components)
    for (int c = 0; c < arrays[i].components; c++)
      for (int64_t point = first; point < first + points; point++)
        plan_put(&writer->solver->plan, writer->snapshot.arrays,
                 start + point * arrays[i].components + c, *values++);
}

static icosa_status resample(field_writer *writer, icosa_solver *solver, icosa_error *error) {
  const box all = all_written(writer);
  node_array arrays[ICOSA_QUANTITIES];
  icosa_quantity quantities[2 * ICOSA_QUANTITIES];
  field_request request = {ICOSA_EQUALLY_SPACED,
                           {all.to[0], all.to[1], all.to[2]},
                           0,
                           quantities,
                           keep_resampled,
                           writer};
  for (int i = 0, count = list_arrays(writer, arrays); i < count; i++)
    for (int c = 0; c < arrays[i].components; c++)
      quantities[request.count++] = arrays[i].first + c;
  if (icosa_rank() == 0) {
    writer->snapshot.arrays =
        arena_alloc(&writer->snapshot.memory, (size_t)(box_nodes(&all) * request.count),
                    plan_value_size(&solver->plan));
    if (!writer->snapshot.arrays) return OUT_OF_MEMORY(error);
  }
  return read_whole_fields(solver, &request, error);
}

/* The background thread derives the arrays unless a GPU does. */
static icosa_status take_snapshot(field_writer *writer, icosa_solver *solver, icosa_error *error) {
  const bool closing = writer->output->closing_plane;
  if (writer->output->uniform_fields) return resample(writer, solver, error);
  if (!derives_arrays(solver)) return snapshot_take(solver, closing, &writer->snapshot, error);
  node_array arrays[ICOSA_QUANTITIES];
  const int count = list_arrays(writer, arrays);
  return snapshot_derive(solver, closing, count, arrays, &writer->snapshot, error);
}

icosa_status fields_write(field_writer *writer, icosa_solver *solver, icosa_error *error) {
  TRY(fields_publish(writer, true, error));
  writer->solver = solver;
  TRY(take_snapshot(writer, solver, error));
  writer->unlisted = writes_pieces(writer);
  writer->step = solver->state.step;
  for (int rank = 1; rank < ranks_count() && writes_pieces(writer) && icosa_rank() == 0; rank++) {
    const file_path piece = path_in(writer->out, PIECE_NAME, (long long)writer->step, rank);
    TRY(list_as_written(&piece, error));
  }
  background_start(&writer->job, "writing fields", write_and_release, writer);
  return ICOSA_OK;
}

bool fields_exist(const folder *out, int64_t step) {
  return access(path_in(out, WHOLE_NAME, (long long)step, "vtr").text, F_OK) == 0 ||
         access(path_in(out, WHOLE_NAME, (long long)step, "pvtr").text, F_OK) == 0;
}

icosa_status fields_cut(const folder *out, double time_step, int64_t last_kept,
                        icosa_error *error) {
  if (icosa_rank() != 0) return ICOSA_OK;
  TRY(folder_remove_after(out, "fields", last_kept, error));
  return collection_rebuild(out, time_step, error);
}
