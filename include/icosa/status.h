/* How calls report failure. The library never prints or exits. */
#ifndef ICOSA_STATUS_H
#define ICOSA_STATUS_H

#ifdef __cplusplus
#define ICOSA_API extern "C" __attribute__((visibility("default")))
#else
#define ICOSA_API __attribute__((visibility("default")))
#endif

/* The values are the program's exit statuses. */
typedef enum {
  ICOSA_OK = 0,
  ICOSA_SYSTEM_FAILURE = 1,
  ICOSA_BAD_INPUT = 2,
  ICOSA_DIVERGED = 3
} icosa_status;

/* Filled by a call that returns anything but ICOSA_OK. The pointer to it must not be NULL. */
typedef struct {
  icosa_status status;
  char message[1024];
} icosa_error;

/* Gives the version of the library, such as "0.3.0". */
ICOSA_API const char *icosa_version(void);

/* Replaces control characters and broken UTF-8 by '?', so that the text is safe on a terminal, and
 * returns it. The library's own messages are already treated so. */
ICOSA_API char *icosa_make_printable(char *text);

#endif
