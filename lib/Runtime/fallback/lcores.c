/* The fallback's data path. The main lcore receives. Each shard has one lcore,
 * so no two contend for its state. */

#include "vela_fallback.h"

#include <rte_ethdev.h>
#include <rte_launch.h>
#include <rte_ring.h>
#include <rte_spinlock.h>

enum { BURST = 32, QUEUE_DEPTH = 8192, SEND_TRIES = 100 };

static struct lcore {
  struct vela_worker worker;
  struct rte_ring *inbox;
  /* Packets that wait for their shard's state, or for room on the way back. */
  struct rte_ring *held;
} lcores[VELA_THREADS];
static struct vela_worker sorter;
static rte_spinlock_t sending = RTE_SPINLOCK_INITIALIZER;
static atomic_int has_stopped_receiving;

static uint8_t *get_bytes(struct rte_mbuf *buffer) {
  return rte_pktmbuf_mtod(buffer, uint8_t *);
}

static void drop(struct rte_mbuf *buffer) {
  rte_pktmbuf_free(buffer);
  ++fallback.dropped;
}

static void enqueue(struct rte_ring *ring, struct rte_mbuf *buffer) {
  if (rte_ring_enqueue(ring, buffer) != 0) {
    drop(buffer);
  }
}

static void dispatch(struct rte_mbuf *buffer) {
  ++fallback.received;
  enqueue(lcores[get_bytes(buffer)[VELA_WRAPPER_SHARD_AT] % rte_lcore_count()]
              .inbox,
          buffer);
}

static int wrap(struct rte_mbuf *buffer, uint16_t port) {
  uint32_t length = buffer->data_len;
  if (length > VELA_CARD_FRAME_BYTES) {
    return 0;
  }
  vela_set_frame(&sorter, get_bytes(buffer), length, 0);
  uint8_t *wrapper = (uint8_t *)rte_pktmbuf_prepend(buffer, VELA_WRAPPER_BYTES);
  wrapper[VELA_WRAPPER_PORT_AT] = (uint8_t)port;
  wrapper[VELA_WRAPPER_SHARD_AT] =
      (uint8_t)(vela_shard_of_frame(&sorter.thread, length, port) %
                VELA_SHARDS);
  return 1;
}

static int is_wrapped(struct rte_mbuf *buffer) {
  const uint8_t *bytes = get_bytes(buffer);
  return buffer->data_len - (uint32_t)VELA_WRAPPER_BYTES <=
             VELA_CARD_FRAME_BYTES &&
         (bytes[VELA_WRAPPER_TYPE_AT] << 8 | bytes[VELA_WRAPPER_TYPE_AT + 1]) ==
             VELA_WRAPPER_TYPE &&
         bytes[VELA_WRAPPER_SHARD_AT] + 0U < VELA_SHARDS;
}

static unsigned receive_from_ports(void) {
  unsigned total = 0;
  for (uint16_t port = 0; port < fallback.ports; ++port) {
    struct rte_mbuf *buffers[BURST];
    uint16_t count = rte_eth_rx_burst(port, 0, buffers, BURST);
    for (uint16_t index = 0; index < count; ++index) {
      if (fallback.is_alone ? wrap(buffers[index], port)
                            : is_wrapped(buffers[index])) {
        dispatch(buffers[index]);
      } else {
        rte_pktmbuf_free(buffers[index]);
      }
    }
    total += count;
  }
  return total;
}

static unsigned receive_from_link(void) {
  unsigned total = 0;
  for (size_t thread = 0; thread < fallback.link->threads; ++thread) {
    struct vela_ring *ring = &fallback.link->redirected[thread];
    const struct vela_ring_frame *frame = NULL;
    struct rte_mbuf *buffer = NULL;
    for (int count = 0; count < BURST && (frame = vela_ring_peek(ring)) &&
                        (buffer = rte_pktmbuf_alloc(fallback.pool));
         ++count, ++total) {
      memcpy(rte_pktmbuf_append(buffer, (uint16_t)frame->length), frame->bytes,
             frame->length);
      dispatch(buffer);
      vela_ring_pop(ring);
    }
  }
  return total;
}

static void process(struct vela_worker *worker, struct rte_mbuf *buffer) {
  vela_context t = &worker->thread;
  const uint8_t *bytes = get_bytes(buffer);
  uint32_t port =
      vela_wire_port(t, vela_run(worker, bytes + VELA_WRAPPER_BYTES,
                                 buffer->data_len - VELA_WRAPPER_BYTES,
                                 bytes[VELA_WRAPPER_PORT_AT], vela_now_ns()));
  uint16_t sent = 0;
  if (port < VELA_PORTS && port < fallback.ports) {
    rte_pktmbuf_reset(buffer);
    memcpy(rte_pktmbuf_append(buffer, (uint16_t)vela_length(t)),
           worker->buffer + t->start, vela_length(t));
    rte_spinlock_lock(&sending);
    for (int tries = 0; sent == 0 && tries < SEND_TRIES; ++tries) {
      sent = rte_eth_tx_burst((uint16_t)port, 0, &buffer, 1);
    }
    rte_spinlock_unlock(&sending);
  }
  if (sent == 0) {
    rte_pktmbuf_free(buffer);
  }
  ++fallback.processed;
}

/* Only the software NIC takes packets back. Gives 0 if it has no room yet. */
static int give_back(struct rte_mbuf *buffer) {
  if (!fallback.link || fallback.is_over) {
    drop(buffer);
    return 1;
  }
  rte_spinlock_lock(&sending);
  int fits = vela_ring_push(&fallback.link->returned, get_bytes(buffer),
                            buffer->data_len, 0);
  rte_spinlock_unlock(&sending);
  if (fits) {
    rte_pktmbuf_free(buffer);
    ++fallback.returned;
  }
  return fits;
}

/* Gives how many of the ring's packets it is done with. */
static unsigned handle(struct lcore *lcore, struct rte_ring *ring) {
  vela_context t = &lcore->worker.thread;
  vela_memory activity = fallback.card->activity;
  unsigned done = 0;
  void *buffer = NULL;
  for (unsigned left = rte_ring_count(ring);
       left > 0 && rte_ring_dequeue(ring, &buffer) == 0; --left) {
    vela_begin_packet(t, activity, 0);
    uint32_t owner = vela_memory_read32(
        activity + (VELA_OWNERS_AT + get_bytes(buffer)[VELA_WRAPPER_SHARD_AT]),
        VELA_ATOMIC);
    if (owner == VELA_HERE) {
      process(&lcore->worker, buffer);
      ++done;
    } else if (owner == VELA_AWAY && give_back(buffer)) {
      ++done;
    } else {
      enqueue(lcore->held, buffer);
    }
    vela_end_packet(t, activity, 0);
  }
  return done;
}

static int run_lcore(void *unused) {
  (void)unused;
  struct lcore *lcore = &lcores[rte_lcore_index(-1)];
  int receives = rte_lcore_id() == rte_get_main_lcore();
  for (unsigned rests = 0;;) {
    if (receives && fallback.is_over) {
      has_stopped_receiving = 1;
    }
    int is_last = has_stopped_receiving;
    unsigned done = 0;
    if (receives && !is_last) {
      done = fallback.link ? receive_from_link() : receive_from_ports();
    }
    done += handle(lcore, lcore->held);
    done += handle(lcore, lcore->inbox);
    if (is_last) {
      return 0;
    }
    rests = done > 0 ? 0 : rests + 1;
    if (rests > 0) {
      vela_rest(rests - 1);
    }
  }
}

static struct rte_ring *make_ring(const char *kind, uint32_t number) {
  char name[RTE_RING_NAMESIZE];
  snprintf(name, sizeof name, "%s%u", kind, number);
  struct rte_ring *ring = rte_ring_create(name, QUEUE_DEPTH, SOCKET_ID_ANY,
                                          RING_F_SP_ENQ | RING_F_SC_DEQ);
  vela_require(ring != NULL, "DPDK has too little memory");
  return ring;
}

void fallback_run_lcores(void) {
  vela_start_worker(&sorter, fallback.card->state, 0);
  for (uint32_t number = 0; number < rte_lcore_count(); ++number) {
    vela_start_worker(&lcores[number].worker, fallback.card->state, number);
    lcores[number].inbox = make_ring("inbox", number);
    lcores[number].held = make_ring("held", number);
  }
  rte_eal_mp_remote_launch(run_lcore, NULL, CALL_MAIN);
  rte_eal_mp_wait_lcore();
}
