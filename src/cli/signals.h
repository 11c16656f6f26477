/* The signals that ask a run to save itself and end. */
#pragma once

#include <stdbool.h>

/* Those that a batch system or a closing terminal sends. A broken pipe is ignored from here on. */
void catch_job_signals(void);

/* Ctrl-C, once there is something to save. Pressed again two seconds later, it ends the run at
 * once.
 */
void catch_keyboard(void);

bool stop_is_requested(void);
