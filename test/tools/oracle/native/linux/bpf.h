/* What the random programs need of the kernel's header, for a native build. */

#ifndef VELA_ORACLE_LINUX_BPF_H
#define VELA_ORACLE_LINUX_BPF_H

typedef unsigned char __u8;
typedef unsigned short __u16;
typedef unsigned __u32;
typedef unsigned long long __u64;

enum { XDP_ABORTED, XDP_DROP, XDP_PASS, XDP_TX };
enum { BPF_ANY, BPF_NOEXIST, BPF_EXIST };
enum {
  BPF_MAP_TYPE_HASH = 1,
  BPF_MAP_TYPE_ARRAY,
  BPF_MAP_TYPE_PERCPU_HASH = 5,
  BPF_MAP_TYPE_PERCPU_ARRAY,
  BPF_MAP_TYPE_RINGBUF = 27
};

/* The fields are wide enough for this machine's addresses. */
struct xdp_md {
  long data;
  long data_end;
};

#endif
