/* Lines over a figure's values. The pen counts pixels from the bottom left of those, with y
 * upwards. */
#pragma once

#include "output/figure.h"

#include <cairo.h>

void draw_streamlines(const figure *f, cairo_t *pen);
void draw_cells(const figure *f, cairo_t *pen);
