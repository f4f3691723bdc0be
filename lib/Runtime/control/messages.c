#define _GNU_SOURCE
#include "vela_messages.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

struct sockaddr_un vela_make_address(const char *path) {
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  vela_require(*path && strlen(path) < sizeof address.sun_path,
               "a socket's path has from 1 to 107 bytes");
  memcpy(address.sun_path, path, strlen(path));
  return address;
}

int vela_connect(const char *path) {
  struct sockaddr_un address = vela_make_address(path);
  int peer = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  vela_require(peer >= 0, "cannot make a socket");
  if (connect(peer, (struct sockaddr *)&address, sizeof address) == 0) {
    return peer;
  }
  close(peer);
  return -1;
}

int vela_send_bytes(int peer, const void *bytes, size_t count) {
  for (size_t at = 0; at < count;) {
    ssize_t sent =
        send(peer, (const char *)bytes + at, count - at, MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) {
      return 0;
    }
    at += sent < 0 ? 0 : (size_t)sent;
  }
  return 1;
}

static int receive_bytes(int peer, void *bytes, size_t count) {
  for (size_t at = 0; at < count;) {
    ssize_t received = recv(peer, (char *)bytes + at, count - at, 0);
    if (received == 0 || (received < 0 && errno != EINTR)) {
      return 0;
    }
    at += received < 0 ? 0 : (size_t)received;
  }
  return 1;
}

int vela_send_words(int peer, const struct vela_words *words) {
  uint64_t count = words->count;
  return vela_send_bytes(peer, &count, sizeof count) &&
         vela_send_bytes(peer, words->words,
                         words->count * sizeof *words->words);
}

int vela_receive_words(int peer, struct vela_words *words) {
  uint64_t count = 0;
  words->count = 0;
  return receive_bytes(peer, &count, sizeof count) &&
         receive_bytes(peer, vela_grow(words, (size_t)count),
                       (size_t)count * sizeof *words->words);
}
