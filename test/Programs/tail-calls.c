// Tail calls that succeed, that find an empty slot, and that hit the limit.

// RUN: %same-everywhere %s %t

#include "Inputs/common.h"

int again(struct xdp_md *context);
int last(struct xdp_md *context);

struct {
  __uint(type, BPF_MAP_TYPE_PROG_ARRAY);
  __uint(max_entries, 4);
  __type(key, __u32);
  __array(values, int(struct xdp_md *));
} stages SEC(".maps") = {.values = {again, last}};

SEC("xdp")
int first(struct xdp_md *context) {
  struct headers *h = get_headers(context);
  if (!h)
    return XDP_PASS;
  h->result[0] = 0;
  bpf_tail_call(context, &stages,
                (__u32)(get_end(context) - get_start(context)) % 3);
  return XDP_DROP;
}

SEC("xdp")
int again(struct xdp_md *context) {
  struct headers *h = get_headers(context);
  if (!h)
    return XDP_ABORTED;
  bpf_tail_call(context, &stages, ++h->result[0] == h->ip.ttl % 40);
  return XDP_PASS;
}

SEC("xdp")
int last(struct xdp_md *context) {
  (void)context;
  return XDP_TX;
}
