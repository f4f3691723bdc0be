/* What the monitor reads. */

#define _DEFAULT_SOURCE
#include "vela_handover.h"

#include <inttypes.h>
#include <time.h>

static void print_loads(struct vela_card *card, FILE *output) {
  _Alignas(8) uint32_t request[VELA_REQUEST_WORDS] = {
      [VELA_REQUEST_OPERATION] = VELA_GET_ACTIVITY,
      [VELA_REQUEST_KEY] = VELA_THREADS};
  for (uint32_t shard = 0; shard != VELA_SHARDS; ++shard) {
    if (shard % VELA_CONTROL_WORDS == 0) {
      uint32_t rest = VELA_SHARDS - shard;
      request[VELA_REQUEST_FIRST_WORD] = VELA_SHARDS + shard;
      request[VELA_REQUEST_WORD_COUNT] =
          rest < VELA_CONTROL_WORDS ? rest : VELA_CONTROL_WORDS;
      vela_card_request(card, request);
    }
    fprintf(output, "%s%" PRIu32, shard > 0 ? "," : "",
            request[VELA_VALUE_AT + shard % VELA_CONTROL_WORDS]);
  }
}

void vela_print_status(struct vela_card *card, FILE *output) {
  struct vela_fallback_counts counts = vela_count_fallback(card);
  struct vela_counters all = {0, 0};
  for (uint32_t thread = 0; thread < VELA_THREADS; ++thread) {
    struct vela_counters own = vela_read_counters(card, thread);
    all.packets = (all.packets + own.packets) & INT32_MAX;
    all.idle_ns += own.idle_ns;
  }
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  fprintf(output,
          "{\"version\":1,\"time_ns\":%" PRIu64
          ",\"threads\":%d,\"packets\":%" PRIu32 ",\"idle_ns\":%" PRIu64
          ",\"loads\":[",
          (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec,
          VELA_THREADS, all.packets, all.idle_ns);
  print_loads(card, output);
  fputs("],\"redirected\":[", output);
  const char *separator = "";
  for (uint32_t shard = 0; shard != VELA_SHARDS; ++shard) {
    if (vela_has_shard(vela_get_redirected(), shard)) {
      fprintf(output, "%s%" PRIu32, separator, shard);
      separator = ",";
    }
  }
  fprintf(output,
          "],\"fallback\":{\"is_attached\":%s,\"processed\":%" PRIu64
          ",\"dropped\":%" PRIu64 ",\"waiting\":%" PRIu64 "}",
          vela_get_fallback() >= 0 ? "true" : "false", counts.processed,
          counts.dropped, counts.waiting);
  if (vela_wire) {
    vela_wire->describe(output);
  }
  fputs("}\n", output);
}
