/* Takes a mesh through its stages, and checks that the result is sound. */
#include "mesh/quad_mesh.h"

#include "base/error.h"
#include "mesh/draft.h"

#include <string.h>

/* A cell whose quality is below this has a corner of 180 degrees, or worse. */
static const double LEAST_QUALITY = 1e-4;

static icosa_status check_quality(quad_mesh *mesh, icosa_error *error) {
  int folded = 0;
  mesh->quality = INFINITY;
  for (const quad *cell = mesh->cells; cell < mesh->cells + mesh->cell_count; cell++) {
    const double quality = quad_quality(cell);
    folded += quality < LEAST_QUALITY;
    if (quality < mesh->quality) mesh->quality = quality, mesh->worst = cell->node[CENTRE];
  }
  if (folded == 0) return ICOSA_OK;
  return BAD_INPUT(
      error,
      "%d of its cells %s folded, or not convex; the worst lies at (%g, %g). Smooth the mesh "
      "there, or in Gmsh set Mesh.HighOrderOptimize = 2 if the cell is curved",
      folded, folded == 1 ? "is" : "are", mesh->worst.x, mesh->worst.y);
}

typedef struct {
  const quad_mesh *mesh;
  int left_out;
} cell_search;

static double distance_to_cell(const nearest_search *search, int cell) {
  const cell_search *among = search->context;
  return cell == among->left_out
             ? INFINITY
             : quad_distance(&among->mesh->cells[cell], search->from, &(vector2){0, 0});
}

mesh_place quad_mesh_locate(const quad_mesh *mesh, vector2 x, double within) {
  /* Most points lie in a cell, which is found sooner if no other counts. */
  nearest_search search = {x, distance_to_cell, &(cell_search){mesh, -1}, DBL_MIN, -1};
  search_nearest(&mesh->tree, &search);
  if (search.item < 0) search.distance = within, search_nearest(&mesh->tree, &search);
  mesh_place place = {search.item, .distance = search.distance};
  if (place.cell >= 0) quad_distance(&mesh->cells[place.cell], x, &place.rs);
  return place;
}

mesh_place quad_mesh_place_of(const quad_mesh *mesh, vector2 x) {
  const double slack = 0.02;
  mesh_place place = quad_mesh_locate(mesh, x, INFINITY);
  if (place.cell >= 0 && place.distance > slack * quad_length(&mesh->cells[place.cell]))
    place.cell = -1;
  return place;
}

/* Cells that are sound and meet side to side can overlap only if some cell at a boundary does. */
static icosa_status check_overlaps(const quad_mesh *mesh, icosa_error *error) {
  enum { PLACES = 5 };
  for (const mesh_edge *edge = mesh->edges; edge < mesh->edges + mesh->edge_count; edge++) {
    const quad_map map = map_of(&mesh->cells[edge->cell]);
    for (int i = 0; i < PLACES; i++) {
      const vector2 rs = on_side(edge->side, (double)i / (PLACES - 1));
      nearest_search search = {
          map_point(&map, point_plus(rs, 0.02, point_minus((vector2){0.5, 0.5}, rs))).at,
          distance_to_cell, &(cell_search){mesh, edge->cell}, DBL_MIN, -1};
      search_nearest(&mesh->tree, &search);
      if (search.item >= 0)
        return BAD_INPUT(error, "cells overlap at (%g, %g)", search.from.x, search.from.y);
    }
  }
  return ICOSA_OK;
}

/* Lists a boundary's edges chain by chain: first those with a beginning, and then the loops. */
static void list_edges(const mesh_draft *draft, const GArray *sides, quad_mesh *mesh) {
  for (int loops = 0; loops < 2; loops++)
    FOR_EACH_IN (sides, int, first) {
      if (!loops && draft_next_on_boundary(draft, *first, false) >= 0) continue;
      for (int side = *first; side >= 0 && mesh->across[side / 4][side % 4] == UNLINKED;
           side = draft_next_on_boundary(draft, side, true)) {
        mesh->across[side / 4][side % 4] = ~mesh->edge_count;
        mesh->edges[mesh->edge_count++] =
            (mesh_edge){side / 4, side % 4, ~draft->across[side / 4][side % 4]};
      }
    }
}

static int by_boundary(const void *a, const void *b, void *across) {
  return ((const int *)across)[*(const int *)b] - ((const int *)across)[*(const int *)a];
}

static icosa_status keep_draft(const mesh_draft *draft, arena *memory, quad_mesh *mesh,
                               icosa_error *error) {
  g_autoptr(GArray) sides = g_array_new(false, false, sizeof(int));
  mesh->cell_count = draft->count;
  mesh->cells = ARENA_NEW(memory, quad, draft->count);
  mesh->across = arena_alloc(memory, (size_t)draft->count, sizeof *mesh->across);
  if (!mesh->cells || !mesh->across) return OUT_OF_MEMORY(error);
  memcpy(mesh->cells, draft->cells, (size_t)draft->count * sizeof(quad));
  memcpy(mesh->periodic, draft->periodic, sizeof mesh->periodic);
  for (int side = 0; side < 4 * draft->count; side++) {
    const int link = draft->across[side / 4][side % 4];
    mesh->across[side / 4][side % 4] = is_boundary_link(link) ? UNLINKED : link;
    if (is_boundary_link(link)) g_array_append_val(sides, side);
  }
  mesh->edges = ARENA_NEW(memory, mesh_edge, sides->len);
  if (!mesh->edges) return OUT_OF_MEMORY(error);
  g_array_sort_with_data(sides, by_boundary, draft->across);
  g_autoptr(GArray) of_one = g_array_new(false, false, sizeof(int));
  FOR_EACH_IN (sides, int, side) {
    g_array_append_val(of_one, *side);
    if (side + 1 < side_end && by_boundary(side, side + 1, draft->across) == 0) continue;
    list_edges(draft, of_one, mesh);
    g_array_set_size(of_one, 0);
  }
  return ICOSA_OK;
}

static icosa_status build(const icosa_mesh *given, mesh_file *file, arena *memory, quad_mesh *mesh,
                          icosa_error *error) {
  mesh_draft draft = {0};
  TRY(mesh_file_read(given, file, error));
  TRY(draft_connect(file, given, &file->memory, &draft, error));
  draft_round(&draft, given);
  for (int i = 0; i < draft.count; i++)
    mesh->split_triangles += draft.corners[i] == 3;
  if (mesh->split_triangles) TRY(draft_split(&draft, &file->memory, error));
  if (given->refine > 1) TRY(draft_refine(&draft, given->refine, &file->memory, error));
  TRY(keep_draft(&draft, memory, mesh, error));
  TRY(check_quality(mesh, error));
  TRY(quad_mesh_index(mesh, memory, error));
  return check_overlaps(mesh, error);
}

icosa_status quad_mesh_create(const icosa_mesh *given, arena *memory, quad_mesh *mesh,
                              icosa_error *error) {
  mesh_file file;
  *mesh = (quad_mesh){0};
  const icosa_status status = build(given, &file, memory, mesh, error);
  mesh_file_free(&file);
  return status;
}

icosa_status quad_mesh_index(quad_mesh *mesh, arena *memory, icosa_error *error) {
  rectangle *bounds = g_new(rectangle, mesh->cell_count);
  for (int i = 0; i < mesh->cell_count; i++)
    bounds[i] = quad_bounds(&mesh->cells[i]);
  const icosa_status status =
      search_tree_create(bounds, mesh->cell_count, memory, &mesh->tree, error);
  g_free(bounds);
  return status;
}

icosa_status edge_set_create(const quad_mesh *mesh, const mesh_edge *edges, int count,
                             arena *memory, edge_set *set, icosa_error *error) {
  rectangle *bounds = g_new(rectangle, count);
  *set = (edge_set){mesh, edges, .extent = NO_RECTANGLE};
  for (int i = 0; i < count; i++)
    set->extent =
        joined(set->extent, bounds[i] = side_bounds(&mesh->cells[edges[i].cell], edges[i].side));
  const icosa_status status = search_tree_create(bounds, count, memory, &set->tree, error);
  g_free(bounds);
  return status;
}

static double distance_to_edge(const nearest_search *search, int item) {
  const edge_set *set = search->context;
  return side_distance(&set->mesh->cells[set->edges[item].cell], set->edges[item].side,
                       search->from, &(double){0});
}

double edge_set_distance(const edge_set *set, vector2 x, const mesh_edge **edge, double *u) {
  nearest_search search = {x, distance_to_edge, set, INFINITY, 0};
  search_nearest(&set->tree, &search);
  *edge = &set->edges[search.item];
  return side_distance(&set->mesh->cells[(*edge)->cell], (*edge)->side, x, u);
}
