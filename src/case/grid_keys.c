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

/* Sets the axis's cells or its nodes. */
static void get_count(const section *table, icosa_axis *axis) {
  if (has_key(table, "cells") == has_key(table, "nodes"))
    section_error(table, "", "give either cells or nodes");
  axis->cells = (int)get_whole(table, "cells", 0, 1, ICOSA_MAX_CELLS);
  const double nodes = get_positive(table, "nodes", 0);
  if (nodes > ICOSA_MAX_CELLS)
    section_error(table, "nodes", "= %g: the limit is %d", nodes, ICOSA_MAX_CELLS);
  axis->nodes = nodes > 0 ? (int)fmax(1, round(nodes)) : 0;
}

static void get_fine_part(const section *table, icosa_axis *axis) {
  const section fine = open_section(table, "fine", NAMES("from", "to", "cells", "nodes"));
  require_keys(&fine, NAMES("from", "to"));
  if (has_key(table, "cells") || has_key(table, "nodes") || has_key(table, "map"))
    section_error(table, "", "with fine, leave out cells, nodes and map");
  axis->fine[0] = get_number(&fine, "from", 0), axis->fine[1] = get_number(&fine, "to", 0);
  if (!(axis->fine[0] < axis->fine[1]))
    section_error(&fine, "", "it runs from %g to %g: that must increase", axis->fine[0],
                  axis->fine[1]);
  axis->growth = get_positive(table, "growth", 0);
  get_count(&fine, axis);
}

static icosa_axis get_edges(const section *table) {
  icosa_axis axis = {0};
  for (const char *const *key = NAMES("from", "to", "cells", "map", "fine", "growth"); *key; key++)
    if (has_key(table, *key)) section_error(table, "", "give either edges, or from, to and cells");
  if (has_key(table, "nodes")) get_count(table, &axis);
  const section list = open_section(table, "edges", NULL);
  const int count = list_length(&list, ICOSA_MAX_CELLS + 1);
  double *edges = section_alloc(table, (size_t)count, sizeof *edges);
  axis.cells = get_numbers(table, "edges", 2, count, edges) - 1, axis.edges = edges;
  return axis;
}

static icosa_axis get_axis(const section *grid, const char *name) {
  enum { SAMPLES_OF_MAP = 55440 }; /* most counts of cells divide it */
  const section table = open_section(
      grid, name, NAMES("from", "to", "cells", "nodes", "map", "edges", "fine", "growth"));
  icosa_axis axis = {0};
  if (!table.index) return axis;
  if (has_key(&table, "edges")) return get_edges(&table);
  require_keys(&table, NAMES("from", "to"));
  axis.from = get_number(&table, "from", 0), axis.to = get_number(&table, "to", 0);
  if (has_key(&table, "fine")) return get_fine_part(&table, &axis), axis;
  if (has_key(&table, "growth")) section_error(&table, "growth", "it goes with fine");
  get_count(&table, &axis);
  if (!has_key(&table, "map")) return axis;
  if (axis.nodes) axis.cells = SAMPLES_OF_MAP;
  axis.edges = mapped_edges(&table, &axis);
  return axis;
}

static icosa_axis get_ends(const section *grid, const char *name) {
  const section table = open_section(grid, name, NULL);
  if (has_key(&table, "cells") || has_key(&table, "nodes") || has_key(&table, "fine") ||
      has_key(&table, "edges"))
    section_error(&table, "",
                  "with fitted, give from and to alone; grid.size sets the cells' size");
  allow_keys(&table, NAMES("from", "to"));
  require_keys(&table, NAMES("from", "to"));
  return (icosa_axis){.from = get_number(&table, "from", 0), .to = get_number(&table, "to", 0)};
}

void read_grid(const section *root, icosa_problem *problem) {
  enum { MAX_REFINE = 1000 };
  const section grid = open_section(
      root, "grid", NAMES("order", "x", "y", "z", "mesh", "scale", "refine", "fitted", "size"));
  problem->fitted =
      (icosa_fitting){get_boolean(&grid, "fitted"), .size = get_positive(&grid, "size", 0)};
  const bool fitted = problem->fitted.enabled;
  problem->mesh =
      (icosa_mesh){get_text(&grid, "mesh", NULL), .scale = get_positive(&grid, "scale", 0),
                   .refine = (int)get_whole(&grid, "refine", 0, 1, MAX_REFINE)};
  if (problem->mesh.file && (has_key(&grid, "x") || has_key(&grid, "y")))
    section_error(&grid, "", "give either mesh, or x and y");
  if (!problem->mesh.file && (has_key(&grid, "scale") || (!fitted && has_key(&grid, "refine"))))
    section_error(&grid, "", "scale and refine go with mesh");
  if (!fitted && has_key(&grid, "size")) section_error(&grid, "size", "it goes with fitted = true");
  require_keys(&grid, NAMES(problem->scheme.manual ? "order" : NULL));
  require_keys(&grid, NAMES(problem->mesh.file ? NULL : "x", "y"));
  problem->order = (int)get_whole(&grid, "order", 0, 1, ICOSA_MAX_ORDER);
  for (int a = 0; a < 3; a++)
    problem->axes[a] = (fitted && a < 2 ? get_ends : get_axis)(&grid, NAMES("x", "y", "z")[a]);
}
