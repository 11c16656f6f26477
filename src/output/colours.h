/* Colour maps. In each, lightness changes at a constant rate: throughout, or to both sides of the
 * middle. */
#pragma once

#include <stdint.h>

typedef struct {
  uint8_t red, green, blue;
} colour;

typedef enum { MAP_SEQUENTIAL, MAP_DIVERGING, MAP_GREY } colour_map;
colour map_colour(colour_map map, double fraction);
