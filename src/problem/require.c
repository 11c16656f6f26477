#include "problem/require.h"

#include "base/error.h"

#include <math.h>
#include <string.h>

const char *side_name(int axis, int side) {
  static const char *const names[3][2] = {
      {"x_min", "x_max"}, {"y_min", "y_max"}, {"z_min", "z_max"}};
  return names[axis][side];
}

icosa_status require_positive(const char *key, double value, icosa_error *error) {
  return value > 0 && isfinite(value) ? ICOSA_OK
                                      : BAD_INPUT(error, "%s = %g: must be positive", key, value);
}

icosa_status require_not_negative(const char *key, double value, icosa_error *error) {
  return value >= 0 && isfinite(value) ? ICOSA_OK
                                       : BAD_INPUT(error, "%s = %g: must be 0 or more", key, value);
}

icosa_status require_vector(const char *key, const double vector[3], int dimensions,
                            icosa_error *error) {
  for (int a = 0; a < 3; a++)
    if (!isfinite(vector[a]) || (a >= dimensions && vector[a] != 0))
      return BAD_INPUT(error, "%s: the %c component is %g, and must be %s", key, AXIS_NAME(a),
                       vector[a], a < dimensions ? "finite" : "0 on a 2-D grid");
  return ICOSA_OK;
}

icosa_status require_in_plane(const double velocity[3], int axis, int dimensions,
                              icosa_error *error) {
  TRY(require_vector("velocity", velocity, dimensions, error));
  if (axis < 0 || velocity[axis] == 0) return ICOSA_OK;
  return BAD_INPUT(error,
                   "velocity: the %c component is %g, but a wall moves within its plane only",
                   AXIS_NAME(axis), velocity[axis]);
}

icosa_status require_file_name(const char *name, icosa_error *error) {
  enum { LONGEST = 64 };
  const char *allowed = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";
  if (name && *name && strlen(name) <= LONGEST && name[strspn(name, allowed)] == '\0')
    return ICOSA_OK;
  return BAD_INPUT(error,
                   "name = \"%.80s\": it names a file, so use 1 to %d letters, digits, '_' and '-'",
                   name ? name : "", LONGEST);
}
