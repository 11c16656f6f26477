#include "case/keys.h"

#include "base/text.h"
#include "kernels/physics/boundary_types.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#define SIDES NAMES("x_min", "x_max", "y_min", "y_max", "z_min", "z_max")
#define STATE_KEYS NAMES("rho", "u", "v", "w", "T")

void read_state(const section *table, icosa_state *state) {
  double *const members[] = {&state->density, state->velocity, state->velocity + 1,
                             state->velocity + 2, &state->temperature};
  unsigned seen = 0;
  for (lua_pushnil(table->lua); lua_next(table->lua, table->index); lua_pop(table->lua, 1)) {
    const int index = known_key(table, STATE_KEYS);
    if (lua_type(table->lua, -1) != LUA_TNUMBER) wrong_value(table, STATE_KEYS[index], "a number");
    if (seen >> index & 1)
      section_error(table, STATE_KEYS[index], "given twice, in different letter case");
    seen |= 1U << index;
    *members[index] = lua_tonumber(table->lua, -1);
  }
}

static icosa_state get_state(const section *s, const char *key) {
  const section table = open_section(s, key, STATE_KEYS);
  /* In an icosa_flow 0 stands for the default, so it must not get through. */
  return (icosa_state){
      get_positive(&table, "rho", 0),
      {get_number(&table, "u", 0), get_number(&table, "v", 0), get_number(&table, "w", 0)},
      get_positive(&table, "T", 0)};
}

static void get_flow(const section *s, const char *key, int dimensions, icosa_flow *flow,
                     lua_flow *function) {
  const int type = push_key(s, key);
  if (type == LUA_TNIL || type == LUA_TTABLE) {
    flow->uniform = get_state(s, key);
    return;
  }
  if (type != LUA_TFUNCTION) wrong_value(s, key, "a function or a table");
  const char *third = lua_getlocal(s->lua, NULL, 3);
  function->time_is_third =
      dimensions == 2 && third && (strcasecmp(third, "t") == 0 || strcasecmp(third, "time") == 0);
  lua_Debug about;
  lua_pushvalue(s->lua, -1);
  lua_getinfo(s->lua, ">u", &about);
  flow->steady = about.nparams < 4 && !about.isvararg && !function->time_is_third;
  function->reference = luaL_ref(s->lua, LUA_REGISTRYINDEX);
}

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

static icosa_axis get_axis(const section *grid, const char *name) {
  const section table = open_section(grid, name, NAMES("from", "to", "cells", "map", "edges"));
  icosa_axis axis = {0};
  if (!table.index) return axis;
  if (has_key(&table, "edges")) {
    if (has_key(&table, "from") || has_key(&table, "to") || has_key(&table, "cells") ||
        has_key(&table, "map"))
      section_error(&table, "", "give either edges, or from, to and cells");
    const section list = open_section(&table, "edges", NULL);
    const int count = list_length(&list, ICOSA_MAX_CELLS + 1);
    double *edges = section_alloc(&table, (size_t)count, sizeof *edges);
    axis.cells = get_numbers(&table, "edges", 2, count, edges) - 1;
    axis.edges = edges;
    return axis;
  }
  require_keys(&table, NAMES("from", "to", "cells"));
  axis.from = get_number(&table, "from", 0);
  axis.to = get_number(&table, "to", 0);
  axis.cells = (int)get_whole(&table, "cells", 0, 1, ICOSA_MAX_CELLS);
  if (has_key(&table, "map")) axis.edges = mapped_edges(&table, &axis);
  return axis;
}

static void read_grid(const section *root, icosa_problem *problem) {
  const section grid = open_section(root, "grid", NAMES("order", "x", "y", "z"));
  require_keys(&grid, NAMES("order", "x", "y"));
  problem->order = (int)get_whole(&grid, "order", 0, 1, ICOSA_MAX_ORDER);
  for (int a = 0; a < 3; a++)
    problem->axes[a] = get_axis(&grid, NAMES("x", "y", "z")[a]);
}

static void read_fluid(const section *root, icosa_fluid *fluid) {
  const char *const *keys =
      NAMES("sound_speed", "kinematic_viscosity", "gamma", "prandtl", "dynamic_viscosity",
            "reference_temperature", "gas_constant", "viscosity_law");
  const section table = open_section(root, "fluid", keys);
  const char *isothermal = has_key(&table, keys[0])   ? keys[0]
                           : has_key(&table, keys[1]) ? keys[1]
                                                      : NULL;
  if (isothermal) {
    for (const char *const *key = keys + 2; *key; key++)
      if (has_key(&table, *key))
        section_error(&table, *key, "belongs to a compressible fluid, and %s to an isothermal one",
                      isothermal);
    require_keys(&table, NAMES("sound_speed", "kinematic_viscosity"));
    fluid->sound_speed = get_number(&table, "sound_speed", 0);
    fluid->kinematic_viscosity = get_number(&table, "kinematic_viscosity", 0);
    return;
  }
  require_keys(&table, NAMES("gamma", "prandtl", "dynamic_viscosity", "reference_temperature"));
  fluid->compressible = true;
  fluid->gamma = get_number(&table, "gamma", 0);
  fluid->prandtl = get_number(&table, "prandtl", 0);
  fluid->dynamic_viscosity = get_number(&table, "dynamic_viscosity", 0);
  fluid->reference_temperature = get_number(&table, "reference_temperature", 0);
  fluid->gas_constant = get_positive(&table, "gas_constant", 1);
  const section law = open_section(&table, "viscosity_law", NAMES("sutherland", "power"));
  if (!law.index) return;
  if (has_key(&law, "sutherland") == has_key(&law, "power"))
    section_error(&law, "", "give either sutherland or power");
  fluid->viscosity_law = has_key(&law, "power") ? ICOSA_POWER_LAW : ICOSA_SUTHERLAND;
  fluid->law_parameter = get_number(&law, has_key(&law, "power") ? "power" : "sutherland", 0);
}

static void read_time(const section *root, icosa_time *time) {
  const section table = open_section(root, "time", NAMES("stop", "steps", "step", "cfl"));
  if (has_key(&table, "stop") == has_key(&table, "steps"))
    section_error(&table, "", "give either stop or steps");
  if (has_key(&table, "step") == has_key(&table, "cfl"))
    section_error(&table, "", "give either step or cfl");
  time->stop = get_number(&table, "stop", 0);
  time->steps = get_whole(&table, "steps", 0, 0, 1000000000000000);
  time->cfl = get_positive(&table, "cfl", 0);
  time->on_lattice = push_key(&table, "step") == LUA_TSTRING;
  if (!time->on_lattice)
    time->step = get_positive(&table, "step", 0);
  else if (strcasecmp(lua_tostring(table.lua, -1), "lattice") != 0)
    wrong_value(&table, "step", "a number or \"lattice\"");
}

static void read_boundary(const section *sides, const char *name, int dimensions,
                          icosa_boundary *boundary, lua_flow *flow) {
  const section table =
      open_section(sides, name, NAMES("type", "velocity", "temperature", "state"));
  if (!table.index) return;
  require_keys(&table, NAMES("type"));
#define NAME(type, name, rule, ...) name,
#define TYPE_AND_KEYS(type, name, rule, ...) {type, NAMES(__VA_ARGS__)},
  const struct {
    icosa_boundary_type type;
    const char *const *keys;
  } types[] = {BOUNDARY_TYPES(TYPE_AND_KEYS)};
  const int choice = get_choice(&table, "type", NAMES(BOUNDARY_TYPES(NAME) NULL), 0);
#undef NAME
#undef TYPE_AND_KEYS
  boundary->type = types[choice].type;
  allow_keys(&table, types[choice].keys);
  get_numbers(&table, "velocity", dimensions, 3, boundary->velocity);
  boundary->temperature = get_positive(&table, "temperature", 0);
  if (name_index("state", types[choice].keys) < 0) return;
  require_keys(&table, NAMES("state"));
  get_flow(&table, "state", dimensions, &boundary->state, flow);
}

static void read_sponge(const section *sides, const char *name, icosa_sponge *sponge) {
  const section table = open_section(sides, name, NAMES("width", "strength", "state"));
  if (!table.index) return;
  require_keys(&table, NAMES("width", "strength", "state"));
  *sponge = (icosa_sponge){get_positive(&table, "width", 0), get_number(&table, "strength", 0),
                           get_state(&table, "state")};
}

static void read_mass_flux(const section *root, icosa_mass_flux *flux) {
  const char *const *axes = NAMES("x", "y", "z");
  const section table = open_section(root, "mass_flux", axes);
  int given = 0;
  for (int a = 0; a < 3; a++)
    if (has_key(&table, axes[a]))
      *flux = (icosa_mass_flux){true, a, get_number(&table, axes[a], 0)}, given++;
  if (table.index && given != 1) section_error(&table, "", "give one of x, y and z");
}

static void read_scheme(const section *root, icosa_scheme *scheme) {
  const section table = open_section(
      root, "scheme", NAMES("equilibrium_order", "streaming", "collision", "shock_capturing"));
  scheme->equilibrium_order = (int)get_whole(&table, "equilibrium_order", 0, 2, 4);
  scheme->streaming =
      get_choice(&table, "streaming", NAMES("interpolation", "projection"), ICOSA_INTERPOLATION);
  scheme->collision = get_choice(&table, "collision", NAMES("bgk", "regularized"), ICOSA_BGK);
  scheme->shock_capturing = get_boolean(&table, "shock_capturing");
}

void read_problem(const section *root, icosa_problem *problem, lua_flow flows[FLOW_SLOTS]) {
  require_keys(root, NAMES("velocity_set", "grid", "fluid", "time"));
  problem->velocity_set = get_text(root, "velocity_set", NULL);
  read_grid(root, problem);
  const int dimensions = problem->axes[2].cells ? 3 : 2;
  read_fluid(root, &problem->fluid);
  read_time(root, &problem->time);
  get_flow(root, "initial", dimensions, &problem->initial, &flows[0]);
  const section boundaries = open_section(root, "boundaries", SIDES),
                sponges = open_section(root, "sponges", SIDES);
  for (int i = 0; i < 6; i++) {
    read_boundary(&boundaries, SIDES[i], dimensions, &problem->boundaries[i / 2][i % 2],
                  &flows[1 + i]);
    read_sponge(&sponges, SIDES[i], &problem->sponges[i / 2][i % 2]);
  }
  get_numbers(root, "acceleration", dimensions, 3, problem->acceleration);
  read_mass_flux(root, &problem->mass_flux);
  read_scheme(root, &problem->scheme);
}
