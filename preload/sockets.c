/* Receive time-outs, and noticing that the PCU has sent something. */
#include "sockets.h"
#include "polls.h"
#include <errno.h>
#include <fcntl.h>
#include <sys/socket.h>
#include <sys/uio.h>
#include <unistd.h>

/* Spares all other programs a system call for each read. */
static _Atomic bool has_timeouts;

int setsockopt(int fd, int level, int option, const void *value, socklen_t size) {
  if (level == SOL_SOCKET && option == SO_RCVTIMEO) has_timeouts = true;
  return REAL(setsockopt)(fd, level, option, value, size);
}

/* Waits out a socket's time-out on the stepped clock. False, with errno set, if nothing came. */
bool has_input(int fd, int flags) {
  struct timeval timeout;
  socklen_t size = sizeof timeout;
  if (!has_timeouts || flags & MSG_DONTWAIT || getsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, &size) < 0) return true;
  if (!timerisset(&timeout) || fcntl(fd, F_GETFL) & O_NONBLOCK) return true;
  int ready = await_input(fd, after(timeval_nanoseconds(&timeout)));
  if (ready == 0) errno = EAGAIN;
  return ready > 0;
}

/* The tester compares the count with what arrives, and so learns of a way of sending that is not replaced here. */
void note_sending(unsigned datagrams) {
  shared_board()->sent += datagrams;
  stop_running_ahead();
}

void note_writing(int fd) {
  int type, error = errno;
  socklen_t size = sizeof type;
  if (getsockopt(fd, SOL_SOCKET, SO_TYPE, &type, &size) == 0 && type == SOCK_DGRAM) note_sending(1);
  errno = error;
}

/* With _GNU_SOURCE, glibc declares addresses as a union of pointers. */
#ifdef __GLIBC__
#define ADDRESS __SOCKADDR_ARG
#define CONST_ADDRESS __CONST_SOCKADDR_ARG
#else
#define ADDRESS struct sockaddr *
#define CONST_ADDRESS const struct sockaddr *
#endif

ssize_t recvfrom(int fd, void *buffer, size_t size, int flags, ADDRESS from, socklen_t *from_size) {
  return has_input(fd, flags) ? REAL(recvfrom)(fd, buffer, size, flags, from, from_size) : -1;
}

ssize_t recv(int fd, void *buffer, size_t size, int flags) {
  return has_input(fd, flags) ? REAL(recv)(fd, buffer, size, flags) : -1;
}

ssize_t recvmsg(int fd, struct msghdr *message, int flags) {
  return has_input(fd, flags) ? REAL(recvmsg)(fd, message, flags) : -1;
}

ssize_t read(int fd, void *buffer, size_t size) { return has_input(fd, 0) ? REAL(read)(fd, buffer, size) : -1; }

ssize_t readv(int fd, const struct iovec *parts, int count) { return has_input(fd, 0) ? REAL(readv)(fd, parts, count) : -1; }

int accept(int fd, ADDRESS from, socklen_t *from_size) { return has_input(fd, 0) ? REAL(accept)(fd, from, from_size) : -1; }

int accept4(int fd, ADDRESS from, socklen_t *from_size, int flags) {
  return has_input(fd, 0) ? REAL(accept4)(fd, from, from_size, flags) : -1;
}

/* What a program built with _FORTIFY_SOURCE calls instead. They keep their check of the buffer. */
ssize_t __recvfrom_chk(int fd, void *buffer, size_t size, size_t room, int flags, ADDRESS from, socklen_t *from_size) {
  return has_input(fd, flags) ? REAL(__recvfrom_chk)(fd, buffer, size, room, flags, from, from_size) : -1;
}

ssize_t __recv_chk(int fd, void *buffer, size_t size, size_t room, int flags) {
  return has_input(fd, flags) ? REAL(__recv_chk)(fd, buffer, size, room, flags) : -1;
}

ssize_t __read_chk(int fd, void *buffer, size_t size, size_t room) {
  return has_input(fd, 0) ? REAL(__read_chk)(fd, buffer, size, room) : -1;
}

#ifdef __GLIBC__
int recvmmsg(int fd, struct mmsghdr *messages, unsigned count, int flags, struct timespec *timeout) {
  return has_input(fd, flags) ? REAL(recvmmsg)(fd, messages, count, flags, timeout) : -1;
}

int sendmmsg(int fd, struct mmsghdr *messages, unsigned count, int flags) {
  note_sending(count);
  return REAL(sendmmsg)(fd, messages, count, flags);
}
#endif

ssize_t sendto(int fd, const void *buffer, size_t size, int flags, CONST_ADDRESS to, socklen_t to_size) {
  note_sending(1);
  return REAL(sendto)(fd, buffer, size, flags, to, to_size);
}

ssize_t send(int fd, const void *buffer, size_t size, int flags) {
  note_sending(1);
  return REAL(send)(fd, buffer, size, flags);
}

ssize_t sendmsg(int fd, const struct msghdr *message, int flags) {
  note_sending(1);
  return REAL(sendmsg)(fd, message, flags);
}

ssize_t write(int fd, const void *buffer, size_t size) {
  note_writing(fd);
  return REAL(write)(fd, buffer, size);
}

ssize_t writev(int fd, const struct iovec *parts, int count) {
  note_writing(fd);
  return REAL(writev)(fd, parts, count);
}
