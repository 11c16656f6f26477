#include "case/keys.h"

#include "base/text.h"
#include "kernels/physics/boundary_types.h"

#define SIDES NAMES("x_min", "x_max", "y_min", "y_max", "z_min", "z_max")
#define BOUNDARY_KEYS                                                                              \
  NAMES("type", "where", "velocity", "temperature", "state", "pressure", "heat_flux")

static void read_boundary(const section *table, int dimensions, function_table *functions,
                          icosa_boundary *b) {
  require_keys(table, NAMES("type"));
#define NAME(type, name, rule, ...) name,
#define TYPE_AND_KEYS(type, name, rule, ...) {type, NAMES("type", "where", __VA_ARGS__)},
  const struct {
    icosa_boundary_type type;
    const char *const *keys;
  } types[] = {BOUNDARY_TYPES(TYPE_AND_KEYS)};
  const int choice = get_choice(table, "type", NAMES(BOUNDARY_TYPES(NAME) NULL), 0);
#undef NAME
#undef TYPE_AND_KEYS
  b->type = types[choice].type;
  allow_keys(table, types[choice].keys);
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
                            function_table *functions, icosa_boundary *b) {
  const section side = open_section(sides, name, NULL);
  if (!side.index) return;
  if (lua_rawgeti(side.lua, side.index, 1) != LUA_TTABLE) {
    allow_keys(&side, BOUNDARY_KEYS);
    read_boundary(&side, dimensions, functions, b);
    return;
  }
  for (int i = 0, count = list_length(&side, ICOSA_MAX_PATCHES); i < count; i++) {
    const section item = open_item(&side, i, BOUNDARY_KEYS);
    read_boundary(&item, dimensions, functions, b);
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

void read_boundaries(const section *root, function_table *functions, int dimensions,
                     icosa_problem *problem) {
  const section boundaries = open_section(root, "boundaries", SIDES),
                sponges = open_section(root, "sponges", SIDES);
  for (int i = 0; i < 6; i++) {
    read_conditions(&boundaries, SIDES[i], dimensions, functions,
                    &problem->boundaries[i / 2][i % 2]);
    read_sponge(&sponges, SIDES[i], dimensions, functions, &problem->sponges[i / 2][i % 2]);
  }
}
