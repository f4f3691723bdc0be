// Dynptrs over the frame, a map's value and a ring's record, and bpf_strncmp.
//
// REQUIRES: kernel-xdp
// RUN: same-as-kernel.sh %mixed %t %s

#include "../Inputs/cases/common.h"

extern int bpf_dynptr_from_xdp(struct xdp_md *, __u64,
                               struct bpf_dynptr *) __ksym;
extern int bpf_dynptr_adjust(const struct bpf_dynptr *, __u32, __u32) __ksym;
extern __u32 bpf_dynptr_size(const struct bpf_dynptr *) __ksym;

struct {
  __uint(type, BPF_MAP_TYPE_RINGBUF);
  __uint(max_entries, 1 << 20);
} events SEC(".maps");
static char history[16];

SEC("xdp") int copy(struct xdp_md *ctx) {
  struct bpf_dynptr packet, memory, record;
  char word[4] = {};
  int results[4];
  bpf_dynptr_from_xdp(ctx, 0, &packet);
  bpf_dynptr_from_mem(history, sizeof history, 0, &memory);
  results[0] = (int)bpf_dynptr_read(word, sizeof word, &packet, 58, 0);
  results[1] = (int)bpf_dynptr_write(&memory, bpf_dynptr_size(&packet) % 16,
                                     word, sizeof word, 0);
  long order = bpf_strncmp(word, sizeof word, "m");
  results[2] = (order > 0) - (order < 0);
  bpf_ringbuf_reserve_dynptr(&events, 8, 0, &record);
  results[3] =
      (int)bpf_dynptr_write(&record, word[0] & 7, word, sizeof word, 0);
  bpf_ringbuf_discard_dynptr(&record, 0);
  if (bpf_dynptr_adjust(&packet, 2, 40) != 0)
    return XDP_DROP;
  bpf_dynptr_write(&packet, 0, results, sizeof results, 0);
  bpf_dynptr_write(&packet, 16, history, sizeof history, 0);
  return XDP_TX;
}
