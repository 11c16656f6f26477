/* The difference between a run's curve and a reference curve. */
#include "base/error.h"
#include "base/text.h"
#include "tools/curves.h"

#include <math.h>

/* The length of axis that each point at one abscissa stands for, given the first of them. An end
 * has as much outside as inside, so that evenly spaced points weigh the same. */
static double spacing_at(const curve_point *first, const curve_point *end, const curve_point *p) {
  const curve_point *above = p;
  while (above < end && above->x == p->x)
    above++;
  const double before = p > first ? p->x - p[-1].x : 0, after = above < end ? above->x - p->x : 0;
  const double length = before > 0 && after > 0 ? (before + after) / 2 : fmax(before, after);
  return (length > 0 ? length : 1) / (double)(above - p);
}

static icosa_status measure(const curve *run, const curve *reference, icosa_comparison *result,
                            icosa_error *error) {
  const curve_point *left = run->points, *last = run->points + run->count - 1;
  const curve_point *first = reference->points, *end = first + reference->count;
  *result = (icosa_comparison){.from = fmax(left->x, first->x), .to = fmin(last->x, end[-1].x)};
  while (first < end && first->x < result->from)
    first++;
  while (end > first && end[-1].x > result->to)
    end--;
  double squares = 0, integral = 0, length = 0, spacing = 0;
  for (const curve_point *p = first; p < end; p++) {
    while (left < last && left[1].x <= p->x)
      left++;
    const double y =
        left == last ? left->y
                     : left->y + (left[1].y - left->y) * (p->x - left->x) / (left[1].x - left->x);
    const double difference = fabs(y - p->y);
    if (result->points++ == 0 || difference > result->largest)
      result->largest = difference, result->largest_at = p->x;
    if (p == first || p->x != p[-1].x) spacing = spacing_at(first, end, p);
    squares += difference * difference;
    integral += spacing * difference * difference, length += spacing;
  }
  if (result->points == 0)
    return BAD_INPUT(error,
                     "no common range: the run covers %g to %g, and none of the reference's "
                     "points, from %g to %g, lies in that",
                     run->points->x, last->x, reference->points->x,
                     reference->points[reference->count - 1].x);
  result->rms = sqrt(squares / result->points);
  result->rms_over_range = sqrt(integral / length);
  return ICOSA_OK;
}

icosa_status icosa_compare_curves(const icosa_compare_options *options,
                                  icosa_compare_result *result, icosa_error *error) {
  const locale_t previous = c_locale_enter();
  arena memory = {0};
  curve run, reference;
  *result = (icosa_compare_result){0};
  icosa_status status = read_curves(options, &memory, &run, &reference, result, error);
  if (status == ICOSA_OK) status = measure(&run, &reference, &result->comparison, error);
  arena_free(&memory);
  c_locale_leave(previous);
  return status;
}
