// Arrays, globals and every atomic that eBPF has.

// RUN: %same-everywhere %s %t

#include "Inputs/common.h"

struct totals {
  __u64 packets;
  __u64 bytes;
};

MAP(by_protocol, ARRAY, 200, __u32, struct totals);
MAP(owners, ARRAY, 16, __u32, __u32);
MAP(last_seen, ARRAY, 4, __u32, struct totals);

// Close to a carry out of the low word.
__u64 sequence = 0xfffffff0;
__u64 blind_total = 0xffffff00;
__u32 flags = 0xff00;
__u64 wide_flags;
__u32 parity;
__u32 previous_length;

SEC("xdp")
int counters(struct xdp_md *context) {
  struct headers *h = get_headers(context);
  if (!h)
    return XDP_DROP;
  __u32 length = get_end(context) - get_start(context);
  __u32 protocol = h->ip.protocol;
  struct totals *totals = bpf_map_lookup_elem(&by_protocol, &protocol);
  if (!totals)
    return XDP_ABORTED;
  totals->packets++;
  totals->bytes += length;

  __u32 slot = h->source_port % 16;
  __u32 *owner = bpf_map_lookup_elem(&owners, &slot);
  if (!owner)
    return XDP_ABORTED;
  h->result[2] = __sync_val_compare_and_swap(owner, 0, h->ip.saddr);
  put_result64(h, __sync_fetch_and_add(&sequence, 3) ^ (totals->bytes << 20));

  if (length % 3 == 0) {
    h->ip.id = __sync_fetch_and_or(&flags, 1U << (length % 8));
    __sync_fetch_and_add(&blind_total, length);
  } else if (length % 3 == 1) {
    h->ip.id = __sync_fetch_and_and(&flags, ~(1U << (length % 16)));
    h->ip.daddr = (blind_total >> 16) + wide_flags;
  } else {
    h->ip.id = __sync_fetch_and_xor(&parity, length);
    h->ip.daddr = __sync_fetch_and_or(&wide_flags, 1ULL << (length % 64)) >> 20;
  }
  h->ip.check = __sync_lock_test_and_set(&previous_length, length);

  // Updates of an array, in each mode and out of range.
  __u32 index = length % 6;
  struct totals *before = bpf_map_lookup_elem(&last_seen, &index);
  h->ip.tos = before ? before->packets : 0;
  h->ip.ttl = bpf_map_update_elem(&last_seen, &index, totals, h->ip.ttl % 4);
  h->ip.frag_off = bpf_map_delete_elem(&last_seen, &index);
  return length % 7;
}
