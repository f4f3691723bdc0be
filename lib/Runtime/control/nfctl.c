/* Opens the card, and carries out the commands on standard input.
 *
 * Usage: nfctl DEVICE... */

#define _POSIX_C_SOURCE 200809L
#include "vela_card.h"

#include <stdlib.h>

int main(int argc, char **argv) {
  struct vela_card *card = vela_card_open(argc - 1, argv + 1);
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
  vela_card_close(card);
  return status;
}
