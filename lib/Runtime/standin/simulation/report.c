/* What a simulation counts. It goes to the file `simulation` as JSON, which
 * lib/Execution/Simulator.cpp reads. */

#include "simulation.h"
#include "vela_config.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* Latencies are kept to within 0.6%, in a histogram of a fixed size. */
enum { BINS_PER_OCTAVE = 64, BINS = 48 * BINS_PER_OCTAVE };

enum { ENOUGH_PACKETS = 1000 };

static struct totals {
  double times[ALL_STEPS][USES];
  double engines[SIMULATION_ENGINES];
  uint64_t latencies[BINS];
  uint64_t hashed[VELA_THREADS];
  uint64_t packets;
  uint64_t lost;
  double first_departure;
  double last_departure;
} totals, at_last_frame;

/* These include the warm-up. */
static struct {
  uint64_t accesses;
  uint64_t packets;
  uint64_t lost;
  double first_departure;
  double last_departure;
} whole_run;

void report_time(unsigned step, enum use use, double cycles) {
  totals.times[step][use] += cycles;
}

void report_engine(unsigned engine, double cycles) {
  totals.engines[engine] += cycles;
}

void report_access(void) { ++whole_run.accesses; }

void report_loss(void) {
  ++totals.lost;
  ++whole_run.lost;
}

void report_end_of_warm_up(void) { memset(&totals, 0, sizeof totals); }

void report_end_of_frames(void) { at_last_frame = totals; }

void simulation_note_hashed_thread(unsigned thread) { ++totals.hashed[thread]; }

void report_packet(double arrival, double departure) {
  if (whole_run.packets++ == 0) {
    whole_run.first_departure = departure;
  }
  if (totals.packets++ == 0) {
    totals.first_departure = departure;
  }
  whole_run.last_departure = totals.last_departure =
      fmax(totals.last_departure, departure);
  double bin = log2(fmax(departure - arrival, 1)) * BINS_PER_OCTAVE;
  ++totals.latencies[(size_t)fmin(bin, BINS - 1)];
}

static double find_percentile(double fraction) {
  size_t bin = 0;
  for (uint64_t below = totals.latencies[0];
       (double)below < fraction * (double)totals.packets;) {
    below += totals.latencies[++bin];
  }
  return exp2(((double)bin + 0.5) / BINS_PER_OCTAVE);
}

static void write_list(FILE *file, const double *numbers, size_t count) {
  fputc('[', file);
  for (size_t index = 0; index < count; ++index) {
    fprintf(file, "%s%.1f", index > 0 ? ", " : "", fmax(numbers[index], 0));
  }
  fputc(']', file);
}

void simulation_write_report(void) {
  FILE *file = fopen("simulation", "w");
  harness_require(file != NULL, "harness", "cannot write the results");
  /* The packets that leave last are those that queued longest, and are no fair
   * sample. They count only if there are too few others. */
  if (at_last_frame.packets >= ENOUGH_PACKETS) {
    totals = at_last_frame;
  }
  uint64_t busiest = 0;
  for (size_t thread = 0; thread < VELA_THREADS; ++thread) {
    busiest = totals.hashed[thread] > busiest ? totals.hashed[thread] : busiest;
  }
  fprintf(file,
          "{\"whole_run\": {\"packets\": %" PRIu64 ", \"lost\": %" PRIu64
          ", \"accesses\": %" PRIu64 ", \"cycles\": %.1f}, ",
          whole_run.packets, whole_run.lost, whole_run.accesses,
          whole_run.last_departure - whole_run.first_departure);
  fprintf(file,
          "\"packets\": %" PRIu64 ", \"lost\": %" PRIu64
          ", \"busiest_hashed\": %" PRIu64
          ", \"cycles\": %.1f, \"median\": %.1f, \"p99\": %.1f, \"engines\": ",
          totals.packets, totals.lost, busiest,
          totals.last_departure - totals.first_departure, find_percentile(0.5),
          find_percentile(0.99));
  write_list(file, totals.engines, SIMULATION_ENGINES);
  fputs(", \"steps\": [", file);
  for (size_t step = 0; step < ALL_STEPS; ++step) {
    fputs(step > 0 ? ", " : "", file);
    write_list(file, totals.times[step], USES);
  }
  fputs("]}\n", file);
  harness_require(fclose(file) == 0, "harness", "cannot write the results");
}
