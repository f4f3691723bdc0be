/* Deals a capture to pinned threads, which replay their shares from memory.
 *
 * Usage: PROGRAM CAPTURE THREADS hash|in-turn MILLISECONDS
 *
 * It prints the total rate in Mpps. With 0 milliseconds it runs each packet
 * once instead, and prints a digest of the verdicts and then the state. */

#define _GNU_SOURCE
#include "engine.h"

#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

enum { BATCH_PACKETS = 4096, ADDRESSES_OFFSET = 26, PCAP_HEADER_BYTES = 24 };

/* A packet as a pcap file stores it. */
struct record {
  uint32_t seconds, fraction, stored_bytes, original_bytes;
  uint8_t frame[FRAME_BYTES];
};

/* A thread's share is the packets from `first` up to `end`. */
static struct runner {
  _Alignas(64) pthread_t thread;
  uint32_t first, end, digest;
  uint64_t packets, start_ns, stop_ns;
} runners[MAX_THREADS];

static uint32_t threads;
static int deals_in_turn;
static uint64_t duration_ns;
static pthread_barrier_t all_ready;

/* Both directions of a flow hash alike, as with a symmetric RSS key. */
static uint32_t choose_thread(const uint8_t *frame, uint32_t number) {
  uint32_t addresses[2];
  memcpy(addresses, frame + ADDRESSES_OFFSET, sizeof addresses);
  uint64_t hash = (addresses[0] ^ addresses[1]) * 0x9e3779b97f4a7c15ULL;
  return (deals_in_turn ? number : (uint32_t)(hash >> 48)) % threads;
}

/* Extends each share by the packets that are dealt to it, and stores them
 * unless `packets` is null. */
static void deal(const struct record *records, uint32_t count,
                 struct packet *packets) {
  for (uint32_t number = 0; number < count; ++number) {
    const struct record *record = &records[number];
    require(record->stored_bytes == FRAME_BYTES, "expected frames of 60 bytes");
    uint32_t at = runners[choose_thread(record->frame, number)].end++;
    if (packets) {
      memcpy(packets[at].frame, record->frame, FRAME_BYTES);
      packets[at].length = FRAME_BYTES;
    }
  }
}

/* Every measurement loads the capture anew, and libpcap would take longer than
 * the measurement. The first deal sizes the shares, so that each can be
 * contiguous. */
static void load_packets(const char *path) {
  int file = open(path, O_RDONLY);
  off_t bytes = lseek(file, 0, SEEK_END);
  require(bytes > PCAP_HEADER_BYTES, "cannot read the capture");
  uint8_t *capture =
      mmap(NULL, bytes, PROT_READ, MAP_PRIVATE | MAP_POPULATE, file, 0);
  require(capture != MAP_FAILED, "cannot map the capture into memory");
  const struct record *records = (void *)(capture + PCAP_HEADER_BYTES);
  uint32_t count = (bytes - PCAP_HEADER_BYTES) / sizeof *records;

  deal(records, count, NULL);
  uint32_t first = 0;
  for (struct runner *runner = runners; runner < runners + threads; ++runner) {
    uint32_t share = runner->end;
    require(share > 0, "a thread has no packets");
    runner->first = runner->end = first;
    first += share;
  }
  deal(records, count, start_engine(count));
  munmap(capture, bytes);
  close(file);
}

static void take_processor(uint32_t index) {
  cpu_set_t allowed;
  cpu_set_t own;
  CPU_ZERO(&own);
  require(sched_getaffinity(0, sizeof allowed, &allowed) == 0 &&
              (uint32_t)CPU_COUNT(&allowed) >= threads,
          "there are fewer processors than threads");
  for (int processor = 0; CPU_COUNT(&own) == 0; ++processor) {
    if (CPU_ISSET(processor, &allowed) && index-- == 0) {
      CPU_SET(processor, &own);
    }
  }
  require(sched_setaffinity(0, sizeof own, &own) == 0, "cannot pin a thread");
}

static uint64_t read_clock_ns(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000000000ULL + now.tv_nsec;
}

static void *replay(void *argument) {
  struct runner *runner = argument;
  uint32_t index = runner - runners;
  uint32_t at = runner->first;
  take_processor(index);
  pthread_barrier_wait(&all_ready);
  runner->start_ns = read_clock_ns();
  do {
    uint32_t left = runner->end - at;
    uint32_t count = left < BATCH_PACKETS ? left : BATCH_PACKETS;
    runner->digest =
        run_batch(index, (struct batch){at, count, runner->digest});
    runner->packets += count;
    runner->stop_ns = read_clock_ns();
    at = count == left ? runner->first : at + count;
  } while (duration_ns > 0 ? runner->stop_ns - runner->start_ns < duration_ns
                           : at != runner->first);
  return NULL;
}

/* The time runs from the first start to the last stop, so threads that fail to
 * overlap do not pass for parallel ones. */
static void print_rate(void) {
  uint64_t packets = 0, start_ns = UINT64_MAX, stop_ns = 0;
  for (struct runner *runner = runners; runner < runners + threads; ++runner) {
    packets += runner->packets;
    start_ns = runner->start_ns < start_ns ? runner->start_ns : start_ns;
    stop_ns = runner->stop_ns > stop_ns ? runner->stop_ns : stop_ns;
  }
  printf("%.6g\n", 1e3 * (double)packets / (double)(stop_ns - start_ns));
}

static void print_results(void) {
  for (uint32_t index = 0; index < threads; ++index) {
    printf("%08x", runners[index].digest);
  }
  printf("\n");
  if (print_state) {
    print_state();
  }
}

int main(int argc, char **argv) {
  require(argc == 5, "expected CAPTURE THREADS hash|in-turn MILLISECONDS");
  threads = strtoul(argv[2], NULL, 10);
  require(threads >= 1 && threads <= MAX_THREADS, "expected 1 or 2 threads");
  deals_in_turn = strcmp(argv[3], "in-turn") == 0;
  require(deals_in_turn || strcmp(argv[3], "hash") == 0,
          "expected hash or in-turn");
  duration_ns = strtoull(argv[4], NULL, 10) * 1000000;
  load_packets(argv[1]);

  pthread_barrier_init(&all_ready, NULL, threads);
  for (struct runner *runner = runners; runner < runners + threads; ++runner) {
    require(pthread_create(&runner->thread, NULL, replay, runner) == 0,
            "cannot start a thread");
  }
  for (struct runner *runner = runners; runner < runners + threads; ++runner) {
    pthread_join(runner->thread, NULL);
  }
  if (duration_ns > 0) {
    print_rate();
  } else {
    print_results();
  }
  return EXIT_SUCCESS;
}
