// A hash map that fills up, with every mode of update, deletes, and pointers
// that outlive their entries.

// RUN: %same-everywhere %s %t

#include "Inputs/common.h"

// Thirteen bytes, so that the last word of the key is not whole.
struct flow {
  __be32 source;
  __be32 destination;
  __be16 source_port;
  __be16 destination_port;
  __u8 protocol;
} __attribute__((packed));

struct entry {
  __u32 packets;
  __u16 length;
  __u8 ttl;
  __u8 generation;
  __u64 bytes;
  __u8 header[27];
};

MAP(flows, HASH, 24, struct flow, struct entry);

SEC("xdp")
int conntrack(struct xdp_md *context) {
  struct headers *h = get_headers(context);
  if (!h)
    return XDP_PASS;
  __u32 length = get_end(context) - get_start(context);
  struct flow key = {h->ip.saddr, h->ip.daddr, h->source_port,
                     h->destination_port, h->ip.protocol};
  struct entry fresh = {1, length, h->ip.ttl, 0, length, {0}};
  __builtin_memcpy(fresh.header, h, sizeof(fresh.header));

  struct entry *entry = bpf_map_lookup_elem(&flows, &key);
  if (!entry) {
    h->result[0] = bpf_map_update_elem(&flows, &key, &fresh, length % 3);
    h->result[1] = length % 5 == 0 ? bpf_map_delete_elem(&flows, &key) : 1;
    return XDP_DROP;
  }

  entry->packets++;
  entry->bytes += length;
  entry->length ^= length;
  entry->ttl += h->ip.ttl;
  if (entry->packets % 4 == 0) {
    fresh.generation = entry->generation + 1;
    fresh.packets = entry->packets;
    h->result[0] = bpf_map_update_elem(&flows, &key, &fresh, length % 3);
  } else if (length % 5 == 0) {
    h->result[0] = bpf_map_delete_elem(&flows, &key);
  }
  // These come from the old entry, even if it has been replaced or deleted.
  h->result[1] = entry->bytes;
  h->result[2] = entry->length | entry->ttl << 16 | entry->generation << 24;
  __builtin_memcpy(&h->ip, entry->header + 3, 20);
  return XDP_TX;
}
