#include "case/keys.h"

#define SHAPES "sphere", "box", "distance", "stl", "outline", "voxels"

static void read_changes(const section *table, function_table *functions, int dimensions,
                         icosa_body *b) {
  if (!get_history(table, "velocity", RETURNS_VECTOR, dimensions, functions, &b->velocity_formula))
    get_numbers(table, "velocity", dimensions, 3, b->velocity);
  if (!get_history(table, "spin", RETURNS_TURN, dimensions, functions, &b->spin_formula))
    get_turn(table, "spin", b->spin);
  if (!get_history(table, "heat_flux", RETURNS_NUMBER, dimensions, functions,
                   &b->heat_flux_formula))
    b->heat_flux = get_number(table, "heat_flux", 0);
  if (!has_key(table, "motion")) return;
  if (!get_history(table, "motion", RETURNS_ROTATE, dimensions, functions, &b->motion_rotate))
    wrong_value(table, "motion", "a function(t)");
  get_history(table, "motion", RETURNS_TRANSLATE, dimensions, functions, &b->motion_translate);
}

static void read_shape(const section *table, function_table *functions, int dimensions,
                       icosa_body *body) {
  int given = 0;
  for (icosa_shape shape = 0; NAMES(SHAPES)[shape]; shape++)
    if (has_key(table, NAMES(SHAPES)[shape])) body->shape = shape, given++;
  if (given != 1)
    section_error(table, "", "give one of sphere, box, distance, stl, outline and voxels");
  const char *key = NAMES(SHAPES)[body->shape];
  if (body->shape >= ICOSA_STL) {
    body->file = get_text(table, key, NULL);
  } else if (body->shape == ICOSA_DISTANCE) {
    if (!get_formula(table, key, RETURNS_DISTANCE, dimensions, functions, &body->distance))
      wrong_value(table, key, "a function(x, y, z)");
  } else {
    const char *const *keys =
        body->shape == ICOSA_BOX ? NAMES("from", "to") : NAMES("center", "radius");
    const section shape = open_section(table, key, keys);
    require_keys(&shape, keys);
    get_numbers(&shape, "center", dimensions, 3, body->center);
    get_numbers(&shape, "from", dimensions, 3, body->from);
    get_numbers(&shape, "to", dimensions, 3, body->to);
    body->radius = get_positive(&shape, "radius", 0);
  }
}

void read_bodies(const section *root, function_table *functions, int dimensions,
                 icosa_problem *problem) {
  const section list = open_section(root, "bodies", NULL);
  problem->body_count = list_length(&list, ICOSA_MAX_BODIES);
  icosa_body *bodies = section_alloc(root, (size_t)problem->body_count, sizeof *bodies);
  problem->bodies = bodies;
  const int top = lua_gettop(root->lua);
  for (icosa_body *b = bodies; b < bodies + problem->body_count; b++, lua_settop(root->lua, top)) {
    const section table =
        open_item(&list, (int)(b - bodies),
                  NAMES("name", SHAPES, "scale", "rotate", "translate", "velocity", "spin",
                        "temperature", "heat_flux", "slip", "pivot", "motion"));
    require_keys(&table, NAMES("name"));
    b->name = get_text(&table, "name", NULL);
    read_shape(&table, functions, dimensions, b);
    b->scale = get_positive(&table, "scale", 1);
    b->temperature = get_positive(&table, "temperature", 0);
    get_numbers(&table, "translate", dimensions, 3, b->translate);
    get_turn(&table, "rotate", b->rotate);
    b->has_pivot = get_numbers(&table, "pivot", dimensions, 3, b->pivot);
    b->slip = get_boolean(&table, "slip");
    read_changes(&table, functions, dimensions, b);
  }
}
