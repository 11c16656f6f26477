/* The cells between the columns. Places are counted in half cells, so that every node has one. */
#include "fitting/cells.h"

/* What lies between two neighbouring columns. */
typedef struct {
  const layer_ring *ring;
  const column *sides[2];
  double shares[2][2 * MAX_LAYERS + 1]; /* of each column's reach */
} bay;

typedef vector2 (*node_function)(const bay *b, int i, int j);

static vector2 on_column(const bay *b, int side, int level) {
  return point_plus(b->sides[side]->foot, b->shares[side][level], b->sides[side]->reach);
}

static vector2 between(vector2 from, vector2 to, double u) {
  return u == 1 ? to : point_plus(from, u, point_minus(to, from));
}

enum { ALONG_PAIR = 4 };

static vector2 in_layers(const bay *b, int along, int level) {
  const contour *c = b->ring->around;
  const column *first = b->sides[0], *second = b->sides[1];
  const double u = (double)along / ALONG_PAIR;
  if (!c || along % ALONG_PAIR == 0)
    return between(on_column(b, 0, level), on_column(b, 1, level), u);
  const double end = second->arc > first->arc ? second->arc : perimeter_of(c),
               spread = angle_between(first->reach, second->reach);
  const vector2 foot = contour_at(c, first->arc + u * (end - first->arc)).at,
                from = point_times(b->shares[0][level], first->reach),
                to = point_times(b->shares[1][level], second->reach);
  /* Between columns that spread out, the layers keep their thickness round the bend. */
  if (spread <= 0) return point_plus(foot, 1, between(from, to, u));
  return point_plus(foot, (1 - u) * point_length(from) + u * point_length(to),
                    rotated(unit_along(first->reach), u * spread));
}

/* The cells of a fan are graded along its columns, and equal along its two rims. */
static vector2 in_fan(const bay *b, int i, int j) {
  const int last = 2 * b->ring->layers;
  if (i == 0 || j == 0) return on_column(b, i == 0, i + j);
  const double r = (double)i / last, s = (double)j / last,
               graded[2] = {b->shares[0][i], b->shares[1][j]};
  const vector2 foot = b->sides[0]->foot, tips[2] = {on_column(b, 0, last), on_column(b, 1, last)},
                far = point_plus(foot, 0.9, point_plus(b->sides[0]->reach, 1, b->sides[1]->reach));
  const double u = j == last ? r : graded[0] * pow(r / graded[0], s),
               v = i == last ? s : graded[1] * pow(s / graded[1], r);
  return between(between(foot, tips[0], u), between(tips[1], far, u), v);
}

static void add_block(const bay *b, node_function node, int across, fitted_cells *made) {
  static const int PLACES[QUAD_NODES][2] = {{0, 0}, {2, 0}, {2, 2}, {0, 2}, {1, 0},
                                            {2, 1}, {1, 2}, {0, 1}, {1, 1}};
  for (int j = 0; j < 2 * b->ring->layers; j += 2)
    for (int i = 0; i < across; i += 2) {
      quad cell;
      for (int k = 0; k < QUAD_NODES; k++)
        cell.node[k] = node(b, i + PLACES[k][0], j + PLACES[k][1]);
      g_array_append_val(made->cells, cell);
    }
}

/* The next two go from the place (i, j) in steps of (di, dj). */
static void add_edges(const bay *b, int i, int j, int di, int dj, int count, fitted_cells *made) {
  for (; count > 0; count--, i += 2 * di, j += 2 * dj) {
    const curved_edge edge = {
        {in_layers(b, i, j), in_layers(b, i + di, j + dj), in_layers(b, i + 2 * di, j + 2 * dj)},
        b->sides[0]->group};
    g_array_append_val(made->edges, edge);
  }
}

static void add_rim(const bay *b, node_function node, int i, int j, int di, int dj,
                    fitted_cells *made) {
  rim added = {.closes_loop = false};
  for (int k = 0; k <= ALONG_PAIR; k++)
    added.at[k] = node(b, i + k * di, j + k * dj);
  g_array_append_val(made->rims, added);
}

static void fill_bay(const bay *b, fitted_cells *made) {
  const int layers = b->ring->layers, top = 2 * layers;
  if (b->sides[0]->next == FAN) {
    add_block(b, in_fan, top, made);
    for (int j = 0; j < top; j += ALONG_PAIR)
      add_rim(b, in_fan, top, j, 0, 1, made);
    for (int i = top; i > 0; i -= ALONG_PAIR)
      add_rim(b, in_fan, i, top, -1, 0, made);
    return;
  }
  const bool is_bare = b->sides[0]->next == BARE_EDGES;
  add_rim(b, in_layers, 0, top, 1, 0, made);
  add_edges(b, 0, is_bare ? top : 0, 1, 0, 2, made);
  if (!is_bare) add_block(b, in_layers, ALONG_PAIR, made);
  /* The layers of a wall may end on a bare side. */
  for (int side = 0; side < 2 && is_bare; side++)
    if (point_length(b->sides[side]->reach) > 0)
      add_edges(b, side * ALONG_PAIR, 0, 0, 1, layers, made);
}

/* Each layer is thicker than the one below by the same ratio. */
static void grade(const column *c, int layers, double *shares) {
  double low = 1, high = 1 / c->first;
  for (int i = 0; i < 60; i++) {
    const double ratio = (low + high) / 2;
    for (int level = 1; level <= 2 * layers; level++)
      shares[level] = shares[level - 1] + c->first / 2 * pow(ratio, floor((level - 1) / 2.0));
    *(shares[2 * layers] < 1 ? &low : &high) = ratio;
  }
  shares[2 * layers] = 1;
}

fitted_cells make_layers(const fitted_layout *plan) {
  fitted_cells made = {g_array_new(false, false, sizeof(quad)),
                       g_array_new(false, false, sizeof(curved_edge)),
                       g_array_new(false, false, sizeof(rim))};
  FOR_EACH_IN (plan->rings, layer_ring, ring) {
    for (int i = 0; i < (int)ring->columns->len; i++) {
      bay b = {ring, .sides = {column_at(ring, i), column_at(ring, i + 1)}};
      for (int side = 0; side < 2; side++)
        grade(b.sides[side], ring->layers, b.shares[side]);
      fill_bay(&b, &made);
    }
    g_array_index(made.rims, rim, made.rims->len - 1).closes_loop = true;
  }
  return made;
}

void free_cells(fitted_cells *made) {
  g_array_unref(made->cells);
  g_array_unref(made->edges);
  g_array_unref(made->rims);
}
