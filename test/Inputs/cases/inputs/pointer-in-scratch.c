#include "../common.h"

/* A parser that keeps its cursor in per-CPU scratch space, to spare the stack.
 */
struct cursor {
  struct iphdr *ip;
  __u32 length;
};
MAP(cursors, PERCPU_ARRAY, __u32, struct cursor, 1);
MAP(notes, PERCPU_ARRAY, __u32, __u32, 1);
SEC("xdp") int parse(struct xdp_md *ctx) {
  __u32 zero = 0;
  struct cursor *c = bpf_map_lookup_elem(&cursors, &zero);
  __u32 *note = bpf_map_lookup_elem(&notes, &zero);
  if (!c || !note)
    return XDP_ABORTED;
  c->ip = (void *)(long)ctx->data + 14;
  if ((void *)(c->ip + 1) > (void *)(long)ctx->data_end)
    return XDP_PASS;
  *note = c->ip->saddr;
  return c->ip->protocol == IPPROTO_UDP ? XDP_DROP : XDP_PASS;
}
