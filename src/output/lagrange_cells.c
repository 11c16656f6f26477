/* The fields of a mesh as VTK's Lagrange cells, which hold the solver's polynomials exactly. Each
 * cell has its own equally spaced points, so the jumps between cells stay. The points are numbered
 * as the nodes are: by layer, by cell, and within the cell. */
#include "base/numbers.h"
#include "output/collection.h"
#include "output/field_files.h"

enum { VTK_LAGRANGE_QUADRILATERAL = 70, VTK_LAGRANGE_HEXAHEDRON = 72 };

/* A curved side needs three points. */
static int points_across(const flow_grid *grid) { return max_int(3, grid->cell.points); }

node_range lagrange_points(const field_writer *writer) {
  const flow_grid *grid = writer->view.domain->grid;
  const int n = points_across(grid);
  return (node_range){
      {0}, {grid->mesh->cell_count * n * n, 1, grid->dimensions == 3 ? grid->cells[2] * n : 1}};
}

/* VTK lists a cell's corners, its edges, its faces and its inside, each in rising order. A part is
 * written as the place of its points along r, s and z: at the low end, at the high end, or between.
 */
static int list_points(int n, bool extruded, int (*points)[3]) {
  static const char *const QUADRILATERAL[] = {"lll", "hll", "hhl", "lhl", "bll",
                                              "hbl", "bhl", "lbl", "bbl", NULL};
  static const char *const HEXAHEDRON[] = {"lll", "hll", "hhl", "lhl", "llh", "hlh", "hhh",
                                           "lhh", "bll", "hbl", "bhl", "lbl", "blh", "hbh",
                                           "bhh", "lbh", "llb", "hlb", "hhb", "lhb", "lbb",
                                           "hbb", "blb", "bhb", "bbl", "bbh", "bbb", NULL};
  int count = 0;
  for (const char *const *part = extruded ? HEXAHEDRON : QUADRILATERAL; *part; part++) {
    node_range range;
    for (int a = 0; a < 3; a++) {
      range.from[a] = (*part)[a] == 'l' ? 0 : (*part)[a] == 'b' ? 1 : n - 1;
      range.to[a] = (*part)[a] == 'b' ? n - 1 : range.from[a] + 1;
    }
    FOR_EACH_NODE (at, range)
      points[count][0] = at[0], points[count][1] = at[1], points[count++][2] = at[2];
  }
  return count;
}

static void write_points(FILE *file, const flow_grid *grid, int layers) {
  const int n = points_across(grid);
  for (int layer = 0; layer < layers && !ferror(file); layer++) {
    const double *edges = grid->edges[2] + layer / n,
                 z = edges[0] + (edges[1] - edges[0]) * (layer % n) / (n - 1);
    for (int cell = 0; cell < grid->mesh->cell_count; cell++) {
      const quad_map map = map_of(&grid->mesh->cells[cell]);
      for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++) {
          const vector2 at = map_point(&map, (vector2){i / (n - 1.0), j / (n - 1.0)}).at;
          fwrite((double[]){at.x, at.y, z}, sizeof(double), 3, file);
        }
    }
  }
}

static void write_cells(FILE *file, const flow_grid *grid) {
  int points[MAX_POINTS * MAX_POINTS * MAX_POINTS][3];
  const int n = points_across(grid), count = list_points(n, grid->dimensions == 3, points);
  const int64_t in_plane = grid->mesh->cell_count, cells = in_plane * grid->cells[2];
  fwrite(&(uint64_t){(uint64_t)(cells * count) * sizeof(int64_t)}, sizeof(uint64_t), 1, file);
  for (int64_t cell = 0; cell < cells && !ferror(file); cell++)
    for (int i = 0; i < count; i++)
      fwrite(&(int64_t){(((cell / in_plane * n + points[i][2]) * in_plane + cell % in_plane) * n +
                         points[i][1]) *
                            n +
                        points[i][0]},
             sizeof(int64_t), 1, file);
  fwrite(&(uint64_t){(uint64_t)cells * sizeof(int64_t)}, sizeof(uint64_t), 1, file);
  for (int64_t cell = 1; cell <= cells; cell++)
    fwrite(&(int64_t){cell * count}, sizeof(int64_t), 1, file);
  fwrite(&cells, sizeof cells, 1, file);
  for (int64_t cell = 0; cell < cells; cell++)
    fputc(grid->dimensions == 3 ? VTK_LAGRANGE_HEXAHEDRON : VTK_LAGRANGE_QUADRILATERAL, file);
}

static void declare(FILE *file, const char *type, const char *name, int components, uint64_t bytes,
                    uint64_t *offset) {
  fprintf(file,
          "<DataArray type=\"%s\" Name=\"%s\" NumberOfComponents=\"%d\" format=\"appended\" "
          "offset=\"%llu\"/>\n",
          type, name, components, (unsigned long long)*offset);
  *offset += sizeof bytes + bytes;
}

/* VTK passes over the piece's last two attributes, by which icosa reads the file back. */
static void declare_all(FILE *file, const field_writer *writer, const node_range *all) {
  const flow_grid *grid = writer->view.domain->grid;
  const uint64_t points = (uint64_t)count_nodes(all),
                 cells = (uint64_t)grid->mesh->cell_count * (uint64_t)grid->cells[2];
  uint64_t offset = 0;
  fprintf(file,
          "<Piece NumberOfPoints=\"%llu\" NumberOfCells=\"%llu\" Extent=\"0 %d 0 0 0 %d\" "
          "PointsAcross=\"%d\">\n<PointData Scalars=\"density\" Vectors=\"velocity\">\n",
          (unsigned long long)points, (unsigned long long)cells, all->to[0] - 1, all->to[2] - 1,
          points_across(grid));
  for (const node_array *array = writer->arrays; array < writer->arrays + writer->count; array++)
    declare(file, value_size(writer) == sizeof(float) ? "Float32" : "Float64", name_of(array),
            array->components, points * (uint64_t)array->components * value_size(writer), &offset);
  fputs("</PointData>\n<Points>\n", file);
  declare(file, "Float64", "points", 3, points * sizeof(double[3]), &offset);
  fputs("</Points>\n<Cells>\n", file);
  declare(file, "Int64", "connectivity", 1, points * sizeof(int64_t), &offset);
  declare(file, "Int64", "offsets", 1, cells * sizeof(int64_t), &offset);
  declare(file, "UInt8", "types", 1, cells, &offset);
  fputs("</Cells>\n</Piece>\n", file);
}

void fill_lagrange_cells(FILE *file, const void *context) {
  const field_writer *writer = context;
  const node_range all = lagrange_points(writer);
  print_vtk_opening(file, "UnstructuredGrid");
  fputs(">\n", file);
  print_time(file, writer);
  declare_all(file, writer, &all);
  fputs("</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_", file);
  const char *values = writer->resampled;
  for (int i = 0; i < writer->count && !ferror(file); i++) {
    const uint64_t bytes =
        (uint64_t)(count_nodes(&all) * writer->arrays[i].components) * value_size(writer);
    fwrite(&bytes, sizeof bytes, 1, file);
    values += fwrite(values, 1, bytes, file);
  }
  fwrite(&(uint64_t){(uint64_t)count_nodes(&all) * sizeof(double[3])}, sizeof(uint64_t), 1, file);
  write_points(file, writer->view.domain->grid, all.to[2]);
  write_cells(file, writer->view.domain->grid);
  fputs("\n</AppendedData>\n</VTKFile>\n", file);
}
