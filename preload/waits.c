/*
 * A thread notes its deadline on the board and waits without a limit. When the deadline comes, the tester signals it.
 * The tester does so only while the whole PCU sleeps, so the signal cannot come too early.
 */
#include "waits.h"
#include <errno.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#define PER_THREAD static _Thread_local __attribute__((tls_model("initial-exec")))

/* A loop that polls until the clock moves would spin for ever, so after so many empty polls each takes a millisecond. */
enum { MAX_EMPTY_POLLS = 50 };

/* The C library sees for itself that this is over. With 0 the kernel might put the thread to sleep for a moment. */
enum { LONG_PAST = -1 };

PER_THREAD pid_t thread_id;
PER_THREAD struct slot *slot;
PER_THREAD volatile sig_atomic_t is_expired;
PER_THREAD int empty_polls;
/* The C library takes a wait for a lock up again after a signal, and then reads its limit anew. */
PER_THREAD struct timespec limit;

static void leave_slot(void) {
  if (slot) slot->thread = 0;
  slot = NULL;
}

static void on_wake(int number) {
  (void)number;
  if (!slot || slot->deadline > shared_board()->now) return;
  is_expired = true;
  limit.tv_sec = LONG_PAST;
  leave_slot();
}

static void forget_parent(void) {
  thread_id = 0;
  slot = NULL;
}

/* begin_wait calls this too, as another library's constructor may wait before this one has run. */
__attribute__((constructor)) static void set_up_waits(void) {
  static _Atomic bool is_set_up;
  if (is_set_up) return;
  struct board *board = shared_board();
  sigaction(WAKE_SIGNAL, &(struct sigaction){.sa_handler = on_wake, .sa_flags = SA_ONSTACK}, NULL);
  pthread_atfork(NULL, NULL, forget_parent);
  board->wake_signal = WAKE_SIGNAL;
  is_set_up = true;
}

static int32_t in_milliseconds(moment deadline) {
  return deadline >= INT32_MAX * MILLISECOND ? INT32_MAX : (deadline + MILLISECOND - 1) / MILLISECOND;
}

static void take_slot(struct board *board, moment deadline) {
  if (!thread_id) thread_id = REAL(syscall)(SYS_gettid);
  for (int index = 0; !slot && index < SLOTS; index++) {
    int32_t vacant = 0;
    if (atomic_compare_exchange_strong(&board->slots[index].thread, &vacant, thread_id)) slot = &board->slots[index];
  }
  if (slot) slot->deadline = in_milliseconds(deadline);
  else board->is_overfull = true;
}

/* Returns an absolute limit for the real call, on any clock: far off until the deadline has come, and then long past. */
const struct timespec *begin_wait(moment deadline) {
  set_up_waits();
  struct board *board = shared_board();
  is_expired = deadline <= now();
  limit = (struct timespec){is_expired ? LONG_PAST : INT32_MAX, 0};
  if (is_expired) return &limit;

  sigset_t wake;
  sigemptyset(&wake);
  sigaddset(&wake, WAKE_SIGNAL);
  pthread_sigmask(SIG_UNBLOCK, &wake, NULL);
  take_slot(board, deadline);
  int error = errno;
  if (atomic_exchange(&board->wants_bell, false)) kill(board->tester, SIGURG);
  errno = error;
  return &limit;
}

/* Says whether the deadline has come. */
bool end_wait(void) {
  leave_slot();
  return is_expired;
}

/* For poll and the like, which then either block or merely look. Returns the signal mask for the real call. */
const sigset_t *begin_event_wait(struct event_wait *wait, moment deadline, const sigset_t *mask) {
  if (deadline > now()) empty_polls = 0;
  else if (empty_polls >= MAX_EMPTY_POLLS) deadline = after(MILLISECOND);
  wait->deadline = deadline;
  wait->blocks = deadline > now() && in_milliseconds(deadline) >= shared_board()->horizon;
  if (wait->blocks) begin_wait(deadline);
  if (!mask) return NULL;
  wait->mask = *mask;
  sigdelset(&wait->mask, WAKE_SIGNAL);
  return &wait->mask;
}

int end_event_wait(const struct event_wait *wait, int result) {
  if (wait->blocks) return end_wait() && result < 0 && errno == EINTR ? 0 : result;
  if (result != 0) empty_polls = 0;
  else if (wait->deadline <= now()) empty_polls++;
  else shared_board()->now = in_milliseconds(wait->deadline); /* Nothing can happen until then, so it runs ahead. */
  return result;
}
