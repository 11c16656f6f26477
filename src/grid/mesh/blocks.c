/* Assembles the streaming on a mesh from the overlaps of its cells. docs/meshes.md has the method.
 * The threads integrate a batch of cells at a time. One thread then files the results in a fixed
 * order, so that they do not depend on the number of threads. */
#include "base/error.h"
#include "base/numbers.h"
#include "grid/mesh/gather.h"

#include <omp.h>
#include <string.h>
#include <sys/mman.h>

enum { MAX_MATRIX = MAX_CELL_NODES * MAX_CELL_NODES, ITEMS_A_THREAD = 128 };

/* The share of the mesh that may lie on lines too short for a step. */
static const double MAX_STRANDED = 0.01;

/* An item is a cell and a direction. They are numbered as in STREAM_FIRST. */
typedef struct {
  mesh_subdomain *sub;
  const cell_space *space;
  path_space paths;
  arena memory;
  int direction_of[ICOSA_MAX_VELOCITIES], velocity_of[ICOSA_MAX_VELOCITIES], directions;
  double *normalisers; /* C, by cell */
  /* By cell and direction: the own block less M and before its fix-up, and then the vector r. */
  double *own;
  int *first;
  edge_fluxes fluxes;
  double stranded;
  int batch_start;
  overlap_list *batch;
  path_tracer *tracers; /* of each thread */
} assembly;

/* Returns the new bytes, which are zeros; NULL without memory. */
static void *append(growing_table *table, size_t bytes) {
  if (table->bytes + bytes > table->room) {
    const size_t room = (table->room + table->room / 4 + bytes + (2 << 20)) >> 21 << 21;
    void *grown = table->values ? mremap(table->values, table->room, room, MREMAP_MAYMOVE)
                                : mmap(NULL, room, PROT_READ | PROT_WRITE,
                                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (grown == MAP_FAILED) return NULL;
    madvise(grown, room, MADV_HUGEPAGE);
    table->values = grown, table->room = room;
  }
  return table->values + (table->bytes += bytes) - bytes;
}

void free_blocks(mesh_subdomain *sub) {
  for (growing_table *table = &sub->blocks; table;
       table = table == &sub->blocks ? &sub->weights : NULL) {
    if (table->values) munmap(table->values, table->room);
    *table = (growing_table){0};
  }
}

static size_t matrix_size(const assembly *a) {
  return (size_t)a->space->nodes * (size_t)a->space->nodes;
}
static int cell_of_item(const assembly *a, int item) {
  return a->paths.mesh->tree.order[item / a->directions];
}
static double *normaliser_of(const assembly *a, int cell) {
  return a->normalisers + (size_t)cell * matrix_size(a);
}
static const double *areas_of(const assembly *a, int cell) {
  return a->sub->areas + (int64_t)cell * a->space->nodes;
}
static bool is_damped(const assembly *a) {
  return a->sub->domain->problem.scheme.streaming == ICOSA_DAMPED;
}

static double *own_of(const assembly *a, int cell, int direction) {
  return a->own + ((size_t)cell * (size_t)a->directions + (size_t)direction) *
                      (matrix_size(a) + (size_t)a->space->nodes);
}

static vector2 shift_of(const assembly *a, int direction) {
  const double *xi = a->sub->plan.set.velocity[a->velocity_of[direction]];
  return hypot(xi[0], xi[1]) < 1e-13
             ? (vector2){0, 0}
             : point_times(lattice_length(a->sub->domain), (vector2){xi[0], xi[1]});
}

static int turned_direction(const assembly *a, int turn, int direction) {
  return a->direction_of[a->paths.turns->image[turn][a->velocity_of[direction]]];
}

static icosa_status normalise_cell(const mesh_subdomain *sub, int cell, void *context,
                                   icosa_error *error) {
  const assembly *a = context;
  const quad *q = &sub->grid->mesh.cells[cell];
  if (find_normaliser(a->space, q, areas_of(a, cell), normaliser_of(a, cell))) return ICOSA_OK;
  return BAD_INPUT(error, "grid.mesh: the cell at (%g, %g) is too distorted for grid.order = %d",
                   q->node[CENTRE].x, q->node[CENTRE].y, sub->domain->problem.order);
}

/* Replaces B by C^T B C, or for an edge by C^T B. */
static void normalise_block(const assembly *a, int cell, int source, double *block) {
  double product[MAX_MATRIX];
  const int columns = is_boundary_link(source) ? a->space->line.points : a->space->nodes;
  multiply_cell_matrix(a->space, normaliser_of(a, cell), true, block, columns, product);
  if (is_boundary_link(source))
    memcpy(block, product, (size_t)(a->space->nodes * columns) * sizeof *block);
  else
    multiply_cell_matrix(a->space, product, false, normaliser_of(a, source), columns, block);
}

static bool is_own(const overlap *o, int cell) { return o->source == cell && o->turn == NO_TURN; }

static icosa_status integrate_item(const mesh_subdomain *sub, int index, void *context,
                                   icosa_error *error) {
  (void)sub;
  const assembly *a = context;
  const int item = a->batch_start + index, cell = cell_of_item(a, item);
  overlap_list *list = &a->batch[index];
  TRY(find_overlaps(&a->paths, a->space, cell, shift_of(a, item % a->directions),
                    &a->tracers[omp_get_thread_num()], list, error));
  for (const overlap *o = list->items; o < list->items + list->count; o++)
    if (!is_own(o, cell)) normalise_block(a, cell, o->source, o->block);
  return ICOSA_OK;
}

/* Takes half of a Gram matrix from the own block. Its row sums go into r, with this sign. */
static void take_gram(const assembly *a, double *own, const double *gram, double sign) {
  const int n = a->space->nodes;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      own[i * n + j] -= gram[i * n + j] / 2, own[n * n + i] += sign * gram[i * n + j] / 2;
}

/* Adds a normalised block to its place among the weights, which is column by column. The rows are
 * yet to be divided by their areas. */
static void store_block(const assembly *a, const double *block, int columns, int64_t weights) {
  const step_plan *plan = &a->sub->plan;
  for (int row = 0; row < a->space->nodes; row++)
    for (int column = 0; column < columns; column++) {
      const int64_t at = weights + (int64_t)column * a->sub->mesh.layout.pitch + row;
      plan_put(plan, a->sub->weights.values, at,
               plan_get(plan, a->sub->weights.values, at) + block[row * columns + column]);
    }
}

static icosa_status add_block(const assembly *a, int source, int turn, int64_t *weights,
                              icosa_error *error) {
  mesh_subdomain *sub = a->sub;
  const size_t size = plan_value_size(&sub->plan),
               columns =
                   (size_t)(is_boundary_link(source) ? a->space->line.points : a->space->nodes);
  *weights = (int64_t)(sub->weights.bytes / size);
  mesh_block *block = append(&sub->blocks, sizeof *block);
  if (!block || !append(&sub->weights, columns * (size_t)sub->mesh.layout.pitch * size))
    return SYSTEM_FAILURE(error, "out of memory, with %.3g MB of the mesh's blocks made",
                          (double)sub->weights.bytes / 1e6);
  *block = (mesh_block){source, turn, *weights};
  return ICOSA_OK;
}

/* The matrix that finishes every block of a cell: the filter, if there is one, times D^-1. */
static void find_finish(const assembly *a, int cell, double *finish) {
  const int n = a->space->nodes;
  const double spacing = quad_thickness(&a->paths.mesh->cells[cell]) / a->space->line.points /
                         lattice_length(a->sub->domain);
  if (is_damped(a)) find_filter(a->space, areas_of(a, cell), spacing, finish);
  for (int i = 0; i < n * n; i++)
    finish[i] = (is_damped(a) ? finish[i] : i % (n + 1) == 0) / areas_of(a, cell)[i % n];
}

/* The paths that meet an edge first and those that meet it later share one block. */
static icosa_status file_block(const assembly *a, int item, const overlap *o, const double *finish,
                               icosa_error *error) {
  const mesh_block *blocks = (const mesh_block *)(void *)a->sub->blocks.values;
  const int columns = is_boundary_link(o->source) ? a->space->line.points : a->space->nodes;
  int64_t weights = -1;
  for (size_t i = (size_t)a->first[item]; i < a->sub->blocks.bytes / sizeof *blocks; i++)
    if (blocks[i].source == o->source && blocks[i].turn == o->turn) weights = blocks[i].weights;
  if (weights < 0) TRY(add_block(a, o->source, o->turn, &weights, error));
  double finished[MAX_MATRIX];
  multiply_cell_matrix(a->space, finish, false, o->block, columns, finished);
  store_block(a, finished, columns, weights);
  return ICOSA_OK;
}

/* The own block comes first, and gets its weights once all cells are done. What leaves through an
 * open edge is what the opposite velocity takes in. */
static icosa_status file_item(assembly *a, int item, const overlap_list *list, const double *finish,
                              icosa_error *error) {
  const int cell = cell_of_item(a, item), direction = item % a->directions;
  double *own = own_of(a, cell, direction);
  if (a->sub->blocks.bytes / sizeof(mesh_block) > INT32_MAX / 2)
    return BAD_INPUT(error, "grid.mesh: it needs over a billion blocks");
  a->first[item] = (int)(a->sub->blocks.bytes / sizeof(mesh_block));
  if (point_length(shift_of(a, direction)) > 0 || is_damped(a))
    TRY(add_block(a, cell, NO_TURN, &(int64_t){0}, error));
  take_gram(a, own, list->arrivals, -1);
  a->stranded += list->stranded / a->directions;
  for (const overlap *o = list->items; o < list->items + list->count; o++) {
    const int source_direction = turned_direction(a, o->turn, direction);
    if (!is_boundary_link(o->source))
      take_gram(a, own_of(a, o->source, source_direction), o->gram, 1);
    else if (a->paths.edge_turn[~o->source] == NO_TURN)
      take_gram(a, own_of(a, cell, turned_direction(a, BOUNCE_BACK, direction)), o->gram, 1);
    else
      note_edge_overlap(&a->fluxes, cell, source_direction, o);
    for (size_t i = 0; is_own(o, cell) && i < matrix_size(a); i++)
      own[i] += o->block[i];
    if (!is_own(o, cell) && (!is_boundary_link(o->source) || a->sub->edge_adds[~o->source]))
      TRY(file_block(a, item, o, finish, error));
  }
  return ICOSA_OK;
}

/* The fix-up makes up for the errors of the quadrature: a uniform state stays uniform, each node's
 * mass arrives whole, and the norm does not grow. */
static void fix_up(const assembly *a, int cell, double *own) {
  const int n = a->space->nodes;
  const double *r = own + matrix_size(a), *areas = areas_of(a, cell);
  double area = 0, excess = 0;
  for (int i = 0; i < n; i++)
    area += areas[i], excess += r[i];
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      own[i * n + j] += (r[i] * areas[j] - areas[i] * (r[j] - excess * areas[j] / area)) / area;
}

/* It stores S - I, which is the filter less I, plus the finished block. */
static icosa_status finish_cell(const mesh_subdomain *sub, int place, void *context,
                                icosa_error *error) {
  (void)error;
  const assembly *a = context;
  const int cell = a->paths.mesh->tree.order[place], n = a->space->nodes;
  double finish[MAX_MATRIX], finished[MAX_MATRIX];
  find_finish(a, cell, finish);
  for (int direction = 0, item = place * a->directions; direction < a->directions;
       direction++, item++) {
    if (a->first[item] == a->first[item + 1]) continue;
    double *own = own_of(a, cell, direction);
    fix_up(a, cell, own);
    normalise_block(a, cell, cell, own);
    multiply_cell_matrix(a->space, finish, false, own, n, finished);
    for (int i = 0; i < n * n && is_damped(a); i++)
      finished[i] += finish[i] * areas_of(a, cell)[i % n] - (i % (n + 1) == 0);
    store_block(a, finished, n,
                ((const mesh_block *)(void *)sub->blocks.values)[a->first[item]].weights);
  }
  return ICOSA_OK;
}

static icosa_status file_all_items(assembly *a, int batch_size, icosa_error *error) {
  const int items = a->paths.mesh->cell_count * a->directions;
  double finish[MAX_MATRIX] = {0};
  for (; a->batch_start < items; a->batch_start += batch_size) {
    const int count = min_int(batch_size, items - a->batch_start);
    TRY(for_each_index(a->sub, count, integrate_item, a, error));
    for (int item = a->batch_start; item < a->batch_start + count; item++) {
      if (item % a->directions == 0) find_finish(a, cell_of_item(a, item), finish);
      TRY(file_item(a, item, &a->batch[item - a->batch_start], finish, error));
    }
  }
  a->first[items] = (int)(a->sub->blocks.bytes / sizeof(mesh_block));
  if (a->stranded <= MAX_STRANDED * a->sub->domain->grid->area) return ICOSA_OK;
  return BAD_INPUT(error,
                   "time.step = %g: populations would bounce between the walls too often in a step",
                   a->sub->domain->unit.time);
}

static icosa_status list_tables(assembly *a, icosa_error *error) {
  mesh_subdomain *sub = a->sub;
  mesh_layout *mesh = &sub->mesh.layout;
  int *direction_of = add_table(sub, DIRECTION_OF, (size_t)mesh->velocities, sizeof(int));
  if (!direction_of) return OUT_OF_MEMORY(error);
  memcpy(direction_of, a->direction_of, (size_t)mesh->velocities * sizeof(int));
  const struct {
    mesh_table which;
    const void *values;
    size_t bytes;
  } made[] = {{CELL_ORDER, a->paths.mesh->tree.order, (size_t)mesh->cells * sizeof(int)},
              {TURNED, sub->turns.image, (size_t)sub->turns.count * sizeof *sub->turns.image},
              {STREAM_BLOCKS, sub->blocks.values, sub->blocks.bytes},
              {STREAM_WEIGHTS, sub->weights.values, sub->weights.bytes}};
  for (int i = 0; i < COUNT_OF(made); i++)
    mesh->table[made[i].which] = made[i].values,
    sub->mesh.table_bytes[made[i].which] = made[i].bytes;
  return ICOSA_OK;
}

static icosa_status assemble(assembly *a, int batch_size, icosa_error *error) {
  mesh_subdomain *sub = a->sub;
  const int cells = a->paths.mesh->cell_count;
  const size_t items = (size_t)cells * (size_t)a->directions;
  a->normalisers = ARENA_NEW(&a->memory, double, (size_t)cells *matrix_size(a));
  a->own = ARENA_NEW(&a->memory, double, items *(matrix_size(a) + (size_t)a->space->nodes));
  a->batch = ARENA_NEW(&a->memory, overlap_list, batch_size);
  a->tracers = ARENA_NEW(&a->memory, path_tracer, sub->plan.threads);
  a->first = add_table(sub, STREAM_FIRST, items + 1, sizeof(int));
  if (!a->normalisers || !a->own || !a->batch || !a->tracers || !a->first)
    return OUT_OF_MEMORY(error);
  TRY(for_each_index(sub, cells, normalise_cell, a, error));
  TRY(file_all_items(a, batch_size, error));
  TRY(for_each_index(sub, cells, finish_cell, a, error));
  TRY(list_tables(a, error));
  return plan_gathering(&a->fluxes, a->velocity_of, error);
}

icosa_status plan_blocks(mesh_subdomain *sub, icosa_error *error) {
  const int batch_size = ITEMS_A_THREAD * sub->plan.threads;
  assembly a = {sub,
                &sub->grid->space,
                {&sub->grid->mesh, &sub->turns, sub->edge_turn, true},
                .fluxes = edge_fluxes_new(sub)};
  for (int edge = 0; edge < sub->mesh.layout.edges; edge++)
    a.paths.is_closed &= sub->edge_turn[edge] != NO_TURN;
  sub->mesh.layout.directions = a.directions =
      list_directions(&sub->plan.set, a.direction_of, a.velocity_of);
  const icosa_status status = assemble(&a, batch_size, error);
  for (int i = 0; a.batch && i < batch_size; i++)
    arena_free(&a.batch[i].memory);
  edge_fluxes_free(&a.fluxes);
  arena_free(&a.memory);
  return status;
}
