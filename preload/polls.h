#pragma once
#include "clocks.h"
#include <poll.h>
#include <signal.h>

SHARED int await_input(int fd, moment deadline);

/* glibc declares the array as write-only, which makes compilers take it for unset; hence the names from the linker. */
int stepped_poll(struct pollfd *fds, nfds_t count, int timeout) __asm__("poll");
int stepped_ppoll(struct pollfd *fds, nfds_t count, const struct timespec *timeout, const sigset_t *mask) __asm__("ppoll");

/* Older C libraries do not declare it. */
struct epoll_event;
int epoll_pwait2(int set, struct epoll_event *events, int room, const struct timespec *timeout, const sigset_t *mask);
