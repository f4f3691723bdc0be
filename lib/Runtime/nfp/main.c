/* The packet loop that every worker thread of an Agilio CX runs. */

#include "vela.h"

#include <blm.h>
#include <pkt/pkt.h>
#include <vnic/pci_out.h>

/* These must match the set-up of the MAC and of the NBI's DMA engine. */
enum vela_wiring {
  VELA_NBI = 0,
  VELA_PKT_NBI_OFFSET = 64,
  VELA_MAC_PREPEND_BYTES = 8,
  VELA_FRAME_OFFSET = VELA_PKT_NBI_OFFSET + VELA_MAC_PREPEND_BYTES,
  VELA_CTM_SPLIT = 3,
  VELA_MAC_PORTS_PER_PORT = 4,
  VELA_CHANNELS_PER_MAC_PORT = 4,
  VELA_QUEUES_PER_MAC_PORT = 32,
  VELA_PCIE_ISLAND = 0,
  /* The timestamp counter ticks every 16 cycles of an 800 MHz clock. */
  VELA_NS_PER_TICK = 20
};

/* The MAC's command goes in front of the frame, and the packet modifier can
 * start on it only within these offsets. */
enum vela_egress {
  VELA_MAC_COMMAND_BYTES = 4,
  VELA_LEAST_FRAME_OFFSET = 16 + VELA_MAC_COMMAND_BYTES,
  VELA_GREATEST_FRAME_OFFSET = 144 + VELA_MAC_COMMAND_BYTES
};

/* A test harness may supply the time of arrival. */
#ifndef VELA_ARRIVAL_TIME_NS
#define VELA_ARRIVAL_TIME_NS() vela_multiply64(me_tsc_read(), VELA_NS_PER_TICK)
#endif

/* Word 0 numbers the threads. The first loads the state, and then sets word 1.
 */
__declspec(shared scope(global)
               export emem aligned(8)) uint32_t vela_start_up[2];

struct vela_packet {
  struct nbi_meta_pkt_info info;
  uint32_t sequencer;
  uint32_t sequence;
  enum PKT_CTM_SIZE ctm_size;
};

static void vela_start(vela_context t) {
  uint32_t i;
  for (i = 0; i < VELA_TABLES; ++i) {
    t->retired[i] = 0;
  }
  for (i = 0; i < VELA_MUTEXES; ++i) {
    t->held[i] = 0;
  }
  nfd_out_send_init();
  i = (uint32_t)vela_memory_fetch_update(vela_start_up, 4, VELA_ADD, 1);
  vela_seed(t, i);
  if (i == 0) {
    vela_load_state(t);
    vela_memory_write32(vela_start_up + 1, VELA_ATOMIC, 1);
  }
  while (vela_memory_read32(vela_start_up + 1, VELA_ATOMIC) == 0) {
    sleep(VELA_LOCK_RETRY_CYCLES);
  }
}

/* Gives the port that the packet came from. */
VELA_INLINE uint32_t vela_receive(vela_context t, struct vela_packet *packet) {
  __xread struct nbi_meta_catamaran meta;
  __xread pkt_status_t status;
  pkt_nbi_recv(&meta, sizeof meta);
  packet->info = meta.pkt_info;
  packet->sequencer = meta.seqr;
  packet->sequence = meta.seq;
  pkt_status_read(packet->info.isl, packet->info.pnum, &status);
  packet->ctm_size = (enum PKT_CTM_SIZE)status.size;

  t->device.ctm = pkt_ctm_ptr40(packet->info.isl, packet->info.pnum, 0);
  t->device.mu = (__mem40 uint8_t *)((uint64_t)packet->info.muptr << 11);
  t->device.ctm_bytes = 256U << packet->ctm_size;
  t->device.shift = VELA_ORIGIN - VELA_FRAME_OFFSET;
  t->device.time_ns = VELA_ARRIVAL_TIME_NS();
  vela_mirror_fill(t);
  return meta.port / (VELA_CHANNELS_PER_MAC_PORT * VELA_MAC_PORTS_PER_PORT);
}

/* Puts the frame where it can be sent from, and gives its offset. */
VELA_INLINE uint32_t vela_finish_frame(vela_context t) {
  uint32_t offset = t->start - t->device.shift;
  if (offset < VELA_LEAST_FRAME_OFFSET || offset > VELA_GREATEST_FRAME_OFFSET) {
    offset = offset < VELA_LEAST_FRAME_OFFSET ? VELA_LEAST_FRAME_OFFSET
                                              : VELA_GREATEST_FRAME_OFFSET;
    vela_bytes_move(t, t->start, t->start - offset);
  }
  vela_mirror_flush(t);
  return offset;
}

VELA_INLINE void vela_send(vela_context t, const struct vela_packet *packet,
                           uint32_t port) {
  uint32_t offset = vela_finish_frame(t);
  __gpr struct pkt_ms_info script;
  pkt_mac_egress_cmd_write(t->device.ctm, (unsigned char)offset, 0, 0);
  script = pkt_msd_write(t->device.ctm,
                         (unsigned char)(offset - VELA_MAC_COMMAND_BYTES));
  pkt_nbi_send(packet->info.isl, packet->info.pnum, &script,
               vela_length(t) + VELA_MAC_COMMAND_BYTES, VELA_NBI,
               port * VELA_MAC_PORTS_PER_PORT * VELA_QUEUES_PER_MAC_PORT,
               packet->sequencer, packet->sequence, packet->ctm_size);
}

/* Tells the reorder sequencer not to wait for this packet. */
VELA_INLINE void vela_skip_sequence(const struct vela_packet *packet) {
  __gpr struct pkt_ms_info script = {0, 0};
  if (packet->sequencer != 0) {
    pkt_nbi_drop_seq(packet->info.isl, packet->info.pnum, &script,
                     packet->info.len, VELA_NBI, 0, packet->sequencer,
                     packet->sequence, packet->ctm_size);
  }
}

VELA_INLINE void vela_drop(const struct vela_packet *packet) {
  vela_skip_sequence(packet);
  blm_buf_free(packet->info.muptr, packet->info.bls);
  pkt_ctm_free(packet->info.isl, packet->info.pnum);
}

VELA_INLINE void vela_pass(vela_context t, struct vela_packet *packet) {
  uint32_t queue = nfd_out_map_queue(NFD_VNIC_TYPE_PF, t->ingress_port, 0);
  __gpr struct nfd_out_input descriptor;
  if (nfd_out_get_credit(VELA_PCIE_ISLAND, queue, 1) == 0) {
    vela_drop(packet);
    return;
  }
  vela_skip_sequence(packet);
  packet->info.len = vela_length(t);
  reg_zero(&descriptor, sizeof descriptor);
  nfd_out_fill_desc(&descriptor, &packet->info, VELA_NBI, VELA_CTM_SPLIT,
                    vela_finish_frame(t), 0);
  nfd_out_check_ctm_only(&descriptor);
  nfd_out_dummy_vlan(&descriptor, 0, PCIE_DESC_RX_EOP);
  nfd_out_send(VELA_PCIE_ISLAND, queue, &descriptor);
}

int main(void) {
  __lmem struct vela_thread thread;
  vela_start(&thread);
  for (;;) {
    __gpr struct vela_packet packet;
    uint32_t port = vela_receive(&thread, &packet);
    uint32_t verdict = vela_process(
        &thread, packet.info.len - VELA_MAC_PREPEND_BYTES, port, 0);
    port = vela_wire_port(&thread, verdict);
    if (port < VELA_PORTS) {
      vela_send(&thread, &packet, port);
    } else if (verdict >= VELA_PASS) {
      vela_pass(&thread, &packet);
    } else {
      vela_drop(&packet);
    }
  }
}
