/* The self-test's problems: every set, order, scheme and boundary, on sizes that fill no vector or
 * block evenly, with shifts both short and past a cell. */
#include "base/error.h"
#include "base/numbers.h"
#include "tools/trial.h"

static const trial trials[] = {
    {"D2Q9", 4, {9, 3}, .cfl = 0.7},
    {"D2Q9", 1, {35, 6}, .cfl = 0, .sides = TRIAL_CAVITY},
    {"D2Q9",
     3,
     {4, 5},
     .cfl = 2,
     .stretched = true,
     .sides = TRIAL_CAVITY,
     .scheme.collision = ICOSA_REGULARIZED},
    {"D2V17", 2, {19, 5}, .cfl = 5.3, .stretched = true},
    {"D2V17", 7, {1, 2}, .cfl = 1, .scheme = {.equilibrium_order = 2, .shock_capturing = true}},
    {"D2Q19",
     4,
     {10, 5},
     .cfl = 9,
     .compressible = true,
     .stretched = true,
     .law = ICOSA_SUTHERLAND},
    {"D2Q19", 8, {3, 2}, .cfl = 1, .compressible = true, .sides = TRIAL_OPEN},
    {"D2Q19",
     3,
     {9, 4},
     .cfl = 6,
     .compressible = true,
     .stretched = true,
     .scheme = {.streaming = ICOSA_PROJECTION, .shock_capturing = true}},
    {"D2Q25",
     5,
     {4, 3},
     .cfl = 2,
     .compressible = true,
     .sides = TRIAL_CHANNEL,
     .law = ICOSA_POWER_LAW,
     .scheme.collision = ICOSA_REGULARIZED},
    {"D2Q25", 6, {2, 3}, .cfl = 1.5, .sides = TRIAL_MIRRORED},
    {"D2V37", 1, {21, 9}, .cfl = 0, .compressible = true, .scheme.equilibrium_order = 2},
    {"D3Q13", 4, {5, 3, 3}, .cfl = 0.6},
    {"D3Q13",
     2,
     {3, 3, 4},
     .cfl = 1,
     .stretched = true,
     .sides = TRIAL_CAVITY,
     .scheme.streaming = ICOSA_PROJECTION},
    {"D3Q21", 3, {3, 4, 2}, .cfl = 1.5, .stretched = true, .sides = TRIAL_CHANNEL},
    {"D3Q27", 1, {9, 5, 6}, .cfl = 0},
    {"D2V37",
     1,
     {19, 4},
     .cfl = 0,
     .compressible = true,
     .monatomic = true,
     .scheme.shock_capturing = true},
    {"D3V27", 2, {3, 3, 4}, .cfl = 1, .sides = TRIAL_OPEN},
    {"D3Q39", 1, {5, 4, 6}, .cfl = 1.7, .stretched = true, .sides = TRIAL_MIRRORED},
    {"D3Q45", 4, {3, 2, 3}, .cfl = 4.5, .compressible = true, .stretched = true},
    {"D3Q45",
     2,
     {2, 3, 2},
     .cfl = 1,
     .compressible = true,
     .sides = TRIAL_CAVITY,
     .scheme = {.collision = ICOSA_REGULARIZED, .shock_capturing = true}},
    {"D3Q77", 1, {3, 2, 3}, .cfl = 1, .compressible = true, .scheme.streaming = ICOSA_PROJECTION},
    {"D3Q103", 1, {5, 3, 4}, .cfl = 0, .compressible = true},
    {"D3V107", 1, {3, 5, 2}, .cfl = 0, .compressible = true, .sides = TRIAL_CHANNEL},
};

int icosa_selftest_count(void) { return COUNT_OF(trials); }

icosa_status icosa_selftest(int index, const icosa_options *options, icosa_selftest_result *result,
                            icosa_error *error) {
  if (index < 0 || index >= COUNT_OF(trials))
    return BAD_INPUT(error, "there is no self-test %d", index);
  return trial_run(&trials[index], options, result, error);
}
