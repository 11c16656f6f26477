#include "case/keys.h"

#include <math.h>

static const double *mapped_edges(const section *table, const icosa_axis *axis) {
  if (push_key(table, "map") != LUA_TFUNCTION) wrong_value(table, "map", "a function");
  double *edges = section_alloc(table, (size_t)axis->cells + 1, sizeof *edges);
  for (int i = 0; i <= axis->cells; i++, lua_pop(table->lua, 1)) {
    const double uniform =
        i == axis->cells ? axis->to : axis->from + (axis->to - axis->from) * i / axis->cells;
    lua_pushvalue(table->lua, -1);
    lua_pushnumber(table->lua, uniform);
    lua_call(table->lua, 1, 1);
    if (lua_type(table->lua, -1) != LUA_TNUMBER)
      section_error(table, "map", "it returns a %s for %g, not a number",
                    luaL_typename(table->lua, -1), uniform);
    edges[i] = lua_tonumber(table->lua, -1);
  }
  return edges;
}

/* How many cells fill `length` if each is at most `growth` times as wide as the one before. */
static double cells_growing(double length, double width, double growth) {
  return length < 1e-9 * width ? 0
                               : ceil(log1p(length / width * (growth - 1) / growth) / log(growth));
}

/* Places their edges from `edges[0]` to `end`, going up or down the array by `step`. */
static void grow_cells(double *edges, int step, int count, double end, double width,
                       double growth) {
  double low = 0.5, high = growth;
  for (int i = 0; i < 60; i++) {
    double sum = 0, next = width;
    growth = (low + high) / 2;
    for (int cell = 0; cell < count; cell++)
      sum += next *= growth;
    *(sum < fabs(end - edges[0]) ? &low : &high) = growth;
  }
  for (; count > 0; count--, edges += step)
    edges[step] = count == 1 ? end : edges[0] + step * (width *= growth);
}

/* Equal cells over a region, and growing ones on both sides of it. */
static void refine_axis(const section *table, icosa_axis *axis) {
  const double usual_growth = 1.15, growth = get_number(table, "growth", usual_growth);
  const section fine = open_section(table, "fine", NAMES("from", "to", "cells"));
  require_keys(&fine, NAMES("from", "to", "cells"));
  if (has_key(table, "cells") || has_key(table, "map"))
    section_error(table, "", "with fine, leave out cells and map");
  if (!(growth > 1 && growth <= 2))
    section_error(table, "growth", "= %g: must be above 1 and at most 2", growth);
  const double from = get_number(&fine, "from", 0), to = get_number(&fine, "to", 0);
  const int cells = (int)get_whole(&fine, "cells", 0, 1, ICOSA_MAX_CELLS);
  const double width = (to - from) / cells, gaps[2] = {from - axis->from, axis->to - to};
  if (!(width > 0)) section_error(&fine, "", "it runs from %g to %g: that must increase", from, to);
  for (int side = 0; side < 2; side++)
    if (!(gaps[side] >= width / 2 || fabs(gaps[side]) < 1e-9 * width))
      section_error(&fine, "",
                    "it must end on the axis's ends, %g and %g, or half a cell or more within them",
                    axis->from, axis->to);
  const double below = cells_growing(gaps[0], width, growth),
               above = cells_growing(gaps[1], width, growth);
  if (!(below + cells + above <= ICOSA_MAX_CELLS))
    section_error(table, "", "it has more than the limit of %d cells", ICOSA_MAX_CELLS);
  axis->cells = (int)(below + cells + above);
  double *edges = section_alloc(table, (size_t)axis->cells + 1, sizeof *edges),
         *first = edges + (int)below;
  for (int i = 0; i <= cells; i++)
    first[i] = i == cells ? to : from + i * width;
  grow_cells(first, -1, (int)below, axis->from, width, growth);
  grow_cells(first + cells, 1, (int)above, axis->to, width, growth);
  axis->edges = edges;
}

static icosa_axis get_axis(const section *grid, const char *name) {
  const section table =
      open_section(grid, name, NAMES("from", "to", "cells", "map", "edges", "fine", "growth"));
  icosa_axis axis = {0};
  if (!table.index) return axis;
  if (has_key(&table, "edges")) {
    if (has_key(&table, "from") || has_key(&table, "to") || has_key(&table, "cells") ||
        has_key(&table, "map") || has_key(&table, "fine") || has_key(&table, "growth"))
      section_error(&table, "", "give either edges, or from, to and cells");
    const section list = open_section(&table, "edges", NULL);
    const int count = list_length(&list, ICOSA_MAX_CELLS + 1);
    double *edges = section_alloc(&table, (size_t)count, sizeof *edges);
    axis.cells = get_numbers(&table, "edges", 2, count, edges) - 1;
    axis.edges = edges;
    return axis;
  }
  const bool refined = has_key(&table, "fine");
  require_keys(&table, NAMES("from", "to", refined ? NULL : "cells"));
  axis.from = get_number(&table, "from", 0);
  axis.to = get_number(&table, "to", 0);
  if (refined) return refine_axis(&table, &axis), axis;
  if (has_key(&table, "growth")) section_error(&table, "growth", "it goes with fine");
  axis.cells = (int)get_whole(&table, "cells", 0, 1, ICOSA_MAX_CELLS);
  if (has_key(&table, "map")) axis.edges = mapped_edges(&table, &axis);
  return axis;
}

void read_grid(const section *root, icosa_problem *problem) {
  enum { MAX_REFINE = 1000 };
  const section grid =
      open_section(root, "grid", NAMES("order", "x", "y", "z", "mesh", "scale", "refine"));
  problem->mesh =
      (icosa_mesh){get_text(&grid, "mesh", NULL), .scale = get_positive(&grid, "scale", 0),
                   .refine = (int)get_whole(&grid, "refine", 0, 1, MAX_REFINE)};
  if (problem->mesh.file && (has_key(&grid, "x") || has_key(&grid, "y")))
    section_error(&grid, "", "give either mesh, or x and y");
  if (!problem->mesh.file && (has_key(&grid, "scale") || has_key(&grid, "refine")))
    section_error(&grid, "", "scale and refine go with mesh");
  require_keys(&grid, NAMES("order", problem->mesh.file ? NULL : "x", "y"));
  problem->order = (int)get_whole(&grid, "order", 0, 1, ICOSA_MAX_ORDER);
  for (int a = 0; a < 3; a++)
    problem->axes[a] = get_axis(&grid, NAMES("x", "y", "z")[a]);
}
