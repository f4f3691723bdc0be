/* What each thread of an Agilio CX runs. It is compiled once for each role:
 *
 * - VELA_WORKER handles packets.
 * - VELA_DISPATCHER, with steering, puts each in its thread group's work queue.
 * - VELA_CONTROLLER loads the state, and then serves the host's requests. */

#include "vela_control.h"
#include "vela_packets.h"
#include "vela_redirect.h"

#include <nfp/mem_ring.h>

enum vela_role { VELA_WORKER, VELA_DISPATCHER, VELA_CONTROLLER };

enum {
  VELA_FIRST_ISLAND = 32,
  VELA_FIRST_ME_ID = 4,
  VELA_THREADS_PER_ME = 8,
  VELA_MAILBOX_POLL_CYCLES = 4096
};

__declspec(shared scope(global) export emem aligned(8)) uint32_t vela_is_loaded;
__declspec(shared scope(global) export emem aligned(
    64)) uint32_t vela_mailbox[VELA_REQUEST_VALUE_AT + VELA_CONTROL_WORDS];
/* In CTM, so that it loads none of the engines that the plan counts. */
__declspec(shared scope(global) export i32.ctm aligned(
    64)) uint32_t vela_activity[VELA_ACTIVITY_SIZE];

#if VELA_IS_STEERED
/* Overflow would go unreported, so each has room for every packet that the CTMs
 * can hold. */
#define VELA_DECLARE_QUEUE(group, first, threads)                              \
  MEM_RING_INIT(vela_queue##group, 131072);
VELA_GROUPS(VELA_DECLARE_QUEUE)

struct vela_queue {
  unsigned int number;
  mem_ring_addr_t address;
};

/* Of the group that a worker is in. */
VELA_OUTLINE struct vela_queue vela_find_queue(uint32_t worker) {
  struct vela_queue queue = {0, 0};
#define VELA_SET_QUEUE(group)                                                  \
  queue.number = MEM_RING_GET_NUM(vela_queue##group);                          \
  queue.address = MEM_RING_GET_MEMADDR(vela_queue##group);
#if VELA_HAS_OWNERS
  /* Each worker is a group, and there are too many to try in turn. */
#define VELA_QUEUE_CASE(group, first, threads)                                 \
  case first:                                                                  \
    VELA_SET_QUEUE(group)                                                      \
    break;
  switch (worker) {
    VELA_GROUPS(VELA_QUEUE_CASE)
  default:
    break;
  }
#else
#define VELA_TRY_QUEUE(group, first, threads)                                  \
  if (worker - (first) < (threads)) {                                          \
    VELA_SET_QUEUE(group)                                                      \
  }
  VELA_GROUPS(VELA_TRY_QUEUE)
#endif
  return queue;
}

VELA_INLINE void vela_dispatch(vela_context t) {
  __gpr struct vela_packet packet;
  __xwrite struct vela_packet work;
  struct vela_queue queue;
  uint32_t worker;
  vela_receive(&packet);
  vela_attach(t, &packet);
  worker = vela_steer(t, vela_frame_bytes(&packet), packet.port);
  /* A packet that takes no lock may go to any group. */
  queue = vela_find_queue(
      worker != VELA_NONE ? worker : vela_reduce(vela_random(t), VELA_THREADS));
  reg_cp(&work, &packet, sizeof work);
  mem_workq_add_work(queue.number, queue.address, &work, sizeof work);
}
#endif

static void vela_work(vela_context t) {
#if VELA_IS_STEERED
  struct vela_queue queue = vela_find_queue(t->number);
  __xread struct vela_packet work;
#endif
  nfd_out_send_init();
  t->idle_since = me_tsc_read();
  for (;;) {
    __gpr struct vela_packet packet;
    uint32_t verdict;
#if VELA_IS_STEERED
    mem_workq_add_thread(queue.number, queue.address, &work, sizeof work);
    reg_cp(&packet, &work, sizeof work);
#else
    vela_receive(&packet);
#endif
    vela_begin_packet(t, vela_activity, me_tsc_read());
    vela_claim_ownership(t, vela_activity);
    vela_attach(t, &packet);
    verdict = vela_process_own(t, vela_activity, vela_frame_bytes(&packet),
                               packet.port);
    vela_deliver(t, &packet, verdict);
    vela_end_packet(t, vela_activity, me_tsc_read());
  }
}

static void vela_control_card(vela_context t) {
  vela_load_state(t);
  vela_memory_write32(&vela_is_loaded, VELA_ATOMIC, 1);
  for (;;) {
    if (vela_memory_read32(vela_mailbox + VELA_REQUEST_STATUS, VELA_ATOMIC) ==
        VELA_REPLY_PENDING) {
      vela_serve_request(t, vela_mailbox, vela_activity);
    }
    sleep(VELA_MAILBOX_POLL_CYCLES);
  }
}

int main(void) {
  __lmem struct vela_thread thread;
  /* Neighbours get consecutive numbers, so a group keeps to one island, or
   * two. */
  uint32_t me = (__ISLAND - VELA_FIRST_ISLAND) * VELA_WORKER_MES_PER_ISLAND +
                (__ME() & 15) - VELA_FIRST_ME_ID;
  vela_start_thread(&thread, me * VELA_THREADS_PER_ME + ctx());
  VELA_ON_PRIVATE_STATE(&thread, sizeof thread);
  if (VELA_ROLE == VELA_CONTROLLER && ctx() == 0) {
    vela_control_card(&thread);
  }
  while (vela_memory_read32(&vela_is_loaded, VELA_ATOMIC) == 0) {
    vela_memory_back_off();
  }
#if VELA_IS_STEERED
  while (VELA_ROLE == VELA_DISPATCHER) {
    vela_dispatch(&thread);
  }
#endif
  if (VELA_ROLE == VELA_WORKER && thread.number < VELA_THREADS) {
    vela_work(&thread);
  }
  ctx_wait(kill);
  return 0;
}
