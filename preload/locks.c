/* Timed waits for another thread, or for a signal. */
#include "waits.h"
#include <errno.h>
#include <linux/futex.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <threads.h>
#include <unistd.h>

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

int pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock, const struct timespec *time) {
  return ended(REAL(pthread_cond_clockwait)(condition, mutex, clock, begin_wait(at_time(clock, time))));
}

/* Looking this one up may find its ancient version, which has another kind of condition. */
int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *time) {
  if (REAL(pthread_cond_clockwait)) return pthread_cond_clockwait(condition, mutex, clock_of(time), time);
  return ended(REAL(pthread_cond_timedwait)(condition, mutex, begin_wait(at_time(clock_of(time), time))));
}

int cnd_timedwait(cnd_t *condition, mtx_t *mutex, const struct timespec *time) {
  return ended(REAL(cnd_timedwait)(condition, mutex, begin_wait(at_time(CLOCK_REALTIME, time))));
}

int pthread_mutex_clocklock(pthread_mutex_t *mutex, clockid_t clock, const struct timespec *time) {
  return ended(REAL(pthread_mutex_timedlock)(mutex, begin_wait(at_time(clock, time))));
}

int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *time) {
  return pthread_mutex_clocklock(mutex, CLOCK_REALTIME, time);
}

int sem_clockwait(sem_t *semaphore, clockid_t clock, const struct timespec *time) {
  return ended_as(ETIMEDOUT, REAL(sem_timedwait)(semaphore, begin_wait(at_time(clock, time))));
}

int sem_timedwait(sem_t *semaphore, const struct timespec *time) { return sem_clockwait(semaphore, CLOCK_REALTIME, time); }

int sigtimedwait(const sigset_t *set, siginfo_t *details, const struct timespec *span) {
  moment deadline = after(nanoseconds(span));
  sigset_t wanted = *set;
  sigdelset(&wanted, WAKE_SIGNAL);
  begin_wait(deadline);
  return ended_as(EAGAIN, REAL(sigtimedwait)(&wanted, details, deadline > now() ? NULL : &(struct timespec){0, 0}));
}

/* Rust and C++ wait for a futex through this. All six arguments are passed on, whatever the call takes. */
long syscall(long number, ...) {
  long a[6];
  va_list list;
  va_start(list, number);
  for (int index = 0; index < 6; index++) a[index] = va_arg(list, long);
  va_end(list);

#ifdef SYS_futex
  if (number == SYS_clock_gettime) return clock_gettime(a[0], (struct timespec *)a[1]);
  int command = a[1] & FUTEX_CMD_MASK;
  const struct timespec *time = (const struct timespec *)a[3];
  if (number == SYS_futex && time && (command == FUTEX_WAIT || command == FUTEX_WAIT_BITSET)) {
    clockid_t clock = a[1] & FUTEX_CLOCK_REALTIME ? CLOCK_REALTIME : CLOCK_MONOTONIC;
    const struct timespec *limit = begin_wait(command == FUTEX_WAIT ? after(nanoseconds(time)) : at_time(clock, time));
    if (limit->tv_sec < 0) {
      errno = *(_Atomic uint32_t *)a[0] == (uint32_t)a[2] ? ETIMEDOUT : EAGAIN;
      return -1;
    }
    return ended_as(ETIMEDOUT, REAL(syscall)(number, a[0], a[1], a[2], limit, a[4], a[5]));
  }
#endif
  return REAL(syscall)(number, a[0], a[1], a[2], a[3], a[4], a[5]);
}
