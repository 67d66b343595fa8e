/*
 * A library that gbspec preloads into a PCU, so that the PCU's time is the tester's. docs/stepping.md has the method.
 * Its layers, from the bottom: real, board, clocks, waits, polls and locks, sockets and timers. Each uses only lower ones.
 */
#pragma once
#define _GNU_SOURCE
#undef _FORTIFY_SOURCE /* Its inline wrappers would clash with the functions that are replaced here. */

#include <dlfcn.h>

#define SHARED __attribute__((visibility("hidden")))

/* The function that this library replaces. */
#define REAL(name)                                                                                                     \
  ({                                                                                                                   \
    static void *_Atomic found;                                                                                        \
    if (!found) found = dlsym(RTLD_NEXT, #name);                                                                       \
    (__typeof__(&name))found;                                                                                          \
  })
