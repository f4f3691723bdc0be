// McRouter: sends each memcached request to the server that holds its key.
//
// A client puts a hash of the key in front of the request. The hash picks a
// bucket, and the bucket's key is compared with the request's. An update claims
// the bucket, so a read of a key that was never set, or has been displaced,
// goes to the host.
//
// -DTABLE_BYTES sets the table's size: a power of two, up to 16 GiB.

#include "request.h"

#ifndef TABLE_BYTES
#define TABLE_BYTES (64ULL << 20)
#endif

enum {
  SERVERS = 64,
  // Server n has the address 10.1.0.0 + n.
  FIRST_SERVER = 0x0a010000
};

struct bucket {
  __u32 key[KEY_WORDS];
  __be32 server;
  __u8 for_control_plane[124];
};

#define BUCKETS ((TABLE_BYTES) / sizeof(struct bucket))

struct {
  __uint(type, BPF_MAP_TYPE_ARRAY);
  __uint(max_entries, BUCKETS);
  __type(key, __u32);
  __type(value, struct bucket);
} routes SEC(".maps");

static __always_inline int holds(const struct bucket *bucket,
                                 const struct request *request) {
  __u32 difference = 0;
#pragma unroll
  for (int word = 0; word < KEY_WORDS; ++word)
    difference |= bucket->key[word] ^ request->key[word];
  return difference == 0;
}

static __always_inline void
claim(struct bucket *bucket, const struct request *request, __be32 server) {
#pragma unroll
  for (int word = 0; word < KEY_WORDS; ++word)
    bucket->key[word] = request->key[word];
  bucket->server = server;
}

SEC("xdp")
int mcrouter(struct xdp_md *context) {
  struct request *request = find_request(context);
  if (!request)
    return XDP_PASS;
  __u32 hash = bpf_ntohl(request->key_hash);
  __u32 index = hash % BUCKETS;
  struct bucket *bucket = bpf_map_lookup_elem(&routes, &index);
  if (!bucket)
    return XDP_PASS;

  __be32 server = bucket->server;
  if (!holds(bucket, request) || server == 0) {
    if (request->opcode != SET)
      return XDP_PASS;
    server = bpf_htonl(FIRST_SERVER + (hash >> 16) % SERVERS);
    claim(bucket, request, server);
  }
  set_destination(&request->ip, get_end(context), server);
  return XDP_TX;
}

char program_license[] SEC("license") = "Apache-2.0 WITH LLVM-exception";
