/* Joins the tester's board, once in each process. */
#include "board.h"
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

/* By these the tester knows a thread that sleeps on the real clock. Their numbers depend on the processor. */
static const struct timed_call timed_calls[TIMED_CALLS] = {
#ifdef SYS_poll
    {SYS_poll, 2, MILLISECONDS},
#endif
#ifdef SYS_select
    {SYS_select, 4, POINTER},
#endif
#ifdef SYS_epoll_wait
    {SYS_epoll_wait, 3, MILLISECONDS},
#endif
#ifdef SYS_epoll_pwait2
    {SYS_epoll_pwait2, 3, POINTER},
#endif
#ifdef SYS_io_uring_enter
    {SYS_io_uring_enter, 0, ALWAYS},
#endif
#ifdef SYS_futex_waitv
    {SYS_futex_waitv, 3, POINTER},
#endif
#ifdef SYS_futex_time64
    {SYS_futex_time64, 3, POINTER},
    {SYS_ppoll_time64, 2, POINTER},
    {SYS_pselect6_time64, 4, POINTER},
    {SYS_clock_nanosleep_time64, 0, ALWAYS},
#endif
#ifdef SYS_futex
    {SYS_futex, 3, POINTER},
    {SYS_ppoll, 2, POINTER},
    {SYS_pselect6, 4, POINTER},
    {SYS_nanosleep, 0, ALWAYS},
    {SYS_clock_nanosleep, 0, ALWAYS},
    {SYS_rt_sigtimedwait, 2, POINTER},
    {SYS_mq_timedreceive, 4, POINTER},
#endif
    {SYS_epoll_pwait, 3, MILLISECONDS},
};

static struct board *board;

/* It does not wait for the constructor, as another library's may read the time first. */
struct board *shared_board(void) {
  if (board) return board;
  const char *path = getenv("GBSPEC_BOARD");
  int file = path ? open(path, O_RDWR | O_CLOEXEC) : -1;
  void *memory = mmap(NULL, sizeof *board, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (memory == MAP_FAILED) {
    static const char complaint[] = "gbspec: this process has the stepping library, but cannot open GBSPEC_BOARD\n";
    _exit(REAL(write)(STDERR_FILENO, complaint, sizeof complaint - 1) < 0 ? 126 : 127);
  }
  close(file);
  board = memory;
  memcpy(board->timed_calls, timed_calls, sizeof timed_calls);
  return board;
}

/* Something has happened that the tester, or another thread, has to see at the present time. */
void stop_running_ahead(void) { shared_board()->horizon = 0; }

__attribute__((constructor)) static void start(void) {
  stop_running_ahead();
  pthread_atfork(stop_running_ahead, NULL, NULL);
}

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument) {
  stop_running_ahead();
  return REAL(pthread_create)(thread, attributes, run, argument);
}
