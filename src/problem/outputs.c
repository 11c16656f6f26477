#include "problem/outputs.h"

#include "base/error.h"
#include "problem/require.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static icosa_status check_probe(const icosa_probe *probes, int index, const flow_domain *domain,
                                icosa_error *error) {
  const icosa_probe *probe = &probes[index];
  TRY(require_file_name(probe->name, error));
  TRY(require_not_negative("every", probe->every, error));
  if (probe->points < 1 || probe->points > ICOSA_MAX_PROBE_POINTS)
    return BAD_INPUT(error, "points = %d: must be from 1 to %d", probe->points,
                     ICOSA_MAX_PROBE_POINTS);
  bool covered = false;
  for (int i = 0; i < probe->points && !covered; i++)
    covered =
        grid_covers(domain->grid, plus(vector_of(probe->from), i ? i / (probe->points - 1.0) : 0,
                                       minus(vector_of(probe->to), vector_of(probe->from)))
                                      .at);
  if (!covered)
    return BAD_INPUT(error, "(%g, %g) lies outside the mesh", probe->from[0], probe->from[1]);
  for (int a = domain->grid->mesh ? 2 : 0; a < 3; a++) {
    TRY(grid_require_inside(domain->grid, a, probe->from[a], error));
    if (probe->points > 1) TRY(grid_require_inside(domain->grid, a, probe->to[a], error));
  }
  for (int i = 0; i < index; i++)
    if (strcasecmp(probes[i].name, probe->name) == 0)
      return BAD_INPUT(error, "name = \"%s\": another probe has it", probe->name);
  return ICOSA_OK;
}

static icosa_status check_picture(const icosa_picture *pictures, int index,
                                  const flow_domain *domain, icosa_error *error) {
  const icosa_picture *picture = &pictures[index];
  TRY(require_file_name(picture->name, error));
  TRY(require_not_negative("every", picture->every, error));
  if (!icosa_quantity_name(picture->quantity))
    return BAD_INPUT(error, "there is no quantity %d", picture->quantity);
  if (picture->normal > 2 || picture->normal < (domain->set.dimensions == 2 ? 2 : 0))
    return BAD_INPUT(error, "normal: must be an axis, and z on a 2-D grid");
  if (picture->pixels < 0 || picture->pixels > ICOSA_MAX_PIXELS)
    return BAD_INPUT(error, "pixels = %d: the limit is %d", picture->pixels, ICOSA_MAX_PIXELS);
  if (picture->contours < 0 || picture->contours > ICOSA_MAX_CONTOURS)
    return BAD_INPUT(error, "contours = %d: the limit is %d", picture->contours,
                     ICOSA_MAX_CONTOURS);
  if (picture->streamlines < 0 || picture->streamlines > ICOSA_MAX_CONTOURS)
    return BAD_INPUT(error, "streamlines = %d: the limit is %d", picture->streamlines,
                     ICOSA_MAX_CONTOURS);
  for (int i = 0; i < 4 && picture_has_window(picture); i++) {
    TRY(require_positive("the width of window",
                         picture->window[1][i % 2] - picture->window[0][i % 2], error));
    TRY(grid_require_inside(domain->grid, picture_axis(picture, i % 2),
                            picture->window[i / 2][i % 2], error));
  }
  TRY(require_not_negative("the width of range", picture->range[1] - picture->range[0], error));
  for (int i = 0; i < index; i++)
    if (strcasecmp(pictures[i].name, picture->name) == 0)
      return BAD_INPUT(error, "another picture is named \"%s\"; give this one a name",
                       picture->name);
  return grid_require_inside(domain->grid, picture->normal, picture_position(picture, domain->grid),
                             error);
}

static icosa_status check_statistics(const icosa_statistics *statistics, const flow_domain *domain,
                                     icosa_error *error) {
  if (!statistics->enabled) return ICOSA_OK;
  TRY(require_not_negative("output.statistics.every", statistics->every, error));
  TRY(require_not_negative("output.statistics.start", statistics->start, error));
  double rows = 1;
  for (int a = 0; a < 3; a++) {
    if (statistics->averaged[a] && a < 2 && domain->grid->mesh)
      return BAD_INPUT(error, "output.statistics.average: a mesh can be averaged along z only");
    if (statistics->averaged[a] && !domain->grid->periodic[a])
      return BAD_INPUT(error, "output.statistics.average: %c is not periodic", AXIS_NAME(a));
    if (!statistics->averaged[a]) rows *= domain->grid->nodes[a];
  }
  if (rows <= STATISTICS_MAX_ROWS) return ICOSA_OK;
  return BAD_INPUT(error, "output.statistics: %.0f rows, and the limit is %d; average over an axis",
                   rows, STATISTICS_MAX_ROWS);
}

icosa_status validate_output(const icosa_output *output, const flow_domain *domain,
                             icosa_error *error) {
  TRY(require_not_negative("output.diagnostics_every", output->diagnostics_every, error));
  TRY(require_not_negative("output.fields_every", output->fields_every, error));
  TRY(require_not_negative("output.checkpoint_every", output->checkpoint_every, error));
  if (output->checkpoint_every_seconds != INFINITY)
    TRY(require_not_negative("output.checkpoint_every_seconds", output->checkpoint_every_seconds,
                             error));
  TRY(require_not_negative("output.spectrum_every", output->spectrum_every, error));
  const char *for_boxes = output->spectrum_every > 0 ? "spectrum_every"
                          : output->uniform_fields   ? "uniform_fields"
                          : output->closing_plane    ? "closing_plane"
                                                     : NULL;
  if (for_boxes && domain->grid->mesh)
    return BAD_INPUT(error, "output.%s: it needs a box, and the grid is a mesh", for_boxes);
  for (int a = 0; a < 3 && output->spectrum_every > 0; a++)
    if (!domain->grid->periodic[a])
      return BAD_INPUT(
          error, "output.spectrum_every: a spectrum needs a periodic box, and %c has boundaries",
          AXIS_NAME(a));
  for (int i = 0; i < output->probe_count + output->picture_count; i++) {
    const bool probe = i < output->probe_count;
    const int index = probe ? i : i - output->probe_count;
    if ((probe ? check_probe(output->probes, index, domain, error)
               : check_picture(output->pictures, index, domain, error)) == ICOSA_OK)
      continue;
    error_add_context(error, "output.%s[%d]", probe ? "probes" : "pictures", index + 1);
    return ICOSA_BAD_INPUT;
  }
  return check_statistics(&output->statistics, domain, error);
}

icosa_output output_with_defaults(const icosa_output *output, const flow_domain *domain) {
  enum { MIN_ROWS = 200, SECONDS_PER_CHECKPOINT = 900 };
  /* A row costs about two steps, which on a large grid must not double the time of a short run. */
  enum { LARGE_GRID = 1 << 18, MIN_STEPS_ON_LARGE_GRID = 10 };
  const int64_t steps_per_row = domain->derived.steps / MIN_ROWS;
  const double fewest = domain->derived.node_count > LARGE_GRID ? MIN_STEPS_ON_LARGE_GRID : 1;
  icosa_output filled = *output;
  if (filled.diagnostics_every == 0)
    filled.diagnostics_every = fmax(fewest, (double)steps_per_row) * domain->unit.time;
  if (filled.statistics.every == 0) filled.statistics.every = filled.diagnostics_every;
  if (filled.checkpoint_every_seconds == 0)
    filled.checkpoint_every_seconds = SECONDS_PER_CHECKPOINT;
  return filled;
}

void warn_of_idle_outputs(const icosa_output *given, const flow_domain *domain,
                          warning_log *warnings) {
  const icosa_output filled = output_with_defaults(given, domain), *output = &filled;
  const icosa_statistics *statistics = &output->statistics;
  const double end = (double)domain->derived.steps * domain->unit.time;
  const bool flat = domain->set.dimensions == 2;
  if (statistics->enabled &&
      floor(end / statistics->every + 1e-6) * statistics->every < statistics->start * (1 - 1e-9))
    add_warning(warnings, ICOSA_WARN_NO_EFFECT,
                "output.statistics has no effect: no sample falls between its start = %g and the "
                "run's end at %g",
                statistics->start, end);
  if (output->extra_fields[ICOSA_SUBGRID_VISCOSITY] && !domain->problem.scheme.subgrid)
    add_warning(warnings, ICOSA_WARN_NO_EFFECT,
                "output.extra_fields: \"subgrid_viscosity\" is 0 without scheme.subgrid");
  if (output->extra_fields[ICOSA_SHOCK_SENSOR] && domain->given.scheme.manual &&
      !domain->problem.scheme.shock_capturing)
    add_warning(warnings, ICOSA_WARN_NO_EFFECT,
                "output.extra_fields: \"shock_sensor\" is 0 without scheme.shock_capturing");
  if (statistics->enabled && flat && statistics->averaged[2])
    add_warning(warnings, ICOSA_WARN_NO_EFFECT,
                "output.statistics.average: z has no effect on a 2-D grid");
  for (int i = 0; i < output->picture_count; i++)
    if (flat && output->pictures[i].position != 0)
      add_warning(warnings, ICOSA_WARN_NO_EFFECT,
                  "output.pictures[%d].at has no effect on a 2-D grid", i + 1);
}
