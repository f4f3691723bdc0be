// The Service Chain's telemetry: a count-min sketch of memcached keys. NATLB
// takes all other traffic, on a parallel branch:
//
//   vela plan count_min.c ../natlb/natlb.c --share 0.5,0.5

#include "../mcrouter/request.h"

enum { COLUMN_BITS = 18 };

struct row {
  __uint(type, BPF_MAP_TYPE_ARRAY);
  __uint(max_entries, 1 << COLUMN_BITS);
  __type(key, __u32);
  __type(value, __u32);
} row0 SEC(".maps"), row1 SEC(".maps"), row2 SEC(".maps"), row3 SEC(".maps");

static __always_inline void count(struct row *row, __u32 hash,
                                  __u32 multiplier) {
  __u32 column = (hash * multiplier) >> (32 - COLUMN_BITS);
  __u32 *counter = bpf_map_lookup_elem(row, &column);
  if (counter)
    ++*counter;
}

SEC("xdp")
int count_min(struct xdp_md *context) {
  struct request *request = find_request(context);
  if (!request)
    return XDP_PASS;
  __u32 hash = request->key_hash;
  count(&row0, hash, 0x9e3779b1U);
  count(&row1, hash, 0x85ebca6bU);
  count(&row2, hash, 0xc2b2ae35U);
  count(&row3, hash, 0x27d4eb2fU);
  return XDP_TX;
}

char program_license[] SEC("license") = "Apache-2.0 WITH LLVM-exception";
