/* Reading the time. */
#include "clocks.h"

/* The monotonic clocks start here, in seconds. */
enum { UPTIME = 100000 };

moment now(void) { return shared_board()->now * MILLISECOND; }

/* A call with any other time is left to the real function, which returns at once. No time at all is no limit. */
bool is_valid(const struct timespec *time) { return !time || (time->tv_sec >= 0 && time->tv_nsec >= 0 && time->tv_nsec < SECOND); }

moment nanoseconds(const struct timespec *span) {
  return !span || span->tv_sec >= NEVER / SECOND - 1 ? NEVER : span->tv_sec * SECOND + span->tv_nsec;
}

moment timeval_nanoseconds(const struct timeval *span) {
  return span ? nanoseconds(&(struct timespec){span->tv_sec, span->tv_usec * 1000}) : NEVER;
}

struct timespec to_timespec(moment span) { return (struct timespec){span / SECOND, span % SECOND}; }

struct timeval to_timeval(moment span) { return (struct timeval){span / SECOND, span % SECOND / 1000}; }

moment after(moment span) { return span >= NEVER - now() ? NEVER : now() + span; }

moment left_until(moment deadline) { return deadline > now() ? deadline - now() : 0; }

static bool is_date(clockid_t clock) {
  return clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE || clock == CLOCK_REALTIME_ALARM || clock == CLOCK_TAI;
}

static bool is_uptime(clockid_t clock) {
  return clock == CLOCK_MONOTONIC || clock == CLOCK_MONOTONIC_RAW || clock == CLOCK_MONOTONIC_COARSE || clock == CLOCK_BOOTTIME ||
         clock == CLOCK_BOOTTIME_ALARM;
}

/* The clocks of processor time stay real. */
bool is_stepped(clockid_t clock) { return is_date(clock) || is_uptime(clock); }

static moment read_now(void) {
  shared_board()->was_read = true;
  return now();
}

static moment origin_of(clockid_t clock) { return (is_date(clock) ? shared_board()->epoch : UPTIME) * SECOND; }

moment at_time(clockid_t clock, const struct timespec *time) {
  return nanoseconds(time) == NEVER ? NEVER : nanoseconds(time) - origin_of(clock);
}

int clock_gettime(clockid_t clock, struct timespec *time) {
  if (!is_stepped(clock)) return REAL(clock_gettime)(clock, time);
  *time = to_timespec(origin_of(clock) + read_now());
  return 0;
}

/* The libraries disagree on its declaration, so it gets its name from the linker. */
int stepped_gettimeofday(struct timeval *time, struct timezone *zone) __asm__("gettimeofday");
int stepped_gettimeofday(struct timeval *time, struct timezone *zone) {
  if (time) *time = to_timeval(origin_of(CLOCK_REALTIME) + read_now());
  if (zone) *zone = (struct timezone){0, 0};
  return 0;
}

time_t time(time_t *copy) {
  time_t seconds = (origin_of(CLOCK_REALTIME) + read_now()) / SECOND;
  return copy ? *copy = seconds : seconds;
}

int timespec_get(struct timespec *time, int base) {
  clock_gettime(base == TIME_UTC ? CLOCK_REALTIME : CLOCK_MONOTONIC, time);
  return base;
}
