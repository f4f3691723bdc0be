// A memcached request over UDP, as `vela-traffic --memcached` writes it: the
// binary protocol's header, with the key's hash in its opaque field, and then a
// 128-byte key. Unlike a real set, this one has no flags and no expiry.

#ifndef EXAMPLES_REQUEST_H
#define EXAMPLES_REQUEST_H

#include "../headers.h"

enum { MEMCACHED_PORT = 11211, KEY_WORDS = 32, MAGIC = 0x80, GET = 0, SET = 1 };

struct request {
  struct iphdr ip;
  struct udphdr udp;
  __be16 datagram[4];
  __u8 magic;
  __u8 opcode;
  __be16 key_bytes;
  __u8 extra_bytes;
  __u8 unused[3];
  __be32 body_bytes;
  __be32 key_hash;
  __be32 version[2];
  __u32 key[KEY_WORDS];
};

// Null for any other packet.
static __always_inline struct request *find_request(struct xdp_md *context) {
  struct request *request = (struct request *)find_ipv4(context);
  if (!request || (void *)(request + 1) > get_end(context) ||
      request->ip.ihl != 5 || !has_ports(&request->ip) ||
      request->ip.protocol != IPPROTO_UDP ||
      request->udp.dest != bpf_htons(MEMCACHED_PORT) ||
      request->magic != MAGIC || request->extra_bytes != 0 ||
      request->key_bytes != bpf_htons(sizeof request->key))
    return 0;
  return request;
}

#endif
