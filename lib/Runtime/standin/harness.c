/* Starts the card, and runs the control plane's commands around its traffic. */

#define _DEFAULT_SOURCE
#include "harness.h"

#include "vela_card.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

struct spawned {
  void (*run)(unsigned);
  unsigned argument;
  pthread_t thread;
  struct spawned *earlier;
};

static struct spawned *running;
static pthread_mutex_t control_plane = PTHREAD_MUTEX_INITIALIZER;

void harness_fail(const char *function, const char *rule) {
  fprintf(stderr, "%s: %s\n", function, rule);
  _exit(EXIT_FAILURE);
}

void *harness_allocate(uint64_t bytes) {
  harness_require(bytes < SIZE_MAX, "harness", "too little address space");
  void *memory = mmap(NULL, (size_t)bytes + 1, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  harness_require(memory != MAP_FAILED, "harness", "out of memory");
  return memory;
}

uint64_t harness_nanoseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

void harness_yield(void) {
  if (VELA_THREADS > 1) {
    sched_yield();
  }
}

void harness_interrupt(void) {
  static _Thread_local uint32_t random;
  random = random * 1664525 + 1013904223;
  if (random >> 29 == 0) {
    harness_yield();
  }
}

void harness_hold_control(int holds) {
  (holds ? pthread_mutex_lock : pthread_mutex_unlock)(&control_plane);
}

static void *run_spawned(void *argument) {
  const struct spawned *own = argument;
  own->run(own->argument);
  return NULL;
}

void harness_spawn(void (*run)(unsigned), unsigned argument, int is_endless) {
  struct spawned *own = harness_allocate(sizeof *own);
  *own = (struct spawned){.run = run, .argument = argument, .earlier = running};
  harness_require(pthread_create(&own->thread, NULL, run_spawned, own) == 0,
                  "harness", "cannot start a thread");
  running = is_endless ? running : own;
}

enum stage { BEFORE_TRAFFIC, DURING_TRAFFIC, AFTER_TRAFFIC };

static void advance(enum stage goal) {
  static enum stage stage = BEFORE_TRAFFIC;
  if (stage == BEFORE_TRAFFIC) {
    standin_start();
  }
  for (; goal == AFTER_TRAFFIC && running; running = running->earlier) {
    pthread_join(running->thread, NULL);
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
    harness_require(!problem, place, problem);
  }
  free(line);
  fclose(commands);
  harness_require(fclose(replies) == 0, "harness", "cannot write the replies");
}

int main(int argc, char **argv) {
  harness_require(argc == 2 && chdir(argv[1]) == 0, "usage", "give a folder");
  harness_open_packets();
  struct vela_card *card = standin_open();
  run_commands(card);
  advance(AFTER_TRAFFIC);
  vela_card_close(card);
  harness_close_packets();
  harness_write_counts();
  return EXIT_SUCCESS;
}
