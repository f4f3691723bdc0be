/* The event handler that every DPA thread runs. */

#include "vela.h"
#include "vela_dpa_host.h"

#include <libflexio-dev/flexio_dev_err.h>
#include <libflexio-dev/flexio_dev_queue_access.h>

enum {
  /* An activation has a time limit, and under overload the queue never drains.
   */
  VELA_PACKETS_PER_ACTIVATION = 4096,
  VELA_SEGMENTS_PER_SEND = 4,
  VELA_OPCODE_RECEIVED = 2,
  VELA_ERROR_NO_WINDOW = 128
};

/* A test harness may supply the time of arrival. */
#ifndef VELA_ARRIVAL_TIME_NS
#define VELA_ARRIVAL_TIME_NS() (__dpa_thread_time() * 1000)
#endif

/* It lives on the heap: a stack does not survive between activations. */
struct vela_worker {
  struct vela_dpa_setup setup;
  uint32_t received;
  uint32_t sent[VELA_SEND_QUEUES];
  struct vela_thread thread;
};

static void vela_attach_state(struct vela_worker *worker) {
  const struct vela_dpa_setup *setup = &worker->setup;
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
}

/* Sends straight from the receive buffer. */
static void vela_send(struct vela_worker *worker, uint32_t queue) {
  const struct vela_dpa_send_queue *send = &worker->setup.send[queue];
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

static void vela_receive(struct vela_worker *worker,
                         struct flexio_dev_cqe64 *completion) {
  vela_context t = &worker->thread;
  struct flexio_dev_wqe_rcv_data_seg *entry =
      (struct flexio_dev_wqe_rcv_data_seg *)worker->setup.receive_ring +
      flexio_dev_cqe_get_wqe_counter(completion) % VELA_QUEUE_DEPTH;
  uint32_t verdict;
  t->device.buffer = (uint8_t *)flexio_dev_rwqe_get_addr(entry) - VELA_ORIGIN;
  t->device.time_ns = VELA_ARRIVAL_TIME_NS();
  verdict = vela_process(t, flexio_dev_cqe_get_byte_cnt(completion),
                         worker->setup.port, 0);
  if (verdict >= VELA_PASS) {
    vela_send(worker, vela_wire_port(t, verdict));
  }
}

/* Handles the next completion, if there is one. */
static int vela_poll(struct vela_worker *worker) {
  struct flexio_dev_cqe64 *completion =
      (struct flexio_dev_cqe64 *)worker->setup.completion_ring +
      worker->received % VELA_QUEUE_DEPTH;
  if (flexio_dev_cqe_get_owner(completion) !=
      ((worker->received >> VELA_LOG_QUEUE_DEPTH) & 1)) {
    return 0;
  }
  __dpa_thread_fence(__DPA_MEMORY, __DPA_R, __DPA_R);
  if (flexio_dev_cqe_get_opcode(completion) == VELA_OPCODE_RECEIVED) {
    vela_receive(worker, completion);
  }
  __dpa_thread_fence(__DPA_MEMORY, __DPA_W, __DPA_W);
  flexio_dev_dbr_rq_inc_pi((uint32_t *)worker->setup.receive_doorbell);
  flexio_dev_dbr_cq_set_ci((uint32_t *)worker->setup.completion_doorbell,
                           ++worker->received);
  return 1;
}

__dpa_rpc__ uint64_t vela_worker_bytes(uint64_t unused) {
  (void)unused;
  return sizeof(struct vela_worker);
}

__dpa_rpc__ uint64_t vela_start(uint64_t argument) {
  struct vela_worker *worker = (struct vela_worker *)argument;
  vela_attach_state(worker);
  vela_load_state(&worker->thread);
  __dpa_thread_memory_writeback();
  return 0;
}

__dpa_global__ void vela_event_handler(uint64_t argument) {
  struct vela_worker *worker = (struct vela_worker *)argument;
  uint32_t budget = VELA_PACKETS_PER_ACTIVATION;
  vela_attach_state(worker);
  if (worker->received == 0) {
    vela_seed(&worker->thread, worker->setup.thread);
  }
  while (vela_poll(worker)) {
    if (--budget == 0) {
      flexio_dev_thread_retrigger();
    }
  }
  __dpa_thread_fence(__DPA_MEMORY, __DPA_W, __DPA_W);
  flexio_dev_cq_arm(worker->received, worker->setup.completion_queue);
  flexio_dev_thread_reschedule();
}
