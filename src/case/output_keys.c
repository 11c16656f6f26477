#include "case/keys.h"
#include "problem/axes.h"

#include <math.h>

enum { MAX_PROBES = 256, MAX_PICTURES = 64, USUAL_STREAMLINES = 24 };

#define AXES NAMES("x", "y", "z")

static icosa_probe get_probe(const section *list, int position, int dimensions,
                             double usual_interval) {
  const section table =
      open_item(list, position, NAMES("name", "at", "from", "to", "points", "every"));
  const bool single = has_key(&table, "at");
  if (single) allow_keys(&table, NAMES("name", "at", "every"));
  require_keys(&table, single ? NAMES("name") : NAMES("name", "from", "to", "points"));
  icosa_probe probe = {.name = get_text(&table, "name", NULL),
                       .every = get_positive(&table, "every", usual_interval),
                       .points = (int)get_whole(&table, "points", 1, 2, ICOSA_MAX_PROBE_POINTS)};
  get_numbers(&table, single ? "at" : "from", dimensions, dimensions, probe.from);
  get_numbers(&table, "to", dimensions, dimensions, probe.to);
  return probe;
}

static icosa_picture get_picture(const section *list, int position, const icosa_problem *problem,
                                 const char *const *quantities, double usual_interval) {
  const section table = open_item(list, position,
                                  NAMES("field", "name", "normal", "at", "range", "pixels", "every",
                                        "window", "contours", "streamlines", "mesh"));
  require_keys(&table, NAMES("field"));
  icosa_picture picture = {.quantity = get_choice(&table, "field", quantities, 0),
                           .normal = get_choice(&table, "normal", AXES, 2),
                           .pixels = (int)get_whole(&table, "pixels", 0, 16, ICOSA_MAX_PIXELS),
                           .every = get_positive(&table, "every", usual_interval)};
  picture.name = get_text(&table, "name", quantities[picture.quantity]);
  const icosa_axis *axis = &problem->axes[picture.normal];
  const double middle =
      axis->edges ? (axis->edges[0] + axis->edges[axis->cells]) / 2 : (axis->from + axis->to) / 2;
  picture.position =
      get_number(&table, "at", problem->mesh.file && picture.normal < 2 ? NAN : middle);
  const section window = open_section(&table, "window", NAMES("from", "to"));
  if (window.index) require_keys(&window, NAMES("from", "to"));
  get_numbers(&window, "from", 2, 2, picture.window[0]),
      get_numbers(&window, "to", 2, 2, picture.window[1]);
  picture.contours = (int)get_whole(&table, "contours", 0, 0, ICOSA_MAX_CONTOURS);
  picture.streamlines = push_key(&table, "streamlines") == LUA_TBOOLEAN
                            ? USUAL_STREAMLINES * get_boolean(&table, "streamlines")
                            : (int)get_whole(&table, "streamlines", 0, 0, ICOSA_MAX_CONTOURS);
  picture.shows_mesh = get_boolean(&table, "mesh");
  picture.holds_range = push_key(&table, "range") == LUA_TSTRING &&
                        get_choice(&table, "range", NAMES("hold"), 0) == 0;
  if (!picture.holds_range && get_numbers(&table, "range", 2, 2, picture.range) &&
      picture.range[0] >= picture.range[1])
    section_error(&table, "range", "= {%g, %g}: must increase", picture.range[0], picture.range[1]);
  return picture;
}

static void read_statistics(const section *output, const icosa_problem *problem,
                            double usual_interval, icosa_statistics *statistics) {
  const section table =
      open_section(output, "statistics", NAMES("start", "every", "average", "favre"));
  statistics->enabled = table.index != 0;
  statistics->start = get_number(&table, "start", 0);
  statistics->every = get_positive(&table, "every", usual_interval);
  get_choices(&table, "average", AXES, statistics->averaged);
  statistics->favre_is_default = !has_key(&table, "favre");
  statistics->favre =
      statistics->favre_is_default ? problem->fluid.compressible : get_boolean(&table, "favre");
}

void read_output(const section *root, const icosa_problem *problem, icosa_output *output) {
  const section table =
      open_section(root, "output",
                   NAMES("diagnostics_every", "fields_every", "checkpoint_every", "extra_fields",
                         "probes", "pictures", "statistics", "checkpoint_every_seconds",
                         "final_checkpoint", "closing_plane", "uniform_fields", "spectrum_every"));
  output->diagnostics_every = get_positive(&table, "diagnostics_every", 0);
  output->fields_every = get_positive(&table, "fields_every", 0);
  output->checkpoint_every = get_positive(&table, "checkpoint_every", 0);
  const bool never =
      push_key(&table, "checkpoint_every_seconds") == LUA_TBOOLEAN && !lua_toboolean(table.lua, -1);
  output->checkpoint_every_seconds =
      never ? INFINITY : get_positive(&table, "checkpoint_every_seconds", 0);
  output->no_final_checkpoint =
      has_key(&table, "final_checkpoint") && !get_boolean(&table, "final_checkpoint");
  output->closing_plane = get_boolean(&table, "closing_plane");
  output->uniform_fields = get_boolean(&table, "uniform_fields");
  output->spectrum_every = get_positive(&table, "spectrum_every", 0);
  const char *quantities[ICOSA_QUANTITIES + 1] = {0};
  for (int q = 0; q < ICOSA_QUANTITIES; q++)
    quantities[q] = icosa_quantity_name(q);
  get_choices(&table, "extra_fields", quantities + ICOSA_MACH, output->extra_fields + ICOSA_MACH);

  const section probe_list = open_section(&table, "probes", NULL);
  output->probe_count = list_length(&probe_list, MAX_PROBES);
  icosa_probe *probes = section_alloc(&table, (size_t)output->probe_count, sizeof *probes);
  for (int i = 0; i < output->probe_count; i++)
    probes[i] = get_probe(&probe_list, i, problem_dimensions(problem), output->diagnostics_every);
  output->probes = probes;

  const section picture_list = open_section(&table, "pictures", NULL);
  output->picture_count = list_length(&picture_list, MAX_PICTURES);
  icosa_picture *pictures = section_alloc(&table, (size_t)output->picture_count, sizeof *pictures);
  for (int i = 0; i < output->picture_count; i++)
    pictures[i] = get_picture(&picture_list, i, problem, quantities, output->fields_every);
  output->pictures = pictures;
  read_statistics(&table, problem, output->diagnostics_every, &output->statistics);
}
