#include "case/keys.h"

#include "base/text.h"
#include "kernels/physics/boundary_types.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define SIDES NAMES("x_min", "x_max", "y_min", "y_max", "z_min", "z_max")
#define BOUNDARY_KEYS                                                                              \
  NAMES("type", "where", "velocity", "temperature", "state", "pressure", "heat_flux", "slip",      \
        "curved", "layer")

/* `curved` is NULL on a box. */
static void read_boundary(const section *table, int dimensions, function_table *functions,
                          icosa_boundary *b, bool *curved) {
  require_keys(table, NAMES("type"));
#define NAME(type, name, rule, ...) name,
#define TYPE_AND_KEYS(type, name, rule, ...) {type, NAMES("type", "where", "curved", __VA_ARGS__)},
  const struct {
    icosa_boundary_type type;
    const char *const *keys;
  } types[] = {BOUNDARY_TYPES(TYPE_AND_KEYS)};
  const int choice = get_choice(table, "type", NAMES(BOUNDARY_TYPES(NAME) NULL), 0);
#undef NAME
#undef TYPE_AND_KEYS
  b->type = types[choice].type;
  allow_keys(table, types[choice].keys);
  if (!curved && has_key(table, "curved"))
    section_error(table, "curved", "it is for the edges of a mesh");
  if (curved) *curved |= get_boolean(table, "curved");
  b->slip = get_boolean(table, "slip");
  b->layer = (int)get_whole(table, "layer", 0, 0, ICOSA_MAX_LAYER);
  if (b->layer == 0 && has_key(table, "layer")) b->layer = ICOSA_NO_LAYER;
  if (b->type == ICOSA_FIXED_PRESSURE || b->type == ICOSA_TOTAL_INFLOW)
    require_keys(table, NAMES("pressure"));
  if (has_key(table, "where") &&
      !get_formula(table, "where", RETURNS_TRUTH, dimensions, functions, &b->where))
    wrong_value(table, "where", "a function(x, y, z)");
  if (!get_formula(table, "velocity", RETURNS_VECTOR, dimensions, functions, &b->velocity_formula))
    get_numbers(table, "velocity", dimensions, 3, b->velocity);
  if (!get_formula(table, "temperature", RETURNS_NUMBER, dimensions, functions,
                   &b->temperature_formula))
    b->temperature = get_positive(table, "temperature", 0);
  if (!get_formula(table, "pressure", RETURNS_NUMBER, dimensions, functions, &b->pressure_formula))
    b->pressure = get_positive(table, "pressure", 0);
  if (!get_formula(table, "heat_flux", RETURNS_NUMBER, dimensions, functions,
                   &b->heat_flux_formula))
    b->heat_flux = get_number(table, "heat_flux", 0);
  if (name_index("state", types[choice].keys) < 0) return;
  require_keys(table, NAMES("state"));
  b->state = get_flow(table, "state", dimensions, functions);
}

static void read_conditions(const section *sides, const char *name, int dimensions,
                            function_table *functions, icosa_boundary *b, bool *curved) {
  const section side = open_section(sides, name, NULL);
  if (!side.index) return;
  if (lua_rawgeti(side.lua, side.index, 1) != LUA_TTABLE) {
    allow_keys(&side, BOUNDARY_KEYS);
    read_boundary(&side, dimensions, functions, b, curved);
    return;
  }
  for (int i = 0, count = list_length(&side, ICOSA_MAX_PATCHES); i < count; i++) {
    const section item = open_item(&side, i, BOUNDARY_KEYS);
    read_boundary(&item, dimensions, functions, b, curved);
    icosa_boundary *next = i + 1 < count ? section_alloc(&side, 1, sizeof *next) : NULL;
    b->next = next;
    b = next;
  }
}

static void read_sponge(const section *sides, const char *name, int dimensions,
                        function_table *functions, icosa_sponge *sponge) {
  const section table = open_section(sides, name, NAMES("width", "strength", "state"));
  if (!table.index) return;
  require_keys(&table, NAMES("width", "strength", "state"));
  sponge->width = get_positive(&table, "width", 0);
  sponge->strength = get_number(&table, "strength", 0);
  sponge->state = get_flow(&table, "state", dimensions, functions);
}

static int by_name(const void *a, const void *b) {
  return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* The keys of the table, sorted, since Lua keeps them in no fixed order. NULL follows the last. */
static const char **list_groups(const section *table) {
  const char **names = section_alloc(table, ICOSA_MAX_MESH_BOUNDARIES + 3, sizeof *names);
  int count = 0;
  for (lua_pushnil(table->lua); table->index && lua_next(table->lua, table->index);
       lua_pop(table->lua, 1)) {
    if (lua_type(table->lua, -2) != LUA_TSTRING)
      section_error(table, "",
                    "each key must be a group's name; write a number as text, such as [\"4\"]");
    if (count == ICOSA_MAX_MESH_BOUNDARIES)
      section_error(table, "", "it has more than the limit of %d entries",
                    ICOSA_MAX_MESH_BOUNDARIES);
    const size_t size = lua_rawlen(table->lua, -2) + 1;
    const char *name = memcpy(section_alloc(table, size, 1), lua_tostring(table->lua, -2), size);
    if (name_index(name, names) >= 0)
      section_error(
          table, name,
          "it is there twice, in different letter case; call such groups by their numbers");
    names[count++] = name;
  }
  qsort(names, (size_t)count, sizeof *names, by_name);
  return names;
}

static bool read_periodic(const section *boundaries, icosa_mesh_boundary *b) {
  const section table = open_section(boundaries, b->name, NULL);
  if (push_key(&table, "type") != LUA_TSTRING ||
      strcasecmp(lua_tostring(table.lua, -1), "periodic") != 0)
    return false;
  allow_keys(&table, NAMES("type", "with"));
  b->with = get_text(&table, "with", NULL);
  return true;
}

static void read_groups(const section *boundaries, const section *sponges,
                        function_table *functions, int dimensions, icosa_mesh *mesh) {
  const char **names = list_groups(boundaries);
  icosa_mesh_boundary *all = section_alloc(boundaries, ICOSA_MAX_MESH_BOUNDARIES, sizeof *all);
  const char **name = names;
  for (const int top = lua_gettop(boundaries->lua); *name;
       name++, lua_settop(boundaries->lua, top)) {
    if (dimensions == 3 && name_index(*name, SIDES + 4) >= 0) continue;
    icosa_mesh_boundary *b = &all[mesh->boundary_count++];
    b->name = *name;
    if (!read_periodic(boundaries, b))
      read_conditions(boundaries, *name, dimensions, functions, &b->boundary, &b->curved);
    read_sponge(sponges, *name, dimensions, functions, &b->sponge);
  }
  mesh->boundaries = all;
  if (dimensions == 3) name[0] = "z_min", name[1] = "z_max";
  if (sponges->index) allow_keys(sponges, names);
}

void read_boundaries(const section *root, function_table *functions, int dimensions,
                     icosa_problem *problem) {
  const bool on_mesh = problem->mesh.file;
  const section boundaries = open_section(root, "boundaries", on_mesh ? NULL : SIDES),
                sponges = open_section(root, "sponges", on_mesh ? NULL : SIDES);
  if (on_mesh) read_groups(&boundaries, &sponges, functions, dimensions, &problem->mesh);
  for (int i = on_mesh ? 4 : 0; i < (on_mesh ? 2 * dimensions : 6); i++) {
    read_conditions(&boundaries, SIDES[i], dimensions, functions,
                    &problem->boundaries[i / 2][i % 2], NULL);
    read_sponge(&sponges, SIDES[i], dimensions, functions, &problem->sponges[i / 2][i % 2]);
  }
}
