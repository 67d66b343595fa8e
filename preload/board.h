#pragma once
#include "real.h"
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

enum { SLOTS = 256, TIMED_CALLS = 32, REFUSAL_SIZE = 128, ANY_THREAD = -1 };

/* How a system call shows that it has a time limit. */
enum limit_kind { ALWAYS = 1, POINTER, MILLISECONDS, CLOCK };

/* The memory that the tester and all processes of the PCU share; src/targets/stepping/board.ts has the same layout. Times are in ms. */
struct board {
  _Atomic int32_t now;
  _Atomic int32_t horizon;    /* The thread `runner` may move `now` itself while it stays below this. */
  _Atomic int32_t wants_bell; /* The tester waits for the PCU to fall asleep. */
  int32_t tester;
  uint32_t epoch;      /* The date of time 0, in seconds. */
  int32_t wake_signal; /* Also shows that the library was loaded. */
  _Atomic uint32_t sent; /* The datagrams that the library has seen leave. */
  _Atomic int32_t was_read; /* Tells a PCU that spins on the frozen clock from one that merely hangs. */
  int32_t runner, threads;  /* The PCU's only thread, and how many its process has with the library's own. */
  uint32_t pid_namespace;   /* The tester's. */
  char refusal[REFUSAL_SIZE]; /* Why the PCU cannot be stepped, in words for the user. */
  struct timed_call { int32_t number, argument, kind; } timed_calls[TIMED_CALLS];
  struct slot { _Atomic int32_t thread, deadline; } slots[SLOTS];
};

SHARED struct board *shared_board(void);
SHARED void refuse(const char *reason);
SHARED void ring_bell(void);
SHARED pid_t thread_id(void);
SHARED bool may_run_ahead(int32_t deadline);
SHARED void stop_running_ahead(void);
