/* Opens the card, and carries out the commands on standard input or on a
 * socket.
 *
 * Usage: nfctl [--listen SOCKET] DEVICE... */

#define _POSIX_C_SOURCE 200809L
#include "vela_handover.h"

#include <stdlib.h>
#include <string.h>

static int read_commands(struct vela_card *card) {
  int status = EXIT_SUCCESS;
  char *line = NULL;
  size_t room = 0;
  for (unsigned long number = 1; getline(&line, &room, stdin) >= 0; ++number) {
    const char *problem = vela_run_command(card, line, stdout);
    if (problem) {
      fprintf(stderr, "nfctl: line %lu: %s\n", number, problem);
      status = EXIT_FAILURE;
    }
    fflush(stdout);
  }
  free(line);
  return status;
}

static int serve_socket(struct vela_card *card, const char *path) {
  vela_listen(card, path);
  const char *problem = vela_release_fallback(card);
  if (problem) {
    fprintf(stderr, "nfctl: not all state came home: %s\n", problem);
  }
  if (vela_wire) {
    vela_wire->stop();
  }
  vela_print_status(card, stdout);
  return problem ? EXIT_FAILURE : EXIT_SUCCESS;
}

int main(int argc, char **argv) {
  int listens = argc > 2 && strcmp(argv[1], "--listen") == 0;
  int first = listens ? 3 : 1;
  struct vela_card *card = vela_card_open(argc - first, argv + first);
  int status = listens ? serve_socket(card, argv[2]) : read_commands(card);
  vela_card_close(card);
  return status;
}
