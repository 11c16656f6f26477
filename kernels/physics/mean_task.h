/* What a back end does with the mean of time_mean.h. */
#pragma once

#include <stdbool.h>

typedef struct {
  double share; /* the mean goes this share of the way to the present state */
  bool adopts;  /* the flow then takes the mean's state, and keeps its departure from equilibrium */
} mean_task;
