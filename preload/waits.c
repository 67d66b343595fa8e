/*
 * A thread notes its deadline on the board and waits without a limit. When the deadline comes, the tester signals it.
 * The tester does so only while the whole PCU sleeps, so the signal cannot come too early.
 */
#include "waits.h"
#include <errno.h>
#include <pthread.h>
#include <sys/signalfd.h>

#define PER_THREAD static _Thread_local __attribute__((tls_model("initial-exec")))

/* A loop that polls until the clock moves would spin for ever, so after so many empty polls each takes a millisecond. */
enum { MAX_EMPTY_POLLS = 50 };

/* The C library sees for itself that this is over. With 0 the kernel might put the thread to sleep for a moment. */
enum { LONG_PAST = -1 };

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

/* Before each wait, as a program may reset all signals at any time. SA_ONSTACK would break valgrind. */
static void claim_wake_signal(void) {
  struct sigaction former;
  sigaction(WAKE_SIGNAL, &(struct sigaction){.sa_handler = on_wake}, &former);
  if (former.sa_handler != on_wake && former.sa_handler != SIG_DFL && former.sa_handler != SIG_IGN)
    refuse("it handles the signal SIGRTMAX-5, which gbspec needs");
  shared_board()->wake_signal = WAKE_SIGNAL;
}

/* Before an exec, a thread of this id may have been waiting. */
__attribute__((constructor)) static void set_up_waits(void) {
  struct slot *slots = shared_board()->slots;
  pid_t self = thread_id();
  for (int index = 0; index < SLOTS; index++)
    if (slots[index].thread == self) slots[index].thread = 0;
  claim_wake_signal();
}

/* A descriptor for all signals would take the tester's too. */
int signalfd(int fd, const sigset_t *signals, int flags) {
  sigset_t wanted = *signals;
  sigdelset(&wanted, WAKE_SIGNAL);
  return REAL(signalfd)(fd, &wanted, flags);
}

static int32_t in_milliseconds(moment deadline) {
  return deadline >= INT32_MAX * MILLISECOND ? INT32_MAX : (deadline + MILLISECOND - 1) / MILLISECOND;
}

static void take_slot(moment deadline) {
  struct board *board = shared_board();
  pid_t self = thread_id();
  for (int index = 0; !slot && index < SLOTS; index++) {
    int32_t vacant = 0;
    if (atomic_compare_exchange_strong(&board->slots[index].thread, &vacant, self)) slot = &board->slots[index];
  }
  if (slot) slot->deadline = in_milliseconds(deadline);
  else refuse("it has more than 256 waiting threads");
}

/* Returns an absolute limit for the real call, on any clock: far off until the deadline has come, and then long past. */
const struct timespec *begin_wait(moment deadline) {
  is_expired = deadline <= now();
  limit = (struct timespec){is_expired ? LONG_PAST : INT32_MAX, 0};
  if (is_expired) return &limit;

  sigset_t wake;
  sigemptyset(&wake);
  sigaddset(&wake, WAKE_SIGNAL);
  pthread_sigmask(SIG_UNBLOCK, &wake, NULL);
  claim_wake_signal();
  take_slot(deadline);
  ring_bell();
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
  wait->blocks = deadline > now() && !may_run_ahead(in_milliseconds(deadline));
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
