/* Memory that is freed all at once, and how much of it the machine has. */
#ifndef BASE_MEMORY_H
#define BASE_MEMORY_H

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

#define ARENA_NEW(memory, type, count) ((type *)arena_alloc(memory, (size_t)(count), sizeof(type)))

/* Bytes that this process can still take, within the limits of its control group. */
double memory_available(void);

#endif
