/* report.html, which a run writes at its end. */
#pragma once

#include "base/warning_log.h"
#include "output/output.h"

/* `outcome` is a sentence for the top of the page. */
icosa_status report_write(const folder *out, const icosa_setup *setup, const output_list *outputs,
                          const icosa_progress *progress, const warning_log *warnings,
                          const char *outcome, icosa_error *error);
