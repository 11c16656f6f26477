/* Memory that is freed all at once, and how much of it the machine has. */
#pragma once

#include <stddef.h>

/* Starts as {0}. Not thread-safe. */
typedef struct {
  struct arena_block *last;
  size_t bytes;
} arena;

/* Zeroed and aligned to 64 bytes; NULL if there is no memory. Large blocks get huge pages and are
 * not touched, so that each page lands near the thread that first writes it. */
void *arena_alloc(arena *memory, size_t count, size_t size);
char *arena_copy_text(arena *memory, const char *text);
void arena_free(arena *memory);

/* Makes all of `other` part of `memory`, and leaves that empty. */
void arena_adopt(arena *memory, arena *other);

#define ARENA_NEW(memory, type, count) ((type *)arena_alloc(memory, (size_t)(count), sizeof(type)))

/* As calloc and realloc, but the size of a failed request is kept for the error message. */
void *heap_new(size_t bytes);
void *heap_resize(void *block, size_t bytes);

size_t memory_last_refused(void);
double memory_in_use(void);

/* The bytes that this process can still take, within the limits of its control groups. */
double memory_available(void);

/* The groups' part of that, given where the process's groups are listed and where they are mounted.
 */
double memory_left_in_groups(const char *listing, const char *root);
