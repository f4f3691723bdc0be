/* Measures the handler: replays a capture from memory, each thread its own
 * part, and prints the median rate of several rounds in Mpps.
 *
 * Usage: nf CAPTURE THREADS MILLISECONDS
 *
 * A number in place of CAPTURE stands for small packets with that IPv4 TTL. */

#define _GNU_SOURCE
#include "vela_host.h"

#include <pcap/pcap.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stddef.h>
#include <stdio.h>
#include <time.h>

enum {
  ROUNDS = 5,
  BATCH = 16,
  AHEAD_BYTES = 1024,
  SMALL_PACKETS = 1 << 18,
  MAX_THREADS = 256,
  TTL_OFFSET = 22
};

struct record {
  uint64_t time_ns;
  uint32_t length;
  uint8_t bytes[];
};

struct runner {
  struct vela_worker worker;
  pthread_t thread;
  uint8_t *records;
  size_t used;
  size_t room;
  _Alignas(64) _Atomic uint64_t packets;
};

static struct runner runners[MAX_THREADS];
static atomic_int is_over;

static void require(int condition, const char *problem) {
  if (!condition) {
    fprintf(stderr, "nf: %s\n", problem);
    exit(EXIT_FAILURE);
  }
}

static size_t record_bytes(uint32_t length) {
  return (offsetof(struct record, bytes) + length + 7) / 8 * 8;
}

static void add_packet(struct runner *runner, const uint8_t *bytes,
                       uint32_t stored, uint32_t length, uint64_t time_ns) {
  require(stored <= length && length <= VELA_CARD_FRAME_BYTES,
          "a packet is too long");
  if (runner->used + record_bytes(length) > runner->room) {
    runner->room = 2 * runner->room + record_bytes(length);
    uint8_t *larger = vela_allocate(runner->room);
    require(larger != NULL, "out of memory");
    if (runner->used > 0) {
      memcpy(larger, runner->records, runner->used);
    }
    free(runner->records);
    runner->records = larger;
  }
  struct record *record = (struct record *)(runner->records + runner->used);
  record->time_ns = time_ns;
  record->length = length;
  memcpy(record->bytes, bytes, stored);
  memset(record->bytes + stored, 0, length - stored);
  runner->used += record_bytes(length);
}

static void load_packets(const char *source, size_t threads) {
  char *rest = NULL;
  uint8_t small[54] = {[12] = 0x08, [14] = 0x45};
  small[TTL_OFFSET] = (uint8_t)strtoul(source, &rest, 10);
  if (*rest == '\0') {
    for (size_t count = 0; count < SMALL_PACKETS; ++count) {
      add_packet(&runners[count % threads], small, sizeof small, sizeof small,
                 0);
    }
    return;
  }
  char problem[PCAP_ERRBUF_SIZE];
  pcap_t *capture = pcap_open_offline_with_tstamp_precision(
      source, PCAP_TSTAMP_PRECISION_NANO, problem);
  require(capture != NULL, problem);
  require(pcap_datalink(capture) == DLT_EN10MB, "expected Ethernet frames");
  struct pcap_pkthdr *header = NULL;
  const u_char *bytes = NULL;
  int status = 0;
  for (size_t count = 0; (status = pcap_next_ex(capture, &header, &bytes)) == 1;
       ++count) {
    add_packet(&runners[count % threads], bytes, header->caplen, header->len,
               header->ts.tv_sec * 1000000000ULL + header->ts.tv_usec);
  }
  require(status == PCAP_ERROR_BREAK, pcap_geterr(capture));
  require(runners[threads - 1].used > 0,
          "there are fewer packets than threads");
  pcap_close(capture);
}

/* A run is over before the scheduler has spread the threads out. */
static void take_processor(size_t index) {
  cpu_set_t allowed;
  cpu_set_t own;
  CPU_ZERO(&own);
  sched_getaffinity(0, sizeof allowed, &allowed);
  index %= (size_t)CPU_COUNT(&allowed);
  for (int processor = 0; CPU_COUNT(&own) == 0; ++processor) {
    if (CPU_ISSET(processor, &allowed) && index-- == 0) {
      CPU_SET(processor, &own);
    }
  }
  sched_setaffinity(0, sizeof own, &own);
}

static void *replay(void *argument) {
  struct runner *runner = argument;
  take_processor((size_t)(runner - runners));
  size_t at = 0;
  /* Each lap of the capture starts when the last one ended. */
  uint64_t start_ns = ((const struct record *)runner->records)->time_ns;
  uint64_t laps_ns = 0;
  for (uint64_t packets = BATCH; !is_over; packets += BATCH) {
    for (unsigned turn = 0; turn < BATCH; ++turn) {
      const struct record *record = (struct record *)(runner->records + at);
      /* A card would have put the packet in the cache. */
      __builtin_prefetch(runner->records + (at + AHEAD_BYTES < runner->used
                                                ? at + AHEAD_BYTES
                                                : 0),
                         0, 0);
      vela_run(&runner->worker, record->bytes, record->length, 0,
               record->time_ns + laps_ns);
      at += record_bytes(record->length);
      if (at == runner->used) {
        at = 0;
        laps_ns += record->time_ns > start_ns ? record->time_ns - start_ns : 0;
      }
    }
    atomic_store_explicit(&runner->packets, packets, memory_order_relaxed);
  }
  return NULL;
}

static double count_packets(size_t threads, double *microseconds) {
  struct timespec now;
  double packets = 0;
  clock_gettime(CLOCK_MONOTONIC, &now);
  *microseconds = (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
  for (size_t index = 0; index < threads; ++index) {
    packets += (double)runners[index].packets;
  }
  return packets;
}

static int compare_rates(const void *left, const void *right) {
  return (*(const double *)left > *(const double *)right) -
         (*(const double *)left < *(const double *)right);
}

int main(int argc, char **argv) {
  require(argc == 4, "usage: nf CAPTURE THREADS MILLISECONDS");
  size_t threads = strtoul(argv[2], NULL, 10);
  uint64_t round_ns = strtoull(argv[3], NULL, 10) * 1000000 / ROUNDS;
  require(threads >= 1 && threads <= MAX_THREADS && round_ns > 0,
          "expected 1 to 256 threads, and some time");
  require(threads == 1 || !VELA_SINGLE_THREADED, "it was built for one thread");
  load_packets(argv[1], threads);
  struct vela_state *state = vela_make_state();
  require(state != NULL, "out of memory");
  for (size_t index = 0; index < threads; ++index) {
    vela_start_worker(&runners[index].worker, state, index);
    require(pthread_create(&runners[index].thread, NULL, replay,
                           &runners[index]) == 0,
            "cannot start a thread");
  }

  double rates[ROUNDS];
  struct timespec pause = {round_ns / 1000000000, round_ns % 1000000000};
  for (unsigned round = 0; round < ROUNDS; ++round) {
    double start = 0;
    double end = 0;
    double before = count_packets(threads, &start);
    nanosleep(&pause, NULL);
    double after = count_packets(threads, &end);
    rates[round] = (after - before) / (end - start);
  }
  is_over = 1;
  for (size_t index = 0; index < threads; ++index) {
    pthread_join(runners[index].thread, NULL);
  }
  free(state);
  qsort(rates, ROUNDS, sizeof *rates, compare_rates);
  printf("%.6g\n", rates[ROUNDS / 2]);
  return EXIT_SUCCESS;
}
