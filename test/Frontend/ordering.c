// The source's atomics and fences are marked, and plain accesses are not.

// RUN: vela-translate --import-xdp %s | vela-opt --vela-lift | FileCheck %s

#include <linux/bpf.h>

#include <bpf/bpf_helpers.h>

__u32 turn, busy, ready, message;

SEC("xdp") int publish(struct xdp_md *context) {
  // CHECK: state.atomic add ordered @turn
  __u32 ticket = __sync_fetch_and_add(&turn, 1);
  // CHECK: state.compare_exchange ordered @busy
  ticket += __sync_val_compare_and_swap(&busy, 0, 1);
  // CHECK: state.read @message
  // CHECK: state.write @message
  message = message * ticket + context->ingress_ifindex;
  // CHECK: state.fence
  __sync_synchronize();
  // CHECK: state.read ordered @ready
  ticket += __atomic_load_n(&ready, __ATOMIC_ACQUIRE);
  // CHECK: state.write ordered @ready
  __atomic_store_n(&ready, ticket, __ATOMIC_RELEASE);
  return XDP_TX;
}
