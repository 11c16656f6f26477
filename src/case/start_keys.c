#include "case/keys.h"

/* Next to `file`, the keys of a state override what the file gives. */
static bool read_file_keys(const section *root, icosa_problem *problem) {
  if (push_key(root, "initial") != LUA_TTABLE) return false;
  const section table =
      open_section(root, "initial", NAMES("rho", "u", "v", "w", "T", "p", "file", "axes"));
  if (!has_key(&table, "file")) return false;
  problem->initial_file = get_text(&table, "file", NULL);
  problem->file_is_xyz = get_choice(&table, "axes", NAMES("zyx", "xyz", "yx", "xy"), 0) % 2;
  problem->initial.uniform = (icosa_state){
      get_positive(&table, "rho", 0),
      {get_number(&table, "u", 0), get_number(&table, "v", 0), get_number(&table, "w", 0)},
      get_positive(&table, "T", 0),
      get_positive(&table, "p", 0)};
  if (has_key(&table, "rho") && has_key(&table, "T") && has_key(&table, "p"))
    section_error(&table, "", "give two of rho, p and T, not all three");
  return true;
}

void read_start(const section *root, function_table *functions, int dimensions,
                icosa_problem *problem) {
  if (!read_file_keys(root, problem))
    problem->initial = get_flow(root, "initial", dimensions, functions);
  const section table = open_section(root, "turbulence", NAMES("spectrum", "seed"));
  if (!table.index) return;
  require_keys(&table, NAMES("spectrum"));
  if (!get_formula(&table, "spectrum", RETURNS_NUMBER, dimensions, functions,
                   &problem->turbulence.spectrum))
    wrong_value(&table, "spectrum", "a function(k)");
  problem->turbulence.seed = (uint64_t)get_whole(&table, "seed", 0, 0, INT64_C(1) << 53);
}
