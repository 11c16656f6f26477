/* Lua case files. A case runs in a sandbox without files or commands, with limited time and memory.
 */
#ifndef ICOSA_CASE_H
#define ICOSA_CASE_H

#include "icosa/run.h"

typedef struct icosa_case icosa_case;

/* Loads a case file. Each override is "NAME=VALUE", for a name that the case declares with param().
 * Free the result with icosa_case_free. */
ICOSA_API icosa_status icosa_case_load(const char *path, int override_count,
                                       const char *const *overrides, icosa_case **loaded,
                                       icosa_error *error);

/* Loads a case from its text, or from the file `name` if `source` is NULL. The files that it names
 * are looked for beside `name`. */
ICOSA_API icosa_status icosa_case_parse(const char *name, const char *source, int override_count,
                                        const char *const *overrides, icosa_case **loaded,
                                        icosa_error *error);

/* Gives the case's problem and outputs. They live as long as the case. Only one call of the library
 * at a time may use them. */
ICOSA_API const icosa_setup *icosa_case_setup(const icosa_case *loaded);

/* Frees a case, after the solvers that were made from it. NULL is allowed. */
ICOSA_API void icosa_case_free(icosa_case *loaded);

#endif
