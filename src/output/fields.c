/* The fields for ParaView: a file for each step, and fields.pvd, which lists the
 * steps. A thread of its own writes them while the solver goes on. */
#include "base/error.h"
#include "output/collection.h"
#include "output/field_files.h"
#include "output/results.h"
#include "parallel/ranks.h"

#include <stdlib.h>

static node_range all_written(const field_writer *writer) {
  return (writer->view.domain->grid->mesh ? lagrange_points : box_points)(writer);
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
  const bool on_mesh = writer->view.domain->grid->mesh;
  TRY(write_file(path_in(out, WHOLE_NAME, step, on_mesh ? "vtu" : "vtr"),
                 on_mesh ? fill_lagrange_cells : fill_piece, writer, error));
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
  TRY(is_resampled(writer) ? resample(writer, error)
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
  double missing = icosa_rank() == 0 && !fields_ending(o->out, view->step);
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
                                   "fields@(.pvd|_" STEP_PATTERN
                                   "@(.vtr|.vtu|.pvtr|.rank+([0-9]).vtr))",
                                   sizeof(field_writer),
                                   find,
                                   write_fields,
                                   make_up,
                                   cut,
                                   finish,
                                   release};
