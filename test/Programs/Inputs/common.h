// What the test programs share. Each writes what it has learnt into the packet,
// so that comparing packets also compares state.

#ifndef VELA_TEST_COMMON_H
#define VELA_TEST_COMMON_H

#include <linux/bpf.h>
#include <linux/if_ether.h>
#include <linux/in.h>
#include <linux/ip.h>

#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

#define MAP(name, kind, entries, key_type, value_type)                         \
  struct {                                                                     \
    __uint(type, BPF_MAP_TYPE_##kind);                                         \
    __uint(max_entries, entries);                                              \
    __type(key, key_type);                                                     \
    __type(value, value_type);                                                 \
  } name SEC(".maps")

struct headers {
  // In place of the two MAC addresses.
  __u32 result[3];
  __be16 ether_type;
  struct iphdr ip;
  __be16 source_port;
  __be16 destination_port;
} __attribute__((packed));

static __always_inline void *get_start(const struct xdp_md *context) {
  return (void *)(long)context->data;
}

static __always_inline void *get_end(const struct xdp_md *context) {
  return (void *)(long)context->data_end;
}

// Null unless the packet is long enough. It need not be IPv4.
static __always_inline struct headers *
get_headers(const struct xdp_md *context) {
  struct headers *headers = get_start(context);
  return (void *)(headers + 1) <= get_end(context) ? headers : 0;
}

static __always_inline void put_result64(struct headers *headers, __u64 value) {
  headers->result[0] = (__u32)value;
  headers->result[1] = (__u32)(value >> 32);
}

char program_license[] SEC("license") = "GPL";

#endif
