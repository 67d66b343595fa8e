/* A library that gbspec preloads into a PCU, so that the PCU's time is the tester's. docs/stepping.md has the method. */
#pragma once
#define _GNU_SOURCE
#undef _FORTIFY_SOURCE /* Its inline wrappers would clash with the functions that are replaced here. */

#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/time.h>
#include <time.h>

#define SHARED __attribute__((visibility("hidden")))

/* The function that this library stands in front of. */
#define REAL(name)                                                                                                     \
  ({                                                                                                                   \
    static void *_Atomic found;                                                                                        \
    if (!found) found = dlsym(RTLD_NEXT, #name);                                                                       \
    (__typeof__(&name))found;                                                                                          \
  })

enum { SLOTS = 256, TIMED_CALLS = 24 };

/* How a system call shows that it has a time limit. */
enum limit_kind { ALWAYS = 1, POINTER, MILLISECONDS };

/* The memory that the tester and all processes of the PCU share; src/targets/stepping/board.ts has its twin. Times are in ms. */
struct board {
  _Atomic int32_t now;
  _Atomic int32_t horizon;    /* A PCU of one thread may move `now` itself while it stays below this. */
  _Atomic int32_t wants_bell; /* The tester waits for the PCU to fall asleep. */
  int32_t tester;
  uint32_t epoch;      /* The date of time 0, in seconds. */
  int32_t wake_signal; /* Also shows that the library was loaded. */
  int32_t is_overfull;
  _Atomic int32_t was_read; /* Tells a PCU that spins on the frozen clock from one that merely hangs. */
  struct timed_call { int32_t number, argument, kind; } timed_calls[TIMED_CALLS];
  struct slot { _Atomic int32_t thread, deadline; } slots[SLOTS];
};

/* Nanoseconds of stepped time since time 0. */
typedef int64_t moment;
#define NEVER INT64_MAX
#define MILLISECOND INT64_C(1000000)
#define SECOND (1000 * MILLISECOND)

/* board.c */
SHARED struct board *shared_board(void);
SHARED void stop_running_ahead(void);

/* clocks.c */
SHARED moment now(void);
SHARED moment nanoseconds(const struct timespec *span);
SHARED moment timeval_nanoseconds(const struct timeval *span);
SHARED struct timespec to_timespec(moment span);
SHARED struct timeval to_timeval(moment span);
SHARED moment after(moment span);
SHARED moment left_until(moment deadline);
SHARED moment at_time(clockid_t clock, const struct timespec *time);
SHARED clockid_t clock_of(const struct timespec *time);
SHARED bool is_stepped(clockid_t clock);

/* waits.c */
SHARED void set_up_waits(struct board *board);
SHARED const struct timespec *begin_wait(moment deadline);
SHARED bool end_wait(void);

struct event_wait {
  moment deadline;
  bool blocks;
  sigset_t mask;
};
SHARED const sigset_t *begin_event_wait(struct event_wait *wait, moment deadline, const sigset_t *mask);
SHARED int end_event_wait(const struct event_wait *wait, int result);

/* polls.c */
SHARED int await_input(int fd, moment deadline);
