#include "signals.h"

#include <signal.h>
#include <stddef.h>
#include <time.h>

static volatile sig_atomic_t requested;

static void request_stop(int number) {
  enum {
    PATIENCE = 2
  }; /* seconds before a second Ctrl-C counts; `timeout` sends its signal twice at once */
  static volatile time_t first;
  const time_t now = time(NULL);
  if (!requested) first = now;
  requested = 1;
  if (number != SIGINT || now - first <= PATIENCE) return;
  signal(SIGINT, SIG_DFL);
  raise(SIGINT);
}

static void catch_signal(int number) {
  sigaction(number, &(struct sigaction){.sa_handler = request_stop, .sa_flags = SA_RESTART}, NULL);
}

void catch_job_signals(void) {
  const int numbers[] = {SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU};
  for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
    catch_signal(numbers[i]);
  if (signal(SIGHUP, SIG_IGN) != SIG_IGN) catch_signal(SIGHUP); /* nohup asks to carry on */
  signal(SIGPIPE, SIG_IGN);
}

void catch_keyboard(void) { catch_signal(SIGINT); }
bool stop_is_requested(void) { return requested; }
