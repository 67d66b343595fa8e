/* Waiting for descriptors, and sleeping, which is waiting for none. */
#include "polls.h"
#include "waits.h"
#include <errno.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <threads.h>
#include <unistd.h>

static const struct timespec AT_ONCE;

static int invalid(void) {
  errno = EINVAL;
  return -1;
}

static moment after_milliseconds(int timeout) { return timeout < 0 ? NEVER : after(timeout * MILLISECOND); }

static int poll_until(struct pollfd *fds, nfds_t count, moment deadline, const sigset_t *mask) {
  struct event_wait wait;
  mask = begin_event_wait(&wait, deadline, mask);
  return end_event_wait(&wait, REAL(ppoll)(fds, count, wait.blocks ? NULL : &AT_ONCE, mask));
}

int await_input(int fd, moment deadline) { return poll_until(&(struct pollfd){fd, POLLIN, 0}, 1, deadline, NULL); }

int stepped_poll(struct pollfd *fds, nfds_t count, int timeout) {
  return poll_until(fds, count, after_milliseconds(timeout), NULL);
}

int stepped_ppoll(struct pollfd *fds, nfds_t count, const struct timespec *timeout, const sigset_t *mask) {
  return is_valid(timeout) ? poll_until(fds, count, after(nanoseconds(timeout)), mask) : invalid();
}

/* What a program built with _FORTIFY_SOURCE calls instead. */
int __poll_chk(struct pollfd *fds, nfds_t count, int timeout, size_t room) {
  (void)room;
  return stepped_poll(fds, count, timeout);
}

int __ppoll_chk(struct pollfd *fds, nfds_t count, const struct timespec *timeout, const sigset_t *mask, size_t room) {
  (void)room;
  return stepped_ppoll(fds, count, timeout, mask);
}

static int select_until(int count, fd_set *sets[3], moment deadline, const sigset_t *mask) {
  struct event_wait wait;
  mask = begin_event_wait(&wait, deadline, mask);
  int ready = end_event_wait(&wait, REAL(pselect)(count, sets[0], sets[1], sets[2], wait.blocks ? NULL : &AT_ONCE, mask));
  /* The signal has left the sets as they were. */
  for (int set = 0; ready == 0 && set < 3; set++)
    if (sets[set]) memset(sets[set], 0, (count + NFDBITS - 1) / NFDBITS * sizeof(fd_mask));
  return ready;
}

int select(int count, fd_set *input, fd_set *output, fd_set *errors, struct timeval *timeout) {
  if (timeout && (timeout->tv_sec < 0 || timeout->tv_usec < 0)) return invalid();
  moment deadline = after(timeval_nanoseconds(timeout));
  int ready = select_until(count, (fd_set *[]){input, output, errors}, deadline, NULL);
  if (deadline != NEVER) *timeout = to_timeval(left_until(deadline));
  return ready;
}

int pselect(int count, fd_set *input, fd_set *output, fd_set *errors, const struct timespec *timeout, const sigset_t *mask) {
  if (!is_valid(timeout)) return invalid();
  return select_until(count, (fd_set *[]){input, output, errors}, after(nanoseconds(timeout)), mask);
}

static int epoll_until(int set, struct epoll_event *events, int room, moment deadline, const sigset_t *mask) {
  struct event_wait wait;
  mask = begin_event_wait(&wait, deadline, mask);
  return end_event_wait(&wait, REAL(epoll_pwait)(set, events, room, wait.blocks ? -1 : 0, mask));
}

int epoll_wait(int set, struct epoll_event *events, int room, int timeout) {
  return epoll_until(set, events, room, after_milliseconds(timeout), NULL);
}

int epoll_pwait(int set, struct epoll_event *events, int room, int timeout, const sigset_t *mask) {
  return epoll_until(set, events, room, after_milliseconds(timeout), mask);
}

int epoll_pwait2(int set, struct epoll_event *events, int room, const struct timespec *timeout, const sigset_t *mask) {
  return is_valid(timeout) ? epoll_until(set, events, room, after(nanoseconds(timeout)), mask) : invalid();
}

int nanosleep(const struct timespec *span, struct timespec *left) {
  if (!span || !is_valid(span)) return REAL(nanosleep)(span, left);
  moment deadline = after(nanoseconds(span));
  int result = poll_until(NULL, 0, deadline, NULL);
  if (result < 0 && left) *left = to_timespec(left_until(deadline));
  return result;
}

int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time, struct timespec *left) {
  if (!is_stepped(clock) || !time || !is_valid(time)) return REAL(clock_nanosleep)(clock, flags, time, left);
  /* The kernel cannot sleep on every clock that it can read. */
  int error = REAL(clock_nanosleep)(clock, 0, &(struct timespec){-1, 0}, NULL);
  if (error != EINVAL) return error;
  int result = flags & TIMER_ABSTIME ? poll_until(NULL, 0, at_time(clock, time), NULL) : nanosleep(time, left);
  return result < 0 ? errno : 0;
}

int usleep(useconds_t span) { return poll_until(NULL, 0, after(span * INT64_C(1000)), NULL); }

unsigned sleep(unsigned seconds) {
  struct timespec left;
  return nanosleep(&(struct timespec){seconds, 0}, &left) < 0 ? left.tv_sec : 0;
}

int thrd_sleep(const struct timespec *span, struct timespec *left) {
  return is_valid(span) ? nanosleep(span, left) : REAL(thrd_sleep)(span, left);
}
