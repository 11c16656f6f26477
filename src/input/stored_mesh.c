#include "input/stored_mesh.h"

#include "base/error.h"
#include "base/hdf5_files.h"
#include "icosa/solver.h"
#include "lattice/basis.h"

static icosa_status damaged(icosa_error *error) { return BAD_INPUT(error, "its mesh is damaged"); }

icosa_status hdf5_mesh_read(int64_t file, const char *example, arena *memory, icosa_arrays *arrays,
                            stored_mesh *mesh, icosa_error *error) {
  const hdf5_shape shape = hdf5_shape_of(file, example);
  const double cells = hdf5_shape_of(file, "mesh_cells").count / (2 * QUAD_NODES),
               edges = hdf5_shape_of(file, "edges_z").count;
  double order = 0;
  if (hdf5_shape_of(file, "order").count != 1 || !hdf5_read(file, "order", -1, &order) ||
      !(order >= 1 && order <= ICOSA_MAX_ORDER) || cells < 1 || cells > ICOSA_MAX_MESH_CELLS ||
      cells != floor(cells) || edges < 2 || edges > ICOSA_MAX_CELLS + 1 || shape.rank < 3)
    return damaged(error);
  const int n = (int)order + 1;
  const hsize_t *extent = shape.extent + shape.rank - 3;
  quad *quads = ARENA_NEW(memory, quad, cells);
  double *edges_z = ARENA_NEW(memory, double, edges);
  if (!quads || !edges_z) return OUT_OF_MEMORY(error);
  *mesh = (stored_mesh){(int)cells, n - 1, quads, extent[0] > 1 ? (int)edges - 1 : 0, edges_z};
  arrays->counts[0] = mesh->cells * n * n, arrays->counts[1] = 1,
  arrays->counts[2] = mesh->z_cells ? mesh->z_cells * n : 1;
  for (int a = 0; a < 3; a++)
    if (extent[2 - a] != (hsize_t)arrays->counts[a]) return damaged(error);
  return hdf5_read(file, "mesh_cells", -1, (double *)quads) &&
                 hdf5_read(file, "edges_z", -1, edges_z)
             ? ICOSA_OK
             : damaged(error);
}

icosa_status hdf5_mesh_flow_read(int64_t file, arena *memory, icosa_arrays *arrays,
                                 stored_mesh *mesh, icosa_error *error) {
  TRY(hdf5_mesh_read(file, icosa_quantity_name(ICOSA_DENSITY), memory, arrays, mesh, error));
  const double nodes = (double)arrays->counts[0] * arrays->counts[2];
  for (int array = 0; array <= ICOSA_PRESSURE; array++) {
    double *values = ARENA_NEW(memory, double, nodes);
    if (!values) return OUT_OF_MEMORY(error);
    if (hdf5_shape_of(file, icosa_quantity_name(array)).count != nodes ||
        !hdf5_read(file, icosa_quantity_name(array), -1, values))
      return damaged(error);
    arrays->values[array] = values;
  }
  return ICOSA_OK;
}

static vector2 point_in_cell(const basis *spaced, const double (*points)[3], vector2 rs) {
  double along_r[MAX_POINTS], along_s[MAX_POINTS];
  basis_values(spaced, rs.x, along_r), basis_values(spaced, rs.y, along_s);
  vector2 sum = {0, 0};
  for (int i = 0; i < spaced->points * spaced->points; i++)
    sum = point_plus(sum, along_r[i % spaced->points] * along_s[i / spaced->points],
                     (vector2){points[i][0], points[i][1]});
  return sum;
}

/* Works on each line of points that lie `stride` apart. */
static void move_to_nodes(const basis *spaced, int64_t count, int64_t stride, double *values) {
  const int n = spaced->points;
  const basis nodes = gauss_basis(n - 1);
  double weights[MAX_POINTS][MAX_POINTS], line[MAX_POINTS];
  for (int i = 0; i < n; i++)
    basis_values(spaced, nodes.point[i], weights[i]);
  for (int64_t index = 0; index < count / n; index++) {
    double *first = values + index / stride * stride * n + index % stride;
    for (int i = 0; i < n; i++)
      line[i] = first[i * stride];
    for (int i = 0; i < n; i++) {
      first[i * stride] = 0;
      for (int k = 0; k < n; k++)
        first[i * stride] += weights[i][k] * line[k];
    }
  }
}

icosa_status mesh_of_lagrange_cells(const double (*points)[3], int across, arena *memory,
                                    icosa_arrays *arrays, stored_mesh *mesh, icosa_error *error) {
  const int64_t in_layer = arrays->counts[0], layers = arrays->counts[2];
  if (across < 3 || across > MAX_POINTS || in_layer % (across * across) || arrays->counts[1] != 1 ||
      (layers > 1 && layers % across))
    return damaged(error);
  basis spaced = {.points = across};
  for (int i = 0; i < across; i++)
    spaced.point[i] = i / (across - 1.0);
  quad *quads = ARENA_NEW(memory, quad, in_layer / across / across);
  double *edges_z = ARENA_NEW(memory, double, layers / across + 1);
  if (!quads || !edges_z) return OUT_OF_MEMORY(error);
  *mesh = (stored_mesh){(int)(in_layer / across / across), across - 1, quads,
                        (int)(layers / across), edges_z};
  for (int cell = 0; cell < mesh->cells; cell++)
    for (int k = 0; k < QUAD_NODES; k++)
      quads[cell].node[k] = point_in_cell(&spaced, points + (int64_t)cell * across * across,
                                          k == CENTRE ? (vector2){0.5, 0.5}
                                                      : on_side(k % 4, k < FIRST_MIDDLE ? 0 : 0.5));
  for (int edge = 0; edge <= mesh->z_cells; edge++)
    edges_z[edge] = points[(edge ? edge * across - 1 : 0) * in_layer][2];
  for (int array = 0; array <= ICOSA_PRESSURE; array++)
    for (int a = 0; a < (layers > 1 ? 3 : 2); a++)
      move_to_nodes(&spaced, in_layer * layers, (int64_t[]){1, across, in_layer}[a],
                    (double *)arrays->values[array]);
  return ICOSA_OK;
}
