// Most packets count in their entry. Some erase both entries and add the other
// one again, which then takes the slot of the first.
#include "../common.h"

#ifndef KEYS
#define KEYS 2
#endif
MAP(counters, HASH, __u32, __u64, 2 * KEYS);

SEC("xdp") int count(struct xdp_md *ctx) {
  PARSE_IPV4;
  __u32 source = bpf_ntohl(ip->saddr), key = source % KEYS, other = key ^ 1;
  __u64 zero = 0, *packets = bpf_map_lookup_elem(&counters, &key);
  if (!packets) {
    bpf_map_update_elem(&counters, &key, &zero, BPF_NOEXIST);
  } else if (source & 6) {
    __sync_fetch_and_add(packets, 1);
  } else {
    bpf_map_delete_elem(&counters, &key);
    bpf_map_delete_elem(&counters, &other);
    bpf_map_update_elem(&counters, &other, &zero, BPF_NOEXIST);
  }
  return XDP_TX;
}
