/* Timed waits for another thread, or for a signal. */
#include "locks.h"
#include "waits.h"
#include <errno.h>
#include <linux/futex.h>
#include <pthread.h>
#include <semaphore.h>
#include <string.h>
#include <sys/syscall.h>
#include <threads.h>
#include <unistd.h>

/* The limit for the real call. An invalid one is passed on, for the real call to reject. */
static const struct timespec *begin_lock_wait(clockid_t clock, const struct timespec *time) {
  if (is_valid(time)) return begin_wait(at_time(clock, time));
  return time;
}

/* The only clocks on which a lock can be waited for. */
static bool is_for_locks(clockid_t clock) { return clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC; }

/* For the calls that return an error number, and take their wait up again after a signal. */
static int ended(int result) {
  end_wait();
  return result;
}

/* For those that set errno, and that the signal interrupts. */
static long ended_as(int timed_out, long result) {
  if (end_wait() && result < 0 && errno == EINTR) errno = timed_out;
  return result;
}

static void make_condition(pthread_cond_t *condition, clockid_t clock) {
  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
  pthread_condattr_setclock(&attributes, clock);
  memset(condition, 0, sizeof *condition);
  pthread_cond_init(condition, &attributes);
}

/* No function tells a condition's clock. Two samples show in which bit this C library keeps it. */
static clockid_t clock_of(const pthread_cond_t *condition) {
  pthread_cond_t on_date, on_uptime;
  make_condition(&on_date, CLOCK_REALTIME);
  make_condition(&on_uptime, CLOCK_MONOTONIC);
  const unsigned char *date = (void *)&on_date, *uptime = (void *)&on_uptime, *given = (const void *)condition;
  for (size_t at = 0; at < sizeof *condition; at++)
    if (date[at] != uptime[at]) return (given[at] ^ date[at]) & (uptime[at] ^ date[at]) ? CLOCK_MONOTONIC : CLOCK_REALTIME;
  refuse("its C library does not show the clock of a condition variable");
  return CLOCK_REALTIME;
}

int pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock, const struct timespec *time) {
  return ended(REAL(pthread_cond_clockwait)(condition, mutex, clock, begin_lock_wait(clock, time)));
}

int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *time) {
  return ended(REAL_SINCE("GLIBC_2.3.2", pthread_cond_timedwait)(condition, mutex, begin_lock_wait(clock_of(condition), time)));
}

int cnd_timedwait(cnd_t *condition, mtx_t *mutex, const struct timespec *time) {
  return ended(REAL(cnd_timedwait)(condition, mutex, begin_lock_wait(CLOCK_REALTIME, time)));
}

int pthread_mutex_clocklock(pthread_mutex_t *mutex, clockid_t clock, const struct timespec *time) {
  return is_for_locks(clock) ? ended(REAL(pthread_mutex_timedlock)(mutex, begin_lock_wait(clock, time))) : EINVAL;
}

int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *time) {
  return pthread_mutex_clocklock(mutex, CLOCK_REALTIME, time);
}

int sem_clockwait(sem_t *semaphore, clockid_t clock, const struct timespec *time) {
  if (!is_for_locks(clock)) return REAL(sem_clockwait)(semaphore, clock, time);
  return ended_as(ETIMEDOUT, REAL(sem_timedwait)(semaphore, begin_lock_wait(clock, time)));
}

int sem_timedwait(sem_t *semaphore, const struct timespec *time) { return sem_clockwait(semaphore, CLOCK_REALTIME, time); }

int sigtimedwait(const sigset_t *set, siginfo_t *details, const struct timespec *span) {
  if (!is_valid(span)) return REAL(sigtimedwait)(set, details, span);
  moment deadline = after(nanoseconds(span));
  sigset_t wanted = *set;
  sigdelset(&wanted, WAKE_SIGNAL);
  begin_wait(deadline);
  return ended_as(EAGAIN, REAL(sigtimedwait)(&wanted, details, deadline > now() ? NULL : &(struct timespec){0, 0}));
}

#ifdef SYS_futex
/* Rust and C++ wait through this. */
long stepped_futex(uint32_t *word, int operation, uint32_t value, const struct timespec *time, long other_word, long bits) {
  int command = operation & FUTEX_CMD_MASK;
  if ((command != FUTEX_WAIT && command != FUTEX_WAIT_BITSET) || !time || !is_valid(time))
    return REAL(syscall)(SYS_futex, word, operation, value, time, other_word, bits);
  clockid_t clock = operation & FUTEX_CLOCK_REALTIME ? CLOCK_REALTIME : CLOCK_MONOTONIC;
  const struct timespec *limit = begin_wait(command == FUTEX_WAIT ? after(nanoseconds(time)) : at_time(clock, time));
  if (limit->tv_sec >= 0) return ended_as(ETIMEDOUT, REAL(syscall)(SYS_futex, word, operation, value, limit, other_word, bits));
  errno = *(_Atomic uint32_t *)word == value ? ETIMEDOUT : EAGAIN;
  return -1;
}
#endif
