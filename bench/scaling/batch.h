/* The layouts that the harness shares with the loop in the kernel. */

#ifndef BENCH_BATCH_H
#define BENCH_BATCH_H

#include <linux/types.h>

/* Every frame has Ethernet's minimum length, so a packet fills a cache line. */
enum { FRAME_BYTES = 60 };

struct packet {
  _Alignas(8) __u8 frame[FRAME_BYTES];
  __u32 length;
};

/* A batch is a run of consecutive packets. Its digest starts as that of the
 * thread's earlier verdicts. */
struct batch {
  __u32 first, count, digest;
};

static inline __u32 add_verdict(__u32 digest, __u32 verdict) {
  return digest * 33 + verdict;
}

#endif
