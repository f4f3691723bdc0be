#include "../common.h"

extern int bpf_dynptr_from_xdp(struct xdp_md *, __u64,
                               struct bpf_dynptr *) __ksym;
extern void *bpf_dynptr_slice(const struct bpf_dynptr *, __u32, void *,
                              __u32) __ksym;
MAP(protocols, ARRAY, __u32, __u64, 256);
SEC("xdp.frags") int filter(struct xdp_md *ctx) {
  struct bpf_dynptr packet;
  struct iphdr copy;
  if (bpf_dynptr_from_xdp(ctx, 0, &packet))
    return XDP_ABORTED;
  struct iphdr *ip = bpf_dynptr_slice(&packet, 14, &copy, sizeof copy);
  if (!ip)
    return XDP_PASS;
  __u32 p = ip->protocol;
  __u64 *n = bpf_map_lookup_elem(&protocols, &p);
  if (n)
    __sync_fetch_and_add(n, 1);
  return p == IPPROTO_UDP ? XDP_DROP : XDP_TX;
}
