/* Replays a batch inside the kernel. PROGRAM is the path of an XDP source, and
 * HANDLER is its function.
 *
 * BPF_PROG_TEST_RUN takes only one frame. With a system call for each packet,
 * two threads would rarely be in the program at once, and would not contend.
 * So the frame names a batch, and this loop copies each packet of the batch
 * over the frame and runs the handler on it. */

#include PROGRAM /* NOLINT(bugprone-suspicious-include) */

#include "batch.h"

/* The loader sets the number of entries. */
struct {
  __uint(type, BPF_MAP_TYPE_ARRAY);
  __uint(map_flags, BPF_F_MMAPABLE);
  __type(key, __u32);
  __type(value, struct packet);
} capture SEC(".maps");

struct progress {
  struct xdp_md *context;
  struct batch batch;
};

/* Returns null if the frame is too short. */
static __always_inline void *find_frame(const struct xdp_md *context) {
  __u8 *frame = (__u8 *)(long)context->data;
  return frame + FRAME_BYTES > (__u8 *)(long)context->data_end ? NULL : frame;
}

__attribute__((flatten)) static long run_packet(__u32 index,
                                                struct progress *progress) {
  __u32 key = progress->batch.first + index;
  const struct packet *packet = bpf_map_lookup_elem(&capture, &key);
  /* Its type tells the compiler to copy 8 bytes at a time. */
  __u64 *frame = find_frame(progress->context);
  if (!packet || !frame) {
    return 1;
  }
  __builtin_memcpy(frame, packet, FRAME_BYTES);
  /* The barrier makes the handler read the frame, as it would on a NIC. */
  asm volatile("" ::: "memory");
  __u32 verdict = HANDLER(progress->context);
  progress->batch.digest = add_verdict(progress->batch.digest, verdict);
  return 0;
}

/* Returns the new digest in place of a verdict. */
SEC("xdp") int replay(struct xdp_md *context) {
  const struct batch *batch = find_frame(context);
  if (!batch) {
    return 0;
  }
  struct progress progress = {context, *batch};
  bpf_loop(progress.batch.count, run_packet, &progress, 0);
  return progress.batch.digest;
}
