/* Runs the races of `vela check`. The card is rolled back after each schedule,
 * so that all schedules of a race start from the same state.
 *
 * The file `races` has these lines, which take their frames in order:
 *
 *   serial N            handles N frames, one after another
 *   get NAME KEY...     asks for an element at the end of the next race
 *   race N SEED COUNT   handles N frames at once, for COUNT seeds from SEED on
 *
 * The file `report` gets these. What comes outside a schedule is serial.
 *
 *   schedule SEED, and later: end STEPS
 *   step PACKET STEP, late PACKET STEP
 *   input PACKET STEP VALUE, or to replace the last: instead PACKET STEP VALUE
 *   region PACKET IS_RESTART, where a restart takes back the region's inputs
 *   evict PACKET STEP KEY... VICTIM...
 *   outcome PACKET VERDICT PORT HEX
 *   state NAME: WORD...
 *   failed MESSAGE
 *
 * The run ends at the first failure. */

#define _DEFAULT_SOURCE
#include "harness.h"
#include "schedule.h"
#include "vela_card.h"

#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_QUERIES = 4096, SECONDS_WHEN_ENDLESS = 20 };

static FILE *report;
static int notes_steps;
/* The packet of the last step in the report. */
static const struct harness_packet *last_noted;
static char *queries[MOST_QUERIES];
static size_t query_count;

int races_are_on(void) { return report != NULL; }

static void note_step_line(const char *word, unsigned step) {
  last_noted = harness_current();
  fprintf(report, "%s %" PRIu64 " %u\n", word, last_noted->number, step);
}

/* A step is noted when it first reaches shared memory, which may be long after
 * its packet came to it. */
static void settle_step(struct harness_packet *packet) {
  if (notes_steps && packet->owes_step) {
    note_step_line("step", packet->step);
  }
  packet->owes_step = 0;
}

void races_note_step(unsigned step) {
  struct harness_packet *packet = harness_current();
  settle_step(packet);
  packet->step = step + 1;
  packet->owes_step = 1;
}

void races_note_access(void) {
  struct harness_packet *packet = harness_current();
  if (packet && packet->step > 0) {
    packet->owes_step |= packet != last_noted;
    settle_step(packet);
  }
}

void races_note_late_write(unsigned step) {
  if (notes_steps && harness_current() && step > 0 &&
      step != harness_current()->step) {
    note_step_line("late", step);
  }
}

void races_note_region(int is_restart) {
  if (report && harness_current()) {
    fprintf(report, "region %" PRIu64 " %d\n", harness_current()->number,
            is_restart);
  }
}

void races_note_input(const char *word, uint64_t value) {
  struct harness_packet *packet = harness_current();
  if (report && packet) {
    settle_step(packet);
    fprintf(report, "%s %" PRIu64 " %u %" PRIu64 "\n", word, packet->number,
            packet->step, value);
  }
}

void races_note_eviction(const uint32_t *key, const uint32_t *victim,
                         unsigned words) {
  const struct harness_packet *packet = harness_current();
  if (!report || !packet) {
    return;
  }
  fprintf(report, "evict %" PRIu64 " %u", packet->number, packet->step);
  for (unsigned word = 0; word < 2 * words; ++word) {
    fprintf(report, " %" PRIu32,
            word < words ? key[word] : victim[word - words]);
  }
  fputc('\n', report);
}

void races_note_outcome(const struct harness_packet *packet) {
  static const char digits[] = "0123456789abcdef";
  if (!report) {
    return;
  }
  fprintf(report, "outcome %" PRIu64 " %u %u ", packet->number, packet->verdict,
          packet->port);
  for (unsigned at = 0; at < packet->length; ++at) {
    putc_unlocked(digits[packet->bytes[at] >> 4], report);
    putc_unlocked(digits[packet->bytes[at] & 15], report);
  }
  fputc('\n', report);
}

/* The failure is the report's last line, and so no error of this program. */
void races_note_failure(const char *function, const char *rule) {
  if (report) {
    fprintf(report, "\nfailed %s: %s\n", function, rule);
    _exit(fclose(report) == 0 ? EXIT_SUCCESS : EXIT_FAILURE);
  }
}

static void fail_by_signal(int number) {
  /* NOLINTNEXTLINE(bugprone-signal-handler): the process ends either way. */
  harness_fail("the generated C",
               number == SIGALRM ? "it does not end" : "it crashed");
}

static void answer_queries(struct vela_card *card) {
  for (size_t index = 0; index < query_count; ++index) {
    fputs("state ", report);
    /* A command is cut into words in place, and each schedule asks it again. */
    char *command = strdup(queries[index]);
    harness_require(command != NULL, "harness", "out of memory");
    const char *problem = vela_run_command(card, command, report);
    free(command);
    harness_require(!problem, "the control plane", problem);
    schedule_note_progress();
  }
}

/* Gives how many steps the frames took. With 0 `steps` it only counts them. */
static unsigned run_schedule(struct vela_card *card, unsigned frames,
                             uint64_t seed, unsigned steps) {
  rollback_mark();
  alarm(SECONDS_WHEN_ENDLESS);
  fprintf(report, "schedule %" PRIu64 "\n", seed);
  notes_steps = 1;
  last_noted = NULL;
  schedule_restart(seed, steps);
  harness_admit(frames);
  notes_steps = 0;
  unsigned taken = (unsigned)schedule_get_steps();
  answer_queries(card);
  fprintf(report, "end %u\n", taken);
  rollback_restore();
  return taken;
}

static void run_race(struct vela_card *card, char *line) {
  unsigned frames = (unsigned)strtoul(line, &line, 10);
  uint64_t seed = strtoull(line, &line, 10);
  uint64_t count = strtoull(line, &line, 10);
  /* PCT must know the number of steps, which a run without preemption tells.
   * Its seed is always 0, so that any one schedule can be run alone. */
  unsigned steps = run_schedule(card, frames, 0, 0);
  for (; count > 0; --count) {
    (void)run_schedule(card, frames, seed++, steps);
  }
  harness_skip(frames);
  while (query_count > 0) {
    free(queries[--query_count]);
  }
}

void races_run(void) {
  FILE *script = fopen("races", "r");
  FILE *output = fopen("report", "w");
  harness_require(script && output, "harness", "cannot open its files");
  report = output;
  harness_keep_packets();
  signal(SIGALRM, fail_by_signal);
  signal(SIGSEGV, fail_by_signal);
  signal(SIGBUS, fail_by_signal);
  struct vela_card *card = standin_open();
  standin_start();
  harness_admit(0);
  uint64_t serial_packets = 0;
  char *line = NULL;
  size_t room = 0;
  while (getline(&line, &room, script) >= 0) {
    char *rest = line + strcspn(line, " ");
    if (line[0] == 's') {
      for (unsigned long left = strtoul(rest, NULL, 10); left > 0; --left) {
        alarm(SECONDS_WHEN_ENDLESS);
        schedule_restart(serial_packets++, 0);
        harness_admit(1);
      }
    } else if (line[0] == 'r') {
      run_race(card, rest);
    } else {
      harness_require(query_count < MOST_QUERIES, "harness", "too many gets");
      queries[query_count++] = strdup(line);
    }
  }
  free(line);
  fclose(script);
  harness_require(fflush(report) == 0, "harness", "cannot write the report");
}
