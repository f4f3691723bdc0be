// Two locked blocks whose accesses interleave, with early returns in between.

// RUN: %same-everywhere %s %t

#include "Inputs/common.h"

__u32 tokens[16];
__u32 refusals[16];
__u32 largest;
__u32 largest_source;

SEC("xdp")
int locks(struct xdp_md *context) {
  struct headers *h = get_headers(context);
  if (!h)
    return XDP_PASS;
  __u32 length = get_end(context) - get_start(context);
  __u32 group = h->source_port & 15;

  __u32 left = tokens[group];
  __u32 record = largest;
  if (length + largest_source % 64 > record) {
    largest = length;
    largest_source = h->ip.saddr;
  }
  if (left < length) {
    if (++refusals[group] % 4 != 0)
      return XDP_DROP;
    left += 4000;
  }
  tokens[group] = left - length;
  h->result[0] = left;
  h->result[1] = record;
  return XDP_TX;
}
