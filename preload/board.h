#pragma once
#include "real.h"
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

enum { SLOTS = 256, TIMED_CALLS = 24 };

/* How a system call shows that it has a time limit. */
enum limit_kind { ALWAYS = 1, POINTER, MILLISECONDS };

/* The memory that the tester and all processes of the PCU share; src/targets/stepping/board.ts has the same layout. Times are in ms. */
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

SHARED struct board *shared_board(void);
SHARED void stop_running_ahead(void);
