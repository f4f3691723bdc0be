// Each packet counts its bytes, and draws a ticket from the same element.
#include "../common.h"

struct {
  __u32 next_ticket, bytes;
} queues[4];

SEC("xdp") int draw(struct xdp_md *ctx) {
  PARSE_IPV4;
  __u32 index = ip->protocol & 3;
  queues[index].bytes += end - data;
  ip->daddr = queues[index].next_ticket++;
  return XDP_TX;
}
