#pragma once
#include "board.h"
#include <sys/time.h>
#include <time.h>

/* Nanoseconds of stepped time since time 0. */
typedef int64_t moment;
#define NEVER INT64_MAX
#define MILLISECOND INT64_C(1000000)
#define SECOND (1000 * MILLISECOND)

SHARED moment now(void);
SHARED moment nanoseconds(const struct timespec *span);
SHARED moment timeval_nanoseconds(const struct timeval *span);
SHARED struct timespec to_timespec(moment span);
SHARED struct timeval to_timeval(moment span);
SHARED moment after(moment span);
SHARED moment left_until(moment deadline);
SHARED moment at_time(clockid_t clock, const struct timespec *time);
SHARED bool is_valid(const struct timespec *time);
SHARED bool is_stepped(clockid_t clock);
