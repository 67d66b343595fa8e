#pragma once
#include "clocks.h"
#include <signal.h>

/* Java takes the highest ones. */
#define WAKE_SIGNAL (SIGRTMAX - 5)

SHARED const struct timespec *begin_wait(moment deadline);
SHARED bool end_wait(void);

struct event_wait {
  moment deadline;
  bool blocks;
  sigset_t mask;
};
SHARED const sigset_t *begin_event_wait(struct event_wait *wait, moment deadline, const sigset_t *mask);
SHARED int end_event_wait(const struct event_wait *wait, int result);
