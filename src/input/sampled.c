#include "input/sampled.h"

#include "base/error.h"
#include "base/numbers.h"

#include <math.h>

/* Unless the positions are the nodes of cells, the values are interpolated through this many
 * points. */
enum { STENCIL = 6 };

/* A share of the spacing. Positions may have been stored in single precision. */
static const double SLACK = 1e-3;

/* The share of a grid by which two meshes of one curved boundary may differ. */
static const double CURVE_SLACK = 0.02;

static bool fills_cells(const double *x, int count, const basis *cell, bool wraps, double *edges) {
  const int known = cell->points - wraps;
  for (int first = 0, i = 0; first + known <= count; first += cell->stride, i++) {
    const double width =
                     (x[first + known - 1] - x[first]) / (cell->point[known - 1] - cell->point[0]),
                 edge = x[first] - cell->point[0] * width;
    const double slack = SLACK * width / cell->points;
    if (i > 0 && fabs(edge - edges[i]) > slack) return false;
    edges[i] = edge, edges[i + 1] = edge + width;
    for (int k = 0; k < known; k++)
      if (fabs(edge + cell->point[k] * width - x[first + k]) > slack) return false;
  }
  return true;
}

/* Lobatto points of order 1 and 2 are equally spaced, and so cannot be told from other grids. */
static icosa_status recognise_cells(const double *x, int count, arena *memory, grid_axis *axis,
                                    icosa_error *error) {
  double *edges = ARENA_NEW(memory, double, count + 1);
  if (!edges) return OUT_OF_MEMORY(error);
  for (int order = ICOSA_MAX_ORDER; order > 0; order--)
    for (int lobatto = 0; lobatto <= (order > 2); lobatto++) {
      const basis cell = lobatto ? lobatto_basis(order) : gauss_basis(order);
      const int cells = count / cell.stride, beyond = count % cell.stride;
      const bool wraps = lobatto && beyond == 0;
      if (beyond <= lobatto && count > 3 && fills_cells(x, count, &cell, wraps, edges))
        return axis_create(&(icosa_axis){.cells = cells, .edges = edges}, cell, wraps, memory, axis,
                           error);
    }
  return ICOSA_OK;
}

/* Copies the arrays, so that their positions along an axis rise. */
static icosa_status reverse_axis(icosa_arrays *arrays, int a, arena *memory, icosa_error *error) {
  const int *n = arrays->counts;
  const int64_t stride = a == 0 ? 1 : a == 1 ? n[0] : (int64_t)n[0] * n[1];
  for (int array = -1; array < ICOSA_STATE_ARRAYS; array++) {
    const double **values = array < 0 ? &arrays->positions[a] : &arrays->values[array];
    const int64_t count = array < 0 ? n[a] : (int64_t)n[0] * n[1] * n[2],
                  step = array < 0 ? 1 : stride;
    double *reversed = *values ? ARENA_NEW(memory, double, count) : NULL;
    if (*values && !reversed) return OUT_OF_MEMORY(error);
    for (int64_t i = 0; reversed && i < count; i++)
      reversed[i] = (*values)[i + (n[a] - 1 - 2 * (i / step % n[a])) * step];
    *values = reversed;
  }
  return ICOSA_OK;
}

static icosa_status find_positions(icosa_arrays *arrays, int a, const flow_grid *grid,
                                   arena *memory, icosa_error *error) {
  const int count = arrays->counts[a];
  if (arrays->positions[a] && arrays->positions[a][count - 1] < arrays->positions[a][0])
    TRY(reverse_axis(arrays, a, memory, error));
  const double *given = arrays->positions[a];
  for (int i = 1; i < count && given; i++)
    if (!(given[i] > given[i - 1] && isfinite(given[i] - given[i - 1])))
      return BAD_INPUT(error,
                       "its positions along %c must all rise or all fall, but %g is next to %g",
                       "xyz"[a], given[i], given[i - 1]);
  if (given) return ICOSA_OK;
  double *spaced = ARENA_NEW(memory, double, count);
  for (int i = 0; spaced && i < count; i++)
    spaced[i] = grid->from[a] + grid->length[a] * i / max_int(1, count - !grid->periodic[a]);
  arrays->positions[a] = spaced;
  return spaced ? ICOSA_OK : OUT_OF_MEMORY(error);
}

static icosa_status refuse_extent(int a, double from, double to, const flow_grid *grid,
                                  icosa_error *error) {
  const char name = "xyz"[a];
  return BAD_INPUT(
      error,
      "it does not cover the grid: its %c runs from %.7g to %.7g, and the grid's from %.7g to %.7g",
      name, from, to, grid->from[a], grid->to[a]);
}

/* Values that are not on cells' nodes reach one spacing past their ends, so that the data of a
 * finite-volume grid covers its box. */
static icosa_status fit_axis(const double *x, int count, const flow_grid *grid, int a,
                             sampled_axis *axis, icosa_error *error) {
  const double first_gap = x[1] - x[0], last_gap = x[count - 1] - x[count - 2],
               slack = SLACK * last_gap;
  const bool has_cells = axis->cells.cells > 0;
  const double from = has_cells ? axis_edge(&axis->cells, 0) : x[0],
               to = has_cells ? axis_edge(&axis->cells, axis->cells.cells) : x[count - 1];
  const double left_open = grid->length[a] - (to - from);
  if (grid->periodic[a] && left_open > -slack &&
      left_open < (has_cells ? slack : 1.5 * fmax(first_gap, last_gap))) {
    axis->period = grid->length[a], axis->distinct = count - (left_open < slack);
    return ICOSA_OK;
  }
  if (grid->from[a] > from - !has_cells * first_gap - slack &&
      grid->to[a] < to + !has_cells * last_gap + slack)
    return ICOSA_OK;
  return refuse_extent(a, from, to, grid, error);
}

static bool must_be_positive(const sampled_flow *flow, int array) {
  return array == ICOSA_PRESSURE ? !flow->pressure_is_gauge
                                 : array < ICOSA_VELOCITY_X || array > ICOSA_VELOCITY_Z;
}

static void summed_moments(sampled_flow *flow, int array) {
  const int *n = flow->arrays.counts;
  const int64_t count = (int64_t)n[0] * n[1] * n[2];
  const double *values = flow->arrays.values[array];
  for (int64_t i = 0; values && i < count; i++) {
    flow->means[array] += (values[i] - values[0]) / (double)count;
    flow->pressure_is_gauge |= array == ICOSA_PRESSURE && values[i] <= 0;
  }
  if (values) flow->means[array] += values[0];
}

/* Of a value; on a mesh, of its cell. */
static vector place_of(const sampled_flow *flow, int64_t i) {
  const int *n = flow->arrays.counts;
  const double *const *x = flow->arrays.positions;
  if (!flow->stored.cells)
    return (vector){{x[0][i % n[0]], x[1][i / n[0] % n[1]], x[2][i / n[0] / n[1]]}};
  const vector2 centre = flow->stored.quads[i % n[0] / (n[0] / flow->stored.cells)].node[CENTRE];
  return (vector){{centre.x, centre.y, axis_position(&flow->axes[2].cells, (int)(i / n[0]))}};
}

static icosa_status check_values(const sampled_flow *flow, int array, icosa_error *error) {
  const icosa_arrays *arrays = &flow->arrays;
  const int *n = arrays->counts;
  const double *values = arrays->values[array];
  for (int64_t i = 0; values && i < (int64_t)n[0] * n[1] * n[2]; i++)
    if (!isfinite(values[i]) || (must_be_positive(flow, array) && values[i] <= 0))
      return BAD_INPUT(error, "its %s is %s at (%g, %g, %g)", icosa_quantity_name(array),
                       isnan(values[i])   ? "NaN"
                       : isinf(values[i]) ? "infinite"
                                          : "not positive",
                       place_of(flow, i).at[0], place_of(flow, i).at[1], place_of(flow, i).at[2]);
  return ICOSA_OK;
}

/* A box may start from a mesh that has holes where its bodies are, so only the extents must agree.
 */
static icosa_status fit_mesh(sampled_flow *flow, const flow_grid *grid, arena *memory,
                             icosa_error *error) {
  const stored_mesh *stored = &flow->stored;
  const int n = stored->order + 1, *counts = flow->arrays.counts;
  if (counts[0] != stored->cells * n * n || counts[1] != 1 ||
      counts[2] != max_int(1, stored->z_cells * n))
    return BAD_INPUT(error, "it has %d x %d x %d values, and the mesh %d x 1 x %d nodes", counts[0],
                     counts[1], counts[2], stored->cells * n * n, max_int(1, stored->z_cells * n));
  for (int cell = 0; cell < stored->cells; cell++)
    if (!(quad_quality(&stored->quads[cell]) > 0)) return BAD_INPUT(error, "its mesh is damaged");
  flow->mesh = (quad_mesh){stored->cells, .cells = (quad *)stored->quads};
  TRY(quad_mesh_index(&flow->mesh, memory, error));
  flow->axes[0].cells.cell = gauss_basis(stored->order);
  grid_axis *z = &flow->axes[2].cells;
  *z = flat_axis();
  if (stored->z_cells)
    TRY(axis_create(&(icosa_axis){.cells = stored->z_cells, .edges = stored->edges_z},
                    gauss_basis(stored->order), false, memory, z, error));
  const rectangle extent = flow->mesh.tree.nodes[0];
  const double from[3] = {extent.low.x, extent.low.y, axis_edge(z, 0)},
               to[3] = {extent.high.x, extent.high.y, axis_edge(z, z->cells)};
  for (int a = 0; a < (stored->z_cells ? 3 : 2); a++)
    if (!(fmax(from[a] - grid->from[a], grid->to[a] - to[a]) <= CURVE_SLACK * grid->length[a]))
      return refuse_extent(a, from[a], to[a], grid, error);
  return ICOSA_OK;
}

icosa_status sampled_create(const icosa_arrays *arrays, const stored_mesh *mesh,
                            const flow_grid *grid, arena *memory, sampled_flow *flow,
                            icosa_error *error) {
  const int dimensions = grid->dimensions;
  *flow = (sampled_flow){.arrays = *arrays, .stored = *mesh};
  if (dimensions == 2 && arrays->counts[2] > 1)
    return BAD_INPUT(error, "its shape has %d values along z, and the grid is 2-D",
                     arrays->counts[2]);
  if (mesh->cells) TRY(fit_mesh(flow, grid, memory, error));
  for (int a = 0; a < 3 && !mesh->cells; a++) {
    const int count = flow->axes[a].distinct = arrays->counts[a];
    if (count < 1) return BAD_INPUT(error, "its shape has %d values along %c", count, "xyz"[a]);
    TRY(find_positions(&flow->arrays, a, grid, memory, error));
    if (count == 1) continue;
    TRY(recognise_cells(flow->arrays.positions[a], count, memory, &flow->axes[a].cells, error));
    TRY(fit_axis(flow->arrays.positions[a], count, grid, a, &flow->axes[a], error));
  }
  for (int array = 0; array < ICOSA_STATE_ARRAYS; array++) {
    summed_moments(flow, array);
    TRY(check_values(flow, array, error));
  }
  return ICOSA_OK;
}

typedef struct {
  int count, index[MAX_POINTS], nearest;
  double weight[MAX_POINTS];
} stencil;

static void weigh_cell(const grid_axis *axis, double x, stencil *s) {
  const int cell = axis_find_cell(axis, x);
  s->count = axis->cell.points;
  basis_values(&axis->cell, (x - axis_edge(axis, cell)) / axis_width(axis, cell), s->weight);
  for (int k = 0; k < s->count; k++)
    s->index[k] = (cell * axis->cell.stride + k) % axis->nodes;
}

static void weigh_neighbours(const sampled_axis *axis, const double *positions, double x,
                             stencil *s) {
  const int count = axis->distinct;
  int below = 0;
  for (int above = count; above - below > 1;)
    *(positions[(below + above) / 2] <= x ? &below : &above) = (below + above) / 2;
  s->count = axis->period > 0 ? STENCIL : min_int(STENCIL, count);
  int first = below + 1 - STENCIL / 2;
  if (axis->period == 0) first = max_int(0, min_int(first, count - s->count));
  basis near = {.points = s->count};
  for (int k = 0; k < s->count; k++) {
    s->index[k] = modulo(first + k, count);
    near.point[k] = positions[s->index[k]] + axis->period * (first + k - s->index[k]) / count;
  }
  basis_values(&near, x, s->weight);
}

static stencil stencil_at(const sampled_axis *axis, const double *positions, double x) {
  stencil s = {0};
  const double from = axis->cells.cells ? axis_edge(&axis->cells, 0) : positions[0];
  if (axis->period > 0) x -= axis->period * floor((x - from) / axis->period);
  if (axis->cells.cells)
    weigh_cell(&axis->cells, x, &s);
  else
    weigh_neighbours(axis, positions, x, &s);
  return s;
}

/* Within a cell of a mesh, r and s take the places of x and y. */
static void stencils_on_mesh(const sampled_flow *flow, const double position[3], stencil s[3]) {
  const basis *cell = &flow->axes[0].cells.cell;
  const mesh_place place =
      quad_mesh_locate(&flow->mesh, (vector2){position[0], position[1]}, INFINITY);
  s[0] = s[1] = s[2] = (stencil){.count = cell->points};
  basis_values(cell, place.rs.x, s[0].weight), basis_values(cell, place.rs.y, s[1].weight);
  for (int k = 0; k < cell->points; k++)
    s[0].index[k] = max_int(0, place.cell) * cell->points * cell->points + k, s[1].index[k] = k;
  weigh_cell(&flow->axes[2].cells, position[2], &s[2]);
}

void sampled_at(const sampled_flow *flow, const double position[3],
                double values[ICOSA_STATE_ARRAYS]) {
  const int64_t plane = (int64_t)flow->arrays.counts[0] * flow->arrays.counts[1],
                columns = flow->stored.cells ? flow->stored.order + 1 : flow->arrays.counts[0];
  stencil s[3];
  if (flow->stored.cells) stencils_on_mesh(flow, position, s);
  for (int a = 0; a < 3; a++) {
    if (!flow->stored.cells)
      s[a] = stencil_at(&flow->axes[a], flow->arrays.positions[a], position[a]);
    for (int k = 0; k < s[a].count; k++)
      if (s[a].weight[k] > s[a].weight[s[a].nearest]) s[a].nearest = k;
  }
  const int64_t nearest = s[2].index[s[2].nearest] * plane + s[1].index[s[1].nearest] * columns +
                          s[0].index[s[0].nearest];
  bool undershoots = false;
  for (int array = 0; array < ICOSA_STATE_ARRAYS; array++) {
    const double *all = flow->arrays.values[array];
    values[array] = 0;
    for (int k = 0; all && k < s[2].count; k++)
      for (int j = 0; j < s[1].count; j++) {
        const double *row = all + s[2].index[k] * plane + s[1].index[j] * columns;
        double sum = 0;
        for (int i = 0; i < s[0].count; i++)
          sum += s[0].weight[i] * row[s[0].index[i]];
        values[array] += s[2].weight[k] * s[1].weight[j] * sum;
      }
    undershoots |= all && must_be_positive(flow, array) && values[array] < all[nearest] / 2;
  }
  /* A polynomial through a strong jump would undershoot to a negative density or pressure. */
  for (int array = 0; array < ICOSA_STATE_ARRAYS && undershoots; array++)
    if (flow->arrays.values[array]) values[array] = flow->arrays.values[array][nearest];
}
