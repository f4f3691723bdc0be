/* nfctl's socket. Each line is a command, and its reply ends with a line that
 * is "ok" or starts with "error: ". */

#define _GNU_SOURCE
#include "vela_handover.h"

#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_CLIENTS = 16, LINE_BYTES = 16384, SIGNAL_POLL_MS = 100 };
enum { LISTENER = MOST_CLIENTS, FALLBACK, WATCHED };

static struct client {
  char line[LINE_BYTES];
  size_t used;
} clients[MOST_CLIENTS];
static struct pollfd watched[WATCHED];
static volatile sig_atomic_t is_over;

static void stop(int signal) { is_over = signal; }

static int open_listener(const char *path) {
  struct sockaddr_un address = vela_make_address(path);
  struct stat status;
  if (lstat(path, &status) == 0 && S_ISSOCK(status.st_mode)) {
    vela_require(vela_connect(path) < 0,
                 "another program listens on that socket");
    unlink(path);
  }
  int listener = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  vela_require(listener >= 0, "cannot make a socket");
  /* Whoever can connect can change the state. */
  mode_t before = umask(S_IRWXG | S_IRWXO);
  vela_require(bind(listener, (struct sockaddr *)&address, sizeof address) ==
                       0 &&
                   listen(listener, MOST_CLIENTS) == 0,
               "cannot listen on that path");
  umask(before);
  return listener;
}

static void accept_client(void) {
  int peer = accept4(watched[LISTENER].fd, NULL, NULL, SOCK_CLOEXEC);
  /* One that does not read its replies must not hold up the others. */
  struct timeval patience = {.tv_sec = 1};
  for (size_t index = 0; peer >= 0 && index < MOST_CLIENTS; ++index) {
    if (watched[index].fd < 0) {
      setsockopt(peer, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
      watched[index].fd = peer;
      clients[index].used = 0;
      return;
    }
  }
  if (peer >= 0) {
    close(peer);
  }
}

/* Gives whether the connection is still a client's. */
static int answer(struct vela_card *card, int peer, char *line) {
  static const char greeting[] = "fallback ";
  if (strncmp(line, greeting, strlen(greeting)) == 0) {
    const char *problem = vela_attach_fallback(
        card, dup(peer), strtoul(line + strlen(greeting), NULL, 10));
    if (problem) {
      fprintf(stderr, "nfctl: %s\n", problem);
    }
    return 0;
  }
  char *text = NULL;
  size_t bytes = 0;
  FILE *output = open_memstream(&text, &bytes);
  vela_require(output != NULL, "out of memory");
  const char *problem = NULL;
  if (strcmp(line, "quit") == 0) {
    is_over = 1;
  } else {
    problem = vela_run_command(card, line, output);
  }
  fprintf(output, "%s%s\n", problem ? "error: " : "ok", problem ? problem : "");
  fclose(output);
  int is_there = vela_send_bytes(peer, text, bytes);
  free(text);
  return is_there;
}

static int serve_client(struct vela_card *card, int peer,
                        struct client *client) {
  ssize_t received =
      recv(peer, client->line + client->used, LINE_BYTES - client->used, 0);
  if (received <= 0) {
    return 0;
  }
  client->used += (size_t)received;
  char *end = NULL;
  while ((end = memchr(client->line, '\n', client->used))) {
    *end++ = '\0';
    if (!answer(card, peer, client->line)) {
      return 0;
    }
    client->used -= (size_t)(end - client->line);
    memmove(client->line, end, client->used);
  }
  return client->used < LINE_BYTES;
}

static void serve_all(struct vela_card *card) {
  watched[FALLBACK].fd = vela_get_fallback();
  if (poll(watched, WATCHED, SIGNAL_POLL_MS) <= 0) {
    return;
  }
  if (watched[FALLBACK].revents) {
    vela_lose_fallback(card);
  }
  for (size_t index = 0; index < MOST_CLIENTS; ++index) {
    if (watched[index].revents &&
        !serve_client(card, watched[index].fd, &clients[index])) {
      close(watched[index].fd);
      watched[index].fd = -1;
    }
  }
  if (watched[LISTENER].revents) {
    accept_client();
  }
}

void vela_listen(struct vela_card *card, const char *path) {
  for (size_t index = 0; index < WATCHED; ++index) {
    watched[index] = (struct pollfd){.fd = -1, .events = POLLIN};
  }
  is_over = 0;
  signal(SIGINT, stop);
  signal(SIGTERM, stop);
  watched[LISTENER].fd = open_listener(path);
  char link[sizeof(struct sockaddr_un) + sizeof VELA_LINK_SUFFIX];
  snprintf(link, sizeof link, "%s" VELA_LINK_SUFFIX, path);
  if (vela_wire) {
    vela_wire->open_link(link);
  }
  while (!is_over) {
    serve_all(card);
  }
  if (vela_wire) {
    unlink(link);
  }
  for (size_t index = 0; index <= LISTENER; ++index) {
    if (watched[index].fd >= 0) {
      close(watched[index].fd);
    }
  }
  unlink(path);
}
