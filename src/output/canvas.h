/* An image in memory, with text and colour maps. */
#ifndef OUTPUT_CANVAS_H
#define OUTPUT_CANVAS_H

#include "base/memory.h"
#include "output/folder.h"

#include <stdint.h>

enum { LETTER_WIDTH = 12, LETTER_HEIGHT = 14 };

typedef struct {
  uint8_t red, green, blue;
} colour;

typedef struct {
  int width, height;
  colour *pixels; /* from the top left */
} canvas;

/* White. */
icosa_status canvas_create(int width, int height, arena *memory, canvas *image, icosa_error *error);

/* Both clip at the edges. Text is black, in capitals. */
void canvas_fill(const canvas *image, int left, int top, int width, int height, colour paint);
void canvas_print(const canvas *image, int left, int top, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
icosa_status canvas_save(const canvas *image, file_path path, icosa_error *error);

/* In each, lightness changes at a constant rate: throughout, or to both sides of the middle. */
typedef enum { MAP_SEQUENTIAL, MAP_DIVERGING, MAP_GREY } colour_map;
colour map_colour(colour_map map, double fraction);

#endif
