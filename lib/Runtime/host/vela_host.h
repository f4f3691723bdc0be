/* What a program needs in order to run the handler. Link it with nf.c. */

#ifndef VELA_HOST_H
#define VELA_HOST_H

#include "vela.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

struct vela_worker {
  _Alignas(64) struct vela_thread thread;
  _Alignas(64) uint8_t buffer[VELA_CARD_BUFFER_BYTES];
};

VELA_INLINE void vela_start_worker(struct vela_worker *worker,
                                   struct vela_state *state, uint32_t index) {
  memset(worker, 0, sizeof *worker);
  worker->thread.device.buffer = worker->buffer;
  worker->thread.device.state = state;
  /* The state's last line is the clock. */
  worker->thread.device.latest_ns =
      (uint64_t *)((uint8_t *)state + VELA_STATE_BYTES - 64);
  vela_start_thread(&worker->thread, index);
}

/* In huge pages where there are any, since Vela does not model the TLB. */
VELA_INLINE void *vela_allocate(size_t bytes) {
  const size_t huge_page = (size_t)2 << 20;
  size_t whole = (bytes / huge_page + 1) * huge_page;
  void *memory = aligned_alloc(huge_page, whole);
#ifdef MADV_HUGEPAGE
  (void)madvise(memory, whole, MADV_HUGEPAGE);
#endif
  return memory;
}

/* Null if there is no memory. Release it with free. */
VELA_INLINE struct vela_state *vela_make_state(void) {
  struct vela_worker loader;
  struct vela_state *state = vela_allocate(VELA_STATE_BYTES);
  if (state) {
    memset(state, 0, VELA_STATE_BYTES);
    vela_start_worker(&loader, state, 0);
    vela_load_state(&loader.thread);
  }
  return state;
}

VELA_INLINE void vela_set_frame(struct vela_worker *worker,
                                const uint8_t *frame, uint32_t length,
                                uint64_t time_ns) {
  memcpy(worker->buffer + VELA_ORIGIN, frame, length);
  worker->thread.device.time_ns = time_ns;
}

/* Gives the verdict on a frame of up to VELA_CARD_FRAME_BYTES. The result lies
 * from thread.start to thread.end in the worker's buffer. */
VELA_INLINE uint32_t vela_run(struct vela_worker *worker, const uint8_t *frame,
                              uint32_t length, uint32_t port,
                              uint64_t time_ns) {
  vela_set_frame(worker, frame, length, time_ns);
  return vela_process(&worker->thread, length, port, 0);
}

#endif
