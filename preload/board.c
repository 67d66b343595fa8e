/* The board, which each process joins once, and what a process tells the tester through it. */
#include "board.h"
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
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
    {SYS_clock_nanosleep_time64, 0, CLOCK},
#endif
#ifdef SYS_futex
    {SYS_futex, 3, POINTER},
    {SYS_ppoll, 2, POINTER},
    {SYS_pselect6, 4, POINTER},
    {SYS_nanosleep, 0, ALWAYS},
    {SYS_clock_nanosleep, 0, CLOCK},
    {SYS_rt_sigtimedwait, 2, POINTER},
    {SYS_mq_timedreceive, 4, POINTER},
    {SYS_mq_timedsend, 4, POINTER},
    {SYS_io_getevents, 4, POINTER},
#endif
#ifdef SYS_semtimedop
    {SYS_semtimedop, 3, POINTER},
#endif
    {SYS_epoll_pwait, 3, MILLISECONDS},
};

static struct board *board;

/* It has changed its user, its /proc or its environment. The tester refuses a thread of this name, long before the sleep ends. */
static void give_up_without_board(void) {
  prctl(PR_SET_NAME, "gbspec-no-board");
  REAL(sleep)(60);
  _exit(127);
}

/* It does not wait for the constructor, as another library's may read the time first. */
struct board *shared_board(void) {
  if (board) return board;
  const char *path = getenv("GBSPEC_BOARD");
  int file = path ? open(path, O_RDWR | O_CLOEXEC) : -1;
  void *memory = mmap(NULL, sizeof *board, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (memory == MAP_FAILED) give_up_without_board();
  close(file);
  board = memory;
  memcpy(board->timed_calls, timed_calls, sizeof timed_calls);
  return board;
}

void refuse(const char *reason) {
  if (!shared_board()->refusal[0]) strncpy(board->refusal, reason, REFUSAL_SIZE - 1);
  stop_running_ahead();
}

pid_t thread_id(void) { return REAL(syscall)(SYS_gettid); }

/* In another PID namespace, the tester's id is that of some other process. */
static bool can_signal_tester(void) {
  static _Atomic pid_t confirmed;
  struct stat namespace;
  if (confirmed == getpid()) return true;
  if (stat("/proc/self/ns/pid", &namespace) < 0 || namespace.st_ino != board->pid_namespace) return false;
  confirmed = getpid();
  return true;
}

void ring_bell(void) {
  int error = errno;
  if (atomic_exchange(&shared_board()->wants_bell, false) && can_signal_tester()) kill(board->tester, SIGURG);
  errno = error;
}

/* Asks the kernel, as threads and children can be started in too many ways to replace them all. */
static bool is_still_alone(void) {
  static long faults_of_children;
  struct stat tasks;
  struct rusage children;
  siginfo_t unused;
  /* The folder has two links, and one for each thread. */
  if (stat("/proc/self/task", &tasks) < 0 || (int32_t)tasks.st_nlink != board->threads + 2) return false;
  if (waitid(P_ALL, 0, &unused, WEXITED | WNOHANG | WNOWAIT | __WALL) == 0) return false;
  /* A child that has come and gone may have left one of its own. */
  getrusage(RUSAGE_CHILDREN, &children);
  bool had_child = children.ru_minflt != faults_of_children;
  faults_of_children = children.ru_minflt;
  return !had_child;
}

bool may_run_ahead(int32_t deadline) {
  if (deadline >= shared_board()->horizon) return false;
  int error = errno;
  bool may = board->runner == ANY_THREAD || (board->runner == thread_id() && is_still_alone());
  errno = error;
  if (!may) stop_running_ahead();
  return may;
}

/* Something has happened that the tester, or another thread, has to see at the present time. */
void stop_running_ahead(void) { shared_board()->horizon = 0; }
