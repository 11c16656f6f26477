/* Lua case files. A case runs in a sandbox without files or commands, with limited time and memory.
 */
#ifndef ICOSA_CASE_H
#define ICOSA_CASE_H

#include "icosa/run.h"

typedef struct icosa_case icosa_case;

/* Each override is "NAME=VALUE", for a name that the case declares with param(). */
ICOSA_API icosa_status icosa_case_load(const char *path, int override_count,
                                       const char *const *overrides, icosa_case **loaded,
                                       icosa_error *error);

/* The same for a case's text. Its files are looked for beside `name`. */
ICOSA_API icosa_status icosa_case_parse(const char *name, const char *source, int override_count,
                                        const char *const *overrides, icosa_case **loaded,
                                        icosa_error *error);

/* Lives as long as the case, and serves one solver call at a time. */
ICOSA_API const icosa_setup *icosa_case_setup(const icosa_case *loaded);
ICOSA_API void icosa_case_free(icosa_case *loaded);

#endif
