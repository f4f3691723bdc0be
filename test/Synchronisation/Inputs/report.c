// Each packet reports from 1 to 16 bytes of its headers, and carries away what
// the helper returns.
#include "../../Inputs/cases/common.h"

struct {
  __uint(type, BPF_MAP_TYPE_RINGBUF);
  __uint(max_entries, 4096);
} events SEC(".maps");

SEC("xdp") int report(struct xdp_md *ctx) {
  PARSE_TCP;
  __u32 words[4] = {ip->saddr, ip->daddr, tcp->source, tcp->dest};
  long error =
      bpf_ringbuf_output(&events, words, (bpf_ntohl(ip->saddr) & 15) + 1, 0);
  tcp->seq = error;
  return error ? XDP_DROP : XDP_TX;
}
