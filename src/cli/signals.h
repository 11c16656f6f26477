/* The signals that ask a run to save itself and end. */
#pragma once

#include <stdbool.h>

/* Catches the signals of a batch system or a closing terminal. A broken pipe is ignored from here
 * on. */
void catch_job_signals(void);

/* Catches Ctrl-C; call it once there is something to save. Pressed again two seconds later, it ends
 * the run at once. */
void catch_keyboard(void);

bool stop_is_requested(void);
