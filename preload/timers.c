/* timerfd, POSIX timers, setitimer and alarm. A thread of the library waits for them, and lets the real timer expire on time. */
#include "clocks.h"
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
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
  moment deadline, interval; /* The deadline is NEVER while it is stopped. */
  /* Of a POSIX timer, which has an entry for as long as it exists: */
  clockid_t clock;
  int signal, overruns;
} timers[MAX_TIMERS];

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static bool has_thread;

#define REAL_POSIX(name) REAL_SINCE("GLIBC_2.3.3", name)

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

/* A field of a timerfd, from /proc. It is -1 if the descriptor is by now something else. */
static long long field_of(int fd, const char *name) {
  char text[512];
  snprintf(text, sizeof text, "/proc/thread-self/fdinfo/%d", fd);
  int file = open(text, O_RDONLY | O_CLOEXEC);
  if (file < 0) return -1;
  ssize_t size = REAL(read)(file, text, sizeof text - 1);
  close(file);
  text[size > 0 ? size : 0] = 0;
  const char *field = strstr(text, name);
  return field ? strtoll(field + strlen(name), NULL, 10) : -1;
}

/* Setting the timerfd anew counts only one expiry, and loses those that were not read yet. A read to count them could block. */
static bool expire_descriptor(int fd, uint64_t count) {
  long long unread = field_of(fd, "ticks:");
  if (unread < 0) return false;
  if (ioctl(fd, SET_TICKS, &(uint64_t){unread + count}) == 0) return true;
  if (unread + count > 1) refuse("one of its timerfds overruns, and this kernel cannot be told the count");
  REAL(timerfd_settime)(fd, 0, &AT_ONCE, NULL);
  outlast_expiry();
  return true;
}

static bool expire_posix(struct timer *timer, int64_t count) {
  sigset_t pending;
  sigpending(&pending);
  int64_t overruns = timer->signal && sigismember(&pending, timer->signal) ? timer->overruns + count : count - 1;
  timer->overruns = overruns < INT_MAX ? overruns : INT_MAX;
  int result = REAL_POSIX(timer_settime)((timer_t)timer->id, 0, &AT_ONCE, NULL);
  outlast_expiry();
  return result == 0;
}

static void stop(struct timer *timer) {
  timer->deadline = NEVER;
  if (timer->kind != POSIX) timer->kind = UNUSED;
}

/* Several periods may be over at once: a period may be below a millisecond, and a first expiry may lie in the past. */
static void expire(struct timer *timer) {
  bool is_periodic = timer->interval > 0 && timer->interval < INT32_MAX * MILLISECOND;
  int64_t count = is_periodic ? 1 + (now() - timer->deadline) / timer->interval : 1;
  bool exists = timer->kind == DESCRIPTOR ? expire_descriptor(timer->id, count)
                : timer->kind == POSIX    ? expire_posix(timer, count)
                                          : kill(getpid(), SIGALRM) == 0;
  if (exists && is_periodic) timer->deadline += count * timer->interval;
  else stop(timer);
}

static void *serve_timers(void *unused) {
  pthread_setname_np(pthread_self(), "gbspec-timers"); /* The tester knows it by this. */
  pthread_mutex_lock(&lock);
  for (;;) {
    struct timer *next = NULL;
    for (struct timer *timer = timers; timer < timers + MAX_TIMERS; timer++)
      if (timer->kind != UNUSED && (!next || timer->deadline < next->deadline)) next = timer;
    if (!next || next->deadline >= INT32_MAX * MILLISECOND) {
      pthread_cond_wait(&changed, &lock);
    } else if (next->deadline > now()) {
      struct timespec time = to_timespec(shared_board()->epoch * SECOND + next->deadline);
      pthread_cond_timedwait(&changed, &lock, &time);
    } else {
      expire(next);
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

__attribute__((constructor)) static void set_up_timers(void) { pthread_atfork(NULL, NULL, forget_timers); }

static void start_thread(void) {
  pthread_t thread;
  has_thread = pthread_create(&thread, NULL, serve_timers, NULL) == 0;
}

static struct timer *find(enum kind kind, intptr_t id) {
  for (struct timer *timer = timers; timer < timers + MAX_TIMERS; timer++)
    if (timer->kind == kind && (kind == UNUSED || timer->id == id)) return timer;
  return NULL;
}

static struct timer *find_or_add(enum kind kind, intptr_t id) {
  struct timer *timer = find(kind, id);
  if (timer) return timer;
  if ((timer = find(UNUSED, 0))) *timer = (struct timer){.kind = kind, .id = id, .deadline = NEVER};
  else refuse("it has more than 1024 timers");
  return timer;
}

/* Signals wait while the table is held, since a handler may call alarm. The library's thread starts with them blocked. */
static sigset_t hold_table(void) {
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  pthread_mutex_lock(&lock);
  return before;
}

static void release_table(const sigset_t *before) {
  pthread_mutex_unlock(&lock);
  pthread_sigmask(SIG_SETMASK, before, NULL);
}

/* Instead of a clock, for a time that counts from now. */
enum { RELATIVE = -1 };

static void set(struct timer *timer, clockid_t clock, const struct itimerspec *value) {
  const struct timespec *first = &value->it_value;
  timer->deadline = clock == RELATIVE ? after(nanoseconds(first)) : at_time(clock, first);
  timer->interval = nanoseconds(&value->it_interval);
  if (nanoseconds(first) == 0) stop(timer);
  else if (!has_thread) start_thread();
  stop_running_ahead();
  pthread_cond_signal(&changed);
}

/* Reads a timer, sets it, or both. */
static int exchange(enum kind kind, intptr_t id, clockid_t clock, const struct itimerspec *value, struct itimerspec *former) {
  sigset_t before = hold_table();
  struct timer *timer = value ? find_or_add(kind, id) : find(kind, id);
  struct itimerspec state = STOPPED;
  if (timer && timer->deadline != NEVER) state = (struct itimerspec){to_timespec(timer->interval), to_timespec(left_until(timer->deadline))};
  if (timer && value) set(timer, clock, value);
  if (former) *former = state;
  release_table(&before);
  return 0;
}

static bool is_valid_setting(const struct itimerspec *value) {
  return value && is_valid(&value->it_value) && is_valid(&value->it_interval);
}

/* The descriptor may have been that of a timer which was closed while it ran. */
int timerfd_create(int clock, int flags) {
  int fd = REAL(timerfd_create)(clock, flags);
  if (fd >= 0) exchange(DESCRIPTOR, fd, RELATIVE, &STOPPED, NULL);
  return fd;
}

/* The real call checks the descriptor and the flags, and takes back an expiry that was not read. */
int timerfd_settime(int fd, int flags, const struct itimerspec *value, struct itimerspec *former) {
  if (REAL(timerfd_settime)(fd, flags, is_valid_setting(value) ? &STOPPED : value, NULL) < 0) return -1;
  clockid_t clock = field_of(fd, "clockid:");
  if (clock < 0) refuse("it uses a timerfd where it cannot read /proc");
  return exchange(DESCRIPTOR, fd, flags & TFD_TIMER_ABSTIME ? clock : RELATIVE, value, former);
}

int timerfd_gettime(int fd, struct itimerspec *value) {
  return REAL(timerfd_gettime)(fd, value) < 0 ? -1 : exchange(DESCRIPTOR, fd, RELATIVE, NULL, value);
}

/* A timer of processor time gets no entry, and so stays with the real functions. */
int timer_create(clockid_t clock, struct sigevent *event, timer_t *id) {
  int result = REAL_POSIX(timer_create)(clock, event, id);
  if (result < 0 || !is_stepped(clock)) return result;
  sigset_t before = hold_table();
  struct timer *timer = find_or_add(POSIX, (intptr_t)*id);
  if (timer) {
    timer->clock = clock;
    timer->signal = !event ? SIGALRM : event->sigev_notify == SIGEV_SIGNAL ? event->sigev_signo : 0;
  }
  release_table(&before);
  return 0;
}

/* A copy of its entry, which is UNUSED for a timer that is not stepped. */
static struct timer posix_timer(timer_t id) {
  sigset_t before = hold_table();
  const struct timer *timer = find(POSIX, (intptr_t)id), copy = timer ? *timer : (struct timer){.kind = UNUSED};
  release_table(&before);
  return copy;
}

int timer_settime(timer_t id, int flags, const struct itimerspec *value, struct itimerspec *former) {
  struct timer timer = posix_timer(id);
  if (timer.kind == UNUSED || !is_valid_setting(value)) return REAL_POSIX(timer_settime)(id, flags, value, former);
  return exchange(POSIX, timer.id, flags & TIMER_ABSTIME ? timer.clock : RELATIVE, value, former);
}

int timer_gettime(timer_t id, struct itimerspec *value) {
  return posix_timer(id).kind == UNUSED ? REAL_POSIX(timer_gettime)(id, value) : exchange(POSIX, (intptr_t)id, RELATIVE, NULL, value);
}

int timer_getoverrun(timer_t id) {
  struct timer timer = posix_timer(id);
  return timer.kind == UNUSED ? REAL_POSIX(timer_getoverrun)(id) : timer.overruns;
}

int timer_delete(timer_t id) {
  sigset_t before = hold_table();
  struct timer *timer = find(POSIX, (intptr_t)id);
  if (timer) timer->kind = UNUSED;
  release_table(&before);
  return REAL_POSIX(timer_delete)(id);
}

static struct timespec as_timespec(struct timeval span) { return (struct timespec){span.tv_sec, span.tv_usec * 1000}; }

static struct timeval as_timeval(struct timespec span) { return to_timeval(nanoseconds(&span)); }

static int exchange_alarm(const struct itimerval *value, struct itimerval *former) {
  struct itimerspec next = STOPPED, before;
  if (value) next = (struct itimerspec){as_timespec(value->it_interval), as_timespec(value->it_value)};
  if (!is_valid_setting(&next)) return REAL(setitimer)(ITIMER_REAL, value, former);
  exchange(ALARM, 0, RELATIVE, value ? &next : NULL, &before);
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
