// Moves the head and the tail by all amounts, past where the kernel refuses.

// RUN: %same-everywhere %s %t

#include "Inputs/common.h"

__u32 turn;

SEC("xdp")
int tunnel(struct xdp_md *context) {
  struct headers *h = get_headers(context);
  if (!h)
    return XDP_PASS;
  struct headers inner = *h;
  __u32 step = turn++;

  int failures = bpf_xdp_adjust_head(context, (int)(step * 7 % 400) - 240) != 0;
  if (step % 3 == 0)
    failures += 2 * (bpf_xdp_adjust_head(context, -(int)(step % 50)) != 0);
  if (step % 2 == 0)
    failures +=
        4 * (bpf_xdp_adjust_tail(context, (int)(step * 13 % 3900) - 500) != 0);

  h = get_headers(context);
  if (!h)
    return XDP_DROP;
  h->ip = inner.ip;
  h->result[0] = failures;
  h->result[1] = context->ingress_ifindex;

  // A field that straddles two of an Agilio's buffers, for some lengths.
  __u8 *far = get_start(context) + 180 + step % 8;
  if ((void *)(far + 4) <= get_end(context))
    *(__u32 *)far += 0x01020304;
  return step % 5 == 0 ? XDP_PASS : XDP_TX;
}
