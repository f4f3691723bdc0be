// Each packet changes a record of its source in a way that no atomic can. The
// table is too large for SRAM.
#include "../common.h"

struct record {
  __u32 packets, twice, digest, unused;
};
MAP(sources, ARRAY, __u32, struct record, 1 << 20);

SEC("xdp") int digest(struct xdp_md *ctx) {
  PARSE_IPV4;
  __u32 index = ip->saddr * 0x9e3779b1U >> 12;
  struct record *record = bpf_map_lookup_elem(&sources, &index);
  if (!record)
    return XDP_ABORTED;
  __u32 packets = record->packets;
  if (record->twice != 2 * packets)
    return XDP_DROP;
  record->packets = packets + 1;
  record->twice = 2 * packets + 2;
  record->digest = record->digest * 31 + 1;
  return XDP_TX;
}
