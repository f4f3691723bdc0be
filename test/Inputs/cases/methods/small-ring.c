// Each packet reports its source, and is dropped if the ring has no room. Half
// of the records are so long that the ring holds only one of them.
#include "../common.h"

struct {
  __uint(type, BPF_MAP_TYPE_RINGBUF);
  __uint(max_entries, 4096);
} events SEC(".maps");

SEC("xdp") int report(struct xdp_md *ctx) {
  PARSE_IPV4;
  __u32 *record = bpf_ntohl(ip->saddr) & 1
                      ? bpf_ringbuf_reserve(&events, 2500, 0)
                      : bpf_ringbuf_reserve(&events, 4, 0);
  if (!record)
    return XDP_DROP;
  *record = ip->saddr;
  bpf_ringbuf_submit(record, 0);
  return XDP_TX;
}
