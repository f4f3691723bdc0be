/* Starts the card, and runs the control plane's commands around its traffic. */

#define _DEFAULT_SOURCE
#include "harness.h"

#include "schedule.h"
#include "vela_card.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

void harness_fail(const char *function, const char *rule) {
  fprintf(stderr, "%s: %s\n", function, rule);
  races_note_failure(function, rule);
  _exit(EXIT_FAILURE);
}

void *harness_allocate(uint64_t bytes) {
  harness_require(bytes < SIZE_MAX, "harness", "too little address space");
  void *memory = mmap(NULL, (size_t)bytes + 1, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  harness_require(memory != MAP_FAILED, "harness", "out of memory");
  return memory;
}

enum stage { BEFORE_TRAFFIC, DURING_TRAFFIC, AFTER_TRAFFIC };

static void advance(enum stage goal) {
  static enum stage stage = BEFORE_TRAFFIC;
  if (stage == BEFORE_TRAFFIC) {
    standin_start();
  }
  if (goal == AFTER_TRAFFIC) {
    harness_join();
  }
  stage = goal;
}

static int is_word(const char *line, const char *word) {
  line += strspn(line, " \t");
  const char *end = line + strcspn(line, "\r\n");
  return end[strspn(end, "\r\n")] == '\0' &&
         strcspn(line, " \t\r\n#") == strlen(word) &&
         strncmp(line, word, strlen(word)) == 0;
}

static void run_commands(struct vela_card *card) {
  FILE *commands = fopen("commands", "r");
  FILE *replies = fopen("replies", "w");
  harness_require(commands && replies, "harness", "cannot open its files");
  char *line = NULL;
  size_t room = 0;
  for (unsigned number = 1; getline(&line, &room, commands) >= 0; ++number) {
    if (is_word(line, "start") || is_word(line, "finish")) {
      advance(is_word(line, "start") ? DURING_TRAFFIC : AFTER_TRAFFIC);
      continue;
    }
    if (is_word(line, "listen")) {
      harness_require(!schedule_is_on(), "listen",
                      "a schedule cannot wait for a socket");
      line[strcspn(line, "\r\n")] = '\0';
      const char *path = strstr(line, "listen") + strlen("listen");
      vela_listen(card, path + strspn(path, " \t"));
      continue;
    }
    char place[64];
    snprintf(place, sizeof place, "line %u of the commands", number);
    harness_hold_control(1);
    const char *problem = vela_run_command(card, line, replies);
    harness_hold_control(0);
    schedule_note_progress();
    harness_require(!problem, place, problem);
  }
  free(line);
  fclose(commands);
  harness_require(fclose(replies) == 0, "harness", "cannot write the replies");
}

int main(int argc, char **argv) {
  harness_require(argc >= 2 && chdir(argv[1]) == 0, "usage", "give a folder");
  if (!HARNESS_SIMULATES) {
    harness_open_packets();
  }
  if (argc > 2) {
    schedule_start(strtoull(argv[2], NULL, 10));
  }
  if (!HARNESS_SIMULATES && argc > 2 && strcmp(argv[2], "races") == 0) {
    races_run();
    return EXIT_SUCCESS;
  }
  struct vela_card *card = standin_open();
  run_commands(card);
  advance(AFTER_TRAFFIC);
  vela_card_close(card);
  if (HARNESS_SIMULATES) {
    simulation_write_report();
  } else {
    harness_close_packets();
  }
  harness_write_counts();
  return EXIT_SUCCESS;
}
