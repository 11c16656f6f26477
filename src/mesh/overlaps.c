#include "mesh/overlaps.h"

#include "base/error.h"

#include <string.h>

/* The share of a cell's width to which a change of route is found, and of its area to which a
 * strip's integral must hold. */
static const double ROUTE_TOLERANCE = 1e-13, AREA_TOLERANCE = 1e-13;

/* A cell takes some tens of strips. This many can only come from rounding. */
enum { MAX_STRIPS = 20000 };

typedef struct {
  const cell_space *space;
  path_tracer *tracer;
  overlap_list *list;
  quad_map own;
  double least_width, least_area;
  int strips;
  bool out_of_memory;
} integration;

static bool grow(overlap_list *list, size_t size) {
  const int room = 2 * list->room + 4;
  overlap *items = ARENA_NEW(&list->memory, overlap, room);
  double *values = ARENA_NEW(&list->memory, double, 2 * size * (size_t)(room - list->room));
  if (!items || !values) return false;
  for (int i = 0; i < room; i++)
    if (i < list->room)
      items[i] = list->items[i];
    else
      items[i].block = values, items[i].gram = values + size, values += 2 * size;
  list->items = items, list->room = room;
  return true;
}

static overlap *overlap_of(integration *job, const path_piece *piece) {
  overlap_list *list = job->list;
  const size_t size = (size_t)job->space->nodes * (size_t)job->space->nodes;
  for (overlap *o = list->items + list->count; o-- > list->items;)
    if (o->source == piece->source && o->turn == piece->turn &&
        o->is_first_wall == piece->is_first_wall)
      return o;
  job->out_of_memory |= list->count == list->room && !grow(list, size);
  if (job->out_of_memory) return NULL;
  overlap *o = &list->items[list->count++];
  o->source = piece->source, o->turn = piece->turn, o->is_first_wall = piece->is_first_wall;
  memset(o->block, 0, 2 * size * sizeof(double));
  return o;
}

typedef struct {
  double at[MAX_RULE_POINTS][MAX_CELL_NODES];
} piece_values;

/* Adds the sum of weight a b^T over the rule's points. Of a symmetric one it adds only the lower
 * triangle. */
static void add_products(const cell_space *space, const double *weights, const piece_values *a,
                         const piece_values *b, int columns, double *restrict sums) {
  for (int row = 0; row < space->nodes; row++, sums += columns) {
    const int end = a == b ? row + 1 : columns;
    for (int k = 0; k < space->rule_points; k += 2) {
      const int next = k + 1 < space->rule_points ? k + 1 : k;
      const double first = weights[k] * a->at[k][row],
                   second = next > k ? weights[next] * a->at[next][row] : 0;
      for (int column = 0; column < end; column++)
        sums[column] += first * b->at[k][column] + second * b->at[next][column];
    }
  }
}

static void fill_upper_triangle(int n, double *matrix) {
  for (int row = 0; row < n; row++)
    for (int column = 0; column < row; column++)
      matrix[column * n + row] = matrix[row * n + column];
}

static void sample_piece(const cell_space *space, const quad_map *map, vector2 start, double length,
                         piece_values *values) {
  vector2 rs = {0.5, 0.5};
  for (int k = 0; k < space->rule_points; k++) {
    rs = map_inverse(map, (vector2){start.x + length * space->rule_point[k], start.y}, rs);
    cell_polynomials(space, rs, values->at[k]);
  }
}

static void add_piece(integration *job, const path_piece *piece, double offset, double width) {
  const cell_space *space = job->space;
  const path_space *paths = job->tracer->space;
  const overlap *o = overlap_of(job, piece);
  if (!o) return;
  piece_values arrival, departure;
  double weights[MAX_RULE_POINTS];
  for (int k = 0; k < space->rule_points; k++)
    weights[k] = width * piece->length * piece->repeats * space->rule_weight[k];
  sample_piece(space, &job->own, (vector2){piece->to, offset}, -piece->length, &arrival);
  if (is_boundary_link(piece->source)) {
    for (int k = 0; k < space->rule_points; k++)
      line_polynomials(space, piece->from, departure.at[k]);
    add_products(space, weights, &arrival, &departure, space->line.points, o->block);
    if (paths->edge_turn[~piece->source] != NO_TURN) return;
    add_products(space, weights, &arrival, &arrival, space->nodes, o->gram);
  } else {
    const quad seen = quad_in_frame(&paths->mesh->cells[piece->source], &piece->frame);
    const quad_map map = map_of(&seen);
    sample_piece(space, &map, (vector2){piece->from, offset}, piece->direction * piece->length,
                 &departure);
    add_products(space, weights, &arrival, &departure, space->nodes, o->block);
    add_products(space, weights, &departure, &departure, space->nodes, o->gram);
  }
  add_products(space, weights, &arrival, &arrival, space->nodes, job->list->arrivals);
}

static void add_strip(integration *job, double low, double high) {
  for (int k = 0; k < job->space->rule_points; k++) {
    const double offset = low + (high - low) * job->space->rule_point[k],
                 width = (high - low) * job->space->rule_weight[k];
    trace_line(job->tracer, offset);
    job->list->stranded += width * job->tracer->stranded;
    for (int i = 0; i < job->tracer->count; i++)
      add_piece(job, &job->tracer->pieces[i], offset, width);
  }
}

static uint64_t route_at(const integration *job, double offset) {
  trace_line(job->tracer, offset);
  return job->tracer->route;
}

/* A mix of the pieces' areas, by which to judge the rule across the lines. `*other` gets an offset
 * whose route is not `route`, if it meets one. */
static double mixed_area(const integration *job, double low, double high, uint64_t route,
                         double *other) {
  double sum = 0;
  for (int k = 0; k < job->space->rule_points && isnan(*other); k++) {
    const double offset = low + (high - low) * job->space->rule_point[k];
    if (route_at(job, offset) != route) *other = offset;
    for (int i = 0; i < job->tracer->count; i++)
      sum += job->space->rule_weight[k] * job->tracer->pieces[i].length *
             job->tracer->pieces[i].repeats / (i + 1);
  }
  return (high - low) * sum;
}

/* Splits the strip where the route changes, and then in halves until the rule holds. */
static void integrate(integration *job, double low, double high) {
  if (high - low < 100 * job->least_width || job->tracer->overflowed) return;
  if (++job->strips > MAX_STRIPS) return add_strip(job, low, high);
  const double middle = (low + high) / 2;
  double same = low + job->least_width, other = NAN;
  const uint64_t route = route_at(job, same);
  if (route_at(job, high - job->least_width) != route) other = high - job->least_width;
  const double whole = mixed_area(job, low, high, route, &other),
               halves = mixed_area(job, low, middle, route, &other) +
                        mixed_area(job, middle, high, route, &other);
  if (isnan(other) && fabs(whole - halves) <= job->least_area) return add_strip(job, low, high);
  if (isnan(other)) same = other = middle;
  while (fabs(other - same) > job->least_width / 4) {
    const double between = (same + other) / 2;
    *(route_at(job, between) == route ? &same : &other) = between;
  }
  integrate(job, low, (same + other) / 2);
  integrate(job, (same + other) / 2, high);
}

icosa_status find_overlaps(const path_space *paths, const cell_space *space, int cell,
                           vector2 shift, path_tracer *tracer, overlap_list *list,
                           icosa_error *error) {
  const size_t size = (size_t)space->nodes * (size_t)space->nodes;
  if (!list->arrivals) list->arrivals = ARENA_NEW(&list->memory, double, size);
  if (!list->arrivals || (!list->room && !grow(list, size))) return OUT_OF_MEMORY(error);
  list->count = 0, list->stranded = 0;
  memset(list->arrivals, 0, size * sizeof(double));
  if (point_length(shift) == 0) return ICOSA_OK;

  const quad *own = &paths->mesh->cells[cell];
  tracer->space = paths, tracer->cell = cell, tracer->overflowed = false;
  tracer->shift = point_length(shift);
  tracer->frame = (path_frame){own->node[CENTRE], unit_along(shift), left_of(unit_along(shift))};
  const quad seen = quad_in_frame(own, &tracer->frame);
  const rectangle extent = quad_bounds(&seen);
  const double width = extent.high.y - extent.low.y,
               rounding = 2e-15 * (quad_length(own) + tracer->shift);
  tracer->rounding = fmax(rounding, ROUTE_TOLERANCE * quad_thickness(own));
  integration job = {space,
                     tracer,
                     list,
                     map_of(&seen),
                     fmax(rounding, ROUTE_TOLERANCE * width),
                     .least_area = fmax(rounding * width, AREA_TOLERANCE * quad_area(own))};
  integrate(&job, extent.low.y, extent.high.y);
  if (job.out_of_memory) return OUT_OF_MEMORY(error);
  if (tracer->overflowed)
    return BAD_INPUT(error, "near (%g, %g), populations would pass more than %d cells in a step",
                     own->node[CENTRE].x, own->node[CENTRE].y, MAX_PIECES);
  fill_upper_triangle(space->nodes, list->arrivals);
  for (int i = 0; i < list->count; i++)
    fill_upper_triangle(space->nodes, list->items[i].gram);
  return ICOSA_OK;
}
