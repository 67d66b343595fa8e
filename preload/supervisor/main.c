/*
 * Stands between gbspec and a program that it starts; src/targets/launch/supervised.ts is the other end.
 * Whatever the program starts stays below this process, and is killed when gbspec closes descriptor 3 or dies.
 * The command comes in the environment, so that a search for the program by its arguments does not find this process too.
 */
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TESTER = 3 };

static pid_t program;

static char *take_variable(const char *name) {
  const char *value = getenv(name);
  char *copy = value ? strdup(value) : NULL;
  unsetenv(name);
  return copy;
}

static char **take_command(int count) {
  char **words = calloc(count + 1, sizeof *words), name[32];
  for (int index = 0; index < count; index++) {
    snprintf(name, sizeof name, "GBSPEC_WORD_%d", index);
    words[index] = take_variable(name);
  }
  return words;
}

/* Returns only if it fails. */
static void become_program(char **words, const sigset_t *mask) {
  const char *preload = take_variable("GBSPEC_PRELOAD");
  if (preload) setenv("LD_PRELOAD", preload, true);
  setsid();
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  sigprocmask(SIG_SETMASK, mask, NULL);
  execvp(words[0], words);
}

/* Returns 0, or the number of the error. A successful exec closes the pipe with nothing in it. */
static int start_program(char **words, const sigset_t *mask) {
  int failure[2], error = 0;
  if (pipe2(failure, O_CLOEXEC) < 0 || (program = fork()) < 0) return errno;
  if (program == 0) {
    become_program(words, mask);
    _exit(write(failure[1], &errno, sizeof errno) < 0 ? 126 : 127);
  }
  close(failure[1]);
  return read(failure[0], &error, sizeof error) < 0 ? errno : error;
}

/* Reaps the children that have ended, and tells the tester if the program is one. Says whether any is left. */
static bool reap(void) {
  int status, ending = -1;
  pid_t child;
  while ((child = waitpid(-1, &status, WNOHANG | __WALL)) > 0)
    if (child == program) ending = status;
  if (ending >= 0)
    dprintf(TESTER, "{\"code\":%d,\"signal\":%d,\"firstRealTime\":%d,\"isAlone\":%d}\n", WIFEXITED(ending) ? WEXITSTATUS(ending) : 0,
            WIFSIGNALED(ending) ? WTERMSIG(ending) : 0, SIGRTMIN, child != 0);
  return child == 0;
}

/* The kernel confirms that an id is that of a child, so no other process can be hit. False if none could be killed. */
static bool kill_children(void) {
  bool has_killed = false;
  siginfo_t unused;
  DIR *processes = opendir("/proc");
  for (struct dirent *entry; processes && (entry = readdir(processes));) {
    pid_t id = atoi(entry->d_name);
    if (id > 0 && waitid(P_PID, id, &unused, WEXITED | WNOHANG | WNOWAIT | __WALL) == 0 && kill(id, SIGKILL) == 0) has_killed = true;
  }
  if (processes) closedir(processes);
  return has_killed;
}

/* The argument is the number of words in the command. Without one, it only shows that it can run on this machine. */
int main(int count, char **arguments) {
  sigset_t all, before, child_ended;
  sigfillset(&all);
  sigprocmask(SIG_SETMASK, &all, &before);
  sigemptyset(&child_ended);
  sigaddset(&child_ended, SIGCHLD);
  int endings = signalfd(-1, &child_ended, SFD_CLOEXEC | SFD_NONBLOCK);
  if (endings < 0 || prctl(PR_SET_CHILD_SUBREAPER, 1) < 0) return 1;
  if (count < 2) return 0;

  fcntl(TESTER, F_SETFD, FD_CLOEXEC);
  int error = start_program(take_command(atoi(arguments[1])), &before);
  dprintf(TESTER, "{\"pid\":%d,\"error\":%d}\n", program, error);
  if (error) return 1;
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++) close(stream);

  /* The children of a killed child become this process's own, so it takes a round for each generation. */
  struct pollfd events[] = {{endings, POLLIN, 0}, {TESTER, POLLIN, 0}};
  struct signalfd_siginfo unused;
  for (bool is_over = false; reap();) {
    if (is_over && !kill_children()) return 1;
    poll(events, is_over ? 1 : 2, -1);
    if (events[1].revents) is_over = true;
    while (read(endings, &unused, sizeof unused) > 0) continue;
  }
  return 0;
}
