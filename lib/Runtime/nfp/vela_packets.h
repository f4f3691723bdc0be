/* How packets enter and leave an Agilio CX. */

#ifndef VELA_PACKETS_H
#define VELA_PACKETS_H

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
  VELA_PCIE_ISLAND = 0
};

/* The MAC's command goes in front of the frame, and the packet modifier can
 * start on it only within these offsets. */
enum vela_egress {
  VELA_MAC_COMMAND_BYTES = 4,
  VELA_LEAST_FRAME_OFFSET = 16 + VELA_MAC_COMMAND_BYTES,
  VELA_GREATEST_FRAME_OFFSET = 144 + VELA_MAC_COMMAND_BYTES
};

/* It is also the entry of a work queue. */
struct vela_packet {
  struct nbi_meta_pkt_info info;
  uint32_t sequencer;
  uint32_t sequence;
  uint32_t port;
  enum PKT_CTM_SIZE ctm_size;
};

VELA_INLINE void vela_receive(struct vela_packet *packet) {
  __xread struct nbi_meta_catamaran meta;
  __xread pkt_status_t status;
  pkt_nbi_recv(&meta, sizeof meta);
  packet->info = meta.pkt_info;
  packet->sequencer = meta.seqr;
  packet->sequence = meta.seq;
  packet->port =
      meta.port / (VELA_CHANNELS_PER_MAC_PORT * VELA_MAC_PORTS_PER_PORT);
  pkt_status_read(packet->info.isl, packet->info.pnum, &status);
  packet->ctm_size = (enum PKT_CTM_SIZE)status.size;
}

VELA_INLINE uint32_t vela_frame_bytes(const struct vela_packet *packet) {
  return packet->info.len - VELA_MAC_PREPEND_BYTES;
}

/* Makes the packet the thread's frame. */
VELA_INLINE void vela_attach(vela_context t, const struct vela_packet *packet) {
  t->device.ctm = pkt_ctm_ptr40(packet->info.isl, packet->info.pnum, 0);
  t->device.mu = (__mem40 uint8_t *)((uint64_t)packet->info.muptr << 11);
  t->device.ctm_bytes = 256U << packet->ctm_size;
  t->device.shift = VELA_ORIGIN - VELA_FRAME_OFFSET;
  vela_mirror_fill(t);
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

VELA_INLINE void vela_deliver(vela_context t, struct vela_packet *packet,
                              uint32_t verdict) {
  uint32_t port = vela_wire_port(t, verdict);
  if (port < VELA_PORTS) {
    vela_send(t, packet, port);
  } else if (verdict >= VELA_PASS) {
    vela_pass(t, packet);
  } else {
    vela_drop(packet);
  }
}

#endif
