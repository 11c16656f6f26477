/* The fields of a box in VTK's format for rectilinear grids. */
#include "output/collection.h"
#include "output/field_files.h"

static int written_nodes(const field_writer *writer, int a) {
  const flow_grid *grid = writer->view.domain->grid;
  return grid->nodes[a] +
         (writer->wanted->closing_plane && grid->periodic[a] && a < grid->dimensions);
}

node_range box_points(const field_writer *writer) {
  return (node_range){
      {0}, {written_nodes(writer, 0), written_nodes(writer, 1), written_nodes(writer, 2)}};
}

/* VTK needs pieces to overlap by one node. */
static node_range piece_of(const field_writer *writer, int rank) {
  return view_piece(&writer->view, rank, writer->wanted->closing_plane);
}

static void print_extent(FILE *file, const char *attribute, const node_range *b) {
  fprintf(file, " %s=\"%d %d %d %d %d %d\"", attribute, b->from[0], b->to[0] - 1, b->from[1],
          b->to[1] - 1, b->from[2], b->to[2] - 1);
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

void fill_piece(FILE *file, const void *context) {
  const field_writer *writer = context;
  const node_range piece =
      writes_pieces(writer) ? piece_of(writer, icosa_rank()) : box_points(writer);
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

void fill_whole(FILE *file, const void *context) {
  const field_writer *writer = context;
  print_vtk_opening(file, "PRectilinearGrid");
  const node_range all = box_points(writer);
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
