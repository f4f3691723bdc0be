/* The stand-in BlueField-3: its queues, its window, and the host program that
 * vela_dpa_host.h describes. */

#include "harness.h"
#include "vela_config.h"
#include "vela_dpa_host.h"

#include <dpaintrin.h>
#include <libflexio-dev/flexio_dev_err.h>
#include <libflexio-dev/flexio_dev_queue_access.h>

#include <setjmp.h>
#include <string.h>

uint64_t vela_worker_bytes(uint64_t unused);
uint64_t vela_start(uint64_t argument);
void vela_event_handler(uint64_t argument);

enum {
  COMPLETION_QUEUE = 0x20,
  FIRST_SEND_QUEUE = 0x40,
  BUFFER_LKEY = 0x1234,
  WINDOW_ID = 7,
  WINDOW_MKEY = 0x5678,
  OPCODE_RECEIVED = 2,
  SEGMENTS_PER_SEND = 4,
  /* The queue runs dry this often, so that both ways out of a poll are taken.
   */
  PACKETS_PER_BURST = 61,
  GARBAGE = 0xa5
};

static uint8_t *heap;
static uint8_t *window;
/* The host's address of the window means nothing to the device. */
static const uint64_t window_host_address = (uint64_t)1 << 62;

static _Thread_local struct {
  struct vela_dpa_setup *setup;
  struct flexio_dev_cqe64 completions[VELA_QUEUE_DEPTH];
  struct flexio_dev_wqe_rcv_data_seg receives[VELA_QUEUE_DEPTH];
  union flexio_dev_sqe_seg sends[VELA_SEND_QUEUES][VELA_QUEUE_DEPTH]
                                [SEGMENTS_PER_SEND];
  uint32_t sent[VELA_SEND_QUEUES];
  uint32_t completion_doorbell;
  uint32_t receive_doorbell;
  uint32_t posted;
  uint32_t destination;
  /* The kinds of fence still owed since the last queue operation. */
  int owed_fences;
  int is_armed;
  int has_window;
  jmp_buf leave;
} thread;

static void set_up_worker(void) {
  struct vela_dpa_setup *setup = harness_allocate(vela_worker_bytes(0));
  uint8_t *buffers =
      harness_allocate((uint64_t)VELA_QUEUE_DEPTH * VELA_CARD_BUFFER_BYTES);
  for (size_t i = 0; i < VELA_QUEUE_DEPTH; ++i) {
    thread.completions[i].standin_opcode_and_owner = 1;
    thread.receives[i].standin_address =
        (uintptr_t)(buffers + i * VELA_CARD_BUFFER_BYTES + VELA_ORIGIN);
  }
  *setup = (struct vela_dpa_setup){
      .heap = (uintptr_t)heap,
      .window = window_host_address,
      .window_id = WINDOW_ID,
      .window_mkey = WINDOW_MKEY,
      .completion_ring = (uintptr_t)thread.completions,
      .completion_doorbell = (uintptr_t)&thread.completion_doorbell,
      .receive_ring = (uintptr_t)thread.receives,
      .receive_doorbell = (uintptr_t)&thread.receive_doorbell,
      .completion_queue = COMPLETION_QUEUE,
      .buffer_lkey = BUFFER_LKEY};
  for (uint32_t i = 0; i < VELA_SEND_QUEUES; ++i) {
    setup->send[i].ring = (uintptr_t)thread.sends[i];
    setup->send[i].number = FIRST_SEND_QUEUE + i;
  }
  thread.setup = setup;
}

/* Completes a receive with the next frame; 0 if there is none. */
static int post_frame(void) {
  if (!harness_receive()) {
    return 0;
  }
  const struct harness_packet *packet = harness_current();
  uint32_t slot = thread.posted % VELA_QUEUE_DEPTH;
  uint8_t *frame = flexio_dev_rwqe_get_addr(&thread.receives[slot]);
  memset(frame - VELA_ORIGIN, GARBAGE, VELA_ORIGIN + VELA_GROWTH_LIMIT);
  memcpy(frame, packet->bytes, packet->length);
  thread.completions[slot] = (struct flexio_dev_cqe64){
      .standin_bytes = packet->length,
      .standin_counter = (uint16_t)thread.posted,
      .standin_opcode_and_owner =
          OPCODE_RECEIVED << 4 | (thread.posted / VELA_QUEUE_DEPTH & 1)};
  thread.setup->port = packet->port;
  thread.destination = HARNESS_NOWHERE;
  thread.owed_fences |= __DPA_R;
  ++thread.posted;
  return 1;
}

void standin_set_up(unsigned threads) {
  (void)threads;
  heap = harness_allocate(VELA_HEAP_BYTES);
  window = harness_allocate(VELA_WINDOW_BYTES);
  set_up_worker();
  vela_start((uintptr_t)thread.setup);
}

static void activate(void) {
  thread.is_armed = 0;
  thread.has_window = 0;
  vela_event_handler((uintptr_t)thread.setup);
  harness_require(0, "the event handler", "it returned instead of leaving");
}

void standin_run_thread(unsigned index) {
  set_up_worker();
  thread.setup->thread = index;
  setjmp(thread.leave);
  if (thread.completion_doorbell != (thread.posted & 0xffffff) ||
      post_frame()) {
    activate();
  }
}

void flexio_dev_thread_retrigger(void) { longjmp(thread.leave, 1); }

void flexio_dev_thread_reschedule(void) {
  harness_require(thread.completion_doorbell == (thread.posted & 0xffffff),
                  "flexio_dev_thread_reschedule", "a completion was missed");
  harness_require(thread.is_armed, "flexio_dev_thread_reschedule",
                  "the completion queue is not armed");
  longjmp(thread.leave, 1);
}

void flexio_dev_error(uint8_t error) {
  (void)error;
  harness_require(0, "flexio_dev_error", "the program gave up");
}

void __dpa_thread_fence(int space, int before, int after) {
  (void)space;
  thread.owed_fences &= ~(before & after);
}

void __dpa_thread_memory_writeback(void) {}

void __dpa_thread_window_read_inv(void) {
  harness_require(thread.has_window, "__dpa_thread_window_read_inv",
                  "no window is configured in this activation");
  harness_yield();
}

void __dpa_thread_window_writeback(void) {}

flexio_dev_status_t flexio_dev_window_config(enum flexio_window_entity entity,
                                             uint16_t window_config_id,
                                             uint32_t mkey) {
  (void)entity;
  thread.has_window = window_config_id == WINDOW_ID && mkey == WINDOW_MKEY;
  return thread.has_window ? FLEXIO_DEV_STATUS_SUCCESS
                           : FLEXIO_DEV_STATUS_FAILED;
}

flexio_dev_status_t
flexio_dev_window_ptr_acquire(enum flexio_window_entity entity, uint64_t haddr,
                              flexio_uintptr_t *daddr) {
  (void)entity;
  *daddr = (uintptr_t)window + (haddr - window_host_address);
  return thread.has_window ? FLEXIO_DEV_STATUS_SUCCESS
                           : FLEXIO_DEV_STATUS_FAILED;
}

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
  harness_require(
      thread.completion_doorbell != (thread.posted & 0xffffff) &&
          cqe == &thread.completions[(thread.posted - 1) % VELA_QUEUE_DEPTH],
      function, "the hardware owns that completion");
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
  uint32_t queue = qnum - FIRST_SEND_QUEUE;
  harness_require(queue < VELA_SEND_QUEUES, __func__, "there is no such queue");
  require_fence(__func__, __DPA_W);
  uint32_t index = thread.sent[queue]++;
  const union flexio_dev_sqe_seg *send =
      thread.sends[queue][index % VELA_QUEUE_DEPTH];
  harness_require(pi == (uint16_t)(index + 1) &&
                      send[0].standin_control.index == index &&
                      send[0].standin_control.queue == qnum,
                  __func__, "the index does not match the work queue entry");
  harness_require(send[1].standin_is_ethernet &&
                      send[2].standin_data.lkey == BUFFER_LKEY &&
                      send[2].standin_data.bytes <= VELA_CARD_BUFFER_BYTES,
                  __func__, "the work queue entry is malformed");

  struct harness_packet *packet = harness_current();
  packet->length = send[2].standin_data.bytes;
  memcpy(packet->bytes, (void *)(uintptr_t)send[2].standin_data.address,
         packet->length);
  thread.destination = queue == VELA_HOST_QUEUE ? HARNESS_TO_HOST : queue;
}

flexio_dev_status_t flexio_dev_dbr_rq_inc_pi(uint32_t *rq_dbr) {
  require_fence(__func__, __DPA_W);
  ++*rq_dbr;
  return FLEXIO_DEV_STATUS_SUCCESS;
}

flexio_dev_status_t flexio_dev_dbr_cq_set_ci(uint32_t *cq_dbr, uint32_t ci) {
  harness_require(ci == thread.posted, __func__, "the index is wrong");
  harness_require(thread.receive_doorbell == thread.posted, __func__,
                  "the receive buffer leaked");
  *cq_dbr = ci & 0xffffff;
  harness_finish(thread.destination);
  if (thread.posted % PACKETS_PER_BURST != 0) {
    post_frame();
  }
  return FLEXIO_DEV_STATUS_SUCCESS;
}

void flexio_dev_cq_arm(uint32_t ci, uint32_t qnum) {
  thread.is_armed = qnum == COMPLETION_QUEUE && ci == thread.posted;
}
