/* The parts of a web page that needs no other file and no script. */
#pragma once

#include <stdio.h>

void begin_page(FILE *file, const char *title);
void end_page(FILE *file);

/* These escape the text. */
void print_text(FILE *file, const char *text);
void print_element(FILE *file, const char *tag, const char *text);
void print_warning(FILE *file, const char *text);

/* An error that is not positive is left out. */
void print_with_error(FILE *file, double value, double error);

/* A heading, and then a row of tiles until end_tiles. */
void begin_tiles(FILE *file, const char *heading, const char *name);
void end_tiles(FILE *file);
