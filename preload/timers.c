/* timerfd, POSIX timers, setitimer and alarm. A thread of the library waits for them, and lets the real timer expire on time. */
#include "clocks.h"
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/timerfd.h>
#include <unistd.h>

enum { MAX_TIMERS = 1024 };
enum kind { UNUSED, DESCRIPTOR, POSIX, ALARM };

static struct timer {
  enum kind kind;
  intptr_t id;
  moment deadline, interval;
} timers[MAX_TIMERS];

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static bool has_thread;

static const struct itimerspec AT_ONCE = {.it_value = {0, 1}}, STOPPED;

/*
 * Keeps this thread awake until the kernel has told of the expiry, or the tester could take the PCU for idle before that.
 * The kernel runs timers in order, so one that is set later shows it.
 */
static void outlast_expiry(void) {
  uint64_t count;
  int later = REAL(timerfd_create)(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
  if (later < 0) return;
  REAL(timerfd_settime)(later, 0, &AT_ONCE, NULL);
  while (REAL(read)(later, &count, sizeof count) < 0 && errno == EAGAIN) continue;
  close(later);
}

/* TFD_IOC_SET_TICKS, whose header clashes with the C library's. */
#define SET_TICKS _IOW('T', 0, uint64_t)

/*
 * Setting a timerfd anew would lose the expiries that were not read yet. Their count comes from /proc, since a read could
 * block. False if the descriptor is by now something else, or the kernel cannot do this.
 */
static bool add_expiry(int fd) {
  char text[256];
  snprintf(text, sizeof text, "/proc/thread-self/fdinfo/%d", fd);
  int file = open(text, O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  ssize_t size = REAL(read)(file, text, sizeof text - 1);
  close(file);
  text[size > 0 ? size : 0] = 0;
  const char *unread = strstr(text, "ticks:");
  return unread && ioctl(fd, SET_TICKS, &(uint64_t){strtoull(unread + strlen("ticks:"), NULL, 10) + 1}) == 0;
}

static bool expire(const struct timer *timer) {
  if (timer->kind == DESCRIPTOR && add_expiry(timer->id)) return true;
  if (timer->kind == ALARM) return kill(getpid(), SIGALRM) == 0;
  int result = timer->kind == POSIX ? REAL(timer_settime)((timer_t)timer->id, 0, &AT_ONCE, NULL)
                                    : REAL(timerfd_settime)(timer->id, 0, &AT_ONCE, NULL);
  outlast_expiry();
  return result == 0;
}

static void *serve_timers(void *unused) {
  pthread_setname_np(pthread_self(), "gbspec-timers"); /* The tester knows it by this. */
  pthread_mutex_lock(&lock);
  for (;;) {
    struct timer *next = NULL;
    for (struct timer *timer = timers; timer < timers + MAX_TIMERS; timer++)
      if (timer->kind != UNUSED && (!next || timer->deadline < next->deadline)) next = timer;
    if (!next) {
      pthread_cond_wait(&changed, &lock);
    } else if (next->deadline > now()) {
      struct timespec time = to_timespec(shared_board()->epoch * SECOND + next->deadline);
      pthread_cond_timedwait(&changed, &lock, &time);
    } else if (expire(next) && next->interval > 0) {
      while (next->deadline <= now()) next->deadline += next->interval;
    } else {
      next->kind = UNUSED;
    }
  }
  return unused;
}

/* A child has none of its parent's timers. */
static void forget_timers(void) {
  memset(timers, 0, sizeof timers);
  lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
  changed = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
  has_thread = false;
}

static void start_thread(void) {
  pthread_t thread;
  pthread_atfork(NULL, NULL, forget_timers);
  has_thread = pthread_create(&thread, NULL, serve_timers, NULL) == 0;
}

static struct timer *find(enum kind kind, intptr_t id) {
  for (struct timer *timer = timers; timer < timers + MAX_TIMERS; timer++)
    if (timer->kind == kind && (kind == UNUSED || timer->id == id)) return timer;
  return NULL;
}

static void set(struct timer *timer, enum kind kind, intptr_t id, bool is_absolute, const struct itimerspec *value) {
  const struct timespec *first = &value->it_value;
  moment deadline = is_absolute ? at_time(clock_of(first), first) : after(nanoseconds(first));
  bool is_armed = nanoseconds(first) > 0 && deadline < INT32_MAX * MILLISECOND;
  if (!timer && is_armed && !(timer = find(UNUSED, 0))) shared_board()->is_overfull = true;
  if (timer) *timer = (struct timer){is_armed ? kind : UNUSED, id, deadline, nanoseconds(&value->it_interval)};
  if (is_armed && !has_thread) start_thread();
  stop_running_ahead();
  pthread_cond_signal(&changed);
}

/* Reads a timer, sets it, or both. Signals wait meanwhile, since a handler may call alarm; the new thread keeps them blocked. */
static int exchange(enum kind kind, intptr_t id, bool is_absolute, const struct itimerspec *value, struct itimerspec *former) {
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  pthread_mutex_lock(&lock);
  struct timer *timer = find(kind, id);
  struct itimerspec state = STOPPED;
  if (timer) state = (struct itimerspec){to_timespec(timer->interval), to_timespec(left_until(timer->deadline))};
  if (value) set(timer, kind, id, is_absolute, value);
  if (former) *former = state;
  pthread_mutex_unlock(&lock);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  return 0;
}

/* The descriptor may have been that of a timer which was closed while it ran. */
int timerfd_create(int clock, int flags) {
  int fd = REAL(timerfd_create)(clock, flags);
  if (fd >= 0) exchange(DESCRIPTOR, fd, false, &STOPPED, NULL);
  return fd;
}

/* The real call checks the descriptor, and takes back an expiry that was not read. */
int timerfd_settime(int fd, int flags, const struct itimerspec *value, struct itimerspec *former) {
  if (REAL(timerfd_settime)(fd, 0, &STOPPED, NULL) < 0) return -1;
  return exchange(DESCRIPTOR, fd, flags & TFD_TIMER_ABSTIME, value, former);
}

int timerfd_gettime(int fd, struct itimerspec *value) { return exchange(DESCRIPTOR, fd, false, NULL, value); }

int timer_settime(timer_t timer, int flags, const struct itimerspec *value, struct itimerspec *former) {
  return exchange(POSIX, (intptr_t)timer, flags & TIMER_ABSTIME, value, former);
}

int timer_gettime(timer_t timer, struct itimerspec *value) { return exchange(POSIX, (intptr_t)timer, false, NULL, value); }

int timer_delete(timer_t timer) {
  exchange(POSIX, (intptr_t)timer, false, &STOPPED, NULL);
  return REAL(timer_delete)(timer);
}

static struct timespec as_timespec(struct timeval span) { return to_timespec(timeval_nanoseconds(&span)); }

static struct timeval as_timeval(struct timespec span) { return to_timeval(nanoseconds(&span)); }

static int exchange_alarm(const struct itimerval *value, struct itimerval *former) {
  struct itimerspec next = STOPPED, before;
  if (value) next = (struct itimerspec){as_timespec(value->it_interval), as_timespec(value->it_value)};
  exchange(ALARM, 0, false, value ? &next : NULL, &before);
  if (former) *former = (struct itimerval){as_timeval(before.it_interval), as_timeval(before.it_value)};
  return 0;
}

#ifdef __GLIBC__
#define WHICH __itimer_which_t
#else
#define WHICH int
#endif

int setitimer(WHICH which, const struct itimerval *value, struct itimerval *former) {
  return which == ITIMER_REAL ? exchange_alarm(value, former) : REAL(setitimer)(which, value, former);
}

int getitimer(WHICH which, struct itimerval *value) {
  return which == ITIMER_REAL ? exchange_alarm(NULL, value) : REAL(getitimer)(which, value);
}

unsigned alarm(unsigned seconds) {
  struct itimerval former;
  exchange_alarm(&(struct itimerval){.it_value = {seconds, 0}}, &former);
  return former.it_value.tv_sec + (former.it_value.tv_usec > 0);
}

useconds_t ualarm(useconds_t first, useconds_t interval) {
  struct itimerval former;
  exchange_alarm(&(struct itimerval){to_timeval(interval * INT64_C(1000)), to_timeval(first * INT64_C(1000))}, &former);
  return timeval_nanoseconds(&former.it_value) / 1000;
}
