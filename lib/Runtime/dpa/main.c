/* The event handler that every DPA thread runs, and the host's remote calls. */

#include "vela_control.h"
#include "vela_redirect.h"
#include "vela_setup.h"
#include "vela_tags.h"

#include <libflexio-dev/flexio_dev_err.h>
#include <libflexio-dev/flexio_dev_queue_access.h>

enum {
  /* An activation has a time limit, and under overload the queue never
   * drains. */
  VELA_PACKETS_PER_ACTIVATION = 4096,
  VELA_SEGMENTS_PER_SEND = 4,
  VELA_OPCODE_RECEIVED = 2,
  /* FlexIO has no accessor for these 3 bytes. */
  VELA_COMPLETION_TAG_AT = 57,
  VELA_ERROR_NO_WINDOW = 128
};

/* It lives on the heap: a stack does not survive between activations. */
struct vela_worker {
  struct vela_setup setup;
  uint32_t has_started;
  uint32_t received[VELA_PORTS];
  uint32_t sent[VELA_SEND_QUEUES];
  /* For each port: the VELA_RULE_CHANGES that it saw last, and how many
   * packets may still have tags from before. */
  uint32_t rule_changes[VELA_PORTS];
  uint32_t doubtful[VELA_PORTS];
  struct vela_thread thread;
};

uint32_t vela_activity[VELA_ACTIVITY_SIZE] __attribute__((aligned(64)));

/* Every activation and remote call starts with this. */
static struct vela_worker *vela_attach(uint64_t argument) {
  struct vela_worker *worker = (struct vela_worker *)argument;
  const struct vela_setup *setup = &worker->setup;
  flexio_uintptr_t window = 0;
  if (VELA_WINDOW_BYTES > 0 &&
      (flexio_dev_window_config(
           FLEXIO_DEV_WINDOW_ENTITY_0, (uint16_t)setup->window_id,
           setup->window_mkey) != FLEXIO_DEV_STATUS_SUCCESS ||
       flexio_dev_window_ptr_acquire(FLEXIO_DEV_WINDOW_ENTITY_0, setup->window,
                                     &window) != FLEXIO_DEV_STATUS_SUCCESS)) {
    flexio_dev_error(VELA_ERROR_NO_WINDOW);
  }
  worker->thread.device.heap = (struct vela_heap *)setup->heap;
  worker->thread.device.window = (struct vela_window *)window;
  if (!worker->has_started) {
    worker->has_started = 1;
    vela_start_thread(&worker->thread, setup->thread);
    worker->thread.idle_since = __dpa_thread_cycles();
    VELA_ON_PRIVATE_STATE(&worker->thread, sizeof worker->thread);
    VELA_ON_PRIVATE_STATE(worker->rule_changes, sizeof worker->rule_changes);
    VELA_ON_PRIVATE_STATE(worker->doubtful, sizeof worker->doubtful);
  }
  return worker;
}

/* Sends straight from the receive buffer. */
static void vela_send(struct vela_worker *worker, uint32_t queue) {
  const struct vela_send_queue *send = &worker->setup.send[queue];
  vela_context t = &worker->thread;
  uint32_t index = worker->sent[queue]++;
  union flexio_dev_sqe_seg *segments =
      (union flexio_dev_sqe_seg *)send->ring +
      (vela_size)(index % VELA_QUEUE_DEPTH) * VELA_SEGMENTS_PER_SEND;
  flexio_dev_swqe_seg_ctrl_set(&segments[0], index, send->number,
                               MLX5_CTRL_SEG_CE_CQE_ON_CQE_ERROR,
                               FLEXIO_CTRL_SEG_SEND_EN);
  flexio_dev_swqe_seg_eth_set(&segments[1], 0, 0, 0, 0);
  flexio_dev_swqe_seg_mem_ptr_data_set(&segments[2], vela_length(t),
                                       worker->setup.buffer_lkey,
                                       (uint64_t)(t->device.buffer + t->start));
  __dpa_thread_fence(__DPA_MEMORY, __DPA_W, __DPA_W);
  flexio_dev_qp_sq_ring_db((uint16_t)worker->sent[queue], send->number);
}

/* The tag that the switch gave a packet, or VELA_NONE if it may be stale. */
VELA_INLINE uint32_t vela_get_tag(struct vela_worker *worker, uint32_t port,
                                  const struct flexio_dev_cqe64 *completion) {
  const uint8_t *tag = (const uint8_t *)completion + VELA_COMPLETION_TAG_AT;
  uint32_t changes = vela_memory_read_ordered(
      vela_activity + (vela_size)worker->thread.number * VELA_ACTIVITY_WORDS +
          VELA_RULE_CHANGES,
      VELA_ATOMIC);
  if (changes != worker->rule_changes[port] || changes % 2 != 0) {
    worker->rule_changes[port] = changes;
    worker->doubtful[port] = VELA_QUEUE_DEPTH;
  }
  if (worker->doubtful[port] > 0) {
    --worker->doubtful[port];
    return VELA_NONE;
  }
  return (uint32_t)tag[0] << 16 | (uint32_t)tag[1] << 8 | tag[2];
}

/* A test harness may number more ports than the card has queues for. */
#ifndef VELA_INGRESS_PORT
#define VELA_INGRESS_PORT(port) (port)
#endif

static void vela_receive(struct vela_worker *worker, uint32_t port,
                         struct flexio_dev_cqe64 *completion) {
  vela_context t = &worker->thread;
  struct flexio_dev_wqe_rcv_data_seg *entry =
      (struct flexio_dev_wqe_rcv_data_seg *)worker->setup.receive[port].ring +
      flexio_dev_cqe_get_wqe_counter(completion) % VELA_QUEUE_DEPTH;
  uint32_t length = flexio_dev_cqe_get_byte_cnt(completion);
  uint32_t verdict;
  vela_begin_packet(t, vela_activity, __dpa_thread_cycles());
  t->device.buffer = (uint8_t *)flexio_dev_rwqe_get_addr(entry) - VELA_ORIGIN;
#if VELA_HARDWARE_KEY_WORDS > 0
  vela_take_tag(t, length, vela_get_tag(worker, port, completion));
#endif
  verdict = vela_process_own(t, vela_activity, length, VELA_INGRESS_PORT(port));
  if (verdict >= VELA_PASS) {
    vela_send(worker, vela_wire_port(t, verdict));
  }
  vela_end_packet(t, vela_activity, __dpa_thread_cycles());
}

/* Handles a port's next completion, if there is one. */
static uint32_t vela_poll(struct vela_worker *worker, uint32_t port) {
  const struct vela_receive_queue *queue = &worker->setup.receive[port];
  uint32_t received = worker->received[port];
  struct flexio_dev_cqe64 *completion =
      (struct flexio_dev_cqe64 *)queue->completion_ring +
      received % VELA_QUEUE_DEPTH;
  if (flexio_dev_cqe_get_owner(completion) !=
      ((received >> VELA_LOG_QUEUE_DEPTH) & 1)) {
    return 0;
  }
  __dpa_thread_fence(__DPA_MEMORY, __DPA_R, __DPA_R);
  if (flexio_dev_cqe_get_opcode(completion) == VELA_OPCODE_RECEIVED) {
    vela_receive(worker, port, completion);
  }
  __dpa_thread_fence(__DPA_MEMORY, __DPA_W, __DPA_W);
  flexio_dev_dbr_rq_inc_pi((uint32_t *)queue->doorbell);
  flexio_dev_dbr_cq_set_ci((uint32_t *)queue->completion_doorbell,
                           ++worker->received[port]);
  return 1;
}

__dpa_global__ void vela_event_handler(uint64_t argument) {
  struct vela_worker *worker = vela_attach(argument);
  uint32_t handled = 0;
  uint32_t before;
  do {
    before = handled;
    for (uint32_t port = 0; port < VELA_PORTS; ++port) {
      handled += vela_poll(worker, port);
    }
    if (handled >= VELA_PACKETS_PER_ACTIVATION) {
      flexio_dev_thread_retrigger();
    }
  } while (handled > before);
  __dpa_thread_fence(__DPA_MEMORY, __DPA_W, __DPA_W);
  for (uint32_t port = 0; port < VELA_PORTS; ++port) {
    flexio_dev_cq_arm(worker->received[port],
                      worker->setup.receive[port].completion_queue);
  }
  flexio_dev_thread_reschedule();
}

__dpa_rpc__ uint64_t vela_worker_bytes(uint64_t unused) {
  (void)unused;
  return sizeof(struct vela_worker);
}

__dpa_rpc__ uint64_t vela_start(uint64_t argument) {
  vela_load_state(&vela_attach(argument)->thread);
  __dpa_thread_memory_writeback();
  return 0;
}

__dpa_rpc__ uint64_t vela_serve(uint64_t argument) {
  struct vela_worker *worker = vela_attach(argument);
  vela_memory request = (vela_memory)worker->setup.message;
  vela_serve_request(&worker->thread, request, vela_activity);
  return VELA_REQUEST(VELA_REQUEST_STATUS);
}

__dpa_rpc__ uint64_t vela_count_rule_change(uint64_t unused) {
  (void)unused;
  for (vela_size thread = 0; thread < VELA_THREADS; ++thread) {
    vela_memory_update(vela_activity + thread * VELA_ACTIVITY_WORDS +
                           VELA_RULE_CHANGES,
                       4, VELA_ADD, 1);
  }
  vela_await_packets(vela_activity);
  return 0;
}

__dpa_rpc__ uint64_t vela_read_pair(uint64_t address) {
  return vela_memory_read64((vela_memory)address, VELA_ATOMIC);
}

__dpa_rpc__ uint64_t vela_find_worker(uint64_t argument) {
  struct vela_worker *worker = vela_attach(argument);
  worker->thread.device.buffer = (uint8_t *)worker->setup.message;
#if VELA_IS_STEERED
  return vela_steer(&worker->thread, VELA_SAMPLE_FRAME_BYTES, 0);
#else
  return VELA_NONE;
#endif
}
