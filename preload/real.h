/*
 * A library that gbspec preloads into a PCU, so that the PCU's time is the tester's. docs/stepping.md has the method.
 * Its layers, from the bottom: real, board, clocks, waits, polls and locks, sockets and timers, syscalls.
 * Each uses only lower ones.
 */
#pragma once
#define _GNU_SOURCE
#undef _FORTIFY_SOURCE /* Its inline wrappers would clash with the functions that are replaced here. */

#include <dlfcn.h>

#define SHARED __attribute__((visibility("hidden")))

#define FOUND_ONCE(name, search)                                                                                       \
  ({                                                                                                                   \
    static void *_Atomic found;                                                                                        \
    if (!found) found = (search);                                                                                      \
    (__typeof__(&name))found;                                                                                          \
  })

/* The function that this library replaces. */
#define REAL(name) FOUND_ONCE(name, dlsym(RTLD_NEXT, #name))

/* The same, where glibc also has an ancient version with other types, which a plain search may find. */
#ifdef __GLIBC_PREREQ
#define REAL_SINCE(version, name) FOUND_ONCE(name, dlvsym(RTLD_NEXT, #name, version) ?: dlsym(RTLD_NEXT, #name))
#else
#define REAL_SINCE(version, name) REAL(name)
#endif
