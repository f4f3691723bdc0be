/* What the host program in card.c hands to each thread of main.c. It starts the
 * thread's vela_worker_bytes() on the heap; the rest of those are zero. */

#ifndef VELA_SETUP_H
#define VELA_SETUP_H

#include "vela_constants.h"

#include <stdint.h>

/* Queues are 2 to this power deep. */
enum { VELA_LOG_QUEUE_DEPTH = 7, VELA_QUEUE_DEPTH = 1 << VELA_LOG_QUEUE_DEPTH };

/* A thread has a send queue for each port, and then one to the host. */
enum { VELA_HOST_QUEUE = VELA_PORTS, VELA_SEND_QUEUES };

/* The frame that vela_find_worker is given. */
enum { VELA_SAMPLE_FRAME_BYTES = 64 };

struct vela_send_queue {
  uint64_t ring;
  uint32_t number;
  uint32_t unused;
};

struct vela_receive_queue {
  uint64_t completion_ring;
  uint64_t completion_doorbell;
  /* Each entry points VELA_ORIGIN bytes into a buffer of
   * VELA_CARD_BUFFER_BYTES. */
  uint64_t ring;
  uint64_t doorbell;
  uint32_t completion_queue;
  uint32_t unused;
};

struct vela_setup {
  uint64_t heap;
  /* The host's address of the window's memory. */
  uint64_t window;
  uint32_t window_id;
  uint32_t window_mkey;
  /* For remote calls: a request, or a buffer with a sample frame. */
  uint64_t message;
  /* It covers the thread's buffers. */
  uint32_t buffer_lkey;
  uint32_t thread;

  struct vela_receive_queue receive[VELA_PORTS];
  struct vela_send_queue send[VELA_SEND_QUEUES];
};

#endif
