/* The threads of the stand-in DPA, and their side of the queues. A thread is
 * given one packet at a time, which keeps those of its two ports in order. */

#include "objects.h"

#include <dpaintrin.h>
#include <libflexio-dev/flexio_dev_err.h>
#include <libflexio-dev/flexio_dev_queue_access.h>

#include <arpa/inet.h>
#include <setjmp.h>
#include <string.h>

enum {
  OPCODE_RECEIVED = 2,
  SEGMENTS_PER_SEND = 4,
  /* The queue runs dry this often, so that both ways out of a poll are
   * taken. */
  PACKETS_PER_BURST = 61
};

static _Thread_local struct {
  struct object *handler;
  /* The receive queue and the completion of the packet that it has, if any. */
  struct object *receives;
  const struct flexio_dev_cqe64 *completion;
  uint32_t packets;
  uint32_t destination;
  /* The kinds of fence still owed since the last queue operation. */
  int owed_fences;
  jmp_buf leave;
} thread;
HARNESS_PER_THREAD(thread)

/* How many buffers the hardware may fill. */
static uint32_t count_free_buffers(const struct object *receives) {
  return (uint16_t)(ntohl(*(uint32_t *)(uintptr_t)receives->doorbell) -
                    receives->produced);
}

/* Completes a receive with the next frame; 0 if there is none. */
static int post_frame(void) {
  if (!harness_take(&thread.handler->inbox)) {
    return 0;
  }
  const struct harness_packet *packet = harness_current();
  struct object *receives = thread.receives = packet->attachment;
  struct object *completions = receives->parent;
  harness_require(count_free_buffers(receives) == receives->size,
                  "the receive queue",
                  "the receive buffer leaked, or was never offered");
  const struct flexio_dev_wqe_rcv_data_seg *entry =
      (struct flexio_dev_wqe_rcv_data_seg *)(uintptr_t)receives->address +
      receives->produced % receives->size;
  harness_require(
      packet->length <= entry->standin_bytes &&
          is_within(find_object("a receive", entry->standin_lkey, KEY),
                    entry->standin_address, entry->standin_bytes),
      "a receive", "its buffer is too short, or outside its key");
  uint8_t *frame = (uint8_t *)(uintptr_t)entry->standin_address;
  memset(frame - VELA_ORIGIN, GARBAGE,
         HARNESS_SIMULATES ? 0 : VELA_ORIGIN + VELA_GROWTH_LIMIT);
  memcpy(frame, packet->bytes, packet->length);

  struct flexio_dev_cqe64 *completion =
      (struct flexio_dev_cqe64 *)(uintptr_t)completions->address +
      completions->produced % completions->size;
  *completion = (struct flexio_dev_cqe64){
      .standin_bytes = packet->length,
      .standin_counter = (uint16_t)receives->produced++,
      .standin_tag = {(uint8_t)(packet->tag >> 16), (uint8_t)(packet->tag >> 8),
                      (uint8_t)packet->tag},
      .standin_opcode_and_owner =
          OPCODE_RECEIVED << 4 |
          (completions->produced++ / completions->size & 1)};
  thread.completion = completion;
  thread.destination = HARNESS_NOWHERE;
  thread.owed_fences |= __DPA_R;
  return 1;
}

void run_handler(unsigned number) {
  thread.handler = find_object("a thread", number, HANDLER);
  harness_require(thread.handler->address != 0, "a thread", "it was never run");
  if (HARNESS_SIMULATES) {
    simulation_start_thread(thread.handler->value, 0);
  }
  setjmp(thread.leave);
  end_activation("leaving the event handler");
  if (thread.completion || post_frame()) {
    for (struct object *queue = thread.handler->latest_child; queue;
         queue = queue->sibling) {
      queue->is_armed = 0;
    }
    ((void (*)(uint64_t))thread.handler->function)(thread.handler->address);
    harness_require(0, "the event handler", "it returned instead of leaving");
  }
}

void flexio_dev_thread_retrigger(void) { longjmp(thread.leave, 1); }

void flexio_dev_thread_reschedule(void) {
  harness_require(!thread.completion, __func__, "a completion was missed");
  for (struct object *queue = thread.handler->latest_child; queue;
       queue = queue->sibling) {
    harness_require(queue->is_armed, __func__,
                    "the completion queue is not armed");
  }
  longjmp(thread.leave, 1);
}

void flexio_dev_error(uint8_t error) {
  (void)error;
  harness_require(0, "flexio_dev_error", "the program gave up");
}

void __dpa_thread_fence(int space, int before, int after) {
  (void)space;
  thread.owed_fences &= ~(before & after);
  if (before & __DPA_W) {
    harness_complete_all();
  }
}

void __dpa_thread_memory_writeback(void) { harness_complete_all(); }

uint64_t __dpa_thread_cycles(void) { return harness_nanoseconds() * 9 / 5; }

static void require_fence(const char *function, int kind) {
  harness_require(!(thread.owed_fences & kind), function,
                  kind == __DPA_R ? "no read fence since the owner bit"
                                  : "no write fence before the doorbell");
}

uint8_t flexio_dev_cqe_get_owner(struct flexio_dev_cqe64 *cqe) {
  return cqe->standin_opcode_and_owner & 1;
}

static const struct flexio_dev_cqe64 *
read_completion(const char *function, const struct flexio_dev_cqe64 *cqe) {
  harness_require(cqe == thread.completion, function,
                  "the hardware owns that completion");
  require_fence(function, __DPA_R);
  thread.owed_fences |= __DPA_W;
  return cqe;
}

uint8_t flexio_dev_cqe_get_opcode(struct flexio_dev_cqe64 *cqe) {
  return read_completion(__func__, cqe)->standin_opcode_and_owner >> 4;
}

uint16_t flexio_dev_cqe_get_wqe_counter(struct flexio_dev_cqe64 *cqe) {
  return read_completion(__func__, cqe)->standin_counter;
}

uint32_t flexio_dev_cqe_get_byte_cnt(struct flexio_dev_cqe64 *cqe) {
  return read_completion(__func__, cqe)->standin_bytes;
}

void *flexio_dev_rwqe_get_addr(struct flexio_dev_wqe_rcv_data_seg *rwqe) {
  return (void *)(uintptr_t)rwqe->standin_address;
}

flexio_dev_status_t flexio_dev_swqe_seg_ctrl_set(union flexio_dev_sqe_seg *swqe,
                                                 uint32_t sq_pi,
                                                 uint32_t sq_number,
                                                 uint32_t ce,
                                                 enum flexio_ctrl_seg type) {
  (void)ce, (void)type;
  swqe->standin_control.index = sq_pi;
  swqe->standin_control.queue = sq_number;
  return FLEXIO_DEV_STATUS_SUCCESS;
}

flexio_dev_status_t flexio_dev_swqe_seg_eth_set(union flexio_dev_sqe_seg *swqe,
                                                uint16_t cs_swp_flags,
                                                uint16_t mss,
                                                uint16_t inline_hdr_bsz,
                                                const uint8_t *inline_hdrs) {
  swqe->standin_is_ethernet =
      !cs_swp_flags && !mss && !inline_hdr_bsz && !inline_hdrs;
  return FLEXIO_DEV_STATUS_SUCCESS;
}

flexio_dev_status_t
flexio_dev_swqe_seg_mem_ptr_data_set(union flexio_dev_sqe_seg *swqe,
                                     uint32_t data_sz, uint32_t lkey,
                                     uint64_t data_addr) {
  swqe->standin_data.bytes = data_sz;
  swqe->standin_data.lkey = lkey;
  swqe->standin_data.address = data_addr;
  thread.owed_fences |= __DPA_W;
  return FLEXIO_DEV_STATUS_SUCCESS;
}

void flexio_dev_qp_sq_ring_db(uint16_t pi, uint32_t qnum) {
  struct object *queue = find_object(__func__, qnum, SENDS);
  require_fence(__func__, __DPA_W);
  uint32_t index = queue->produced++;
  const union flexio_dev_sqe_seg *send =
      (union flexio_dev_sqe_seg *)(uintptr_t)queue->address +
      index % queue->size * SEGMENTS_PER_SEND;
  harness_require(pi == (uint16_t)(index + 1) &&
                      send[0].standin_control.index == index &&
                      send[0].standin_control.queue == qnum,
                  __func__, "the index does not match the work queue entry");
  harness_require(
      send[1].standin_is_ethernet &&
          send[2].standin_data.bytes <= VELA_CARD_BUFFER_BYTES &&
          is_within(find_object(__func__, send[2].standin_data.lkey, KEY),
                    send[2].standin_data.address, send[2].standin_data.bytes),
      __func__, "the work queue entry is malformed");

  struct harness_packet *packet = harness_current();
  packet->length = send[2].standin_data.bytes;
  memcpy(packet->bytes, (void *)(uintptr_t)send[2].standin_data.address,
         packet->length);
  thread.destination = find_destination(queue->device);
}

flexio_dev_status_t flexio_dev_dbr_rq_inc_pi(uint32_t *rq_dbr) {
  require_fence(__func__, __DPA_W);
  *rq_dbr = htonl((ntohl(*rq_dbr) + 1) & 0xffff);
  return FLEXIO_DEV_STATUS_SUCCESS;
}

flexio_dev_status_t flexio_dev_dbr_cq_set_ci(uint32_t *cq_dbr, uint32_t ci) {
  const struct object *completions = thread.receives->parent;
  harness_require(thread.completion && ci == completions->produced &&
                      (uintptr_t)cq_dbr == completions->doorbell,
                  __func__, "the index or the doorbell is wrong");
  *cq_dbr = htonl(ci & 0xffffff);
  thread.completion = NULL;
  __atomic_fetch_sub(&thread.receives->waiting, 1, __ATOMIC_RELEASE);
  harness_finish(thread.destination);
  if (++thread.packets % PACKETS_PER_BURST != 0) {
    post_frame();
  }
  return FLEXIO_DEV_STATUS_SUCCESS;
}

void flexio_dev_cq_arm(uint32_t ci, uint32_t qnum) {
  struct object *queue = find_object(__func__, qnum, COMPLETIONS);
  queue->is_armed = ci == queue->produced;
}
