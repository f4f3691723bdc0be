/* What a host program sets up for the event handler in main.c.
 *
 * It allocates VELA_HEAP_BYTES on the DPA heap and registers VELA_WINDOW_BYTES
 * of its own memory, both zeroed and aligned to 64 bytes. For each thread it
 * allocates vela_worker_bytes() on the heap, zeroed but for a leading
 * `struct vela_dpa_setup`. It calls vela_start() on one of these, then runs
 * vela_event_handler() on each. */

#ifndef VELA_DPA_HOST_H
#define VELA_DPA_HOST_H

#include "vela_constants.h"

#include <stdint.h>

/* Queues are 2 to this power deep. */
enum { VELA_LOG_QUEUE_DEPTH = 7, VELA_QUEUE_DEPTH = 1 << VELA_LOG_QUEUE_DEPTH };

/* A thread has a send queue for each port, and then one that the steering rules
 * lead to the host's network stack. */
enum { VELA_HOST_QUEUE = VELA_PORTS, VELA_SEND_QUEUES };

struct vela_dpa_send_queue {
  uint64_t ring;
  uint32_t number;
  uint32_t unused;
};

struct vela_dpa_setup {
  uint64_t heap;
  /* The host's address of the window's memory. */
  uint64_t window;
  uint32_t window_id;
  uint32_t window_mkey;

  uint64_t completion_ring;
  uint64_t completion_doorbell;
  /* Each receive entry points VELA_ORIGIN bytes into a buffer of
   * VELA_CARD_BUFFER_BYTES, which `buffer_lkey` covers. */
  uint64_t receive_ring;
  uint64_t receive_doorbell;
  uint32_t completion_queue;
  uint32_t buffer_lkey;
  /* The port that the receive queue serves. */
  uint32_t port;
  /* Threads count from 0. */
  uint32_t thread;

  struct vela_dpa_send_queue send[VELA_SEND_QUEUES];
};

#endif
