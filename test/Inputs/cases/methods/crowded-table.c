// A table that is large enough for packets to share the lock on its capacity,
// and that the traffic fills. In any serial order, a key that was just deleted
// can be added again, so nothing is dropped.
#include "../common.h"

MAP(table, HASH, __u32, __u32, 512);

SEC("xdp") int replace(struct xdp_md *ctx) {
  PARSE_IPV4;
  __u32 key = ip->saddr, one = 1;
  int had = bpf_map_delete_elem(&table, &key) == 0;
  int added = bpf_map_update_elem(&table, &key, &one, BPF_NOEXIST) == 0;
  return had && !added ? XDP_DROP : XDP_TX;
}
