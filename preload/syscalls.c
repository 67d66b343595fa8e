/* syscall(), by which libuv, Rust and others go past the C library's functions. It leads to the same replacements. */
#include "locks.h"
#include "polls.h"
#include "sockets.h"
#include <errno.h>
#include <stdarg.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <unistd.h>

#define AT(index) ((void *)a[index])

static long with_errno(int error) {
  if (error) errno = error;
  return error ? -1 : 0;
}

/* All six arguments are passed on, whatever the call takes. A wait with a signal mask is not replaced, as the kernel's masks differ. */
long syscall(long number, ...) {
  long a[6];
  va_list list;
  va_start(list, number);
  for (int index = 0; index < 6; index++) a[index] = va_arg(list, long);
  va_end(list);

  switch (number) {
#ifdef SYS_futex
  case SYS_futex: return stepped_futex(AT(0), a[1], a[2], AT(3), a[4], a[5]);
  case SYS_clock_gettime: return clock_gettime(a[0], AT(1));
  case SYS_gettimeofday: return a[0] ? gettimeofday(AT(0), AT(1)) : 0;
  case SYS_nanosleep: return nanosleep(AT(0), AT(1));
  case SYS_clock_nanosleep: return with_errno(clock_nanosleep(a[0], a[1], AT(2), AT(3)));
  case SYS_timerfd_settime: return timerfd_settime(a[0], a[1], AT(2), AT(3));
  case SYS_timerfd_gettime: return timerfd_gettime(a[0], AT(1));
  case SYS_ppoll:
    if (a[3]) break;
    return stepped_ppoll(AT(0), a[1], AT(2), NULL);
#endif
#ifdef SYS_poll
  case SYS_poll: return stepped_poll(AT(0), a[1], a[2]);
#endif
#ifdef SYS_epoll_wait
  case SYS_epoll_wait: return epoll_wait(a[0], AT(1), a[2], a[3]);
#endif
#ifdef SYS_epoll_pwait2
  case SYS_epoll_pwait2:
    if (a[4]) break;
    return epoll_pwait2(a[0], AT(1), a[2], AT(3), NULL);
#endif
  case SYS_epoll_pwait:
    if (a[4]) break;
    return epoll_wait(a[0], AT(1), a[2], a[3]);
  case SYS_timerfd_create: return timerfd_create(a[0], a[1]);
  case SYS_setitimer: return setitimer(a[0], AT(1), AT(2));
  case SYS_getitimer: return getitimer(a[0], AT(1));
  case SYS_timer_create:
    if (is_stepped(a[0])) refuse("it makes a POSIX timer through syscall()");
    break;
  case SYS_recvmsg:
    if (!has_input(a[0], a[2])) return -1;
    break;
  case SYS_recvfrom:
  case SYS_recvmmsg:
    if (!has_input(a[0], a[3])) return -1;
    break;
  case SYS_sendmmsg: note_sending(a[2]); break;
  case SYS_sendto:
  case SYS_sendmsg: note_sending(1); break;
  case SYS_write:
  case SYS_writev: note_writing(a[0]); break;
  }
  return REAL(syscall)(number, a[0], a[1], a[2], a[3], a[4], a[5]);
}
