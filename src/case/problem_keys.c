#include "case/keys.h"
#include "problem/axes.h"
#include "problem/choice.h"

#include <strings.h>

static void read_viscosity_law(const section *table, icosa_fluid *fluid) {
  const section law =
      open_section(table, "viscosity_law",
                   NAMES("sutherland", "sutherland_temperature", "power", "at_temperature"));
  if (!law.index) return;
  const bool power = has_key(&law, "power");
  if (power + has_key(&law, "sutherland") + has_key(&law, "sutherland_temperature") != 1)
    section_error(&law, "", "give one of sutherland, sutherland_temperature and power");
  fluid->viscosity_law = power ? ICOSA_POWER_LAW : ICOSA_SUTHERLAND;
  fluid->law_parameter = get_number(&law, power ? "power" : "sutherland", 0);
  fluid->sutherland_temperature = get_positive(&law, "sutherland_temperature", 0);
  fluid->at_temperature = get_positive(&law, "at_temperature", 0);
}

static void read_fluid(const section *root, bool automatic, icosa_fluid *fluid) {
  const char *const *keys =
      NAMES("sound_speed", "kinematic_viscosity", "gamma", "prandtl", "dynamic_viscosity",
            "reference_temperature", "gas_constant", "viscosity_law", "bulk_viscosity");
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
  require_keys(&table, NAMES("gamma", "prandtl", "dynamic_viscosity",
                             automatic ? NULL : "reference_temperature"));
  fluid->compressible = true;
  fluid->gamma = get_number(&table, "gamma", 0);
  fluid->prandtl = get_number(&table, "prandtl", 0);
  fluid->dynamic_viscosity = get_number(&table, "dynamic_viscosity", 0);
  fluid->reference_temperature = get_positive(&table, "reference_temperature", 0);
  fluid->gas_constant = get_positive(&table, "gas_constant", 1);
  fluid->has_bulk_viscosity = has_key(&table, "bulk_viscosity");
  fluid->bulk_viscosity = get_number(&table, "bulk_viscosity", 0);
  read_viscosity_law(&table, fluid);
}

static void read_time(const section *root, bool automatic, icosa_time *time) {
  const section table = open_section(root, "time", NAMES("stop", "steps", "step", "cfl", "steady"));
  if (has_key(&table, "stop") == has_key(&table, "steps"))
    section_error(&table, "", "give either stop or steps%s",
                  has_key(&table, "steady") ? ", as the limit of the run" : "");
  time->steady = get_positive(&table, "steady", 0);
  if (has_key(&table, "step") == has_key(&table, "cfl") && (!automatic || has_key(&table, "step")))
    section_error(&table, "", "give either step or cfl%s",
                  automatic ? "" : ", or leave out scheme.auto = false");
  time->stop = get_number(&table, "stop", 0);
  time->steps = get_whole(&table, "steps", 0, 0, 1000000000000000);
  time->cfl = get_positive(&table, "cfl", 0);
  time->on_lattice = push_key(&table, "step") == LUA_TSTRING;
  if (!time->on_lattice)
    time->step = get_positive(&table, "step", 0);
  else if (strcasecmp(lua_tostring(table.lua, -1), "lattice") != 0)
    wrong_value(&table, "step", "a number or \"lattice\"");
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

static void read_reference(const section *root, icosa_reference *r) {
  const section table = open_section(root, "reference",
                                     NAMES("density", "speed", "length", "area", "pressure",
                                           "temperature", "center", "direction"));
  if (!table.index) return;
  require_keys(&table, NAMES("density", "speed", "length"));
  *r = (icosa_reference){get_positive(&table, "density", 0),
                         get_positive(&table, "speed", 0),
                         get_positive(&table, "length", 0),
                         .area = get_positive(&table, "area", 0),
                         .pressure = get_positive(&table, "pressure", 0),
                         .temperature = get_positive(&table, "temperature", 0)};
  r->has_center = get_numbers(&table, "center", 2, 3, r->center);
  if (get_numbers(&table, "direction", 2, 3, r->direction) && r->direction[0] == 0 &&
      r->direction[1] == 0 && r->direction[2] == 0)
    section_error(&table, "direction", "it must not be 0");
}

static void read_subgrid(const section *table, icosa_scheme *scheme) {
  if (push_key(table, "subgrid") != LUA_TTABLE) {
    scheme->subgrid = get_choice(table, "subgrid", subgrid_names, ICOSA_NO_SUBGRID);
    return;
  }
  const section subgrid = open_section(table, "subgrid", NAMES("model", "constant"));
  require_keys(&subgrid, NAMES("model"));
  scheme->subgrid = get_choice(&subgrid, "model", subgrid_names, ICOSA_NO_SUBGRID);
  scheme->subgrid_constant = get_positive(&subgrid, "constant", 0);
}

static icosa_switch get_switch(const section *table, const char *key) {
  return !has_key(table, key) ? ICOSA_PICK : get_boolean(table, key) ? ICOSA_ON : ICOSA_OFF;
}

void read_scheme(const section *root, icosa_scheme *scheme, int dimensions) {
  if (push_key(root, "scheme") == LUA_TSTRING) {
    get_choice(root, "scheme", NAMES("auto"), 0);
    scheme->manual = false;
    return;
  }
  const section table = open_section(root, "scheme",
                                     NAMES("auto", "streaming", "collision", "shock_capturing",
                                           "positivity", "viscosity_floor", "frame",
                                           "consistent_start", "equilibrium_order", "subgrid"));
  const icosa_switch automatic = get_switch(&table, "auto");
  if (automatic) scheme->manual = automatic == ICOSA_OFF;
  scheme->equilibrium_order = (int)get_whole(&table, "equilibrium_order", 0, 2, 4);
  scheme->streaming = ICOSA_INTERPOLATION + get_choice(&table, "streaming", streaming_names, -1);
  scheme->collision = ICOSA_BGK + get_choice(&table, "collision", collision_names, -1);
  scheme->shock_capturing = get_switch(&table, "shock_capturing");
  scheme->consistent_start = get_switch(&table, "consistent_start");
  scheme->positivity = get_switch(&table, "positivity");
  scheme->viscosity_floor = get_switch(&table, "viscosity_floor");
  scheme->frame_is_given = get_numbers(&table, "frame", dimensions, 3, scheme->frame) > 0;
  read_subgrid(&table, scheme);
}

void read_problem(const section *root, function_table *functions, icosa_problem *problem) {
  read_scheme(root, &problem->scheme, 2); /* whether it is manual says which keys are needed */
  require_keys(root,
               NAMES("grid", "fluid", "time", problem->scheme.manual ? "velocity_set" : NULL));
  problem->velocity_set = get_text(root, "velocity_set", NULL);
  read_grid(root, problem);
  const int dimensions = problem_dimensions(problem);
  read_scheme(root, &problem->scheme, dimensions);
  read_fluid(root, !problem->scheme.manual, &problem->fluid);
  read_time(root, !problem->scheme.manual, &problem->time);
  read_start(root, functions, dimensions, problem);
  read_boundaries(root, functions, dimensions, problem);
  if (!get_formula(root, "acceleration", RETURNS_VECTOR, dimensions, functions,
                   &problem->acceleration_formula))
    get_numbers(root, "acceleration", dimensions, 3, problem->acceleration);
  read_mass_flux(root, &problem->mass_flux);
  read_bodies(root, functions, problem->fitted.enabled ? 2 : dimensions, problem);
  read_reference(root, &problem->reference);
}
