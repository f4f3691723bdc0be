#include <linux/if_ether.h>
#include <linux/ip.h>
#include <uapi/linux/bpf.h>
BPF_HASH(counts, u32, u64, 1024);
int count(struct xdp_md *ctx) {
  struct iphdr *ip = (void *)(long)ctx->data + sizeof(struct ethhdr);
  if ((void *)(ip + 1) > (void *)(long)ctx->data_end)
    return XDP_PASS;
  u32 who = ip->saddr;
  counts.increment(who);
  return XDP_PASS;
}
